"""Removes single-qubit gates by splitting them into parts that move into their neighbours.

A rotation about Z passes a control and one about X passes a target. A gate goes if one part of it
can join the last gate that stayed on its wire, and the rest can move on. A Pauli passes a CX on
either side, leaving another on the other wire.
"""

from collections import defaultdict
from collections.abc import Callable
from math import atan2, pi
from typing import Any

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.clifford import PAULIS
from rqm_dialect.algebra.euler import euler_angles
from rqm_dialect.algebra.quaternion import IDENTITY, TOLERANCE, Quaternion, X, Z
from rqm_dialect.gates import QUAT, Gate
from rqm_dialect.optimizer.steps import CX, Steps, fused, is_quaternion, port_axes, u1q


class _Lane:
    __slots__ = ("anchor", "axis", "carried", "latest")

    def __init__(self) -> None:
        self.carried = IDENTITY
        self.latest: Any = None
        """The last gate to be picked up. If it is all that is carried, it is put down as it is."""
        self.axis = 0
        """Of the last wider step."""
        self.anchor = -1
        """The last gate that stayed, if a rotation about `axis` can get back to it."""


def _leading_angle(q: Quaternion, first: int, last: int) -> float | None:
    """α, if q = R_last(β) R_first(α) for two different axes."""
    if abs(qt.image(q, first)[last - 1]) >= TOLERANCE:
        return None
    third = q[6 - first - last] * (1.0 if (first - last) % 3 == 1 else -1.0)
    if q[0] * q[0] + q[first] * q[first] > 0.5:
        return 2 * atan2(q[first], q[0])
    return 2 * atan2(third, q[last])


def split(steps: Steps, pass_paulis: bool = False) -> Steps:
    result: Steps = []
    lanes = defaultdict[int, _Lane](_Lane)

    def arrive(wire: int, axis: int, may_flip: bool) -> bool:
        """Bring what the wire carries to a step. Returns whether a Pauli is to pass it too."""
        lane = lanes[wire]
        q, previous, anchor = lane.carried, lane.axis, lane.anchor
        lane.axis, lane.anchor = axis, anchor if axis == previous else -1
        if q is IDENTITY or (qt.is_about(q, axis) if axis else qt.is_identity(q) and q[0] > 0):
            return False
        if anchor >= 0 and previous and previous != axis:
            whole = qt.angle_about(q, previous) if qt.is_about(q, previous) else None
            angle = _leading_angle(q, previous, axis) if axis else whole
            if angle is not None:
                back = qt.rotation(previous, angle)
                result[anchor] = u1q(qt.multiply(back, result[anchor][0].angles), wire)
                lane.carried = qt.multiply(q, qt.conjugate(back)) if axis else IDENTITY
                return False
        if may_flip and axis and abs(q[0]) < TOLERANCE / 2 and abs(q[axis]) < TOLERANCE / 2:
            return True
        lane.anchor, lane.carried = len(result), IDENTITY
        result.append(lane.latest if lane.latest and lane.latest[0].angles is q else u1q(q, wire))
        return False

    for step in steps:
        item, wires = step
        if item is CX:
            flips = arrive(wires[0], Z, pass_paulis), arrive(wires[1], X, pass_paulis)
            result.append(step)
            if flips[0] or flips[1]:
                # CX (q ⊗ 1) = (1 ⊗ X) (q ⊗ 1) CX if q takes Z to -Z, and likewise for the target.
                control, target = lanes[wires[0]], lanes[wires[1]]
                if flips[0]:
                    target.carried = qt.multiply(PAULIS[X], target.carried)
                if flips[1]:
                    control.carried = qt.multiply(control.carried, PAULIS[Z])
                result.append(gates.phase_step(sum(flips) * pi / 2))
        elif is_quaternion(item):
            lane = lanes[wires[0]]
            lane.latest, q = step, item.angles
            lane.carried = q if lane.carried is IDENTITY else qt.multiply(q, lane.carried)
        else:
            for wire, axis in zip(wires, port_axes(item, wires)):
                if arrive(wire, axis, pass_paulis and len(wires) == 1):
                    step = Gate(item.name, (-item.angles[0],)), wires
            result.append(step)
    for wire in sorted(lanes):
        arrive(wire, 0, False)
        if lanes[wire].carried is not IDENTITY:
            result.append(u1q(lanes[wire].carried, wire))
    return fused(result)


def rebalance(steps: Steps, price: Callable[[Quaternion], int]) -> Steps:
    """Moves a rotation from each gate to the next on its wire, where that lowers their price.

    It pays in a basis in which a gate is several, such as rz sx rz.
    """
    result: Steps = list(steps)
    last: dict[int, tuple[int, int]] = {}
    for index, (item, wires) in enumerate(steps):
        if not is_quaternion(item):
            for wire, axis in zip(wires, port_axes(item, wires)):
                earlier, link = last.pop(wire, (-1, 0))
                if earlier >= 0 and axis and link in (0, axis):
                    last[wire] = earlier, axis
            continue
        earlier, axis = last.get(wires[0], (-1, 0))
        last[wires[0]] = index, 0
        if not axis:
            continue
        p, q = result[earlier][0].angles, item.angles
        trailing, leading = (
            euler_angles(p, axis, axis % 3 + 1)[2],
            euler_angles(q, axis, axis % 3 + 1)[0],
        )
        best = price(p) + price(q)
        for angle in (trailing, trailing - pi / 2, trailing + pi, trailing + pi / 2, -leading):
            turn = qt.rotation(axis, angle)
            pair = qt.multiply(qt.conjugate(turn), p), qt.multiply(q, turn)
            if (total := price(pair[0]) + price(pair[1])) < best:
                best = total
                result[earlier], result[index] = (
                    (Gate(QUAT, pair[0]), wires),
                    (Gate(QUAT, pair[1]), wires),
                )
    return fused(result)
