"""The inverse, power and controlled forms of a sequence of gates."""

from collections.abc import Sequence

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import Phased
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, GPHASE, QUAT, UNITARY, Gate, Step, Wires
from rqm_dialect.support import limits


def inverse(steps: Sequence[Step]) -> list[Step]:
    return [part for gate, wires in reversed(steps) for part in _inverse(gate, wires)]


def _inverse(gate: Gate, wires: Wires) -> list[Step]:
    name, angles, controls, _ = gates.uncontrolled(gate)
    row = GATES[name]
    if row.inverse:
        result = Gate(row.inverse)
    elif row.additive:
        result = Gate(name, (-angles[0], *angles[1:]))
    elif name == QUAT:
        result = Gate(name, (angles[0], -angles[1], -angles[2], -angles[3]))
    elif name == "u":
        result = Gate(name, (-angles[0], -angles[2], -angles[1]))
    elif name == UNITARY:
        result = gates.matrix_gate(gates.matrix(Gate(name, angles)).conj().T)
    else:
        assert row.definition is not None
        return gates.placed(control(inverse(row.definition(*angles)), controls), wires)
    return [(gates.resolve(result._replace(controls=controls)), wires)]


def control(steps: Sequence[Step], states: str) -> list[Step]:
    """Steps on wires 0, 1, ... under controls, which take the first wires and shift the others."""
    count = len(states)
    if not count:
        return list(steps)
    if len(steps) > 1 and (fused := _as_rotation(steps)):
        steps = _rotation_steps(fused)
    # In A B A⁻¹ only B needs the controls.
    outer = 0
    while 2 * outer + 2 < len(steps) and undoes(steps[outer], steps[-1 - outer]):
        outer += 1
    result: list[Step] = []
    for position, (gate, wires) in enumerate(steps):
        wires = tuple(wire + count for wire in wires)
        if outer <= position < len(steps) - outer:
            gate = gates.resolve(gate._replace(controls=states + gate.controls))
            wires = (*range(count), *wires)
        result.append((gate, wires))
    return result


def undoes(first: Step, second: Step) -> bool:
    undone = gates.resolve(second[0])._replace(label="")
    return first[1] == second[1] and _inverse(*first) == [(undone, second[1])]


def power(steps: Sequence[Step], exponent: float, qubits: int) -> list[Step]:
    """A real power of steps on wires 0 to `qubits` - 1, on the principal branch."""
    whole = float(exponent).is_integer()
    if exponent in (1, -1, 0) or not steps:
        return list(steps) if exponent == 1 else inverse(steps) if exponent else []
    if len(steps) == 1:
        gate, wires = steps[0]
        name, angles, controls, _ = gates.uncontrolled(gate)
        row = GATES[name]
        if whole and row.additive:
            scaled = Gate(name, (angles[0] * exponent, *angles[1:]), controls)
            return [(gates.resolve(scaled), wires)]
        if whole and row.inverse == name:
            return list(steps) if exponent % 2 else []
        if controls:
            width = len(wires) - len(controls)
            raised = power([(Gate(name, angles), tuple(range(width)))], exponent, width)
            return gates.placed(control(raised, controls), wires)
    if fused := _as_rotation(steps):
        return _rotation_steps(qt.power(fused, exponent))
    constant = all(gate.is_constant for gate, _ in steps)
    if whole and not (constant and qubits <= 2 and abs(exponent) > 3):
        limits.check_operations(len(steps) * abs(int(exponent)))
        return (list(steps) if exponent > 0 else inverse(steps)) * abs(int(exponent))
    if not constant:
        raise RqmError("a fractional power of a gate with a symbolic angle has no known branch")
    limits.check(qubits, limits.MATRIX_QUBITS, "qubits under a fractional power")
    from rqm_dialect.algebra import matrices

    unitary = matrices.power(gates.product(steps, qubits), exponent)
    return [(gates.matrix_gate(unitary), tuple(range(qubits)))]


def _as_rotation(steps: Sequence[Step]) -> Phased | None:
    """The product, if every step is constant and acts on wire 0 at most."""
    run, phase = [qt.IDENTITY], 0.0
    for gate, wires in steps:
        if not wires and gate.is_constant:
            phase += qt.wrap(gate.values[0])
        elif wires == (0,) and (rotation := gates.rotation_of(gate)):
            run.append(rotation[0])
            phase += rotation[1]
        else:
            return None
    q, flip = qt.fuse(run)
    return q, phase + flip


def _rotation_steps(rotation: Phased) -> list[Step]:
    """One gate for e^(iα) q, so that a control on it is one gate too."""
    q, flip = qt.canonical(rotation[0])
    phase = qt.wrap(rotation[1] + flip)
    if qt.is_identity(q):
        return [(Gate(GPHASE, (phase,)), ())] if phase else []
    if not phase:
        return [(Gate(QUAT, q), (0,))]
    entries = [entry for row in qt.to_matrix(q, phase) for entry in row]
    return [(Gate(UNITARY, tuple(x for e in entries for x in (e.real, e.imag))), (0,))]
