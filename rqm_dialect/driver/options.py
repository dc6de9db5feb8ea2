"""The options of a compile, which every way of starting one passes on as one object."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.errors import RqmError
from rqm_dialect.levels.plan import plan
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.progress import Listener
from rqm_dialect.support import limits
from rqm_dialect.synthesis.basis import parse_basis

_MOST_THREADS = 1024


class Options(NamedTuple):
    """See `optimize`."""

    level: int = 2
    basis: str | Sequence[str] | None = None
    check: bool = False
    threads: int | None = None
    progress: Listener | None = None
    objective: str = "cx"
    effort: float = 1
    error: float = 0.0
    device: Any = None

    def checked(self) -> "Options":
        """The same options, if they are valid."""
        limits.check_level(self.level)
        if self.threads is not None and (type(self.threads) is not int or self.threads < 1):
            raise RqmError(f"threads must be a positive integer, not {self.threads!r}")
        if self.progress is not None and not callable(cast("object", self.progress)):
            raise RqmError("progress must be a function of a stage's name and the share done")
        objective_named(self.objective)
        limits.check_effort(self.effort)
        limits.check_error(self.error)
        return self

    def plan(self, spent: float = 0.0) -> list[Pass]:
        """The passes that the options stand for, once some of the error has been used."""
        basis = None if self.basis is None else parse_basis(self.basis)
        error = self.error and float(self.error) - spent
        return plan(self.level, basis, self.objective, self.effort, error, self.device)

    @property
    def thread_count(self) -> int:
        if self.threads is not None:
            return min(self.threads, _MOST_THREADS)
        return limits.cores()
