"""What each distinct gate means, in the terms of the native module, which asks once for each."""

from collections.abc import Hashable, Iterable, Sequence
from math import isfinite
from typing import NoReturn

from rqm_dialect import _check, gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.check.verdict import THRESHOLD, DefinitionError
from rqm_dialect.errors import RqmError, counted
from rqm_dialect.gates import GATES, Gate, Step, Wires
from rqm_dialect.synthesis.expand import expand

_NARROW = 6
"""The parts of a gate on this many wires are multiplied out."""
_ROUNDING_OF_PARTS = 1e-13
_WRONG = 1e-6
"""Above the distance of any matrix that is taken for unitary from one that is."""


class NotUnitaryError(RqmError):
    """A gate has an angle that is not finite, or a quaternion whose norm is not 1."""


def with_floats(gate: Gate, angles: Sequence[float]) -> Gate:
    if not all(map(isfinite, angles)):
        raise NotUnitaryError("angles must be finite")
    return Gate(gate.name, tuple(map(float, angles)), gate.controls)


def _no_fence(item: object, _: Wires) -> NoReturn:
    raise TypeError(f"{item!r} is not a gate")


class Meanings(dict[Gate, int | tuple[float, ...]]):
    """A single-qubit gate is its quaternion and phase. A wider gate is its place in `wide`."""

    def __init__(self) -> None:
        super().__init__({Gate("cx"): 0})
        self.wide = [Gate("cx")]
        self._definitions: dict[int, _check.Circuit] = {}
        self._errors: dict[int, float] = {}
        self._matrices = _check.Matrices()
        self._numbers: dict[Hashable, int] = {}
        self.tokens: dict[object, int] = {}
        """For each op that stands for an SDK's object, the `number` of that object's contents."""
        self.repeated_rounding: dict[object, float] = {}
        """For each body of a loop that differs only by rounding, what that adds up to."""
        self.has_counted_rounds = False
        """Whether a bound rests on how often a `while` loop is taken to run."""

    def __missing__(self, gate: Gate) -> int | tuple[float, ...]:
        if gate.name == gates.QUAT and (problem := qt.norm_defect(gate.quaternion)):
            raise NotUnitaryError(problem)
        if gate.width == 1:
            rotation = None if gate.controls else GATES[gate.name].rotation
            q, phase = rotation(*gate.angles) if rotation else qt.from_matrix(*_entries(gate))
            self[gate] = (*q, phase)
        elif (main := gates.resolve(Gate(gate.name, gate.angles, gate.controls))) != gate:
            # A label or an alias does not change the meaning.
            self[gate] = self[main]
        else:
            self[gate] = len(self.wide)
            self.wide.append(gate)
        return self[gate]

    def circuit(self, steps: list[Step]) -> _check.Circuit:
        """Of constant gates."""
        return _check.read(steps, self, lambda gate: with_floats(gate, gate.values), _no_fence)

    def number(self, description: Hashable) -> int:
        return self._numbers.setdefault(description, len(self._numbers))

    def expanded(self, circuit: _check.Circuit) -> _check.Circuit:
        """In single-qubit gates and CX, by the optimiser's definitions, each of which is proved."""
        numbers = circuit.wide_gates()
        for number in numbers:
            if number not in self._definitions:
                self._define(number)
        return circuit.expanded({n: self._definitions[n] for n in numbers}) if numbers else circuit

    def _define(self, number: int) -> None:
        gate = self.wide[number]
        parts = expand(gate, lambda part: part != gate)
        row = GATES[gate.name]
        is_its_meaning = row.definition and not (row.base or gate.controls)
        error = 0.0 if is_its_meaning else self.proved(gate, parts)
        self._definitions[number] = self.expanded(self.circuit(parts))
        if error := error + self.error_of(part for part, wires in parts if wires[1:]):
            self._errors[number] = error

    def error_of(self, wide: Iterable[Gate]) -> float:
        """How far `expanded` has moved these gates, beyond their rounding."""
        numbers = (self[gate] for gate in (wide if self._errors else ()))
        return sum(self._errors.get(number, 0.0) for number in numbers if isinstance(number, int))

    def proved(self, gate: Gate, parts: list[Step]) -> float:
        """The distance of some parts from a gate, beyond rounding. They may borrow wires."""
        width = max([gate.width, *(wire + 1 for _, wires in parts for wire in wires)])
        controls = len(gates.uncontrolled(gate).controls)
        if width <= _NARROW or controls <= 1:
            states = [_check.State.identity(range(width)) for _ in range(2)]
            for state, steps in zip(states, (parts, [(gate, tuple(range(gate.width)))])):
                circuit = self.circuit(steps)
                state.run(circuit, 0, self.matrices(circuit))
            states[0].subtract(states[1])
            distance = operator_norm(states[0], width)
        else:
            from rqm_dialect.check import definitions

            distance = definitions.distance(gate, tuple(parts), width)
        if not distance < _WRONG:
            base = gates.uncontrolled(gate).name
            raise DefinitionError(f"'{base}' with {counted(controls, 'control')}")
        return distance if distance > _ROUNDING_OF_PARTS else 0.0

    def matrices(self, circuit: _check.Circuit) -> _check.Matrices:
        """A table that has the circuit's wide gates. It does not rest on their decompositions."""
        for number in circuit.wide_gates():
            if number not in self._matrices:
                gate = gates.uncontrolled(self.wide[number])
                entries = _entries(Gate(gate.name, gate.angles))
                parts = [part for entry in entries for part in (entry.real, entry.imag)]
                self._matrices.add(number, gate.controls, parts)
        return self._matrices


def operator_norm(matrix: _check.State, qubits: int) -> float:
    """Or the Frobenius norm, which bounds it and costs less, if that is far below the threshold."""
    if (bound := matrix.norm()) <= THRESHOLD / 1000:
        return bound
    import numpy as np

    entries = np.frombuffer(matrix.to_bytes(), dtype=np.complex128)
    return float(np.linalg.norm(entries.reshape(2**qubits, -1), 2))


def _entries(gate: Gate) -> list[complex]:
    """The matrix, row by row. A plain rotation does not need NumPy, which is slow to import."""
    rotation = None if gate.controls else GATES[gate.name].rotation
    rows = qt.to_matrix(*rotation(*gate.angles)) if rotation else gates.matrix(gate).tolist()
    return [entry for row in rows for entry in row]
