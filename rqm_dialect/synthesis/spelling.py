"""A unit quaternion in the single-qubit gates of a gate set: fewest gates, then least angle."""

from collections.abc import Collection, Iterator, Sequence
from itertools import permutations
from math import atan2, dist, hypot, pi, sqrt

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.euler import euler_angles, recover_angle, tidy
from rqm_dialect.algebra.quaternion import TOLERANCE, Phased, Quaternion, X, Y, Z
from rqm_dialect.gates import GATES, Gate

Spelling = tuple[list[Gate], float]
"""Gates in the order in which they apply, and the phase that makes them equal the quaternion."""

_SLACK = 4 * TOLERANCE
"""How far a candidate may be off: each of its angles may have been rounded to a special value."""


def _exactly(gate: Gate) -> Phased:
    rotation = GATES[gate.name].rotation
    assert rotation is not None
    return rotation(*gate.angles)


def _key(q: Quaternion) -> tuple[int, ...]:
    return int(abs(q[0]) * 999.5), int(abs(q[1]) * 999.5), int(abs(q[2]) * 999.5)


def _distance(p: Quaternion, q: Quaternion) -> float:
    """Between two rotations, whatever their signs."""
    return min(dist(p, q), dist(p, (-q[0], -q[1], -q[2], -q[3])))


def with_phase(word: Sequence[Gate], q: Quaternion) -> Spelling | None:
    """The word and its missing phase, if the word is the rotation q."""
    product, phase = qt.IDENTITY, 0.0
    for gate in word:
        factor, part = _exactly(gate)
        product, phase = qt.multiply(factor, product), phase + part
    if _distance(product, q) > _SLACK:
        return None
    return list(word), qt.wrap((pi if dist(product, q) > 1 else 0.0) - phase)


def _total_angle(word: Sequence[Gate]) -> float:
    halves = (atan2(hypot(*q[1:]), abs(q[0])) for q, _ in map(_exactly, word))
    return round(2 * sum(halves), 9)


