"""Strings of gates as arrays, and how near many of them are to a target at once."""

from collections.abc import Sequence, Set
from functools import cache
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rqm_dialect import gates
from rqm_dialect.algebra import bfgs, matrices
from rqm_dialect.algebra.matrices import Matrix, Reals, dagger
from rqm_dialect.algebra.quaternion import TOLERANCE
from rqm_dialect.gates import GATES, Gate, Step, Wires
from rqm_dialect.synthesis.expand import cx_count

Integers = NDArray[np.int64]

BLANK = 0
"""The letter that stands for no gate, so that a string may be shorter than its array."""
_FREQUENCIES = (0.0, 0.5, 1.0, -1.0, -0.5)
"""All that occur in the gate table, in the order of the discrete Fourier transform."""
_CURVATURE = 0.25
"""Of the infidelity in the angle of a rotation, at a perfect fit."""


class Strings(NamedTuple):
    letters: Integers
    """By string and position."""
    angles: Reals
    """By string, position and parameter."""
    infidelities: Reals
    """1 - |Tr(T† U)| / N, by string."""


@cache
def _fourier_series(name: str) -> tuple[Reals, Matrix]:
    """Frequencies f and matrices C such that the gate is Σ C e^(i f·θ)."""
    count, points = GATES[name].parameters, len(_FREQUENCIES)
    grid = np.array(list(product(range(points), repeat=count))) * (4 * np.pi / points)
    samples = np.array([gates.matrix(Gate(name, tuple(angles))) for angles in grid.tolist()])
    frequencies = np.array(list(product(_FREQUENCIES, repeat=count)))
    terms = np.tensordot(np.exp(-1j * frequencies @ grid.T) / len(grid), samples, 1)
    present = np.abs(terms).max(axis=(1, 2)) > TOLERANCE
    return frequencies[present], terms[present]


class Alphabet:
    """A letter for each gate of a set on each choice of wires."""

    def __init__(self, names: Sequence[str], qubits: int, pairs: Set[Wires] | None = None) -> None:
        """`pairs` are the wires that a gate may join, each in rising order. None allows all."""
        self.qubits = qubits
        self.letters: list[tuple[str, Wires]] = [("id", (0,))]
        for name in names:
            choices = combinations if GATES[name].symmetric else permutations
            self.letters += [
                (name, wires)
                for wires in choices(range(qubits), GATES[name].qubits)
                if pairs is None or pairs >= set(combinations(sorted(wires), 2))
            ]
        self.cx_counts = np.array([cx_count(name) for name, _ in self.letters])
        self.parameters = max(GATES[name].parameters for name, _ in self.letters)
        series = [_fourier_series(name) for name, _ in self.letters]
        shape, size = (len(series), max(len(terms) for _, terms in series)), 2**qubits
        self.frequencies = np.zeros((*shape, self.parameters))
        self.terms = np.zeros((*shape, size * size), dtype=np.complex128)
        identity = np.eye(size, dtype=np.complex128).reshape((2,) * qubits + (size,))
        for letter, (frequencies, terms) in enumerate(series):
            self.frequencies[letter, : len(terms), : frequencies.shape[1]] = frequencies
            wires = self.letters[letter][1]
            self.terms[letter, : len(terms)] = [
                matrices.apply(term, identity, wires).ravel() for term in terms
            ]

    def steps(self, letters: Integers, angles: Reals) -> list[Step]:
        """One string, with its angles in [-2π, 2π]."""
        angles = angles - 4 * np.pi * np.round(angles / (4 * np.pi))
        steps: list[Step] = []
        for letter, values in zip(letters[letters != BLANK], angles[letters != BLANK]):
            name, wires = self.letters[int(letter)]
            steps.append((Gate(name, tuple(values[: GATES[name].parameters].tolist())), wires))
        return steps

    def refined(
        self, letters: Integers, angles: Reals, target: Matrix, evaluations: int
    ) -> Strings:
        """The strings, after BFGS on their angles."""
        objective = self._infidelity(letters, target)
        found, values = bfgs.minimize(
            objective, angles.reshape(len(angles), -1), evaluations, _CURVATURE
        )
        return Strings(letters, found.reshape(angles.shape), values)

    def _infidelity(self, letters: Integers, target: Matrix) -> bfgs.Objective:
        (count, length), size = letters.shape, len(target)
        frequencies, terms = self.frequencies[letters], self.terms[letters]
        identity = np.eye(size, dtype=np.complex128)
        before = np.tile(identity, (count, length + 1, 1, 1))
        after = np.tile(dagger(target), (count, length, 1, 1))

        def objective(points: Reals) -> tuple[Reals, Reals]:
            waves = np.exp(1j * (frequencies @ points.reshape(count, length, self.parameters, 1)))
            factors = (waves.swapaxes(2, 3) @ terms).reshape(count, length, size, size)
            for i in range(length):
                np.matmul(factors[:, i], before[:, i], out=before[:, i + 1])
            for i in range(length - 1, 0, -1):
                np.matmul(after[:, i], factors[:, i], out=after[:, i - 1])
            overlap = dagger(target) @ before[:, -1]
            unphase = np.exp(-1j * np.angle(np.einsum("nii->n", overlap)))[:, None, None]
            # This equals 1 - F, which as a difference would be blind to distances below 1e-8.
            values = (np.abs(overlap * unphase - identity) ** 2).sum(axis=(1, 2)) / (2 * size)
            # The trace is linear in each factor: Tr(after · factor · before).
            around = after.swapaxes(2, 3) @ before[:, :-1].swapaxes(2, 3)
            shares = terms @ around.reshape(count, length, -1, 1)
            slopes = (shares * waves * unphase[..., None]).imag.swapaxes(2, 3) @ frequencies
            return values, slopes.reshape(count, -1) / size

        return objective
