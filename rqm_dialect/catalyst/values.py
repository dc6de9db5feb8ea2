"""Static analysis of Catalyst's classical values: angles, wire indices and constant matrices."""

import operator
from collections.abc import Callable, Hashable
from typing import Any

from xdsl.dialects.builtin import DenseIntOrFPElementsAttr, SymbolRefAttr, f64
from xdsl.dialects.func import FuncOp
from xdsl.ir import Block, BlockArgument, Operation, OpResult, SSAValue
from xdsl.rewriter import InsertPoint, Rewriter

from rqm_dialect.algebra.symbolic import Angle, Evaluator, Symbolic, is_finite
from rqm_dialect.ir.arithmetic import erase_unused
from rqm_dialect.ir.internals import name_of

ARITHMETIC = ("arith.", "math.", "stablehlo.", "chlo.", "tensor.")
_CONSTANTS = ("arith.constant", "stablehlo.constant")
_CALLS = ("catalyst.launch_kernel", "func.call")
_EXACT = ("f64", "i64", "index", "tensor<f64>", "tensor<i64>")
"""The types whose arithmetic is followed. A narrower type might round or overflow."""
_DEEPEST = 60
"""How many ops deep a value's computation is followed."""


def _product(a: Angle, b: Angle) -> Angle | None:
    if isinstance(b, Symbolic):
        return None if isinstance(a, Symbolic) else b * a
    return a * b


def constant_of(form: Angle) -> float | None:
    return None if isinstance(form, Symbolic) else form


def _same(a: Angle) -> Angle:
    return a


_LINEAR: dict[str, Callable[..., Angle | None]] = {
    **dict.fromkeys(("tensor.extract", "tensor.from_elements", "arith.index_cast"), _same),
    **dict.fromkeys(("stablehlo.negate", "arith.negf"), operator.neg),
    **dict.fromkeys(("stablehlo.add", "arith.addf", "arith.addi"), operator.add),
    **dict.fromkeys(("stablehlo.subtract", "arith.subf", "arith.subi"), operator.sub),
    **dict.fromkeys(("stablehlo.multiply", "arith.mulf", "arith.muli"), _product),
}


class Values:
    """Reads scalars as linear forms, for the ops of one block in their order.

    It also does value numbering: values that are computed in the same way count as one unknown,
    which is the first of them that was read.
    """

    def __init__(self) -> None:
        self._forms: dict[SSAValue, Angle] = {}
        self._first: dict[Hashable, SSAValue] = {}
        self._same: dict[SSAValue, SSAValue] = {}
        self._scalars: dict[SSAValue, SSAValue] = {}
        self.spare: list[SSAValue] = []
        """Values that may have lost their last use. Forms may refer to them until `tidy`."""

    def form(self, value: SSAValue, depth: int = 0) -> Angle:
        """The linear form of a scalar, or of a tensor with one element."""
        if value not in self._forms:
            op = value.op if isinstance(value, OpResult) and depth < _DEEPEST else None
            found = op and self._linear(op, str(value.type), depth + 1)
            if found is None or not is_finite(found):
                found = Symbolic.of(self.first(value))
            self._forms[value] = found
        return self._forms[value]

    def _linear(self, op: Operation, kind: str, depth: int) -> Angle | None:
        """The form of an op's result, or None if the op is not linear in its operands."""
        name = name_of(op)
        if name in _CONSTANTS:
            numbers = _numbers(op)
            return float(numbers[0]) if isinstance(numbers[0], int | float) else None
        if name == "stablehlo.convert":
            form, source = self.form(op.operands[0], depth), str(op.operands[0].type)
            to_float = kind == "tensor<f64>" and source != "tensor<i1>" and type(form) is float
            return form if source == kind or to_float else None
        if name == "tensor.extract" and op.operands[1:]:
            return None
        is_division = name in ("stablehlo.divide", "arith.divf") and "f64" in kind
        if name not in _LINEAR and not is_division:
            return None
        if name != "tensor.extract" and any(str(v.type) not in _EXACT for v in op.operands):
            return None
        forms = [self.form(operand, depth) for operand in op.operands]
        if not is_division:
            return _LINEAR[name](*forms)
        return forms[0] / forms[1] if forms[1] and not isinstance(forms[1], Symbolic) else None

    def first(self, value: SSAValue, depth: int = 0) -> SSAValue:
        """The first value seen that is computed in the same way as this one."""
        if value not in self._same:
            key: Hashable = value
            if isinstance(value, OpResult) and depth < _DEEPEST and _is_pure(op := value.op):
                operands = [self.first(operand, depth + 1) for operand in op.operands]
                stated = (*op.properties.items(), *op.attributes.items())
                key = name_of(op), value.index, value.type, *stated, *operands
            self._same[value] = self._first.setdefault(key, value)
        return self._same[value]

    def gap(self, first: SSAValue, second: SSAValue) -> float | None:
        """The difference of two scalars, if it is a constant."""
        return constant_of(self.form(first) - self.form(second))

    def angle(self, value: SSAValue, user: Operation) -> Angle:
        """The form of an f64 operand of `user`. Unknowns that are tensors are extracted."""

        def scalar(leaf: SSAValue) -> Angle:
            if leaf.type != f64 and leaf not in self._scalars:
                from xdsl.dialects.tensor import ExtractOp

                Rewriter.insert_op(extract := ExtractOp(leaf, [], f64), InsertPoint.before(user))
                self._scalars[leaf] = extract.result
            return Symbolic.of(self._scalars.get(leaf, leaf))

        return Evaluator(scalar)(self.form(value))

    def tidy(self) -> None:
        """Erase the arithmetic that is no longer used."""
        erase_unused(self.spare, Rewriter.erase_op)
        for value in self._scalars.values():
            if value.first_use is None and isinstance(value.owner, Operation):
                Rewriter.erase_op(value.owner)


