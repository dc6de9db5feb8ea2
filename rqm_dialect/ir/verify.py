"""Verification of a module, with errors that point at the source."""

from collections.abc import Hashable, Iterable

from xdsl.dialects.func import FuncOp
from xdsl.ir import Block, ErasedSSAValue, Operation
from xdsl.traits import IsTerminator, NoTerminator

from rqm_dialect.errors import RqmError
from rqm_dialect.ir import linearity, plain
from rqm_dialect.ir.base_ops import RqmOp
from rqm_dialect.ir.interface import Interface
from rqm_dialect.ir.internals import location_of, operands_of, ops_of, signature


class InvalidOp(RqmError):
    """A verifier's error, located at the op that it is about."""

    def __init__(self, message: str, op: Operation) -> None:
        super().__init__(message, location_of(op))
        prefix = f"'{op.name}' op: "
        self.with_op_name = prefix + message.removeprefix(prefix)

    def __reduce__(self) -> tuple[object, ...]:
        return RqmError, (self.message, self.location)


def verify(root: Operation) -> None:
    """Verify a module, and raise `InvalidOp` at the first op that is wrong.

    It checks all that `Operation.verify` does, and also the linearity of qubits in functions that
    have no rqm op. It verifies the ops one by one, because xDSL's own error prints the whole module
    and names no line.
    """
    _Verifier().visit([root])


class _Verifier:
    """Walks the ops. It caches the plain ops that it has found valid, to skip their copies."""

    def __init__(self) -> None:
        self.signatures: set[Hashable] = set()
        self.shapes: set[Hashable] = set()

    def visit(self, ops: Iterable[Operation]) -> None:
        """Check ops in order, each after the ops in its regions."""
        for op in ops:
            key = signature(op)
            if key in self.signatures:
                continue
            for region in op.regions:
                for block in region.blocks:
                    self.visit(ops_of(block))
            try:
                if key is not None and plain.is_plain_class(type(op)):
                    self.check_plain(op, key)
                else:
                    _verify_op(op)
            except linearity.LinearityError as error:
                raise InvalidOp(str(error), error.op) from None
            except Exception as error:  # Some of xDSL's verifiers raise a bare Exception.
                cause = " ".join(str(error).split())
                raise InvalidOp(f"'{op.name}' op: {cause}", op) from None

    def check_plain(self, op: Operation, key: Hashable) -> None:
        if (shape := plain.shape(op)) not in self.shapes:
            _verify_op(op)
            self.shapes.add(shape)
        elif isinstance(op, RqmOp):
            # The shape is valid, so only this op's floats are left to check.
            op.verify_alone()
        if len(self.signatures) >= plain.CACHE_SIZE:
            self.signatures.clear()
        self.signatures.add(key)


def _verify_op(op: Operation) -> None:
    if ErasedSSAValue in map(type, operands_of(op)):
        raise ValueError("an operand has been erased")
    is_function = type(op) is FuncOp and [len(region.blocks) for region in op.regions] == [1]
    if is_function and not op.operands and not op.successors:
        _without_body(op).verify_()
    elif isinstance(op, RqmOp):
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
        try:
            linearity.verify_scope(op)
        except linearity.LinearityError:
            if is_function:
                op.verify_()  # For a value from outside the function, xDSL's message is clearer.
            raise
        Interface.of(op)


def _without_body(function: Operation) -> Operation:
    """A copy that has the function's arguments and none of its ops.

    xDSL reads the ops only to see that they use no outer value, which `verify_scope` does faster.
    """
    copy = function.clone_without_regions()
    copy.regions[0].add_block(Block(arg_types=function.regions[0].block.arg_types))
    return copy
