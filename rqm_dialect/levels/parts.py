"""The named pipelines of which levels 2 to 4 are made.

Their option `finite` is for a basis such as Clifford+T, which has no form for a new angle.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import Pipeline
from rqm_dialect.pass_manager.groups import cheapest, repeat, sequence
from rqm_dialect.rewrites.anneal import AnnealPass
from rqm_dialect.rewrites.commute import CommutePass
from rqm_dialect.rewrites.decompose import DecomposePass
from rqm_dialect.rewrites.fold_phases import FoldPhasesPass
from rqm_dialect.rewrites.resynthesize import ResynthesizePass
from rqm_dialect.rewrites.resynthesize_two_qubit import ResynthesizeTwoQubitPass
from rqm_dialect.rewrites.schedule import SchedulePass
from rqm_dialect.rewrites.to_basis import ToBasisPass
from rqm_dialect.rewrites.to_u1q import ToU1qPass

WINDOWS_OF_8 = ResynthesizePass(width=8, strategies=1)
WINDOWS_OF_3 = ResynthesizePass(width=3, strategies=1)


@dataclass(frozen=True)
class Reduce(Pipeline):
    """Removes CX, by folding phases both ways and rebuilding two-qubit blocks, while that gains.

    With `finite`, no block is rebuilt, since that makes new angles.
    """

    name = "rqm-reduce"

    finite: bool = False

    def plan(self) -> Sequence[Pass]:
        blocks = [] if self.finite else [ResynthesizeTwoQubitPass()]
        return [repeat(repeat(FoldPhasesPass()), FoldPhasesPass(backwards=True), *blocks)]


@dataclass(frozen=True)
class DecomposeAndReduce(Pipeline):
    """Takes every gate apart, with one `variant` of the Toffolis, and runs `rqm-reduce`."""

    name = "rqm-decompose-and-reduce"

    variant: int = 0
    finite: bool = False

    def plan(self) -> Sequence[Pass]:
        return [DecomposePass(self.variant, borrow=True), Reduce(self.finite)]


@dataclass(frozen=True)
class RebuildWindows(Pipeline):
    """Resynthesises windows of up to `width` qubits, then narrower ones, and anneals briefly.

    A plan for a wide window may miss a local saving. `finite` is that of `rqm-reduce`.
    """

    name = "rqm-rebuild-windows"

    width: int = 64
    beam: int = 8
    finite: bool = False

    def plan(self) -> Sequence[Pass]:
        reduce = Reduce(self.finite)
        widest = ResynthesizePass(self.width, beam=self.beam, passes=(reduce,))
        return [widest, WINDOWS_OF_8, WINDOWS_OF_3, AnnealPass(), reduce]


@dataclass(frozen=True)
class Finish(Pipeline):
    """Removes single-qubit gates, translates into the `basis` if there is one, and lowers depth."""

    name = "rqm-finish"

    basis: str = ""

    def plan(self) -> Sequence[Pass]:
        to_basis = [ToBasisPass(self.basis, rebuild=True)] if self.basis else []
        return [CommutePass(), *to_basis, SchedulePass()]


@dataclass(frozen=True)
class TryEntanglers(Pipeline):
    """Rewrites the block with `cz`, or with `rzz`, if it then has fewer instructions.

    A simulator has both, and each is one instruction.
    """

    name = "rqm-try-entanglers"

    def plan(self) -> Sequence[Pass]:
        bases = (ToBasisPass(f"u,rx,ry,rz,p,{name}", rebuild=True) for name in ("cz", "rzz"))
        others = (sequence(to_basis, ToU1qPass()) for to_basis in bases)
        return [cheapest(sequence(), *others, objective="gates")]
