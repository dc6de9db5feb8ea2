import subprocess
import sys

import numpy as np
import pennylane as qml
import pytest
from braket.devices import LocalSimulator
from hypothesis import given
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Statevector
from support import (
    HEADER_2,
    HEADER_3,
    QISKIT_GATES,
    assert_close,
    assert_same,
    assert_same_distribution,
    assert_same_up_to_phase,
    circuits,
    distribution,
    executed,
    matrix,
    names,
    qiskit_reads,
    random_circuit,
)
from xdsl.context import Context

from rqm_dialect import RqmError, dumps, load, loads, lower, optimize
from rqm_dialect.driver.registry import PASSES
from rqm_dialect.errors import RqmWarning
from rqm_dialect.program import Program

BACKENDS = ("qiskit", "braket", "pennylane")


def own_matrix(circuit, backend, qubits):
    if backend == "pennylane":
        return qml.matrix(circuit, wire_order=range(qubits))
    return circuit.to_unitary() if backend == "braket" else matrix(circuit)


def level_one(text):
    return optimize(loads(text), level=1).circuit


def own_names(module, backend):
    circuit = lower(module, backend)
    if backend == "qiskit":
        return names(circuit)
    found = (
        circuit.operations if backend == "pennylane" else [i.operator for i in circuit.instructions]
    )
    return [op.name for op in found if "Phase" not in op.name]


@pytest.mark.parametrize("backend", BACKENDS)
@given(circuit=circuits())
def test_object_script_and_pass_have_the_inputs_matrix(backend, circuit):
    module = optimize(load(circuit), level=1).circuit
    for result in (lower(module, backend), executed(dumps(module, backend))):
        assert_close(own_matrix(result, backend, circuit.num_qubits), matrix(circuit))
    PASSES[f"rqm-lower-to-{backend}"]()().apply(Context(), module)
    assert "rqm.u1q" not in dumps(module)
    assert_same(module, circuit)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "statement",
    [
        "ctrl @ negctrl @ ry(0.3) q[2], q[0], q[1];",
        "negctrl @ ctrl @ pow(0.3) @ h q[2], q[0], q[1];",
        "negctrl @ sdg q[2], q[0];",
        "ctrl @ pow(0.5) @ iswap q[1], q[2], q[0];",
        "pow(0.5) @ swap q[2], q[0];",
        "negctrl(2) @ gphase(0.4) q[0], q[2];",
        "ctrl @ ms(0.1, 0.2, 0.3) q[0], q[2], q[1]; gpi(0.3) q[0]; gpi2(0.2) q[1];",
    ],
)
def test_controlled_and_inverted_gates_keep_their_matrix(backend, statement):
    from rqm_dialect import gates

    module = loads(f"{HEADER_3}qubit[3] q; {statement}")
    expected = gates.product(Program(module).main().entries, 3)
    for result in (lower(module, backend), executed(dumps(module, backend))):
        assert_close(own_matrix(result, backend, 3), expected)
    assert_close(matrix(qasm3.loads(dumps(module, "qasm3"))), expected)
    assert_same_up_to_phase(qasm2.loads(dumps(module, "qasm2")), module)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("h q; x q; h q;", (["z"], ["Z"], ["PauliZ"])),
        ("s q; tdg q; sdg q;", (["tdg"], ["Ti"], ["Adjoint(T)"])),
        ("h q; rz(0.3) q; h q;", (["rx"], ["Rx"], ["RX"])),
        ("rx(0.2) q; ry(0.4) q;", (["u"], ["Rx", "Ry"], ["Rot"])),
        ("rx(0.3) q; ry(0.5) q; ry(-0.5) q;", (["rx"], ["Rx"], ["RX"])),
    ],
)
def test_named_gates_and_axis_rotations_come_out_as_such(text, expected):
    module = level_one(f"{HEADER_2}qreg q[1]; {text}")
    assert tuple(own_names(module, backend) for backend in BACKENDS) == expected


@given(circuits(qubits=1))
def test_braket_gets_at_most_three_rotations_and_none_by_zero(circuit):
    lowered = lower(optimize(load(circuit), level=1).circuit, "braket")
    found = [i.operator for i in lowered.instructions if i.operator.name != "GPhase"]
    assert len(found) <= 3
    assert all(abs(gate.angle) > 1e-13 for gate in found if hasattr(gate, "angle"))


def test_results_run_on_the_three_simulators_with_idle_qubits_and_crossed_bits():
    circuit = QuantumCircuit(4, 3).compose(
        random_circuit("h t rx cx cz ccx u", 3, 30, seed=2), [0, 1, 3]
    )
    expected = Statevector(circuit).probabilities_dict([3, 2, 0])
    circuit.measure([0, 2, 3], [2, 1, 0])
    module = optimize(load(circuit), level=1).circuit
    assert_same_distribution(distribution(module), expected)
    counts = (
        LocalSimulator().run(lower(module, "braket"), shots=4000).result().measurement_probabilities
    )
    assert_same_distribution({key[::-1]: value for key, value in counts.items()}, expected)
    (probabilities,) = qml.execute([lower(module, "pennylane")], qml.device("default.qubit"))
    assert_close(probabilities, [expected.get(f"{i:03b}"[::-1], 0) for i in range(8)])


