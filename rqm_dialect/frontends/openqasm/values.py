"""The values of expressions, and the operators on them.

Numbers are known at compile time, apart from symbolic angles. Bits are known only at run time.
"""

import operator
from collections.abc import Callable, Sequence
from math import isfinite, tau
from typing import Any, NamedTuple

from rqm_dialect import limits
from rqm_dialect.algebra import logic, symbolic
from rqm_dialect.algebra.logic import Comparison, Condition, Connective
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.errors import RqmError


class Qubits(NamedTuple):
    wires: Sequence[int]
    scalar: bool = False


class Bits(NamedTuple):
    """Least significant first. Each is a classical bit's index, or a condition."""

    digits: Sequence[int | Condition]
    signed: bool = False

    @property
    def indices(self) -> tuple[int, ...] | None:
        """The classical bits, if the value is nothing but them."""
        plain = tuple(digit for digit in self.digits if type(digit) is int)
        return plain if len(plain) == len(self.digits) else None

    @property
    def conditions(self) -> list[Condition]:
        return [d if isinstance(d, bool | tuple) else logic.is_set(d) for d in self.digits]


Value = bool | int | float | Symbolic | Qubits | Bits | None

PREDICATES = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_MIRRORED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le"}
_CONNECTIVES = {"&": "and", "|": "or", "^": "xor"}
_FUNCTIONS = {"*": "mul", "/": "div", "**": "pow"}
_ON_INTEGERS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1),
    "%": lambda a, b: abs(a) % abs(b) * (-1 if a < 0 else 1),
    "**": lambda a, b: a**b,
    "&": lambda a, b: a & b,
    "|": lambda a, b: a | b,
    "^": lambda a, b: a ^ b,
    "<<": lambda a, b: a << b,
    ">>": lambda a, b: a >> b,
}


def unsupported(feature: str) -> RqmError:
    return RqmError(f"unsupported feature: {feature}")


def _mismatch(wanted: str, value: Value) -> RqmError:
    if isinstance(value, Bits):
        return unsupported(f"run-time classical arithmetic (measured bits used as {wanted})")
    names: dict[type, str] = {Qubits: "a qubit", Symbolic: "a parameter", type(None): "nothing"}
    return RqmError(f"expected {wanted}, but found {names.get(type(value), value)}")


def as_integer(value: Value) -> int:
    if not isinstance(value, int):
        raise _mismatch("an integer", value)
    return int(value)


def as_angle(value: Value) -> Angle:
    if not isinstance(value, int | float | Symbolic):
        raise _mismatch("a number", value)
    if isinstance(value, int):
        limits.check(value.bit_length(), 1023, "bits in an integer that is used as a float")
        return float(value)
    if not symbolic.is_finite(value):
        raise RqmError("this number is not finite")
    return value


def as_qubits(value: Value) -> Qubits:
    if not isinstance(value, Qubits):
        raise RqmError("expected a qubit or a quantum register")
    return value


def as_condition(value: Value) -> Condition:
    if isinstance(value, Bits):
        return _compare("ne", value, 0)
    if not isinstance(value, int | float):
        raise _mismatch("a condition", value)
    return bool(value)


def from_condition(condition: Condition) -> Value:
    if isinstance(condition, Connective):
        limits.check(logic.size(condition), limits.COMPARISONS, "comparisons in one condition")
    return condition if isinstance(condition, bool) else Bits([condition])


def as_bits(value: Value, width: int) -> Bits:
    if isinstance(value, Bits):
        if len(value.digits) != width:
            raise RqmError(f"expected {width} bits, but found {len(value.digits)}")
        return value
    number = as_integer(value)
    if not -(1 << width >> 1) <= number < 1 << width:
        raise RqmError(f"the value does not fit in {width} bits")
    return Bits([bool(number >> place & 1) for place in range(width)])


def convert(value: Value, kind: str, width: int | None) -> Value:
    """The value as one of a classical type."""
    if kind == "bool":
        return from_condition(as_condition(value))
    if kind in ("float", "angle"):
        angle = as_angle(value)
        if kind == "float" or isinstance(angle, Symbolic):
            return angle
        steps = 2 ** min(width or 64, 64)
        return (
            angle % tau if steps > 2**52 else round(angle % tau / tau * steps) % steps * tau / steps
        )
    if isinstance(value, Bits):
        return Bits(value.digits[:width], kind == "int" and (width or 0) == len(value.digits) > 1)
    number = int(value) if isinstance(value, float) and isfinite(value) else as_integer(value)
    if width is None and kind != "uint":
        return number
    limits.check(width := width or 64, limits.INTEGER_BITS, "bits in an integer")
    offset = 1 << width >> 1 if kind == "int" else 0
    return (number + offset) % (1 << width) - offset


