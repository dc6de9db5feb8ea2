"""A Hermitian matrix as a real sum of Pauli words, whose first letter is the most significant."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np

from rqm_dialect.algebra.matrices import Matrix
from rqm_dialect.algebra.quaternion import NOISE

_LETTERS = "IXYZ"
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def decompose(hermitian: Matrix) -> dict[str, float]:
    """The coefficients Tr(P H) / 2ⁿ, but for those that are rounding error beside the largest.

    The trace is taken one qubit at a time, in n 4ⁿ operations.
    """
    qubits = len(hermitian).bit_length() - 1
    tensor = hermitian.reshape((2,) * (2 * qubits))
    for left in range(qubits, 0, -1):
        tensor = np.tensordot(tensor, _PAULIS / 2, ((0, left), (2, 1)))
    sizes = np.abs(tensor.real)
    return {
        "".join(_LETTERS[letter] for letter in word): float(tensor.real[tuple(word)])
        for word in np.argwhere(sizes > NOISE * sizes.max()).tolist()
    }


def anticommuting(words: Iterable[str]) -> tuple[str, str] | None:
    """The first two words that do not commute, if there are any."""
    for pair in combinations(words, 2):
        if sum(a != b and "I" not in (a, b) for a, b in zip(*pair)) % 2:
            return pair
    return None
