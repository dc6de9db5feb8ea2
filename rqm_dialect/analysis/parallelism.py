"""What can run at the same time: independent segments, layers and the critical path."""

from typing import NamedTuple

from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ops import MeasureOp, OpaqueOp
from rqm_dialect.program.body import Body, Node

Operation = tuple[Gate | Node, Wires]


class Parallelism(NamedTuple):
    segments: list[list[int]]
    """Sets of wires that no operation joins, each of which is a circuit of its own."""
    layers: list[list[Operation]]
    """Each gate in the earliest layer that its wires allow."""
    critical_path: list[Operation]
    """A longest chain of gates, each of which waits for the one before."""


def analyze(body: Body, qubits: int) -> Parallelism:
    """A branch, loop or box counts as one gate. Other ops take no time, but join their wires."""
    leader = list(range(qubits))

    def find(wire: int) -> int:
        while leader[wire] != wire:
            leader[wire] = leader[leader[wire]]
            wire = leader[wire]
        return wire

    steps = body.entries
    layers: list[list[Operation]] = []
    front: dict[int, tuple[int, int]] = {}
    waits_for: dict[int, int] = {}
    measured: set[int] = set()
    for index, (item, wires) in enumerate(steps):
        # A branch may depend on any earlier measurement.
        reads = measured if type(item) is Node and item.bodies else set[int]()
        if type(item) is Node and item.kind is MeasureOp:
            measured.update(wires)
        if not wires:
            continue
        for wire in (*wires, *reads):
            leader[find(wire)] = find(wires[0])
        depth, latest = max(front.get(wire, (0, -1)) for wire in (*wires, *reads))
        if isinstance(item, Gate) or item.bodies or item.kind is OpaqueOp:
            if depth == len(layers):
                layers.append([])
            layers[depth].append((item, wires))
            waits_for[index] = latest
            depth, latest = depth + 1, index
        front.update(dict.fromkeys(wires, (depth, latest)))

    path: list[Operation] = []
    index = max(front.values(), default=(0, -1))[1]
    while index >= 0:
        path.append(steps[index])
        index = waits_for[index]
    segments: dict[int, list[int]] = {}
    for wire in range(qubits):
        segments.setdefault(find(wire), []).append(wire)
    return Parallelism(list(segments.values()), layers, path[::-1])
