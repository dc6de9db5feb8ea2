"""Keeps a wire in use after all its gates have cancelled, where a result depends on that."""

from xdsl.context import Context
from xdsl.dialects.builtin import StringAttr
from xdsl.ir import Operation
from xdsl.rewriter import InsertPoint, Rewriter

from rqm_dialect.catalyst.lowering import segment_sizes
from rqm_dialect.catalyst.target import BRAKET
from rqm_dialect.catalyst.wires import EXTRACT, INSERT
from rqm_dialect.ir.internals import name_of


def shows_idle_wires(module: Operation) -> bool:
    """Whether a result can change if a wire loses its last gate, or gains its first.

    A device that was made without `wires` has as many as the program has used. And Braket's
    simulator puts an idle wire in the wrong place among the wires of a probability.
    """
    ops = {name_of(op) for op in module.walk()}
    for device in (op for op in module.walk() if name_of(op) == "quantum.device"):
        grows = device.get_attr_or_prop("auto_qubit_management") is not None
        is_braket = device.get_attr_or_prop("device_name") == StringAttr(BRAKET)
        if (grows and "quantum.num_qubits" in ops) or (is_braket and "quantum.probs" in ops):
            return True
    return False


def mark_idle_wires(ctx: Context, module: Operation) -> None:
    """Apply an `Identity` to each qubit that goes back into its register untouched."""
    for insert in [op for op in module.walk() if name_of(op) == INSERT]:
        qubit = insert.operands[-1]
        if isinstance(qubit.owner, Operation) and name_of(qubit.owner) == EXTRACT:
            properties = {"gate_name": StringAttr("Identity"), **segment_sizes(0, 1, 0)}
            identity = ctx.get_op("quantum.custom").create(
                operands=[qubit], result_types=[qubit.type], properties=properties
            )
            Rewriter.insert_op(identity, InsertPoint.after(qubit.owner))
            for use in list(qubit.uses):
                if use.operation is not identity:
                    use.operation.operands[use.index] = identity.results[0]
