"""A circuit with a number for each parameter, which is what the checks compare."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

from rqm_dialect import _check, ops
from rqm_dialect.algebra.symbolic import Evaluator
from rqm_dialect.check.meanings import Meanings, with_floats
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ir.arithmetic import is_arithmetic
from rqm_dialect.ir.base_ops import RqmOp
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.view import CONDITIONAL_OPS, CircuitView, Repeat

_FENCES: dict[type, _check.Fence] = {
    **dict.fromkeys(ops.MARKERS, _check.Fence.BARRIER),
    ops.MeasureOp: _check.Fence.MEASURE,
}


class Block(NamedTuple):
    """A block in the form of the native module, with the op of each of its fences."""

    circuit: _check.Circuit
    fences: list[tuple[Node, Wires]]


class Instance:
    def __init__(
        self, circuit: CircuitView, meanings: Meanings, seed: int, aliases: Mapping[str, str]
    ) -> None:
        """A parameter's value follows from the seed, and from its name or else its alias.

        Instances that are to be compared share their `meanings`.
        """
        self.circuit = circuit
        self.meanings = meanings
        self._aliases = aliases
        self.seed = seed
        self.sampled = False
        """Whether any parameter has been given a value."""
        self._counters: dict[Any, float] = {}
        self._value = Evaluator(self._leaf)

    def _leaf(self, value: Any) -> float:
        if value in self._counters:
            return self._counters[value]
        if value not in self.circuit.parameters:
            raise RqmError("an angle is computed at run time")
        self.sampled = True
        name = self.circuit.interface.parameters[self.circuit.parameters[value]]
        return Random(f"{self.seed} {self._aliases.get(name, name)}").uniform(0.1, 0.9)

    def enter(self, repeat: Repeat, index: float) -> None:
        self._counters.update(dict.fromkeys(repeat.counters, index))
        self._value = Evaluator(self._leaf)

    def enter_any(self, node: Node) -> None:
        """If the op is a loop whose variable is in an angle, give that an arbitrary value."""
        if isinstance(flow := self.circuit.flow.get(node.op), Repeat) and flow.counters:
            self.enter(flow, Random(self.seed).random())
            self.sampled = True

    @cached_property
    def main(self) -> Block:
        """The function's own block."""
        return self.read(self.circuit.body.entries)

    def block(self, body: Body) -> Block:
        return self.main if body is self.circuit.body else self.read(body.entries)

    def bound(self, gate: Gate) -> Gate:
        return with_floats(gate, [self._value(angle) for angle in gate.angles])

    def read(self, steps: list[tuple[Gate | Node, Wires]]) -> Block:
        fences: list[tuple[Node, Wires]] = []

        def fence(node: Node, wires: Wires) -> _check.Fence | None:
            if is_arithmetic(node.op):
                return None
            fences.append((node, wires))
            return _FENCES.get(node.kind, _check.Fence.OTHER)

        if self.circuit.flow:
            # A branch has its wires in the order of their first use, which means nothing.
            steps = [
                (item, tuple(sorted(wires)) if type(item) is Node and item.bodies else wires)
                for item, wires in steps
            ]
        return Block(_check.read(steps, self.meanings, self.bound, fence), fences)

    def signature(self, node: Node) -> Hashable:
        """What an op does, apart from its wires and its bodies."""
        op, circuit = node.op, self.circuit
        flow = circuit.flow.get(op)
        if isinstance(op, ops.LabelledOp):
            angles = (round(self._value(angle), 12) for angle in node.arguments)
            return op.name, op.label.data, *angles
        if node.bodies and isinstance(flow, tuple):
            return op.name, flow[0]
        if not isinstance(op, RqmOp):
            raise RqmError(f"the meaning of '{op.name}' is unknown")
        return op.name, circuit.bit_of.get(op), flow

    def outline(self, fences: list[tuple[Node, Wires]]) -> list[Hashable]:
        """Equal for fences that do the same on the same wires, apart from their bodies."""
        return [(self.signature(node), wires, len(node.bodies)) for node, wires in fences]


def shows_phase(node: Node) -> bool:
    """The phase of a body that runs on a classical condition cannot be observed."""
    return node.op.name not in CONDITIONAL_OPS
