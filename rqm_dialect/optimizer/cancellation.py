"""Cancels and merges CX gates through whatever commutes with them.

A CX is the reflection G(P, Q) in the states where both P = Z⊗I and Q = I⊗X are -1; -PQ can stand
for either. It moves forward through any Clifford, which only changes P and Q, and through any
rotation that commutes with both. Where it meets a CX with the same P, the two are G(P, QQ'): that
is local if Q = Q', and one CX if QQ' acts on one qubit.
"""

from math import pi
from typing import Any, NamedTuple

from rqm_dialect import gates
from rqm_dialect.algebra import clifford
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.clifford import PAULIS, exchange
from rqm_dialect.algebra.frame import Frame
from rqm_dialect.algebra.quaternion import X, Y, Z
from rqm_dialect.gates import GATES, QUAT, Gate
from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.steps import CX, Steps, spliced, u1q

_CANDIDATES = 8
"""How many earlier gates with the same P are tried for a merge."""
_Triple = tuple[int, int, int]


class _Moving:
    """A CX on its way forward: the bits and labels of P, Q and -PQ."""

    __slots__ = ("bits", "labels", "mask", "older", "step")

    def __init__(self, step: int, bits: _Triple, labels: _Triple, older: int) -> None:
        self.step, self.bits, self.labels, self.older = step, bits, labels, older
        self.mask = bits[0] | bits[1] | bits[2]


class _Meeting(NamedTuple):
    earlier: _Moving
    pivot: tuple[int, int]
    """The wire and axis of the shared P."""
    partner: tuple[int, int]
    """Those of the later gate's Q."""
    third: int | None
    """The wire on which QQ' acts."""


