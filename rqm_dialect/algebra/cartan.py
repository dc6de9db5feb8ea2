"""The Cartan decomposition of two-qubit gates, for many at once.

Up to phase, U = (p₀⊗p₁) rxx(a) ryy(b) rzz(c) (q₀⊗q₁) with unit quaternions p and q. In the magic
basis the local factors are real rotations and the middle is diagonal.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rqm_dialect.algebra.matrices import Matrix, Reals, dagger
from rqm_dialect.algebra.quaternion import Quaternion

_UNITS = np.array([np.eye(2), [[0, -1j], [-1j, 0]], [[0, -1], [1, 0]], [[-1j, 0], [0, 1j]]])
_PAIRS = np.einsum("iab,jcd->ijacbd", _UNITS, _UNITS).reshape(16, 4, 4)
_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / np.sqrt(2)
_ROTATIONS = (dagger(_MAGIC) @ _PAIRS @ _MAGIC).real.reshape(16, 16)
_SIGNS = -np.array([np.diagonal(_ROTATIONS[5 * axis].reshape(4, 4)) for axis in (1, 2, 3)])
"""The eigenvalues of XX, YY and ZZ on the magic basis."""
_LEFT, _RIGHT = (list(side) for side in zip(*combinations(range(4), 2)))

Pair = tuple[Quaternion, Quaternion]


class Cartan(NamedTuple):
    before: Pair
    angles: tuple[float, float, float]
    after: Pair


def local_matrices(pairs: Sequence[Pair]) -> Matrix:
    """The matrix of each pair of quaternions."""
    array = np.array(pairs, dtype=float).reshape(-1, 2, 4)
    outer = (array[:, 0, :, None] * array[:, 1, None, :]).reshape(-1, 16)
    return (outer @ _PAIRS.reshape(16, 16)).reshape(-1, 4, 4)


def decompose(unitaries: Matrix) -> list[Cartan]:
    special = unitaries * np.exp(-0.25j * np.angle(np.linalg.det(unitaries)))[:, None, None]
    magic = dagger(_MAGIC) @ special @ _MAGIC
    symmetric = magic.swapaxes(1, 2) @ magic
    vectors = _real_eigenvectors(symmetric)
    vectors[:, :, 0] *= np.sign(np.linalg.det(vectors))[:, None]
    halves = np.angle(np.einsum("nji,njk,nki->ni", vectors, symmetric, vectors)) / 2
    halves[:, 0] -= np.pi * np.round(halves.sum(axis=1) / np.pi)
    left = (magic @ vectors * np.exp(-1j * halves)[:, None, :]).real
    angles = (-halves @ _SIGNS.T / 2).tolist()
    before, after = _split(vectors.swapaxes(1, 2)), _split(left)
    return [
        Cartan(first, tuple(middle), last) for first, middle, last in zip(before, angles, after)
    ]


def _real_eigenvectors(symmetric: Matrix) -> Reals:
    """Of symmetric unitaries, from the real part of e^(-iφ) times each.

    Two eigenvalues have the same real part when φ is midway between their phases. Taking φ as far
    as can be from all six midpoints keeps the result exact at and near the degenerate gates.
    """
    phases = np.angle(np.linalg.eigvals(symmetric))
    midpoints = np.sort((phases[:, _LEFT] + phases[:, _RIGHT]) / 2 % np.pi, axis=1)
    gaps = np.diff(midpoints, axis=1, append=midpoints[:, :1] + np.pi)
    rows, widest = np.arange(len(gaps)), gaps.argmax(axis=1)
    turn = np.exp(-1j * (midpoints[rows, widest] + gaps[rows, widest] / 2))
    return np.linalg.eigh((symmetric * turn[:, None, None]).real)[1]


def _split(rotations: Reals) -> list[Pair]:
    """SO(4) as pairs of quaternions: its coefficients form the matrix p qᵀ."""
    outer = (rotations.reshape(-1, 16) @ _ROTATIONS.T).reshape(-1, 4, 4)
    second = outer[np.arange(len(outer)), (outer * outer).sum(axis=2).argmax(axis=1)]
    first = np.einsum("nij,nj->ni", outer, second)
    first, second = (side / np.linalg.norm(side, axis=1, keepdims=True) for side in (first, second))
    return list(zip(map(tuple, first.tolist()), map(tuple, second.tolist())))
