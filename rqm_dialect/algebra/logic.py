"""Conditions on classical bits."""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")
}
CONNECTIVES = {name: getattr(operator, f"__{name}__") for name in ("and", "or", "xor")}
_OPPOSITE = {"eq": "ne", "ne": "eq", "lt": "ge", "ge": "lt", "gt": "le", "le": "gt"}
_DUAL = {"and": "or", "or": "and"}
_LONGEST_CHAIN = 256
"""A comparison of more bits is split in halves, so that its tree stays shallow enough to walk."""


class Comparison(NamedTuple):
    """Bits, least significant first, read as an unsigned integer and compared with a constant."""

    predicate: str
    bits: tuple[int, ...]
    value: int


class Connective(NamedTuple):
    name: str
    left: "Comparison | Connective"
    right: "Comparison | Connective"


Condition = Comparison | Connective | bool


class Cases(NamedTuple):
    """What a switch tests: bits, least significant first, and the values of each of its cases."""

    bits: tuple[int, ...]
    labels: tuple[tuple[int, ...], ...]

    def chosen(self, value: int) -> int:
        """The position of the case that lists the value, or else that of the default."""
        found = (place for place, case in enumerate(self.labels) if value in case)
        return next(found, len(self.labels))

    def conditions(self) -> list[Condition]:
        """When each case runs, and last when the default does."""
        tests = [any_of([compare("eq", self.bits, v) for v in case]) for case in self.labels]
        return [*tests, negate(any_of(tests))]


def any_of(conditions: Sequence[Condition]) -> Condition:
    """The `or` of the conditions, as a balanced tree."""
    if len(conditions) < 2:
        return conditions[0] if conditions else False
    half = len(conditions) // 2
    return connect("or", any_of(conditions[:half]), any_of(conditions[half:]))


def is_set(bit: int) -> Comparison:
    return Comparison("eq", (bit,), 1)


def compare(predicate: str, bits: tuple[int, ...], value: int) -> Condition:
    """A comparison in its simplest form: constant if it is decided, and `eq` on a single bit."""
    test = COMPARISONS[predicate]
    if not 0 <= value < 1 << len(bits) or not bits:
        return test(0, value)
    if len(bits) == 1:
        at_zero, at_one = test(0, value), test(1, value)
        return at_one if at_zero == at_one else Comparison("eq", bits, int(at_one))
    return Comparison(predicate, bits, value)


def negate(condition: Condition) -> Condition:
    if isinstance(condition, bool):
        return not condition
    if isinstance(condition, Comparison):
        return compare(_OPPOSITE[condition.predicate], condition.bits, condition.value)
    name, left, right = condition
    if name == "xor":
        return connect(name, negate(left), right)
    return connect(_DUAL[name], negate(left), negate(right))


def connect(name: str, left: Condition, right: Condition) -> Condition:
    """`left and right`, `left or right` or `left xor right`, with constants folded."""
    if isinstance(right, bool):
        left, right = right, left
    if isinstance(left, bool):
        if name == "xor":
            return negate(right) if left else right
        return right if left == (name == "and") else left
    assert not isinstance(right, bool)
    return Connective(name, left, right)


def bits_of(condition: Condition) -> set[int]:
    if isinstance(condition, Connective):
        return bits_of(condition.left) | bits_of(condition.right)
    return set() if isinstance(condition, bool) else set(condition.bits)


def size(condition: Condition) -> int:
    """The number of comparisons."""
    return size(condition.left) + size(condition.right) if isinstance(condition, Connective) else 1


def substitute(condition: Condition, known: Mapping[int, bool]) -> Condition:
    """The condition, with each comparison decided whose bits are all known."""
    if isinstance(condition, Connective):
        name, left, right = condition
        return connect(name, substitute(left, known), substitute(right, known))
    if isinstance(condition, bool) or not all(bit in known for bit in condition.bits):
        return condition
    value = sum(known[bit] << place for place, bit in enumerate(condition.bits))
    return COMPARISONS[condition.predicate](value, condition.value)


def bitwise(comparison: Comparison) -> Condition:
    """The same comparison from tests of single bits."""
    predicate, bits, value = comparison
    if predicate in ("ne", "ge", "gt"):
        return negate(bitwise(Comparison(_OPPOSITE[predicate], bits, value)))
    if len(bits) > _LONGEST_CHAIN:
        half = len(bits) // 2
        low = bitwise(Comparison(predicate, bits[:half], value % (1 << half)))
        high = Comparison("eq", bits[half:], value >> half)
        below = predicate != "eq" and bitwise(high._replace(predicate="lt"))
        return connect("or", below, connect("and", low, bitwise(high)))
    result: Condition = predicate != "lt"
    for place, bit in enumerate(bits):
        digit = value >> place & 1
        if predicate == "eq":
            result = connect("and", result, Comparison("eq", (bit,), digit))
        else:
            result = connect("or" if digit else "and", result, Comparison("eq", (bit,), 0))
    return result
