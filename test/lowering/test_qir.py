"""QIR, verified by pyqir and run by qirrunner against Aer."""

import re
from collections import Counter

import pyqir
import pytest
import qirrunner
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from support import (
    HEADER_3,
    QISKIT_GATES,
    assert_same_distribution,
    distribution,
    qiskit_reads,
    random_circuit,
    rqm_opt,
    shared,
)

from rqm_dialect import Device, RqmError, RqmWarning, dumps, load, loads, optimize


def outcomes(text, shots=1000):
    """Frequencies, keyed as Aer keys them."""
    module = pyqir.Module.from_ir(pyqir.Context(), text)
    assert module.verify() is None
    handler = qirrunner.OutputHandler()
    qirrunner.run_bytes(text.encode(), shots=shots, rng_seed=1, output_fn=handler.handle)
    runs = handler.get_output().split("START")[1:]
    found = (re.findall(r"OUTPUT\t(?:RESULT|BOOL)\t(\w+)", run) for run in runs)
    counts = Counter("".join(str(int(b in ("1", "true"))) for b in bits[::-1]) for bits in found)
    return {key: count / shots for key, count in counts.items()}


def profile(text):
    return re.search(r'"qir_profiles"="(\w+)_profile"', text)[1]


@pytest.mark.parametrize("path", shared("corpus/dynamic/*.qasm"))
def test_published_circuits_have_aers_distribution(path):
    module = load(path)
    text = dumps(optimize(module).circuit, "qir")
    if "square_root" in path.name:  # Aer takes minutes over its 18 qubits.
        assert {len(key) for key in outcomes(text, shots=1)} == {13}
        return
    original = qiskit_reads(path.read_text()) if "OPENQASM 2" in path.read_text() else module
    assert_same_distribution(outcomes(text, 500), distribution(original, 500), 0.1)


def test_every_gate_is_undone_by_qiskits_inverse():
    for seed in range(3):
        circuit = random_circuit(
            " ".join(sorted(QISKIT_GATES.keys() - {"global_phase"})), 5, 80, seed
        )
        circuit.compose(circuit.inverse().decompose(reps=4), inplace=True)
        circuit.x(1)
        circuit.measure_all()
        text = dumps(circuit, "qir")
        assert (profile(text), outcomes(text, 20)) == ("base", {"00010": 1.0})


@pytest.mark.parametrize(
    ("body", "kind", "expected"),
    [
        ("x q; c[2] = measure q[0]; h q[1]; h q[1]; c[1] = measure q[1];", "base", "110"),
        ("x q[0]; c[0] = measure q[0]; x q[0]; c[1] = measure q[0];", "adaptive", "001"),
        ("x q; c[0] = measure q[0]; c[1] = !c[0]; c[2] = !c[1];", "adaptive", "101"),
        ("x q; reset q[0]; c[0:1] = measure q;", "adaptive", "010"),
        ("x q; c[0] = measure q[0]; if (c == 1) c[1] = measure q[1]; else c[2] = measure q[1];", "adaptive", "011"),
        ("x q; c[0:1] = measure q; if (c > 3) c[0] = 0; else { if (c != 2) c[2] = c[0] ^ !c[1]; }", "adaptive", "111"),
        ("h q[0]; c[0] = measure q[0]; while (c[0]) { h q[0]; c[0] = measure q[0]; } c[2] = !c[0];", "adaptive", "100"),
        ("x q; c[0] = measure q[0]; while (c[0]) { c[0] = !c[1] && c[2]; c[1] = measure q[1]; }", "adaptive", "010"),
        ("x q[0]; c[0] = measure q[0]; switch (uint[3](c)) { case 1 { x q; c[0:1] = measure q; } case 2 { c[2] = 1; } }", "adaptive", "010"),
    ],
)  # fmt: skip
def test_every_bit_is_recorded_under_the_least_profile(body, kind, expected):
    text = dumps(loads(f"{HEADER_3}qubit[2] q; bit[3] c; {body}"), "qir")
    assert (profile(text), outcomes(text, 20)) == (kind, {expected: 1.0})
    assert ("backwards_branching" in text) == ("while" in body)


@pytest.mark.parametrize(
    ("program", "name"),
    [
        ("input float theta; qubit q; rx(theta) q;", "parameter 'theta'"),
        ("qubit q; delay[10ns] q;", "a delay"),
        ("qubit q; box { x q; }", "a box"),
        ("opaque pulse a; qreg q[1]; pulse q;", "opaque gate 'pulse'"),
    ],
)
def test_what_qir_cannot_hold_is_refused_by_name(program, name):
    with pytest.raises(RqmError, match=f"QIR cannot express .*{name}"):
        dumps(loads(program), "qir")


def test_the_extension_chooses_qir_and_registers_are_labels(tmp_path):
    (tmp_path / "in.qasm").write_text("qubit q; bit θ; rx(1e-20) q; θ = measure q;")
    assert rqm_opt(tmp_path / "in.qasm", "-o", tmp_path / "out.ll").status == 0
    text = (tmp_path / "out.ll").read_text()
    assert outcomes(text, 1) == {"0": 1.0}
    assert r'c"\CE\B8[0]\00"' in text


def labels(text):
    return re.findall(r'internal constant .* c"(.*)\\00"', text)


def test_cx_has_the_name_that_every_runtime_knows():
    text = dumps(loads(f"{HEADER_3}qubit[2] q; bit[2] c; x q[0]; cx q[0], q[1]; c = measure q;"), "qir")  # fmt: skip
    assert "call void @__quantum__qis__cx__body(" in text
    assert outcomes(text, 1) == {"11": 1.0}


def test_the_label_of_the_tuple_gives_way_to_the_registers():
    text = dumps(loads("qubit q; bit bits; bit bits_; bits = measure q;"), "qir")
    assert labels(text) == ["bits__", "bits", "bits[0]", "bits_", "bits_[0]"]


@pytest.mark.parametrize("names", [("c", "c[0]"), ("a\0b", "a\0c"), ("a\tb", "a\nb", "a_b")])
def test_names_that_would_repeat_or_break_a_label_are_changed(names):
    circuit = QuantumCircuit(QuantumRegister(1), *(ClassicalRegister(1, name) for name in names))
    with pytest.warns(RqmWarning, match="is renamed to"):
        found = labels(dumps(circuit, "qir"))
    assert len(set(found)) == len(found) == 1 + 2 * len(names)
    assert "\\" not in "".join(found)


@pytest.mark.parametrize("qubits", [[1, 2, 3], [0, 1], [0, 2, 5]])
def test_an_unwritten_bit_takes_no_qubit_on_a_device(qubits):
    program = (
        "qubit[2] q; bit[3] c; x q[0]; cx q[0], q[1]; c[0] = measure q[0]; c[2] = measure q[1];"
    )
    routed = optimize(loads(HEADER_3 + program), device=Device(qubits, coupling=[qubits[:2]]))
    text = dumps(routed.circuit, "qir")
    used = {int(n or 0) for n in re.findall(r"%Qubit\* (?:null|inttoptr \(i64 (\d+))", text)}
    assert (used, outcomes(text, 5)) == (set(qubits[:2]), {"101": 1.0})
