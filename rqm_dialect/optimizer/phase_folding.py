"""Merges rotations about the same Pauli operator, however far apart they are.

Between CX and Z rotations alone this is folding by parity. Following the operators through every
Clifford gate also finds the rotations that Hadamards hide from each other.
"""

from collections.abc import Iterator
from typing import Any

from rqm_dialect import gates
from rqm_dialect.algebra import clifford, symbolic
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.clifford import Piece
from rqm_dialect.algebra.frame import Frame, Wire
from rqm_dialect.algebra.quaternion import Z
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.gates import GATES, QUAT, Gate
from rqm_dialect.optimizer.steps import CX, Steps, fused, port_axes, u1q
from rqm_dialect.synthesis.symbolic_runs import ROTATIONS

Member = tuple[int, int, int]
"""A rotation: its step, its place within that step, and its sign relative to its group."""


class Groups:
    """Sorts rotations into groups, any member of which can take the angles of the others."""

    def __init__(self) -> None:
        self.frame = Frame(self._forget)
        self.all: list[list[Member]] = []
        self._open: dict[int, tuple[int, list[Member]]] = {}

    def _forget(self) -> None:
        self._open = {
            label: found for label, found in self._open.items() if found[0] & self.frame.live
        }

    def join(self, step: int, place: int, *factors: tuple[Wire, int]) -> bool:
        """Add a rotation to the live group of its operator, if there is one."""
        label = 0
        for wire, axis in factors:
            label ^= wire.labels[axis]
        bit, members = self._open.get(label, (0, []))
        if bit & self.frame.live:
            members.append((step, place, -1 if bit & self.frame.negative else 1))
            return True
        self._label = label
        return False

    def add(self, step: int, place: int, *factors: tuple[Wire, int]) -> None:
        for wire, axis in factors:
            self.frame.rotate(wire, axis)
        if not self.join(step, place, *factors):
            self.all.append([(step, place, 1)])
            self._open[self._label] = self.frame.follow(*factors), self.all[-1]


def neighbours(steps: Steps) -> tuple[dict[int, tuple[int, int]], dict[int, tuple[int, int]]]:
    """For each single-qubit step, the wider step before it and after it, with its axis there."""
    before: dict[int, tuple[int, int]] = {}
    after: dict[int, tuple[int, int]] = {}
    last: dict[int, tuple[int, int]] = {}
    waiting: dict[int, list[int]] = {}
    for index, (item, wires) in enumerate(steps):
        if len(wires) == 1 and type(item) is Gate:
            before[index] = last.get(wires[0], (-1, 0))
            after[index] = (-1, 0)
            waiting.setdefault(wires[0], []).append(index)
            continue
        for wire, axis in zip(wires, port_axes(item, wires)):
            last[wire] = (index, axis)
            for earlier in waiting.pop(wire, ()):
                after[earlier] = (index, axis)
    return before, after


CCZ_TERMS = ((0,), (1,), (2,), (1, 2), (0, 2), (0, 1), (0, 1, 2))
"""CCZ is a rotation by ±π/4 about the product of Z on each of these, odd against even."""


def find_groups(steps: Steps) -> tuple[list[list[Member]], dict[int, tuple[Piece, ...]], Any]:
    """The groups of a normal form that may also have `ccz`, and the pieces of its quaternions."""
    groups, factors = Groups(), dict[int, tuple[Piece, ...]]()
    frame, wire_at = groups.frame, groups.frame.wire
    around = before, after = neighbours(steps)
    for index, (item, wires) in enumerate(steps):
        frame.reserve(7)
        if item is CX:
            frame.cx(wire_at(wires[0]), wire_at(wires[1]))
        elif type(item) is not Gate:
            for wire in wires:
                frame.block(wire_at(wire))
        elif item.name == QUAT:
            wire = wire_at(wires[0])
            factors[index] = parts = clifford.pieces(
                item.quaternion, before[index][1], after[index][1]
            )
            for place, (_, axis, _, action) in enumerate(parts):
                if action is None:
                    groups.add(index, place, (wire, axis))
                elif not (len(parts) == 1 and axis and groups.join(index, place, (wire, axis))):
                    frame.clifford(wire, action)
        elif item.name == "ccz":
            for place, term in enumerate(CCZ_TERMS):
                groups.add(index, place, *((wire_at(wires[i]), Z) for i in term))
        elif wires:
            groups.add(index, 0, (wire_at(wires[0]), GATES[item.name].axis))
    return [members for members in groups.all if len(members) > 1], factors, around


def fold_phases(steps: Steps) -> Steps:
    groups, factors, (before, after) = find_groups(steps)
    if not groups:
        return steps
    angles: dict[int, dict[int, Angle]] = {}

    def angle_of(index: int, place: int) -> Angle:
        return factors[index][place].angle if index in factors else steps[index][0].angles[0]

    def merit(member: Member) -> tuple[bool, bool, bool]:
        """The host should be a rotation whose going would have freed nothing."""
        index = member[0]
        left, right = steps[before[index][0]], steps[after[index][0]]
        wrapped = left[0] is CX is right[0] and {*left[1]} == {*right[1]}
        return not wrapped, index not in factors, len(factors.get(index, ())) > 1

    for members in groups:
        total = symbolic.total(sign * angle_of(index, place) for index, place, sign in members)
        for index, place, _ in members:
            angles.setdefault(index, {})[place] = 0.0
        index, place, sign = max(members, key=merit)
        angles[index][place] = sign * total

    def rebuilt(index: int) -> Iterator[Any]:
        item, wires = steps[index]
        parts = factors.get(index) or [Piece(qt.IDENTITY, GATES[item.name].axis, 0.0, None)]
        for place, part in enumerate(parts):
            angle = angles[index].get(place)
            if isinstance(angle, Symbolic):
                yield gates.step(ROTATIONS[part.axis], *wires, angle=angle)
            elif angle != 0.0:
                yield u1q(part.q if angle is None else qt.rotation(part.axis, angle), *wires)

    result: Steps = []
    for index, step in enumerate(steps):
        if index in angles:
            result += rebuilt(index)
        else:
            result.append(step)
    return fused(result)
