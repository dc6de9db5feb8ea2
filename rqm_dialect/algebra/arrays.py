"""A caller's numbers as arrays, or an error that says what is wrong with them."""

from typing import Any

import numpy as np

from rqm_dialect.algebra import matrices
from rqm_dialect.algebra.matrices import Matrix
from rqm_dialect.algebra.quaternion import NORM_TOLERANCE, TOLERANCE
from rqm_dialect.errors import RqmError
from rqm_dialect.support import limits

_LARGEST = 1e100
"""Products of a few such numbers are still finite."""


def complexes(value: Any, what: str, shape: tuple[int, ...] | None = None) -> Matrix:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "SU":
            raise TypeError
        result = array.astype(np.complex128)
    except (TypeError, ValueError, OverflowError):
        raise RqmError(f"{what} must be numeric") from None
    if shape is not None and result.shape != shape:
        wanted = f"have the shape {shape}" if shape else "be one number"
        raise RqmError(f"{what} must {wanted}, but its shape is {result.shape}")
    if not (np.abs(result) < _LARGEST).all():
        raise RqmError(f"{what} must be finite, and below {_LARGEST:g}")
    return result


def reals(value: Any, what: str, shape: tuple[int, ...] = ()) -> Any:
    """A float, or a list of them."""
    array = complexes(value, what, shape)
    if array.imag.any():
        raise RqmError(f"{what} must be real")
    return array.real.tolist()


def operator(value: Any, what: str, most_qubits: int) -> Matrix:
    matrix = complexes(value, what)
    size = len(matrix) if matrix.ndim == 2 else 0
    if matrix.shape != (size, size) or size < 2 or size.bit_count() != 1:
        raise RqmError(f"{what} must be a 2ⁿ × 2ⁿ matrix, but its shape is {matrix.shape}")
    limits.check(size.bit_length() - 1, most_qubits, f"qubits for {what}")
    return matrix


def unitary(matrix: Matrix, what: str) -> Matrix:
    if not (error := matrices.unitarity_error(matrix)) < NORM_TOLERANCE:
        raise RqmError(f"{what} is not unitary: U U† is {error:.1e} from the identity")
    return matrix


def hermitian(matrix: Matrix, what: str) -> Matrix:
    error = np.abs(matrix - matrices.dagger(matrix)).max()
    if error > TOLERANCE * np.abs(matrix).max():
        raise RqmError(f"{what} is not Hermitian: it is {error:.1e} from its adjoint")
    return matrix
