import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector, random_unitary
from scipy.linalg import block_diag, fractional_matrix_power
from support import QISKIT_GATES, assert_close, matrix

from rqm_dialect import gates
from rqm_dialect.gates import GATES, QUAT, UNITARY, Gate
from rqm_dialect.support.sdk_names import QISKIT_INSTRUCTIONS
from rqm_dialect.synthesis import controlled, many_controls, modifiers
from rqm_dialect.synthesis.expand import expand

ANGLES = (0.7, -2.1, 4.4, 1.3)
ROWS = sorted({row.name for row in GATES.values()} - {QUAT, UNITARY})


def sample(name, controls=""):
    return Gate(name, ANGLES[: GATES[name].parameters], controls)


def by_qiskit(steps, qubits):
    circuit = QuantumCircuit(qubits)
    for gate, wires in steps:
        if not wires:
            circuit.global_phase += gate.angles[0]
        elif gate.name == "cx":
            circuit.cx(*wires)
        else:
            assert (gate.name, gate.controls) == (QUAT, "")
            w, x, y, z = gate.angles
            circuit.unitary([[w - 1j * z, -y - 1j * x], [y - 1j * x, w + 1j * z]], wires)
    return circuit


@pytest.mark.parametrize("name", QISKIT_GATES)
def test_matrices_are_qiskits(name):
    gate = sample(QISKIT_INSTRUCTIONS.get(name, name))
    expected = Operator(QISKIT_GATES[name].base_class(*gate.angles)).reverse_qargs().data
    assert_close(gates.matrix(gate), expected, 1e-14)


@pytest.mark.parametrize("controls", ["", "1", "0", "10"])
@pytest.mark.parametrize("name", ROWS)
def test_every_gate_expands_exactly_under_any_controls(name, controls):
    gate, bare = sample(name, controls), gates.matrix(sample(name))
    if 0 < gate.width <= 6:
        blocks = [
            bare if i == int(controls or "0", 2) else np.eye(len(bare))
            for i in range(2 ** len(controls))
        ]
        assert_close(
            matrix(by_qiskit(expand(gate, lambda _: False), gate.width)), block_diag(*blocks), 1e-12
        )


@pytest.mark.parametrize("exponent", [-1, 2, -5, 0.5, -0.3])
@pytest.mark.parametrize("name", ROWS)
def test_powers_are_principal(name, exponent):
    gate = sample(name)
    steps = modifiers.power([(gate, tuple(range(gate.width)))], exponent, gate.width)
    # A small turn keeps SciPy's rounding noise from putting the eigenvalue -1 below the cut.
    turned = fractional_matrix_power(gates.matrix(gate) * np.exp(-1e-3j), exponent)
    assert_close(gates.product(steps, gate.width), turned * np.exp(1e-3j * exponent), 1e-10)


@pytest.mark.parametrize("name", ROWS)
def test_symmetry_and_additivity_are_as_stated(name):
    row, gate = GATES[name], sample(name)
    wires = tuple(range(row.qubits))
    whole = gates.matrix(gate)
    if row.symmetric:
        assert_close(gates.product([(gate, wires[::-1])], row.qubits), whole)
    doubled = gate._replace(angles=(2 * ANGLES[0], *gate.angles[1:]))
    assert not row.additive or np.allclose(whole @ whole, gates.matrix(doubled))


@pytest.mark.parametrize(
    ("name", "count"), [("x", 6), ("x", 7), ("h", 6), ("sdg", 6), ("u", 7), ("ry", 8), ("p", 9)]
)
def test_many_controls(name, count):
    gate = sample(name, "1" * count)
    circuit = by_qiskit(expand(gate, lambda _: False), count + 1).reverse_bits()
    state = np.random.default_rng(0).normal(size=2 ** (count + 1)) + 0j
    expected = np.concatenate([state[:-2], gates.matrix(sample(name)) @ state[-2:]])
    assert_close(Statevector(state).evolve(circuit).data, expected)


@pytest.mark.parametrize(("name", "count"), [("z", 13), ("p", 15), ("rz", 15)])
def test_the_forms_that_borrow_wires(monkeypatch, name, count):
    monkeypatch.setattr(many_controls, "_COUNTED_WIRES", 8)
    test_many_controls(name, count)


@pytest.mark.parametrize("count", [20, 64, 128])
def test_many_controls_cost_linearly(count):
    parts = expand(Gate("x", (), "1" * count), lambda _: False)
    assert sum(gate.name == "cx" for gate, _ in parts) < 56 * count


@pytest.mark.parametrize(
    "unitary",
    [
        *(random_unitary(2**n, seed=n).data for n in (1, 2, 3, 4)),
        np.eye(8)[[3, 1, 7, 0, 2, 6, 5, 4]],
        np.diag(np.exp(1j * np.arange(8) ** 2)),
        np.kron(random_unitary(2, seed=0).data, np.eye(4)),
        np.kron([[1, -1e-9], [1e-9, 1]], random_unitary(4, seed=0).data),
        np.fft.fft(np.eye(16)) / 4,
    ],
)
def test_matrix_gates_expand_exactly(unitary):
    gate = gates.matrix_gate(unitary)
    assert_close(matrix(by_qiskit(expand(gate, lambda _: False), gate.width)), unitary, 1e-12)


def test_the_cx_counts_of_wide_gates():
    def count(gate):
        return sum(part.name == "cx" for part, _ in expand(gate, lambda _: False))

    assert [count(gates.matrix_gate(random_unitary(2**n, seed=1).data)) for n in (2, 3, 4)] == [
        3,
        19,
        95,
    ]
    assert [count(Gate("x", (), "1" * n)) for n in (2, 3, 4, 6, 8)] == [6, 14, 30, 74, 162]


def test_borrowed_ancillas(monkeypatch):
    monkeypatch.setattr(controlled, "_HALF_TURN_CONTROLS", 5)
    test_many_controls("rz", 8)
