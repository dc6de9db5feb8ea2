import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import PauliEvolutionGate, QFTGate
from qiskit.quantum_info import Clifford, Pauli, Statevector, random_pauli_list
from support import (
    FAMILIES,
    assert_close,
    assert_same,
    circuits,
    qiskit_reads,
    random_circuit,
    shared,
    without_measurements,
)

from rqm_dialect import gates, loads, optimize
from rqm_dialect.algebra.stabilizer import StabilizerState
from rqm_dialect.optimizer import windows


def cx_count(circuit, level):
    return optimize(circuit, level=level, basis="u,cx").report.optimized_two_qubit_count


@given(circuits(qubits=5, length=20))
def test_any_gates_stay_exact(circuit):
    assert_same(optimize(circuit, level=3).circuit, circuit)


@pytest.mark.parametrize("family", FAMILIES)
def test_exact_across_many_short_windows(monkeypatch, family):
    monkeypatch.setattr(windows, "_LENGTH", 12)
    circuit = random_circuit(FAMILIES[family], 6, 120, seed=4)
    assert_same(optimize(circuit, level=3).circuit, circuit)


@pytest.mark.parametrize("seed", range(30))
def test_the_stabilizer_state_knows_the_phase(seed):
    circuit = random_circuit("h h s sx y sdg x cx cx", 3, 25, seed)
    clifford = Clifford(circuit)
    circuit.compose(clifford.adjoint().to_circuit().decompose("swap"), inplace=True)
    state, phase = StabilizerState(3), 0.0
    for instruction in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        if instruction.name == "cx":
            state.cx(*wires)
        else:
            q, extra = gates.rotation_of(gates.Gate(instruction.name))
            state.clifford(wires[0], q)
            phase += extra
    assert_close(
        np.exp(1j * (state.phase() + phase + circuit.global_phase)), Statevector(circuit).data[0]
    )


def test_a_deep_clifford_circuit_collapses():
    assert cx_count(random_circuit(FAMILIES["Clifford"], 10, 1500, seed=1), 3) < 60


def test_the_fourier_transform_gains():
    circuit = QuantumCircuit(10)
    circuit.append(QFTGate(10), range(10))
    assert cx_count(circuit, 3) < 0.85 * cx_count(circuit, 2)


def test_symbolic_rotations_take_part():
    angles = ParameterVector("t", 15)
    circuit = QuantumCircuit(5)
    for angle, pauli in zip(angles, random_pauli_list(5, 15, seed=1, phase=False)):
        circuit.append(PauliEvolutionGate(Pauli(pauli), angle), range(5))
    result = optimize(circuit, level=3).circuit
    assert result.num_nonlocal_gates() < 0.7 * cx_count(circuit, 2)
    values = np.linspace(-2, 3, 15)
    assert_same(result.assign_parameters(values), circuit.assign_parameters(values))


@pytest.mark.parametrize("path", shared("corpus/unitary/*.qasm"))
def test_the_corpus_is_exact_and_proved(path):
    text = without_measurements(path)
    result = optimize(loads(text), level=3, basis="u,cx", check=True)
    assert result.report.check.status == "proved"
    original = qiskit_reads(text)
    if original.num_qubits <= 15:
        assert_same(result.circuit, original, 1e-9)
