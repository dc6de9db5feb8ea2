"""A module at one moment, as a flat list of things to draw."""

from collections import Counter
from typing import Any, NamedTuple

from xdsl.dialects.builtin import f64
from xdsl.dialects.func import FuncOp

from rqm_dialect import gates, ops
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra import symbolic
from rqm_dialect.analysis import metrics
from rqm_dialect.explain.labels import Label, angle_text, gate_label
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ir.interface import Interface
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body, Node


class Mark(NamedTuple):
    label: Label
    wires: Wires
    rotation: Gate | None = None
    """The gate, if it can be part of a run: constant, on one qubit, and not in a verbatim box."""


class Snapshot:
    """A branch or loop is its body between fences. Several functions follow one another."""

    def __init__(self, program: Program) -> None:
        self.counts = metrics.measure(program)
        self.marks: list[Mark] = []
        self.registers: list[tuple[str, int]] = []
        self._names: dict[Any, str] = {}
        self._known: dict[Gate, tuple[Label, Gate | None]] = {}
        bodies = [(body.block.parent_op(), body) for body in program.scopes()]
        bodies = [(op, body) for op, body in bodies if any(map(_is_quantum, body.entries))] or [
            (op, body) for op, body in bodies if body.arguments
        ]
        phases: list[str] = []
        for scope, body in bodies:
            if isinstance(scope, FuncOp):
                interface = Interface.of(scope)
                arguments = [value for value in scope.args if value.type == f64]
                self._names.update(zip(arguments, interface.parameters))
                if len(bodies) == 1:
                    self.registers = interface.qregs
                else:
                    self._fence(f"@{scope.sym_name.data}", tuple(body.arguments))
            self._block(body, verbatim=False)
            stated = (g.angles[0] for g, wires in body.entries if isinstance(g, Gate) and not wires)
            phases.append(angle_text(symbolic.sum_phases(stated), self._names))
        self.phase = ", ".join(phases) or "0"

    def census(self) -> Counter[str]:
        return Counter(label.name for label, _, _ in self.marks if label.kind == "gate")

    def _fence(self, name: str, wires: Wires) -> None:
        if wires:
            self.marks.append(Mark(Label("fence", name), wires))

    def _block(self, body: Body, verbatim: bool) -> None:
        for item, wires in body.entries:
            if wires and isinstance(item, Gate):
                if item not in self._known:
                    self._known[item] = gate_label(item, self._names), _as_rotation(item)
                label, rotation = self._known[item]
                self.marks.append(Mark(label, wires, None if verbatim else rotation))
            elif wires and isinstance(item, Node):
                self._node(item, wires, verbatim)

    def _node(self, node: Node, wires: Wires, verbatim: bool) -> None:
        op = node.op
        name = op.name.removeprefix("rqm.").removeprefix("scf.")
        if node.bodies:
            if isinstance(op, ops.BoxOp) and op.verbatim is not None:
                name, verbatim = "verbatim", True
            for place, body in enumerate(node.bodies):
                if not place or not body.is_empty:
                    later = {"if": "else", "switch": "case", "while": "do"}.get(name, name)
                    self._fence(later if place else name, wires)
                    self._block(body, verbatim)
            self._fence("end", wires)
        elif isinstance(op, ops.MARKERS):
            self._fence(name, wires)
        elif isinstance(op, ops.OpaqueOp):
            angles = (angle_text(angle, self._names) for angle in node.arguments)
            self.marks.append(Mark(Label("gate", op.label.data, ", ".join(angles)), wires))
        else:
            bit = op.bit if isinstance(op, ops.MeasureOp) else None
            arguments = "" if bit is None else f"bit {bit.value.data}"
            self.marks.append(Mark(Label("event", name, arguments), wires))


def _is_quantum(step: tuple[Gate | Node, Wires]) -> bool:
    return isinstance(step[0], Gate) or bool(step[1])


def _as_rotation(gate: Gate) -> Gate | None:
    gate = gates.resolve(gate)
    rotation = gates.rotation_of(gate)
    return gate if rotation and not qt.norm_defect(rotation[0]) else None
