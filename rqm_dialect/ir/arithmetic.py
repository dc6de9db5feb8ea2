"""Converts between symbolic angles and the `arith` and `math` ops that compute them.

Those dialects are imported only when an op of theirs is made: most circuits have none.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import islice
from typing import Any, cast

from xdsl.dialects.builtin import FloatAttr, f64
from xdsl.ir import Operation, OpResult, SSAValue

from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle, Call, Symbolic
from rqm_dialect.ir.base_ops import AngledOp
from rqm_dialect.ir.internals import operands_of
from rqm_dialect.support import limits

_RENAMED = {"mul": "arith.mulf", "div": "arith.divf", "pow": "math.powf", "abs": "math.absf"}
_OP_OF_FUNCTION = {name: _RENAMED.get(name, f"math.{name}") for name in symbolic.FUNCTIONS}
_FUNCTION_OF_OP = {op: name for name, op in _OP_OF_FUNCTION.items()}
_LINEAR_OPS: dict[str, Callable[[list[Angle]], Angle]] = {
    "arith.addf": lambda x: x[0] + x[1],
    "arith.subf": lambda x: x[0] - x[1],
    "arith.negf": lambda x: -x[0],
}


def is_arithmetic(op: Operation) -> bool:
    return op.name.startswith(("arith.", "math."))


def _terms(angle: Angle) -> Iterable[Any]:
    return angle.terms if isinstance(angle, Symbolic) else ()


def leaves_in(angles: Iterable[Angle]) -> set[Any]:
    """The leaves of these angles, and of the arguments of each `Call` among them."""
    found, pending = set[Any](), list(angles)
    while pending:
        for leaf in _terms(pending.pop()):
            if isinstance(leaf, Call) and leaf not in found:
                pending += leaf.arguments
            found.add(leaf)
    return found


class AngleReader:
    """Reads an f64 value as a linear form: a constant plus multiples of unknowns.

    The unknowns are called leaves. A leaf is a value that is not the result of linear arithmetic,
    such as an argument of the function. With `functions`, a non-linear op such as `math.sin` is
    read too, and becomes a `Call` leaf that holds the forms of its operands.
    """

    def __init__(self, functions: bool = False) -> None:
        self._functions = functions
        self.known: dict[SSAValue, Angle] = {}

    def angles_of(self, op: AngledOp) -> tuple[Angle, ...]:
        operands = islice(operands_of(op), len(op.results), None)
        return tuple([self.read(next(operands)) if slot is None else slot for slot in op.slots])

    def read(self, value: SSAValue) -> Angle:
        known, pending = self.known, [value]
        while pending:
            current = pending[-1]
            op = current.op if isinstance(current, OpResult) else None
            if current in known:
                pending.pop()
            elif op is None or not (op.name in _LINEAR_OPS or op.name in _FUNCTION_OF_OP):
                constant = op and op.name == "arith.constant" and op.properties["value"]
                number = constant.value.data if isinstance(constant, FloatAttr) else None
                known[current] = Symbolic.of(current) if number is None else number
            elif missing := [operand for operand in operands_of(op) if operand not in known]:
                pending += missing
            else:
                known[current] = self._combine(op, [known[operand] for operand in operands_of(op)])
        return known[value]

    def _combine(self, op: Operation, arguments: list[Angle]) -> Angle:
        if op.name in _LINEAR_OPS:
            return _LINEAR_OPS[op.name](arguments)
        depths = (leaf.depth for a in arguments for leaf in _terms(a) if isinstance(leaf, Call))
        if max(depths, default=0) >= limits.NESTING:
            return Symbolic.of(op.results[0])
        result = symbolic.call(_FUNCTION_OF_OP[op.name], *arguments)
        if not self._functions and any(isinstance(leaf, Call) for leaf in _terms(result)):
            return Symbolic.of(op.results[0])
        return result


class AngleWriter:
    """Makes the ops that compute an angle, and hands each to `insert`. Equal angles share ops."""

    def __init__(
        self,
        insert: Callable[[Operation], object],
        leaves: Mapping[Any, SSAValue] = {},
        known: Mapping[Hashable, SSAValue] = {},
    ) -> None:
        """`leaves` has the value that stands for each leaf, unless that is the leaf itself."""
        self._insert, self._leaves = insert, leaves
        self.known = dict(known)
        """The SSA values of the angles made so far."""

    def operand(self, angle: Angle) -> float | SSAValue:
        """An angle as an op's constructor takes it: a float if constant, else an SSA value."""
        return self.value(angle) if isinstance(angle, Symbolic) else angle

    def value(self, angle: Angle) -> SSAValue:
        key = (angle.constant, *angle.terms.items()) if isinstance(angle, Symbolic) else angle
        if key not in self.known:
            if isinstance(angle, Symbolic):
                self.known[key] = angle.evaluate(lambda leaf: _Term(self, self._leaf(leaf))).value
            else:
                self.known[key] = self.make("arith.constant", value=FloatAttr(angle, f64))
        return self.known[key]

    def _leaf(self, leaf: Any) -> SSAValue:
        if isinstance(leaf, Call) and leaf not in self.known:
            operands = map(self.value, leaf.arguments)
            self.known[leaf] = self.make(_OP_OF_FUNCTION[leaf.name], *operands)
        return self.known.get(leaf) or self._leaves.get(leaf, cast("SSAValue", leaf))

    def make(self, name: str, *operands: SSAValue, value: FloatAttr | None = None) -> SSAValue:
        from xdsl.dialects import arith, math

        dialect = arith.Arith if name.startswith("arith.") else math.Math
        op_class: Any = next(op for op in dialect.operations if op.name == name)
        op: Operation = op_class(value) if value is not None else op_class(*operands)
        self._insert(op)
        return op.results[0]


class _Term:
    """Wraps an SSA value so that `+` and `*` make ops. `Symbolic.evaluate` computes with these."""

    def __init__(self, writer: AngleWriter, value: SSAValue) -> None:
        self.writer = writer
        self.value = value

    def __add__(self, other: "_Term | float") -> "_Term":
        right = other.value if isinstance(other, _Term) else self.writer.value(other)
        return _Term(self.writer, self.writer.make("arith.addf", self.value, right))

    def __rmul__(self, factor: float) -> "_Term":
        writer = self.writer
        if factor == -1.0:
            return _Term(writer, writer.make("arith.negf", self.value))
        return _Term(writer, writer.make("arith.mulf", writer.value(factor), self.value))


def erase_unused(values: Iterable[SSAValue], erase: Callable[[Operation], object]) -> None:
    """Erase the arithmetic that computes these values, if nothing uses it any more."""
    pending = list(values)
    while pending:
        value = pending.pop()
        op = value.owner
        if not isinstance(op, Operation) or op.parent is None or not is_arithmetic(op):
            continue
        if all(result.first_use is None for result in op.results):
            pending += op.operands
            erase(op)
