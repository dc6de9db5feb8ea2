"""Matches the angles of a rule's gates against the gates that were found in a circuit.

A rule's `rz(t)` may match `s`, `p(0.3)` or a quaternion. `solve` proposes values for the rule's
parameters, which may be wrong. `phase_between` then checks each pair of gates at those values.
"""

from collections.abc import Hashable, Sequence
from math import atan2, hypot, pi, tau

import numpy as np

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.euler import euler_angles, recover_angle
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.gates import GATES, Gate
from rqm_dialect.rules.proof import is_linear

_Place = tuple[int, int]
"""The position of a gate in the rule, and the position of one of that gate's angles."""


def solution(pattern: Sequence[Gate]) -> dict[Hashable, Angle]:
    """Express the rule's parameters in the angles of its gates, by Gaussian elimination.

    The result maps each parameter that those angles determine to a linear form over `_Place`s. A
    matched gate gives its angle only up to whole turns. So the equations with the smallest
    coefficients are used first, and among those the ones of the widest gates.
    """
    equations = [
        (max(map(abs, angle.terms.values())), -gate.width, (position, slot), angle)
        for position, gate in enumerate(pattern)
        for slot, angle in enumerate(gate.angles)
        if isinstance(angle, Symbolic) and is_linear(angle)
    ]
    solved: dict[Hashable, Angle] = {}

    def reduced(angle: Angle) -> Angle:
        return symbolic.Evaluator(lambda leaf: solved.get(leaf, Symbolic.of(leaf)))(angle)

    for *_, place, angle in sorted(equations, key=lambda equation: equation[:3]):
        zero = reduced(angle) - Symbolic.of(place)
        terms = zero.terms if isinstance(zero, Symbolic) else {}
        unknowns = (leaf for leaf, c in terms.items() if type(leaf) is str and abs(c) > qt.NOISE)
        if (name := next(unknowns, None)) is not None:
            solved[name] = Symbolic.of(name) - zero / terms[name]
            solved = {key: reduced(form) for key, form in solved.items()}
    return {
        name: form
        for name, form in solved.items()
        if not isinstance(form, Symbolic) or str not in map(type, form.terms)
    }


def solve(
    forms: dict[Hashable, Angle], pattern: Sequence[Gate], found: Sequence[Gate]
) -> dict[Hashable, Angle] | None:
    """Propose a value for each parameter from the gates that were found, or return None."""
    read: dict[_Place, Angle] = {}
    for position, (wanted, gate) in enumerate(zip(pattern, found)):
        if not wanted.is_constant:
            if (angles := _angles_as(wanted, gate)) is None:
                return None
            read.update(((position, slot), angle) for slot, angle in enumerate(angles))
    value = symbolic.Evaluator(read.__getitem__)
    return {name: value(form) for name, form in forms.items()}


def _angles_as(wanted: Gate, gate: Gate) -> Sequence[Angle] | None:
    """The angles of `gate` when it is written as the same kind of gate as `wanted`."""
    axis = GATES[wanted.name].axis
    if wanted.name == gate.name or (axis and axis == GATES[gate.name].axis):
        return gate.angles
    if (rotation := gates.rotation_of(Gate(gate.name, gate.angles))) is None:
        return None
    q = w, x, y, _ = rotation[0]
    if axis:
        return [recover_angle(w, q[axis])]
    first, middle, last = euler_angles(q, qt.Z, qt.Y)
    azimuth = atan2(y, x)
    return {
        "u": (middle, last, first),
        "u2": (last, first),
        "rot": (first, middle, last),
        "r": (2 * atan2(hypot(x, y), w), azimuth),
        "gpi": (azimuth,),
        "gpi2": (azimuth,),
    }.get(wanted.name)


def phase_between(gate: Gate, wanted: Gate) -> Angle | None:
    """The angle α with gate = e^(iα) wanted, or None if they differ by more than a phase.

    Both gates must be in the form of `gates.uncontrolled`, with the same number of controls.
    """
    if gate.name == wanted.name and all(
        abs(_constant(a - b)) < qt.TOLERANCE for a, b in zip(gate.angles, wanted.angles)
    ):
        return 0.0
    if not (gate.is_constant and wanted.is_constant):
        return None if gate.controls else _phase_on_one_axis(gate, wanted)
    ours, theirs = (gates.rotation_of(Gate(each.name, each.angles)) for each in (gate, wanted))
    if ours and theirs:
        ratio = qt.multiply(ours[0], qt.conjugate(theirs[0]))
        if not qt.is_identity(ratio):
            return None
        phase = qt.wrap(ours[1] - theirs[1] + (pi if ratio[0] < 0 else 0.0))
    else:
        a, b = (gates.matrix(Gate(each.name, each.angles)) for each in (gate, wanted))
        phase = qt.wrap(float(np.angle(np.vdot(b, a))))
        if not np.abs(a - np.exp(1j * phase) * b).max() < qt.TOLERANCE:
            return None
    if gate.controls:  # Under a control, a phase is no longer global.
        return 0.0 if abs(phase) < qt.TOLERANCE else None
    return phase


def _phase_on_one_axis(gate: Gate, wanted: Gate) -> Angle | None:
    """`phase_between` for two rotations about one axis, whose angles may be symbolic.

    It uses that p(θ) is e^(iθ/2) rz(θ), and that a rotation by 2π is -1.
    """
    if not GATES[gate.name].axis or GATES[gate.name].axis != GATES[wanted.name].axis:
        return None
    (ours,), (theirs,) = gate.angles, wanted.angles
    gap = _constant(ours - theirs)
    if not (symbolic.is_finite(gap) and abs(qt.wrap(gap)) < qt.TOLERANCE):
        return None
    own = (ours / 2 if gate.name == "p" else 0.0) - (theirs / 2 if wanted.name == "p" else 0.0)
    return own + pi * round(gap / tau)


def _constant(angle: Angle) -> float:
    """The value of an angle if it depends on no parameter, and else infinity."""
    if not isinstance(angle, Symbolic):
        return angle
    return angle.constant if max(map(abs, angle.terms.values())) < 1e-15 else float("inf")
