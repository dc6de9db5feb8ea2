import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support import HEADER_2, ROOT, qiskit_reads, rqm_opt

from rqm_dialect import __version__
from rqm_dialect.driver.registry import GROUPS, PASSES
from rqm_dialect.rewrites import fuse

ADDER = ROOT / "examples/adder.qasm"
INSTALLED = Path(sysconfig.get_path("scripts"), "rqm-opt")


def test_the_result_and_its_report_go_to_their_files(tmp_path):
    outcome = rqm_opt(
        ADDER, "-O2", "--check", "-o", tmp_path / "out.qasm", "--report", tmp_path / "r.json"
    )
    assert outcome[:2] == (0, "")
    report = json.loads((tmp_path / "r.json").read_text())
    written = qiskit_reads((tmp_path / "out.qasm").read_text())
    assert report["optimized_gate_count"] == written.size() - 4
    assert report["check"]["method"] in outcome.err
    assert sorted(os.listdir(tmp_path)) == ["out.qasm", "r.json"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-p", "rqm-fuze"], "did you mean 'rqm-fuse'"),
        (["-p", "rqm-to-u1q{renormalise=true}"], "did you mean 'renormalize'"),
        (["-p", "rqm-eliminate-identity{tolerance=big}"], "not a valid value"),
        (["-p", "builtin.module(rqm-fuse"], "closing"),
        (["-p", "cse{what=1}"], "cse"),
        (["-p", "rqm-fuse", "-O1"], "either"),
        (["-O7"], "invalid choice"),
        (["-t", "qasm22"], "did you mean 'qasm2'"),
        (["-f", "json"], "invalid JSON"),
        (["--basis", "u"], "no two-qubit gate"),
        (["--report", "/nonexistent/report.json"], "cannot write"),
    ],
)
def test_a_failure_is_one_error_and_leaves_the_output_whole(tmp_path, arguments, cause):
    output = tmp_path / "out.qasm"
    output.write_text("precious")
    status, out, err = rqm_opt(ADDER, "-o", output, *arguments)
    assert (status, out, err.count("error:")) == (1, "", 1)
    assert cause in err
    assert (output.read_text(), os.listdir(tmp_path)) == ("precious", ["out.qasm"])


def test_a_located_error_shows_the_line_and_a_caret(tmp_path):
    path = tmp_path / "bad.qasm"
    path.write_text(HEADER_2 + "qreg q[1];\n  reset q[0];\n")
    message = f"{path}:4:3: error: Braket cannot express reset\n  reset q[0];\n  ^\n"
    assert rqm_opt(path, "-t", "braket") == (1, "", message)
    assert "No such file" in rqm_opt(tmp_path / "absent.qasm").err


def test_a_wrong_result_is_caught_by_the_check_and_not_written(monkeypatch):
    monkeypatch.setattr(fuse.qt, "fuse", lambda run: (run[0], 0.0))
    status, out, err = rqm_opt(
        ADDER, "-p", "rqm-decompose,rqm-to-basis{basis=rz,sx,cx},rqm-to-u1q,rqm-fuse", "--check"
    )
    assert (status, out) == (1, "")
    assert "not equal to the input" in err


def test_an_approximation_is_bounded_in_the_report(tmp_path):
    path = tmp_path / "small.qasm"
    path.write_text(HEADER_2 + "qreg q[2]; rx(1e-5) q; rz(0.1) q[0];")
    outcome = rqm_opt(
        path,
        "-p",
        "rqm-eliminate-identity{tolerance=1e-4}",
        "--check",
        "--report",
        tmp_path / "r.json",
    )
    report = json.loads((tmp_path / "r.json").read_text())
    assert (outcome.status, report["optimized_gate_count"]) == (0, 1)
    assert report["error_bound"] == pytest.approx(1e-5)
    assert report["check"]["status"] == "different"


def test_list_passes_shows_every_pass_and_group():
    listed = [line.split()[0] for line in rqm_opt("--list-passes").out.splitlines()]
    assert listed[: len(PASSES) + len(GROUPS)] == [*PASSES, *GROUPS]  # Plug-ins' passes follow.


