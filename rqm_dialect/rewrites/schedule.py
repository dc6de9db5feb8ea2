from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext


@dataclass(frozen=True)
class SchedulePass(Pass):
    """Reorders commuting gates, if that lowers the depth. It changes no gate.

    cz %a, %b; cz %b, %c; cz %c, %d   ->   cz %a, %b; cz %c, %d; cz %b, %c
    """

    name = "rqm-schedule"

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        return _kernel.schedule(steps)
