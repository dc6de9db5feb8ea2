"""The outcome of an equivalence check."""

from typing import Literal, NamedTuple

from rqm_dialect.errors import RqmError

THRESHOLD = 1e-9
"""Circuits that are further apart than this are different."""

Status = Literal["proved", "sampled", "different", "undecided"]


class RoundingError(RqmError):
    """Two circuits are equal but for rounding, of which there is more than `THRESHOLD`."""

    def __init__(self, distance: float) -> None:
        super().__init__(f"rounding errors add up, and only show a distance below {distance:.1e}")
        self.distance = distance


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
    return min(verdicts, key=lambda v: (order.index(v.status), -(v.error or 0.0)))
