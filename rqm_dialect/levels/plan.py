"""The passes that the options of a compile stand for.

A level is a tree of passes, which `rqm-opt --print-pipeline` shows. Each part is imported only if
the level needs it, which keeps start-up short.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.errors import RqmError
from rqm_dialect.levels.level_one import LEVEL_0, LEVEL_1, RESOLVE
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import Pipeline
from rqm_dialect.pass_manager.groups import OrExactlyGroup, sequence
from rqm_dialect.support import limits
from rqm_dialect.synthesis.basis import Basis, parse_basis


def plan(
    level: int,
    basis: Basis | None = None,
    objective: str = "cx",
    effort: float = 1,
    error: float = 0.0,
    device: Any = None,
) -> list[Pass]:
    """The passes that the options of `optimize` stand for."""
    own, last = basis, list[Pass]()
    if device is not None:
        from rqm_dialect.levels.device import on_device
        from rqm_dialect.mapping.native import Translator
        from rqm_dialect.mapping.on_device import OnDeviceGroup

        # Routing adds no T gate and makes no error, so both are dealt with before it.
        group = OnDeviceGroup(device=device, basis=basis.text if basis else "")
        own = Translator.of(group.target).basis
        own = own if own and own.is_clifford_t else None
        last = [on_device(group, level, objective, effort)]

    def exact(basis: Basis | None, is_needed: bool) -> list[Pass]:
        return [_exact(level, basis, objective, float(effort))] if is_needed else []

    # A device's plan has the level in it. It runs before that too for the objective `t`, and to
    # prepare the gates that are to be approximated in Clifford+T.
    is_needed = device is None or objective == "t"
    exactly = [*exact(own, is_needed), *last]
    if not error or (level < 2 and not (own and own.is_clifford_t)):
        return exactly
    from rqm_dialect.levels.within_error import within_error

    before = partial(exact, is_needed=is_needed or own is not None)
    near = sequence(*within_error(level, own, float(error), before), *last)
    compare = not (basis and basis.is_clifford_t)
    return [OrExactlyGroup((near, *exactly), compare, basis is not None, objective)]


@lru_cache(maxsize=64)
def _exact(level: int, basis: Basis | None, objective: str, effort: float) -> Pass:
    """It is one group, so that no gate becomes an op between its passes."""
    first = LEVEL_1 if level else LEVEL_0
    if basis and not (level and basis.is_universal):
        # Fused gates might have no form in a finite basis, and level 0 keeps the ones that it has.
        first = RESOLVE
    return sequence(
        *first, *Optimize(level, basis.text if basis else "", objective, effort).members
    )


@dataclass(frozen=True)
class Optimize(Pipeline):
    """Everything that `-O2` to `-O4` and `--basis` do after level 1.

    `rqm-opt -O2 --print-pipeline` shows the passes that it stands for. It keeps their result only
    if that is cheaper: in two-qubit gates, then all gates, then depth, or by the `objective`.
    """

    name = "rqm-optimize"

    level: int = 2
    basis: str = ""
    objective: str = "cx"
    effort: float = 1.0

    def plan(self) -> Sequence[Pass]:
        if self.level not in limits.LEVELS:
            raise RqmError(f"{self.name}: there is no level {self.level}")
        objective_named(self.objective)
        basis = parse_basis(self.basis).text if self.basis else ""
        if self.level < 2:
            from rqm_dialect.rewrites.to_basis import ToBasisPass

            return [ToBasisPass(basis, fuse=self.level > 0)] if basis else []
        if self.objective == "t":
            from rqm_dialect.levels.t_count import fewest_t

            return [fewest_t(self.level, basis, self.effort)]
        from rqm_dialect.levels.exact import Candidates

        return Candidates(self.level, basis, self.objective, self.effort).members
