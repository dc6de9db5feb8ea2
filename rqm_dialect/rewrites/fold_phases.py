from dataclasses import dataclass

from rqm_dialect.optimizer.cancellation import cancel
from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.orientation import redirect
from rqm_dialect.optimizer.phase_folding import fold_phases
from rqm_dialect.optimizer.steps import Steps
from rqm_dialect.rewrites.block_pass import BlockPass, if_cheaper


@dataclass(frozen=True)
class FoldPhasesPass(BlockPass):
    """Merges rotations of the same parity of wires, and removes the CX pairs that this frees.

    Symbolic angles merge too. Parities are followed through every Clifford gate, in linear time.

        cx %a, %b; rz(0.5) %b; cx %a, %b; cx %b, %a; rz(0.25) %a; cx %b, %a
          ->   cx %a, %b; rz(0.75) %b; cx %a, %b
    """

    name = "rqm-fold-phases"

    def transform(self, steps: Steps) -> Steps:
        coupling = Coupling(steps)
        return if_cheaper(steps, lambda s: redirect(cancel(fold_phases(s), coupling), coupling))
