import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.transpiler import CouplingMap
from support import FAMILIES, as_qiskit, assert_same, random_circuit
from xdsl.context import Context

from rqm_dialect import RqmError, load, optimize
from rqm_dialect.driver.registry import PASSES, parse_pipeline


def after(pipeline, circuit):
    module = load(circuit)
    for each in parse_pipeline(pipeline, PASSES):
        each.apply(Context(), module)
    return as_qiskit(module)


def cx_pairs(circuit):
    return [
        tuple(circuit.find_bit(qubit).index for qubit in each.qubits)
        for each in circuit.data
        if each.name == "cx"
    ]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("pipeline", ["any-pair(rqm-anneal{seed=7})", "rqm-resynthesize{beam=6}"])
def test_exact_on_random_circuits(family, pipeline):
    for seed in range(6):
        circuit = random_circuit(FAMILIES[family] + " cx cx t", 3 + seed % 4, 80, seed)
        assert_same(after(pipeline, circuit), circuit)


def test_three_cx_become_two():
    circuit = QuantumCircuit(3)
    circuit.cx([0, 1, 0], [1, 2, 2])
    result = after("rqm-anneal", circuit)
    assert len(cx_pairs(result)) == 2
    assert_same(result, circuit)


def test_any_clifford_on_three_qubits_takes_at_most_six_cx():
    for seed in range(10):
        circuit = random_circuit("h s cx", 3, 120, seed)
        assert len(cx_pairs(after("any-pair(rqm-anneal{sweeps=200})", circuit))) <= 6


def test_symbolic_rotations_move_too():
    angles, circuit = ParameterVector("t", 6), QuantumCircuit(4)
    for angle, pair in zip(angles, [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)]):
        circuit.rzz(angle, *pair)
    result = after("any-pair(rqm-anneal)", circuit)
    assert len(cx_pairs(result)) < 12
    values = [0.3, -1.1, 2.5, 0.7, 1.9, -0.4]
    assert_same(result.assign_parameters(values), circuit.assign_parameters(values))


@pytest.mark.parametrize("pipeline", ["rqm-anneal", "rqm-search{effort=0.2}"])
def test_a_routed_circuit_stays_routed(pipeline):
    line = CouplingMap.from_line(6, bidirectional=False)
    circuit = transpile(
        random_circuit("h t cx cx", 6, 60, seed=1),
        basis_gates=["u", "cx"],
        coupling_map=line,
        optimization_level=0,
        seed_transpiler=1,
    )
    circuit._layout = None
    result = after(pipeline, circuit)
    assert set(cx_pairs(result)) <= set(line.get_edges())
    assert len(cx_pairs(result)) < 0.9 * len(cx_pairs(circuit))
    assert_same(result, circuit)


def test_toffolis_on_shared_wires_share_a_parity_network():
    """The product of two polynomials, in which no two Toffolis have two wires in common."""
    circuit = QuantumCircuit(12)
    for a in range(4):
        for b in range(4):
            circuit.ccx(a, 4 + b, 8 + (a + b) % 4)
    result = optimize(circuit, 3, "u,cx", check=True).report
    assert result.optimized_two_qubit_count < 5.6 * 16
    assert result.check.status == "proved"


def test_a_beam_finds_shorter_plans():
    circuit = random_circuit("h s t cx cx", 8, 600, seed=1)
    greedy, wide = (after(f"rqm-resynthesize{{beam={beam}}}", circuit) for beam in (1, 16))
    assert len(cx_pairs(wide)) < len(cx_pairs(greedy))


@pytest.mark.parametrize("text", ["rqm-anneal{sweeps=-1}", "rqm-resynthesize{beam=0}"])
def test_bad_options_are_refused(text):
    with pytest.raises(RqmError):
        after(text, random_circuit("h cx", 3, 9, seed=0))
