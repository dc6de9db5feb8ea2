"""What needs no browser: the command, and the table in Jupyter."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import rqm_opt, shared

from rqm_dialect import load, optimize

EXAMPLE = Path(__file__).with_name("example.qasm")


def test_the_page_is_the_same_each_time_and_names_no_folder(tmp_path):
    page = rqm_opt(EXAMPLE, "-O2", "-t", "html").out
    assert rqm_opt(EXAMPLE, "-O2", "-o", tmp_path / "page.html").status == 0
    assert page.startswith("<!doctype html>")
    assert page == (tmp_path / "page.html").read_text(encoding="utf-8")
    assert str(EXAMPLE.parent) not in page


@pytest.mark.parametrize("path", shared("traps/*.qasm"))
def test_whatever_compiles_has_a_page(path):
    page, module = (rqm_opt(path, "-O1", "-t", target) for target in ("html", "mlir"))
    assert (page.status, page.err) == (module.status, module.err)


def test_a_page_is_of_one_program():
    outcome = rqm_opt(EXAMPLE, "-t", "html", "--split-input-file")
    assert (outcome.status, outcome.out) == (1, "")
    assert "one program" in outcome.err


def test_other_formats_do_not_load_it():
    script = f"""
import sys
from rqm_dialect.cli.tool import run
assert run([{str(EXAMPLE)!r}, "-O1"]) == 0
assert "rqm_dialect.explain" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_a_result_is_a_table_in_jupyter():
    result = optimize(load(EXAMPLE), level=1, check=True)
    rows = [
        [cell.text for cell in row]
        for row in ElementTree.fromstring(result._repr_html_()).iter("tr")
    ]
    assert rows == [
        [None, "before", "after"],
        ["gates", "19", "10"],
        ["one-qubit", "15", "6"],
        ["two-qubit", "4", "4"],
        ["depth", "15", "9"],
        [f"check: {result.report.check}"],
    ]
