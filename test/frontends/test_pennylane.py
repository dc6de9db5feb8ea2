import numpy as np
import pennylane as qml
import pytest
from pennylane.tape import QuantumScript
from qiskit.quantum_info import random_unitary
from support import LEVELS, assert_close, matrix

from rqm_dialect import RqmError, lower, optimize

DEVICE = qml.device("default.qubit")
LABELS = ["b", 0, "0", 7]
SPECIAL = {
    "BlockEncode": lambda: qml.BlockEncode([[0.1, 0.2], [0.3, 0.4]], LABELS[:2]),
    "ControlledQubitUnitary": lambda: qml.ControlledQubitUnitary(
        random_unitary(2, seed=1).data, LABELS[:3], [0, 1]
    ),
    "DiagonalQubitUnitary": lambda: qml.DiagonalQubitUnitary(
        np.exp(1j * np.arange(4) ** 2), LABELS[:2]
    ),
    "GlobalPhase": lambda: qml.GlobalPhase(0.3),
    "Identity": lambda: qml.Identity(LABELS[:2]),
    "IntegerComparator": lambda: qml.IntegerComparator(2, LABELS[:3]),
    "MultiControlledX": lambda: qml.MultiControlledX(LABELS, [1, 0, 1]),
    "MultiRZ": lambda: qml.MultiRZ(0.3, LABELS[:3]),
    "PCPhase": lambda: qml.PCPhase(0.3, 3, LABELS[:2]),
    "PauliRot": lambda: qml.PauliRot(0.3, "XIY", LABELS[:3]),
    "QubitUnitary": lambda: qml.QubitUnitary(random_unitary(4, seed=1).data, LABELS[1:3]),
    "SpecialUnitary": lambda: qml.SpecialUnitary(np.array([0.1, 0.2, 0.3]), LABELS[0]),
    "adjoint": lambda: qml.adjoint(qml.adjoint(qml.adjoint(qml.Rot(0.1, 0.2, 0.3, 7)))),
    "ctrl": lambda: qml.ctrl(qml.adjoint(qml.ISWAP([7, 0])), ["b", "0"], [False, True]),
    "ctrl phase": lambda: qml.ctrl(qml.GlobalPhase(0.3), "b"),
    "pow": lambda: qml.pow(qml.RZ(7.0, 0), 0.5),
    "prod": lambda: qml.prod(qml.H(0), qml.CNOT([0, 7]), qml.T(7)),
    "exp": lambda: qml.exp(qml.X(0) @ qml.Z(7) + qml.Z(0), 0.3j),
    "template": lambda: qml.StronglyEntanglingLayers(np.arange(9.0).reshape(1, 3, 3), LABELS[:3]),
    "QFT": lambda: qml.QFT(LABELS[:3]),
}
NOT_GATES = {"Barrier", "BasisState", "QubitDensityMatrix", "Snapshot", "StatePrep", "WireCut"}
CONTROLLED = {
    "CNOT",
    "CY",
    "CZ",
    "CH",
    "CRX",
    "CRY",
    "CRZ",
    "CRot",
    "CPhase",
    "CSWAP",
    "CCZ",
    "Toffoli",
}


def instance(name):
    if name in SPECIAL:
        return SPECIAL[name]()
    kind = getattr(qml, name)
    return kind(*[0.3, 1.1, -0.6][: kind.num_params], wires=LABELS[: kind.num_wires])


def run(tape):
    return qml.execute([tape], DEVICE)[0]


@pytest.mark.parametrize(
    "name", sorted({*qml.ops.qubit.__ops__, *SPECIAL, *CONTROLLED} - NOT_GATES)
)
def test_every_gate(name):
    tape = QuantumScript([*(qml.RY(0.3, label) for label in LABELS), instance(name), qml.T(0)])
    expected = qml.matrix(tape, wire_order=LABELS)
    for level in LEVELS[1:3]:
        assert_close(qml.matrix(optimize(tape, level=level).circuit, wire_order=LABELS), expected)
    assert_close(matrix(lower(tape, "qiskit")), expected)


@pytest.mark.parametrize("labels", [[0, 1, 2], [2, 0, 1], ["c", "a", "b"], [5, 3, 9]])
@pytest.mark.parametrize("level", LEVELS)
def test_results_keep_their_shape_and_order_when_gates_go(labels, level):
    a, b, c = labels
    for rest in ([], [qml.RX(0.4, a)]):
        operations = [qml.CNOT([a, b]), qml.CNOT([a, b]), qml.RY(1.0, c), qml.X(b), *rest]
        tape = QuantumScript(
            operations, [qml.probs(), qml.state(), qml.expval(qml.Z(a) @ qml.Z(c))]
        )
        for found, expected in zip(run(optimize(tape, level=level).circuit), run(tape)):
            assert_close(found, expected)


