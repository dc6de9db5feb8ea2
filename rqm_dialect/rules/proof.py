"""Compares two short circuits by matrix, up to a global phase, and finds that phase.

Circuits with parameters are compared at seeded random values of them.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from random import Random

import numpy as np

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle, Call, Evaluator, Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Step
from rqm_dialect.support import limits

Values = Mapping[Hashable, Angle]

_SPANS = (1.0, 1.0, 4.0, 4.0, 7.0, 7.0, 13.0, 13.0, 40.0, 40.0)
"""Sample k draws its angles from -_SPANS[k] to _SPANS[k], so that several turns are covered."""


class Unequal(RqmError):
    """The two circuits differ by more than a global phase."""


def bound(steps: Iterable[Step], values: Values) -> list[Step]:
    """The steps, with these values substituted for the unknowns in their angles."""
    value = Evaluator(values.__getitem__)
    return [(gate._replace(angles=tuple(map(value, gate.angles))), wires) for gate, wires in steps]


def leaves_of(angles: Iterable[Angle]) -> list[Hashable]:
    """The unknowns in the angles, those inside functions too, in order and each once."""
    found: list[Hashable] = []
    for angle in angles:
        for leaf in angle.terms if isinstance(angle, Symbolic) else ():
            found += leaves_of(leaf.arguments) if isinstance(leaf, Call) else [leaf]
    return list(dict.fromkeys(found))


def angles_in(steps: Iterable[Step]) -> list[Angle]:
    return [angle for gate, _ in steps for angle in gate.angles]


def is_linear(angle: Angle) -> bool:
    return not isinstance(angle, Symbolic) or Call not in map(type, angle.terms)


class Identity:
    """The checked claim that `before` = e^(i·phase) `after`. Making one may raise `Unequal`."""

    def __init__(self, before: Sequence[Step], after: Sequence[Step], qubits: int) -> None:
        limits.check(qubits, limits.MATRIX_QUBITS, "qubits in circuits that are compared by matrix")
        self._before, self._after, self._qubits = before, after, qubits
        self._tolerance = qt.TOLERANCE * max(1, len(before) + len(after))
        angles = angles_in([*before, *after])
        self._leaves = leaves_of(angles)
        samples = self._samples()
        self.phase: Angle | None = None
        """The phase, as a linear form in the parameters.

        It is None if an angle is not linear. Samples then prove little, so each use of the identity
        has to call `phase_at` with its own values.
        """
        if all(map(is_linear, angles)):
            fitted = self._linear_phase()
            errors = (Evaluator(at.__getitem__)(fitted) - phase for at, phase in samples)
            if all(abs(qt.wrap(error)) < self._tolerance for error in errors):
                self.phase = fitted

    def _samples(self) -> list[tuple[Values, float]]:
        random, found = Random(0), list[tuple[Values, float]]()
        spans = _SPANS if self._leaves else _SPANS[:1]
        for span in spans * 10:
            values = {leaf: random.uniform(-span, span) for leaf in self._leaves}
            try:
                found.append((values, self.phase_at(values)))
            except Unequal:
                raise
            except RqmError:
                if not self._leaves:
                    raise
                continue  # The values are outside the domain of a function, such as sqrt.
            if len(found) == len(spans):
                break
        if not found:
            raise RqmError("its angles have no value at any of the samples")
        return found

    def phase_at(self, values: Values) -> float:
        """Compare the matrices at these values of the parameters, and return the phase."""
        sides = [bound(steps, values) for steps in (self._before, self._after)]
        if not all(map(symbolic.is_finite, angles_in(sides[0] + sides[1]))):
            raise RqmError("angles must be finite")
        before, after = (gates.product(side, self._qubits) for side in sides)
        phase = float(np.angle(np.vdot(after, before)))
        difference = before - np.exp(1j * phase) * after
        # The Frobenius norm bounds the operator norm, and costs much less.
        if np.linalg.norm(difference) > self._tolerance:
            distance = float(np.linalg.svd(difference, compute_uv=False)[0])
            if distance > self._tolerance:
                at = ", ".join(f"{k} = {v:.4g}" for k, v in values.items() if isinstance(k, str))
                raise Unequal(
                    f"the two sides are at a distance of {distance:.3g} in operator norm, "
                    f"apart from a global phase{at and f', at {at}'}"
                )
        return qt.wrap(phase)

    def _linear_phase(self) -> Angle:
        """Fit the phase as a linear function of the parameters, from its slope in each.

        The phase of a gate's determinant is linear in its angles, so this phase is too.
        """
        origin = dict.fromkeys(self._leaves, 0.0)
        constant = self.phase_at(origin)
        terms: list[Angle] = [constant]
        for leaf in self._leaves:
            slope = 0.0
            for step in (2.0**-12, 64.0):  # The short step tells how many turns the long one makes.
                phase = self.phase_at(origin | {leaf: step})
                slope += qt.wrap(phase - constant - slope * step) / step
            simple = float(Fraction(slope).limit_denominator(1024))
            terms.append(Symbolic.of(leaf) * (simple if abs(simple - slope) < 1e-13 else slope))
        return symbolic.total(terms)
