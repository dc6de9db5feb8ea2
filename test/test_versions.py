"""What differs between the versions of Python and of the SDKs."""

import importlib
import re
import subprocess
import sys
import tomllib

import pytest
from support import ROOT

from rqm_dialect import RqmError, errors


@pytest.fixture
def installed(monkeypatch):
    """Makes an SDK state another version."""
    errors._check_version.cache_clear()
    yield lambda module, version: monkeypatch.setattr(
        importlib.import_module(module), "__version__", version
    )
    errors._check_version.cache_clear()


@pytest.mark.parametrize(
    ("wanted", "module", "version", "needs"),
    [
        ("qiskit.circuit", "qiskit", "1.4.5", "2.1 or later:"),
        ("qiskit.circuit", "qiskit", "2.0.3", "2.1 or later:"),
        ("braket.circuits", "braket._sdk", "1.99.0.post0", "1.127 or later:"),
        ("pennylane.not_yet_there", "pennylane", "0.44.1", "0.45 or later, and before 2:"),
        ("pennylane.no_longer_there", "pennylane", "2.0.0b1", "0.45 or later, and before 2:"),
    ],
)
def test_an_sdk_of_another_version_is_named(installed, wanted, module, version, needs):
    installed(module, version)
    with pytest.raises(RqmError, match=f"{version} is installed, but .* needs {needs}") as caught:
        errors.require(wanted)
    assert isinstance(caught.value, ImportError)


@pytest.mark.parametrize("version", ["2.1.0rc1", "2.10.0", "3.0.0.dev0+abc", "0+unknown"])
def test_a_later_or_unknown_version_is_taken(installed, version):
    installed("qiskit", version)
    assert errors.require("qiskit").__version__ == version


def test_the_bounds_are_those_of_the_extras():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for sdk in errors._SDKS.values():
        declared = re.sub(r"\[.*\]", "", project["optional-dependencies"][sdk.extra][0])
        assert declared == f"{sdk.distribution}>={sdk.lowest}{sdk.too_new and ',<'}{sdk.too_new}"


def test_no_pattern_repeats_a_group_possessively():
    """Python 3.11.2 matches `(?:…)*+` wrongly, and `(?>(?:…)*)` rightly."""
    found = [
        path
        for path in (ROOT / "rqm_dialect").rglob("*.py")
        if re.search(r"(?<!\\)\)(?:[*+?]|\{[\d,]+\})\+", path.read_text("utf-8"))
    ]
    assert not found


def test_transpile_names_a_qiskit_that_is_too_old_only_if_our_stage_is_asked_for():
    code = """if True:
        import qiskit
        qiskit.__version__, circuit = "2.0.3", qiskit.QuantumCircuit(1)
        print(qiskit.transpile(circuit).size())
        qiskit.transpile(circuit, optimization_method="rqm")
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "0\n"
    assert "qiskit 2.0.3 is installed" in done.stderr
