"""An operator as Pauli rotations followed by a Clifford, kept as short as it can be.

Three exact rules shorten it. Rotations about one Pauli merge through those that commute with it.
Rotations that generate the algebra of one qubit, or of two, are multiplied out and factored again
if that gives fewer. A rotation by a multiple of π/2 joins the Clifford.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import pi

from rqm_dialect.algebra import clifford, pauli_group
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.euler import euler_angles
from rqm_dialect.algebra.pauli_group import ONE, Pauli, Tableau, anticommute, product, scaled
from rqm_dialect.algebra.quaternion import Quaternion, X, Y, Z
from rqm_dialect.algebra.stabilizer import StabilizerState
from rqm_dialect.analysis.equivalence import two_qubit_words
from rqm_dialect.errors import RqmError

Span = tuple[Pauli, ...]
"""The X and Z of one qubit or of two, in the frame of the rotations."""

_NEGLIGIBLE = 1e-11
_WORK = 3 * 10**7
"""Rotations looked at, in all."""
_LONGEST = 200
_AXIS_OF_CODE = (0, X, Z, Y)
_CLASHES = [sum((p & q).bit_count() % 2 << q for q in range(16)) for p in range(16)]


class Rotation:
    __slots__ = ("angle", "pauli", "spans", "support")

    def __init__(self, pauli: Pauli, angle: float, spans: list[Span]) -> None:
        self.pauli, sign = pauli_group.unsigned(pauli)
        self.support = pauli[0] | pauli[1]
        self.angle = sign * angle
        self.spans = spans
        """The pairs of qubits that it was next to, where a block may have been rebuilt."""


def _element(span: Span, code: int) -> Pauli:
    result = ONE
    for place, generator in enumerate(span):
        if code >> place & 1:
            result = product(result, generator)
    return scaled(result, (code & 3 == 3) + (code >> 2 == 3))


class PauliProduct:
    def __init__(self, qubits: int) -> None:
        self.tableau = Tableau(qubits)
        self.rotations: list[Rotation] = []
        self.phases: list[float] = []
        self.error = 0.0
        """The sum of everything that has been rounded away."""
        self._present = Counter[Pauli]()
        self._turns: list[tuple[Pauli, int]] = []
        self._gates: list[tuple[Quaternion | None, tuple[int, ...]]] = []
        self._work = 0

    def cx(self, control: int, target: int) -> Span:
        tableau = self.tableau
        tableau.cx(control, target)
        self._gates.append((None, (control, target)))
        return tableau.x[control], tableau.z[control], tableau.x[target], tableau.z[target]

    def gate(self, q: Quaternion, wire: int, spans: list[Span], eager: bool) -> None:
        for part, axis, angle, action in clifford.pieces(q, Z, Z):
            if action is None:
                self.rotate(Rotation(self.tableau.row(wire, axis), angle, spans), eager)
            else:
                self.tableau.clifford(wire, action)
                self._gates.append((part, (wire,)))
                self.error += _distance_to_clifford(part)

    def rotate(self, new: Rotation, eager: bool) -> None:
        """Add a rotation last. `eager` also tries the rule for two qubits."""
        rotations, blocker = self.rotations, None
        for place in range(len(rotations) - 1, -1, -1):
            self._work += 1
            other = rotations[place]
            if other.support & new.support:
                if other.pauli == new.pauli:
                    self._take([place])
                    new = Rotation(
                        new.pauli, new.angle + other.angle, other.spans[:2] + new.spans[:2]
                    )
                elif anticommute(other.pauli, new.pauli):
                    blocker = other
                    break
            if not self._present[new.pauli] and len(rotations) - place > 10 * _LONGEST:
                break
        if self._work > _WORK:
            raise RqmError("the Pauli normal form takes too long to find")
        quarters = round(new.angle / (pi / 2))
        if (excess := abs(new.angle - quarters * pi / 2)) < _NEGLIGIBLE:
            self.error += excess / 2
            if quarters & 7:
                self.tableau.turn_first(new.pauli, quarters)
                self._turns.append((new.pauli, quarters & 7))
            return
        rotations.append(new)
        self._present[new.pauli] += 1
        if blocker is not None and self._collapse_qubit((new.pauli, blocker.pauli)):
            return
        for span in dict.fromkeys(new.spans + (blocker.spans if blocker else [])) if eager else ():
            if self.collapse_pair(span, led=True):
                return

    def _take(self, places: Sequence[int]) -> None:
        """Remove rotations, given from the last to the first."""
        for place in places:
            self._present[self.rotations.pop(place).pauli] -= 1

    def _gather(self, span: Span, led: bool) -> list[tuple[int, int, float]]:
        """The rotations in a span that commute to the end: place, code and angle, last first."""
        found: list[tuple[int, int, float]] = []
        support, blocked, everything = 0, 0, (1 << 2 ** len(span)) - 2
        for x, z, _ in span:
            support |= x | z
        for place in range(len(self.rotations) - 1, -1, -1):
            self._work += 1
            rotation = self.rotations[place]
            if rotation.support & support:
                clashes = sum(anticommute(rotation.pauli, g) << i for i, g in enumerate(span))
                code = (clashes & 5) << 1 | (clashes & 10) >> 1
                element = _element(span, code) if not blocked >> code & 1 else ONE
                if element[:2] == rotation.pauli[:2]:
                    found.append((place, code, rotation.angle * pauli_group.unsigned(element)[1]))
                else:
                    blocked |= _CLASHES[clashes]
            if blocked & everything == everything or len(found) == _LONGEST or (led and not found):
                break
        return found

    def _collapse_qubit(self, span: Span) -> bool:
        members = self._gather(span, led=True)
        if len(members) < 3:
            return False
        q, flip = qt.fuse(
            [qt.rotation(_AXIS_OF_CODE[code], angle) for _, code, angle in members[::-1]]
        )
        word: list[tuple[int, float]] = []
        for part, axis, angle, _ in clifford.pieces(q, Z, Z):
            word += [(axis, angle)] if axis else zip((Z, X, Z), euler_angles(part, Z, X))
        if sum(abs(qt.wrap(4 * angle)) >= 4 * _NEGLIGIBLE for _, angle in word) >= len(members):
            return False
        found = qt.fuse([qt.rotation(axis, angle) for axis, angle in word] + [qt.conjugate(q)])[0]
        self.error += sum(c * c for c in found[1:]) ** 0.5
        self.phases.append(flip)
        self._replace(members, ((_element(span, _AXIS_OF_CODE.index(a)), t) for a, t in word), [])
        return True

    def collapse_pair(self, span: Span, led: bool = False) -> bool:
        members = self._gather(span, led)
        self._work += 200 * (len(members) > 2)
        for count in range(len(members), max(2, len(members) - 4), -1):
            if shorter := two_qubit_words.shorten(
                [member[1:] for member in members[count - 1 :: -1]]
            ):
                word, phase, error = shorter
                self.phases.append(phase)
                self.error += error
                self._replace(members[:count], ((_element(span, p), a) for p, a in word), [span])
                return True
        return False

    def _replace(
        self,
        members: Sequence[tuple[int, int, float]],
        word: Iterable[tuple[Pauli, float]],
        spans: list[Span],
    ) -> None:
        places = [place for place, _, _ in members]
        spans = [
            *dict.fromkeys(spans + [s for p in places[::-1] for s in self.rotations[p].spans])
        ][:4]
        self._take(places)
        mark = len(self._turns)
        for pauli, angle in word:
            for about, quarters in self._turns[mark:]:
                pauli = pauli_group.turned(pauli, about, quarters)
            self.rotate(Rotation(pauli, angle, spans), eager=False)

    def cycle(self) -> None:
        """Move each rotation from the start to the end, which conjugates the operator.

        That keeps its distance from the identity, and lets the two ends cancel.
        """
        for rotation in list(self.rotations):
            if self.rotations and self.rotations[0] is rotation:
                self._take([0])
                pull = self.tableau.pulled_back
                spans = [tuple(map(pull, span)) for span in rotation.spans]
                self.rotate(Rotation(pull(rotation.pauli), rotation.angle, spans), eager=True)

    def phase(self) -> float | None:
        """Of a Clifford part that is the identity up to phase."""
        state = StabilizerState(len(self.tableau.x))
        for about, quarters in reversed(self._turns):
            state.turn(about, quarters)
        for q, wires in self._gates:
            state.cx(*wires) if q is None else state.clifford(wires[0], q)
        phase = state.phase()
        return None if phase is None else qt.sum_phases([phase, *self.phases])


def _distance_to_clifford(q: Quaternion) -> float:
    return (
        sum(min(abs(abs(c) - exact) for exact in (0.0, 0.5, qt.SQRT_HALF, 1.0)) ** 2 for c in q)
        ** 0.5
    )
