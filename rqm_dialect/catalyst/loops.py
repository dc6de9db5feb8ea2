"""Loop rotation for Catalyst: joins the last gate of a loop's body to the first of the next round.

Write the body as F M L, with first gate F and last gate L. Then n rounds of F M L equal F, then n
rounds of M L F, then the inverse of F. That holds for any n, 0 included, and L F may now merge or
cancel.
"""

from math import inf
from typing import Any

from xdsl.dialects.builtin import IntegerAttr, UnitAttr
from xdsl.ir import Operation, SSAValue
from xdsl.rewriter import InsertPoint, Rewriter

from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.catalyst import pairs
from rqm_dialect.catalyst.reading import gate_name, is_adjoint, operands_of_type
from rqm_dialect.catalyst.target import Target
from rqm_dialect.catalyst.values import Values
from rqm_dialect.catalyst.wires import EXTRACT, GATE_OPS, INSERT, index_of
from rqm_dialect.ir.arithmetic import AngleWriter
from rqm_dialect.ir.internals import name_of


def rotate(loop: Operation, target: Target) -> None:
    """Rotate an `scf.for` again and again, for as long as that makes fewer gates run."""
    body = loop.regions[0].block
    start, stop, step = map(Values().form, loop.operands[:3])
    rounds = inf
    if not isinstance(span := stop - start, Symbolic) and not isinstance(step, Symbolic) and step:
        rounds = -(-span // step)
    while any(_rotated(loop, op, rounds) for op in list(body.ops) if _can_undo(op, target)):
        pass


def _can_undo(op: Operation, target: Target) -> bool:
    """Whether the op is a gate whose inverse the device takes."""
    if name_of(op) not in GATE_OPS:
        return False
    name = gate_name(op) or GATE_OPS[name_of(op)]
    return pairs.is_self_inverse(op) or is_adjoint(op) or target.has(f"Adjoint({name})")


def _rotated(loop: Operation, first: Operation, rounds: float) -> bool:
    """Rotate the loop by the gate `first`, if that is possible and pays. Returns whether it did."""
    values, body = Values(), loop.regions[0].block
    extracts: list[Any] = [qubit.owner for qubit in pairs.qubits_of(first)]
    if not all(isinstance(op, Operation) and name_of(op) == EXTRACT for op in extracts):
        return False
    register = extracts[0].operands[0]
    indices = [index_of(op, values) for op in extracts]
    if register.owner is not body or any(op.operands[0] is not register for op in extracts):
        return False
    if Symbolic in map(type, indices) or not _is_invariant(first, loop, values):
        return False
    assert body.last_op is not None
    slot: int = register.index - 1
    final = _final_inserts(body.last_op.operands[slot], values)
    if not all(index in final for index in indices):
        return False
    inserts = [final[index] for index in indices]
    last = inserts[0].operands[-1].owner
    if not isinstance(last, Operation) or last is first or last.parent is not body:
        return False
    if list(last.results) != [op.operands[-1] for op in inserts]:
        return False
    joined = pairs.joined(last, first, values) if pairs.is_twin(last, first, values) else None
    if joined is None or rounds * (1 if joined else 2) <= 2:
        values.tidy()
        return False

    def apply(source: SSAValue, point: InsertPoint, inverse: bool) -> SSAValue:
        """Put the first gate outside the loop, from one value of the register to a new one."""
        taken = [_copy(op, [source], index, point) for op, index in zip(extracts, indices)]
        gate = _gate_like(first, [op.results[0] for op in taken], point, loop)
        if inverse and is_adjoint(gate):
            gate.properties.pop("adjoint", None)
            gate.attributes.pop("adjoint", None)
        elif inverse and not pairs.is_self_inverse(gate):
            gate.properties["adjoint"] = UnitAttr()
        for op, index, qubit in zip(inserts, indices, gate.results):
            source = _copy(op, [source, qubit], index, point).results[0]
        return source

    loop.operands[slot + 3] = apply(loop.operands[slot + 3], InsertPoint.before(loop), False)
    uses = list(loop.results[slot].uses)
    after = apply(loop.results[slot], InsertPoint.after(loop), True)
    for use in uses:
        use.operation.operands[use.index] = after
    pairs.restate(last, joined)
    pairs.bypass(first)
    values.tidy()
    return True


def _is_invariant(gate: Operation, loop: Operation, values: Values) -> bool:
    """Whether the gate has only qubits, and angles that are the same in each round."""
    angles = operands_of_type(gate, "f64")
    if len(angles) + len(gate.results) != len(gate.operands):
        return False
    forms = (form for form in map(values.form, angles) if isinstance(form, Symbolic))
    return not any(loop.is_ancestor(leaf.owner) for form in forms for leaf in form.terms)


def _final_inserts(register: SSAValue, values: Values) -> dict[object, Operation]:
    """The last `quantum.insert` ops that make a register value, by their index.

    It goes back only as far as no extraction comes after an insertion.
    """
    found: dict[object, Operation] = {}
    while isinstance(op := register.owner, Operation) and name_of(op) == INSERT:
        if not register.has_one_use():
            break
        found.setdefault(index_of(op, values), op)
        register = op.operands[0]
    return found


def _copy(op: Operation, operands: list[SSAValue], index: Any, point: InsertPoint) -> Operation:
    """Insert a copy of a `quantum.extract` or `quantum.insert`, on another register and qubit."""
    from xdsl.dialects.arith import ConstantOp

    if len(operands) < len(op.operands):
        kind: Any = op.operands[1].type
        Rewriter.insert_op(constant := ConstantOp(IntegerAttr(int(index), kind)), point)
        operands.insert(1, constant.result)
    return _inserted(op, operands, point)


def _gate_like(
    gate: Operation, qubits: list[SSAValue], point: InsertPoint, loop: Operation
) -> Operation:
    """Insert a copy of a gate outside the loop, on these qubits, with its angles recomputed."""
    values, writer = Values(), AngleWriter(lambda op: Rewriter.insert_op(op, point))
    angles = [writer.value(values.angle(value, loop)) for value in operands_of_type(gate, "f64")]
    return _inserted(gate, [*angles, *qubits], point)


def _inserted(model: Operation, operands: list[SSAValue], point: InsertPoint) -> Operation:
    op = model.clone()
    op.operands = operands
    Rewriter.insert_op(op, point)
    return op
