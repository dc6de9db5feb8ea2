"""`keep_structure`, against the expanded program and Qiskit's matrices."""

import numpy as np
import pytest
from qiskit import qasm3
from support import (
    HEADER_2,
    HEADER_3,
    assert_same,
    assert_same_distribution,
    assert_same_up_to_phase,
    distribution,
    matrix,
    qiskit_reads,
    rqm_opt,
)

from rqm_dialect import RqmError, dumps, equivalent, loads, optimize

TROTTER = HEADER_3 + """
gate coupling(t) a, b { cx a, b; rz(t) b; cx a, b; }
gate step(dt) a, b, c { coupling(dt) a, b; coupling(2 * dt) b, c; rx(dt) a; h c; s c; x c; }
qubit[3] q;
for int i in [1:ROUNDS] { step(0.1) q[0], q[1], q[2]; h q[0]; t q[1]; h q[0]; }
"""  # fmt: skip


def trotter(rounds):
    return TROTTER.replace("ROUNDS", str(rounds))


def count(module, name):
    return sum(op.name == name for op in module.walk())


@pytest.mark.parametrize("level", [1, 2, 3])
def test_a_hundred_million_steps_are_compiled_checked_and_written_back(level):
    result = optimize(loads(trotter(10**8), keep_structure=True), level, check=True)
    assert result.report.check
    text = dumps(result.circuit, "qasm3")
    assert "in [1:1:100000000]" in text
    assert "gate step(dt) a,b,c {" in text
    short = text.replace("100000000", "3")
    assert_same(loads(short), loads(trotter(3)))
    assert equivalent(loads(text, keep_structure=True), result.circuit)


def test_qiskit_reads_the_definitions():
    text = dumps(optimize(loads(trotter(1), keep_structure=True)).circuit, "qasm3")
    assert_same_up_to_phase(qasm3.loads(text), loads(trotter(1)))
    program = (
        HEADER_2
        + "gate rzz(t) a,b { cx a,b; u1(t) b; cx a,b; } gate g(t) q,x { rzz(t/2) x,q; sx q; } qreg q[2]; creg c[1]; g(1) q[1],q[0];"
    )
    text = dumps(optimize(loads(program, keep_structure=True)).circuit, "qasm2")
    assert "gate g(" in text
    assert_same_up_to_phase(qiskit_reads(text), qiskit_reads(program))


@pytest.mark.parametrize(
    ("body", "loops", "functions"),
    [
        ("for int i in [5:-2:0] { for int j in {1, 7} { t q[0]; cx q[0], q[1]; } h q; }", 2, 0),
        ("for int i in [0:1] { for int j in [0:i+1] { rx(i + 1) q[i]; } }", 2, 0),
        ("float a = 0; for int i in [0:2] { a += 1; rx(a) q[0]; }", 0, 0),
        ("for int i in [0:2] { h q[0]; break; } for int i in [3:2] { x q; }", 0, 0),
        ("for int i in [0:2] { gphase(0.2); }", 1, 0),
        ("gate g(t) a { rx(t * t) a; p(sin(t)) a; } g(0.5) q; ctrl @ g(1) q[0], q[1]; inv @ g(2) q[0];", 0, 1),
        ("gate g(n) a { pow(n) @ t a; } g(3) q[0];", 0, 0),
        ("gate main a { for int i in [0:2] { t a; h a; } } gate unused a { x a; } main q;", 1, 1),
        ("gate g a { t a; } gate f a { g a; barrier a; } f q[0];", 0, 0),
        ("def f(qubit[2] r, float t) { for int i in [0:1] { ry(t * (i + 1)) r[i]; } cx r[0], r[1]; } f(q, 2); f(q[{1, 0}], 1);", 0, 1),
        ("def f(qubit a, int n) { rx(n % 2) a; } f(q[0], 3);", 0, 0),
        ("def f(qubit a, float t) { if (t > 1) x a; } f(q[0], 3.0); f(q[1], 0.5);", 0, 0),
        ("def f(qubit a) { cx a, q[1]; } h q[0]; f(q[0]);", 0, 0),
    ],
)  # fmt: skip
def test_what_can_be_kept_is_kept_and_the_rest_is_expanded(body, loops, functions, tmp_path):
    program = f"{HEADER_3}qubit[2] q; {body}"
    kept, flat = loads(program, keep_structure=True), loads(program)
    assert (count(kept, "scf.for"), count(kept, "func.func") - 1) == (loops, functions)
    assert equivalent(kept, flat)
    assert_same(loads(dumps(optimize(kept).circuit, "qasm3")), flat)
    (tmp_path / "in.mlir").write_text(dumps(kept))
    status, out, _ = rqm_opt(tmp_path / "in.mlir", "-p", "rqm-unroll,rqm-inline", "--check")
    assert (status, count(loads(out), "scf.for"), count(loads(out), "func.func")) == (0, 0, 1)
    assert_same(loads(out), flat)


