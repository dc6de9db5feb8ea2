from dataclasses import dataclass
from functools import cached_property

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.device import Device, as_device
from rqm_dialect.errors import RqmError
from rqm_dialect.mapping.circuits import Mapper, compile_block
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import Group
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.placement import Site
from rqm_dialect.program import Program


@dataclass(frozen=True)
class OnDeviceGroup(Group):
    """Runs its passes in order on each block, to lay it out on a `device` and to route it there.

    The function gets an argument for each qubit of the device, and an `rqm.layout`. The body of a
    branch or loop starts from the layout that its op finds, and undoes its own SWAPs before it
    ends. A `basis` gives the gates of a device that names none. If the passes leave a block
    unrouted, its wires only move to their qubits.
    """

    name = "on-device"

    device: str = ""
    """From Python, it may be anything that `optimize` takes."""
    basis: str = ""

    @cached_property
    def target(self) -> Device:
        if self.device == "":
            raise RqmError(f"{self.name} needs a device, such as {self.name}{{device=line:5}}")
        return as_device(self.device, self.basis or None)

    def holding(self, *passes: Pass) -> "OnDeviceGroup":
        """The same group with these passes. The device is not read again."""
        group = OnDeviceGroup(passes, self.device, self.basis)
        vars(group)["target"] = self.target
        return group

    def is_local(self) -> bool:
        return False

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        return Pass.transform(self, steps, context)

    def run(self, program: Program, context: PassContext) -> Program:
        return Mapper(program, self.target, self.passes, context).mapped()


@dataclass(frozen=True)
class InPlaceGroup(Group):
    """`on-device` for a circuit that keeps to the links already. Every qubit stays where it is."""

    name = "in-place"

    device: Device | None = None

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        assert self.device is not None
        pinned = {wire: wire for wire in _kernel.wire_numbers(steps)}
        site = Site(self.device, pinned, [], fits=True)
        return compile_block(self.passes, steps, site, context)[0]
