"""Gate counts and depth."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from rqm_dialect.analysis.wires import trace
from rqm_dialect.gates import GATES, QUAT, UNITARY, Gate, placed
from rqm_dialect.ir import linearity
from rqm_dialect.ir.internals import ops_of
from rqm_dialect.ir.writer import Entry
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.synthesis.expand import expand

if TYPE_CHECKING:
    from rqm_dialect.synthesis.gate_set import GateSet


class Metrics(NamedTuple):
    """Counts of gates, opaque ones included. A branch or loop body counts once, as written.

    Measurements, resets, barriers and phases are not gates, and add no depth.
    """

    one_qubit: int = 0
    two_qubit: int = 0
    wider: int = 0
    depth: int = 0
    cx: int | None = None
    """The CX that the gates come to, each taken apart alone. None if that was not counted."""

    @property
    def gates(self) -> int:
        return self.one_qubit + self.two_qubit + self.wider

    @property
    def cost(self) -> tuple[int, int, int]:
        """What the levels minimise, once no gate is wider than two qubits."""
        return self.two_qubit + self.wider, self.gates, self.depth


def measure_steps(steps: Sequence[Entry], gate_set: "GateSet | None" = None) -> Metrics:
    """With a gate set, of the gates that the steps come to in that set."""
    counts = [0, 0, 0, 0]
    levels: dict[int, int] = {}
    _advance(steps, counts, levels, gate_set)
    return Metrics(counts[1], counts[2], counts[3], max(levels.values(), default=0))


def measure_fully(steps: Sequence[Entry], gate_set: "GateSet | None" = None) -> Metrics:
    costs = [(_cx_cost(*kind), number) for kind, number in _wide_gates(steps).items()]
    known = all(cost is not None for cost, _ in costs)
    total = sum((cost or 0) * number for cost, number in costs)
    return measure_steps(steps, gate_set)._replace(cx=total if known else None)


def _wide_gates(steps: Sequence[Entry]) -> Counter[tuple[str, int, int]]:
    kinds = [
        (item.name, len(item.controls), len(wires))
        for item, wires in steps
        if len(wires) > 1 and type(item) is Gate
    ]
    found = Counter(kinds)
    for body in [b for item, _ in steps if not isinstance(item, Gate) for b in item.bodies]:
        found += _wide_gates(body.steps)
    return found


@cache
def _cx_cost(name: str, controls: int, width: int) -> int | None:
    """For general angles. A matrix or a very wide gate would take too long to count."""
    if name in (UNITARY, QUAT) or width > 12:
        return 3 if (name, controls, width) == (UNITARY, 0, 2) else None
    gate = Gate(name, (0.3, 0.7, 1.1, 1.9)[: GATES[name].parameters], "1" * controls)
    return sum(len(wires) == 2 for _, wires in expand(gate, lambda _: False))


def _lowered(steps: Sequence[Entry], gate_set: "GateSet") -> list[Entry]:
    result: list[Entry] = []
    lower = cache(gate_set.lower)
    for step in steps:
        item, wires = step
        if type(item) is not Gate or not wires or gate_set.stays_one_gate(item):
            result.append(step)
        else:
            result += placed(lower(item), wires)
    return result


def _advance(
    steps: Sequence[Entry], counts: list[int], levels: dict[int, int], gate_set: "GateSet | None"
) -> None:
    if gate_set is not None:
        steps = _lowered(steps, gate_set)
    level_of = levels.get
    for item, wires in steps:
        width = len(wires)
        if isinstance(item, Gate) or item.kind is OpaqueOp:
            if width == 1:
                counts[1] += 1
                levels[wires[0]] = level_of(wires[0], 0) + 1
                continue
            if width == 2:
                counts[2] += 1
                a, b = wires
                levels[a] = levels[b] = max(level_of(a, 0), level_of(b, 0)) + 1
                continue
            counts[min(width, 3)] += 1
            added = 1
        else:
            added = 0
            for body in item.bodies:
                inner: dict[int, int] = {}
                _advance(body.steps, counts, inner, gate_set)
                added = max([added, *inner.values()])
        level = added + max([level_of(wire, 0) for wire in wires], default=0)
        for wire in wires:
            levels[wire] = level


def scopes(root: Operation) -> list[Operation]:
    """The module, and the functions and modules in it."""
    inner = (op for region in root.regions for block in region.blocks for op in ops_of(block))
    return [root, *(s for op in inner if linearity.is_scope(op) for s in scopes(op))]


def combined(parts: Sequence[Metrics]) -> Metrics:
    """Of independent circuits: the counts add up, and the depth is the greatest."""
    one, two, wider, depths, cx = zip(Metrics(cx=0), *parts)
    return Metrics(sum(one), sum(two), sum(wider), max(depths), None if None in cx else sum(cx))


def measure(module: ModuleOp, gate_set: "GateSet | None" = None) -> Metrics:
    bodies = [b for scope in scopes(module) for region in scope.regions for b in region.blocks]
    traces = map(trace, bodies)
    return combined(
        [measure_fully(t.closed_steps() if gate_set else t.steps, gate_set) for t in traces]
    )
