"""Shortens a run of constant gates and symbolic rotations on one wire.

A constant c moves through a rotation if it takes the rotation's axis to an axis:
c R_a(θ) = R_c(a)(θ) c. Rotations that come to meet on one axis add their angles. Nothing else is
done with a symbolic angle, so the result is linear in the input and smooth in the parameters.
"""

from collections import defaultdict, deque
from collections.abc import Hashable, Mapping, Sequence

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.euler import recover_angle
from rqm_dialect.algebra.quaternion import Quaternion, X, Y, Z
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.gates import GATES, QUAT, Gate, Step

ROTATIONS = {X: "rx", Y: "ry", Z: "rz"}


class _Rotation:
    """A symbolic rotation, and the constant that follows it."""

    def __init__(self, axis: int, is_phase_gate: bool) -> None:
        self.axis = axis
        self.is_phase_gate = is_phase_gate
        self.terms: dict[object, float] = {}
        self.constant = 0.0
        self.after = qt.IDENTITY

    def add(self, angle: Symbolic, sign: int) -> None:
        self.constant += sign * angle.constant
        for leaf, coefficient in angle.terms.items():
            self.terms[leaf] = self.terms.get(leaf, 0.0) + sign * coefficient
            if not self.terms[leaf]:
                del self.terms[leaf]


def shorten(run: Sequence[Gate]) -> list[Step]:
    """Steps on wire 0 for a run of `quat`, `rx`, `ry`, `rz` and `p` gates."""
    phases: list[Angle] = []
    stack = [_Rotation(0, False)]
    for gate in run:
        top = stack[-1]
        if constant := gates.rotation_of(gate):
            top.after = qt.multiply(constant[0], top.after)
            phases.append(constant[1])
            continue
        axis, angle = GATES[gate.name].axis, gate.angles[0]
        assert isinstance(angle, Symbolic)
        if gate.name == "p":
            phases.append(angle / 2)
        seen = qt.axis_image(qt.conjugate(top.after), axis)
        if not seen or abs(seen) != top.axis:
            stack.append(top := _Rotation(axis, gate.name == "p"))
            seen = axis
        top.add(angle, 1 if seen > 0 else -1)
        if not top.terms:
            stack.pop()
            rest = qt.multiply(top.after, qt.rotation(top.axis, top.constant))
            stack[-1].after = qt.multiply(rest, stack[-1].after)
    ends = {g.quaternion: g.label for g in (run[0], run[-1]) if g.label and g.name == QUAT}
    steps = _as_steps(stack, phases, ends)
    return _with_labels(steps, run) if any(gate.label for gate in run) else steps


def _with_labels(steps: list[Step], run: Sequence[Gate]) -> list[Step]:
    """Gives its label back to each symbolic rotation that is unchanged."""

    def key(gate: Gate) -> Hashable:
        parts = (symbolic.split(angle) for angle in gate.angles)
        return gate.name, *((constant, rest and (*rest.terms.items(),)) for constant, rest in parts)

    labels: defaultdict[Hashable, deque[str]] = defaultdict(deque)
    for gate in run:
        if not gate.is_constant:
            labels[key(gate)].append(gate.label)
    result: list[Step] = []
    for gate, wires in steps:
        waiting = labels[key(gate)]
        result.append((gate._replace(label=waiting.popleft()) if waiting else gate, wires))
    return result


def _as_steps(
    stack: list[_Rotation], phases: list[Angle], labels: Mapping[Quaternion, str]
) -> list[Step]:
    """`labels` has those of the constants at the ends of the run, which may come out unchanged."""
    steps: list[Step] = []

    def emit(constant: Quaternion) -> None:
        q, flip = qt.fuse([constant])
        phases.append(flip)
        if not qt.is_identity(q):
            steps.append((Gate(QUAT, q, label=labels.get(constant, "")), (0,)))

    before = stack[0].after
    for rotation in stack[1:]:
        axis, after = rotation.axis, rotation.after
        angle: Angle = Symbolic(rotation.terms, rotation.constant)
        if not qt.is_about(before, axis) and not qt.is_about(after, axis):
            if turned := qt.axis_image(qt.conjugate(before), axis):
                before, after = qt.IDENTITY, qt.multiply(after, before)
                axis, angle = abs(turned), angle if turned > 0 else -angle
            elif turned := qt.axis_image(after, axis):
                before, after = qt.multiply(after, before), qt.IDENTITY
                axis, angle = abs(turned), angle if turned > 0 else -angle
        if qt.is_about(before, axis):
            angle, before = angle + _absorbed(before, axis, phases), qt.IDENTITY
        if qt.is_about(after, axis):
            angle, after = angle + _absorbed(after, axis, phases), qt.IDENTITY
        emit(before)
        as_phase_gate = rotation.is_phase_gate and axis == Z
        steps.append(gates.step("p" if as_phase_gate else ROTATIONS[axis], 0, angle=angle))
        if as_phase_gate:
            phases.append(-angle / 2)
        before = after
    emit(before)
    return [*steps, gates.phase_step(symbolic.total(phases))]


def _absorbed(constant: Quaternion, axis: int, phases: list[Angle]) -> float:
    q, flip = qt.fuse([constant])
    phases.append(flip)
    return 0.0 if qt.is_identity(q) else recover_angle(q[0], q[axis])
