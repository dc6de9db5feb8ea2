"""Merges rotations about the same Pauli operator, however far apart they are.

Between CX and Z rotations alone this is folding by parity. Following the operators through every
Clifford gate also finds the rotations that Hadamards hide from each other.
"""

from collections.abc import Iterator

from rqm_dialect import gates
from rqm_dialect.algebra import clifford, symbolic
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.clifford import Piece
from rqm_dialect.algebra.frame import Frame, Wire
from rqm_dialect.algebra.quaternion import X, Z
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.gates import GATES, QUAT, Gate, Step
from rqm_dialect.ir.writer import Entry
from rqm_dialect.optimizer.steps import CX, Steps, port_axes, spliced, u1q
from rqm_dialect.synthesis.symbolic_runs import ROTATIONS

Member = tuple[int, int, int]
"""A rotation: its step, its place within that step, and its sign relative to its group."""


class _Groups:
    """Sorts rotations into groups, any member of which can take the angles of the others."""

    def __init__(self) -> None:
        self.frame = Frame()
        self.shared: list[list[Member]] = []
        """The groups of more than one."""
        self._open: dict[int, tuple[int, list[Member]]] = {}

    def recycle(self) -> None:
        self.frame.recycle(len(CCZ_TERMS))
        live = self.frame.live
        self._open = {label: found for label, found in self._open.items() if found[0] & live}

    def join(self, step: int, place: int, label: int) -> bool:
        """Add a rotation to the live group of its operator, if there is one."""
        found = self._open.get(label)
        if found is None or not found[0] & self.frame.live:
            return False
        bit, members = found
        if len(members) == 1:
            self.shared.append(members)
        members.append((step, place, -1 if bit & self.frame.negative else 1))
        return True

    def add(self, step: int, place: int, *factors: tuple[Wire, int]) -> None:
        label = 0
        for wire, axis in factors:
            self.frame.rotate(wire, axis)
            label ^= wire.labels[axis]
        if not self.join(step, place, label):
            self._open[label] = self.frame.follow(*factors), [(step, place, 1)]


def _axis_on(step: Entry | None, wire: int) -> int:
    return port_axes(*step)[step[1].index(wire)] if step else 0


class Neighbours:
    """For each single-qubit gate, the wider step before it and after it, if there is one."""

    def __init__(self, steps: Steps) -> None:
        self.steps = steps
        self.before, self.after = self._preceding(steps), self._preceding(steps[::-1])[::-1]

    @staticmethod
    def _preceding(steps: Steps) -> Steps:
        result: Steps = [None] * len(steps)
        last: dict[int, object] = {}
        for index, step in enumerate(steps):
            item, wires = step
            if len(wires) == 1 and type(item) is Gate:
                result[index] = last.get(wires[0])
            else:
                for wire in wires:
                    last[wire] = step
        return result

    def axes(self, index: int, wire: int) -> tuple[int, int]:
        """Those about which a rotation passes the step before, and the step after."""
        return _axis_on(self.before[index], wire), _axis_on(self.after[index], wire)

    def pieces(self, index: int) -> tuple[Piece, ...]:
        gate, (wire,) = self.steps[index]
        if gate.name != QUAT:
            return (Piece(qt.IDENTITY, GATES[gate.name].axis, gate.angles[0], None),)
        return clifford.pieces(gate.quaternion, *self.axes(index, wire))

    def is_wrapped(self, index: int) -> bool:
        """Whether the gate stands between two CX on one pair of wires."""
        left, right = self.before[index], self.after[index]
        return bool(left and right and left[0] is CX is right[0] and {*left[1]} == {*right[1]})


CCZ_TERMS = ((0,), (1,), (2,), (1, 2), (0, 2), (0, 1), (0, 1, 2))
"""CCZ is a rotation by ±π/4 about the product of Z on each of these, odd against even."""


def find_groups(steps: Steps) -> tuple[list[list[Member]], Neighbours]:
    """The groups of a normal form that may also have `ccz`. A member is one of a gate's pieces."""
    groups, around = _Groups(), Neighbours(steps)
    frame, wire_at = groups.frame, groups.frame.wires
    for index, (item, wires) in enumerate(steps):
        if item is CX:
            frame.cx(wire_at[wires[0]], wire_at[wires[1]])
            continue
        if len(frame.free) < len(CCZ_TERMS):
            groups.recycle()
        if type(item) is not Gate:
            for wire in wires:
                frame.block(wire_at[wire])
        elif item.name == QUAT:
            wire, q = wire_at[wires[0]], item.quaternion
            entering, leaving = around.axes(index, wires[0])
            if clifford.is_generic(q):  # Nothing passes its middle piece, so no angle is needed.
                groups.join(index, 0, wire.labels[entering or X])
                frame.block(wire)
                groups.add(index, 2, (wire, leaving or X))
                continue
            parts = clifford.pieces(q, entering, leaving)
            for place, (_, axis, _, action) in enumerate(parts):
                if action is None:
                    groups.add(index, place, (wire, axis))
                elif not (len(parts) == 1 and axis and groups.join(index, 0, wire.labels[axis])):
                    frame.clifford(wire, action)
        elif item.name == "ccz":
            for place, term in enumerate(CCZ_TERMS):
                groups.add(index, place, *((wire_at[wires[i]], Z) for i in term))
        elif wires:
            groups.add(index, 0, (wire_at[wires[0]], GATES[item.name].axis))
    return groups.shared, around


def fold_phases(steps: Steps) -> Steps:
    groups, around = find_groups(steps)
    factors = {index: around.pieces(index) for members in groups for index, _, _ in members}
    angles: dict[int, dict[int, Angle]] = {index: {} for index in factors}

    def merit(member: Member) -> tuple[bool, bool, bool]:
        """The host should be a rotation whose going would have freed nothing."""
        index = member[0]
        return not around.is_wrapped(index), steps[index][0].name != QUAT, len(factors[index]) > 1

    for members in groups:
        total = symbolic.total(sign * factors[index][place].angle for index, place, sign in members)
        for index, place, _ in members:
            angles[index][place] = 0.0
        index, place, sign = max(members, key=merit)
        angles[index][place] = sign * total

    def rebuilt(index: int) -> Iterator[Step]:
        wire = steps[index][1][0]
        for place, part in enumerate(factors[index]):
            angle = angles[index].get(place)
            if isinstance(angle, Symbolic):
                yield gates.step(ROTATIONS[part.axis], wire, angle=angle)
            elif angle != 0.0:
                yield u1q(part.q if angle is None else qt.rotation(part.axis, angle), wire)

    return spliced(steps, {index: list(rebuilt(index)) for index in factors})
