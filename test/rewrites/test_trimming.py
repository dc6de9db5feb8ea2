"""The option `error`: what it buys, and that its bound is true and is confirmed."""

import json
from math import pi

import numpy as np
import pytest
from qiskit import QuantumCircuit
from support import HEADER_3, matrix, names, random_circuit, rqm_opt

from rqm_dialect import RqmError, dumps, loads, optimize, optimize_many
from rqm_dialect.check.approximation import compare_within
from rqm_dialect.program import Program


def fourier(qubits):
    circuit = QuantumCircuit(qubits)
    for target in range(qubits):
        circuit.h(target)
        for control in range(target + 1, qubits):
            circuit.cp(pi / 2 ** (control - target), control, target)
    return circuit


def assert_within(result, circuit, error):
    distance = np.linalg.norm(matrix(result.circuit) - matrix(circuit), 2)
    assert distance <= result.report.error_bound + 1e-11
    assert result.report.error_bound <= error
    assert result.report.check


@pytest.mark.parametrize("basis", [None, "u,cx", "quantinuum", "clifford-t"])
@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_true(seed, basis):
    random = np.random.default_rng(seed)
    circuit = random_circuit("h s rx rz u cx cp rzz rxx ryy cry ccx swap", 4, 30, seed=seed)
    for place, instruction in enumerate(circuit.data):
        if instruction.params:
            near = random.integers(-2, 3, 3) * pi / 2 + 10 ** random.uniform(-6, -1, 3)
            gate = instruction.operation.base_class(*near[: len(instruction.params)])
            circuit.data[place] = instruction.replace(operation=gate)
    error = 10.0 ** -(1 + seed % 3)
    result = optimize(circuit, 2 + seed % 2, basis, True, error=error)
    assert_within(result, circuit, error)
    if basis == "u,cx":
        exact = optimize(circuit, 2 + seed % 2, basis).report
        assert result.report.optimized_cx_count <= exact.optimized_cx_count


def test_the_weakest_interaction_of_a_block_goes():
    circuit = QuantumCircuit(2)
    circuit.rxx(0.7, 0, 1)
    circuit.ryy(1e-3, 0, 1)
    circuit.rzz(pi / 2 + 0.02, 0, 1)
    for error, cx in ((1e-4, 3), (1e-3, 2), (0.4, 1)):
        result = optimize(circuit, 2, "u,cx", True, error=error)
        assert result.report.optimized_cx_count == cx
        assert_within(result, circuit, error)


def test_the_error_goes_where_it_saves_most():
    circuit = QuantumCircuit(6)
    circuit.rzz(1.0e-3, 0, 1)
    ladder = [(2, 3), (3, 4), (4, 5)]
    for pair in ladder:
        circuit.cx(*pair)
    circuit.rz(1.2e-3, 5)
    for pair in reversed(ladder):
        circuit.cx(*pair)
    assert optimize(circuit, 2, "u,cx", error=7e-4).report.optimized_cx_count == 2


def test_a_wide_fourier_transform_loses_its_small_angles():
    report = optimize(fourier(63), 2, "u,cx", True, error=1e-2).report
    assert report.optimized_cx_count <= 1356  # Those of the 12 nearest neighbours.
    assert report.check.status == "proved"
    assert report.check.error == pytest.approx(report.error_bound, abs=1e-8)
    assert report.error_bound <= 1e-2


def test_clifford_t_is_confirmed_at_any_width():
    report = optimize(fourier(30), 2, "clifford-t", True, error=1e-2, objective="t").report
    assert report.check.status == "proved"
    assert report.check.error == pytest.approx(report.error_bound, abs=1e-8)


