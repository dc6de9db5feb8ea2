"""A circuit with a number for each parameter, which is what the checks compare."""

from collections.abc import Hashable, Iterable
from copy import copy
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from xdsl.ir import Operation

from rqm_dialect import _check, ops
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle, Evaluator, Symbolic
from rqm_dialect.check import objects
from rqm_dialect.check.meanings import Meanings, with_floats
from rqm_dialect.check.samples import Sample
from rqm_dialect.check.verdict import ROUNDING, ROUNDING_OF_A_GATE, WHILE_ROUNDS
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ir import durations, results
from rqm_dialect.ir.arithmetic import is_arithmetic
from rqm_dialect.ir.base_ops import RqmOp
from rqm_dialect.program import inlining
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.view import CONDITIONAL_OPS, CircuitView, Loop, Repeat

Steps = list[tuple[Gate | Node, Wires]]

_FENCES: dict[type, _check.Fence] = {
    **dict.fromkeys(ops.MARKERS, _check.Fence.BARRIER),
    ops.MeasureOp: _check.Fence.MEASURE,
}
_READ_ELSEWHERE = ("angles", "handle", "label")


class Block(NamedTuple):
    """A block in the form of the native module, with the op of each of its fences."""

    circuit: _check.Circuit
    fences: list[tuple[Node, Wires]]
    steps: Steps


class _Near:
    """A number that is equal to those that differ from it only by rounding."""

    def __init__(self, value: float, is_computed: bool) -> None:
        self.value = value
        self.slack = 1e-12 * (1 + abs(value)) if is_computed else 2 * ROUNDING * abs(value)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, _Near) and abs(self.value - other.value) <= self.slack + other.slack
        )

    def __hash__(self) -> int:
        return 0


