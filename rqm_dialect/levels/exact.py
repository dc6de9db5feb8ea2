"""What levels 2 to 4 run after level 1, to remove two-qubit gates.

A level's candidates include those of the levels below it, so it is never costlier.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from rqm_dialect.levels.parts import (
    DecomposeAndReduce,
    Finish,
    RebuildWindows,
    Reduce,
    TryEntanglers,
)
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import Pipeline
from rqm_dialect.pass_manager.groups import (
    any_pair,
    cheapest,
    repeat,
    sequence,
    spare_large_gates,
    when,
)
from rqm_dialect.rewrites.anneal import AnnealPass
from rqm_dialect.rewrites.eliminate_identity import EliminateIdentityPass
from rqm_dialect.rewrites.fuse import FusePass
from rqm_dialect.rewrites.peephole import PeepholePass
from rqm_dialect.rewrites.resynthesize_three_qubit import ResynthesizeThreeQubitPass
from rqm_dialect.rewrites.schedule import SchedulePass
from rqm_dialect.rewrites.search import SearchPass
from rqm_dialect.rewrites.to_basis import ToBasisPass
from rqm_dialect.rewrites.toffoli_logic import ToffoliLogicPass
from rqm_dialect.synthesis.basis import parse_basis

SMALL = 2000
"""Below this many steps, more than one form of the Toffolis is tried."""
LADDERS = ToffoliLogicPass(ladders=True)
MERGES = ToffoliLogicPass(ladders=True, merges=True)


@dataclass(frozen=True)
class Candidates(Pipeline):
    """Tries the candidates of levels 2 to `level`, and keeps the cheapest by the `objective`.

    It is `rqm-optimize`, but for the passes that only the objective `t` adds.
    """

    name = "rqm-candidates"

    level: int = 2
    basis: str = ""
    objective: str = "cx"
    effort: float = 1.0

    def plan(self) -> Sequence[Pass]:
        basis = parse_basis(self.basis) if self.basis else None
        finite = bool(basis and not basis.is_universal)
        any_angle = not (basis and (finite or basis.is_inexact))
        rebuilt = [
            level_two(self.basis, finite),
            any_pair(*resynthesized(finite), Finish(self.basis)),
            level_four(self.basis, finite, self.objective, self.effort, three_qubit=any_angle),
        ][: max(self.level - 1, 0)]
        best = partial(cheapest, objective=self.objective, as_written=bool(basis))
        if basis is None:
            if self.objective == "gates":
                rebuilt = [sequence(each, TryEntanglers()) for each in rebuilt]
            kept = when(FusePass(), EliminateIdentityPass(), SchedulePass(), entanglers="any")
            return [
                spare_large_gates(best(sequence(), sequence(PeepholePass(), best(kept, *rebuilt))))
            ]
        to_basis, unfused = ToBasisPass(self.basis), ToBasisPass(self.basis, fuse=False)
        if finite:
            rebuilt.insert(0, sequence(unfused, PeepholePass(self.basis), unfused))
        if entanglers := ",".join(basis.other_entanglers):
            rebuilt.insert(0, when(to_basis, SchedulePass(), entanglers=entanglers))
        return [best(to_basis, sequence(PeepholePass(), best(*rebuilt)))]


def level_two(basis: str, finite: bool) -> Pass:
    paired = when(ToffoliLogicPass(), DecomposeAndReduce(finite=finite), shorter_than=SMALL)
    return sequence(cheapest(*_variants(2, finite), paired), Finish(basis))


def _variants(count: int, finite: bool) -> list[Pass]:
    first, *others = (DecomposeAndReduce(variant, finite) for variant in range(count))
    return [first, *(when(each, wide=True, shorter_than=SMALL) for each in others)]


def resynthesized(finite: bool, width: int = 64, beam: int = 8) -> list[Pass]:
    apart = DecomposeAndReduce(finite=finite)
    logic = when(LADDERS, apart), when(MERGES, apart, shorter_than=SMALL)
    return [cheapest(*_variants(4, finite), *logic), RebuildWindows(width, beam, finite)]


def level_four(basis: str, finite: bool, objective: str, effort: float, three_qubit: bool) -> Pass:
    """The form with the fewest CX may not be the one that anneals best, so several are annealed.

    `three_qubit` blocks get arbitrary angles, which the basis must have.
    """
    anneal, apart, reduce = AnnealPass(200), DecomposeAndReduce(finite=finite), Reduce(finite)
    end = [Finish()] if objective == "depth" else []
    starts = [
        sequence(*resynthesized(finite, width=256, beam=64), anneal, *end),
        sequence(apart, anneal, *end),
        when(LADDERS, apart, anneal, *end),
        when(MERGES, apart, anneal, *end),
    ]
    if three_qubit:
        blocks = repeat(ResynthesizeThreeQubitPass(), reduce)
        starts.append(sequence(apart, blocks, RebuildWindows(finite=finite), *end))
    return any_pair(
        cheapest(*starts, objective="depth" if objective == "depth" else "cx"),
        SearchPass(float(effort), objective, (reduce, Finish(basis)), three_qubit),
    )