class _Sweep:
    def __init__(self, coupling: Coupling) -> None:
        self.coupling = coupling
        self.frame = Frame()
        self.by_label: dict[int, list[_Moving]] = {}
        self.moving: list[_Moving] = []
        self.wire_of: dict[int, int] = {}
        """The wire that last had a label as one of its own Paulis."""

    def _recycle(self) -> None:
        self.frame.recycle(3)
        live, moving = self.frame.live, self.moving
        self.moving, self.by_label = [], {}
        for gate in moving:
            if gate.mask & live == gate.mask:
                gate.older &= live
                self._index(gate)
        wires = self.frame.wires
        if len(self.wire_of) > 12 * len(wires):
            self.wire_of = {label: w for w, wire in wires.items() for label in wire.labels}

    def _index(self, gate: _Moving) -> None:
        self.moving.append(gate)
        for label in gate.labels:
            self.by_label.setdefault(label, []).append(gate)

    def run(self, steps: Steps) -> Steps:
        frame, wire_at = self.frame, self.frame.wires
        changes: dict[int, Steps] = {}
        stuck = _stuck(steps)
        for index, (item, wires) in enumerate(steps):
            if item is CX:
                if len(frame.free) < 3:
                    self._recycle()
                c, t = wires
                control, target = wire_at[c], wire_at[t]
                a, b = control.labels[Z], target.labels[X]
                meeting = self._meet(c, t, a, b)
                if meeting is not None:
                    changes[meeting.earlier.step], changes[index] = [], self._combine(meeting)
                frame.cx(control, target)
                wire_of, on_c, on_t = self.wire_of, control.labels, target.labels
                wire_of[a] = wire_of[on_c[X]] = wire_of[on_c[Y]] = c
                wire_of[b] = wire_of[on_t[Y]] = wire_of[on_t[Z]] = t
                if meeting is None and not stuck[index]:
                    older = frame.live
                    bits = frame.follow_cx(control, target)
                    self._index(_Moving(index, bits, (a, b, a ^ b), older))
            elif type(item) is not Gate:
                for wire in wires:
                    frame.block(wire_at[wire])
            elif wires and frame.is_watched(wire := wire_at[wires[0]]):
                if item.name != QUAT:
                    frame.rotate(wire, GATES[item.name].axis)
                elif clifford.is_generic(q := item.quaternion):
                    frame.block(wire)
                else:
                    for _, axis, _, action in clifford.pieces(q, Z, Z):
                        frame.clifford(wire, action) if action else frame.rotate(wire, axis)
        return spliced(steps, changes)

    def _meet(self, control: int, target: int, a: int, b: int) -> _Meeting | None:
        """For a CX whose P and Q have the labels `a` and `b`."""
        with_a, with_b = self.by_label.get(a, ()), self.by_label.get(b, ())
        if not with_a and not with_b:
            return None
        wires, live = self.frame.wires, self.frame.live
        for same in reversed(with_a if len(with_a) < len(with_b) else with_b):
            if a in same.labels and b in same.labels:
                if same.mask & live == same.mask:
                    return _Meeting(same, (control, Z), (target, X), None)
                break
        for pivot, partner, p, q, sharing in (
            ((control, Z), (target, X), a, b, with_a),
            ((target, X), (control, Z), b, a, with_b),
        ):
            for earlier in sharing[: -_CANDIDATES - 1 : -1]:
                if earlier.mask & live != earlier.mask:
                    continue
                for label in earlier.labels:
                    third = self.wire_of.get(label ^ q) if label not in (p, q) else None
                    if (
                        third is not None
                        and third != pivot[0]
                        and label ^ q in wires[third].labels
                        and self.coupling.connects(pivot[0], third)
                    ):
                        return _Meeting(earlier, pivot, partner, third)
        return None

    def _combine(self, meeting: _Meeting) -> Steps:
        """What the two gates come to, where the later one stood."""
        earlier, (pivot, pivot_axis), (partner, partner_axis), third = meeting
        frame = self.frame
        shared = earlier.labels.index(frame.wires[pivot].labels[pivot_axis])
        others = [bit for place, bit in enumerate(earlier.bits) if place != shared]
        bit = next(bit for bit in others if not frame.factor(bit, frame.wires[pivot]))
        support = dict.fromkeys((partner, partner if third is None else third))
        factors = {wire: axis for wire in support if (axis := frame.factor(bit, frame.wires[wire]))}
        quarters = 2 if bit & frame.negative else 0

        # The gates in between no longer stand behind the earlier one, so their operators are stale.
        clashing = 0
        for wire, axis in factors.items():
            clashing ^= frame.wires[wire].against[axis]
        clashing |= frame.wires[pivot].against[pivot_axis]
        frame.live &= ~(clashing & ~earlier.older | earlier.mask)

        result: Steps = []
        if earlier.bits[shared] & frame.negative:  # G(-P, Q) = G(P, Q) Q
            result += [u1q(PAULIS[axis], wire) for wire, axis in factors.items()]
            result.append(gates.phase_step((quarters + len(factors)) * pi / 2))
        # Where P is -1, the two apply Q' Q: a power of i, and at most one Pauli.
        own = factors.pop(partner, 0)
        if own != partner_axis:
            factors[partner] = 6 - own - partner_axis if own else partner_axis
            quarters += 0 if not own else 1 if (own - partner_axis) % 3 == 1 else -1
        result += [
            u1q(qt.rotation(pivot_axis, quarters * pi / 2), pivot),
            gates.phase_step(quarters * pi / 4),
        ]
        for wire, axis in factors.items():
            ends = (pivot, wire) if pivot_axis == Z else (wire, pivot)
            turn = exchange(axis, X if pivot_axis == Z else Z)
            result += [u1q(turn, wire), (CX, ends), u1q(qt.conjugate(turn), wire)]
        return result


def _stuck(steps: Steps) -> bytearray:
    """Marks each CX that is stopped on one of its wires before any other CX comes there."""
    stuck = bytearray(len(steps))
    ahead: dict[int, Any] = {}  # By wire: the next step's item.
    for index in reversed(range(len(steps))):
        item, wires = steps[index]
        if item is CX:
            a, b = wires
            stuck[index] = _stops(ahead.get(a), Z) or _stops(ahead.get(b), X)
            ahead[a] = ahead[b] = CX
        else:
            for wire in wires:
                ahead[wire] = item
    return stuck


def _stops(item: object, axis: int) -> bool:
    if item is CX:
        return False
    if type(item) is not Gate:
        return True
    if item.name == QUAT:
        return not qt.axis_image(item.quaternion, axis)
    return GATES[item.name].axis != axis


def cancel(steps: Steps, coupling: Coupling) -> Steps:
    return _Sweep(coupling).run(steps)
