"""The values of expressions, each with its type.

Python's `bool`, `int`, `float` and `complex` stand for the types of those names without a width,
which literals have. A value that depends on a measurement is `Bits`, whatever its type.
"""

from collections.abc import Sequence
from math import isfinite, tau
from typing import NamedTuple

from rqm_dialect.algebra import logic, symbolic
from rqm_dialect.algebra.logic import Comparison, Condition
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.support import limits

MACHINE_WIDTH = 64
"""The width of a plain `uint` or `angle`, and of an `int` that is stored at run time."""
DIGITAL = ("bool", "bit", "int", "uint", "angle")
"""The types whose values are patterns of bits."""


class Type(NamedTuple):
    kind: str
    width: int | None = None

    @property
    def size(self) -> int:
        if self.width is not None:
            return self.width
        return 1 if self.kind in ("bool", "bit") else MACHINE_WIDTH

    def __str__(self) -> str:
        return self.kind if self.width is None else f"{self.kind}[{self.width}]"


BOOL, INT = Type("bool"), Type("int")


class Qubits(NamedTuple):
    wires: Sequence[int]
    scalar: bool = False


class Word(NamedTuple):
    """A constant of type `bit`, `int`, `uint` or `angle`. An angle is `number`·2π/2**width."""

    number: int
    type: Type
    reinterpreted: bool = False
    """Whether these are bits that were just cast to `int[n]`. See `operators.either_reading`."""


class Bits(NamedTuple):
    """A value that depends on measurements.

    Its digits come least significant first. Each is the index of a classical bit, or a condition.
    An `int` without a width has as many digits as it needs, and the last is its sign.
    """

    digits: Sequence[int | Condition]
    type: Type
    reinterpreted: bool = False

    @property
    def indices(self) -> tuple[int, ...] | None:
        """The indices of the classical bits, if each digit is simply one of them. Else None."""
        return indices_of(self.digits)

    @property
    def conditions(self) -> list[Condition]:
        return [d if isinstance(d, bool | tuple) else logic.is_set(d) for d in self.digits]


class Narrow(float):
    """A `float[16]` or a `float[32]`."""

    width: int = 32


class AngleInput(Symbolic):
    """An `input angle[width]`."""

    width: int = MACHINE_WIDTH


class Time(NamedTuple):
    """A duration: an amount of each unit or stretch."""

    terms: dict[str, Angle]


Value = bool | int | float | complex | Symbolic | Word | Bits | Time | Qubits | None


_FLOAT = Type("float")
_PLAIN_TYPES: dict[type, Type] = {
    bool: BOOL,
    int: INT,
    complex: Type("complex"),
    Time: Type("duration"),
    Qubits: Type("qubit"),
    type(None): Type("void"),
}


def register(digits: Sequence[int | Condition]) -> Bits:
    return Bits(digits, Type("bit", len(digits)))


def indices_of(digits: Sequence[int | Condition]) -> tuple[int, ...] | None:
    found: list[int] = []
    for digit in digits:
        if type(digit) is int:
            found.append(digit)
        elif isinstance(digit, Comparison) and digit == logic.is_set(digit.bits[0]):
            found.append(digit.bits[0])
        else:
            return None
    return tuple(found)


def type_of(value: Value) -> Type:
    if isinstance(value, Word | Bits):
        return value.type
    if isinstance(value, Narrow):
        return Type("float", value.width)
    return _PLAIN_TYPES.get(type(value), _FLOAT)


def from_number(number: int, to: Type) -> bool | int | Word:
    """A value of the given type, from the low bits of this number."""
    if to == INT:
        limits.check(number.bit_length(), limits.INTEGER_BITS, "bits in an integer")
        return number
    if to == BOOL:
        return bool(number & 1)
    offset = 1 << to.size >> 1 if to.kind == "int" else 0
    return Word((number + offset) % (1 << to.size) - offset, to)


def from_digits(digits: Sequence[int | Condition], to: Type) -> bool | int | Word | Bits:
    """A value of the given type with these digits. It is a constant if they all are."""
    if not all(type(digit) is bool for digit in digits):
        return Bits(digits, to)
    number = int("".join("1" if digit else "0" for digit in reversed(digits)) or "0", 2)
    return from_number(number - (1 << len(digits) if to == INT and digits[-1] else 0), to)


def from_condition(condition: Condition) -> bool | Bits:
    return condition if isinstance(condition, bool) else Bits([bounded(condition)], BOOL)


def bounded(condition: Condition) -> Condition:
    """Return the condition, after checking it against the limit on comparisons."""
    limits.check(logic.size(condition), limits.COMPARISONS, "comparisons in one condition")
    return condition


def digits_of(value: Value, size: int) -> list[Condition]:
    """The low `size` digits of a value, in two's complement."""
    if isinstance(value, Bits):
        digits = value.conditions
        fill = digits[-1] if value.type.kind == "int" else False
        return (digits + [fill] * (size - len(digits)))[:size]
    return [digit == "1" for digit in bin(number_of(value) % (1 << size) | 1 << size)[:2:-1]]


def unsupported(feature: str) -> RqmError:
    return RqmError(f"unsupported feature: {feature}")


def mismatch(wanted: str, value: Value) -> RqmError:
    """The error for a value of the wrong type."""
    if isinstance(value, Bits):
        return unsupported(f"run-time classical arithmetic (measured bits used as {wanted})")
    names: dict[type, str] = {Qubits: "a qubit", Symbolic: "a parameter", type(None): "nothing"}
    found = value if isinstance(value, int | float) else f"a value of type {type_of(value)}"
    return RqmError(f"expected {wanted}, but found {names.get(type(value), found)}")


def as_integer(value: Value) -> int:
    if type(value) is int:
        return value
    if isinstance(value, Word) and value.type.kind != "angle":
        return value.number
    if not isinstance(value, int):
        raise mismatch("an integer", value)
    return int(value)


def number_of(value: Value) -> int:
    """The value of an integer, or the bit pattern of an angle."""
    return value.number if isinstance(value, Word) else as_integer(value)


def as_angle(value: Value) -> Angle:
    """The value as a real number, or as a real function of the parameters."""
    if type(value) is float and isfinite(value):
        return value
    if isinstance(value, Word):
        if value.type.kind == "angle":
            numerator, denominator = tau.as_integer_ratio()
            return numerator * value.number / (denominator << value.type.size)
        value = value.number
    if isinstance(value, int):
        limits.check(value.bit_length(), 1023, "bits in an integer that is used as a float")
        return float(value)
    if not isinstance(value, float | Symbolic):
        raise mismatch("a number", value)
    if not symbolic.is_finite(value):
        raise RqmError("this number is not finite")
    return float(value) if isinstance(value, float) else Symbolic(value.terms, value.constant)


def as_qubits(value: Value) -> Qubits:
    if not isinstance(value, Qubits):
        raise RqmError("expected a qubit or a quantum register")
    return value
