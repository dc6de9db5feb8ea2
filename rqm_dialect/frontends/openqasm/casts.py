"""Conversions between types, as in "Casting specifics" of the specification's types.rst."""

import struct
from math import tau

from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.frontends.openqasm import values
from rqm_dialect.frontends.openqasm.measured import as_condition
from rqm_dialect.frontends.openqasm.values import INT, Bits, Type, Value, Word, unsupported
from rqm_dialect.support import limits

_FLOAT_FORMATS = {16: "e", 32: "f"}
_SOURCES = {
    "bool": "bool bit int uint float angle",
    "int": "bool bit int uint float",
    "uint": "bool bit int uint float",
    "bit": "bool bit int uint angle",
    # The table of casts lacks the last two, but the specification's examples have them.
    "float": "bool int uint float angle bit",
    "angle": "bit float angle int",
    "complex": "bool int uint float complex",
    "duration": "duration",
}
"""For each kind of type, the kinds of value that can be converted to it."""


def convert(value: Value, to: Type, explicit: bool = False) -> Value:
    """Convert a value to a classical type. `explicit` is true for a cast, and not an assignment."""
    source = values.type_of(value)
    if value is None or source.kind == "qubit":
        raise values.mismatch(f"a value of type {to}", value)
    # A plain integer is taken as radians. One with a width might mean a pattern of bits.
    doubtful = to.kind == "angle" and source.kind == "int" and source.width is not None
    if source.kind not in _SOURCES.get(to.kind, "").split() or doubtful:
        raise RqmError(f"cannot convert {source} to {to}")
    if to.kind in ("int", "uint", "angle"):
        limits.check(to.size, limits.INTEGER_BITS, "bits in an integer")
    match to.kind:
        case "bool":
            return values.from_condition(as_condition(value))
        case "bit":
            return _to_bits(value, source, to.size)
        case "angle":
            return _to_angle(value, source, to)
        case "float":
            return value if isinstance(value, Symbolic) else to_float(value, to.width)
        case "complex":
            if to.width not in (None, 64):
                raise unsupported(f"complex numbers of type float[{to.width}]")
            return as_complex(value)
        case "duration":
            return value
        case _:
            return _to_integer(value, source, to, explicit)


def zero(of: Type) -> Value:
    """What a variable holds until it is assigned to."""
    return values.Time({}) if of.kind == "duration" else convert(0, of)


def as_complex(value: Value) -> complex:
    number = value if isinstance(value, complex) else values.as_angle(value)
    if isinstance(number, Symbolic):
        raise unsupported("complex arithmetic on a parameter")
    return complex(number)


def to_float(value: Value, width: int | None) -> float:
    """The value as a float, rounded to this width."""
    number = values.as_angle(value)
    assert not isinstance(number, Symbolic)
    if width in (None, 64):
        return number
    if width not in _FLOAT_FORMATS:
        raise unsupported(f"float[{width}]; a float has 16, 32 or 64 bits")
    layout = "<" + _FLOAT_FORMATS[width]
    try:
        result = values.Narrow(struct.unpack(layout, struct.pack(layout, number))[0])
    except OverflowError:
        raise RqmError(f"this number is too large for float[{width}]") from None
    result.width = width
    return result


def _to_integer(value: Value, source: Type, to: Type, explicit: bool) -> Value:
    if source.kind == "bit" and source.size == 1 and to == Type("int", 1):
        # The specification's examples count outcomes by adding up int[1](c), so it is not -1.
        to = Type("uint", 1)
    if isinstance(value, Bits):
        size = len(value.digits) + 1 if to == INT else to.size
        result = values.from_digits(values.digits_of(value, size), to)
    elif isinstance(value, float):
        result = values.from_number(int(to_float(value, None)), to)
    else:
        result = values.from_number(values.as_integer(value), to)
    if explicit and source.kind == "bit" and to.kind == "int" and isinstance(result, Word | Bits):
        return result._replace(reinterpreted=to.width == source.size)
    return result


def _to_bits(value: Value, source: Type, size: int) -> Value:
    if isinstance(value, int) and source == INT:
        if not -(1 << size >> 1) <= value < 1 << size:
            raise RqmError(f"the value does not fit in {size} bits")
    elif isinstance(value, Word) and source == Type("uint"):
        return _to_bits(value.number, INT, size)
    elif source.size != size and source != INT:
        raise RqmError(f"expected {size} bits, but found {source.size}")
    if isinstance(value, Bits):
        return values.from_digits(values.digits_of(value, size), Type("bit", size))
    return values.from_number(values.number_of(value), Type("bit", size))


def _to_angle(value: Value, source: Type, to: Type) -> Value:
    if isinstance(value, Symbolic):
        if to.width is None or (isinstance(value, values.AngleInput) and value.width <= to.size):
            return value
        raise unsupported(f"rounding a parameter to {to}; make it a float, or an angle as wide")
    if source.kind == "bit" and source.size != to.size:
        raise RqmError(f"cannot convert {source} to {to}, which has another width")
    if source.kind in ("bit", "angle"):
        # Narrowing an angle truncates it, which is one of the two ways that are allowed.
        digits = [False] * to.size + values.digits_of(value, source.size)
        return values.from_digits(digits[-to.size :], to)
    numerator, denominator = to_float(value, None).as_integer_ratio()
    turn, scale = to_float(tau, source.width if source.kind == "float" else None).as_integer_ratio()
    steps, rest = divmod(numerator * scale << to.size, denominator * turn)
    # A tie is judged on the quotient as a float, as in the specification's example.
    fraction = rest / (denominator * turn)
    if to.size < 48 and abs(steps) < 2**48:
        return values.from_number(round(steps + fraction), to)
    return values.from_number(steps + (fraction > 0.5 or (fraction == 0.5 and steps & 1)), to)