def test_the_installed_command_reads_standard_input_outside_the_checkout(tmp_path):
    def run(*arguments, **options):
        return subprocess.check_output([INSTALLED, *arguments], cwd=tmp_path, text=True, **options)

    assert run("-O1", "-t", "qasm2", input="qreg q[1]; t q; t q;").endswith("s q[0];\n")
    assert __version__ in run("--version")
    assert "--pass-pipeline" in run("--help")


@pytest.mark.parametrize("report", ["in.json", "out.json", "other.qasm"])
def test_the_report_never_replaces_a_circuit(tmp_path, report):
    before = {"in.json": '{"instructions": []}', "out.json": "old", "other.qasm": "qubit q;"}
    for name, text in before.items():
        (tmp_path / name).write_text(text)
    outcome = rqm_opt(
        tmp_path / "in.json", "--report", tmp_path / report, "-o", tmp_path / "out.json"
    )
    assert outcome.status == 1
    assert "over the circuit" in outcome.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == before


def test_the_extension_qasm_keeps_version_3(tmp_path):
    (tmp_path / "in.qasm").write_text("OPENQASM 3; qubit q; gphase(0.3);")
    assert rqm_opt(tmp_path / "in.qasm", "-O2", "-o", tmp_path / "out.qasm").status == 0
    assert (tmp_path / "out.qasm").read_text().endswith("gphase(0.3);\n")


def test_files_may_follow_options(tmp_path):
    other = ROOT / "test/explain/example.qasm"
    assert rqm_opt(ADDER, "-O1", other, "--output-dir", tmp_path, "-j", "1").status == 0
    assert sorted(os.listdir(tmp_path)) == ["adder.mlir", "example.mlir"]


def test_a_guessed_encoding_is_reported_like_any_warning(tmp_path):
    (path := tmp_path / "in.qasm").write_bytes("input float é; qubit q;".encode("latin-1"))
    outcome = rqm_opt(path)
    assert outcome.status == 0
    assert outcome.err.startswith(f"{path}:1:13: warning: this is not UTF-8")


@pytest.mark.parametrize("flags", ["--error 0", "--objective cx"])
def test_a_flag_implies_level_two_even_at_its_default_value(flags):
    implied = rqm_opt(*flags.split(), "--print-pipeline")
    assert implied == rqm_opt("-O2", "--print-pipeline") != rqm_opt("-O1", "--print-pipeline")


@pytest.mark.parametrize("flags", ["--threads 0", "--effort 0", "--effort nan", "--error 3"])
def test_a_number_out_of_range_is_refused_by_name(flags):
    status, _, err = rqm_opt(ADDER, "-O4", *flags.split())
    assert status == 1
    assert flags.split()[0].removeprefix("--") in err


def test_a_bad_pattern_in_an_expected_error_is_a_located_error(tmp_path):
    (path := tmp_path / "in.mlir").write_text("// expected-error-re @+1 {{a {{(}} b}}\n%0 = oops")
    status, _, err = rqm_opt(path, "--verify-diagnostics")
    assert status == 1
    assert "in.mlir:1:4: error: invalid regular expression" in err


def test_the_script_in_a_clone_finds_its_environment_or_says_how_to_make_one(tmp_path):
    (tmp_path / "tools").mkdir()
    script = shutil.copy(ROOT / "tools/rqm-opt", tmp_path / "tools")
    shutil.copytree(ROOT / "rqm_dialect", tmp_path / "rqm_dialect")
    # With these flags, Python sees no installed package.
    command = [sys.executable, "-I", "-S", script, ADDER, "-O1"]
    bare = subprocess.run(command, capture_output=True, text=True)
    assert (bare.returncode, bare.stderr.count("\n")) == (1, 1)
    assert "make demo" in bare.stderr
    (tmp_path / ".venv").symlink_to(sys.prefix)
    assert subprocess.check_output(command, text=True) == rqm_opt(ADDER, "-O1").out
