from dataclasses import dataclass
from functools import partial

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext


@dataclass(frozen=True)
class ToffoliLogicPass(Pass):
    """Makes Toffolis cheaper by what they compute, before they are taken apart.

    Toffolis that arrive as six CX are put together again, and each CCZ is given a target. Each wire
    is then followed exactly, as a Boolean function of the inputs. A Toffoli and a later one that
    undoes it both become `rccx`, which takes 3 CX, since their wrong phases cancel.

    With `ladders`, the foot of a ladder on borrowed wires becomes one gate with three controls, so
    that a ladder for k controls takes 8k - 12 CX. With `merges`, two Toffolis that share two wires
    or compute a carry become one. Both options may join new pairs of qubits.

        ccx %a, %b, %t; cx %t, %c; ccx %a, %b, %t   ->   rccx %a, %b, %t; cx %t, %c; rccx %a, %b, %t
    """

    name = "rqm-toffoli-logic"

    ladders: bool = False
    merges: bool = False

    def applies(self, steps: StepList, context: PassContext) -> bool:
        """With `merges`, it applies only if it finds one."""
        return bool(_kernel.toffoli_logic(steps, context.coupling, self.ladders, self.merges))

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        logic = partial(_kernel.toffoli_logic, steps, context.coupling, self.ladders)
        forms = (self.merges and logic(True)) or logic(False)
        return forms[-1] if forms else steps
