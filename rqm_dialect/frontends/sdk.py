"""What the frontends of the SDKs share."""

from collections.abc import Callable
from math import isfinite
from typing import Any

import numpy as np

from rqm_dialect import gates
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import UNITARY, Step, Wires
from rqm_dialect.support import limits
from rqm_dialect.synthesis import modifiers


class Untranslatable(Exception):
    """The operation has no exact form in the IR, and has to pass through as it is."""


def real(value: Any) -> float:
    """An SDK's number as a float. Raises `Untranslatable` if it is complex or is no number."""
    try:
        number = complex(value)
    except (TypeError, ValueError):
        raise Untranslatable from None
    if not isfinite(number.real):
        raise RqmError(f"an angle must be finite, but one is {number.real}")
    if number.imag:
        raise Untranslatable
    return number.real


def matrix_steps(matrix: Any, wires: Wires) -> list[Step]:
    """A matrix as a gate, with the first wire most significant.

    It raises `Untranslatable` unless the matrix is unitary within the tolerance, so that a nearly
    unitary one passes through and is never repaired.
    """
    gate = gates.matrix_gate(np.asarray(matrix, dtype=complex))
    if gates.defect(UNITARY, gate.angles, len(wires)):
        raise Untranslatable
    return [(gate, wires)]


def power(steps: list[Step], exponent: float, qubits: int, root: Callable[[], Any]) -> list[Step]:
    """Raise a gate to a real power, with the same choice of root as its SDK makes.

    `root` gives the SDK's own matrix for a fractional power. The SDKs take the principal branch, as
    we do. But we put an eigenvalue of -1 at +π, whereas in SciPy its rounding error decides between
    +π and -π. Where the two disagree, the SDK's matrix is used.
    """
    try:
        raised = modifiers.power(steps, exponent, qubits)
    except RqmError:
        raise Untranslatable from None
    if exponent.is_integer():
        return raised
    if qubits > limits.MATRIX_QUBITS:
        raise Untranslatable
    expected = np.asarray(root(), dtype=complex)
    if np.abs(gates.product(raised, qubits) - expected).max() < 1e-9:
        return raised
    if not qubits:
        return [gates.phase_step(float(np.angle(expected.item())))]
    return matrix_steps(expected, tuple(range(qubits)))
