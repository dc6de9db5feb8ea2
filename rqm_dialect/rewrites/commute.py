from dataclasses import dataclass

from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.levels import commute, polish
from rqm_dialect.optimizer.steps import Steps
from rqm_dialect.rewrites.block_pass import BlockPass, if_cheaper


@dataclass(frozen=True)
class CommutePass(BlockPass):
    """Cancels and merges gates through what commutes with them, judged by geometry.

    A quaternion passes a control if its axis is Z and a target if it is X, and it is split so that
    such a part moves on. Paulis pass CX. Two CX cancel, or merge into one, across any Cliffords and
    any rotations that commute with them. No pair of qubits is used that was not, nor a direction.

        cx %a, %b; rz(0.3) %a; rx(0.2) %b; cx %a, %b   ->   rz(0.3) %a; rx(0.2) %b
    """

    name = "rqm-commute"

    def transform(self, steps: Steps) -> Steps:
        coupling = Coupling(steps)
        return if_cheaper(steps, lambda start: polish(commute(start, coupling), coupling))
