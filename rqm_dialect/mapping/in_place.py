"""Optimises a circuit that is on a device already, and leaves every qubit where it is."""

from dataclasses import dataclass
from typing import Any

from rqm_dialect._kernel import StepList
from rqm_dialect.driver.options import Options
from rqm_dialect.mapping.blocks import BlockCompiler
from rqm_dialect.pass_manager.base import BlockPass, Run


@dataclass(frozen=True)
class InPlacePass(BlockPass):
    """What the stage of Qiskit's transpiler runs, since Qiskit has done the routing."""

    name = "rqm-optimize-in-place"

    device: Any = None
    level: int = 2

    def transform(self, steps: StepList, run: Run) -> StepList:
        return BlockCompiler(self.device, Options(self.level)).in_place(steps)
