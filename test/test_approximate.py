"""The Pauli route, the Group Leaders search and its pass, against SciPy and Qiskit."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_hermitian
from scipy.linalg import expm
from scipy.optimize import rosen, rosen_der
from scipy.stats import unitary_group
from support import assert_close, matrix, names, random_circuit, rqm_opt
from xdsl.context import Context

from rqm_dialect import RqmError, dumps, load, loads, lower
from rqm_dialect.algebra import bfgs
from rqm_dialect.approximate import evolution, pauli_terms, search
from rqm_dialect.extend import error_bound
from rqm_dialect.gates import GATES, Gate, product
from rqm_dialect.rewrites.approximate import ApproximatePass
from rqm_dialect.synthesis.gate_strings import Alphabet

A = np.array([[15, 9, 5, -3], [9, 15, 3, -5], [5, 3, 15, -9], [-3, -5, -9, 15]]) / 4
seeds = st.integers(0, 2**31)


def distance(first, second):
    return np.linalg.norm(first - second, 2)


def test_the_papers_matrix_has_the_papers_terms():
    assert pauli_terms(A) == {"II": 15 / 4, "ZX": 9 / 4, "XZ": 5 / 4, "YY": 3 / 4}


@given(st.integers(1, 3), seeds, st.sampled_from([1.0, 1e-20]))
def test_pauli_terms_add_up_to_the_matrix(qubits, seed, scale):
    hermitian = random_hermitian(2**qubits, seed=seed).data
    terms = pauli_terms(hermitian * scale)
    assert_close(SparsePauliOp.from_list(list(terms.items())).to_matrix() / scale, hermitian)


@settings(max_examples=20)
@given(st.integers(1, 4), seeds, st.floats(-3, 3))
def test_evolution_is_the_exponential(qubits, seed, time):
    frame = random_clifford(qubits, seed=seed).to_matrix()
    hamiltonian = frame * np.random.default_rng(seed).normal(size=2**qubits) @ frame.conj().T
    assert_close(matrix(evolution(hamiltonian, time)), expm(-1j * time * hamiltonian), 1e-12)


def test_a_zero_hamiltonian_keeps_its_qubits():
    assert_close(matrix(evolution(np.zeros((4, 4)))), np.eye(4))


def test_bfgs_solves_each_rows_own_problem():
    shifts = np.random.default_rng(0).normal(size=(6, 3))

    def objective(points):
        return rosen((points - shifts).T), rosen_der((points - shifts).T).T

    points, values = bfgs.minimize(objective, np.zeros((6, 3)), 400)
    assert_close(points, shifts + 1, 1e-7)
    assert values.max() < 1e-14


@pytest.mark.parametrize(
    "name", [n for n, row in GATES.items() if n == row.name and 0 < row.qubits < 4 and n != "quat"]
)
def test_the_search_sees_every_gate_as_it_is_and_finds_its_angles(name):
    alphabet, random = Alphabet([name], 3), np.random.default_rng(1)
    letters = np.array([[len(alphabet.letters) - 1]])
    angles = random.uniform(-6, 6, GATES[name].parameters)
    target = product([(Gate(name, tuple(angles.tolist())), alphabet.letters[-1][1])], 3)
    assert alphabet.refined(letters, angles[None, None], target, 1).infidelities[0] < 1e-28
    assert alphabet.refined(letters, angles[None, None] + 0.1, target, 60).infidelities[0] < 1e-20


@pytest.mark.parametrize(
    ("target", "gates", "budget"),
    [
        (unitary_group.rvs(2, random_state=1), ["rx", "rz"], 4),
        (unitary_group.rvs(4, random_state=2), "u,cx", 16),
        (expm(0.4j * A), "rx,ry,rz,rzz,cz", 12),
        (np.eye(4)[[0, 2, 1, 3]], "h,cz", 12),
        (np.eye(8)[[0, 1, 2, 3, 4, 5, 7, 6]], "cx,crx,p", 10),
    ],
)
def test_the_search_reaches_a_target_within_its_gates_and_budget(target, gates, budget):
    found = search(target, gates, budget, error=1e-9)
    assert found.reached
    assert distance(matrix(found.circuit), target) < 1e-9
    used = [
        op.gate.data if op.name == "rqm.gate" else op.name[4:]
        for op in found.circuit.walk()
        if op.results
    ]
    assert set(used) <= set(gates.split(",") if isinstance(gates, str) else gates)
    assert len(used) <= budget


def test_a_search_that_falls_short_says_how_far():
    target = unitary_group.rvs(4, random_state=3)
    found = search(target, "h,t,cx", 6, generations=10)
    unitary = matrix(found.circuit)
    assert not found.reached
    assert found.error == pytest.approx(distance(unitary, target))
    assert found.fidelity == pytest.approx(abs(np.trace(target.conj().T @ unitary)) / 4)
    assert found.fidelity > search(target, "h,t,cx", 6, generations=0).fidelity


def test_the_seed_decides_the_result():
    target = unitary_group.rvs(2, random_state=4)
    first, again, other = (dumps(search(target, "rx,ry,rz", 6, seed=s).circuit) for s in (1, 1, 2))
    assert first == again != other


def test_needless_gates_are_pruned():
    assert names(search(np.eye(4)[[0, 1, 3, 2]], "cx", 9).circuit) == ["cx"]
    assert names(search(1j * np.eye(2), "h", 9).circuit) == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pauli_terms([[0, 1], [0, 0]]), "not Hermitian"),
        (lambda: pauli_terms(np.eye(3)), "2ⁿ × 2ⁿ"),
        (lambda: pauli_terms(1.0), "2ⁿ × 2ⁿ"),
        (lambda: pauli_terms(np.eye(512)), "limit of 8 qubits"),
        (lambda: evolution([[1, 1e-9], [1e-9, -1]]), "X and Z do not commute"),
        (lambda: evolution(A, float("inf")), "finite"),
        (lambda: search(A), "not unitary"),
        (lambda: search(np.eye(32)), "limit of 4 qubits"),
        (lambda: search(np.eye(2), "rx,rw"), "unknown gate 'rw'"),
        (lambda: search(np.eye(2), []), "no gates"),
        (lambda: search(np.eye(2), budget=0), "'budget' must be an integer"),
        (lambda: search(np.eye(2), budget=2.5), "'budget' must be an integer"),
        (lambda: search(np.eye(2), budget=1000), "limit of 64 gates"),
        (lambda: search(np.eye(2), error=0), "error must be at least"),
        (lambda: search(np.eye(2), seed=-1), "'seed' must be an integer"),
        (
            lambda: ApproximatePass(qubits=5).apply(Context(), evolution(A)),
            "rqm-approximate: 'qubits'",
        ),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(RqmError, match=message):
        call()


def approximated(circuit, **options):
    module = load(circuit)
    ApproximatePass(**{"generations": 5, "budget": 12} | options).apply(Context(), module)
    module.verify()
    return lower(module, "qiskit"), error_bound(module)


def nearly_two_cx():
    circuit = QuantumCircuit(2, global_phase=0.3)
    circuit.rxx(0.9, 0, 1)
    circuit.ryy(0.5, 0, 1)
    circuit.rzz(2e-3, 0, 1)
    return circuit


@pytest.mark.parametrize(("error", "cx"), [(1.1e-3, 2), (0.9e-3, 3)])
def test_the_pass_saves_a_cx_only_within_the_error(error, cx):
    """Without its rzz, the block is 1e-3 away."""
    circuit = nearly_two_cx()
    result, bound = approximated(circuit, error=error, generations=10)
    assert result.count_ops()["cx"] == cx
    assert distance(matrix(result), matrix(circuit)) == pytest.approx(bound, abs=1e-12)
    assert bound <= error


@pytest.mark.parametrize(("seed", "qubits"), [(0, 2), (1, 2), (2, 3), (3, 3)])
def test_the_bound_holds_on_random_circuits(seed, qubits):
    circuit = random_circuit("cx cp crx u h", 4, 12, seed)
    result, bound = approximated(circuit, error=0.4, qubits=qubits, generations=2)
    assert 0 < distance(matrix(result), matrix(circuit)) <= bound + 1e-12


def test_three_qubit_blocks_keep_their_coupling_and_each_adds_its_error():
    circuit = QuantumCircuit(6)
    for a, b, c in [(0, 1, 2), (3, 4, 5)]:
        circuit.cx([a, b], [b, c])
        circuit.rz(2e-3, c)
        circuit.cx(b, c)
        circuit.cx(a, b)
        circuit.cx(b, c)
    result, bound = approximated(circuit, error=1e-2, qubits=3, budget=6)
    used = [tuple(result.find_bit(q).index for q in i.qubits) for i in result if len(i.qubits) > 1]
    assert sorted(used) == [(1, 2), (4, 5)]
    assert distance(matrix(result), matrix(circuit)) <= bound + 1e-12
    assert bound == pytest.approx(2e-3, rel=1e-3)


@pytest.mark.parametrize("qubits", [2, 3])
def test_symbolic_angles_and_barriers_end_a_block(qubits):
    circuit = QuantumCircuit(3)
    circuit.cx([2, 0], [0, 1])
    circuit.rz(Parameter("t"), 1)
    circuit.cx(0, 1)
    circuit.barrier()
    circuit.cx(0, 1)
    result, bound = approximated(circuit, error=0.1, qubits=qubits)
    assert (names(result), bound) == (names(circuit), 0)


def test_a_loop_multiplies_the_bound_and_an_unbounded_one_is_left():
    body, circuit = QuantumCircuit(2, 1), QuantumCircuit(2, 1)
    body.cx(0, 1)
    body.rz(2e-4, 1)
    body.cx(0, 1)
    body.measure(0, 0)
    circuit.h(0)
    circuit.measure(0, 0)
    circuit.while_loop((circuit.clbits[0], 1), body, [0, 1], [0])
    circuit.for_loop(range(500), None, body, [0, 1], [0])
    module = load(circuit)
    ApproximatePass(error=1e-3).apply(Context(), module)
    assert error_bound(module) == pytest.approx(500 * 1e-4)
    assert dumps(module).count("rqm.cx") == 2


def test_the_tool_reports_the_error_and_its_check_allows_it(tmp_path):
    circuit, source, report = nearly_two_cx(), tmp_path / "in.qasm", tmp_path / "report.json"
    circuit.global_phase = 0
    source.write_text(qasm2.dumps(circuit))
    outcome = rqm_opt(source, "-p", "rqm-approximate{error=1e-2}", "--check", "--report", report)
    assert outcome.status == 0, outcome.err
    found = distance(matrix(loads(outcome.out)), Operator(circuit).reverse_qargs().data)
    assert json.loads(report.read_text())["error_bound"] == pytest.approx(found)
    assert found == pytest.approx(1e-3, rel=1e-3)
