"""Decides level 1 in linear time, at any width.

Two circuits are equal if they have the same skeleton of multi-qubit gates and other ops, and the
same 2×2 matrix on each stretch of wire between them. The matrices are multiplied as matrices, so
the check shares no arithmetic with fusion.
"""

from typing import NamedTuple

from rqm_dialect import _check
from rqm_dialect.check.instance import Block, Instance, shows_phase
from rqm_dialect.check.verdict import THRESHOLD, Verdict

_METHOD = "single-qubit normal form"


class _Gap(NamedTuple):
    """How far apart two blocks are."""

    total: float
    """The sum of the distances between matching stretches, and between bodies in all their runs."""
    worst: float
    """The greatest distance between the blocks' own stretches."""
    phase: float


def _gap(first: Instance, second: Instance, a: Block, b: Block, expanded: bool) -> _Gap | None:
    """None if the skeletons differ."""
    if first.outline(a.fences) != second.outline(b.fences):
        return None
    sides = [first.expanded(a), second.expanded(b)] if expanded else [(a[0], 0.0), (b[0], 0.0)]
    if (stretches := _check.compare_stretches(sides[0][0], sides[1][0])) is None:
        return None
    total = stretches.total + sides[0][1] + sides[1][1]
    for (one, _), (other, _) in zip(a.fences, b.fences):
        if not one.bodies:
            continue
        first.enter_any(one)
        second.enter_any(other)
        for bodies in zip(one.bodies, other.bodies):
            inner = _gap(first, second, first.block(bodies[0]), second.block(bodies[1]), expanded)
            if inner is None:
                return None
            distance = inner.total + (abs(inner.phase) if first.phased and shows_phase(one) else 0)
            total += first.over_all_runs(one, distance, second, bodies)
    return _Gap(total, stretches.worst, stretches.phase)


def compare(first: Instance, second: Instance) -> Verdict | None:
    for expanded in (False, True):
        if (gap := _gap(first, second, first.main, second.main, expanded)) is None:
            continue
        total, worst, phase = gap.total, gap.worst, abs(gap.phase) if first.phased else 0.0
        if total + phase <= THRESHOLD:
            return Verdict("proved", _METHOD, total + phase)
        if total <= THRESHOLD / 2 and phase - total > THRESHOLD:
            return Verdict("different", f"{_METHOD}: only the global phase differs", phase)
        # One stretch that is further off than all others together cannot be made up for.
        if 2 * worst - total > THRESHOLD:
            return Verdict("different", _METHOD, 2 * worst - total)
        return None
    return None
