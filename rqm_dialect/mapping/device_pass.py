"""The base of the passes that move a program onto a device. It loads no code for devices."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect.pass_manager.progress import Progress
from rqm_dialect.program import Program

if TYPE_CHECKING:
    from rqm_dialect.mapping.circuits import Mapped
    from rqm_dialect.mapping.placement import Placement


@dataclass(frozen=True)
class DevicePass(ModulePass):
    device: str = ""

    @abstractmethod
    def mapped(self, program: Program, progress: Progress, share: float) -> "Mapped":
        """A new program, on the device's qubits. `share` is this pass's part of the progress."""

    def place(self, program: Program, progress: Progress, share: float) -> "Placement":
        """Replace the program by the new one, and return where its wires have gone."""
        builder, placement = self.mapped(program, progress, share)
        program.replace(builder)
        return placement

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        self.place(Program(op), Progress(), 0.0)
