import openqasm3
import pytest
from braket.circuits import Circuit
from hypothesis import given
from qiskit import QuantumCircuit, qasm3
from support import (
    HEADER_3,
    assert_close,
    assert_same,
    assert_same_distribution,
    circuits,
    distribution,
    matrix,
    names,
    shared,
)

from rqm_dialect import RqmError, dumps, load, loads, lower, optimize
from rqm_dialect.errors import RqmWarning

QUBITS = HEADER_3 + "qubit[4] q;\n"


@pytest.mark.parametrize(
    "body",
    [
        "ctrl @ inv @ s q[0], q[1]; negctrl @ ctrl @ rx(0.3) q[2], q[0], q[1]; ctrl(2) @ x q[0], q[1], q[3];",
        "pow(2) @ t q[0]; pow(0.5) @ x q[1]; inv @ pow(3) @ rz(0.4) q[2]; pow(-1) @ cx q[0], q[3];",
        "gphase(0.3); ctrl @ gphase(0.7) q[1]; inv @ gphase(0.1); h q;",
        "gate g(a) x0, x1 { h x0; gphase(a); crz(a) x0, x1; t x1; } inv @ ctrl @ g(0.4) q[3], q[0], q[1];",
        "gate g x0 { x x0; y x0; z x0; } ctrl @ g q[0], q[1];",
        "let r = q[1:2]; let all = q[{3, 0}] ++ r; h r; cx all[0], all[-1]; x q[0:2:3]; y q[-1];",
        "rx(τ / 8) q[0]; ry(π - euler) q[1]; phase(0.2) q[2]; cphase(0.3) q[0], q[1]; CX q[1], q[2];",
        "cu(0.1, 0.2, 0.3, 0.4) q[0], q[1]; U(0.1, 0.2, 0.3) q[2]; u3(0.5, 0.6, 0.7) q[3];",
    ],
)
def test_we_read_what_qiskit_reads(body):
    openqasm3.parse(QUBITS + body)
    assert_same(loads(QUBITS + body), qasm3.loads(QUBITS + body))


@pytest.mark.parametrize(
    ("body", "plain"),
    [
        ("const int n = 2 ** 2 - 1; const float a = n * 0.5; rx(a) q[n];", "rx(1.5) q[3];"),
        ("for int i in [0:2:3] { rx(i) q[i]; }", "rx(0) q[0]; rx(2) q[2];"),
        (
            "for uint i in {3, 1} h q[i]; for int i in [1:-1:0] t q[i];",
            "h q[3]; h q[1]; t q[1]; t q[0];",
        ),
        (
            "for int i in [0:3] { if (i == 1) continue; if (i > 2) break; x q[i]; }",
            "x q[0]; x q[2];",
        ),
        ("int i = 0; while (i < 2) { h q[i]; i += 1; } t q[i];", "h q[0]; h q[1]; t q[2];"),
        ("float a = 0.5; rx(a) q[0]; a *= 2; rx(a) q[0];", "rx(1.5) q[0];"),
        (
            "uint[2] k = 3; k += 2; x q[k]; if (k[0] && !bool(k[1])) h q[0]; else t q[0];",
            "x q[1]; h q[0];",
        ),
        (
            "def f(float a, qubit[2] r) { crx(a) r[0], r[1]; } f(0.3, q[2:3]);",
            "crx(0.3) q[2], q[3];",
        ),
        ("def twice(int n) -> int { return 2 * n; } x q[twice(1)];", "x q[2];"),
        (
            "int k = 2; switch (k) { case 0, 1 { x q[0]; } case 2 { h q[0]; } default { t q[0]; } }",
            "h q[0];",
        ),
        ("angle[2] a = 1.5; p(a) q[0]; rx(0x2 + 0b1 + 1_0 % 4) q[1];", "s q[0]; rx(5) q[1];"),
        ("{ h q[0]; } rx(-2 ** 2) q[1];", "h q[0]; rx(-4) q[1];"),
        ("pow(0.1) @ h q[0];" * 10, "h q[0];"),
    ],
)
def test_what_is_known_at_compile_time_is_evaluated(body, plain):
    openqasm3.parse(QUBITS + body)
    assert_same(loads(QUBITS + body), qasm3.loads(QUBITS + plain))


