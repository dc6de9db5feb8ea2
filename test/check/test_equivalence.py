from functools import cache

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import RZGate, UnitaryGate
from qiskit.quantum_info import random_unitary
from support import (
    FAMILIES,
    HEADER_3,
    LEVELS,
    assert_close,
    matrix,
    random_circuit,
    shared,
    without_measurements,
)

from rqm_dialect import equivalent, gates, loads, optimize
from rqm_dialect.check import meanings, miter, normal_form, simulation
from rqm_dialect.check.inverses import without_inverses
from rqm_dialect.frontends import read_circuit


def ripple_adder():
    circuit = QuantumCircuit(64)
    triples = [(i, i + 1, i + 2) for i in range(0, 62, 2)]
    for c, b, a in triples:
        circuit.cx(a, [b, c])
        circuit.ccx(c, b, a)
    circuit.cx(62, 63)
    for c, b, a in reversed(triples):
        circuit.ccx(c, b, a)
        circuit.cx(a, c)
        circuit.cx(c, b)
    return circuit


def brickwork():
    pairs = [(i, i + 1) for i in range(63)]
    return random_circuit("h t rz rx cx cx cp swap", 64, 700, seed=1, pairs=pairs)


def very_wide():
    """More qubits than a Pauli operator holds in place."""
    pairs = [(i, (i + 67) % 200) for i in range(200)]
    return random_circuit("h t rz rx cx cx cp", 200, 900, seed=2, pairs=pairs)


@cache
def compiled(build, level):
    circuit = build()
    return circuit, optimize(circuit, level=level, basis="u,cx").circuit


def planted(circuit, fault, fraction):
    """The circuit with one gate wrong, that far along."""
    result = circuit.copy()
    name = "u" if fault in ("angle", "dropped u") else "cx"
    places = [index for index, instruction in enumerate(result.data) if instruction.name == name]
    index = places[int(fraction * (len(places) - 1))]
    old = result.data[index]
    if fault == "angle":
        result.data[index] = old.replace(params=[old.params[0] + 1e-6, *old.params[1:]])
    elif fault == "reversed cx":
        result.data[index] = old.replace(qubits=old.qubits[::-1])
    else:
        del result.data[index]
    return result


FAULTS = ["angle", "dropped u", "dropped cx", "reversed cx"]


@pytest.mark.parametrize("level", LEVELS[1:])
@pytest.mark.parametrize("build", [ripple_adder, brickwork, very_wide])
def test_a_wide_result_is_proved_and_a_planted_fault_is_caught(build, level):
    circuit, result = compiled(build, level)
    verdict = equivalent(circuit, result)
    assert (verdict.status, verdict.error < 1e-10) == ("proved", True)
    for fault in FAULTS:
        for fraction in (0.1, 0.55):
            assert equivalent(circuit, planted(result, fault, fraction)).status == "different", (
                fault,
                fraction,
            )
    shifted = result.copy()
    shifted.global_phase += 1e-6
    assert "global phase" in equivalent(circuit, shifted).method


@pytest.mark.parametrize("family", FAMILIES)
def test_the_pauli_form_never_disagrees_with_the_matrix(monkeypatch, family):
    for module, method in (
        (normal_form, "compare"),
        (simulation, "compare_matrices"),
        (simulation, "compare_states"),
    ):
        monkeypatch.setattr(module, method, lambda *_: None)
    seen = set()
    for seed in range(6):
        circuit = random_circuit(FAMILIES[family], 4, 25, seed)
        result = optimize(circuit, level=2 + seed % 2, basis="u,cx").circuit
        for other in (result, *(planted(result, fault, seed / 6) for fault in FAULTS)):
            distance = np.linalg.norm(matrix(circuit) - matrix(other), 2)
            verdict = equivalent(circuit, other)
            seen.add(verdict.status)
            if verdict.status == "proved":
                assert distance <= verdict.error + 1e-13
            elif verdict.status == "different":
                assert 1e-9 < verdict.error <= distance * (1 + 1e-6) or "phase" in verdict.method
    assert {"proved", "different"} <= seen


@pytest.mark.parametrize("path", shared("corpus/unitary/*.qasm"))
def test_a_published_circuit_is_proved_at_level_three(path):
    result = optimize(loads(without_measurements(path)), level=3, basis="ibm", check=True)
    assert result.report.check.status == "proved"


@pytest.mark.parametrize(
    "body",
    [
        "cz a, b; h a; swap b, c; swap a, b; sdg b; swap b, c; cx a, b;",
        "cswap b, c, a; x a; cswap b, a, c; ccx b, c, a;",
    ],
)
def test_a_cx_cancels_past_gates_that_clash_with_both_its_ends(body):
    module = loads(f"{HEADER_3}qubit a; qubit b; qubit c; {body}")
    result = optimize(module, basis="u,cx", check=True)
    assert np.abs(matrix(module) - matrix(result.circuit)).max() < 1e-10


def with_inverse_pairs(controls, seed, qubits):
    random = np.random.default_rng(seed)
    circuit = QuantumCircuit(qubits)
    for _ in range(3):
        part = QuantumCircuit(qubits)
        for name in random.choice(["mcx", "mcx", "mcp", "h", "t", "cx", "cz"], 3):
            wires = random.permutation(controls + 2).tolist()
            if name == "mcx":
                part.mcx(wires[:controls], wires[-1], ctrl_state=int(random.integers(2**controls)))
            elif name == "mcp":
                part.mcp(0.3, wires[:controls], wires[-1])
            else:
                getattr(part, name)(*wires[: len(name)])
        circuit.compose(part, inplace=True)
        getattr(circuit, random.choice(["x", "t", "h"]))(int(random.integers(controls + 2)))
        circuit.compose(part.inverse(), inplace=True)
    circuit.cp(0.3, range(qubits - 1), range(1, qubits))
    return circuit


