"""Reads Qiskit's two kinds of expression: angles over parameters, and conditions over bits."""

from typing import Any

from rqm_dialect.algebra import logic, symbolic
from rqm_dialect.algebra.logic import Condition
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.errors import RqmError, require
from rqm_dialect.frontends.sdk import Untranslatable, real
from rqm_dialect.support.sdk_names import QISKIT_PREDICATES

_core = require("qiskit.circuit")
_expr = require("qiskit.circuit.classical.expr")

_PREDICATES = {theirs.upper(): ours for ours, theirs in QISKIT_PREDICATES.items()}
_CONNECTIVES = {
    **dict.fromkeys(("LOGIC_AND", "BIT_AND"), "and"),
    **dict.fromkeys(("LOGIC_OR", "BIT_OR"), "or"),
    **dict.fromkeys(("BIT_XOR", "NOT_EQUAL", "EQUAL"), "xor"),
}
_BINARY = ("add", "sub", "mul", "div", "pow")
"""The binary operations of Qiskit's record. A leading `r`, as in `rsub`, swaps the operands."""
_SCALES = (1.0, 0.1, 10.0, -1.0)
"""Scale factors for the point at which an angle is checked. The first in its domain is used."""


def read_bits(subject: Any, bit_of: Any) -> tuple[int, ...]:
    """The indices of the classical bits that a bit, a register or an expression stands for."""
    subject = subject.var if isinstance(subject, _expr.Var) else subject
    if isinstance(subject, _expr.Index) and isinstance(subject.index, _expr.Value):
        return (read_bits(subject.target, bit_of)[int(subject.index.value)],)
    if isinstance(subject, _expr.Cast) and subject.type.kind.__name__ == "Uint":
        return read_bits(subject.operand, bit_of)[: subject.type.width]
    members = subject if isinstance(subject, _core.ClassicalRegister) else [subject]
    if not all(isinstance(bit, _core.Clbit) and bit in bit_of for bit in members):
        raise Untranslatable
    return tuple(bit_of[bit] for bit in members)


def read_condition(test: Any, bit_of: Any) -> Condition:
    if not isinstance(test, _expr.Expr):
        return logic.compare("eq", read_bits(test[0], bit_of), int(test[1]))
    if isinstance(test, _expr.Value):
        return bool(test.value)
    if isinstance(test, _expr.Cast) and test.type.kind.__name__ == "Bool":
        return read_condition(test.operand, bit_of)
    if not isinstance(test, _expr.Unary | _expr.Binary):
        return logic.compare("ne", read_bits(test, bit_of), 0)
    name = str(test.op).rpartition(".")[2]
    if test.type.kind.__name__ != "Bool":
        raise Untranslatable
    if isinstance(test, _expr.Unary):
        return logic.negate(read_condition(test.operand, bit_of))
    if test.left.type.kind.__name__ == "Bool" and name in _CONNECTIVES:
        sides = read_condition(test.left, bit_of), read_condition(test.right, bit_of)
        joined = logic.connect(_CONNECTIVES[name], *sides)
        return logic.negate(joined) if name == "EQUAL" else joined
    if name in _PREDICATES and isinstance(test.right, _expr.Value):
        return logic.compare(_PREDICATES[name], read_bits(test.left, bit_of), test.right.value)
    raise Untranslatable


def read_angle(expression: Any, symbols: dict[Any, Angle]) -> Angle:
    """Read a `ParameterExpression`, by replaying the record that Qiskit keeps for QPY.

    That record is private, so the result is checked against Qiskit's own value at one point.
    """
    ordered = sorted(expression.parameters, key=lambda parameter: parameter.name)
    for scale in _SCALES:
        point: dict[Any, Any] = {p: scale * (0.3 + 0.4 / (i + 1.7)) for i, p in enumerate(ordered)}
        try:
            found: Any = _replay(expression, point)
            expected = complex(expression.bind(point))
            if abs(found - expected) <= 1e-9 * (1 + abs(expected)):
                return _replay(expression, symbols)
        except (RqmError, ZeroDivisionError):
            continue  # The point is outside the domain of a function.
        except (AttributeError, LookupError, TypeError):
            pass
        break
    raise Untranslatable


def _replay(value: Any, leaves: dict[Any, Angle]) -> Angle:
    """Evaluate a number, a parameter or an expression, with `leaves` for the parameters."""
    if isinstance(value, _core.Parameter):
        return leaves[value]
    if not isinstance(value, _core.ParameterExpression) or not value.parameters:
        return real(value)
    # Qiskit 2.1 records a substitution as an entry, which applies to all the entries before it.
    entries: list[tuple[Any, dict[Any, Angle]]] = []
    for entry in reversed(value._qpy_replay):
        if hasattr(entry, "binds"):
            leaves = leaves | {p: _replay(bound, leaves) for p, bound in entry.binds.items()}
        else:
            entries.append((entry, leaves))
    stack: list[Angle] = []
    for entry, known in reversed(entries):
        name = getattr(entry.op, "name", str(entry.op)).rpartition(".")[2].lower()
        given = (entry.rhs, entry.lhs) if name.removeprefix("r") in _BINARY else (entry.lhs,)
        operands = [stack.pop() if each is None else _replay(each, known) for each in given]
        stack.append(_apply(name.removeprefix("r"), operands if name[0] == "r" else operands[::-1]))
    return stack.pop()


def _apply(name: str, operands: list[Angle]) -> Angle:
    if name in ("add", "sub"):
        return operands[0] + operands[1] if name == "add" else operands[0] - operands[1]
    return operands[0] if name == "conj" else symbolic.call(name, *operands)
