"""Keeps each operation to the qubits that have it, on a device whose qubits are not all alike.

A circuit goes on the `parts` of a device that have all it needs, if it fits there. Otherwise a
routed block is relocated, and SWAPs take what is still misplaced to a qubit that can run it.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from weakref import WeakKeyDictionary

from rqm_dialect import _kernel, ops
from rqm_dialect._kernel import StepList
from rqm_dialect.device.description import Device
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.mapping.constraints import IN_ORDER, has_wide_bodies, needs, needs_of
from rqm_dialect.mapping.native import Translator
from rqm_dialect.pass_manager.placement import BlockLayout, Site
from rqm_dialect.program.body import Node
from rqm_dialect.program.steps import Entry, Fence, repack
from rqm_dialect.support import limits

_OPERATIONS = {
    "scf.if": "if_else",
    "scf.for": "for_loop",
    "scf.while": "while_loop",
    ops.SwitchOp.name: "switch_case",
    ops.MeasureOp.name: "measure",
    ops.ResetOp.name: "reset",
    ops.DelayOp.name: "delay",
}
_MOST_FULLY_LINKED = 1024
_PARTS = WeakKeyDictionary[Device, dict[object, Device]]()
"""A part is kept, since its graph and its translator take long to make."""


def operation_of(fence: Gate | Fence) -> str | None:
    """What `Device.operations` calls the op."""
    if not isinstance(fence, Node):
        return None
    op = fence.op
    if isinstance(op, ops.BoxOp):
        return None if op.verbatim or op.implicit else "box"
    return op.label.data if isinstance(op, ops.OpaqueOp) else _OPERATIONS.get(op.name)


def _sites(item: Gate | Fence, wires: Wires, device: Device) -> frozenset[Wires]:
    """Where the op can run. It is empty if the place makes no difference."""
    sites = device.operation_sites.get(operation_of(item) or "", frozenset())
    return (
        sites if 0 < len(wires) <= 2 and any(len(s) == len(wires) for s in sites) else frozenset()
    )


def _is_misplaced(item: Gate | Fence, wires: Wires, device: Device) -> bool:
    sites = _sites(item, wires, device)
    return bool(sites) and wires not in sites


def has_misplaced(steps: StepList, device: Device) -> bool:
    """Whether the block, which is on the device, has an op on qubits that lack it."""
    fences = steps.fences() if device.operation_sites else ()
    return any(_is_misplaced(fence, wires, device) for fence, wires in fences)


def _able(entries: Iterable[Entry], device: Device) -> set[int]:
    """The qubits that have all the single-qubit ops among the entries."""
    able = {*device.qubits}
    for sites in {_sites(item, wires, device) for item, wires in entries if len(wires) == 1}:
        able &= {site[0] for site in sites} or able
    return able


def parts(device: Device, nodes: Sequence[Entry]) -> Iterator[Device]:
    """The parts of the device to try a circuit with these ops on, from the safest to the whole.

    First come the qubits that have everything, then those that have the gates, and then all. After
    that, the same with the links that are out of order: those that join pieces, and then all.
    """
    translator, everything = Translator.of(device), frozenset(device.qubits)
    strong, listed = everything - translator.weak_qubits, device.listed_links
    is_restricted = device.operation_sites and any(_sites(*node, device) for node in nodes)
    if strong == everything and not is_restricted and listed == device.links:
        yield device
        return
    if listed is None:
        limits.check(len(everything), _MOST_FULLY_LINKED, "unlike qubits that are all linked")
        listed = dict.fromkeys(combinations(device.qubits, 2), 0.0)
    able, known, tried = strong & _able(nodes, device), _PARTS.setdefault(device, {}), set[object]()
    choices = (able, able), (strong, strong), (everything, strong), (everything, everything)
    for dead in ("none", "bridges", "all"):
        for qubits, linked in choices:
            own = {link: rate for link, rate in listed.items() if linked.issuperset(link)}
            links = {link: rate for link, rate in own.items() if rate < 1 or dead == "all"}
            if dead == "bridges":
                pieces = device.part(qubits, links).graph.components()
                piece = {qubit: number for number, each in enumerate(pieces) for qubit in each}
                links = {(a, b): r for (a, b), r in own.items() if r < 1 or piece[a] != piece[b]}
            if qubits and (key := (qubits, frozenset(links))) not in tried:
                tried.add(key)
                yield known.get(key) or known.setdefault(key, device.part(qubits, links))


def relocated(layout: BlockLayout, new: Sequence[int]) -> BlockLayout:
    """The layout of a block once each qubit's steps have moved to its entry in `new`."""
    permutation = [0] * len(new)
    for qubit, end in enumerate(layout.permutation):
        permutation[new[qubit]] = new[end]
    start = {wire: new[qubit] for wire, qubit in layout.start.items()}
    return BlockLayout(start, permutation, layout.is_native)


