"""Connects Catalyst's gates directly, where a qubit passes through a register between them.

Around a gate on a wire with a dynamic index, Catalyst extracts the qubit from its register and
inserts it again. That hides from each gate the one before it.
"""

from typing import Any

from xdsl.ir import Block, Operation, SSAValue
from xdsl.rewriter import InsertPoint, Rewriter

from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.catalyst.values import ARITHMETIC, Values, constant_of
from rqm_dialect.ir.internals import name_of

EXTRACT, INSERT = "quantum.extract", "quantum.insert"
GATE_OPS = {
    "quantum.custom": "",
    "quantum.multirz": "MultiRZ",
    "quantum.paulirot": "PauliRot",
    "quantum.unitary": "QubitUnitary",
}
"""Each op that is a gate, with PennyLane's name for it, unless the op has a `gate_name`."""


def connect_wires(block: Block) -> None:
    """Remove each insertion of a qubit that is next extracted at the same index."""
    _thread_controls(block)
    values = Values()
    for op in list(block.ops):
        if name_of(op) == EXTRACT and (insert := _insertion_for(op, values)):
            op.results[0].replace_all_uses_with(insert.operands[-1])
            Rewriter.erase_op(op)
            insert.results[0].replace_all_uses_with(insert.operands[0])
            Rewriter.erase_op(insert)
    for op in [op for op in reversed(block.ops) if name_of(op) == INSERT]:
        _delay(op)


def _thread_controls(block: Block) -> None:
    """Make what follows a controlled `quantum.gphase` use its results.

    Catalyst 0.15 goes on with the control operands instead. Gates put in the op's place would then
    have no user, and be deleted as dead code.
    """
    passed = set[Operation]()
    for op in block.ops:
        passed.add(op)
        for qubit, result in _phase_controls(op):
            for use in list(qubit.uses):
                if (user := block.find_ancestor_op_in_block(use.operation)) and user not in passed:
                    use.operation.operands[use.index] = result


def unthread_controls(module: Operation) -> None:
    """Undo `_thread_controls` on the ops that remain. Catalyst aborts if their results are used."""
    for op in module.walk():
        for qubit, result in _phase_controls(op):
            result.replace_all_uses_with(qubit)


def _phase_controls(op: Operation) -> list[tuple[SSAValue, SSAValue]]:
    """Each control qubit of a `quantum.gphase`, with its result. Other ops have none."""
    if name_of(op) != "quantum.gphase":
        return []
    return list(zip((value for value in op.operands if value.type in op.result_types), op.results))


def _insertion_for(extract: Operation, values: Values) -> Operation | None:
    """The `quantum.insert` whose qubit an extraction takes out again, if that is certain.

    Qubits that are out of a register at the same time have different indices. So another insertion
    may come between the two. Another extraction may not, unless its index is known to differ.
    """
    register = extract.operands[0]
    while isinstance(insert := register.owner, Operation):
        if name_of(insert) != INSERT or insert.parent is not extract.parent:
            return None
        for user in (use.operation for use in register.uses):
            if name_of(user) not in (EXTRACT, INSERT) or user.parent is not extract.parent:
                return None
            is_beside = register is extract.operands[0]
            if name_of(user) == EXTRACT and user is not extract:
                gap = _gap(user, extract, values)
                if gap == 0 or (gap is None and not is_beside):
                    return None
        if _gap(insert, extract, values) == 0:
            return insert
        register = insert.operands[0]
    return None


def index_of(op: Operation, values: Values) -> Angle:
    """The index of an extraction or an insertion, as a linear form."""
    stated: Any = op.get_attr_or_prop("idx_attr")
    return values.form(op.operands[1]) if stated is None else float(stated.value.data)


def _gap(first: Operation, second: Operation, values: Values) -> float | None:
    """The difference of two ops' indices, if it is a constant."""
    return constant_of(index_of(first, values) - index_of(second, values))


def _delay(insert: Operation) -> None:
    """Move an insertion after the gates that follow it, so that it does not end their run."""
    last, op = None, insert.next_op
    while op is not None and insert.results[0] not in op.operands and not op.regions:
        if name_of(op) in GATE_OPS:
            last = op
        elif not name_of(op).startswith((*ARITHMETIC, EXTRACT, INSERT)):
            break
        op = op.next_op
    if last is not None:
        insert.detach()
        Rewriter.insert_op(insert, InsertPoint.after(last))
