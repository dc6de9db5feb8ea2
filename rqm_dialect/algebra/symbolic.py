"""Angles that are not known at compile time, as linear forms over opaque leaves."""

import math
import operator
from collections.abc import Callable, Hashable, Iterable
from math import isfinite
from typing import Any

from rqm_dialect.algebra import quaternion
from rqm_dialect.errors import RqmError
from rqm_dialect.support import limits

FUNCTIONS: dict[str, Callable[..., float]] = {
    "mul": operator.mul,
    "div": operator.truediv,  # pyright: ignore[reportUnknownMemberType]
    "abs": math.fabs,
    **{name: getattr(math, name) for name in "pow sin cos tan asin acos atan exp log sqrt".split()},
}


class Symbolic:
    """constant + Σ coefficient · leaf. Arithmetic in which every leaf cancels gives a float."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[Any, float], constant: float = 0.0) -> None:
        self.terms = terms
        self.constant = constant

    @staticmethod
    def of(leaf: Hashable) -> "Symbolic":
        return Symbolic({leaf: 1.0})

    def __add__(self, other: "Angle") -> "Angle":
        return total((self, other))

    __radd__ = __add__

    def __sub__(self, other: "Angle") -> "Angle":
        return total((self, -other))

    def __rsub__(self, other: float) -> "Angle":
        return total((other, -self))

    def __neg__(self) -> "Angle":
        return self * -1.0

    def __mul__(self, factor: float) -> "Angle":
        if not factor:
            return 0.0
        terms = {leaf: coefficient * factor for leaf, coefficient in self.terms.items()}
        return Symbolic(terms, self.constant * factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Angle":
        terms = {leaf: coefficient / divisor for leaf, coefficient in self.terms.items()}
        return Symbolic(terms, self.constant / divisor)

    def evaluate(self, value_of: Callable[[Any], Any], pairwise: bool = True) -> Any:
        """The form in the arithmetic of whatever `value_of` makes of each leaf.

        Summing `pairwise` keeps the expression tree shallow, however many terms there are.
        Otherwise the terms are added one at a time.
        """
        parts = [
            value_of(leaf) if coefficient == 1.0 else coefficient * value_of(leaf)
            for leaf, coefficient in self.terms.items()
        ]
        while pairwise and len(parts) > 1:
            pairs = [a + b for a, b in zip(parts[::2], parts[1::2])]
            parts = pairs + parts[2 * len(pairs) :]
        result = sum(parts[1:], parts[0])
        return result + self.constant if self.constant else result


Angle = float | Symbolic


def total(angles: Iterable[Angle]) -> Angle:
    """The sum, in time linear in the number of terms."""
    terms: dict[Any, float] = {}
    constant = 0.0
    for angle in angles:
        if isinstance(angle, Symbolic):
            constant += angle.constant
            for leaf, coefficient in angle.terms.items():
                terms[leaf] = terms.get(leaf, 0.0) + coefficient
        else:
            constant += angle
    terms = {leaf: coefficient for leaf, coefficient in terms.items() if coefficient}
    return Symbolic(terms, constant) if terms else constant


def split(angle: Angle) -> tuple[float, Symbolic | None]:
    """The constant part, and the rest."""
    if isinstance(angle, Symbolic):
        return angle.constant, Symbolic(angle.terms)
    return angle, None


def sum_phases(phases: Iterable[Angle]) -> Angle:
    """The sum, with its constant part wrapped into (-π, π]."""
    parts = [split(phase) for phase in phases]
    constant = quaternion.sum_phases([constant for constant, _ in parts])
    return total([constant, *(rest for _, rest in parts if rest is not None)])


def is_finite(angle: Angle) -> bool:
    if isinstance(angle, Symbolic):
        return isfinite(angle.constant) and all(map(isfinite, angle.terms.values()))
    return isfinite(angle)


class Call:
    """A leaf that is a non-linear function of other angles."""

    __slots__ = ("arguments", "depth", "name")

    def __init__(self, name: str, arguments: tuple[Angle, ...]) -> None:
        self.name = name
        self.arguments = arguments
        leaves = [leaf for a in arguments if isinstance(a, Symbolic) for leaf in a.terms]
        self.depth: int = 1 + max(leaf.depth if isinstance(leaf, Call) else 0 for leaf in leaves)
        limits.check_nesting(self.depth)


def call(name: str, *arguments: Angle) -> Angle:
    """One of `FUNCTIONS`, applied: a number if it can be, else linear if it can be."""
    first, last = arguments[0], arguments[-1]
    try:
        if not any(isinstance(argument, Symbolic) for argument in arguments):
            return FUNCTIONS[name](*arguments)
        if name in ("mul", "div") and not isinstance(last, Symbolic):
            return FUNCTIONS[name](first, last)
    except ZeroDivisionError:
        raise RqmError("division by zero") from None
    except (ValueError, OverflowError):
        raise RqmError(f"{name}({', '.join(map(str, arguments))}) has no finite value") from None
    if name == "mul" and not isinstance(first, Symbolic):
        return FUNCTIONS[name](last, first)
    return Symbolic.of(Call(name, arguments))


class Evaluator:
    """Gives angles their value in some arithmetic, computing each leaf once."""

    def __init__(
        self, leaf: Callable[[Any], Any], function: Callable[..., Any] = call, pairwise: bool = True
    ) -> None:
        self._leaf = leaf
        self._pairwise = pairwise
        self._function = function
        self._known: dict[Hashable, Any] = {}

    def __call__(self, angle: Angle) -> Any:
        return angle.evaluate(self._value, self._pairwise) if isinstance(angle, Symbolic) else angle

    def _value(self, leaf: Hashable) -> Any:
        if leaf not in self._known:
            if isinstance(leaf, Call):
                self._known[leaf] = self._function(leaf.name, *map(self, leaf.arguments))
            else:
                self._known[leaf] = self._leaf(leaf)
        return self._known[leaf]
