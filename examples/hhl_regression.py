"""The 7-qubit HHL circuit for the regression of Dutta et al., by the exact route and by the search.

It solves A x = b, where A has the eigenvalues 1, 2, 4 and 8. Each version is optimised and then run
on the local simulators of Qiskit, Braket and PennyLane, all of which it needs.
"""

import argparse

import numpy as np
import pennylane as qml
from braket.devices import LocalSimulator
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from rqm_dialect import RqmError, load, lower, optimize
from rqm_dialect.approximate import evolution, pauli_terms, search

A = np.array([[15, 9, 5, -3], [9, 15, 3, -5], [5, 3, 15, -9], [-3, -5, -9, 15]]) / 4
B = np.full(4, 0.5)
SOLUTION = 32 * np.linalg.solve(A, B)
PAPER = np.array([-0.8425, 6.9604, 10.9980, 13.0341])

ANCILLA, CLOCK, INPUT = 0, [1, 2, 3, 4], [5, 6]
CONTROLLED_A = np.kron(np.diag([0, 1]), A)
"""Its exponential is that of A under a control, and its Pauli terms commute as A's do."""
TIMES = [2 * np.pi * 2**k / 16 for k in range(len(CLOCK))]
GATES, BUDGET = ["rx", "ry", "rz", "rzz", "crx", "cry", "crz"], 20


def exact_route():
    print("exact route: A =", " + ".join(f"{c} {word}" for word, c in pauli_terms(A).items()))
    return [evolution(CONTROLLED_A, -time) for time in TIMES]


def search_route(seed):
    print(f"search: at most {BUDGET} of {' '.join(GATES)} for each controlled exp(iAt)")
    values, vectors = np.linalg.eigh(CONTROLLED_A)
    circuits = []
    for time in TIMES:
        found = search(vectors * np.exp(1j * time * values) @ vectors.T, GATES, BUDGET, seed=seed)
        print(
            f"  t = {time / np.pi:.3f} π: {lower(found.circuit, 'qiskit').size()} gates,",
            f"fidelity {found.fidelity:.12f}, error {found.error:.1e}",
            *([] if found.reached else ["(the search fell short)"]),
        )
        circuits.append(found.circuit)
    return circuits


def hhl(controlled_powers):
    """Phase estimation, a rotation by the inverse of the eigenvalue, and the estimation undone."""
    estimation = QuantumCircuit(7)
    estimation.h(CLOCK)
    for control, power in zip(CLOCK, controlled_powers):
        estimation.compose(lower(power, "qiskit"), [control, *INPUT], inplace=True)
    # The inverse Fourier transform, without swaps: CLOCK[0] ends as the most significant bit.
    for target in reversed(CLOCK):
        for control in range(CLOCK[-1], target, -1):
            estimation.cp(-np.pi / 2 ** (control - target), control, target)
        estimation.h(target)

    circuit = QuantumCircuit(7)
    circuit.h(INPUT)
    circuit.compose(estimation, inplace=True)
    # Each eigenvalue sets one clock qubit, which gives the ancilla's |1⟩ the amplitude 1/λ.
    for control, eigenvalue in zip(CLOCK, (8, 4, 2, 1)):
        circuit.cry(2 * np.arcsin(1 / eigenvalue), control, ANCILLA)
    return load(circuit.compose(estimation.inverse()))


def states(module):
    """The final state on each backend, with qubit 0 the most significant."""
    yield "qiskit", Statevector(lower(module, "qiskit")).reverse_qargs().data
    yield "braket", LocalSimulator().run(lower(module, "braket").state_vector()).result().values[0]
    tape = lower(module, "pennylane").copy(measurements=[qml.state()])
    yield "pennylane", qml.execute([tape], qml.device("default.qubit", wires=7))[0]


def solution(state):
    """The input register where the ancilla is 1 and the clock 0, scaled as the paper scales it."""
    amplitudes = np.reshape(state, (2, 16, 4))[1, 0]
    return amplitudes / np.linalg.norm(amplitudes) * np.linalg.norm(SOLUTION)


def show(title, found):
    error = np.linalg.norm(found - SOLUTION)
    print(f"  {title:<10}{''.join(f'{x:9.4f}' for x in found.real)}   error {error:.3g}")
    return error


def run(controlled_powers):
    """Prints the gate counts and each backend's solution, and returns the errors."""
    module = hhl(controlled_powers)
    plain = optimize(module, level=0, basis="u,cx").report
    optimised, report = optimize(module, level=3, basis="u,cx", check=True)
    print(f"  {'':<22}{'gates':>7}{'two-qubit':>11}{'depth':>7}")
    for title, source, when in (
        ("as built", report, "original"),
        ("translated to u, cx", plain, "optimized"),
        ("optimised in u, cx", report, "optimized"),
    ):
        gates, two, depth = (
            getattr(source, f"{when}_{k}") for k in ("gate_count", "two_qubit_count", "depth")
        )
        print(f"  {title:<22}{gates:>7}{two:>11}{depth:>7}")
    print(f"  check: {report.check}")
    errors = {backend: show(backend, solution(state)) for backend, state in states(optimised)}
    show("paper", PAPER)
    return errors


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the search")
    seed = parser.parse_args(arguments).seed
    print("32 A⁻¹ b =", SOLUTION.round(12))
    try:
        return {"exact": run(exact_route()), "search": run(search_route(seed))}
    except RqmError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
