"""Single-qubit Cliffords, and any gate as rotations about the axes between them."""

from math import pi, remainder
from typing import NamedTuple

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.euler import euler_angles
from rqm_dialect.algebra.memo import remembered
from rqm_dialect.algebra.quaternion import SQRT_HALF, TOLERANCE, Quaternion, X, Y, Z

Action = tuple[int, int, int]
"""Where a Clifford takes X, Y and Z, each as a signed axis."""

AXES = (X, Y, Z)
TRIVIAL: Action = AXES
PAULIS: dict[int, Quaternion] = {
    0: qt.IDENTITY,
    X: (0.0, 1.0, 0.0, 0.0),
    Y: (0.0, 0.0, 1.0, 0.0),
    Z: (0.0, 0.0, 0.0, 1.0),
}
"""Each is -i times its Pauli matrix."""


@remembered
def action(q: Quaternion) -> Action | None:
    """What q does to the axes, if it is a Clifford."""
    x = qt.axis_image(q, X)
    z = x and qt.axis_image(q, Z)
    y = z and qt.axis_image(q, Y)
    return (x, y, z) if y else None


def exchange(a: int, b: int) -> Quaternion:
    """The half turn that swaps two axes, such as H for X and Z. For one axis, the identity."""
    if a == b:
        return qt.IDENTITY
    x, y, z = (SQRT_HALF if axis in (a, b) else 0.0 for axis in AXES)
    return (0.0, x, y, z)


def is_quarter_turns(angle: float) -> bool:
    return abs(remainder(angle, pi / 2)) < TOLERANCE


def is_generic(q: Quaternion) -> bool:
    """Whether q takes each axis well clear of every coordinate plane.

    Its `pieces` are then three rotations, none of them Clifford, and no Pauli commutes with it.
    """
    if 0.0 in q:
        return False
    return min(map(abs, qt.image(q, X) + qt.image(q, Y) + qt.image(q, Z))) > 1e-6


class Piece(NamedTuple):
    """A factor of a gate: a rotation about an axis or, with axis 0, a fixed Clifford."""

    q: Quaternion
    axis: int
    angle: float
    action: Action | None


@remembered
def pieces(q: Quaternion, entering: int, leaving: int) -> tuple[Piece, ...]:
    """Factors of q, sign included, in the order in which they apply: as few non-Clifford as can be.

    Where the choice is free, the first turns about `entering` and the last about `leaving`.
    """
    for axis in AXES:
        if qt.is_about(q, axis):
            return (Piece(q, axis, qt.angle_about(q, axis), action(q)),)
    if whole := action(q):
        return (Piece(q, 0, 0.0, whole),)
    # An entry ±1 of the rotation matrix leaves one rotation to do, and an entry 0 leaves two.
    best, first_axis, last_axis = 9, Z, Z
    for a in AXES:
        x, y, z = qt.image(q, a)
        small = (False, abs(x) < TOLERANCE, abs(y) < TOLERANCE, abs(z) < TOLERANCE)
        otherwise = 1 if small.count(True) == 2 else 3
        for b in AXES:
            count = 2 if small[b] else otherwise
            rank = 2 * count + (a != entering) * 0.5 + (b != leaving) * 0.5
            if rank < best:
                best, first_axis, last_axis = rank, a, b
    frame = exchange(first_axis, last_axis)
    across = Z if first_axis == X else X
    first, middle, last = euler_angles(qt.multiply(qt.conjugate(frame), q), first_axis, across)
    if middle in (0.0, pi):
        first, last = last if middle == 0.0 else -last, 0.0
    result: list[Piece] = []
    for axis, angle in ((first_axis, first), (across, middle), (first_axis, last)):
        if angle:
            turn = qt.rotation(axis, angle)
            result.append(
                Piece(turn, axis, angle, action(turn) if is_quarter_turns(angle) else None)
            )
    return (
        (*result, Piece(frame, 0, 0.0, action(frame)))
        if frame is not qt.IDENTITY
        else tuple(result)
    )
