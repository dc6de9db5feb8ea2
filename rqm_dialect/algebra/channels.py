"""Noise channels, under the names and with the arguments of Braket's `noise` pragma."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rqm_dialect.errors import counted, unknown
from rqm_dialect.support import limits

if TYPE_CHECKING:
    from rqm_dialect.algebra.matrices import Matrix

KRAUS = "kraus"
"""The channel whose arguments are its matrices: each row by row, real and imaginary parts."""
CHANNELS = {
    "bit_flip": (1, 1),
    "phase_flip": (1, 1),
    "depolarizing": (1, 1),
    "pauli_channel": (1, 3),
    "amplitude_damping": (1, 1),
    "generalized_amplitude_damping": (1, 2),
    "phase_damping": (1, 1),
    "two_qubit_depolarizing": (2, 1),
    "two_qubit_dephasing": (2, 1),
}
"""The numbers of qubits and of probabilities."""


def defect(name: str, arguments: Sequence[Any], qubits: int) -> str | None:
    """Why this is no valid channel, or None. An argument that is no float is a parameter."""
    constants = [argument for argument in arguments if isinstance(argument, float)]
    if name == KRAUS:
        if len(constants) != len(arguments):
            return "the entries of a Kraus operator must be constants"
        return _kraus_defect(constants, qubits)
    if name not in CHANNELS:
        return unknown("noise channel", name, (*CHANNELS, KRAUS))
    width, count = CHANNELS[name]
    if (qubits, len(arguments)) != (width, count):
        return f"'{name}' takes {counted(count, 'argument')} and {counted(width, 'qubit')}"
    if not all(0 <= p <= 1 for p in constants) or (count == 3 and sum(constants) > 1 + 1e-12):
        return f"the probabilities of '{name}' must be between 0 and 1"
    return None


def _kraus_defect(entries: Sequence[float], qubits: int) -> str | None:
    import numpy as np

    if not 1 <= qubits <= limits.MATRIX_QUBITS:
        return f"a Kraus channel acts on 1 to {limits.MATRIX_QUBITS} qubits, not {qubits}"
    if not entries or len(entries) % (2 * 4**qubits):
        return f"a Kraus operator on {counted(qubits, 'qubit')} has {4**qubits} entries"
    total = sum(k.conj().T @ k for k in kraus_operators(KRAUS, entries, qubits))
    # The tolerance is that of Braket's own test.
    if not np.allclose(total, np.eye(2**qubits)):
        return "these Kraus operators do not preserve the trace"
    return None


def kraus_arguments(operators: Sequence[Any]) -> tuple[float, ...]:
    import numpy as np

    return tuple(np.array(operators, dtype=complex).ravel().view(float).tolist())


def kraus_operators(name: str, arguments: Sequence[float], qubits: int) -> "list[Matrix]":
    """The matrices of a channel. Its first qubit is the most significant."""
    import numpy as np

    if name == KRAUS:
        entries = np.array(arguments, dtype=float).view(complex)
        return list(entries.reshape(-1, 2**qubits, 2**qubits))
    i, x, y, z = (
        np.array(rows, dtype=complex)
        for rows in ([[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]])
    )
    p = arguments[0]
    if name.endswith("damping"):
        kept = np.diag([1, (1 - p) ** 0.5]).astype(complex)
        lost = p**0.5 * (i - z if name == "phase_damping" else x + 1j * y) / 2
        if len(arguments) == 1:
            return [kept, lost]
        down, up = arguments[1] ** 0.5, (1 - arguments[1]) ** 0.5
        return [down * kept, down * lost, up * x @ kept @ x, up * x @ lost @ x]
    factors = {"bit_flip": [i, x], "phase_flip": [i, z], "two_qubit_dephasing": [i, z]}
    paulis: list[Any] = factors.get(name, [i, x, y, z])
    if qubits == 2:
        paulis = [np.kron(a, b) for a in paulis for b in paulis]
    errors = len(paulis) - 1
    weights = list(arguments) if name == "pauli_channel" else [p / errors] * errors
    return [w**0.5 * pauli for w, pauli in zip([max(1 - sum(weights), 0), *weights], paulis)]