def unary(symbol: str, value: Value) -> Value:
    if symbol == "!" or (symbol == "~" and isinstance(value, bool)):
        return from_condition(logic.negate(as_condition(value)))
    if symbol == "~" and isinstance(value, Bits):
        return Bits([logic.negate(digit) for digit in value.conditions])
    if symbol == "~":
        return ~as_integer(value)
    number = value if isinstance(value, int) else as_angle(value)
    return -number if symbol == "-" else number


def binary(symbol: str, left: Value, right: Value) -> Value:
    if symbol == "++":
        if isinstance(left, Bits) and isinstance(right, Bits):
            limits.check(len(left.digits) + len(right.digits), limits.BITS, "bits")
            return Bits([*left.digits, *right.digits])
        wires = [*as_qubits(left).wires, *as_qubits(right).wires]
        if len(set(wires)) != len(wires):
            raise RqmError("a register cannot hold the same qubit twice")
        return Qubits(wires)
    if symbol in ("&&", "||"):
        name = _CONNECTIVES[symbol[0]]
        return from_condition(logic.connect(name, as_condition(left), as_condition(right)))
    if isinstance(left, Bits) or isinstance(right, Bits):
        return _on_bits(symbol, left, right)
    if symbol in PREDICATES:
        if not (isinstance(left, int | float) and isinstance(right, int | float)):
            raise unsupported("comparing parameters or qubits")
        return logic.COMPARISONS[PREDICATES[symbol]](left, right)
    if isinstance(left, int) and isinstance(right, int) and not (symbol == "**" and right < 0):
        return _on_integers(symbol, left, right)
    if symbol in _FUNCTIONS:
        return symbolic.call(_FUNCTIONS[symbol], as_angle(left), as_angle(right))
    if symbol in ("+", "-"):
        a, b = as_angle(left), as_angle(right)
        return a + b if symbol == "+" else a - b
    return _on_integers(symbol, as_integer(left), as_integer(right))


def _on_integers(symbol: str, left: int, right: int) -> int:
    if symbol in ("/", "%") and not right:
        raise RqmError("division by zero")
    if symbol in ("<<", ">>") and right < 0:
        raise RqmError("cannot shift by a negative amount")
    growth = {"<<": right, "**": (abs(left).bit_length() - 1) * right}.get(symbol, 0)
    limits.check(growth, limits.INTEGER_BITS, "bits in an integer")
    result = _ON_INTEGERS[symbol](left, right)
    limits.check(result.bit_length(), limits.INTEGER_BITS, "bits in an integer")
    return result


def _on_bits(symbol: str, left: Any, right: Any) -> Value:
    predicate = PREDICATES.get(symbol)
    if predicate is None and symbol not in _CONNECTIVES:
        raise unsupported(f"run-time classical arithmetic ('{symbol}' on measured bits)")
    if not isinstance(left, Bits):
        left, right, predicate = right, left, _MIRRORED.get(predicate or "", predicate)
    if predicate is None:
        pairs = zip(left.conditions, as_bits(right, len(left.digits)).conditions)
        digits = [logic.connect(_CONNECTIVES[symbol], a, b) for a, b in pairs]
        for digit in digits:
            from_condition(digit)
        return Bits(digits)
    if isinstance(right, Bits):
        if predicate not in ("eq", "ne"):
            raise unsupported("run-time classical arithmetic (ordering two registers)")
        left, right = binary("^", left, right), 0
    number = int(right) if isinstance(right, float) and right.is_integer() else as_integer(right)
    return from_condition(_compare(predicate, left, number))


def _compare(predicate: str, bits: Bits, number: int) -> Condition:
    width = len(bits.digits)
    if bits.signed:
        if predicate not in ("eq", "ne"):
            raise unsupported("ordering measured bits as a signed integer; cast them to uint")
        # The specification's own examples test int[2](c) == 3, so either reading of the bits goes.
        number += 1 << width if -(1 << width >> 1) <= number < 0 else 0
    if (indices := bits.indices) is not None:
        return logic.compare(predicate, indices, number)
    limits.check(width, limits.COMPARISONS, "comparisons in one condition")
    on_places = logic.compare(predicate, tuple(range(width)), number)
    digits = bits.conditions

    def replaced(condition: Condition) -> Condition:
        if isinstance(condition, Connective):
            name, left, right = condition
            return logic.connect(name, replaced(left), replaced(right))
        if isinstance(condition, bool):
            return condition
        digit = digits[condition.bits[0]]
        return digit if condition.value else logic.negate(digit)

    return replaced(logic.bitwise(on_places) if isinstance(on_places, Comparison) else on_places)