class Instance:
    def __init__(
        self, circuit: CircuitView, meanings: Meanings, sample: Sample, phased: bool = True
    ) -> None:
        """Instances that are to be compared share their `meanings`."""
        self.circuit, self.meanings, self.sample = circuit, meanings, sample
        self.steps = circuit.body.entries
        self.phased = phased
        """Whether the global phase is to be compared."""
        self.sampled = False
        """Whether any parameter or loop variable has been given an arbitrary value."""
        self.is_linear = True
        """Whether all the angles so far have been linear in those."""
        self.is_defined = True
        """Whether all have had a value."""
        self.magnitude = 0.0
        """The sum of the sizes of what has been computed. Its rounding is in proportion."""
        self.counters_read: set[Any] = set()
        """The loop variables that an angle has used."""
        self._counters: dict[Any, float] = {}
        self._arbitrary: set[Any] = set()
        self._evaluate = Evaluator(self._leaf, self._function)
        self._signatures: dict[Node, Hashable] = {}

    def along(self, steps: Steps, phased: bool) -> "Instance":
        """The same circuit, with these steps in the place of the function's own block."""
        other = copy(self)
        other.steps, other.phased = steps, phased
        vars(other).pop("main", None)
        return other

    def _leaf(self, value: Any) -> float:
        if value in self._counters:
            self.counters_read.add(value)
            self.sampled |= value in self._arbitrary
            return self._counters[value]
        if (position := self.circuit.parameters.get(value)) is None:
            raise RqmError("an angle is computed at run time")
        self.sampled = True
        return self.sample.value(position, self.circuit.interface.parameters[position])

    def _function(self, name: str, *arguments: float) -> Angle:
        self.is_linear = False
        self.magnitude += sum(map(abs, arguments))
        try:
            return symbolic.call(name, *arguments)
        except RqmError:
            self.is_defined = False
            raise

    def value(self, angle: Angle) -> float:
        if not isinstance(angle, Symbolic):
            return angle
        self.magnitude += abs(value := self._evaluate(angle))
        return value

    def enter(self, repeat: Repeat, index: float) -> None:
        if repeat.counters:
            self._arbitrary.difference_update(repeat.counters)
            self._counters.update(dict.fromkeys(repeat.counters, index))
            self._evaluate = Evaluator(self._leaf, self._function)

    def enter_any(self, node: Node) -> None:
        """If the op is a loop whose variable is in an angle, give that an arbitrary value."""
        if isinstance(flow := self.circuit.flow.get(node.op), Repeat) and flow.counters:
            depth, op = 0, node.op
            while (op := op.parent_op()) is not None:
                depth += op.name == inlining.FOR
            self.enter(flow, self.sample.loop_index(flow.indices, depth))
            self._arbitrary.update(flow.counters)

    @cached_property
    def main(self) -> Block:
        """The function's own block."""
        return self.read(self.steps)

    def block(self, body: Body | None) -> Block:
        """Without a body, `main`."""
        return self.main if body is None else self.read(body.entries)

    def bound(self, gate: Gate) -> Gate:
        return with_floats(gate, [self.value(angle) for angle in gate.angles])

    def read(self, steps: Steps) -> Block:
        fences: list[tuple[Node, Wires]] = []

        def fence(node: Node, wires: Wires) -> _check.Fence | None:
            # What is returned is compared by itself, since it is about the final state.
            if is_arithmetic(node.op) or node.kind is ops.ResultOp:
                return None
            fences.append((node, wires))
            return _FENCES.get(node.kind, _check.Fence.OTHER)

        if self.circuit.flow:
            # A branch has its wires in the order of their first use, which means nothing.
            steps = [
                (item, tuple(sorted(wires)) if type(item) is Node and item.bodies else wires)
                for item, wires in steps
            ]
        return Block(_check.read(steps, self.meanings, self.bound, fence), fences, steps)

    def expanded(self, block: Block) -> tuple[_check.Circuit, float]:
        """The block in single-qubit gates and CX, and a bound on the distance of that from it."""
        circuit = self.meanings.expanded(block.circuit)
        wide = (self.bound(g) for g, wires in block.steps if isinstance(g, Gate) and wires[1:])
        return circuit, self.meanings.error_of(wide)

    def signature(self, node: Node) -> Hashable:
        """What an op does, apart from its wires and its bodies."""
        if node in self._signatures:
            return self._signatures[node]
        op, circuit = node.op, self.circuit
        flow = circuit.flow.get(op)
        if isinstance(op, ops.DelayOp):
            return op.name, self._duration(zip(node.arguments, op.label.data.split()))
        if isinstance(op, ops.BoxOp):
            return op.name, self._duration(op.box_traits.duration)
        if isinstance(op, ops.LabelledOp):
            plain = objects.plain_gate_angles(op.handle.data) if op.handle else None
            angles, token = [*node.arguments, *(plain or ())], self.token(node)
            others = frozenset(p for p in op.properties.items() if p[0] not in _READ_ELSEWHERE)
            return op.name, op.label.data, token, others, *map(self.near, angles)
        if node.bodies and isinstance(flow, tuple):
            return op.name, flow[0]
        if not isinstance(op, RqmOp):
            raise RqmError(f"the meaning of '{op.name}' is unknown")
        if isinstance(op, ops.MeasureOp | ops.StoreOp | ops.BarrierOp):
            return op.name, circuit.bit_of.get(op), flow
        if any(operand.type != ops.qubit for operand in op.operands):
            raise RqmError(f"the arguments of '{op.name}' cannot be compared")
        return op.name, frozenset(op.properties.items())

    def token(self, node: Node) -> int | None:
        """Equal for ops that stand for SDK objects with the same contents."""
        if (handle := unknown_object(node)) is None:
            return None
        if node not in self.meanings.tokens:
            description = objects.described(handle, self.circuit.interface)
            self.meanings.tokens[node] = self.meanings.number(description)
        return self.meanings.tokens[node]

    def frozen(self, node: Node) -> Node:
        """A copy that keeps its signature when the variables of loops move on."""
        self._signatures[twin := copy(node)] = self.signature(node)
        twin.blocks = ()
        return twin

    def near(self, angle: Angle) -> Hashable:
        return _Near(self.value(angle), isinstance(angle, Symbolic))

    @cached_property
    def _stretches(self) -> list[str]:
        return self.circuit.stretches()

    def _duration(self, terms: Iterable[tuple[Angle, str]]) -> Hashable:
        """Whatever the units that it is written in, and the names of its stretches."""
        sums: dict[str, Angle] = {}
        for amount, unit in terms:
            name = "s" if unit in durations.SECONDS else unit
            if stretch := durations.stretch_of(unit):
                name = str(self._stretches.index(stretch))
            picoseconds = 10.0 ** (12 + durations.SECONDS.get(unit, -12))
            sums[name] = sums.get(name, 0.0) + amount * picoseconds
        return tuple((name, self.near(sums[name])) for name in sorted(sums))

    def outline(self, fences: list[tuple[Node, Wires]]) -> list[Hashable]:
        """Equal for fences that do the same on the same wires, apart from their bodies."""
        return [(self.signature(node), wires, len(node.bodies)) for node, wires in fences]

    def over_all_runs(
        self, node: Node, distance: float, other: "Instance", bodies: tuple[Body, Body]
    ) -> float:
        """What a distance between two bodies adds up to, in all the rounds of their op.

        Mere rounding, which may also hide a difference, goes into `repeated_rounding` instead.
        """
        flow = self.circuit.flow.get(node.op)
        if not isinstance(flow, Repeat | Loop):
            return distance
        if self.gates_in(bodies[0]) != other.gates_in(bodies[1]):
            distance = max(distance, ROUNDING)
        rounds = inlining.length(flow.indices) if isinstance(flow, Repeat) else WHILE_ROUNDS
        runs, is_bounded = runs_in_function(node.op)
        self.meanings.has_counted_rounds |= distance > 0 and (
            isinstance(flow, Loop) or not is_bounded
        )
        if not is_rounding(distance, bodies):
            return distance * rounds
        self.meanings.repeated_rounding[bodies[0]] = distance and distance * rounds * runs
        return 0.0

    def gates_in(self, body: Body) -> list[tuple[Gate | None, Wires]]:
        steps = ((self.bound(g) if isinstance(g, Gate) else None, on) for g, on in body.entries)
        return [(gate, on) for gate, on in steps if on or (gate and any(gate.angles))]


