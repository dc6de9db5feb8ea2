"""Controlled gates in smaller ones, without ancillas.

Everything reduces to a controlled Z rotation. For a few controls that is a walk over the parities
in Gray-code order. For more, the controls are split in two, and rotations by a quarter of the angle
alternate with an X under each half. That X is itself a controlled rotation by π or, for very many
controls, borrows the other half as dirty ancillas, at a cost that is linear in their number.

A controlled phase is one controlled rotation for each control, until there are so many that
`phase_on_ones` is cheaper.
"""

from math import pi

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.gates import GATES, GPHASE, QUAT, Gate, Step, Wires, step
from rqm_dialect.support import limits
from rqm_dialect.synthesis import modifiers
from rqm_dialect.synthesis.many_controls import borrowing_x, phase_on_ones

_GRAY_CODE_CONTROLS = 4
_HALF_TURN_CONTROLS = 12
_MANY_WIRES = 7


def expand_controlled(gate: Gate) -> list[Step] | None:
    """One step of expansion of a gate whose controls are all in `controls`.

    None means that the gate under the controls has to be expanded first.
    """
    name, angles, states, _ = gate
    count = len(states)
    limits.check(count, limits.CONTROLS, "controls on a gate that has to be decomposed")
    controls = tuple(range(count))
    if "0" in states:
        flips = [step("x", wire) for wire in controls if states[wire] == "0"]
        closed = gates.resolve(Gate(name, angles, "1" * count))
        return [*flips, (closed, tuple(range(gate.width))), *flips]
    if name == GPHASE:
        return _phase(angles[0], controls)
    if name == "p":
        return _phase(angles[0], (*controls, count))
    if name == "rz":
        return _rz(angles[0], controls, count)
    if name == "rx":
        return [step("h", count), *_rz(angles[0], controls, count), step("h", count)]
    if name == "ry":
        return [step("sx", count), *_rz(angles[0], controls, count), step("sxdg", count)]
    if rotation := gates.rotation_of(Gate(name, angles)):
        return _rotation(*rotation, controls, count)
    if name == "u" and count == 1:
        return _cu3(*angles)
    definition = GATES[name].definition
    return modifiers.control(definition(*angles), states) if definition else None


def _rotation(q: qt.Quaternion, phase: float, controls: Wires, target: int) -> list[Step]:
    """Turn the axis of q to Z, where the controlled gate is diagonal."""
    if qt.is_identity(q):
        return _phase(phase, controls)
    axis, angle = qt.axis_angle(q)
    many = len(controls) + 1 >= _MANY_WIRES
    if many and not qt.wrap(phase + angle / 2):
        axis, angle = (-axis[0], -axis[1], -axis[2]), -angle
    turn = qt.from_z_to(axis)
    if abs(q[0]) < qt.TOLERANCE and len(controls) <= 2:
        # A half turn is -iZ, and Z under one or two controls has a cheaper form.
        core = [step("c" * len(controls) + "z", *controls, target)]
        phase -= pi / 2
    elif many and not qt.wrap(phase - angle / 2):  # One eigenvalue is 1.
        core, phase = _phase(angle, (*controls, target)), 0.0
    else:
        core = _rz(angle, controls, target)
    if not qt.is_identity(turn):
        core = [(Gate(QUAT, qt.conjugate(turn)), (target,)), *core, (Gate(QUAT, turn), (target,))]
    return core + _phase(qt.wrap(phase), controls)


def _cu3(theta: Angle, phi: Angle, lam: Angle) -> list[Step]:
    """U = e^(iα) A X B X C with ABC = I."""
    return [
        step("rz", 1, angle=(lam - phi) / 2),
        step("cx", 0, 1),
        step("rz", 1, angle=-(lam + phi) / 2),
        step("ry", 1, angle=-theta / 2),
        step("cx", 0, 1),
        step("ry", 1, angle=theta / 2),
        step("rz", 1, angle=phi),
        step("p", 0, angle=(lam + phi) / 2),
    ]


def _phase(angle: Angle, wires: Wires) -> list[Step]:
    """The phase e^(i angle) on the state in which all the wires are 1."""
    steps: list[Step] = []
    if angle == 0.0:
        return steps
    if len(wires) >= _MANY_WIRES:
        return phase_on_ones(angle, wires)
    while len(wires) > 1:
        steps += _rz(angle, wires[:-1], wires[-1])
        wires, angle = wires[:-1], angle / 2
    return [*steps, step("p", *wires, angle=angle)]


def _rz(angle: Angle, controls: Wires, target: int) -> list[Step]:
    count = len(controls)
    steps: list[Step] = []
    if count <= _GRAY_CODE_CONTROLS:
        for i in range(1, 2**count + 1):
            changed = min((i & -i).bit_length(), count) - 1
            steps.append(step("rz", target, angle=angle * ((1 if i % 2 else -1) / 2**count)))
            steps.append(step("cx", controls[changed], target))
        return steps
    first, second = controls[: count // 2], controls[count // 2 :]
    for turn in (pi, -pi):
        for sign, half, other in ((1, first, second), (-1, second, first)):
            steps.append(step("rz", target, angle=angle * (sign / 4)))
            if count > _HALF_TURN_CONTROLS:
                steps += borrowing_x(half, target, other)
            else:  # A half turn is X times a phase, which the opposite one undoes.
                steps += [step("h", target), *_rz(turn, half, target), step("h", target)]
    return steps
