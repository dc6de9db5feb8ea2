"""A matrix gate in CX and single-qubit gates, by the quantum Shannon decomposition."""

from math import atan2
from typing import Literal

import numpy as np

from rqm_dialect import _kernel, gates
from rqm_dialect.algebra import matrices
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.matrices import Matrix, Reals, dagger
from rqm_dialect.gates import QUAT, Gate, Step, Wires, step
from rqm_dialect.synthesis.kernel_table import Callbacks, rows

_VOCABULARY = _kernel.Vocabulary(rows(), Callbacks())
"""It has no definitions of gates, since those of matrices come from here."""

_Part = Step | Matrix
"""A step, or a matrix on the last two wires."""
_YY = np.fliplr(np.diag([-1, 1, 1, -1]))
_ZZ = np.array([1, -1, -1, 1])


def synthesize(unitary: Matrix) -> list[Step]:
    """Steps on the wires 0, 1, ..., of which 0 is the most significant. The phase is exact."""
    wires = tuple(range(len(unitary).bit_length() - 1))
    if len(wires) == 1:
        q, phase = qt.from_matrix(*unitary.ravel().tolist())
        return [(Gate(QUAT, q), wires), gates.phase_step(phase)]
    if len(wires) == 2:
        return two_qubit_steps(unitary)
    parts = _shannon(unitary, wires)
    last = max(index for index, part in enumerate(parts) if not isinstance(part, tuple))
    steps: list[Step] = []
    # A block takes two CX up to a diagonal, which passes the controls after it to the next block.
    diagonal = np.ones(4, dtype=np.complex128)
    for index, part in enumerate(parts):
        if isinstance(part, tuple):
            steps.append(part)
            continue
        block = part * diagonal
        diagonal = _surplus(block) if index != last else np.ones_like(diagonal)
        block = diagonal.conj()[:, None] * block
        steps += gates.placed(two_qubit_steps(block), wires[-2:])
    return steps


def _surplus(block: Matrix) -> Matrix:
    """The ZZ rotation without which U (Y⊗Y) Uᵀ (Y⊗Y) has a real trace (Shende et al., 2004)."""
    gamma = np.diagonal(block @ _YY @ block.T @ _YY) / np.sqrt(np.linalg.det(block))
    even, odd = complex(gamma[0] + gamma[3]), complex(gamma[1] + gamma[2])
    excess = (even + odd).imag
    angle = atan2(excess, (even - odd).real) if abs(excess) > qt.NOISE else 0.0
    return np.exp(0.5j * angle * _ZZ)


def two_qubit_steps(unitary: Matrix, entangler: Literal["cx", "rzz", "iswap"] = "cx") -> list[Step]:
    """With the fewest entanglers, from the Cartan decomposition."""
    return _kernel.two_qubit_steps(_VOCABULARY, unitary.tolist(), entangler)


def _shannon(unitary: Matrix, wires: Wires) -> list[_Part]:
    """In the block-ZXZ form of Krol and Al-Ars (2024), where two CX join the middle factor."""
    if len(wires) == 2:
        return [unitary]
    half, rest = len(unitary) // 2, wires[1:]
    if np.abs(unitary[:half, half:]).max() < qt.NOISE:
        first, angles, last = _demultiplex(unitary[:half, :half], unitary[half:, half:])
        return [*_shannon(first, rest), *_multiplexed(angles, wires), *_shannon(last, rest)]
    (left_0, left_1), tilts, (right_0, right_1) = _cosine_sine(unitary)
    first, opening, into = _demultiplex(right_0, -1j * right_1)
    out_of, closing, last = _demultiplex(left_0, 1j * left_1)
    early, late = _multiplexed(opening, wires), _multiplexed(closing, wires)[::-1]
    zero, one = (out_of * np.exp(sign * 1j * tilts) @ into for sign in (-1, 1))
    # Behind the Hadamards, a CX onto the first wire is Z on its control where that wire is 1.
    if early and early[-1][0].name == "cx":
        one = one * _signs(early.pop()[1][0], wires)
    if late and late[0][0].name == "cx":
        one = _signs(late.pop(0)[1][0], wires)[:, None] * one
    second, middle, third = _demultiplex(zero, one)
    hadamard = step("h", wires[0])
    return [
        *(*_shannon(first, rest), *early, hadamard, *_shannon(second, rest)),
        *_multiplexed(middle, wires),
        *(*_shannon(third, rest), hadamard, *late, *_shannon(last, rest)),
    ]


def _signs(wire: int, wires: Wires) -> Reals:
    """The diagonal of Z on one of the wires after the first."""
    states = range(1 << len(wires) - 1)
    return np.array([-1.0 if state >> wires[-1] - wire & 1 else 1.0 for state in states])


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


def _demultiplex(if_zero: Matrix, if_one: Matrix) -> tuple[Matrix, Reals, Matrix]:
    """W, the angles of D, and V in A ⊕ B = (I ⊗ V) (D ⊕ D†) (I ⊗ W), where A B† = V D² V†."""
    ratio = if_zero @ dagger(if_one)
    if np.abs(ratio - np.diag(np.diagonal(ratio))).max() < qt.NOISE:
        phases, vectors = np.angle(np.diagonal(ratio)), np.eye(len(ratio), dtype=complex)
    else:
        phases, vectors = matrices.diagonalize(ratio)
    first = np.exp(0.5j * phases)[:, None] * (dagger(vectors) @ if_one)
    return first, -phases, vectors


def _multiplexed(angles: Reals, wires: Wires) -> list[Step]:
    """Turns the first wire about Z by an angle for each state of the others."""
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
            steps += [] if angle is None else [step("rz", target, angle=angle)]
            parity = code
    return steps
