"""What each distinct gate means, in the terms of the native module, which asks once for each."""

from collections.abc import Sequence
from math import isfinite
from typing import NoReturn

from rqm_dialect import _check, gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, Gate, Step, Wires
from rqm_dialect.synthesis.expand import expand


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
        self._matrices = _check.Matrices()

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

    def expanded(self, circuit: _check.Circuit) -> _check.Circuit:
        """In single-qubit gates and CX."""
        numbers = circuit.wide_gates()
        for number in numbers:
            if number not in self._definitions:
                parts = expand(self.wide[number], lambda part: part.width == 1)
                self._definitions[number] = self.circuit(parts)
        return circuit.expanded({n: self._definitions[n] for n in numbers}) if numbers else circuit

    def matrices(self, circuit: _check.Circuit) -> _check.Matrices:
        """A table that has the circuit's wide gates. It does not rest on their decompositions."""
        for number in circuit.wide_gates():
            if number not in self._matrices:
                gate = gates.uncontrolled(self.wide[number])
                entries = _entries(Gate(gate.name, gate.angles))
                parts = [part for entry in entries for part in (entry.real, entry.imag)]
                self._matrices.add(number, gate.controls, parts)
        return self._matrices


def _entries(gate: Gate) -> list[complex]:
    """The matrix, row by row. A plain rotation does not need NumPy, which is slow to import."""
    rotation = None if gate.controls else GATES[gate.name].rotation
    rows = qt.to_matrix(*rotation(*gate.angles)) if rotation else gates.matrix(gate).tolist()
    return [entry for row in rows for entry in row]