def test_a_circuit_that_cancels_keeps_its_qubits():
    module = level_one(HEADER_2 + "qreg q[3]; h q[1]; h q[1];")
    assert lower(module, "qiskit").num_qubits == len(lower(module, "pennylane").wires) == 3
    assert LocalSimulator().run(lower(module, "braket"), shots=5).result().measurement_counts == {
        "000": 5
    }


@pytest.mark.parametrize("name", QISKIT_GATES)
def test_qiskit_reads_every_gate_that_we_write(name):
    gate = QISKIT_GATES[name]
    circuit = QuantumCircuit(max(gate.num_qubits, 1))
    circuit.append(
        gate.base_class(*[0.3, 1.1, -0.6, 2.0][: len(gate.params)]), range(gate.num_qubits)
    )
    text = dumps(circuit, "qasm2")
    for reader in (qasm2.loads, qiskit_reads, loads):
        assert_same_up_to_phase(reader(text), circuit)
    for reader in (qasm3.loads, loads):
        assert_same(reader(dumps(circuit, "qasm3")), circuit)
    assert_same(loads(dumps(circuit, "json")), circuit)


def test_qubits_returned_in_another_order_are_swapped():
    module = loads("""
        func.func @f(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
          %0 = rqm.gate h %a
          func.return %b, %c, %0 : !rqm.qubit, !rqm.qubit, !rqm.qubit
        }""")
    expected = QuantumCircuit(3)
    expected.h(0)
    expected.swap(0, 1)
    expected.swap(1, 2)
    assert_same(module, expected)
    assert_same(optimize(module).circuit, expected)


HOSTILE = ["x'); import os #", 'a"\nb', "pi", "b", "lambda", "θ", "t[0]", "qml", "1st", "cx", "U"]


@pytest.mark.parametrize("name", HOSTILE)
@pytest.mark.filterwarnings("ignore::rqm_dialect.errors.RqmWarning")
def test_a_name_never_becomes_code_in_a_script(name):
    from qiskit.circuit import ClassicalRegister, Parameter, QuantumRegister

    circuit = QuantumCircuit(QuantumRegister(1, name), ClassicalRegister(1, name + "_"))
    circuit.rx(Parameter(name), 0)
    expected = circuit.assign_parameters([0.3])
    assert executed(dumps(circuit, "qiskit")).parameters[0].name == name
    assert_close(qml.matrix(executed(dumps(circuit, "pennylane"))(0.3), [0]), matrix(expected))
    braket = executed(dumps(circuit, "braket")).state_vector()
    inputs = {parameter.name: 0.3 for parameter in braket.parameters}
    assert_close(
        LocalSimulator().run(braket, inputs=inputs).result().values[0], matrix(expected)[:, 0]
    )
    assert_same(qasm3.loads(dumps(circuit, "qasm3")).assign_parameters([0.3]), expected)
    assert_same(lower(loads(dumps(circuit, "json")), "qiskit").assign_parameters([0.3]), expected)
    assert lower(loads(dumps(circuit)), "qiskit").parameters[0].name == name
    assert_same(qiskit_reads(dumps(expected, "qasm2")), expected)


def test_a_renaming_is_reported_and_spares_other_names():
    module = loads(HEADER_3 + "input float b; input float b_; qubit q; rx(b) q; ry(b_) q;")
    with pytest.warns(RqmWarning, match="'b' is renamed to 'b_1'"):
        circuit = lower(module, "braket")
    assert [i.operator.angle.name for i in circuit.instructions] == ["b_1", "b_"]


@pytest.mark.parametrize(
    ("statements", "format", "feature"),
    [
        ("reset q[0];", "braket", "reset"),
        ("c[0] = measure q[0]; x q[0];", "braket", "mid-circuit measurement"),
        ("c = measure q; if (c[0]) x q[0];", "braket", "'if'"),
        ("c = measure q; if (c[0]) x q[0];", "json", "'if'"),
        ("c = measure q; if (c[0]) x q[0];", "qasm2", "a part of a register"),
        ("c = measure q; if (c == 1) { c[0] = measure q[1]; x q[0]; }", "qasm2", "own condition"),
        ("c = measure q; while (c[0]) c[0] = measure q[0];", "pennylane", "'while'"),
        ("c = measure q; if (c[0]) reset q[0];", "pennylane", "inside a branch"),
        ("input float a; rx(a) q[0];", "qasm2", "the parameter 'a'"),
        ("#pragma braket verbatim\nbox { x q[0]; }", "qiskit", "verbatim"),
    ],
)
def test_what_a_backend_cannot_express_is_refused_by_name(statements, format, feature):
    with pytest.raises(RqmError, match=f"<string>:.*cannot express.*{feature}"):
        dumps(loads(f"{HEADER_3}qubit[2] q; bit[2] c;\n{statements}"), format)


def test_a_missing_sdk_names_its_extra_and_scripts_need_none():
    script = """
import sys
sys.modules["braket"] = None
from rqm_dialect import *
module = loads("qubit q; h q;")
assert "Gate.H" in dumps(module, "braket")
try:
    lower(module, "braket")
except RqmError as error:
    print(error)
"""
    assert "rqm-dialect[braket]" in subprocess.check_output(
        [sys.executable, "-c", script], text=True
    )


def test_large_angles_keep_their_phase():
    circuit = QuantumCircuit(1)
    circuit.p(1e12, 0)
    circuit.rz(-3e15, 0)
    assert_close(
        matrix(optimize(circuit, level=1).circuit),
        np.diag(np.exp([1.5e15j, -1.5e15j])) @ np.diag([1, np.exp(1e12j)]),
    )
