import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import PhaseGate, UnitaryGate, ZGate
from qiskit.quantum_info import random_unitary
from support import (
    FAMILIES,
    HEADER_3,
    LEVELS,
    assert_same,
    circuits,
    names,
    qiskit_reads,
    random_circuit,
    shared,
    shared_file,
    without_measurements,
)
from xdsl.context import Context

from rqm_dialect import dumps, load, loads, lower, optimize
from rqm_dialect.driver.registry import PASSES

BLOCK_PASSES = [
    "peephole",
    "decompose",
    "fold-phases",
    "commute",
    "resynthesize-two-qubit",
    "schedule",
    "resynthesize",
]


def cost(circuit):
    return circuit.num_nonlocal_gates(), circuit.size(), circuit.depth()


def after(name, circuit):
    module = load(circuit)
    PASSES[f"rqm-{name}"]()().apply(Context(), module)
    module.verify()
    return lower(module, "qiskit")


def optimized(body, **options):
    module = loads(f"{HEADER_3}qubit[4] q; {body}")
    result = optimize(module, **options).circuit
    assert_same(result, module)
    return names(result)


@given(circuits())
def test_any_gates_stay_exact(circuit):
    assert_same(optimize(circuit).circuit, circuit)


@pytest.mark.parametrize("basis", [None, "ibm-ecr"])
@given(circuit=circuits())
def test_working_before_any_op_is_made_changes_nothing(basis, circuit):
    circuit.measure_all()
    circuit.compose(circuit.remove_final_measurements(inplace=False), inplace=True)
    direct, by_module = optimize(circuit, basis=basis), optimize(circuit, basis=basis, check=True)
    assert dumps(direct.circuit) == dumps(by_module.circuit)
    assert direct.report.as_dict() == by_module.report.as_dict() | {"check": None}


@pytest.mark.parametrize("name", BLOCK_PASSES)
@pytest.mark.parametrize("family", FAMILIES)
def test_each_pass_is_exact(name, family):
    for seed in range(8):
        circuit = random_circuit(FAMILIES[family], 3 + seed % 2, 40, seed)
        assert_same(after(name, circuit), circuit)


@pytest.mark.parametrize("basis", ["u,cx", "ibm", "quantinuum"])
@pytest.mark.parametrize("family", FAMILIES)
def test_no_level_is_worse_than_the_one_below(family, basis):
    for seed in range(3):
        circuit = random_circuit(FAMILIES[family], 4, 30, seed)
        results = [optimize(circuit, level=level, basis=basis).circuit for level in LEVELS]
        assert [cost(result) for result in results] == sorted(map(cost, results), reverse=True)
        assert_same(results[-1], circuit)


@pytest.mark.parametrize("others", ["t", "x s"])
def test_exact_when_there_are_more_operators_than_can_be_followed(others):
    circuit = random_circuit(f"cx cx cx rz rz {others}", 11, 5000, seed=1)
    circuit.compose(random_circuit(FAMILIES["Clifford+T"], 11, 300, seed=2), inplace=True)
    assert_same(optimize(circuit).circuit, circuit, 1e-9)


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("cx q[0], q[1]; h q[0]; rx(0.3) q[0]; h q[0]; sx q[1]; cx q[0], q[2]; cx q[0], q[1];", 1),
        ("cx q[0], q[1]; x q[0]; cx q[3], q[1]; z q[1]; cx q[0], q[1];", 1),
        ("cx q[0], q[1]; cx q[0], q[2]; cz q[0], q[1];", 2),
        ("cx q[0], q[1]; rx(1e-9) q[0]; cx q[0], q[1];", 2),
        ("cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[1];", 3),
        ("cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[1]; cx q[0], q[2];", 1),
        ("cp(0.3) q[0], q[1]; cx q[1], q[2]; cp(0.4) q[1], q[0];", 3),
        ("ccx q[0], q[1], q[2]; cx q[2], q[3]; ccx q[0], q[1], q[2];", 7),
        ("ccx q[0], q[1], q[2]; t q[0]; ccx q[1], q[0], q[2];", 0),
        ("swap q[0], q[1]; cx q[0], q[1];", 2),
        ("for int i in [1:9] { cx q[0], q[1]; ry(i) q[0]; rx(i) q[1]; rz(1) q[1]; }", 3),
    ],
)
def test_two_qubit_counts(body, count):
    assert optimized(body, basis="u,cx").count("cx") == count


def test_gates_that_cannot_move_do_not_crowd_out_those_that_can():
    crowd = "for int i in [0:599] { cx r[2 * i], r[2 * i + 1]; t r[2 * i + 1]; }"
    pair = "cx q[0], q[1]; cx q[0], q[2];"
    module = loads(f"{HEADER_3}qubit[3] q; qubit[1200] r; {pair} {crowd} cx q[0], q[1];")
    assert names(after("commute", module)).count("cx") == 601


def test_a_gate_is_split_so_that_its_parts_join_others():
    body = "ry(0.1) q[0]; cx q[0], q[1]; rz(0.2) q[0]; rx(0.3) q[0]; cx q[2], q[0]; ry(0.4) q[0];"
    assert optimized(body) == ["u", "cx", "cx", "u"]


def test_symbolic_phases_fold_and_free_their_cx():
    a, b = Parameter("a"), Parameter("b")
    circuit = QuantumCircuit(3)
    circuit.rzz(a, 0, 1)
    circuit.cx(1, 2)
    circuit.x(0)
    circuit.rzz(b, 1, 0)
    result = optimize(circuit).circuit
    assert (names(result).count("cx"), names(result).count("rz")) == (3, 1)
    assert_same(result.assign_parameters([0.3, 1.1]), circuit.assign_parameters([0.3, 1.1]))


