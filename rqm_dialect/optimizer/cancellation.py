"""Cancels and merges CX gates through whatever commutes with them.

A CX is the reflection G(P, Q) in the states where both P = Z⊗I and Q = I⊗X are -1; -PQ can stand
for either. It moves forward through any Clifford, which only changes P and Q, and through any
rotation that commutes with both. Where it meets a CX with the same P, the two are G(P, QQ'): that
is local if Q = Q', and one CX if QQ' acts on one qubit.
"""

from math import pi
from typing import NamedTuple

from rqm_dialect import gates
from rqm_dialect.algebra import clifford
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.clifford import PAULIS, exchange
from rqm_dialect.algebra.frame import Frame
from rqm_dialect.algebra.quaternion import X, Z
from rqm_dialect.gates import GATES, QUAT, Gate
from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.steps import CX, Steps, fused, u1q

_CANDIDATES = 8
"""How many earlier gates with the same P are tried for a merge."""


class _Moving:
    """A CX on its way forward: the bits and labels of P, Q and -PQ."""

    __slots__ = ("bits", "labels", "mask", "older", "step")

    def __init__(
        self, step: int, bits: tuple[int, ...], labels: tuple[int, ...], older: int
    ) -> None:
        self.step, self.bits, self.labels, self.older = step, bits, labels, older
        self.mask = sum(bits)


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
        self.frame = Frame(self._forget)
        self.by_span: dict[tuple[int, int], _Moving] = {}
        self.by_label: dict[int, list[_Moving]] = {}
        self.wire_of: dict[int, int] = {}
        """The wire that last had a label as one of its own Paulis."""

    def _forget(self) -> None:
        live = self.frame.live
        survivors = [gate for gate in self.by_span.values() if gate.mask & live == gate.mask]
        self.by_span, self.by_label = {}, {}
        for gate in sorted(survivors, key=lambda gate: gate.step):
            gate.older &= live
            self._index(gate)
        wires = self.frame.wires
        if len(self.wire_of) > 12 * len(wires):
            self.wire_of = {label: w for w, wire in wires.items() for label in wire.labels}

    def _index(self, gate: _Moving) -> None:
        self.by_span[_span(*gate.labels[:2])] = gate
        for label in gate.labels:
            self.by_label.setdefault(label, []).append(gate)

    def run(self, steps: Steps) -> Steps:
        frame, wire_at = self.frame, self.frame.wire
        changes: dict[int, Steps] = {}
        for index, (item, wires) in enumerate(steps):
            if item is CX:
                frame.reserve(3)
                control, target = wire_at(wires[0]), wire_at(wires[1])
                meeting = self._meet(*wires)
                if meeting is not None:
                    changes[meeting.earlier.step], changes[index] = [], self._combine(meeting)
                frame.cx(control, target)
                for wire in wires:
                    for label in wire_at(wire).labels:
                        self.wire_of[label] = wire
                if meeting is None:
                    older, p, q = frame.live, (control, Z), (target, X)
                    bits = frame.follow(p), frame.follow(q), frame.follow(p, q)
                    frame.negative |= bits[2]
                    a, b = control.labels[Z], target.labels[X]
                    self._index(_Moving(index, bits, (a, b, a ^ b), older))
                continue
            for wire in filter(None, map(frame.wires.get, wires)):
                if type(item) is not Gate:
                    frame.block(wire)
                elif item.name != QUAT:
                    frame.rotate(wire, GATES[item.name].axis)
                else:
                    for _, axis, _, action in clifford.pieces(item.quaternion, Z, Z):
                        frame.clifford(wire, action) if action else frame.rotate(wire, axis)
        if not changes:
            return steps
        return fused(
            [part for index, step in enumerate(steps) for part in changes.get(index, (step,))]
        )

    def _meet(self, control: int, target: int) -> _Meeting | None:
        wires, live = self.frame.wires, self.frame.live
        a, b = wires[control].labels[Z], wires[target].labels[X]
        same = self.by_span.get(_span(a, b))
        if same is not None and same.mask & live == same.mask:
            return _Meeting(same, (control, Z), (target, X), None)
        for pivot, partner, p, q in (
            ((control, Z), (target, X), a, b),
            ((target, X), (control, Z), b, a),
        ):
            for earlier in self.by_label.get(p, [])[: -_CANDIDATES - 1 : -1]:
                if earlier.mask & live != earlier.mask:
                    continue
                for label in earlier.labels:
                    third = self.wire_of.get(label ^ q, -1) if label not in (p, q) else -1
                    if (
                        third not in wires
                        or third == pivot[0]
                        or label ^ q not in wires[third].labels
                    ):
                        continue
                    if self.coupling.connects(pivot[0], third):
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


def _span(a: int, b: int) -> tuple[int, int]:
    low, middle, _ = sorted((a, b, a ^ b))
    return low, middle


def cancel(steps: Steps, coupling: Coupling) -> Steps:
    return _Sweep(coupling).run(steps)