@given(circuits())
def test_both_importers_read_what_we_write(circuit):
    text = dumps(optimize(load(circuit), level=1).circuit, "qasm3")
    assert_same(qasm3.loads(text), circuit)
    assert_same(loads(text), circuit)


@pytest.mark.parametrize(
    ("call", "plain"),
    [
        ("pow(0.5) @ p(-pi)", "s"),
        ("pow(0.5) @ inv @ z", "s"),
        ("pow(0.5) @ p(3 * pi)", "s"),
        ("inv @ pow(0.5) @ z", "sdg"),
        ("pow(-0.5) @ z", "sdg"),
        ("pow(0.5) @ inv @ x", "sx"),
        ("pow(0.5) @ p(1.5 * pi)", "tdg"),
        ("pow(0.5) @ rz(2 * pi)", "gphase(pi / 2); id"),
    ],
)
def test_a_root_takes_its_eigenvalues_phases_from_minus_pi_exclusive_to_pi(call, plain):
    assert_same(loads(f"{QUBITS}{call} q[0];"), qasm3.loads(f"{QUBITS}{plain} q[0];"))


@pytest.mark.parametrize(
    ("body", "plain"),
    [
        ("gate g(a) t { for int i in [1:3] { rx(a) t; } } g(0.1) q[0];", "rx(0.3) q[0];"),
        (
            "gate g(a) u, v { for int i in [1:2] for int j in [1:i] { crx(a * j) u, v; h u; } }"
            "inv @ g(0.1) q[1], q[0];",
            "h q[1]; crx(-0.2) q[1], q[0];" + "h q[1]; crx(-0.1) q[1], q[0];" * 2,
        ),
        (
            "const int n = 2; gate g t { for float a in {0.5, n} pow(n) @ ry(a) t; }"
            "ctrl @ g q[0], q[1];",
            "cry(5.0) q[0], q[1];",
        ),
        ("gate g(n) t { for int i in [1:int(n)] s t; } g(2) q[0]; g(0) q[1];", "z q[0];"),
    ],
)
def test_a_gate_may_have_loops(body, plain):
    assert_same(loads(QUBITS + body), qasm3.loads(QUBITS + plain))


@pytest.mark.parametrize(
    "body",
    [
        "for int i in [0:100000] { for int j in [0:i] { h q[0]; } }",
        "for int i in [0:100000] { for int j in [i:100000] { h q[0]; } }",
        "for uint i in [10000:-1:0] { for uint j in [0:2:i / 2] { h q; } }",
        "for int i in [0:1000] for int j in [0:i] for int k in [j:i] h q[0];",
        "for int i in [0:300] for int j in [0:i] for int k in [0:j] for int l in [0:k] h q[0];",
        "for int i in [0:40] { int n = 2 ** i; for int j in [1:n] { h q[0]; continue; } }",
        "int n = 100000; for int i in [0:n] for int j in [0:n - i] { }",
        "def f(int n, qubit a) { for int j in [0:n] h a; } for int i in [0:100000] f(i, q[0]);",
        "for int i in [0:100000] for int j in [0:i % 1000] h q[0];",
        "for int i in [0:100000] { if (i > 5) { for int j in [0:i] h q[0]; } }",
        "int i = 0; while (i < 19000) { for int j in [0:i] h q[0]; i += 1; }",
        "for int i in [0:19000] { int j = i; while (j > 0) { h q[0]; j -= 1; } }",
        "gate g a { for int i in [0:100000] for int j in [0:i] h a; } g q[0];",
    ],
)
def test_a_loop_is_counted_beforehand_though_its_bound_varies(body, monkeypatch):
    from rqm_dialect.frontends.openqasm.library import Library

    monkeypatch.setattr(Library, "expand", lambda *_: pytest.fail("the loop was run"))
    with pytest.raises(RqmError, match=r"<string>:4:.*over the limit of 10,000,000 operations"):
        loads(QUBITS + body)


