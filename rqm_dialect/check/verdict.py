"""The outcome of an equivalence check."""

from math import inf
from typing import Literal, NamedTuple

from rqm_dialect.errors import RqmError

THRESHOLD = 1e-9
"""Circuits that are further apart than this are different."""
ROUNDING = 2.0**-53
"""A difference between two gates that is below this may be lost in their products."""
ROUNDING_OF_A_GATE = 4 * ROUNDING
"""Bodies that are no further apart than this for each of their gates differ only by rounding."""
MOST_ROUNDING = 1e-6
"""What that may add up to in all the runs of the bodies, for a verdict of `sampled`."""
WHILE_ROUNDS = 1000
"""How often the body of a `while` loop is taken to run. No bound can be known."""

Status = Literal["proved", "sampled", "different", "undecided"]


class RoundingError(RqmError):
    """Two circuits are equal but for rounding, of which there is more than `THRESHOLD`."""

    def __init__(self, distance: float) -> None:
        super().__init__(f"rounding errors add up, and only show a distance below {distance:.1e}")
        self.distance = distance


class DefinitionError(RqmError):
    """The parts into which the optimiser takes a gate are not that gate."""

    PREFIX = "the compiler's decomposition is wrong for"

    def __init__(self, gate: str) -> None:
        super().__init__(f"{self.PREFIX} {gate}")


class Verdict(NamedTuple):
    """True only if the circuits were found equal, global phase included."""

    status: Status
    """`proved`: equal as operators. `sampled`: equal on random states or parameter values."""
    method: str
    error: float | None = None
    """The distance that the method measured or bounded."""

    def __bool__(self) -> bool:
        return self.status in ("proved", "sampled")

    def __str__(self) -> str:
        error = "" if self.error is None else f", error {self.error:.1e}"
        return f"{self.status} ({self.method}{error})"


def weakest(verdicts: list[Verdict]) -> Verdict:
    """The verdict on a whole, from those on its parts."""
    order = ("different", "undecided", "sampled", "proved")

    def rank(verdict: Verdict) -> tuple[int, float]:
        unknown = inf if verdict.status == "undecided" else 0.0
        return order.index(verdict.status), -(unknown if verdict.error is None else verdict.error)

    return min(verdicts, key=rank)


def in_series(verdicts: list[Verdict]) -> Verdict:
    """The same, for parts whose distances add up."""
    verdict = weakest(verdicts)
    return verdict._replace(error=sum(v.error or 0.0 for v in verdicts)) if verdict else verdict


def with_repeated_rounding(
    verdict: Verdict, rounding: float, allowed: float = THRESHOLD
) -> Verdict:
    """A verdict that has left out the rounding in the runs of some bodies, with that added."""
    if not rounding or verdict.error is None or verdict.status == "undecided":
        return verdict
    total = verdict.error + rounding
    if verdict and total <= allowed:
        return verdict._replace(error=total)
    if verdict and rounding <= MOST_ROUNDING:
        remark = ", up to rounding in each round"
        return Verdict("sampled", verdict.method.replace(remark, "") + remark, total)
    if not verdict and verdict.error - rounding > THRESHOLD:
        return verdict
    return Verdict("undecided", RoundingError(total).message)
