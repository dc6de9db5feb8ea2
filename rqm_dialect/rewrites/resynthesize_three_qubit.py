from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.hints import Splicing


@dataclass(frozen=True)
class ResynthesizeThreeQubitPass(Pass):
    """Rebuilds blocks of constant gates on three qubits with fewer CX, by numerical search.

    A try takes one CX out of a block, may move a few others, and solves for the single-qubit gates
    by Levenberg-Marquardt. It is used only if its matrix is within 1e-13 of the block's. A block
    of over 16 CX starts from a pattern of 15, which can make any gate on three qubits. The new
    gates have arbitrary angles, so do not run it before a Clifford+T basis.

    The work is bounded, and goes to the longest blocks first. Another `seed` makes other tries.
    Only pairs of qubits that the block already joins are used, except inside `any-pair`.

        40 CX on %a, %b and %c   ->   14 or 15 CX
    """

    name = "rqm-resynthesize-three-qubit"
    reduces = True
    weight = 300.0

    seed: int = 0

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if not 0 <= self.seed < 2**64:
            raise RqmError(f"{self.name}: the seed is out of range")
        result, before, splices = _kernel.resynthesize_three_qubit(
            steps, self.seed, context.coupling
        )
        if splices:
            context.log.splicings = (*context.log.splicings, Splicing(before, splices))
        return _kernel.redirect(result, context.coupling)
