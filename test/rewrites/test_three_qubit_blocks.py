"""Numerical resynthesis of three-qubit blocks, and the hints by which the check follows it."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import XXPlusYYGate
from qiskit.quantum_info import random_unitary
from support import HEADER_3, assert_same, random_circuit, rqm_opt

from rqm_dialect import RqmError, _kernel, dumps, load, loads, lower, optimize
from rqm_dialect.driver.compilation import Compilation
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.registry import PASSES, parse_pipeline
from rqm_dialect.gates import Gate
from rqm_dialect.program import Program
from rqm_dialect.program.steps import repack

PASS = "rqm-resynthesize-three-qubit"


def compiled(circuit, pipeline=PASS):
    module = loads(circuit) if isinstance(circuit, str) else load(circuit)
    compilation = Compilation(Program(module), Options(check=True))
    compilation.run(parse_pipeline(pipeline, PASSES))
    return compilation


def cx_of(circuit):
    wires = (instruction.qubits for instruction in circuit.data if instruction.name == "cx")
    return [tuple(circuit.find_bit(qubit).index for qubit in pair) for pair in wires]


def givens_rotations(circuit, wires, seed):
    """Any number of them on three wires come to three, of two CX each."""
    angles = np.random.default_rng(seed).uniform(0.2, 1.2, 5)
    for number, angle in enumerate(angles):
        a, b = wires[number % 2], wires[number % 2 + 1]
        circuit.append(XXPlusYYGate(angle, np.pi / 2), [a, b])


def wide(time=0.4, dense=False):
    """Level 3 can shorten the Givens rotations too, but not the `dense` block."""
    circuit = QuantumCircuit(30, global_phase=0.3)
    for first in (0, 2, 24):
        givens_rotations(circuit, range(first, first + 3), seed=first)
        circuit.rz(time * (first + 1), first + 2)
    if dense:
        circuit.compose(random_circuit("u u cx", 3, 90, seed=0), range(27, 30), inplace=True)
    circuit.cp(0.3, range(29), range(1, 30))
    return circuit


def test_a_long_block_takes_at_most_fifteen_cx():
    circuit = random_circuit("u u cx", 3, 120, seed=1)
    result = lower(compiled(circuit).program.module, "qiskit")
    assert len(cx_of(result)) <= 15
    assert_same(result, circuit, 1e-12)


def test_a_block_keeps_to_its_links_and_their_directions():
    links = [(0, 1), (2, 1), (2, 3)]
    circuit = random_circuit("u u cx", 4, 150, seed=2, pairs=links[:2])
    circuit.cx(*links[2])
    result = lower(compiled(circuit).program.module, "qiskit")
    assert set(cx_of(result)) == set(links)
    assert len(cx_of(result)) <= 16 + 1
    assert_same(result, circuit, 1e-12)


def test_a_block_may_keep_pairs_that_an_earlier_pass_has_joined():
    circuit = QuantumCircuit(8)
    circuit.ry(0.3, range(8))
    circuit.mcx([0, 2, 4, 6, 7], 3)
    assert_same(
        compiled(circuit, f"sequence(rqm-decompose{{borrow}}, {PASS})").program.module, circuit
    )


@pytest.mark.parametrize("seed", range(2))
def test_overlapping_blocks_are_replaced_exactly(seed):
    circuit = random_circuit("h t rx cx cx cx", 4, 70, seed)
    result = lower(compiled(circuit, f"any-pair({PASS}{{seed={seed}}})").program.module, "qiskit")
    assert len(cx_of(result)) < len(cx_of(circuit))
    assert_same(result, circuit, 1e-12)


def test_a_weak_interaction_is_not_rounded_away():
    circuit = QuantumCircuit(3)
    givens_rotations(circuit, range(3), seed=1)
    circuit.rzz(1e-9, 0, 2)
    assert_same(compiled(circuit).program.module, circuit, 1e-12)


def test_level_four_rebuilds_a_matrix_on_three_qubits():
    circuit = QuantumCircuit(3)
    circuit.unitary(random_unitary(8, seed=3), range(3))
    result = optimize(circuit, 4, "u,cx", effort=0.1).circuit
    assert len(cx_of(result)) <= 15
    assert_same(result, circuit, 1e-12)


@pytest.mark.parametrize(("time", "as_module"), [(0.4, False), (Parameter("t"), True)])
def test_the_check_follows_level_four_at_any_width(time, as_module):
    circuit = load(wide(time, dense=True)) if as_module else wide(time, dense=True)
    third = optimize(circuit, 3, "u,cx").report
    fourth = optimize(circuit, 4, "u,cx", check=True, effort=0.1).report
    assert fourth.optimized_two_qubit_count < third.optimized_two_qubit_count
    assert fourth.check.status == ("proved" if time == 0.4 else "sampled")
    assert fourth.check.method.startswith("replaced windows")


def test_the_check_follows_blocks_in_branches_and_loops():
    block = QuantumCircuit(3)
    givens_rotations(block, range(3), seed=1)
    gates = dumps(optimize(block, 1, "u,cx").circuit, "qasm3").split("qubit[3] q;")[1]
    program = f"""{HEADER_3}input float a; qubit[30] q; bit c; h q; {gates} c = measure q[0];
        if (c) {{ rz(sin(a)) q[1]; {gates} }} else {{ cx q[4], q[0]; }}
        while (c) {{ {gates} rx(2 * a) q[2]; c = measure q[1]; }}"""
    compilation = compiled(program, f"repeat({PASS})")
    assert dumps(compilation.program.module, "qasm3").count("cx ") == 3 * 6 + 1
    assert compilation.check().method.startswith("replaced windows")


@pytest.mark.parametrize("error", [0.0, 1e-3])
def test_a_block_that_runs_very_often_is_equal_up_to_its_rounding(error):
    block = optimize(random_circuit("u u cx", 3, 90, seed=1), 1, "u,cx").circuit
    gates = dumps(block, "qasm3").split("qubit[3] q;")[1].replace("q[", "q").replace("]", "")
    program = f"""{HEADER_3}gate block q0, q1, q2 {{ {gates} }} qubit[30] q; h q;
        cp(1e-4) q[5], q[6]; for int i in [1:10000000] {{ block q[0], q[1], q[2]; }}"""
    module = loads(program, keep_structure=True)
    result = optimize(module, 4, check=True, effort=0.1, error=error)
    assert dumps(result.circuit).count("rqm.cx") <= 15 + 2
    assert result.report.check.status == "sampled"


def test_the_check_follows_an_approximation_and_then_the_blocks():
    circuit = wide(dense=True)
    circuit.cp(1e-4, 10, 20)
    report = optimize(circuit, 4, "u,cx", check=True, error=1e-3, effort=0.1).report
    assert report.check.status == "proved"
    assert 0 < report.check.error <= report.error_bound + 1e-9


def with_fault(steps, fault):
    entries = steps.entries()
    if fault == "phase":
        return repack(steps, [*entries, (Gate("gphase", (1e-6,)), ())])
    place = next(i for i, (gate, _) in enumerate(entries) if gate.name == "cx")
    wires = entries[place][1]
    wrong = {
        "angle": [entries[place], (Gate("rx", (1e-6,)), wires[:1])],
        "reversed cx": [(Gate("cx"), wires[::-1])],
        "dropped cx": [],
    }
    return repack(steps, [*entries[:place], *wrong[fault], *entries[place + 1 :]])


@pytest.mark.parametrize("fault", ["angle", "phase", "reversed cx", "dropped cx"])
@pytest.mark.parametrize("is_hinted", [False, True])
def test_a_planted_fault_is_caught(monkeypatch, fault, is_hinted):
    """The fault is in the result alone, or in a replacement and so in the hints as well."""
    honest = _kernel.resynthesize_three_qubit

    def faulty(*arguments):
        result, before, ((begin, end, first), *others) = honest(*arguments)
        if not is_hinted:
            return with_fault(result, fault), before, [(begin, end, first), *others]
        splices = [(begin, end, with_fault(first, fault)), *others]
        entries = before.entries()
        for begin, end, steps in reversed(splices):
            entries[begin:end] = steps.entries()
        return repack(before, entries), before, splices

    monkeypatch.setattr(_kernel, "resynthesize_three_qubit", faulty)
    with pytest.raises(RqmError, match="not equal to the input"):
        compiled(wide()).check()


def test_hints_about_another_circuit_prove_nothing():
    compilation = compiled(wide(0.4))
    other = compiled(wide(0.5))
    compilation.program, compilation.log.hints = other.program, other.log.hints
    with pytest.raises(RqmError, match="not equal to the input"):
        compilation.check()


@pytest.mark.parametrize(
    "flags",
    [["--basis", "clifford-t"], ["--basis", "clifford-t", "--error", "1e-3"], ["--objective", "t"]],
)
def test_no_new_angles_are_made_where_t_gates_count(flags):
    assert "three-qubit" in rqm_opt("-O4", "--print-pipeline").out
    text = rqm_opt("-O4", *flags, "--print-pipeline").out
    assert "rqm-search" in text
    assert "three-qubit" not in text
