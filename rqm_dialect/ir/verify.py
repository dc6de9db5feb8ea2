"""Verification of a module, with errors that point at the source."""

from xdsl.ir import ErasedSSAValue, Operation
from xdsl.traits import IsTerminator, NoTerminator

from rqm_dialect.errors import RqmError
from rqm_dialect.ir import linearity
from rqm_dialect.ir.interface import Interface
from rqm_dialect.ir.internals import location_of, operands_of
from rqm_dialect.ops import QubitType, RqmOp


def verify(root: Operation) -> None:
    """What `Operation.verify` checks, and the qubits of functions that have no rqm op.

    Each op is asked alone, since xDSL's own report prints the whole module and names no line.
    """
    for op in root.walk(region_first=True):
        try:
            _verify_op(op)
        except linearity.LinearityError as error:
            raise RqmError(str(error), location_of(error.op)) from None
        except Exception as error:  # Some of xDSL's verifiers raise a bare Exception.
            cause = " ".join(str(error).split())
            raise RqmError(f"'{op.name}' op: {cause}", location_of(op)) from None


def _verify_op(op: Operation) -> None:
    if any(type(operand) is ErasedSSAValue for operand in operands_of(op)):
        raise ValueError("an operand has been erased")
    if isinstance(op, RqmOp):
        op.get_irdl_definition().verify(op)
        op.verify_alone()
    elif op.successors:
        op.verify(verify_nested_ops=False)
    else:
        op.verify_()
    if op.regions and not op.has_trait(NoTerminator):
        for block in (block for region in op.regions for block in region.blocks):
            if block.last_op is None or not block.last_op.has_trait(IsTerminator):
                raise ValueError("a block of its body does not end in a terminator")
    if linearity.is_scope(op):
        linearity.verify_scope(op, QubitType)
        Interface.of(op)
