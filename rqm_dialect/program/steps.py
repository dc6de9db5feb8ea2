"""Converts between Python's steps and the kernel's step list, which holds one block of a program.

In Python a step is an `Entry`: a gate or a fence, with its wires. `pack` makes the list from those,
and `StepList.entries` gives them back. The kernel also keeps each gate's *origin*: the op or the
place in the source that it is, or that it is derived from.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, groupby
from operator import attrgetter
from typing import Any, Protocol, cast

from xdsl.dialects.builtin import UNKNOWN_LOC, LocationAttr
from xdsl.ir import Operation

from rqm_dialect._kernel import StepList
from rqm_dialect.errors import Location, RqmError
from rqm_dialect.gates import UNITARY, Gate, Wires, placed
from rqm_dialect.ir.internals import location_at
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.synthesis.kernel_table import Origins
from rqm_dialect.synthesis.vocabulary import VOCABULARY

_WIDEST_MATRIX = 4
_MOST_CONTROLS = 12
COUNTS_AS_A_GATE = -1
"""The depth that tells the kernel to count a fence as it counts a gate."""


class Fence(Protocol):
    """A step that is not a gate, such as a measurement.

    Passes keep fences in their order, and move no gate across a fence that shares a wire with it.
    """

    @property
    def kind(self) -> type[Operation]: ...

    @property
    def bodies(self) -> Sequence[Any]: ...

    @property
    def depth(self) -> int:
        """What it adds to the depth of its wires: that of its deepest body."""
        ...


Entry = tuple[Gate | Fence, Wires]
"""A gate or a fence, with its wires."""
Origin = Operation | LocationAttr
"""The op that a gate is, or else only a location."""

depth_of: Callable[[Fence], int] = attrgetter("depth")


def pack(entries: Iterable[Entry], weigh: Callable[[Fence], int] = depth_of) -> StepList:
    return VOCABULARY.pack(entries, weigh)


def repack(like: StepList, entries: Iterable[Entry]) -> StepList:
    """A new step list for the same block as `like`. The entries may use only its wires."""
    return like.with_entries(entries, depth_of)


class OriginList(Origins):
    def __init__(self, origins: Sequence[Origin]) -> None:
        self._origins = origins

    def __len__(self) -> int:
        return len(self._origins)

    def __iter__(self) -> Iterator[Origin]:
        return iter(self._origins)


def from_here(origins: Origins) -> Entry:
    """An entry that is no step. It tells `pack` the origins of the entries that follow it."""
    return cast("Entry", (origins, ()))


class OriginTable:
    """The origins of a block's gates, by the numbers that the kernel has for them."""

    def __init__(self, steps: StepList) -> None:
        self._lists = steps.origin_lists()
        self.has_ops = any(type(each) is OriginList for each in self._lists)
        """If not, it holds only places in a text, which are worked out when one is asked for."""

    def __bool__(self) -> bool:
        return bool(self._lists)

    @cached_property
    def _origins(self) -> list[Origin]:
        return [UNKNOWN_LOC, *chain.from_iterable(self._lists)]

    def __getitem__(self, number: int) -> Origin:
        """A negative number is for a gate that is only derived from that origin."""
        return self._origins[number] if number >= 0 else self.location(number)

    def location(self, number: int) -> LocationAttr:
        origin: Any = self._origins[abs(number)]
        return getattr(origin, "location", origin)


def located(steps: StepList) -> list[Entry]:
    """The entries with their origins, to be packed into another list."""
    entries = steps.entries()
    if not (table := OriginTable(steps)):
        return entries
    origins = [*map(table.__getitem__, steps.origins())]
    result: list[Entry] = []
    for are_gates, pairs in groupby(zip(entries, origins), lambda pair: type(pair[0][0]) is Gate):
        run, own = zip(*pairs)
        result += [from_here(OriginList(own)), *run] if are_gates else run
    return result + entries[len(origins) :]


def place_of(error: RqmError, steps: StepList) -> Location | None:
    """The location of the gate that an error of a pass on these steps is about, if any."""
    number, gate = getattr(error, "origin", 0), getattr(error, "gate", None)
    if not number and gate is not None:
        found = zip(steps.entries(), steps.origins())
        number = next((abs(origin) for (item, _), origin in found if item == gate), 0)
    return location_at(OriginTable(steps).location(number)) if number else None


class Sealed:
    """A fence that hides a list of gates from the passes. They see one opaque gate.

    The hidden entries are on the wires 0, 1, and so on. `unsealed` puts them back.
    """

    kind = OpaqueOp
    bodies = ()
    depth = COUNTS_AS_A_GATE

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries


def sealed(steps: StepList, stays: Callable[[Gate, Wires], object]) -> StepList:
    """The steps, with a fence for each gate that `stays` accepts."""
    return repack(
        steps,
        [
            (Sealed([(item, tuple(range(len(wires))))]), wires)
            if type(item) is Gate and wires and stays(item, wires)
            else (item, wires)
            for item, wires in steps.entries()
        ],
    )


def with_large_gates_sealed(steps: StepList) -> StepList:
    """Those that would come apart into very many: see the group `spare-large-gates`."""

    def is_large(gate: Gate, _: Wires) -> bool:
        if gate.name == UNITARY:
            return gate.width > _WIDEST_MATRIX
        return len(gate.controls) > _MOST_CONTROLS

    return sealed(steps, is_large) if steps.widest > _WIDEST_MATRIX else steps


def unsealed(steps: StepList) -> StepList:
    fences = steps.fences()
    if not any(isinstance(fence, Sealed) for fence, _ in fences):
        return steps
    contents = [
        placed(fence.entries, wires) if isinstance(fence, Sealed) else [(fence, wires)]
        for fence, wires in fences
    ]
    return steps.with_fences(cast("list[list[Entry]]", contents), depth_of)
