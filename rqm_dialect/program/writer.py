"""Turns steps into ops at the end of a block, keeping track of each wire's current SSA value."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Protocol, TypeVar

from xdsl.dialects.builtin import IntegerAttr, StringAttr, i1
from xdsl.ir import Attribute, Block, Operation, SSAValue

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.logic import Comparison, Condition
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.gates import GPHASE, QUAT, Gate, Wires
from rqm_dialect.ir.arithmetic import AngleWriter
from rqm_dialect.ir.internals import append_gate, copy_name, unchecked
from rqm_dialect.ops import (
    TWO_QUBIT_OPS,
    AnglesAttr,
    CompareOp,
    GateOp,
    GPhaseOp,
    QuaternionAttr,
    U1qOp,
    set_label,
)

_OpT = TypeVar("_OpT", bound=Operation)
_Blueprint = tuple[type[Operation], dict[str, Attribute]]


class Fence(Protocol):
    """A step that is not a gate, such as a measurement.

    Passes keep fences in their order, and move no gate across a fence that shares a wire with it.
    """

    @property
    def kind(self) -> type[Operation]: ...

    @property
    def bodies(self) -> "Sequence[Body]": ...

    def write(self, writer: "BlockWriter", wires: Wires) -> None:
        """Append the op, and move the wires on to its results."""


Entry = tuple[Gate | Fence, Wires]
"""A gate or a fence, with its wires."""


class Body(Protocol):
    """The steps of one region of a fence."""

    @property
    def steps(self) -> Sequence[Entry]: ...


def blueprint(gate: Gate) -> _Blueprint:
    """The op class and properties of a constant gate. A valid `quat` is an `rqm.u1q`."""
    name, angles, controls, _ = gate
    if not controls:
        if name == QUAT and gate.values[0] >= 0.0 and not qt.norm_defect(gate.quaternion):
            return U1qOp, {"quaternion": unchecked(QuaternionAttr, angles)}
        if name in TWO_QUBIT_OPS:
            return TWO_QUBIT_OPS[name], {}
    properties: dict[str, Attribute] = {"gate": unchecked(StringAttr, name)}
    if angles:
        properties["angles"] = unchecked(AnglesAttr, angles)
    if controls:
        properties["controls"] = unchecked(StringAttr, controls)
    return GateOp, properties


def phase_op(phases: Iterable[Angle], angles: AngleWriter) -> GPhaseOp | None:
    """One op for the sum of the phases, or None if that is zero."""
    constant, rest = symbolic.split(symbolic.sum_phases(phases))
    if rest is not None:
        return GPhaseOp(constant, angles.value(rest))
    return GPhaseOp(constant) if constant else None


class BlockWriter:
    def __init__(
        self,
        block: Block,
        values: dict[int, SSAValue],
        leaves: dict[Hashable, SSAValue],
        named: bool = False,
    ) -> None:
        """`values` has each wire's current SSA value, and `leaves` that of each parameter.

        With `named`, each new value of a wire takes the name of the one before it.
        """
        self.named = named
        self.block = block
        self.values = values
        self.angles = AngleWriter(block.add_op, leaves)

    def write(self, steps: Iterable[Entry]) -> None:
        """Append the steps. Their global phases are summed into one `rqm.gphase` at the end."""
        block, values, named = self.block, self.values, self.named
        blueprints: dict[Gate, _Blueprint] = {}
        phases: list[Angle] = []
        for item, wires in steps:
            if type(item) is not Gate:
                item.write(self, wires)  # pyright: ignore
                continue
            plan = blueprints.get(item)
            if plan is None:
                if item.name == GPHASE and not wires:
                    phases.append(item.angles[0])
                    continue
                if not item.is_constant:
                    angles = [self.angles.operand(angle) for angle in item.angles]
                    self.add(GateOp(item.name, self.qubits(wires), angles, item.controls), wires)
                    set_label(block.last_op, item.label)
                    continue
                plan = blueprints[item] = blueprint(item)
            append_gate(block, plan[0], plan[1], values, wires, named)
            if item.label:
                set_label(block.last_op, item.label)
        if op := phase_op(phases, self.angles):
            block.add_op(op)

    def qubits(self, wires: Iterable[int]) -> list[SSAValue]:
        return [self.values[wire] for wire in wires]

    def add(self, op: _OpT, wires: Wires = ()) -> _OpT:
        """Append an op. Its first results become the new values of these wires."""
        self.block.add_op(op)
        self._name(wires, op.results)
        self.values.update(zip(wires, op.results))
        return op

    def nested(self, block: Block, wires: Wires, values: Sequence[SSAValue]) -> "BlockWriter":
        """A writer for a region's block, in which these wires start with these values."""
        self._name(wires, values)
        return BlockWriter(block, dict(zip(wires, values)), self.angles.known, self.named)

    def _name(self, wires: Wires, values: Sequence[SSAValue]) -> None:
        for wire, value in zip(wires, values) if self.named else ():
            copy_name(value, self.values[wire])

    def condition(self, condition: Condition) -> SSAValue:
        """Append the ops that compute a condition, and return its i1."""
        if isinstance(condition, Comparison):
            return self.add(CompareOp(condition)).outcome
        from xdsl.dialects import arith

        if isinstance(condition, bool):
            return self.add(arith.ConstantOp(IntegerAttr(int(condition), i1))).result
        op_class = {"and": arith.AndIOp, "or": arith.OrIOp, "xor": arith.XOrIOp}[condition.name]
        left, right = self.condition(condition.left), self.condition(condition.right)
        return self.add(op_class(left, right)).result
