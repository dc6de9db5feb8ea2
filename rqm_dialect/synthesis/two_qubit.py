"""Two-qubit gates from their Cartan decomposition, with the fewest entanglers.

A circuit here is `Layers`: pairs of quaternions with an entangler between each pair and the next.
"""

from collections.abc import Callable, Sequence
from math import pi
from typing import NamedTuple

import numpy as np

from rqm_dialect import gates
from rqm_dialect.algebra import cartan
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.cartan import Cartan, Pair
from rqm_dialect.algebra.clifford import AXES, PAULIS, exchange
from rqm_dialect.algebra.matrices import Matrix
from rqm_dialect.algebra.quaternion import HADAMARD, IDENTITY, Quaternion, X, Y, Z
from rqm_dialect.gates import QUAT, Gate, Step

_NEGLIGIBLE = qt.TOLERANCE / 2
_NOTHING: Pair = (IDENTITY, IDENTITY)
_FORWARD: Step = (Gate("cx"), (0, 1))
_BACKWARD: Step = (Gate("cx"), (1, 0))
_S, _SDG = qt.rotation(Z, pi / 2), qt.rotation(Z, -pi / 2)


class Layers(NamedTuple):
    locals: tuple[Pair, ...]
    entanglers: tuple[Step, ...]

    def dressed(self, before: Pair, after: Pair) -> "Layers":
        pairs = list(self.locals)
        pairs[0] = _then(before, pairs[0])
        pairs[-1] = _then(pairs[-1], after)
        return Layers(tuple(pairs), self.entanglers)

    def steps(self, phase: float) -> list[Step]:
        result = [gates.phase_step(phase)]
        for position, pair in enumerate(self.locals):
            result += [(Gate(QUAT, q), (wire,)) for wire, q in enumerate(pair) if q != IDENTITY]
            result += self.entanglers[position : position + 1]
        return result


Template = Callable[[Cartan], Layers]


def _then(first: Pair, second: Pair) -> Pair:
    return qt.multiply(second[0], first[0]), qt.multiply(second[1], first[1])


def _inverse(pair: Pair) -> Pair:
    return qt.conjugate(pair[0]), qt.conjugate(pair[1])


def _reduced(gate: Cartan) -> Cartan:
    """The same gate with each angle in (-π/2, π/2], and exactly 0 or π/2 if it is nearly so."""
    before, angles = gate.before, list[float]()
    for axis, angle in zip(AXES, gate.angles):
        turns = round((angle - _NEGLIGIBLE) / pi)
        angle -= turns * pi
        if turns % 2:
            before = _then(before, (PAULIS[axis], PAULIS[axis]))
        angles.append(next((a for a in (0.0, pi / 2) if abs(angle - a) < _NEGLIGIBLE), angle))
    return Cartan(before, (angles[0], angles[1], angles[2]), gate.after)


def _exchanged(gate: Cartan, a: int, b: int) -> Cartan:
    """The same gate, with the angles of two axes changing places."""
    angles, both = list(gate.angles), (exchange(a, b), exchange(a, b))
    angles[a - 1], angles[b - 1] = angles[b - 1], angles[a - 1]
    return Cartan(
        _then(gate.before, both),
        (angles[0], angles[1], angles[2]),
        _then(_inverse(both), gate.after),
    )


def with_cx(gate: Cartan, at_least: int = 0) -> Layers:
    """0 to 3 CX. `at_least` asks for a longer form than the gate needs."""
    gate = _reduced(gate)
    zeros = gate.angles.count(0.0)
    if zeros == 3 and not at_least:
        return Layers((_then(gate.before, gate.after),), ())
    if not zeros or at_least == 3:
        a, b, c = gate.angles
        inner = (
            (qt.rotation(Z, c + pi / 2), qt.rotation(Y, a + pi / 2)),
            (IDENTITY, qt.rotation(Y, -b - pi / 2)),
        )
        locals = ((IDENTITY, _S), *inner, (_SDG, IDENTITY))
        return Layers(locals, (_BACKWARD, _FORWARD, _BACKWARD)).dressed(gate.before, gate.after)
    gate = _exchanged(gate, Y, 1 + gate.angles.index(0.0))
    if not gate.angles[2]:
        gate = _exchanged(gate, X, Z)
    a, _, c = gate.angles
    if (a, c) == (0.0, pi / 2) and at_least < 2:
        layers = Layers(((IDENTITY, HADAMARD), (_S, qt.multiply(_S, HADAMARD))), (_FORWARD,))
    else:
        layers = Layers(
            (_NOTHING, (qt.rotation(X, a), qt.rotation(Z, c)), _NOTHING), (_FORWARD,) * 2
        )
    return layers.dressed(gate.before, gate.after)


