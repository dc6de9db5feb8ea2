from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext


@dataclass(frozen=True)
class ResynthesizeTwoQubitPass(Pass):
    """Rebuilds each maximal block on two qubits with the fewest CX, 0 to 3, if that is cheaper.

    The block is (p₀⊗p₁) rxx(a) ryy(b) rzz(c) (q₀⊗q₁), with quaternions p and q. An angle counts as
    zero only below 1e-12, and a result is used only if its matrix is within that of the block.

        cx %a, %b; cx %b, %a; cx %a, %b; cx %b, %a   ->   two CX
    """

    name = "rqm-resynthesize-two-qubit"
    reduces = True

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        return _kernel.redirect(_kernel.resynthesize_blocks(steps), context.coupling)
