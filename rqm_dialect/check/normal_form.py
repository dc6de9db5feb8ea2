"""Decides level 1 in linear time, at any width.

Two circuits are equal if they have the same skeleton of multi-qubit gates and other ops, and the
same 2×2 matrix on each stretch of wire between them. The matrices are multiplied as matrices, so
the check shares no arithmetic with fusion.
"""

from rqm_dialect import _check
from rqm_dialect.check.instance import Instance, shows_phase
from rqm_dialect.check.verdict import THRESHOLD, Verdict
from rqm_dialect.program.body import Body, Node

_METHOD = "single-qubit normal form"


class _Comparison:
    def __init__(self, first: Instance, second: Instance, expanded: bool) -> None:
        self.first, self.second = first, second
        self.expanded = expanded
        self.total = self.worst = 0.0
        """The sum of the distances between matching stretches, and the greatest."""
        self.nested = False
        """Whether a difference is in a body, which may never run."""

    def phase_between(self, first: Body, second: Body) -> float | None:
        """The phase by which the blocks differ, or None if their skeletons do."""
        a, b = self.first.block(first), self.second.block(second)
        if self.first.outline(a.fences) != self.second.outline(b.fences):
            return None
        circuits = a.circuit, b.circuit
        if self.expanded:
            circuits = map(self.first.meanings.expanded, circuits)
        if (stretches := _check.compare_stretches(*circuits)) is None:
            return None
        self._add(stretches.total, stretches.worst)
        for (one, _), (other, _) in zip(a.fences, b.fences):
            if one.bodies and not self._same_bodies(one, other):
                return None
        return stretches.phase

    def _add(self, total: float, worst: float) -> None:
        self.total, self.worst = self.total + total, max(self.worst, worst)

    def _same_bodies(self, first: Node, second: Node) -> bool:
        self.first.enter_any(first)
        self.second.enter_any(second)
        before = self.total
        for bodies in zip(first.bodies, second.bodies):
            if (phase := self.phase_between(*bodies)) is None:
                return False
            if shows_phase(first):
                self._add(abs(phase), abs(phase))
        self.nested |= self.total - before > THRESHOLD
        return True


def compare(first: Instance, second: Instance) -> Verdict | None:
    for expanded in (False, True):
        comparison = _Comparison(first, second, expanded)
        phase = comparison.phase_between(first.circuit.body, second.circuit.body)
        if phase is None:
            continue
        total, worst = comparison.total, comparison.worst
        if total + abs(phase) <= THRESHOLD:
            return Verdict("proved", _METHOD, total + abs(phase))
        if total <= THRESHOLD / 2:
            return Verdict("different", f"{_METHOD}: only the global phase differs", abs(phase))
        # One stretch that is further off than all others together cannot be made up for.
        if 2 * worst - total > THRESHOLD and not comparison.nested:
            return Verdict("different", _METHOD, 2 * worst - total)
        return None
    return None