def with_rzz(gate: Cartan) -> Layers:
    """One `rzz` for each angle that is not zero, with its angle in (0, π/2]."""
    gate = _reduced(gate)
    locals, entanglers = [_NOTHING], list[Step]()
    for axis, angle in zip(AXES, gate.angles):
        if angle:
            turn = exchange(axis, Z)
            frame = (turn if angle > 0 else qt.multiply(PAULIS[X], turn), turn)
            locals[-1] = _then(locals[-1], frame)
            locals.append(_inverse(frame))
            entanglers.append(gates.step("rzz", 0, 1, angle=abs(angle)))
    return Layers(tuple(locals), tuple(entanglers)).dressed(gate.before, gate.after)


def with_iswap(gate: Cartan) -> Layers:
    """iSWAP is CZ and a swap, up to local gates. Two swaps cancel; an odd one is made up for."""
    (a, b, c), (p, q) = gate.angles, gate.after
    swapped = Cartan(gate.before, (a + pi / 2, b + pi / 2, c + pi / 2), (q, p))
    layers = with_cx(gate)
    if len(layers.entanglers) == 1:
        layers = with_cx(gate, at_least=2)
    if len(with_cx(swapped).entanglers) == 1:
        layers = with_cx(swapped)
    elif len(layers.entanglers) == 3:
        layers = with_cx(swapped, at_least=3)
    locals = list(layers.locals)
    for position, (_, wires) in enumerate(layers.entanglers):
        on_target: Pair = (IDENTITY, HADAMARD) if wires[1] else (HADAMARD, IDENTITY)
        locals[position] = _then(_then(locals[position], on_target), (_SDG, _SDG))
        locals[position + 1] = _then(on_target, locals[position + 1])
    crossed = ((pair[1], pair[0]) if position % 2 else pair for position, pair in enumerate(locals))
    return Layers(tuple(crossed), (gates.step("iswap", 0, 1),) * len(layers.entanglers))


def products(circuits: Sequence[Layers]) -> Matrix:
    """The matrix of each circuit. All are multiplied up together, layer by layer."""
    order = sorted(range(len(circuits)), key=lambda i: -len(circuits[i].locals))
    known: dict[Step, Matrix] = {}
    result = cartan.local_matrices([circuits[i].locals[0] for i in order])
    active = [circuits[i] for i in order]
    for depth in range(len(active[0].entanglers) if active else 0):
        while len(active[-1].entanglers) <= depth:
            active.pop()
        steps = [circuit.entanglers[depth] for circuit in active]
        known.update((step, _matrix(step)) for step in steps if step not in known)
        locals = cartan.local_matrices([circuit.locals[depth + 1] for circuit in active])
        result[: len(active)] = locals @ np.array([known[s] for s in steps]) @ result[: len(active)]
    return result[np.argsort(order)]


def _matrix(step: Step) -> Matrix:
    matrix = gates.matrix(step[0])
    return matrix if step[1] == (0, 1) else matrix[[0, 2, 1, 3]][:, [0, 2, 1, 3]]


def phases_between(targets: Matrix, circuits: Sequence[Layers]) -> list[float | None]:
    """The phase that makes each circuit its target, or None if none does within tolerance."""
    found = products(circuits)
    phases = np.angle(np.einsum("nij,nij->n", found.conj(), targets))
    errors = np.abs(found * np.exp(1j * phases)[:, None, None] - targets).max(axis=(1, 2))
    return [
        phase if error < qt.TOLERANCE else None
        for phase, error in zip(phases.tolist(), errors.tolist())
    ]


def count_locals(pairs: Sequence[Pair]) -> int:
    quaternions: list[Quaternion] = [q for pair in pairs for q in pair]
    return sum(not qt.is_identity(q) for q in quaternions)