@pytest.mark.parametrize(
    "body",
    [
        "for int i in [0:100000] { for int j in [0:i] { h q[0]; } if (i == 1) break; }",
        "for int i in [0:1] for int j in [0:100000000 * (1 - i) * i + i] h q[0];",
        "for int i in [99998:99999] { i -= 99998; for int j in [0:i * i * i] h q[0]; }",
        "for int i in [0:2] { if (i == 3) { for int j in [0:100000000] { } } h q[0]; }",
        "int i = 0; while (i < 100000000) { h q[0]; i += 40000000; i += 1; }",
        "for uint[1] i in [100000000:100000001] for int j in [0:i] h q[0];",
    ],
)
def test_a_loop_that_only_looks_long_is_run(body):
    assert names(loads(QUBITS + body)) == ["h"] * 3


def test_we_read_what_braket_writes():
    circuit = Circuit().h(0).si(1).v(2).cnot(0, 1).xy(1, 2, 0.3).ms(0, 2, 0.1, 0.2, 0.3).gphase(0.4)
    circuit.rx(0, 0.5, control=[1, 2], control_state=[0, 0], power=0.5).pswap(0, 1, 0.2)
    circuit.unitary([2, 0], Circuit().h(0).cy(0, 1).t(1).to_unitary())
    text = circuit.to_ir("OPENQASM").source
    assert_close(
        matrix(lower(loads(text), "qiskit").remove_final_measurements(inplace=False)),
        circuit.to_unitary(),
    )


def test_physical_qubits_and_verbatim_boxes_come_back():
    text = (
        HEADER_3
        + "#pragma braket verbatim\nbox { prx(0.5, 0.25) $3; prx(-0.5, 0.25) $3; cz $3, $1; } h $1; h $1;"
    )
    module = optimize(loads(text)).circuit
    assert (
        "#pragma braket verbatim\nbox {\n  prx(0.5,0.25) $3;\n  prx(-0.5,0.25) $3;\n  cz $3,$1;\n}"
        in dumps(module, "qasm3")
    )
    found = [i.operator.name for i in lower(module, "braket").instructions]
    assert found == ["StartVerbatimBox", "PRx", "PRx", "CZ", "EndVerbatimBox"]


def test_nothing_moves_into_or_out_of_a_box():
    result = lower(
        optimize(loads(QUBITS + "x q[0]; box { x q[0]; t q[0]; tdg q[0]; }")).circuit, "qiskit"
    )
    assert names(result) == ["x", "box"]
    assert names(result.data[1].operation.blocks[0]) == ["x"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("ry(1/2) q[0];", "integer division"),
        ("ctrl @ U(1, 0, 0) q[0], q[1];", "phase"),
        ("pow(0.5) @ U(pi, 0, pi) q[0];", "fractional power"),
        ("gate g a { u3(1, 2, 3) a; } inv @ pow(1.5) @ g q[0];", "fractional power"),
    ],
)
def test_likely_surprises_are_warned_of(body, message):
    with pytest.warns(RqmWarning, match=f"<string>:4:.*{message}"):
        module = loads(QUBITS + body)
    assert_same(module, qasm3.loads(QUBITS + body))


@pytest.mark.parametrize(
    ("body", "feature"),
    [
        ("delay[durationof({x q[0];})] q[0];", "timing"),
        ("defcal x $0 { }", "pulse"),
        ("extern f(int) -> int;", "extern"),
        ("array[int, 2] a;", "arrays"),
        ("input int n;", "inputs of type int"),
        ("bit c = measure q[0]; float a = 0; if (c) a += 1;", "run-time classical variables"),
        ("bit c = measure q[0]; for int i in [0:1] { if (c) break; }", "'break'"),
        ("bit[2] c = measure q[0:1]; rx(uint[2](c)) q[0];", "run-time classical arithmetic"),
        ("def f(qubit a) { f(a); } f(q[0]);", "recursive"),
    ],
)
def test_unsupported_features_are_named(body, feature):
    with pytest.raises(RqmError, match=f"<string>:4:.*unsupported feature: .*{feature}"):
        loads(QUBITS + body)


