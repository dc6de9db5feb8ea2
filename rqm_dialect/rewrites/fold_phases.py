from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.pass_manager.base import Pass, from_the_end
from rqm_dialect.pass_manager.context import PassContext


@dataclass(frozen=True)
class FoldPhasesPass(Pass):
    """Merges rotations of the same parity of wires, and removes the CX pairs that this frees.

    Symbolic angles merge too. Parities are followed through every Clifford gate, in linear time.

    `backwards` sweeps from the end, which moves each merged angle the other way.

        cx %a, %b; rz(0.5) %b; cx %a, %b; cx %b, %a; rz(0.25) %a; cx %b, %a
          ->   cx %a, %b; rz(0.75) %b; cx %a, %b
    """

    name = "rqm-fold-phases"
    reduces = True
    weight = 2.0

    backwards: bool = False

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        def fold(steps: StepList) -> StepList:
            return _kernel.cancel_cx(_kernel.fold_phases(steps), context.coupling)

        steps = from_the_end(fold, steps) if self.backwards else fold(steps)
        return _kernel.redirect(steps, context.coupling)
