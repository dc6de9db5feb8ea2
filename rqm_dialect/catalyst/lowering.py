"""Turns the boxes of `rqm-from-catalyst` back into gates of Catalyst's `quantum` dialect."""

from dataclasses import dataclass
from typing import cast

from xdsl.context import Context
from xdsl.dialects import builtin
from xdsl.dialects.builtin import IntegerAttr, StringAttr, UnitAttr, UnrealizedConversionCastOp, i1
from xdsl.ir import Attribute, Operation, SSAValue
from xdsl.rewriter import InsertPoint, Rewriter

from rqm_dialect import gates
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.catalyst.target import Target
from rqm_dialect.catalyst.wires import unthread_controls
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, Gate, Step
from rqm_dialect.ir.arithmetic import AngleWriter, erase_unused
from rqm_dialect.ir.internals import location_of
from rqm_dialect.ops import BoxOp
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program
from rqm_dialect.program.reader import read
from rqm_dialect.support.sdk_names import PENNYLANE


def _sizes(*sizes: int) -> Attribute:
    return builtin.DenseArrayBase.from_list(builtin.i32, sizes)


def segment_sizes(angles: int, targets: int, controls: int) -> dict[str, Attribute]:
    """The properties that divide the operands and the results of a `quantum.custom`."""
    return {
        "operandSegmentSizes": _sizes(angles, targets, controls, controls),
        "resultSegmentSizes": _sizes(targets, controls),
    }


class _Inliner:
    """Writes the gates of one box as Catalyst's ops, just before the box."""

    def __init__(self, ctx: Context, box: BoxOp, qubits: list[SSAValue]) -> None:
        self.ctx, self.box, self.qubits = ctx, box, qubits
        self.angles = AngleWriter(self.insert)

    def insert(self, op: Operation) -> Operation:
        Rewriter.insert_op(op, InsertPoint.before(self.box))
        return op

    def run(self, target: Target) -> list[SSAValue]:
        """Write the gates. Returns the results of the arithmetic that has moved out of the box."""
        body = read(self.box.body.block)
        if body.nodes:
            op = body.nodes[0][0].op
            raise RqmError(f"Catalyst has no form for '{op.name}'", location_of(op))
        moved: list[SSAValue] = []
        for op in body.prelude:
            op.detach()
            moved += self.insert(op).results
        try:
            steps = target.lower(cast("list[Step]", body.entries))
        except RqmError as error:
            raise error.located(location_of(self.box)) from None
        for gate, wires in steps:
            self.gate(gate, wires) if wires else self.phase(gate.angles[0])
        return moved

    def phase(self, angle: Angle) -> None:
        properties = {"operandSegmentSizes": _sizes(1, 0, 0)}
        operands = [self.angles.value(-angle)]
        gphase = self.ctx.get_op("quantum.gphase")
        self.insert(gphase.create(operands=operands, properties=properties))

    def gate(self, gate: Gate, wires: gates.Wires) -> None:
        from xdsl.dialects.arith import ConstantOp

        name, count = GATES[gate.name].name, len(gate.controls)
        wires = wires[count:] + wires[:count]
        states = [
            self.insert(ConstantOp(IntegerAttr(int(state), i1))).results[0]
            for state in gate.controls
        ]
        properties: dict[str, Attribute] = {
            "gate_name": StringAttr(PENNYLANE[name.removesuffix("dg")]),
            **segment_sizes(len(gate.angles), len(wires) - count, count),
        }
        if name.endswith("dg"):
            properties["adjoint"] = UnitAttr()
        qubits = [self.qubits[wire] for wire in wires]
        op = self.ctx.get_op("quantum.custom").create(
            operands=[*map(self.angles.value, gate.angles), *qubits, *states],
            result_types=[value.type for value in qubits],
            properties=properties,
        )
        for wire, result in zip(wires, self.insert(op).results):
            self.qubits[wire] = result


def _casts(box: BoxOp) -> tuple[Operation, Operation]:
    """The casts that convert Catalyst's qubits on their way into the box and out of it."""
    into, back = box.inputs[0].owner, box.outputs[0].get_user_of_unique_use()
    if (
        isinstance(into, UnrealizedConversionCastOp)
        and isinstance(back, UnrealizedConversionCastOp)
        and (*into.results, *back.operands) == (*box.inputs, *box.results)
    ):
        return into, back
    raise RqmError("this box did not come from rqm-from-catalyst", location_of(box))


def lower_boxes(ctx: Context, module: Operation, target: Target) -> None:
    for box in [inner for inner in module.walk() if isinstance(inner, BoxOp)]:
        into, back = _casts(box)
        inliner = _Inliner(ctx, box, list(into.operands))
        moved = inliner.run(target)
        for result, value in zip(back.results, inliner.qubits):
            result.replace_all_uses_with(value)
        for dead in (back, box, into):
            Rewriter.erase_op(dead)
        erase_unused(moved, Rewriter.erase_op)


@dataclass(frozen=True)
class LowerToCatalystPass(Pass):
    """Turns each box that `rqm-from-catalyst` made back into Catalyst's gates.

    A quaternion becomes a named gate or at most three of RX, RY and RZ, and the phase a `gphase`.
    If `quantum.device` names a runtime other than Lightning's or the null device, it writes only
    the gates that Catalyst's runtimes for hardware share: no adjoint flag, control or `gphase`.

        rqm.box { rqm.u1q <0.0, 0.0, 0.0, 1.0> }   ->   "quantum.custom" {gate_name = "PauliZ"}
                                                        "quantum.gphase"
    """

    name = "rqm-lower-to-catalyst"

    def run(self, program: Program, context: PassContext) -> Program:
        module = program.take_module()
        lower_boxes(context.xdsl or Context(allow_unregistered=True), module, Target.of(module))
        unthread_controls(module)
        return Program(module)
