from dataclasses import dataclass

from rqm_dialect.optimizer.blocks import resynthesize
from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.orientation import redirect
from rqm_dialect.optimizer.steps import Steps
from rqm_dialect.rewrites.block_pass import BlockPass, if_cheaper


@dataclass(frozen=True)
class ResynthesizeTwoQubitPass(BlockPass):
    """Rebuilds each maximal block on two qubits with the fewest CX, 0 to 3, if that is cheaper.

    The block is (p₀⊗p₁) rxx(a) ryy(b) rzz(c) (q₀⊗q₁), with quaternions p and q. An angle counts as
    zero only below 1e-12, and a result is used only if its matrix is within that of the block.

        cx %a, %b; cx %b, %a; cx %a, %b; cx %b, %a   ->   two CX
    """

    name = "rqm-resynthesize-two-qubit"

    def transform(self, steps: Steps) -> Steps:
        return if_cheaper(steps, lambda start: redirect(resynthesize(start), Coupling(steps)))
