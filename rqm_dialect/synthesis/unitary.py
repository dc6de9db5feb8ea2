"""A matrix gate in CX and single-qubit gates, by the quantum Shannon decomposition."""

import numpy as np

from rqm_dialect import gates
from rqm_dialect.algebra import cartan, matrices
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.matrices import Matrix, Reals, dagger
from rqm_dialect.gates import QUAT, Gate, Step, Wires, step
from rqm_dialect.synthesis import two_qubit


def synthesize(unitary: Matrix) -> list[Step]:
    """Steps on the wires 0, 1, ..., of which 0 is the most significant. The phase is exact."""
    return _shannon(unitary, tuple(range(len(unitary).bit_length() - 1)))


def two_qubit_steps(unitary: Matrix, template: two_qubit.Template) -> list[Step]:
    layers = template(cartan.decompose(unitary[None])[0])
    return layers.steps(float(np.angle(np.vdot(two_qubit.products([layers])[0], unitary))))


def _shannon(unitary: Matrix, wires: Wires) -> list[Step]:
    if len(wires) == 1:
        q, phase = qt.from_matrix(*unitary.ravel().tolist())
        return [(Gate(QUAT, q), wires), gates.phase_step(phase)]
    if len(wires) == 2:
        return gates.placed(two_qubit_steps(unitary, two_qubit.with_cx), wires)
    half = len(unitary) // 2
    if np.abs(unitary[:half, half:]).max() < qt.NOISE:
        return _demultiplex(unitary[:half, :half], unitary[half:, half:], wires)
    (left_0, left_1), angles, (right_0, right_1) = _cosine_sine(unitary)
    return [
        *_demultiplex(right_0, right_1, wires),
        *_multiplexed("ry", 2 * angles, wires),
        *_demultiplex(left_0, left_1, wires),
    ]


def _cosine_sine(unitary: Matrix) -> tuple[tuple[Matrix, Matrix], Reals, tuple[Matrix, Matrix]]:
    """U = (L₀ ⊕ L₁) [[C, -S], [S, C]] (R₀ ⊕ R₁).

    The right vectors come from the difference of the two polar factors of the first block column,
    whose eigenvalues cos θ - sin θ stay apart both where cosines crowd and where sines do.
    """
    half = len(unitary) // 2
    polar: list[tuple[Matrix, Matrix]] = []
    for block in (unitary[:half, :half], unitary[half:, :half]):
        u, values, v = np.linalg.svd(block)
        polar.append((u @ v, dagger(v) * values @ v))
    vectors: Matrix = np.linalg.eigh(polar[1][1] - polar[0][1])[1].astype(np.complex128)
    cosines, sines = (np.diagonal(dagger(vectors) @ part @ vectors).real for _, part in polar)
    left_0, left_1 = (rotation @ vectors for rotation, _ in polar)
    right_1 = cosines[:, None] * (dagger(left_1) @ unitary[half:, half:])
    right_1 -= sines[:, None] * (dagger(left_0) @ unitary[:half, half:])
    return (left_0, left_1), np.arctan2(sines, cosines), (dagger(vectors), right_1)


def _demultiplex(if_zero: Matrix, if_one: Matrix, wires: Wires) -> list[Step]:
    """A ⊕ B = (I ⊗ V) (D ⊕ D†) (I ⊗ W), where A B† = V D² V†."""
    ratio = if_zero @ dagger(if_one)
    if np.abs(ratio - np.diag(np.diagonal(ratio))).max() < qt.NOISE:
        phases, vectors = np.angle(np.diagonal(ratio)), np.eye(len(ratio), dtype=complex)
    else:
        phases, vectors = matrices.diagonalize(ratio)
    first = np.exp(0.5j * phases)[:, None] * (dagger(vectors) @ if_one)
    return [
        *_shannon(first, wires[1:]),
        *_multiplexed("rz", -phases, wires),
        *_shannon(vectors, wires[1:]),
    ]


def _multiplexed(name: str, angles: Reals, wires: Wires) -> list[Step]:
    """Rotates the first wire by an angle for each state of the others, in Gray-code order."""
    count, target = len(angles), wires[0]
    states = range(count)
    codes = [i ^ i >> 1 for i in states]
    signs = np.array([[(-1) ** (code & state).bit_count() for state in states] for code in codes])
    steps: list[Step] = []
    parity = 0
    for code, angle in [*zip(codes, (signs @ angles / count).tolist()), (0, None)]:
        if angle is None or abs(angle) > qt.NOISE:
            changed = [place for place in range(len(wires)) if (parity ^ code) >> place & 1]
            steps += [step("cx", wires[-1 - place], target) for place in changed]
            steps += [] if angle is None else [step(name, target, angle=angle)]
            parity = code
    return steps
