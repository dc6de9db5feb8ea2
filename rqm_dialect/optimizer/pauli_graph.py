"""A circuit as Pauli rotations followed by one Clifford, and the way back from a plan for it."""

from collections.abc import Iterable
from typing import NamedTuple

from rqm_dialect import gates
from rqm_dialect.algebra import clifford, pauli_group
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.clifford import AXES, exchange
from rqm_dialect.algebra.pauli_group import Pauli, Tableau
from rqm_dialect.algebra.quaternion import Quaternion, X, Z
from rqm_dialect.algebra.stabilizer import StabilizerState
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.gates import GATES, QUAT
from rqm_dialect.optimizer.steps import CX, Steps, fused, u1q
from rqm_dialect.synthesis.symbolic_runs import ROTATIONS


class Entangle(NamedTuple):
    """The Clifford that is -1 where one Pauli on each of two wires is -1: CX for Z and X."""

    first: int
    first_axis: int
    second: int
    second_axis: int


class Rotate(NamedTuple):
    """A rotation of the graph, which the Cliffords so far have brought onto one wire."""

    rotation: int
    wire: int
    axis: int


Plan = list[Entangle | Rotate]


def _cliffords() -> list[Quaternion]:
    found = {clifford.TRIVIAL: qt.IDENTITY}
    for _ in range(4):
        for q in list(found.values()):
            for turn in (exchange(X, Z), exchange(X, qt.Y), exchange(qt.Y, Z), clifford.PAULIS[X]):
                product = qt.fuse([q, turn])[0]
                found.setdefault(clifford.action(product) or clifford.TRIVIAL, product)
    return list(found.values())


_BY_ACTION = {(action[0], action[2]): q for q in _cliffords() if (action := clifford.action(q))}


class PauliGraph:
    """Of a normal form without fences, on the wires 0 to `qubits` - 1."""

    def __init__(self, steps: Steps, qubits: int) -> None:
        self.qubits = qubits
        self.tableau = tableau = Tableau(qubits)
        self.paulis: list[Pauli] = []
        self.angles: list[Angle] = []
        self._cliffords: Steps = []
        self._phases: Steps = []
        for item, wires in steps:
            if item is CX:
                tableau.cx(*wires)
                self._cliffords.append((CX, wires))
            elif not wires:
                self._phases.append((item, wires))
            elif item.name != QUAT:
                self.paulis.append(tableau.row(wires[0], GATES[item.name].axis))
                self.angles.append(item.angles[0])
            else:
                for q, axis, angle, action in clifford.pieces(item.quaternion, Z, Z):
                    if action is None:
                        self.paulis.append(tableau.row(wires[0], axis))
                        self.angles.append(angle)
                    else:
                        tableau.clifford(wires[0], action)
                        self._cliffords.append((q, wires))

    def realize(self, plan: Plan) -> Steps:
        """The plan as steps. It leaves the signs, the last Cliffords and the phase to be found."""
        done, steps = Tableau(self.qubits), list[object]()
        cliffords: Steps = []

        def local(q: Quaternion, wire: int) -> None:
            if q is not qt.IDENTITY:
                done.clifford(wire, clifford.action(q) or clifford.TRIVIAL)
                cliffords.append((q, (wire,)))
                steps.append(u1q(q, wire))

        for move in plan:
            if isinstance(move, Rotate):
                same = done.row(move.wire, move.axis) == self.paulis[move.rotation]
                angle = self.angles[move.rotation] * (1.0 if same else -1.0)
                if isinstance(angle, Symbolic):
                    steps.append(gates.step(ROTATIONS[move.axis], move.wire, angle=angle))
                else:
                    steps.append(u1q(qt.rotation(move.axis, angle), move.wire))
                continue
            a, a_axis, b, b_axis = move
            if (a_axis == X) + (b_axis == Z) > (a_axis == Z) + (b_axis == X):
                a, a_axis, b, b_axis = b, b_axis, a, a_axis
            turns = (exchange(a_axis, Z), a), (exchange(b_axis, X), b)
            for turn in turns:
                local(*turn)
            done.cx(a, b)
            cliffords.append((CX, (a, b)))
            steps.append((CX, (a, b)))
            for turn in turns:
                local(*turn)
        for wire in range(self.qubits):
            signed = {
                pauli_group.scaled(done.row(wire, axis), 1 - sign): sign * axis
                for axis in AXES
                for sign in (1, -1)
            }
            local(
                qt.conjugate(
                    _BY_ACTION[signed[self.tableau.x[wire]], signed[self.tableau.z[wire]]]
                ),
                wire,
            )
        return fused([*steps, *self._phases, gates.phase_step(self._phase_from(cliffords))])

    def _phase_from(self, cliffords: Steps) -> float:
        state = StabilizerState(self.qubits)
        undone = ((q if q is CX else qt.conjugate(q), wires) for q, wires in reversed(cliffords))
        both: Iterable[tuple[Quaternion, gates.Wires]] = (*self._cliffords, *undone)
        for q, wires in both:
            state.cx(*wires) if len(wires) == 2 else state.clifford(wires[0], q)
        phase = state.phase()
        assert phase is not None, "the two Clifford circuits have one tableau"
        return phase