class Speller:
    def __init__(self, names: Collection[str]) -> None:
        self.names = frozenset(names)
        rows = [row for name, row in GATES.items() if name == row.name and name in self.names]
        self.fixed = [
            Gate(r.name) for r in rows if r.rotation and not r.parameters and r.name != "id"
        ]
        self.takes_one_gate = not self.names.isdisjoint(("u", "rot"))
        """Whether every rotation is a single gate."""
        self.axes = {row.axis: row.name for row in reversed(rows) if row.axis}
        self._by_key: dict[tuple[int, ...], list[Gate]] = {}
        for gate in self.fixed:
            self._by_key.setdefault(_key(_exactly(gate)[0]), []).append(gate)
        self._quarter_turns = {
            axis: [
                g for g in self.fixed if abs(qt.image(_exactly(g)[0], axis)[axis - 1]) < TOLERANCE
            ]
            for axis in self.axes
        }

    @property
    def is_universal(self) -> bool:
        """Whether every rotation has a spelling."""
        alone = not self.names.isdisjoint(("u", "u2", "rot", "r", "gpi2"))
        return alone or len(self.axes) > 1 or any(self._quarter_turns.values())

    def spell(self, q: Quaternion) -> Spelling | None:
        if qt.is_identity(q):
            return with_phase([], q)
        if single := self._named(q):
            if single.name in ("rx", "ry", "rz"):
                return [single], pi if q[0] < 0 else 0.0
            return with_phase([single], q)
        if "u" in self.names:
            first, middle, last = euler_angles(q, Z, Y)
            return [Gate("u", (tidy(middle), tidy(last), tidy(first)))], qt.wrap(
                -(first + last) / 2
            )
        if "rot" in self.names:
            return with_phase([Gate("rot", tuple(map(tidy, euler_angles(q, Z, Y))))], q)
        words = sorted(self._words(q), key=len)
        for length in dict.fromkeys(map(len, words)):
            for word in sorted((w for w in words if len(w) == length), key=_total_angle):
                if spelling := with_phase(word, q):
                    return spelling
        return None

    def _named(self, q: Quaternion) -> Gate | None:
        """A fixed gate or a rotation about an axis."""
        w, x, y, z = q
        if abs(w * x * y) > 4 * TOLERANCE:  # Every such gate has a zero among these.
            return None
        for gate in self._by_key.get(_key(q), ()):
            if _distance(_exactly(gate)[0], q) < TOLERANCE:
                return gate
        if abs(x * y) + abs(y * z) + abs(z * x) > 4 * TOLERANCE:
            return None
        for axis, name in self.axes.items():
            if qt.is_about(q, axis):
                sign = -1.0 if q[0] < 0 else 1.0
                return Gate(name, (recover_angle(sign * q[0], sign * q[axis]),))
        return None

    def _turn(self, axis: int, angle: float) -> list[Gate]:
        angle = tidy(angle)
        if abs(angle) < TOLERANCE:
            return []
        named = self._named(qt.rotation(axis, angle))
        return [named if named and not named.angles else Gate(self.axes[axis], (angle,))]

    def _words(self, q: Quaternion) -> Iterator[list[Gate]]:
        """Candidates. Those that need q to be special are offered anyway, and fail the check."""
        turn = self._turn
        for outer, inner in permutations(sorted(self.axes, reverse=True), 2):
            first, middle, last = euler_angles(q, outer, inner)
            yield turn(outer, first) + turn(inner, middle) + turn(outer, last)
            yield turn(outer, first + pi) + turn(inner, -middle) + turn(outer, last - pi)
        if "h" in self.names:
            if early := self._named(qt.multiply(qt.HADAMARD, q)):
                yield [early, Gate("h")]
            if late := self._named(qt.multiply(q, qt.HADAMARD)):
                yield [Gate("h"), late]
        if len(self.axes) < 3:
            for axis in self.axes:
                yield from self._around_fixed(q, axis)
        if not self.names.isdisjoint(("r", "gpi", "gpi2", "u2")):
            words = self._equatorial(q)
            yield from (word for word in words if all(gate.name in self.names for gate in word))

    def _around_fixed(self, q: Quaternion, axis: int) -> Iterator[list[Gate]]:
        """Forms such as rz sx rz sx rz: a core with the right tilt, between two rotations."""
        across = axis % 3 + 1
        first, tilt, last = euler_angles(q, axis, across)
        cores = [[gate] for gate in self.fixed]
        for gate in self._quarter_turns[axis]:
            before, _, after = euler_angles(_exactly(gate)[0], axis, across)
            for angle in (pi - tilt, pi + tilt):
                cores.append([gate, *self._turn(axis, angle - before - after), gate])
        for core in cores:
            product = qt.fuse([_exactly(gate)[0] for gate in core])[0]
            core_first, core_tilt, core_last = euler_angles(product, axis, across)
            if abs(core_tilt - tilt) < _SLACK:
                yield (
                    self._turn(axis, first - core_first) + core + self._turn(axis, last - core_last)
                )

    def _equatorial(self, q: Quaternion) -> Iterator[list[Gate]]:
        """Forms with gates whose axis is anywhere in the XY plane."""

        def gate(name: str, *angles: float) -> Gate:
            return Gate(name, tuple(map(tidy, angles)))

        first, tilt, last = euler_angles(q, Z, X)
        twist, heading = first + last, atan2(q[2], q[1])
        rest = self._turn(Z, twist) if Z in self.axes else []
        yield [gate("r", 2 * atan2(hypot(q[1], q[2]), q[0]), heading)]
        yield [gate("gpi", heading)]
        for name, *angles in (("r", tilt, -first), ("gpi2", -first)):
            yield [gate(name, *angles), *rest]
        yield [gate("gpi", 0.0), gate("gpi", twist / 2)]
        yield [gate("gpi2", pi - first), gate("gpi", twist / 2 - first)]
        yield [gate("r", tilt - pi, -first), gate("r", pi, twist / 2 - first)]
        for sign in (1.0, -1.0):
            angle, early, late = _equal_pair(sign * q[0], sign * q[1], sign * q[2], sign * q[3])
            yield [gate("r", angle, early), gate("r", angle, late)]
            yield [gate("gpi2", early), gate("gpi2", late)]
        first, tilt, last = euler_angles(q, Z, Y)
        opening, centre, closing = (
            gate("gpi2", -first),
            (last - first - tilt) / 2,
            gate("gpi2", last),
        )
        yield [opening, gate("gpi", centre), closing]
        yield [opening, gate("gpi2", centre), gate("gpi2", centre), closing]
        yield [gate("u2", last, first)]
        yield [gate("u2", 0.0, first - pi / 2), gate("u2", last - pi / 2, pi - tilt)]
        if Z in self.axes:
            yield [opening, gate("gpi2", -first - tilt + pi), *self._turn(Z, first + last + tilt)]


def _equal_pair(w: float, x: float, y: float, z: float) -> tuple[float, float, float]:
    """One angle and two headings: two equal rotations in the XY plane that make this quaternion."""
    planar = x * x + y * y
    gap = (planar + z * z) / (1 + w) if w > 0 else 1 - w
    cos_squared, sin_squared = planar / (2 * gap), (gap * gap + z * z) / (2 * gap)
    spread, heading = atan2(z, cos_squared - w), atan2(y, x)
    return (
        2 * atan2(sqrt(sin_squared), sqrt(cos_squared)),
        heading + spread / 2,
        heading - spread / 2,
    )