def is_rounding(distance: float, bodies: tuple[Body, Body]) -> bool:
    """Whether rounding alone can make this distance between two bodies."""
    inner = (each for body in bodies for node, _ in body.walk() for each in node.bodies)
    return distance <= ROUNDING_OF_A_GATE * sum(len(body.steps) for body in (*bodies, *inner))


def runs_in_function(op: Operation) -> tuple[float, bool]:
    """How often the op is taken to run in one run of its function, and whether that is a bound."""
    runs, is_bounded = 1.0, True
    while (parent := op.parent_op()) is not None:
        if parent.name == "scf.while":
            runs, is_bounded = runs * WHILE_ROUNDS, False
        elif parent.name == inlining.FOR:
            indices = inlining.indices_of(parent)
            runs *= inf if indices is None else inlining.length(indices)
        op = parent
    return runs, is_bounded


def unknown_object(node: Node) -> ops.Handle | None:
    """The SDK's object behind an op, if the op's own attributes do not say what it does."""
    op = node.op
    if not isinstance(op, ops.LabelledOp) or op.handle is None:
        return None
    if objects.plain_gate_angles(op.handle.data) is not None:
        return None
    is_opaque = isinstance(op, ops.ResultOp) and results.kind_of(op.label.data) == results.OPAQUE
    return op.handle.data if is_opaque or isinstance(op, ops.OpaqueOp) else None


def shows_phase(node: Node) -> bool:
    """The phase of a body that runs on a classical condition cannot be observed."""
    return node.op.name not in CONDITIONAL_OPS
