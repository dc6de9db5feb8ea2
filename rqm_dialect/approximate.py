"""Circuits from matrices: by a search, or exactly from a Hamiltonian whose Pauli terms commute.

The first qubit of a matrix, and the first letter of a Pauli word, is the most significant.
"""

from collections.abc import Sequence
from typing import NamedTuple

from numpy.typing import ArrayLike
from xdsl.dialects.builtin import ModuleOp

from rqm_dialect.algebra import arrays, pauli_sum
from rqm_dialect.algebra.matrices import Matrix
from rqm_dialect.gates import Step
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.support import limits
from rqm_dialect.synthesis import group_leaders
from rqm_dialect.synthesis.evolution import evolution as evolution_steps

__all__ = ["evolution", "pauli_terms", "search"]


class Approximation(NamedTuple):
    """What `search` found."""

    circuit: ModuleOp
    """The circuit, with the global phase that brings it nearest to the target."""
    fidelity: float
    """|Tr(T† U)| / N, for the target T and the circuit U."""
    error: float
    """‖U - T‖ in operator norm, global phase included."""
    reached: bool
    """Whether `error` is within the error that was asked for."""


def search(
    target: ArrayLike,
    gates: str | Sequence[str] = "u,cx",
    budget: int = 20,
    *,
    error: float = 1e-6,
    generations: int = 200,
    seed: int = 0,
) -> Approximation:
    """A circuit of at most `budget` of these gates near a unitary, by the Group Leaders search.

    `gates` is a list of gate names or a preset's name. The search ends once it is within `error` in
    operator norm. After `generations` it gives up, and returns its best with `reached` false.
    """
    unitary = arrays.operator(target, "the target", group_leaders.MOST_QUBITS)
    settings = group_leaders.Settings.checked(gates, budget, error, generations, seed)
    fit = group_leaders.search(arrays.unitary(unitary, "the target"), settings)
    circuit = _module(fit.steps, unitary)
    return Approximation(circuit, fit.fidelity, fit.error, fit.error <= settings.error)


def pauli_terms(hamiltonian: ArrayLike) -> dict[str, float]:
    """The coefficient of each Pauli word, such as "ZX", in a Hermitian matrix.

    A coefficient below 1e-14 of the largest is rounding error, and its word is left out.
    """
    return pauli_sum.decompose(_hermitian(hamiltonian))


def evolution(hamiltonian: ArrayLike, time: float = 1.0) -> ModuleOp:
    """The circuit of exp(-i H t), exact in its phase too. The Pauli terms of H must commute."""
    matrix = _hermitian(hamiltonian)
    steps = evolution_steps(pauli_sum.decompose(matrix), arrays.reals(time, "the time"))
    return _module(steps, matrix)


def _hermitian(value: ArrayLike) -> Matrix:
    matrix = arrays.operator(value, "the Hamiltonian", limits.MATRIX_QUBITS)
    return arrays.hermitian(matrix, "the Hamiltonian")


def _module(steps: list[Step], like: Matrix) -> ModuleOp:
    """A module of these steps, with as many qubits as the matrix `like` acts on."""
    program = ProgramBuilder()
    program.interface.add_qubits("q", len(like).bit_length() - 1)
    program.steps += steps
    return program.finish().take_module()
