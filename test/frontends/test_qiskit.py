from time import process_time

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    ClassicalRegister,
    Clbit,
    ControlModifier,
    Gate,
    InverseModifier,
    Parameter,
    PowerModifier,
    QuantumRegister,
    Qubit,
    library,
)
from qiskit.circuit.library import zz_feature_map
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp, Statevector, random_unitary
from support import LEVELS, QISKIT_GATES, assert_close, assert_same, matrix, names, random_circuit

from rqm_dialect import RqmError, dumps, load, loads, lower, optimize


def between_layers(operation):
    circuit = QuantumCircuit(max(operation.num_qubits, 1), global_phase=0.2)
    circuit.ry(0.3, circuit.qubits)
    circuit.append(operation, circuit.qubits[::-1][: operation.num_qubits])
    circuit.t(circuit.qubits)
    return circuit


def custom(name="mine"):
    inner = QuantumCircuit(2, global_phase=0.4, name=name)
    inner.h(0)
    inner.crx(0.7, 0, 1)
    return inner.to_gate()


def nested():
    outer = QuantumCircuit(3, global_phase=-1.0)
    outer.append(custom("h"), [2, 0])
    outer.append(custom().inverse(), [0, 1])
    return outer.to_gate()


def bound_after_control():
    inner = QuantumCircuit(1)
    inner.rx(Parameter("a"), 0)
    circuit = QuantumCircuit(2)
    circuit.append(inner.to_gate().control(annotated=False), [0, 1])
    return circuit.assign_parameters([0.3]).data[0].operation


OPERATIONS = {
    **{n: g.base_class(*[0.3, 1.1, -0.6, 2.0][: len(g.params)]) for n, g in QISKIT_GATES.items()},
    **{f"matrix{n}": library.UnitaryGate(random_unitary(2**n, seed=n)) for n in (1, 2, 3)},
    "controlled matrix": library.UnitaryGate(random_unitary(4, seed=1)).control(1, annotated=False),
    "nested": nested(),
    "controlled custom": custom().control(2, ctrl_state="01", annotated=False),
    "bound after control": bound_after_control(),
    "open cx": library.CXGate(ctrl_state=0),
    "open cu": library.CUGate(0.1, 0.2, 0.3, 0.4, ctrl_state=0),
    "controlled cu": library.CUGate(0.1, 0.2, 0.3, 0.4).control(annotated=False),
    "controlled u": library.UGate(0.1, 0.2, 0.3).control(2, annotated=False),
    "open mcx": library.MCXGate(3, ctrl_state="110"),
    "mcx": library.MCXGate(5),
    "mcphase": library.MCPhaseGate(0.3, 3),
    "mcry": library.RYGate(0.3).control(3, annotated=False),
    "mcmt": library.MCMTGate(library.HGate(), 2, 2),
    "annotated": AnnotatedOperation(
        custom(), [InverseModifier(), ControlModifier(2, ctrl_state=1), PowerModifier(3)]
    ),
    "root": AnnotatedOperation(library.RZGate(7.0), PowerModifier(0.5)),
    "root of a half turn back": library.PhaseGate(-np.pi).power(0.5, annotated=True),
    "root of a full turn": library.RXXGate(2 * np.pi).power(0.5, annotated=True),
    "root between controls": AnnotatedOperation(
        library.ZGate(), [ControlModifier(1), PowerModifier(0.5), ControlModifier(2, ctrl_state=1)]
    ),
    "power": library.SwapGate().power(0.3),
    "qft": library.QFTGate(3),
    "diagonal": library.DiagonalGate(np.exp(1j * np.arange(8) ** 2)),
    "permutation": library.PermutationGate([2, 0, 1]),
    "pauli": library.PauliGate("XYZ"),
    "evolution": library.PauliEvolutionGate(SparsePauliOp(["XXI", "ZZZ"], [0.3, 0.5]), 0.7),
    "instruction": random_circuit("h cx t", 2, 6, seed=1).to_instruction(),
}


@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)
def test_every_kind_of_gate(operation):
    circuit = between_layers(operation)
    for level in LEVELS:
        assert_same(optimize(circuit, level=level).circuit, circuit)
    assert_close(lower(circuit, "braket").to_unitary(), matrix(circuit))


