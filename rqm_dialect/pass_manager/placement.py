"""Where a program, or one of its blocks, is on a device. Passes keep these in their context."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.ir.interface import Layout

if TYPE_CHECKING:
    from rqm_dialect.device.description import Device
    from rqm_dialect.synthesis.basis import Basis


class Placement(NamedTuple):
    """A whole program on a device."""

    device: "Device"
    layout: Layout
    """Where each wire of the compile's input starts and ends."""
    hints: Sequence[Mapping[int, int]]
    """Where each branch, loop and box finds its qubits, which the check needs to know."""
    fidelity: float | None
    is_native: bool
    """Whether the gates are the device's."""
    basis: "Basis | None"
    """Those gates, if the program is in them and the device names any."""

    def then(self, later: "Placement") -> "Placement":
        return later._replace(layout=self.layout.then(later.layout), hints=())


class BlockLayout(NamedTuple):
    """A block whose steps are on the qubits of a device."""

    start: Mapping[int, int]
    """The qubit on which each of its wires starts."""
    permutation: Sequence[int]
    """For each qubit, where the state that starts on it ends."""
    is_native: bool = False


class Form:
    """One of several circuits that equal a block, among which the router chooses."""

    def __init__(self, steps: StepList, paths: Sequence[tuple[int, ...]] = ()) -> None:
        self.steps = steps
        self.paths = paths
        """The places in the pipeline of the passes that made it. The input has none."""
        self.exits: Sequence[int] = ()
        """If its SWAPs were taken out: for each wire, the one on which its state ends."""
        self.without_swaps: list[Form] | None = None
        """The same with its SWAPs taken out, if that gains. None until the router has looked."""


class Site(NamedTuple):
    """What the passes inside `on-device` know of the block that they compile."""

    device: "Device"
    pinned: Mapping[int, int] | None
    """The qubit on which each wire has to start, unless the layout is free."""
    routed_cx: list[int]
    """The CX of each route found so far, by any candidate."""
    restores: bool = False
    """Whether every wire has to end where it started."""
    fits: bool = False
    """Whether the block keeps to the links as it is pinned, so that it needs no routing."""
    forms: Sequence[Sequence[Form]] = ()
    layout: BlockLayout | None = None
    links: Coupling | None = None
    """Once it has a layout: the pairs of qubits to which every pass has to keep."""