def _is_pure(op: Operation) -> bool:
    name = name_of(op)
    effects = ("rng", "custom_call", "feed", "send", "recv", "empty")
    return name.startswith(ARITHMETIC) and not op.regions and not any(e in name for e in effects)


def _numbers(constant: Operation) -> list[Any]:
    attribute: Any = constant.get_attr_or_prop("value")
    if isinstance(constant.get_attr_or_prop("value"), DenseIntOrFPElementsAttr):
        return list(attribute.get_values())
    return [attribute.value.data]


def entries_of(matrix: SSAValue, depth: int = 0) -> tuple[float, ...] | None:
    """The entries of a constant matrix, in the layout of a `unitary` gate. None if it is not one.

    Catalyst passes a QNode's constant arrays to it as arguments, so an argument is traced to the
    calls of its function.
    """
    if depth > _DEEPEST:
        return None
    if isinstance(matrix, BlockArgument):
        found = {entries_of(given, depth + 1) for given in _passed_for(matrix)}
        return found.pop() if len(found) == 1 else None
    op = matrix.owner
    if isinstance(op, Block):
        return None
    if name_of(op) == "stablehlo.convert" and "complex<f64>" in str(matrix.type):
        return entries_of(op.operands[0], depth + 1)
    if name_of(op) not in _CONSTANTS:
        return None
    pairs: list[Any] = [n if isinstance(n, tuple) else (n, 0.0) for n in _numbers(op)]
    return tuple(float(part) for pair in pairs for part in pair)


def _passed_for(argument: BlockArgument) -> list[SSAValue]:
    """The value that each call passes for an argument. Empty if the function has other uses."""
    function = argument.block.parent_op()
    if not isinstance(function, FuncOp) or argument.block is not function.body.first_block:
        return []
    if "llvm.emit_c_interface" in function.attributes:  # It is called from outside.
        return []
    top = function.get_toplevel_object()
    users = [op for op in top.walk() if _refers_to(op, function.sym_name.data)]
    if all(name_of(op) in _CALLS and len(op.operands) == len(function.args) for op in users):
        return [op.operands[argument.index] for op in users]
    return []


def _refers_to(op: Operation, name: str) -> bool:
    stated = (*op.properties.values(), *op.attributes.values())
    references = (each for each in stated if isinstance(each, SymbolRefAttr))
    return any((r.root_reference, *r.nested_references)[-1].data == name for r in references)