def test_type_shots_and_measurements_come_back_and_nothing_is_queued():
    tape = qml.tape.QuantumTape([qml.H(0), qml.H(0), qml.X(1)], [qml.counts(wires=[0, 1])], shots=7)
    with qml.queuing.AnnotatedQueue() as queue:
        result = optimize(tape).circuit
    assert (type(result), result.shots, result.measurements) == (
        type(tape),
        tape.shots,
        tape.measurements,
    )
    assert (result.operations, len(tape.operations), len(queue)) == ([qml.X(1)], 3, 0)


@pytest.mark.parametrize(
    "operation",
    [qml.StatePrep(qml.numpy.array([0.6, 0.8]), 0), qml.Snapshot()],
    ids=str,
)
def test_what_we_do_not_understand_passes_through_to_pennylane_alone(operation):
    tape = QuantumScript([qml.H(0), operation, qml.H(0)])
    assert optimize(tape).circuit.operations[1] is operation
    with pytest.raises(RqmError, match=operation.name):
        lower(tape, "qiskit")


@pytest.mark.parametrize("postselect", [None, 1])
def test_mid_circuit_measurements(postselect):
    def circuit():
        qml.RY(1.0, 0), qml.RY(0.7, 1), qml.H(2)
        first, second = qml.measure(0, reset=True), qml.measure(1, postselect=postselect)
        qml.cond(
            first & ~second, lambda: (qml.RX(0.2, 2), qml.T(2), qml.RY(0.4, 2)), lambda: qml.S(2)
        )()
        qml.cond(first + second == 1, qml.CRX)(0.8, [2, 0])
        return qml.probs(wires=[0, 2]), qml.expval(first), qml.expval(qml.Y(2))

    tape = qml.tape.make_qscript(circuit)()
    for found, expected in zip(run(optimize(tape).circuit), run(tape)):
        assert_close(found, expected)


def test_a_template_that_starts_from_a_basis_state_is_expanded():
    singles, doubles = qml.qchem.excitations_to_wires(*qml.qchem.excitations(2, 4))

    def energy(weights, transform):
        ansatz = qml.UCCSD(weights, range(4), singles, doubles, np.array([1, 1, 0, 0]))
        tape = transform(QuantumScript([ansatz], [qml.expval(qml.X(0) @ qml.X(2) + qml.Z(1))]))
        return qml.execute([tape], DEVICE, diff_method="backprop")[0]

    def optimized(tape):
        result = optimize(tape).circuit
        assert "UCCSD" not in [op.name for op in result.operations]
        return result

    weights = qml.numpy.array([0.3, -0.7, 1.1])
    for function in (energy, qml.grad(energy)):
        assert_close(function(weights, optimized), function(weights, lambda tape: tape))
    ansatz = qml.UCCSD(weights.unwrap(), range(4), singles, doubles, np.array([1, 1, 0, 0]))
    tape = QuantumScript([ansatz], [qml.state()])
    assert_close(*qml.execute([optimized(tape), tape], qml.device("default.qubit", wires=4)))


def test_a_root_takes_pennylanes_branch():
    for base in (qml.PhaseShift(-np.pi, 0), qml.RZ(2 * np.pi, 0), qml.CPhase(-np.pi, [1, 0])):
        tape = QuantumScript([qml.H(0), qml.H(1), qml.pow(base, 0.5)])
        assert_close(qml.matrix(optimize(tape).circuit, [0, 1]), qml.matrix(tape, [0, 1]))


def test_a_batch_is_not_made_trainable():
    operations = [qml.RX(np.array([0.1, 0.2]), 0), qml.RY(qml.numpy.array(0.3), 0)]
    result = optimize(QuantumScript(operations, trainable_params=[1])).circuit
    assert result.get_parameters() == [0.3]


@pytest.mark.filterwarnings("ignore:.* leaves out the tape's measurements")
def test_an_operator_that_holds_the_order_of_the_wires_still_converts():
    gate = qml.ctrl(qml.RX(0.4, 2), [0, 1], work_wires=["aux"])
    tape = QuantumScript([qml.RY(1.0, 1), qml.RX(0.3, 0), gate], [qml.state()])
    assert_close(matrix(lower(tape, "qiskit")), qml.matrix(tape, range(3)))
    with pytest.warns(UserWarning, match="may order its results differently"):
        lower(tape, "pennylane")