REFUSED = {
    "dd": "timing", "t1": "extern", "defcal": "pulse", "arrays": "arrays",
    "gateteleport": "extern", "scqec": "extern", "vqe": "extern", "ipe": "run-time classical",
    # These two are not valid programs.
    "cphase": "unknown register", "msd": "out of range",
}  # fmt: skip


@pytest.mark.parametrize("path", shared("corpus/openqasm3/*.qasm"))
@pytest.mark.filterwarnings("ignore:.*integer division")
def test_the_specifications_examples_are_read_or_refused_by_name(path):
    if path.stem in REFUSED:
        with pytest.raises(RqmError, match=rf":\d+:\d+: error: .*{REFUSED[path.stem]}"):
            load(path)
        return
    text = dumps(optimize(load(path), check=True).circuit, "qasm3")
    if path.stem == "alignment":  # Qiskit's importer reads no stretch.
        assert "stretch g;" in text
        assert "delay[2.0 * g] q[2];" in text
        return
    circuit = qasm3.loads(text)
    expected = {"adder": "10000", "qec": "01000"}
    if path.stem in expected:
        assert distribution(circuit, 20) == {expected[path.stem]: 1.0}


def test_a_switch_as_qiskit_writes_it_is_read():
    circuit = QuantumCircuit(2, 2)
    circuit.h([0, 1])
    circuit.measure([0, 1], [0, 1])
    for _ in range(2):
        with circuit.switch(circuit.cregs[0]) as case:
            with case(1):
                circuit.x(0)
                circuit.measure(0, 0)
            with case(0, 2):
                circuit.h(0)
            with case(case.DEFAULT):
                circuit.x(1)
    circuit.measure([0, 1], [0, 1])
    text = qasm3.dumps(circuit)
    assert_same_distribution(distribution(loads(text)), distribution(circuit))
    assert names(loads(text)).count("switch_case") == 2


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("def f(qubit a) -> int { t a; return 3; } switch (f(q[0]))", ["t", "z"]),
        ("int switch_dummy; switch_dummy = 2.5; switch (switch_dummy)", ["y"]),
        ("uint[1] switch_dummy; switch_dummy = 3; switch (switch_dummy)", ["x"]),
    ],
)
def test_a_switch_evaluates_its_subject_once_and_in_its_type(head, expected):
    cases = "{ case 1 { x q[0]; } case 2 { y q[0]; } case 3 { z q[0]; } }"
    assert names(loads(QUBITS + head + cases)) == expected


def test_leading_zeros_do_not_change_a_physical_qubit():
    assert "x $1;" in dumps(loads("x $0000000000001;"), "qasm3")


@pytest.mark.parametrize("before", ["", "OPENQASM 3; ", "qubit q; x q;", "qubit q; x /**/ "])
@pytest.mark.parametrize("comment", ["/*", "/*/", "/* a */ /* b *", "/* a\n// b\nh q;\n"])
def test_an_unclosed_comment_is_an_error_wherever_it_is(before, comment):
    with pytest.raises(RqmError, match="never closed") as caught:
        loads(before + comment)
    assert caught.value.location.column == (before + comment).rindex("/*") + 1


def test_the_qdks_include_is_built_in_unless_there_is_such_a_file(tmp_path):
    text = 'include "qdk.inc"; qubit q; '
    assert "h q[0];" in dumps(loads(text + "h q;"), "qasm3")
    for call in ("int r = mresetz_checked(q);", "mresetz_checked(q);", "postselectz(0, q);"):
        with pytest.raises(RqmError, match=r"the QDK's '\w+' is not supported"):
            loads(text + call)
    (tmp_path / "qdk.inc").write_text("gate mine a { x a; }")
    (tmp_path / "main.qasm").write_text(text + "mine q;")
    assert "x q[0];" in dumps(load(tmp_path / "main.qasm"), "qasm3")
