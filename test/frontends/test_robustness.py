"""Files as people save them, runaway programs, and damaged text."""

import os
import random

import pytest
from support import HEADER_2, HEADER_3, ROOT, damaged_text, rqm_opt

from rqm_dialect import RqmError, dumps, load, loads, optimize
from rqm_dialect.support import limits

CLEAN = HEADER_2 + "// café\nqreg q[2];\nh q[0];\nrx(pi/3) q[1];\ncx q[0],q[1];\n"
FORMS = {
    "qasm": CLEAN,
    "mlir": "// café\n" + dumps(loads(CLEAN)),
    "json": dumps(loads(CLEAN), "json"),
}


@pytest.mark.parametrize("extension", ["own", "upper", "", ".txt"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
@pytest.mark.parametrize("form", FORMS)
def test_any_encoding_line_end_or_extension_gives_the_same_program(
    tmp_path, form, encoding, ending, extension
):
    path = tmp_path / (
        "circuit" + {"own": f".{form}", "upper": f".{form.upper()}"}.get(extension, extension)
    )
    path.write_bytes(FORMS[form].replace("\n", ending).encode(encoding))
    assert dumps(load(path), "qasm3") == dumps(loads(CLEAN), "qasm3")


def test_a_name_in_a_guessed_code_page_gets_a_warning(tmp_path):
    path = tmp_path / "greek.qasm"
    path.write_bytes("// γωνία\ninput float θ;\nqubit q; rx(θ) q;".encode("cp1253"))
    with pytest.warns(UserWarning, match=r"2:13: .*read as Latin-1"):
        assert "rx(è)" in dumps(load(path), "qasm3")


def test_a_missing_header_is_inferred_with_its_division():
    assert "rx(0.5)" in dumps(loads("qreg q[1]; rx(1/2) q[0];"), "qasm2")
    assert "rx(0.5)" in dumps(loads("gate g(θ) a { rx(θ / π) a; } qubit q; g(π / 2) q;"), "qasm2")


DOUBLING = "gate g0 a { x a; }" + "".join(
    f"gate g{i + 1} a {{ g{i} a; g{i} a; }}" for i in range(40)
)
SUBROUTINES = "def f0(qubit a) { x a; }" + "".join(
    f"def f{i + 1}(qubit a) {{ f{i}(a); f{i}(a); }}" for i in range(40)
)
RUNAWAYS = {
    "qubits": HEADER_2 + "qreg q[10000000000];",
    "bits": HEADER_2 + "creg c[10000000000];",
    "physical qubit": "x $10000000000;",
    "doubling gates": HEADER_2 + DOUBLING + "qreg q[1]; g40 q[0];",
    "doubling subroutines": HEADER_3 + SUBROUTINES + "qubit q; f40(q);",
    "brackets": HEADER_2 + "qreg q[1]; rx(" + "(" * 100_000 + "1" + ")" * 100_000 + ") q[0];",
    "signs": HEADER_2 + "qreg q[1]; rx(" + "-" * 100_000 + "1) q[0];",
    "blocks": HEADER_3 + "{" * 100_000,
    "loop": HEADER_3 + "qubit q; for int i in [0:1000000000000] x q;",
    "nested loops": HEADER_3 + "qubit q;" + "for int i in [1:1000] " * 4 + "x q;",
    "broadcast in a loop": HEADER_3 + "qubit[100000] q; for int i in [1:1000] h q;",
    "endless loop": HEADER_3 + "qubit[999] q; while (true) { h q; }",
    "long loop": HEADER_3 + "int i = 0; while (i >= 0) i += 1;",
    "power": HEADER_3
    + "gate g a, b, c { ccx a, b, c; h a; } qubit[3] q; pow(1e12) @ g q[0], q[1], q[2];",
    "integer": HEADER_3 + "const int n = 9 ** 9 ** 9;",
    "json qubits": '{"instructions": [{"gate": "h", "target": 10000000000}]}',
    "json brackets": "[" * 100_000,
    "mlir regions": "builtin.module {" * 100_000,
    "mlir brackets": '"test.op"() {a = ' + "[" * 100_000,
}


@pytest.mark.parametrize("text", RUNAWAYS.values(), ids=RUNAWAYS)
def test_runaways_are_refused(text):
    with pytest.raises(
        RqmError, match=r"<string>:\d+:\d+: error: .*(over the limit|too deeply)"
    ) as caught:
        loads(text)
    assert len(str(caught.value)) < 600


def test_an_include_cycle_is_refused(tmp_path):
    (tmp_path / "a.qasm").write_text(HEADER_2 + 'include "b.inc";')
    (tmp_path / "b.inc").write_text('\ninclude "a.qasm";')
    with pytest.raises(RqmError, match=r"b.inc:2:1: error: include cycle"):
        load(tmp_path / "a.qasm")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.qasm").open("wb") as stream:
        stream.truncate(limits.SOURCE_BYTES + 1)
    status, _, message = rqm_opt(tmp_path / "huge.qasm")
    assert status == 1
    assert "bytes of source" in message


RICH = (
    HEADER_3
    + """
input float a; const int n = 2; qubit[3] q; bit[3] c; bit flag = 1;
gate g(t) x0, x1 { ctrl @ rx(t / 2) x0, x1; inv @ s x1; }
def f(qubit r, float b) -> bit { ry(sin(b) ** 2) r; return measure r; }
let pair = q[0:1]; for int i in [0:n - 1] { pow(0.5) @ h q[i]; g(a * i) pair[0], q[n]; }
c[0] = f(q[2], a); if (c[0] && c != 3) { reset q[1]; } else barrier q;
while (flag) { flag = measure q[0]; } box { gphase(0.1); cz q[{0, 2}], q[1]; }
"""
)
SEEDS = [
    (ROOT / "examples/adder.qasm").read_text(),
    RICH,
    dumps(loads(RICH)),
    dumps(load(ROOT / "examples/adder.qasm"), "json"),
]


@pytest.mark.parametrize("seed", range(len(SEEDS)))
@pytest.mark.filterwarnings("ignore::rqm_dialect.errors.RqmWarning")
def test_only_our_error_escapes_from_damaged_text(seed):
    generator = random.Random(seed)
    outcomes = set()
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", "400"))):
        damaged = damaged_text(SEEDS[seed], generator, most=3)
        try:
            module = optimize(loads(damaged), level=generator.choice([1, 2])).circuit
            dumps(
                module,
                generator.choice(
                    ["mlir", "qasm2", "qasm3", "json", "qiskit", "braket", "pennylane"]
                ),
            )
            outcomes.add("compiled")
        except RqmError:
            outcomes.add("refused")
    assert outcomes == {"compiled", "refused"}


@pytest.mark.parametrize("text", ["", "// nothing\n"])
def test_an_empty_file_is_not_a_circuit(text):
    with pytest.raises(RqmError, match="no program"):
        loads(text)
