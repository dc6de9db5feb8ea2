"""The built-in functions on integers, bits and complex numbers, and `pow`, `mod` and rounding.

Real functions such as `sin` may take a parameter, and are in `algebra.symbolic`.
"""

import cmath
import math
from collections.abc import Sequence

from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.frontends.openqasm import casts, measured, operators, values
from rqm_dialect.frontends.openqasm.operators import Remark
from rqm_dialect.frontends.openqasm.values import INT, Bits, Type, Value, type_of, unsupported


def call(name: str, arguments: Sequence[Value], remark: Remark) -> Value:
    first, last = arguments[0], arguments[-1]
    if name in ("rotl", "rotr"):
        return _rotated(first, values.as_integer(last) * (1 if name == "rotl" else -1))
    if name == "popcount":
        return _popcount(first)
    if name in ("real", "imag"):
        return getattr(casts.as_complex(first), name)
    if name in ("exp", "sqrt"):
        try:
            return getattr(cmath, name)(first)
        except OverflowError:
            raise RqmError("this number is not finite") from None
    are_integers = all(type_of(each).kind in values.DIGITAL[:4] for each in arguments)
    if name in ("pow", "mod") and are_integers:
        first, last = (casts.convert(each, INT) for each in arguments)
        return operators.binary("**" if name == "pow" else "%", first, last, remark)
    if name == "pow":
        return operators.binary("**", first, last, remark)
    reals = [values.as_angle(each) for each in arguments]
    numbers = [each for each in reals if not isinstance(each, Symbolic)]
    if len(numbers) != len(reals):
        raise unsupported(f"'{name}' of a parameter")
    if name != "mod":
        return float((math.floor if name == "floor" else math.ceil)(numbers[0]))
    if not numbers[1]:
        raise RqmError("division by zero")
    return math.fmod(numbers[0], numbers[1])


def _rotated(value: Value, distance: int) -> Value:
    own = type_of(value)
    if own.kind not in values.DIGITAL[1:] or (own.width is None and own.kind != "bit"):
        raise RqmError(f"only a value of a stated width can be rotated, and this is of type {own}")
    digits, cut = values.digits_of(value, own.size), -distance % (own.size or 1)
    return values.from_digits(digits[cut:] + digits[:cut], own)


def _popcount(value: Value) -> Value:
    own = type_of(value)
    if own == INT and measured.exact(value)[-1] is not False:
        raise RqmError("the bits of a negative integer can only be counted if it has a width")
    digits = measured.exact(value) if own == INT else values.digits_of(value, own.size)
    if not isinstance(value, Bits):
        return values.from_number(digits.count(True), Type("uint"))
    counts: list[measured.Digits] = [[digit, False] for digit in digits if digit is not False]
    while len(counts) > 1:
        total = measured.add(counts[0], counts[1], values.MACHINE_WIDTH)
        counts = [*counts[2:], total]
    return values.from_digits(measured.resized(counts[0], values.MACHINE_WIDTH), Type("uint"))
