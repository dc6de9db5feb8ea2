"""Paths at constant speed among single-qubit gates: from the identity, and from gate to gate."""

from math import copysign, cos, hypot, pi, sin

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import Phased, Quaternion, Vector


def exponential(vector: Vector) -> Quaternion:
    """The rotation about a vector by its length."""
    x, y, z = vector
    angle = hypot(x, y, z)
    scale = sin(angle / 2) / angle if angle else 0.5
    return (cos(angle / 2), x * scale, y * scale, z * scale)


def pauli_phase(vector: Vector) -> float:
    """Raychev's phase ±|v|/2, which makes half turns about the axes the Pauli matrices.

    The sign has to flip with the vector, so it jumps somewhere: on his plane, which no common axis
    lies in. In the plane itself, the first non-zero component decides.
    """
    x, y, z = vector
    return copysign(hypot(x, y, z) / 2, 11 * x + 13 * y + 17 * z or x or y or z)


def interpolate(start: Phased, end: Phased, fraction: float) -> Phased:
    """Turns about one axis by at most a half turn, while the phase moves by at most π."""
    turn, flip = qt.canonical(qt.multiply(end[0], qt.conjugate(start[0])))
    phase = qt.principal(end[1] - start[1] + flip)
    if not turn[0] and abs(phase) > pi / 2 + qt.TOLERANCE:
        # A half turn is as short either way round, so the phase decides.
        turn, phase = qt.conjugate(turn), qt.wrap(phase + pi)
    part, _ = qt.power((turn, 0.0), fraction)
    return qt.multiply(part, start[0]), start[1] + fraction * phase
