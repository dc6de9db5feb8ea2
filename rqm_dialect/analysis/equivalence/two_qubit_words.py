"""Finds a shorter product of Pauli rotations on two qubits, where the operator has structure.

A Pauli here is a number from 0 to 15, whose bits are X and Z on one qubit, then on the other.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from math import atan2, cos, pi, sin

import numpy as np

from rqm_dialect.algebra.matrices import Matrix, Reals, dagger

Word = list[tuple[int, float]]
"""Rotations, each about a Pauli by an angle, in the order in which they apply."""

_ZERO = 1e-11
_SPARSE = 5
_SINGLE: Matrix = np.array([np.eye(2), [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]])
_PAULIS: Matrix = np.array(np.einsum("jab,icd->ijacbd", _SINGLE, _SINGLE).reshape(16, 4, 4))
_TWIST: Reals = np.array(
    [
        [np.trace(_PAULIS[p ^ q] @ _PAULIS[p] @ _PAULIS[q]).imag / 4 for q in range(16)]
        for p in range(16)
    ]
)
"""P Q is i times this times their third, if they anticommute; else this is 0."""
_THIRD = np.arange(16)[:, None] ^ np.arange(16)
_GENERATORS = (1, 2, 4, 8)


def _rotation(pauli: int, angle: float) -> Matrix:
    return cos(angle / 2) * _PAULIS[0] - 1j * sin(angle / 2) * _PAULIS[pauli]


def _peeled(rows: Reals, pauli: int, angle: float) -> Reals:
    """The rows U† P U, for U without a first rotation."""
    twist = _TWIST[pauli]
    return rows * (1 + np.abs(twist) * (cos(angle) - 1)) - rows[:, _THIRD[pauli]] * twist * sin(
        angle
    )


def _entries(rows: Reals) -> int:
    return int(np.count_nonzero(np.abs(rows) > _ZERO))


@cache
def _quarter_turns() -> dict[tuple[int, ...], list[int]]:
    """By where a Clifford takes the generators: the turns to peel off to leave a Pauli."""
    table: dict[tuple[int, ...], list[int]] = {_GENERATORS: []}
    queue: list[tuple[int, ...]] = [_GENERATORS]
    clash = _TWIST.astype(bool).tolist()
    for images in queue:
        for pauli in range(1, 16):
            moved = tuple(image ^ pauli if clash[pauli][image] else image for image in images)
            if moved not in table:
                table[moved] = [pauli, *table[images]]
                queue.append(moved)
    return table


def shorten(word: Sequence[tuple[int, float]]) -> tuple[Word, float, float] | None:
    """Fewer non-Clifford rotations and then Clifford ones, their phase, and their error."""
    unitary = _PAULIS[0]
    for pauli, angle in word:
        unitary = _rotation(pauli, angle) @ unitary
    pulled = dagger(unitary) @ _PAULIS @ unitary
    rows: Reals = (pulled.reshape(16, 16) @ _PAULIS.reshape(16, 16).conj().T).real / 4
    result: Word = []
    while (count := _entries(rows)) > 16:
        if len(result) + 1 >= len(word):
            return None
        sizes = (np.abs(rows) > _ZERO).sum(axis=1)
        best: tuple[int, int, float, Reals] | None = None
        for line in sorted(
            np.flatnonzero((sizes > 1) & (sizes <= _SPARSE)).tolist(), key=sizes.item
        )[:3]:
            row = rows[line].tolist()
            for a, b in combinations([p for p in range(16) if abs(row[p]) > _ZERO], 2):
                if _TWIST[a ^ b, b]:
                    angle = atan2(row[b] * _TWIST[a ^ b, b], row[a])
                    peeled = _peeled(rows, a ^ b, angle)
                    if (left := _entries(peeled)) < (best[0] if best else count):
                        best = left, a ^ b, angle, peeled
        if best is None:
            return None
        result.append(best[1:3])
        rows = best[3]
    turns = _quarter_turns().get(tuple(int(np.abs(rows[g]).argmax()) for g in _GENERATORS))
    if turns is None:
        return None
    result += [(pauli, pi / 2) for pauli in turns]
    for pauli, angle in result:
        unitary = unitary @ _rotation(pauli, -angle)
    if last := int(np.abs(np.einsum("pij,ji->p", _PAULIS, unitary)).argmax()):
        result.append((last, pi))
        unitary = unitary @ _rotation(last, -pi)
    phase = float(np.angle(np.trace(unitary)))
    error = float(np.linalg.norm(unitary - np.exp(1j * phase) * _PAULIS[0])) / 2**0.5
    return (result, phase, error) if error < _ZERO else None
