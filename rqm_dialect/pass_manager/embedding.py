"""What a pass does to a module that is someone else's, as in xDSL's own pass manager."""

from xdsl.dialects.builtin import FloatAttr, ModuleOp, f64
from xdsl.dialects.func import FuncOp

ERROR_BOUND = "rqm.error_bound"


def error_bound(module: ModuleOp) -> float:
    """How far the passes that were applied to the module have moved it, in operator norm.

    Each approximating pass adds its bound to the module's attribute `rqm.error_bound`.
    """
    bound = module.attributes.get(ERROR_BOUND)
    return float(bound.value.data) if isinstance(bound, FloatAttr) else 0.0


def set_error_bound(module: ModuleOp, bound: float) -> None:
    if bound:
        module.attributes[ERROR_BOUND] = FloatAttr(bound, f64)


def replace_contents(module: ModuleOp, new: ModuleOp) -> None:
    """Move all of `new` into the module. A function stays the same object, with a new body."""
    if new is module:
        return
    functions = {op.sym_name: op for op in module.ops if isinstance(op, FuncOp)}
    for op in [op for op in new.ops if isinstance(op, FuncOp) and op.sym_name in functions]:
        old = functions.pop(op.sym_name)
        old.detach()
        _take_body(old, op)
        old.properties, old.attributes = op.properties, op.attributes
        new.body.block.insert_op_before(old, op)
        new.body.block.erase_op(op)
    _take_body(module, new)
    module.attributes = new.attributes


def _take_body(op: FuncOp | ModuleOp, other: FuncOp | ModuleOp) -> None:
    for block in list(op.body.blocks):
        op.body.detach_block(block)
    other.body.move_blocks(op.body)
