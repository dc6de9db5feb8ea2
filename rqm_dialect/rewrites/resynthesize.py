from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import in_order
from rqm_dialect.pass_manager.context import PassContext

_STRATEGIES = ((0.85, 0.3, 0.02), (0.3, 0.02, 0.1), (0.5, 0.05, 0.02))
"""A far-sighted one, a short-sighted and shallow one, and one between. None is best everywhere.

Each has the discount on a later layer of rotations, the weight of the final Clifford, and that of
depth. See kernel/pauli_networks/planner.hpp.
"""

_FULL_LENGTH = 5000
"""A block with more CX than this gets a narrower beam, so that the work stays the same."""


def beam_for(steps: StepList, beam: int) -> int:
    return max(1, beam * _FULL_LENGTH // max(steps.count_cx(), _FULL_LENGTH))


@dataclass(frozen=True)
class ResynthesizePass(Pass):
    """Rebuilds windows of up to `width` qubits from their Pauli rotations, if that saves CX.

    The Cliffords of a window go into a tableau, which leaves rotations about Pauli operators,
    symbolic ones too. Both are then synthesised greedily, with look-ahead. The result may act on
    pairs of qubits that the input did not, so do not run it on a routed circuit.

    Each window is planned from both ends, with each of up to three `strategies`. With a `beam`,
    the best of those is tried again, following that many plans side by side, or fewer in a block of
    over 5,000 CX. Passes in brackets after the options clean up a planned window before it is
    compared with the old one.

        cx %a, %b; cx %b, %c; cx %a, %b; cx %b, %c   ->   cx %a, %c
    """

    name = "rqm-resynthesize"
    reduces = True

    width: int = 64
    strategies: int = len(_STRATEGIES)
    beam: int = 1
    passes: tuple[Pass, ...] = ()

    def work(self) -> float:
        return (self.strategies + self.beam - 1) * (5.0 + self.width / 4)

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if not 3 <= self.width <= 256:
            raise RqmError(f"{self.name}: the width must be from 3 to 256")
        if not 1 <= self.strategies <= len(_STRATEGIES):
            raise RqmError(f"{self.name}: there are from 1 to {len(_STRATEGIES)} strategies")
        if not 1 <= self.beam <= 1024:
            raise RqmError(f"{self.name}: the beam must be from 1 to 1024")

        def clean_up(window: StepList) -> StepList:
            return in_order(self.passes, window, context.quiet(Coupling()))

        strategies = _STRATEGIES[: self.strategies]
        return _kernel.resynthesize_windows(
            steps,
            self.width,
            strategies,
            clean_up if self.passes else None,
            beam_for(steps, self.beam),
        )