@pytest.mark.parametrize("basis", ["u,cx", "clifford-t"])
def test_a_loop_spends_its_error_each_time_round(basis):
    body = "cp(4e-4) q[0], q[1]; h q[0];"
    text = HEADER_3 + f"qubit[2] q; rx(0.4) q[1]; for int i in [0:19] {{ {body} }}"
    unrolled = loads(HEADER_3 + "qubit[2] q; rx(0.4) q[1];" + body * 20)
    looped = QuantumCircuit(2)
    looped.rx(0.4, 1)
    with looped.for_loop(range(20)):
        looped.cp(4e-4, 0, 1)
        looped.h(0)
    assert np.allclose(matrix(loads(text)), matrix(unrolled))
    for error, goes in ((1e-3, False), (2e-2, True)):
        result, report = optimize(looped, 2, basis, True, error=error)
        flat = QuantumCircuit(2, global_phase=result.global_phase)
        for instruction in result.data:
            if instruction.name == "for_loop":
                assert ("cx" not in names(instruction.operation.blocks[0])) == goes
                for _ in range(20):
                    flat.compose(instruction.operation.blocks[0], instruction.qubits, inplace=True)
            else:
                flat.append(instruction)
        assert np.linalg.norm(matrix(flat) - matrix(unrolled), 2) <= report.error_bound + 1e-11
        assert report.error_bound <= error
        assert report.check


def test_a_loop_with_no_known_count_is_not_approximated():
    text = "qubit[2] q; bit c; c = measure q[0]; while (c) { cp(1e-6) q[0], q[1]; h q[0]; c = measure q[0]; }"
    module = loads(HEADER_3 + text + "if (c) { cp(1e-6) q[1], q[0]; }")
    report = optimize(module, 2, "u,cx", True, error=1e-3).report
    assert report.optimized_cx_count == 2
    assert 2.4e-7 < report.error_bound < 1e-6
    assert report.check
    with pytest.raises(RqmError, match="unknown number of times"):
        optimize(module, 2, "clifford-t", error=1e-3)


def test_the_check_trusts_no_hint():
    def circuit(angle, rest=""):
        return Program(
            loads(HEADER_3 + f"qubit[40] q; h q; cx q[0], q[1]; rz({angle}) q[1]; {rest}")
        )

    given, moved = circuit(0.002), circuit(0)
    assert compare_within(given, moved, [(given, moved)], 1.001e-3).status == "proved"
    assert compare_within(given, moved, [(given, moved)], 0.999e-3).status == "different"
    assert compare_within(given, moved, [(moved, moved)], 1).status == "different"
    for fault in ("rz(1e-5) q[7];", "gphase(1e-5);", "cx q[3], q[4];"):
        wrong = circuit(0, fault)
        assert compare_within(given, wrong, [(given, moved)], 1.001e-3).status == "different"
        assert not compare_within(given, wrong, [(given, wrong)], 1.001e-3)


@pytest.mark.parametrize("error", [-1e-3, float("nan"), float("inf"), "1e-3", True, None])
def test_a_bad_error_is_refused(error):
    with pytest.raises(RqmError, match="distance in operator norm"):
        optimize(fourier(2), error=error)


def test_batches_and_the_command_take_it(tmp_path):
    circuit = fourier(4)
    options = {"basis": "clifford-t", "objective": "t", "error": 1e-3}
    expected = optimize(circuit, **options)
    assert optimize_many([circuit], **options) == [expected]
    source, report = tmp_path / "in.qasm", tmp_path / "report.json"
    source.write_text(dumps(circuit, "qasm3"))
    flags = "--basis clifford-t --objective t --error 1e-3".split()
    outcome = rqm_opt(source, *flags, "--check", "--report", report)
    stated = json.loads(report.read_text())
    assert stated["optimized_t_count"] == expected.report.optimized_t_count
    assert stated["check"]["status"] == "proved"
    pipeline = rqm_opt(*flags, "--print-pipeline").out.strip()
    assert rqm_opt(source, "-p", pipeline).out == outcome.out
    assert "from 0 to 2" in rqm_opt(source, "--error", "-1").err


@pytest.mark.parametrize("basis", ["u,cx", "clifford-t"])
def test_a_branch_that_uses_its_qubits_in_another_order_is_confirmed_at_any_width(basis):
    body = "cp(0.3) q[0], q[1]; cp(1e-5) q[7], q[2];"
    module = loads(HEADER_3 + f"qubit[40] q; bit c; h q; c = measure q[0]; if (c) {{ {body} }}")
    report = optimize(module, 2, basis, True, error=1e-3).report
    assert report.optimized_cx_count == 2
    assert report.check.status == "sampled"
