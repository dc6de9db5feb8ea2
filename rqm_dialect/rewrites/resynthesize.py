from dataclasses import dataclass

from rqm_dialect.errors import RqmError
from rqm_dialect.optimizer.resynthesis import WIDTH, resynthesize
from rqm_dialect.optimizer.steps import Steps
from rqm_dialect.rewrites.block_pass import BlockPass, if_cheaper


@dataclass(frozen=True)
class ResynthesizePass(BlockPass):
    """Rebuilds windows of up to `width` qubits from their Pauli rotations, if that saves CX.

    The Cliffords of a window go into a tableau, which leaves rotations about Pauli operators,
    symbolic ones too. Both are then synthesised greedily, with look-ahead. The result may act on
    pairs of qubits that the input did not, so do not run it on a routed circuit.

        cx %a, %b; cx %b, %c; cx %a, %b; cx %b, %c   ->   cx %a, %c
    """

    name = "rqm-resynthesize"

    width: int = WIDTH

    def transform(self, steps: Steps) -> Steps:
        if not 3 <= self.width <= 256:
            raise RqmError(f"{self.name}: the width must be from 3 to 256")
        return if_cheaper(steps, lambda start: resynthesize(start, self.width))