@pytest.mark.parametrize("controls", [3, 4, 5])
def test_gates_with_many_controls_that_cancel_are_proved_at_any_width(controls):
    for seed in range(4):
        circuit = with_inverse_pairs(controls, seed, 30)
        result = optimize(circuit, 2 + seed % 2, "u,cx", check=True)
        assert result.report.check.status == "proved"
        assert not equivalent(circuit, planted(result.circuit, "angle", 0.5))


def test_cancelling_inverses_keeps_the_operator():
    removed = 0
    for seed in range(20):
        circuit = with_inverse_pairs(3, seed, 5)
        steps = [step for step in read_circuit(circuit).main().entries if step[1]]
        shorter = without_inverses(steps, lambda gate: gate)
        assert_close(gates.product(shorter, 5), matrix(circuit))
        removed += len(steps) - len(shorter)
    assert removed > 100


def test_angles_as_small_as_the_optimisers_rounding_do_not_spoil_a_proof():
    fourier = QuantumCircuit(50)
    for target in range(50):
        fourier.h(target)
        for control in range(target + 1, 50):
            fourier.cp(np.pi / 2 ** (control - target), control, target)
    assert optimize(fourier, basis="u,cx", check=True).report.check.status == "proved"


def test_a_random_state_decides_what_has_no_normal_form_in_common(monkeypatch):
    monkeypatch.setattr(miter, "compare", lambda *_: None)
    circuit = random_circuit("u cx cp ccx cswap rzz", 10, 80, seed=3)
    result = optimize(circuit, basis="u,cx").circuit
    assert equivalent(circuit, result)[:2] == ("sampled", "simulation of a random state")
    for fault in FAULTS:
        assert equivalent(circuit, planted(result, fault, 0.5)).status == "different"


def test_narrow_circuits_that_differ_are_given_their_distance():
    circuit = random_circuit("u cx", 7, 200, seed=4)
    other = planted(optimize(circuit, basis="u,cx").circuit, "angle", 0.5)
    distance = np.linalg.norm(matrix(circuit) - matrix(other), 2)
    assert equivalent(circuit, other).error == pytest.approx(distance, rel=1e-6)


def test_the_check_of_a_narrow_matrix_gate_does_not_trust_its_decomposition(monkeypatch):
    circuit = random_circuit("u cx", 8, 100, seed=5)
    circuit.append(UnitaryGate(random_unitary(8, seed=1)), [0, 1, 2])
    expand = meanings.expand
    monkeypatch.setattr(meanings, "expand", lambda *arguments: expand(*arguments)[::-1])
    assert optimize(circuit, basis="u,cx", check=True).report.check[:2] == ("proved", "full matrix")


def test_a_label_does_not_change_a_gate():
    plain, labelled = QuantumCircuit(2), QuantumCircuit(2)
    plain.cz(0, 1)
    labelled.cz(0, 1, label="mine")
    assert equivalent(plain, labelled)[:2] == ("proved", "single-qubit normal form")


def test_level_one_is_proved_by_its_own_normal_form():
    circuit = random_circuit("h t u cx ccx swap", 200, 5000, seed=1)
    assert optimize(circuit, level=1, check=True).report.check[:2] == (
        "proved",
        "single-qubit normal form",
    )


def test_what_is_not_proved_is_not_called_so():
    circuit = QuantumCircuit(1)
    circuit.rz(angle := Parameter("a"), 0)
    circuit.rz(angle, 0)
    assert optimize(circuit, check=True).report.check.status == "sampled"
    doubled = QuantumCircuit(1)
    doubled.append(RZGate(2.000001 * angle), [0])
    assert equivalent(circuit, doubled).status == "different"
    unrelated = equivalent(*(random_circuit("u cx", 40, 400, seed) for seed in (1, 2)))
    assert (unrelated.status, bool(unrelated)) == ("undecided", False)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("c[0] = measure q[0];", "c[1] = measure q[0];"),
        ("h q[0]; c[0] = measure q[0];", "c[0] = measure q[0]; h q[0];"),
        ("c = measure q; if (c[0]) x q[1];", "c = measure q; if (c[1]) x q[1];"),
        ("c = measure q; if (c[0]) rx(1) q[1];", "c = measure q; if (c[0]) rx(1.000001) q[1];"),
        ("x q[0]; reset q[0];", "reset q[0]; x q[0];"),
        ("qubit extra;", ""),
    ],
)
def test_dynamic_circuits_that_differ(first, second):
    modules = (loads(f"{HEADER_3}qubit[2] q; bit[2] c; {body}") for body in (first, second))
    assert equivalent(*modules).status == "different"


def test_a_wide_dynamic_circuit_is_decided():
    body = "ccx q[i], q[i + 1], q[i + 2]; c = measure q[i]; if (c) { cx q[i], q[0]; t q[i]; cx q[i], q[0]; } reset q[i];"
    module = loads(f"{HEADER_3}qubit[40] q; bit c; for int i in [1:37] {{ {body} }}")
    assert optimize(module, level=3, check=True).report.check.status == "sampled"
