import pytest
from qiskit import QuantumCircuit
from support import FAMILIES, assert_same, random_circuit, rqm_opt

from rqm_dialect import RqmError, _kernel, dumps, optimize, optimize_many
from rqm_dialect.frontends import read_circuit


def costs(result):
    report = result.report
    return report.optimized_two_qubit_count, report.optimized_gate_count, report.optimized_depth


@pytest.mark.parametrize("family", FAMILIES)
def test_the_search_is_exact(family):
    circuit = random_circuit(FAMILIES[family], 5, 30, seed=2)
    result = optimize(circuit, level=4, effort=0.25, check=True)
    assert result.report.check.status == "proved"
    assert_same(result.circuit, circuit)


def test_more_effort_is_never_worse():
    circuit = random_circuit("h t s cx cx ccx", 6, 30, seed=3)
    found = [costs(optimize(circuit, level=3, basis="ibm"))]
    found += [costs(optimize(circuit, 4, "ibm", effort=effort)) for effort in (0.1, 0.25, 0.5)]
    assert found == sorted(found, reverse=True)
    assert found[-1][0] < found[0][0]


def test_threads_and_batches_give_the_same_circuit():
    circuit = random_circuit("h t s cx cx ccx", 6, 20, seed=4)
    alone = optimize(circuit, level=4, effort=0.25, threads=1).circuit
    assert optimize(circuit, level=4, effort=0.25, threads=3).circuit == alone
    assert optimize_many([circuit], level=4, effort=0.25)[0].circuit == alone


def test_the_check_does_not_change_the_result():
    circuit = QuantumCircuit(5, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.compose(random_circuit("h t rx cx cx", 4, 30, seed=1), [4, 1, 3, 2], inplace=True)
    plain, checked = (optimize(circuit, 4, "u,cx", check, effort=0.2) for check in (False, True))
    assert dumps(plain.circuit) == dumps(checked.circuit)


@pytest.mark.parametrize("effort", [0, -1, float("nan"), float("inf"), "2", True, None])
def test_a_bad_effort_is_refused(effort):
    with pytest.raises(RqmError, match="effort"):
        optimize(random_circuit("h cx", 2, 4, seed=0), level=4, effort=effort)


def test_the_command_takes_an_effort():
    assert "rqm-search{effort=2.5 " in rqm_opt("-O4", "--effort", "2.5", "--print-pipeline").out
    assert "--effort needs -O4" in rqm_opt("-O3", "--effort", "2").err


def test_the_search_shows_its_progress():
    told = []
    circuit = random_circuit("h t s cx cx ccx", 5, 16, seed=5)
    optimize(circuit, level=4, effort=0.5, threads=1, progress=lambda *news: told.append(news))
    shares = [share for _, share in told]
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert len({share for stage, share in told if stage == "rqm-search"}) >= 3


def test_the_search_obeys_the_objective():
    circuit = random_circuit("h t s cx cx", 6, 90, seed=6)
    deep, shallow = (
        costs(optimize(circuit, 4, "u,cx", effort=0.5, objective=name)) for name in ("cx", "depth")
    )
    assert shallow[2] < deep[2]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_search_for_depth_is_exact(family):
    circuit = random_circuit(FAMILIES[family], 5, 40, seed=7)
    assert_same(optimize(circuit, level=4, effort=0.3, objective="depth").circuit, circuit)


def test_the_search_for_depth_turns_a_ladder_into_a_tree():
    """Both have the same number of CX, so only a search that counts depth tells them apart."""
    circuit = QuantumCircuit(8)
    circuit.cx(range(7), range(1, 8))
    circuit.rz(0.3, 7)
    circuit.cx(range(6, -1, -1), range(7, 0, -1))
    window = read_circuit(circuit).main().steps
    deep, shallow = (
        _kernel.schedule(_kernel.anneal(window, 200, 0.1, 0, False, for_depth, _kernel.Coupling()))
        for for_depth in (False, True)
    )
    assert deep.count()[3] == circuit.depth() == 15
    assert shallow.count()[3] <= 11


def test_the_search_for_depth_keeps_to_a_device():
    circuit = random_circuit("h t s cx cx", 5, 50, seed=8)
    options = {"device": "line:5", "objective": "depth", "check": True}
    third = optimize(circuit, 3, "u,cx", **options)
    fourth = optimize(circuit, 4, "u,cx", effort=0.3, **options)
    assert fourth.report.check.status == "proved"
    assert costs(fourth)[2] <= costs(third)[2]
    pairs = (each.qubits for each in fourth.circuit.data if each.name == "cx")
    places = ([fourth.circuit.find_bit(qubit).index for qubit in pair] for pair in pairs)
    assert {abs(a - b) for a, b in places} == {1}
