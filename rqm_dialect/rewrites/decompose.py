from dataclasses import dataclass

from rqm_dialect.optimizer.steps import Steps
from rqm_dialect.optimizer.toffoli import decompose
from rqm_dialect.rewrites.block_pass import BlockPass


@dataclass(frozen=True)
class DecomposePass(BlockPass):
    """Rewrites every gate into `rqm.u1q`, `rqm.cx` and symbolic rotations, without ancillas.

    A Toffoli takes 6 CX, in whichever of its forms will cancel most against its neighbours.
    Many controls take a number of CX that is linear in them: under 56 each for an X. A matrix takes
    at most 3 CX on two qubits, and the quantum Shannon decomposition on more.

        swap %a, %b   ->   cx %a, %b; cx %b, %a; cx %a, %b
    """

    name = "rqm-decompose"

    def transform(self, steps: Steps) -> Steps:
        return decompose(steps)
