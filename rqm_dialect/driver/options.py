"""The options of a compile, which every way of starting one passes on as one object."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple, cast

from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.progress import Listener
from rqm_dialect.support import limits

LEVELS = range(5)
MOST_EFFORT = 1_000_000
_MOST_THREADS = 1024


def check_effort(effort: object) -> None:
    if (
        isinstance(effort, bool)
        or not isinstance(effort, Real)
        or not 0 < float(effort) <= MOST_EFFORT
    ):
        raise RqmError(f"the effort must be above 0 and at most {MOST_EFFORT}, not {effort!r}")


def check_error(error: object) -> None:
    if isinstance(error, bool) or not isinstance(error, Real) or not 0 <= float(error) <= 2:
        raise RqmError(f"the error is a distance in operator norm, from 0 to 2, not {error!r}")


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
        if type(self.level) is not int or self.level not in LEVELS:
            raise RqmError(f"the level must be from 0 to {LEVELS[-1]}, not {self.level!r}")
        if self.threads is not None and (type(self.threads) is not int or self.threads < 1):
            raise RqmError(f"threads must be a positive integer, not {self.threads!r}")
        if self.progress is not None and not callable(cast("object", self.progress)):
            raise RqmError("progress must be a function of a stage's name and the share done")
        objective_named(self.objective)
        check_effort(self.effort)
        check_error(self.error)
        return self

    @property
    def thread_count(self) -> int:
        if self.threads is not None:
            return min(self.threads, _MOST_THREADS)
        return limits.cores()
