"""Catalyst's `quantum` gates into rqm. Ops are told by name, so Catalyst need not be installed."""

from dataclasses import dataclass
from math import pi
from typing import Any

from xdsl.context import Context
from xdsl.dialects.builtin import DenseIntOrFPElementsAttr, ModuleOp, UnrealizedConversionCastOp
from xdsl.ir import Block, Operation, OpResult, Region, SSAValue
from xdsl.passes import ModulePass

from rqm_dialect import gates
from rqm_dialect.algebra.symbolic import Angle, Symbolic, is_finite
from rqm_dialect.gates import GPHASE, Gate, Step
from rqm_dialect.ir.arithmetic import erase_unused
from rqm_dialect.ir.internals import name_of
from rqm_dialect.ir.writer import BlockWriter
from rqm_dialect.ops import BoxOp, YieldOp, qubit
from rqm_dialect.sdk_names import PENNYLANE
from rqm_dialect.synthesis import modifiers

_GATES = {name: gate for gate, name in PENNYLANE.items()} | {"U1": "p", "Identity": "id"}
_HARMLESS = ("arith.", "math.", "stablehlo.", "chlo.", "tensor.", "quantum.extract")
"""Ops that neither see nor change the state, and so do not end a run of gates."""


def _source(value: SSAValue) -> SSAValue:
    """The rank-0 tensor that a scalar was taken from, or the scalar itself."""
    op = value.op if isinstance(value, OpResult) else None
    return (
        op.operands[0]
        if op and name_of(op) == "tensor.extract" and len(op.operands) == 1
        else value
    )


def _constant(value: SSAValue) -> float | None:
    source = _source(value)
    op = source.op if isinstance(source, OpResult) else None
    if op and name_of(op) == "stablehlo.convert" and str(source.type) == "tensor<f64>":
        return _constant(op.operands[0])
    if op is None or name_of(op) not in ("arith.constant", "stablehlo.constant"):
        return None
    attribute: Any = op.get_attr_or_prop("value")
    dense = isinstance(op.get_attr_or_prop("value"), DenseIntOrFPElementsAttr)
    number = attribute.get_values()[0] if dense else attribute.value.data
    return float(number) if isinstance(number, int | float) else None


class _Run:
    """Gates that follow one another, with only harmless ops between them."""

    def __init__(self) -> None:
        self.ops: list[Operation] = []
        self.steps: list[Step] = []
        self.inputs: list[SSAValue] = []
        self.wire_of: dict[SSAValue, int] = {}
        self._angles: dict[SSAValue, Angle] = {}

    def add(self, op: Operation) -> bool:
        """Take the op, if it is a gate that we know."""
        kind = name_of(op)
        if kind not in ("quantum.custom", "quantum.gphase", "quantum.multirz"):
            return False
        numbers = [value for value in op.operands if str(value.type) == "f64"]
        states = [_constant(value) for value in op.operands if str(value.type) == "i1"]
        qubits = op.operands[len(numbers) : len(op.operands) - len(states)]
        width = len(qubits) - len(states)
        angles = tuple(map(self._angle, numbers))
        name = _GATES.get(getattr(op.get_attr_or_prop("gate_name"), "data", ""), "")
        if kind == "quantum.gphase":
            name, angles = GPHASE, tuple(-angle for angle in angles)
        elif kind == "quantum.multirz":
            name = "rz" if width == 1 else "rzz"
        elif getattr(op.get_attr_or_prop("gate_name"), "data", "") == "SISWAP":
            name, angles = "xy", (pi / 2,)
        if not name or None in states or len(op.results) != len(qubits):
            return False
        if gates.defect(name, angles, width) or not all(map(is_finite, angles)):
            return False
        steps = [(Gate(name, angles), tuple(range(width)))]
        if op.get_attr_or_prop("adjoint") is not None:
            steps = modifiers.inverse(steps)
        steps = modifiers.control(steps, "".join("1" if state else "0" for state in states))
        for value, result in zip(qubits, op.results):
            if value not in self.wire_of:
                self.wire_of[value] = len(self.inputs)
                self.inputs.append(value)
            self.wire_of[result] = self.wire_of[value]
        wires = [self.wire_of[value] for value in qubits]
        self.steps += gates.placed(steps, wires[width:] + wires[:width])
        self.ops.append(op)
        return True

    def _angle(self, value: SSAValue) -> Angle:
        if (constant := _constant(value)) is not None:
            return constant
        return self._angles.setdefault(_source(value), Symbolic.of(value))

    def close(self) -> None:
        """Put a box where the last gate was."""
        if not self.inputs or (block := self.ops[-1].parent) is None:
            return
        body = Block(arg_types=[qubit] * len(self.inputs))
        writer = BlockWriter(body, dict(enumerate(body.args)), {})
        writer.write(self.steps)
        body.add_op(YieldOp(writer.qubits(range(len(self.inputs)))))
        into = UnrealizedConversionCastOp.get(self.inputs, body.arg_types)
        box = BoxOp(into.results, Region(body))
        back = UnrealizedConversionCastOp.get(box.results, [value.type for value in self.inputs])
        box.location = self.ops[0].location
        block.insert_ops_after([into, box, back], self.ops[-1])
        operands = [value for op in self.ops for value in op.operands]
        for op in reversed(self.ops):
            for result in op.results:
                result.replace_all_uses_with(back.results[self.wire_of[result]])
            block.erase_op(op)
        erase_unused(operands, lambda op: op.parent and op.parent.erase_op(op))


@dataclass(frozen=True)
class FromCatalystPass(ModulePass):
    """Turns each run of Catalyst's gates into an `rqm.box`, between casts of its qubits.

    Adjoint flags and constant controls become part of the gate. Registers, measurements, loops,
    conditionals and adjoint regions stay Catalyst's, and the runs inside them are converted.
    The box keeps the run's gates and phase from moving past whatever reads the state.

        %1 = "quantum.custom"(%0) {gate_name = "S", adjoint}   ->   rqm.box { rqm.gate sdg }
    """

    name = "rqm-from-catalyst"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for block in list(op.walk_blocks()):
            run = _Run()
            for inner in list(block.ops):
                harmless = name_of(inner).startswith(_HARMLESS) and not inner.regions
                if not harmless and not run.add(inner):
                    run.close()
                    run = _Run()
            run.close()
