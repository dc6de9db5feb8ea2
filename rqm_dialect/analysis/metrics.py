"""Gate counts and depth."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from rqm_dialect.analysis.wires import trace
from rqm_dialect.gates import QUAT, UNITARY, Gate, Wires
from rqm_dialect.ir import linearity
from rqm_dialect.ir.internals import ops_of
from rqm_dialect.ir.writer import Entry, Fence
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.synthesis.expand import cx_count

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
    """With a gate set, the counts and depth are of the gates that the steps come to in that set."""
    tally = _Tally(gate_set)
    depth = tally.depth_of(steps)
    _, one, two, wider = tally.counts
    return Metrics(one, two, wider, depth, tally.cx)


def _cx_cost(name: str, controls: int, width: int) -> int | None:
    """A matrix or a very wide gate would take too long to count."""
    if name in (UNITARY, QUAT) or width > 12:
        return 3 if (name, controls, width) == (UNITARY, 0, 2) else None
    return cx_count(name, controls)


class _Tally:
    def __init__(self, gate_set: "GateSet | None") -> None:
        self.counts = [0, 0, 0, 0]
        """By width."""
        self.cx: int | None = 0
        self._gate_set = gate_set
        self._lower = gate_set and cache(gate_set.lower)

    def depth_of(self, steps: Sequence[Entry]) -> int:
        """Also counts the steps."""
        levels = defaultdict[int, int](int)
        self._advance(steps, levels)
        return max(levels.values(), default=0)

    def _advance(self, steps: Sequence[Entry], levels: dict[int, int]) -> None:
        singles = cxs = 0
        stays = self._gate_set and self._gate_set.stays_one_gate
        for item, wires in steps:
            if type(item) is not Gate:
                self._fence(item, wires, levels)  # pyright: ignore[reportArgumentType]
            elif stays and wires and not stays(item):
                assert self._lower is not None
                self._count_cx(item, wires)
                for _, local in self._lower(item):
                    self._gate([wires[i] for i in local], levels)
            elif len(wires) == 1:
                singles += 1
                levels[wires[0]] += 1
            elif item.name == "cx" and not item.controls:
                cxs += 1
                a, b = wires
                first, second = levels[a], levels[b]
                levels[a] = levels[b] = (first if first > second else second) + 1
            else:
                self._count_cx(item, wires)
                self._gate(wires, levels)
        self.counts[1] += singles
        self.counts[2] += cxs
        self.cx = None if self.cx is None else self.cx + cxs

    def _count_cx(self, gate: Gate, wires: Wires) -> None:
        if len(wires) > 1 and self.cx is not None:
            cost = _cx_cost(gate.name, len(gate.controls), len(wires))
            self.cx = None if cost is None else self.cx + cost

    def _gate(self, wires: Sequence[int], levels: dict[int, int]) -> None:
        self.counts[min(len(wires), 3)] += 1
        _deepen(levels, wires, 1)

    def _fence(self, fence: Fence, wires: Wires, levels: dict[int, int]) -> None:
        if fence.kind is OpaqueOp:
            self.cx = None if len(wires) > 1 else self.cx
            self._gate(wires, levels)
        else:
            _deepen(levels, wires, max([self.depth_of(b.steps) for b in fence.bodies], default=0))


def _deepen(levels: dict[int, int], wires: Sequence[int], added: int) -> None:
    level = added + max([levels[wire] for wire in wires], default=0)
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
        [measure_steps(t.closed_steps() if gate_set else t.steps, gate_set) for t in traces]
    )