def test_a_loop_may_measure():
    program = (
        f"{HEADER_3}qubit q; bit c; for int i in [0:2] {{ if (c) h q; else x q; c = measure q; }}"
    )
    kept = loads(program, keep_structure=True)
    assert count(kept, "scf.for") == 1
    assert_same_distribution(distribution(loads(dumps(kept, "qasm3"))), {"0": 0.25, "1": 0.75})
    fresh = loads("qubit q; for int i in [0:2] { bit c = measure q; }", keep_structure=True)
    assert count(fresh, "rqm.measure") == 3


def test_a_verbatim_box_and_a_global_input_are_respected():
    program = "input float k; gate g a { h a; h a; } gate f(t) a { rx(k + t) a; } qubit q; f(1) q;\n#pragma braket verbatim\nbox { g q; }"
    assert dumps(loads(program, keep_structure=True)) == dumps(loads(program))


@pytest.mark.parametrize(
    "change",
    [("rx(dt)", "rx(-dt)"), ("t q[1]", "p(1) q[1]"), ("0.1", "0.2"), ("s c;", "s c; gphase(1);")],
)
@pytest.mark.parametrize("rounds", [3, 10**8])
def test_the_check_sees_a_change_in_any_body(change, rounds):
    a, b = (
        loads(text, keep_structure=True)
        for text in (trotter(rounds), trotter(rounds).replace(*change))
    )
    assert equivalent(a, b).status == "different"


def test_the_check_pairs_angles_by_position_and_counts_rounds():
    program = "gate g(FORMALS) a { rx(s) a; rz(t) a; } qubit q; g(1, 2) q;"
    a, b = (loads(program.replace("FORMALS", f), keep_structure=True) for f in ("s, t", "t, s"))
    assert equivalent(a, b).status == "different"
    assert not equivalent(*(loads(trotter(n), keep_structure=True) for n in (10**8, 10**8 + 1)))


def test_what_is_too_long_to_flatten_is_refused(tmp_path):
    (tmp_path / "in.qasm").write_text(trotter(10**8))
    for options in (["-p", "rqm-unroll"], ["-t", "qasm2"], ["-t", "braket"]):
        assert (
            "in.qasm:7:1: error: over the limit"
            in rqm_opt(tmp_path / "in.qasm", "--keep-structure", *options).err
        )
    doubling = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(60))
    module = loads(f"gate g0 a {{ t a; }} {doubling} qubit q; g60 q;", keep_structure=True)
    assert len(dumps(optimize(module).circuit, "qasm3")) < 3000
    with pytest.raises(RqmError, match="over the limit"):
        dumps(module, "json")


def test_an_error_bound_counts_every_call(tmp_path):
    (tmp_path / "in.qasm").write_text(
        "gate g a { rx(1e-6) a; } qubit q; for int i in [1:1000] { g q; g q; }"
    )
    passes = "rqm-to-u1q,rqm-eliminate-identity{tolerance=1e-5}"
    assert (
        "error bound: 1.0e-03"
        in rqm_opt(tmp_path / "in.qasm", "--keep-structure", "-p", passes, "--report", "-").err
    )


def test_a_gate_in_a_long_loop_is_pointed_at():
    with pytest.raises(RqmError, match="<string>:7:"):
        optimize(loads(trotter(10**8), keep_structure=True), basis="h,t,cx")


def test_an_approximation_in_a_definition_is_paid_for_at_every_call():
    program = "gate g a { rz(0.3) a; h a; } qubit q; for int i in [1:20] { g q; g q; }"
    circuit, report = optimize(
        loads(program, keep_structure=True), basis="clifford-t", error=0.01, check=True
    )
    distance = np.linalg.norm(matrix(loads(dumps(circuit, "qasm3"))) - matrix(loads(program)), 2)
    assert report.check
    assert 0 < distance <= report.check.error * (1 + 1e-6) <= 0.01
