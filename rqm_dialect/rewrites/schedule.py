from dataclasses import dataclass

from rqm_dialect.optimizer.scheduling import schedule
from rqm_dialect.optimizer.steps import Steps
from rqm_dialect.rewrites.block_pass import BlockPass


@dataclass(frozen=True)
class SchedulePass(BlockPass):
    """Reorders commuting gates, if that lowers the depth. It changes no gate.

    cz %a, %b; cz %b, %c; cz %c, %d   ->   cz %a, %b; cz %c, %d; cz %b, %c
    """

    name = "rqm-schedule"

    def transform(self, steps: Steps) -> Steps:
        return schedule(steps)
