"""What a program returns goes to each SDK that has a counterpart, and the check compares it."""

import numpy as np
import pennylane as qml
import pytest
from braket.circuits import Circuit, observables
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program
from qiskit import qasm3
from qiskit.quantum_info import random_hermitian, random_statevector
from support import assert_close, distribution

from rqm_dialect import RqmError, dumps, equivalent, load, loads, lower, optimize
from rqm_dialect.errors import RqmWarning
from rqm_dialect.integrations.pennylane import optimize as transform

Tape = qml.tape.QuantumScript
GATES = [qml.RY(0.4, 0), qml.RX(1.1, 1), qml.CNOT([0, 2]), qml.CNOT([1, 2]), qml.CRY(0.8, [1, 0])]
FLIPS = [qml.X(0), qml.CNOT([0, 2]), qml.CNOT([1, 2]), qml.CNOT([1, 0])]
MATRIX = random_hermitian(4, seed=3).data


def executed(tape):
    return qml.execute([tape], qml.device("default.qubit"))[0]


@pytest.mark.parametrize("device", [None, "line:4"])
@pytest.mark.parametrize(
    "measurement",
    [
        qml.expval(qml.X(2) @ qml.Z(0)),
        qml.var(qml.H(1) @ qml.Y(0)),
        qml.expval(qml.Hermitian(MATRIX, [2, 0])),
        qml.expval(qml.Projector([1], 2)),
        qml.probs([2, 0]),
        qml.density_matrix([1, 0]),
        qml.state(),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_tapes_measurement_gives_the_same_in_braket_and_through_text(measurement, device):
    tape = Tape(GATES, [measurement])
    module = loads(dumps(optimize(load(tape), device=device).circuit))
    assert_close(
        LocalSimulator().run(lower(module, "braket"), 0).result().values[0], executed(tape)
    )
    assert_close(executed(lower(module, "pennylane")), executed(tape))
    if device or measurement.wires:
        assert_close(executed(lower(loads(dumps(module, "qasm3")), "pennylane")), executed(tape))


@pytest.mark.parametrize("measurement", [qml.state(), qml.probs(), qml.probs([0, 1, 2])], ids=str)
def test_qiskit_reads_the_openqasm_of_a_tape_that_asks_for_all_its_wires(measurement):
    with pytest.warns(RqmWarning, match="leaves out the tape's measurements"):
        assert qasm3.loads(dumps(load(Tape(FLIPS, [measurement])), "qasm3")).size() == len(FLIPS)


def test_a_hamiltonian_keeps_its_coefficients():
    tape = Tape(GATES, [qml.expval(0.3 * qml.X(2) @ qml.Z(0) - 1.5 * qml.Y(1) + 2 * qml.I(0))])
    circuit = lower(tape, "braket")
    assert [term.coefficient for term in circuit.result_types[0].observable.summands] == [
        0.3,
        -1.5,
        2,
    ]
    assert_close(executed(lower(circuit, "pennylane")), executed(tape))
    assert equivalent(tape, circuit).status == "proved"


@pytest.mark.parametrize("device", [None, "line:3"])
@pytest.mark.parametrize("read_out", [qml.counts, qml.sample])
def test_sampled_bits_become_measurements(read_out, device):
    module = optimize(load(Tape(FLIPS, [read_out(wires=[1, 2])])), device=device).circuit
    assert LocalSimulator().run(lower(module, "braket"), 3).result().measurement_counts == {"01": 3}
    assert distribution(lower(module, "qiskit")) == {"10": 1}
    assert dumps(module, "qasm2").count("measure") == 2


@pytest.mark.parametrize("source", [lambda c: c, lambda c: loads(dumps(load(c), "qasm3"))])
def test_a_routed_circuit_that_asks_for_nothing_lists_its_wires_in_their_order(source):
    circuit = Circuit().x(0).cnot(0, 1).cnot(0, 2).x(0).h(3).h(3).cnot(1, 2).cnot(2, 0)
    module = optimize(load(source(circuit)), 1, device="line:6").circuit
    assert LocalSimulator().run(lower(module, "braket"), 2).result().measurement_counts == {
        "0100": 2
    }
    assert_close(executed(lower(module, "pennylane")), np.eye(16)[0b0100])


def test_a_physical_program_measures_only_the_qubits_that_it_names():
    module = optimize(loads("x $1; cx $1, $3; x $1;"), 1, device="line:5").circuit
    assert LocalSimulator().run(lower(module, "braket"), 2).result().measurement_counts == {"01": 2}


def test_a_result_that_stands_before_a_gate_is_about_the_final_state():
    text = dumps(loads("qubit[3] q; x q[0]; cx q[0], q[1]; barrier q[1]; cx q[1], q[2]; cx q[2], q[0]; cx q[0], q[1];"))  # fmt: skip
    before, _, after = text.partition("rqm.barrier ")
    operand, _, after = after.partition("\n")
    module = loads(f'{before}rqm.result "expectation z($0)" [{operand}]\n{after}')
    for each in (module, optimize(module, 0, device="line:3").circuit):
        assert LocalSimulator().run(lower(each, "braket"), 0).result().values == [-1]


def test_what_has_no_counterpart_is_left_out_with_a_warning():
    with pytest.warns(RqmWarning, match="leaves out the tape's measurements such as 'VnEntropyMP'"):
        circuit = lower(Tape(GATES, [qml.vn_entropy(0), qml.expval(qml.Z(1))]), "braket")
    assert [each.name for each in circuit.result_types] == ["Expectation"]
    with pytest.raises(RqmError, match="result type"):
        loads("qubit q;\n#pragma braket result counts q\n")


def test_braket_holds_equal_results_once_and_we_say_so():
    with pytest.warns(RqmWarning, match="the same as an earlier one"):
        assert len(lower(Tape(GATES, [qml.expval(qml.Z(1))] * 2), "braket").result_types) == 1


def test_a_shadow_follows_its_wires_to_any_qubits():
    tape = Tape(FLIPS, [qml.shadow_expval([qml.Z(0), qml.Z(1), qml.Z(2)], seed=1)], shots=3000)
    routed = optimize(tape, check=True, device={"qubits": [1, 2, 5], "coupling": [[1, 5], [5, 2]]})
    assert_close(executed(routed.circuit), [-1, 1, -1], 0.25)


def test_a_prepared_state_converts_and_is_routed():
    state = random_statevector(8, seed=4).data
    tape = Tape([qml.StatePrep(state, [0, 1, 2])], [qml.state()])
    assert_close(LocalSimulator().run(lower(tape, "braket"), 0).result().values[0], state, 1e-7)
    routed = optimize(tape, device="line:3").circuit
    assert {tuple(sorted(op.wires)) for op in routed.operations if len(op.wires) == 2} <= {
        (0, 1),
        (1, 2),
    }
    assert_close(executed(routed), state, 1e-7)


def test_a_trainable_observable_follows_its_wires():
    @qml.qnode(qml.device("default.qubit"), diff_method="parameter-shift")
    def energy(weights):
        [qml.apply(op) for op in GATES]
        return qml.expval(qml.Hamiltonian(weights, [qml.Z(0), qml.Z(2) @ qml.Y(1)]))

    weights = qml.numpy.array([0.3, -0.8])
    assert_close(qml.grad(transform(energy, device="line:5"))(weights), qml.grad(energy)(weights))


def test_the_adjoint_method_is_right_for_a_u3_with_one_trainable_phase():
    @qml.qnode(qml.device("default.qubit"), diff_method="adjoint")
    def energy(x):
        qml.RY(x[0], 0), qml.CNOT([0, 1]), qml.RY(0.7, 1), qml.PhaseShift(x[1], 1), qml.CNOT([1, 0])
        return qml.expval(qml.X(0) @ qml.Y(1) + qml.Z(1))

    x = qml.numpy.array([0.3, -0.8])
    assert_close(qml.grad(transform(energy, basis="u,cx"))(x), qml.grad(energy)(x))


def test_a_snapshot_follows_its_wires():
    def circuit(measurement):
        [qml.apply(op) for op in GATES]
        qml.Snapshot("middle", measurement())
        [qml.apply(op) for op in FLIPS]
        return qml.probs()

    plain = qml.QNode(circuit, qml.device("default.qubit"))
    routed = transform(plain, device="line:4")
    for measurement in (lambda: qml.probs([2, 0]), lambda: qml.expval(qml.Y(1))):
        found, expected = (qml.snapshots(each)(measurement) for each in (routed, plain))
        assert_close(found["middle"], expected["middle"])
    with pytest.raises(RqmError, match="snapshot must name its wires"):
        routed(qml.state)


def test_the_wires_of_a_simulator_stand_in_for_qubits_that_it_lacks():
    tape = Tape([qml.CNOT([0, 1]), qml.CNOT([1, 2]), qml.CNOT([2, 0])], [qml.probs([0])])
    with pytest.raises(qml.exceptions.WireError, match="no wire 2"):
        transform(tape, device="line:3", wires=[0, 1])
    [routed], _ = transform(tape, device={"qubits": [5, 6, 7], "coupling": [[5, 6], [6, 7]]}, wires=[0, 1, 2])  # fmt: skip
    assert set(routed.wires) == {0, 1, 2}


def test_a_work_wire_does_not_disturb_the_order_of_a_simulators_wires():
    @qml.qnode(qml.device("default.qubit", wires=["a", "b", "c", "work"]))
    def circuit():
        qml.BasisState(np.array([1, 0]), ["c", "a"])
        qml.RY(0.3, "b"), qml.GroverOperator(["b", "c", "a"], work_wires=["work"])
        return qml.probs()

    assert_close(transform(circuit, device="line:4")(), circuit())


def test_an_observable_on_each_qubit_ignores_one_that_has_only_a_barrier():
    circuit = Circuit().x(3).barrier([0, 3]).cnot(3, 1).x(3).expectation(observables.Z())
    device = {
        "qubits": 4,
        "gates": "prx,cz",
        "coupling": [[0, 1], [1, 2], [2, 3]],
        "verbatim": True,
    }
    assert_close(
        LocalSimulator().run(optimize(circuit, device=device).circuit, 0).result().values, [[-1, 1]]
    )


def test_a_box_of_the_input_joins_the_one_box_of_the_result():
    circuit = Circuit().h(0).add_verbatim_box(Circuit().gpi(1, 0.0)).h(0).barrier([0, 1]).x(2)
    result = optimize(circuit, device={"qubits": 3, "gates": "ionq", "verbatim": True}).circuit
    assert [each.operator.name for each in result.instructions].count("StartVerbatimBox") == 1
    for each in (circuit, result, Program(source=result.to_ir("OPENQASM").source)):
        assert LocalSimulator().run(each, 2).result().measurement_counts == {"011": 2}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([qml.expval(qml.Z(0))], [qml.expval(qml.X(0))]),
        ([qml.expval(qml.Z(0))], [qml.var(qml.Z(0))]),
        ([qml.expval(qml.Z(0))], [qml.expval(1.001 * qml.Z(0))]),
        ([qml.expval(qml.Z(0))], []),
        ([qml.probs([0, 1])], [qml.probs([1, 0])]),
        ([qml.probs([0]), qml.probs([1])], [qml.probs([1]), qml.probs([0])]),
        ([qml.counts(wires=[0])], [qml.sample(wires=[0])]),
        ([qml.counts(wires=[0])], [qml.counts(wires=[0], all_outcomes=True)]),
        ([qml.vn_entropy([0])], [qml.vn_entropy([1])]),
        ([qml.vn_entropy([0])], [qml.vn_entropy([0], log_base=2)]),
        ([qml.mutual_info([0], [1, 2])], [qml.mutual_info([0, 1], [2])]),
        ([qml.shadow_expval(qml.Z(0), seed=1)], [qml.shadow_expval(qml.X(0), seed=1)]),
    ],
)
def test_tapes_that_return_other_things_are_not_equivalent(first, second):
    assert equivalent(Tape(GATES, first), optimize(Tape(GATES, first)).circuit).status == "proved"
    assert not equivalent(Tape(GATES, first), Tape(GATES, second))


@pytest.mark.parametrize(
    "ask",
    [lambda c: c, lambda c: c.expectation(observables.Z()), lambda c: c.probability().variance(observables.X(1))],
)  # fmt: skip
def test_a_braket_circuit_is_equivalent_to_its_tape(ask):
    circuit = ask(Circuit().h(0).cnot(0, 1).t(1))
    assert equivalent(circuit, lower(circuit, "pennylane")).status == "proved"
