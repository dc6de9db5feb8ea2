from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.pass_manager.base import BlockPass, Run


@dataclass(frozen=True)
class SchedulePass(BlockPass):
    """Reorders commuting gates, if that lowers the depth. It changes no gate.

    cz %a, %b; cz %b, %c; cz %c, %d   ->   cz %a, %b; cz %c, %d; cz %b, %c
    """

    name = "rqm-schedule"

    def transform(self, steps: StepList, run: Run) -> StepList:
        return _kernel.schedule(steps)
