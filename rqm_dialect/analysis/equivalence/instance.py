"""A circuit with a number for each parameter, which is what the checks compare."""

from collections.abc import Hashable, Iterator, Mapping
from random import Random
from typing import Any

from rqm_dialect import gates, ops
from rqm_dialect.algebra.symbolic import Evaluator
from rqm_dialect.analysis.dynamics import Dynamics, Repeat
from rqm_dialect.analysis.wires import Node, Trace
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ir.arithmetic import is_arithmetic


class Instance:
    def __init__(self, circuit: Dynamics, seed: int, aliases: Mapping[str, str]) -> None:
        """A parameter's value follows from the seed, and from its name or else its alias."""
        self.circuit = circuit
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

    def steps(self, body: Trace) -> Iterator[tuple[Gate | Node, Wires]]:
        """Constant gates under their main names, and the ops that act."""
        for item, wires in body.closed_steps():
            if isinstance(item, Gate):
                if not item.is_constant:
                    item = item._replace(angles=tuple(map(self._value, item.angles)))
                yield gates.resolve(item), wires
            elif item.kind is not ops.CompareOp and not is_arithmetic(item.op):
                yield item, wires

    def signature(self, node: Node) -> Hashable:
        """What an op does, apart from its wires and its bodies."""
        op, circuit = node.op, self.circuit
        flow = circuit.flow.get(op)
        if isinstance(op, ops.OpaqueOp):
            angles = (round(self._value(angle), 12) for angle in circuit.angles.angles_of(op))
            return op.name, op.label.data, *angles
        if op.name.startswith("scf.") and isinstance(flow, tuple):
            return op.name, flow[0]
        if not isinstance(op, ops.RqmOp):
            raise RqmError(f"the meaning of '{op.name}' is unknown")
        return op.name, circuit.bit_of.get(op), flow