def on_able_qubits(
    steps: StepList, layout: BlockLayout, site: Site
) -> tuple[StepList, BlockLayout]:
    """A routed block, on the qubits of its shape where the least is missing. It adds no gate."""
    device, weak = site.device, Translator.of(site.device).weak_qubits
    is_needed = site.pinned is None and (weak or has_misplaced(steps, device))
    if not is_needed or has_wide_bodies(steps):
        return steps, layout
    fences, present = steps.fences(), {*device.qubits}
    able = _able(fences, device)
    # A SWAP can make up for a missing measurement, but not for missing gates.
    costs = [(q in present, 1e3 * (q in weak), float(q not in able)) for q in range(device.size)]
    graph = _kernel.DeviceGraph(costs, [(a, b, 0.0) for a, b in device.links or ()])
    counted = [
        each if _sites(fence, wires, device) else each & ~IN_ORDER
        for each, (fence, wires) in zip(needs_of(steps), fences)
    ]
    entries = steps.entries()
    if not device.variants(Gate("cx")):  # Any other entangler needs gates on the target of a CX.
        entries += [(Gate("h"), on[1:]) for item, on in entries if item == Gate("cx")]
    new = _kernel.best_relocation(repack(steps, entries), graph, counted, 40_000)
    return _kernel.placed_on(steps, new, device.size), relocated(layout, new)


def with_ops_in_place(
    steps: StepList, layout: BlockLayout, site: Site
) -> tuple[StepList, BlockLayout]:
    """A routed block, with SWAPs that take each op to qubits that have it.

    They are undone after the op, unless no later step needs a link.
    """
    if not has_misplaced(steps, site.device):
        return steps, layout
    entries, mover = steps.entries(), _Mover(site.device)
    linked = (i for i, (item, wires) in enumerate(entries) if _stays_put(item, wires))
    end = len(entries) if site.restores else max(linked, default=-1) + 1
    moved: list[Entry] = []
    for item, wires in entries[:end]:
        swaps = mover.to_site(item, wires)
        moved += [*_gates(swaps), (item, tuple(_after(swaps, wires))), *_gates(swaps[::-1])]
    moved += _gates(swaps := mover.gathering(entries[end:]))
    place = _after(swaps, range(site.device.size))
    for item, wires in entries[end:]:
        place = _after(swaps := mover.to_site(item, tuple(place[w] for w in wires)), place)
        moved += [*_gates(swaps), (item, tuple(place[wire] for wire in wires))]
    ends = [place[qubit] for qubit in layout.permutation]
    return repack(steps, moved), layout._replace(permutation=ends)


def _stays_put(item: Gate | Fence, wires: Wires) -> bool:
    """Whether the step depends on the links between its qubits."""
    return len(wires) > 1 if isinstance(item, Gate) else needs(item, wires) > IN_ORDER


def _after(swaps: Sequence[Wires], qubits: Iterable[int]) -> list[int]:
    """Where the SWAPs take the state of each of the qubits."""
    places = list(qubits)
    for a, b in swaps:
        places = [b if place == a else a if place == b else place for place in places]
    return places


def _gates(swaps: Sequence[Wires]) -> list[Entry]:
    return [(Gate("cx"), on) for pair in swaps for on in (pair, pair[::-1], pair)]


class _Mover:
    """Finds the SWAPs, along shortest paths."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._neighbours: Mapping[int, list[int]] = {qubit: [] for qubit in device.qubits}
        for a, b in device.links or ():
            self._neighbours[a].append(b)
            self._neighbours[b].append(a)

    def _path(self, start: int, goals: Container[int]) -> list[int]:
        """The qubits from `start` to the nearest goal, or none if no goal can be reached."""
        paths, queue = {start: [start]}, [start]
        for qubit in queue:
            if qubit in goals:
                return paths[qubit]
            for other in self._neighbours[qubit]:
                if other not in paths:
                    paths[other] = [*paths[qubit], other]
                    queue.append(other)
        return []

    def gathering(self, tail: Sequence[Entry]) -> list[Wires]:
        """SWAPs that put the states that have such ops on able qubits, while any of those are free.

        Where a path crosses another such state, that one goes ahead, and the next takes its place.
        """
        able, swaps = _able(tail, self._device), list[Wires]()
        taken = {wires[0] for item, wires in tail if _sites(item, wires, self._device)}
        for start in sorted(taken - able):
            if path := self._path(start, able - taken):
                stops = [i for i, qubit in enumerate(path) if qubit in taken] + [len(path) - 1]
                for first, last in reversed([*pairwise(stops)]):
                    swaps += pairwise(path[first : last + 1])
                taken ^= {start, path[-1]}
        return swaps

    def to_site(self, item: Gate | Fence, wires: Wires) -> list[Wires]:
        """SWAPs that take the step to the nearest qubits that have it."""
        if not _is_misplaced(item, wires, self._device):
            return []
        links, sites = self._device.links or {}, _sites(item, wires, self._device)
        usable = (
            s for s in sites if len(s) == len(wires) and (not s[1:] or (min(s), max(s)) in links)
        )
        by_first = {site[0]: site for site in sorted(usable)}
        if not (path := self._path(wires[0], by_first)):
            raise RqmError(
                f"no path of the device leads from qubit {wires[0]} to one that has "
                f"{operation_of(item)!r}"
            )
        swaps: list[Wires] = [*pairwise(path)]
        for qubit, goal in zip(_after(swaps, wires[1:]), by_first[path[-1]][1:]):
            # There and all but one step back, so that the first state stays where it is.
            there = [*pairwise(self._path(qubit, {goal}))]
            swaps += there + there[-2::-1]
        return swaps
