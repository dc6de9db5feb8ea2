from dataclasses import dataclass

from rqm_dialect.optimizer.levels import Optimizer
from rqm_dialect.optimizer.steps import Steps
from rqm_dialect.rewrites.block_pass import BlockPass
from rqm_dialect.synthesis.basis import parse_basis


@dataclass(frozen=True)
class ToBasisPass(BlockPass):
    """Rewrites every gate into a basis: `rqm-to-basis{basis=rz,sx,x,cz}`, or a preset.

    Each run of single-qubit gates takes the Euler form with the fewest gates, and then the least
    total angle. A gate that the basis cannot express exactly is an error.

        %1 = rqm.u1q <0.0, 0.7071067811865476, 0.0, 0.7071067811865476> %0   ->   rz; sx; rz
    """

    name = "rqm-to-basis"

    basis: str = "u,cx"

    def transform(self, steps: Steps) -> Steps:
        return Optimizer(parse_basis(self.basis)).run(steps, level=1)