def test_everything_around_the_gates_comes_back():
    data, flag = QuantumRegister(2, "data"), ClassicalRegister(1, "flag")
    circuit = QuantumCircuit(
        [Qubit(), Clbit()], data, flag, name="mine", metadata={"run": [1]}, global_phase=1
    )
    circuit.h([data[0], data[0]])
    circuit.barrier(data, label="here")
    circuit.measure(data[1], flag[0])
    before = circuit.copy()
    result = optimize(circuit).circuit
    assert circuit == before
    del before.data[:2]
    assert result == before
    assert (result.name, result.metadata, result.data[0].label) == ("mine", {"run": [1]}, "here")
    assert result.metadata is not circuit.metadata


def test_a_stale_schedule_is_cleared():
    backend = GenericBackendV2(2, seed=1)
    circuit = QuantumCircuit(2)
    circuit.x([0, 0])
    circuit.cx(0, 1)
    scheduled = transpile(circuit, backend, optimization_level=0, scheduling_method="alap")
    assert not hasattr(optimize(scheduled).circuit, "op_start_times")
    assert len(scheduled.op_start_times) == len(scheduled.data)


def test_a_transpiled_circuit_keeps_its_layout():
    backend = GenericBackendV2(5, coupling_map=[[0, 1], [1, 2], [2, 3], [3, 4]], seed=1)
    routed = transpile(
        random_circuit("h t cx", 4, 30, seed=1), backend, optimization_level=0, seed_transpiler=1
    )
    result = optimize(routed, basis=backend.operation_names).circuit
    assert result.layout == routed.layout
    assert_same(result, routed)
    for instruction in result.data:
        wires = tuple(result.find_bit(qubit).index for qubit in instruction.qubits)
        assert backend.target.instruction_supported(instruction.name, wires)


FOREIGN = {
    "hamiltonian": library.HamiltonianGate(np.diag([1.0, 0.3]), Parameter("time")),
    "rv": library.RVGate(Parameter("time"), 0.1, 0.2),
    "x": Gate("x", 1, []),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_what_we_do_not_understand_passes_through_to_qiskit_alone(name):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.append(FOREIGN[name], [0])
    circuit.h(0)
    result = optimize(circuit).circuit
    assert (names(result), result.parameters) == (names(circuit), circuit.parameters)
    assert type(result.data[1].operation) is type(FOREIGN[name])
    for convert in (
        lambda m: lower(m, "braket"),
        lambda m: dumps(m, "qasm3"),
        lambda m: lower(loads(dumps(m)), "qiskit"),
    ):
        with pytest.raises(RqmError, match=name):
            convert(load(circuit))


@pytest.mark.filterwarnings("ignore:'quantum_channel' passed through")
@pytest.mark.parametrize("basis", [None, "ibm"])
def test_a_noise_channel_passes_through(basis):
    from qiskit_aer.noise import amplitude_damping_error

    circuit = QuantumCircuit(1)
    circuit.x(0)
    circuit.append(amplitude_damping_error(0.1), [0])
    circuit.x(0)
    assert names(optimize(circuit, basis=basis).circuit) == ["x", "quantum_channel", "x"]


def test_bad_input_is_our_error():
    circuit = QuantumCircuit(1)
    circuit.rx(float("nan"), 0)
    with pytest.raises(RqmError, match="finite"):
        optimize(circuit)
    with pytest.raises(RqmError, match="cannot read a str"):
        optimize("OPENQASM 2.0;")


@pytest.mark.parametrize("pattern", [[2, 0, 1], [1, 2, 3, 0], [3, 1, 4, 2, 0]])
def test_a_permutation_is_swaps(pattern):
    circuit = QuantumCircuit(len(pattern))
    circuit.append(library.PermutationGate(pattern), range(len(pattern)))
    result = optimize(circuit, level=1).circuit
    assert set(names(result)) == {"swap"}
    assert_same(result, circuit)


@pytest.mark.parametrize("state", [0, 1, 2])
def test_a_controlled_evolution_of_one_term_is_expanded(state):
    gate = library.PauliEvolutionGate(SparsePauliOp("ZX"), 0.3).control(2, ctrl_state=state)
    circuit = QuantumCircuit(4)
    circuit.append(gate, range(4))
    result = optimize(circuit, basis="u,cx").circuit
    assert set(names(result)) == {"u", "cx"}
    assert_same(result, circuit)


def test_a_global_phase_of_many_parameters_is_quick_and_right():
    """Summed pairwise, its 78 terms would take Qiskit minutes."""
    circuit, values, start = zz_feature_map(12), np.linspace(0.1, 2, 12), process_time()
    result = optimize(circuit, basis="ibm").circuit
    assert process_time() - start < 10
    assert_close(*(Statevector(c.assign_parameters(values)).data for c in (result, circuit)))
