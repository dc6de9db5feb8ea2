"""Converts between Python's steps and the kernel's step list, which holds one block of a program.

In Python a step is an `Entry`: a gate or a fence, with its wires. `pack` makes the list from those,
and `StepList.entries` gives them back.
"""

from collections.abc import Callable, Iterable, Sequence

from rqm_dialect._kernel import StepList
from rqm_dialect.gates import Wires
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.program.writer import BlockWriter, Body, Entry, Fence
from rqm_dialect.synthesis.vocabulary import VOCABULARY

COUNTS_AS_A_GATE = -1
"""The weight that tells the kernel to count a fence as it counts a gate."""


def depth_of(fence: Fence) -> int:
    """The weight of a fence: the depth of its deepest body, which it adds to that of its wires."""
    if fence.kind is OpaqueOp:
        return COUNTS_AS_A_GATE
    return max([pack(body.steps).count()[3] for body in fence.bodies]) if fence.bodies else 0


def pack(entries: Iterable[Entry], weigh: Callable[[Fence], int] = depth_of) -> StepList:
    return VOCABULARY.pack(entries, weigh)


def repack(like: StepList, entries: Iterable[Entry]) -> StepList:
    """A new step list for the same block as `like`. The entries may use only its wires."""
    return like.with_entries(entries, depth_of)


class Sealed:
    """A fence that hides a list of gates from the passes. They see one opaque gate.

    The hidden entries are on the wires 0, 1, and so on. `unsealed` puts them back.
    """

    kind = OpaqueOp
    bodies: Sequence[Body] = ()

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries

    def on(self, wires: Wires) -> list[Entry]:
        return [(item, tuple([wires[i] for i in local])) for item, local in self.entries]

    def write(self, writer: BlockWriter, wires: Wires) -> None:
        writer.write(self.on(wires))


def unsealed(steps: StepList) -> StepList:
    entries: list[Entry] = []
    for item, wires in steps.entries():
        entries += item.on(wires) if isinstance(item, Sealed) else [(item, wires)]
    return repack(steps, entries)
