"""The check's native module, against Qiskit's matrices and on input that is out of range."""

import signal
import threading

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Operator
from support import FAMILIES, QISKIT_GATES, assert_close, circuits, random_circuit

from rqm_dialect import _check
from rqm_dialect.check.meanings import Meanings, NotUnitaryError
from rqm_dialect.gates import GATES, Gate, phase_step, step

NAMES = tuple(name for name in QISKIT_GATES if name in GATES)


def steps_of(circuit, place=lambda wire: wire):
    return [phase_step(circuit.global_phase)] + [
        (Gate(i.name, tuple(i.params)), tuple(place(circuit.find_bit(q).index) for q in i.qubits))
        for i in circuit.data
    ]


def reduced(first, second):
    meanings = Meanings()
    both = (meanings.expanded(meanings.circuit(steps)) for steps in (first, second))
    return _check.reduce_miter(*both, 1e-9, True)


@given(circuits(NAMES, qubits=5))
def test_the_simulator_gives_qiskits_matrix(circuit):
    meanings = Meanings()
    whole = meanings.circuit(steps_of(circuit))
    for form in (whole, meanings.expanded(whole)):
        state = _check.State.identity(range(circuit.num_qubits))
        state.run(form, 0, meanings.matrices(form))
        assert_close(np.frombuffer(state.to_bytes(), complex), Operator(circuit).data.ravel())


@pytest.mark.parametrize("seed", range(30))
def test_the_phase_between_two_clifford_circuits_is_qiskits(seed):
    circuit = random_circuit(FAMILIES["Clifford"], 2 + seed % 4, 60, seed)
    other = Clifford(circuit).to_circuit()
    ratio = np.vdot(Operator(other).data, Operator(circuit).data) / 2**circuit.num_qubits
    # Two X on each of 400 wires spread the circuit over words of bits both near and far.
    idle = [step("x", wire) for wire in range(400)] * 2
    for extra, place in (([], lambda wire: wire), (idle, lambda wire: 399 - 90 * wire)):
        result = reduced(extra + steps_of(circuit, place), steps_of(other, place))
        assert_close(np.exp(1j * result.phase), ratio)


@given(circuits(NAMES, qubits=3, length=6), circuits(NAMES, qubits=3, length=2))
def test_the_bounds_of_the_pauli_form_hold(common, extra):
    first, second = QuantumCircuit(3), QuantumCircuit(3)
    for circuit, parts in ((first, [common]), (second, [common, extra])):
        for part in parts:
            circuit.compose(part, range(part.num_qubits), inplace=True)
    a, b = Operator(first).data, Operator(second).data
    result = reduced(steps_of(first), steps_of(second))
    if result.phase is None:
        nearest = np.exp(1j * np.angle(np.vdot(b, a)))
        assert result.deviation <= np.linalg.norm(a - nearest * b, 2) + 1e-13
    else:
        assert np.linalg.norm(a - np.exp(1j * result.phase) * b, 2) <= result.error + 1e-13


def test_python_is_asked_once_for_each_gate_and_never_for_a_common_one():
    asked = []

    class Counting(Meanings):
        def __missing__(self, gate):
            asked.append(gate.name)
            return super().__missing__(gate)

    circuit = random_circuit("u rx ry rz p sx x cx cz", 5, 300, seed=0)
    Counting().circuit(steps_of(circuit))
    assert sorted(asked) == ["cz", "sx", "x"]


def test_an_angle_may_be_any_real_number():
    plain = [step("rx", 0, angle=2.0), step("cp", 0, 1, angle=1e18)]
    mixed = [step("rx", 0, angle=2), step("cp", 0, 1, angle=np.float64(1e18))]
    assert abs(reduced(plain, mixed).phase) < 1e-12


@pytest.mark.parametrize(
    ("gate", "wires", "error"),
    [
        (Gate("cx"), (0, 0), ValueError),
        (Gate("cx"), (0,), ValueError),
        (Gate("cz"), (0,), ValueError),
        (Gate("h"), (0, 1), ValueError),
        (Gate("h"), (), ValueError),
        (Gate("h"), (2**30,), ValueError),
        (Gate("h"), (-1,), ValueError),
        (Gate("h"), ("0",), ValueError),
        (Gate("rz", (float("nan"),)), (0,), NotUnitaryError),
        (Gate("quat", (1.0, 1.0, 0.0, 0.0)), (0,), NotUnitaryError),
        (("h",), (0,), TypeError),
    ],
)
def test_a_malformed_step_is_refused(gate, wires, error):
    with pytest.raises(error):
        Meanings().circuit([(gate, wires)])


def test_indices_that_are_out_of_range_are_refused():
    meanings = Meanings()
    circuit = meanings.circuit([step("cz", 0, 1)])
    matrices, misfit = meanings.matrices(circuit), _check.Matrices()
    misfit.add(1, "", [1.0, 0.0])
    state = _check.State.random([0, 1], 0)
    for attempt in (
        lambda: state.run(circuit, 1, matrices),
        lambda: state.run(circuit, 0, _check.Matrices()),
        lambda: state.run(circuit, 0, misfit),
        lambda: state.weights(2),
        lambda: state.subtract(_check.State.random([0], 0)),
        lambda: _check.State.random([0], 0).run(circuit, 0, matrices),
        lambda: _check.State.identity(range(40)),
        lambda: circuit.expanded({}),
        lambda: circuit.expanded({1: meanings.circuit([step("h", 2)])}),
        lambda: _check.reduce_miter(circuit, circuit, 1e-9, True),
    ):
        with pytest.raises((ValueError, IndexError)):
            attempt()


def test_a_long_loop_lets_other_threads_run_and_heeds_a_signal():
    meanings = Meanings()
    # The last gate is on a wire that the state lacks, so a run that reached it would fail.
    steps = [step("cx", 0, 1), step("cx", 1, 2)] * 20_000 + [step("h", 19)]
    circuit, state = meanings.circuit(steps), _check.State.random(range(19), 0)
    timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            state.run(circuit, 0, _check.Matrices())
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)
