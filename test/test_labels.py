"""A gate that survives keeps its label."""

import pennylane as qml
import pytest
from braket.circuits import Circuit
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import random_unitary
from support import LEVELS, assert_same, circuits, executed

from rqm_dialect import dumps, frontends, load, loads, lower, optimize
from rqm_dialect.driver.compilation import Compilation
from rqm_dialect.levels.level_one import LEVEL_1

ANGLE = Parameter("a")
AWKWARD = 'θ "%0" {1.125}\\'


def labels(circuit):
    return [instruction.label for instruction in circuit.data]


def alone(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


GATES = {
    "x": library.XGate(label=AWKWARD),
    "long rx": library.RXGate(5.0, label=AWKWARD),
    "u": library.UGate(0.1, 0.2, 0.3, label=AWKWARD),
    "symbolic": library.RZGate(ANGLE, label=AWKWARD),
    "cx": library.CXGate(label=AWKWARD),
    "open cx": library.CXGate(ctrl_state=0, label=AWKWARD),
    "cz": library.CZGate(label=AWKWARD),
    "rzz": library.RZZGate(0.3, label=AWKWARD),
    "ccx": library.CCXGate(label=AWKWARD),
    "mcx": library.MCXGate(5, label=AWKWARD),
    "small matrix": library.UnitaryGate(random_unitary(2, seed=1), label=AWKWARD),
    "matrix": library.UnitaryGate(random_unitary(4, seed=1), label=AWKWARD),
}


@pytest.mark.parametrize("gate", GATES.values(), ids=GATES)
def test_a_lone_gate_keeps_its_label_on_every_route(gate):
    circuit = alone(gate)
    for level in LEVELS:
        module = optimize(load(circuit), level).circuit
        for result in (
            optimize(circuit, level).circuit,
            lower(loads(dumps(module)), "qiskit"),
            lower(loads(dumps(module, "json")), "qiskit"),
            executed(dumps(module, "qiskit")),
        ):
            is_taken_apart = level > 1 and len(result) > 1
            assert labels(result) == ([None] * len(result) if is_taken_apart else [AWKWARD])


@pytest.mark.parametrize("basis", [None, "ibm-cx"])
@pytest.mark.parametrize("level", LEVELS[1:])
def test_labels_stay_on_their_own_gates_and_stop_no_rewrite(level, basis):
    circuit = QuantumCircuit(3)
    circuit.x(2, label="flip")
    circuit.x(0, label="gone")
    circuit.x(0, label="gone too")
    circuit.cx(0, 1, label="first")
    circuit.barrier()
    circuit.cx(0, 1)
    circuit.append(library.SXGate(label="merged"), [2])
    circuit.sx(2)
    result = optimize(circuit, level, basis).circuit
    found = sorted((each.name, each.label or "") for each in result.data)
    assert found == [("barrier", ""), ("cx", ""), ("cx", "first"), ("x", ""), ("x", "flip")]
    assert_same(result, circuit)


@given(circuits("h x t rx rz p u cx swap crx".split(), qubits=2), st.data())
def test_the_kernel_and_the_patterns_keep_the_same_labels(plain, data):
    circuit = plain.copy_empty_like()
    for number, each in enumerate(plain.data):
        angles = (
            [Parameter(f"a{number}")]
            if each.name in ("rx", "rz") and data.draw(st.booleans())
            else each.params
        )
        circuit.append(each.operation.base_class(*angles, label=f"g{number}"), each.qubits)
    on_ops = Compilation(frontends.read_circuit(circuit))
    on_ops.run(LEVEL_1)  # Outside a group, each pass runs its patterns.
    found = labels(optimize(circuit, 1).circuit)
    expected = labels(lower(on_ops.program.module, "qiskit"))
    assert sorted(map(str, found)) == sorted(map(str, expected))


def test_a_constant_keeps_its_label_beside_symbolic_rotations_that_merge():
    circuit = QuantumCircuit(1)
    circuit.rx(Parameter("a"), 0)
    circuit.rx(Parameter("b"), 0)
    circuit.append(library.RZGate(0.3, label="last"), [0])
    module = optimize(load(circuit), 1).circuit
    assert [each.label for each in lower(module, "qiskit").data] == [None, "last"]


@pytest.mark.filterwarnings("ignore:The 'id' argument is deprecated")
def test_pennylanes_labels_come_back_in_their_own_form():
    operations = [
        qml.RX(0.3, 0, id="input"),
        qml.drawer.label(qml.CNOT([0, 1]), "link"),
        qml.fourier.mark(qml.RY(0.2, 1), "x"),
        qml.RY(0.1, 1),
    ]
    result = optimize(qml.tape.QuantumScript(operations)).circuit.operations
    assert (result[0].id, result[1].custom_label, result[2].marker) == ("input", "link", "x")


def test_the_name_of_a_braket_matrix_comes_back():
    circuit = Circuit().unitary([0, 1], random_unitary(4, seed=1).data, display_name="V")
    (instruction,) = optimize(circuit, level=1).circuit.instructions
    assert instruction.operator.ascii_symbols == ("V", "V")