def test_commuting_gates_are_reordered_for_depth():
    circuit = QuantumCircuit(12)
    for wire in range(11):
        circuit.cz(wire, wire + 1)
    assert optimize(circuit, basis="u,cz").circuit.depth() == 2


def test_wide_gates_stay_if_nothing_is_gained():
    assert optimized("ccx q[0], q[1], q[2]; cp(0.00006) q[2], q[3];", level=1) == ["ccx", "cp"]
    assert optimized("cp(0.00006) q[2], q[3];") == ["cp"]


@given(circuits([*FAMILIES["Clifford+T"].split(), "cz", "ccx", "z"], length=40))
def test_the_peephole_stays_in_clifford_t(circuit):
    result = after("peephole", circuit)
    assert_same(result, circuit)
    assert set(names(result)) <= set("h s sdg t tdg x y z sx sxdg cx cz ccx ccz".split())
    t_counts = [sum(name in ("t", "tdg") for name in names(c)) for c in (result, circuit)]
    assert t_counts[0] <= t_counts[1]
    assert result.size() <= circuit.size()


@given(st.integers(0, 99), st.sampled_from([None, "u,cx", "ibm-ecr", "ibm", "rigetti-iswap"]))
def test_a_routed_circuit_stays_routed(seed, basis):
    pairs = [(1, 0), (1, 2), (3, 2), (3, 4)]
    circuit = random_circuit("h t sx rz cx cx ecr swap", 5, 40, seed, pairs)
    result = optimize(circuit, basis=basis).circuit
    assert_same(result, circuit)

    def used(each, directed):
        return {
            tuple(each.find_bit(qubit).index for qubit in i.qubits)
            for i in each.data
            if len(i.qubits) == 2 and (not directed or i.name in ("cx", "ecr"))
        }

    assert {frozenset(pair) for pair in used(result, False)} <= {
        *map(frozenset, used(circuit, False))
    }
    assert not {pair[::-1] for pair in used(result, True)} & used(circuit, True)


def peers():
    with shared_file("corpus/peers.csv").open() as stream:
        return {(row["circuit"], row["tool"]): row for row in csv.DictReader(stream)}


@pytest.mark.parametrize("path", shared("corpus/unitary/*.qasm"))
def test_the_corpus_is_exact_and_has_no_more_cx_than_qiskit(path):
    text = without_measurements(path)
    result = lower(optimize(loads(text), basis="u,cx").circuit, "qiskit")
    assert set(names(result)) <= {"u", "cx"}
    if path.stem != "qft_n18":
        assert names(result).count("cx") <= int(peers()[path.stem, "qiskit_o3"]["cx"])
    if result.num_qubits <= 15:
        assert_same(result, qiskit_reads(text), 1e-9)


def test_a_very_wide_gate_stays_whole_without_a_basis():
    circuit = QuantumCircuit(201)
    circuit.cx([0, 0], [1, 1])
    circuit.mcx(list(range(200)), 200)
    assert names(optimize(circuit, level=3).circuit) == ["mcx"]


def with_spare_wires(controls, spare, state=None):
    circuit = QuantumCircuit(controls + 1 + spare)
    circuit.ry(0.3, range(circuit.num_qubits))
    circuit.mcx(list(range(spare + 1, circuit.num_qubits)), spare, ctrl_state=state)
    return circuit


@pytest.mark.parametrize(
    ("controls", "spare", "count"),
    [(4, 1, 20), (5, 1, 40), (5, 2, 28), (7, 4, 44), (7, 1, 72), (12, 1, 152)],
)
def test_many_controls_borrow_other_wires(controls, spare, count):
    circuit = with_spare_wires(controls, spare, state=5)
    result = optimize(circuit, basis="u,cx").circuit
    assert names(result).count("cx") <= count
    assert_same(result, circuit)


@pytest.mark.parametrize("level", [2, 3])
def test_borrowing_is_proved_at_any_width(level):
    assert optimize(with_spare_wires(11, 20), level, check=True).report.check.status == "proved"


def test_no_wire_is_borrowed_that_is_idle_measured_or_yet_to_be_prepared():
    circuit = QuantumCircuit(8, 1)
    circuit.h(5)
    circuit.measure(5, 0)
    circuit.mcx([0, 1, 2, 3], 4)
    circuit.reset(6)
    result = optimize(circuit, basis="u,cx").circuit
    wide = (instruction for instruction in result.data if instruction.name == "cx")
    assert {result.find_bit(q).index for i in wide for q in i.qubits} == {0, 1, 2, 3, 4}


@pytest.mark.parametrize(("qubits", "count"), [(2, 10), (3, 46)])
def test_a_controlled_matrix_is_synthesised_whole(qubits, count):
    circuit = QuantumCircuit(qubits + 1)
    gate = UnitaryGate(random_unitary(2**qubits, seed=1)).control(1, annotated=True)
    circuit.append(gate, circuit.qubits)
    result = optimize(circuit, basis="u,cx").circuit
    assert names(result).count("cx") <= count
    assert_same(result, circuit)


@pytest.mark.parametrize("gate", [ZGate(), PhaseGate(np.pi)], ids=["z", "p"])
def test_a_z_under_many_controls_borrows_too(gate):
    circuit = QuantumCircuit(8)
    circuit.ry(0.3, range(8))
    circuit.append(gate.control(5, ctrl_state=6, annotated=True), range(6))
    result = optimize(circuit, basis="u,cx").circuit
    assert names(result).count("cx") <= 28
    assert_same(result, circuit)


def test_a_symbolic_phase_under_many_controls():
    circuit = QuantumCircuit(8)
    circuit.mcp(Parameter("a"), list(range(7)), 7)
    result = optimize(circuit, basis="u,cx").circuit
    assert_same(result.assign_parameters([2.3]), circuit.assign_parameters([2.3]))
