"""Dense unitaries. The first qubit of a gate is the most significant."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rqm_dialect.algebra.quaternion import principal

Matrix = NDArray[np.complex128]
Reals = NDArray[np.float64]


def pack(matrix: Matrix) -> tuple[float, ...]:
    """Row by row, each entry as its real and imaginary part."""
    return tuple(np.ascontiguousarray(matrix, dtype=complex).view(float).ravel().tolist())


def unpack(entries: Sequence[float]) -> Matrix:
    size = round((len(entries) / 2) ** 0.5)
    return np.array(entries, dtype=float).view(complex).reshape(size, size)


def dagger(matrix: Matrix) -> Matrix:
    return matrix.conj().swapaxes(-1, -2)


def unitarity_error(matrix: Matrix) -> float:
    with np.errstate(all="ignore"):
        return float(np.abs(matrix @ dagger(matrix) - np.eye(len(matrix))).max())


def apply(matrix: Matrix, state: Matrix, axes: Sequence[int]) -> Matrix:
    """Apply a gate to some axes of a tensor that has one axis for each qubit."""
    count = len(axes)
    tensor = matrix.reshape((2,) * (2 * count))
    result = np.tensordot(tensor, state, (range(count, 2 * count), axes))
    return np.moveaxis(result, range(count), axes)


def controlled(matrix: Matrix, controls: str) -> Matrix:
    """The matrix under controls on the given states, such as "10"."""
    size = len(matrix)
    result = np.eye(size << len(controls), dtype=complex)
    start = int(controls or "0", 2) * size
    result[start : start + size, start : start + size] = matrix
    return result


def diagonalize(unitary: Matrix) -> tuple[Reals, Matrix]:
    """Eigenphases and orthonormal eigenvectors, also where eigenvalues coincide.

    The Cayley transform about the middle of the widest gap in the spectrum is Hermitian, has the
    same eigenvectors, and keeps distinct eigenvalues apart.
    """
    phases = np.sort(np.angle(np.linalg.eigvals(unitary)))
    gaps = np.diff(phases, append=phases[0] + 2 * np.pi)
    widest = int(gaps.argmax())
    turned: Matrix = unitary * np.exp(-1j * (phases[widest] + gaps[widest] / 2))
    identity = np.eye(len(unitary), dtype=np.complex128)
    hermitian: Matrix = 1j * np.linalg.inv(identity - turned) @ (identity + turned)
    vectors = np.linalg.eigh(hermitian + dagger(hermitian))[1].astype(np.complex128)
    return np.angle(np.diagonal(dagger(vectors) @ unitary @ vectors)), vectors


def power(unitary: Matrix, exponent: float) -> Matrix:
    """A real power, on the principal branch."""
    phases, vectors = diagonalize(unitary)
    scaled = exponent * np.array([principal(phase) for phase in phases.tolist()])
    return (vectors * np.exp(1j * scaled)) @ dagger(vectors)
