"""Integer arithmetic on values that depend on measurements, as Boolean logic on their bits.

A number is a list of digits in two's complement, least significant first, so the last is its sign.
Each digit is a condition on classical bits.
"""

from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Condition, Connective, connect, negate
from rqm_dialect.frontends.openqasm import values
from rqm_dialect.frontends.openqasm.values import Bits, Value, Word, bounded
from rqm_dialect.support import limits

Digits = list[Condition]
_MIRRORED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le"}


def exact(value: Value) -> Digits:
    """The digits of an integer or of an angle's bit pattern, as few as hold it with its sign."""
    size = len(value.digits) if isinstance(value, Bits) else values.number_of(value).bit_length()
    return _trimmed(values.digits_of(value, size + 1))


def _trimmed(digits: Digits) -> Digits:
    while len(digits) > 1 and digits[-1] == digits[-2]:
        digits.pop()
    return digits


def resized(digits: Digits, size: int) -> Digits:
    """Sign-extend or truncate to this many digits."""
    return (digits + digits[-1:] * (size - len(digits)))[:size]


def add(left: Digits, right: Digits, size: int, subtract: bool = False) -> Digits:
    """Add or subtract with a ripple-carry adder. Only the low `size` digits are computed."""
    size = min(size, max(len(left), len(right)) + 1)
    result: Digits = []
    carry: Condition = subtract
    for a, b in zip(resized(left, size), resized(right, size)):
        b = negate(b) if subtract else b
        result.append(bounded(connect("xor", connect("xor", a, b), carry)))
        carry = _majority(a, b, carry)
    return _trimmed(result)


def _majority(a: Condition, b: Condition, carry: Condition) -> Condition:
    """The carry out of a full adder.

    The carry in occurs once in the formula, so that the size of a chain of carries stays linear.
    """
    for known, first, second in ((a, b, carry), (b, a, carry), (carry, a, b)):
        if isinstance(known, bool):
            return connect("or" if known else "and", first, second)
    return connect("or", connect("and", a, b), connect("and", connect("or", a, b), carry))


def multiply(left: Digits, right: Digits, size: int) -> Digits:
    """Multiply by shifting and adding. Only the low `size` digits are computed."""
    if all(isinstance(digit, bool) for digit in left):
        left, right = right, left
    total: Digits = [False]
    for place, digit in enumerate(right[:size]):
        if digit is not False:
            row = [False] * place + [connect("and", digit, each) for each in left]
            total = add(total, row, size, subtract=place == len(right) - 1)
    return total


def compare(predicate: str, left: Value, right: Value) -> Condition:
    """The condition that compares two integers, of which at least one depends on a measurement."""
    if not isinstance(left, Bits):
        left, right, predicate = right, left, _MIRRORED.get(predicate, predicate)
    if isinstance(right, Bits):
        return _compare_digits(predicate, exact(left), exact(right))
    number = values.number_of(right)
    if isinstance(left, Bits) and left.type.kind != "int" and (indices := left.indices):
        return logic.compare(predicate, indices, number)
    *rest, sign = exact(left)
    if sign is False:
        return _compare_unsigned(predicate, rest, number)
    half = 1 << len(rest)
    if predicate in ("eq", "ne"):
        pattern = number % (2 * half) if -half <= number < half else -1
        return _compare_unsigned(predicate, [*rest, sign], pattern)
    below, above = (_compare_unsigned(predicate, rest, n) for n in (number + half, number))
    if below is True or above is True:
        return connect("or", above, sign) if below is True else connect("or", below, negate(sign))
    return connect("or", connect("and", sign, below), connect("and", negate(sign), above))


def _compare_digits(predicate: str, left: Digits, right: Digits) -> Condition:
    size = max(len(left), len(right))
    limits.check(size, limits.COMPARISONS, "comparisons in one condition")
    pairs = list(zip(resized(left, size), resized(right, size)))
    if predicate in ("eq", "ne"):
        differ = logic.any_of([connect("xor", a, b) for a, b in pairs])
        return differ if predicate == "ne" else negate(differ)
    # The carry out of left - right says that left >= right, once the signs are inverted.
    pairs[-1] = pairs[-1][1], pairs[-1][0]
    carry: Condition = predicate in ("ge", "lt")
    for a, b in pairs:
        carry = _majority(a, negate(b), carry)
    return carry if predicate in ("ge", "gt") else negate(carry)


def _compare_unsigned(predicate: str, digits: Digits, number: int) -> Condition:
    if (indices := values.indices_of(digits)) is not None:
        return logic.compare(predicate, indices, number)
    limits.check(len(digits), limits.COMPARISONS, "comparisons in one condition")

    def replaced(condition: Condition) -> Condition:
        if isinstance(condition, Connective):
            return connect(condition.name, replaced(condition.left), replaced(condition.right))
        if isinstance(condition, bool):
            return condition
        digit = digits[condition.bits[0]]
        return digit if condition.value else negate(digit)

    test = logic.compare(predicate, tuple(range(len(digits))), number)
    return replaced(logic.bitwise(test) if isinstance(test, logic.Comparison) else test)


def as_condition(value: Value) -> Condition:
    if isinstance(value, Bits):
        if len(value.digits) == 1:
            return value.conditions[0]
        return compare("ne", value, 0)
    if not isinstance(value, int | float | Word):
        raise values.mismatch("a condition", value)
    return bool(value.number if isinstance(value, Word) else value)
