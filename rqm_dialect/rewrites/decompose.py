from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program.steps import repack
from rqm_dialect.synthesis import borrowing


@dataclass(frozen=True)
class DecomposePass(Pass):
    """Rewrites every gate into `rqm.u1q`, `rqm.cx` and symbolic rotations, without ancillas.

    A Toffoli takes 6 CX, in whichever of its forms will cancel most against its neighbours.
    Many controls take a number of CX that is linear in them: under 56 each for an X. A matrix takes
    at most 3 CX on two qubits, and the quantum Shannon decomposition on more.

    Each `variant`, 0 to 3, orders the CX of the Toffolis differently. With `borrow`, an X or Z
    under four or more controls borrows other qubits of the block, which saves half its CX or more.

        swap %a, %b   ->   cx %a, %b; cx %b, %a; cx %a, %b
    """

    name = "rqm-decompose"

    variant: int = 0
    borrow: bool = False

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if not 0 <= self.variant <= 3:
            raise RqmError(f"{self.name}: the variant must be from 0 to 3")
        if self.borrow and steps.widest > borrowing.CONTROLS:
            steps = repack(steps, borrowing.with_borrowing(steps.entries()))
        return _kernel.decompose(steps, self.variant)
