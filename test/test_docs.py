"""The examples in the docs run and print what is shown, and the generated page is current.

Every `python` and `sh` block is run. A block that cannot run by itself is marked `py`.
"""

import os
import re
import runpy
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support import ROOT

from rqm_dialect import dumps, loads, ops

README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").glob("*.md"))
GENERATED = ("benchmarks.md", "reference.md")
BIN = Path(sys.executable).parent
CODE = r"(?s)```.*?```"


def each_of(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def examples(page, language):
    """Each block, with the output that the page shows right after it, if any."""
    shown = r"(?:\n\n```(?:text|mlir)\n([^`]*)```)?"
    return re.findall(rf"(?s)```{language}\n(.*?)```{shown}", page.read_text())


def assert_shows(output, shown):
    """An ellipsis stands for anything."""
    assert re.search(".*".join(map(re.escape, re.split(" ?… ?", shown.strip()))), output), output


@pytest.fixture
def clone(tmp_path):
    """What the examples use of a clone after `make demo`. There is no ../shared beside it."""
    for folder in ("examples", "test/explain"):
        shutil.copytree(ROOT / folder, tmp_path / "clone" / folder)
    (tmp_path / "clone/.venv").mkdir()
    (tmp_path / "clone/.venv/bin").symlink_to(BIN)
    return tmp_path / "clone"


def shell(commands, folder, path):
    """The status and the output. Nothing that the commands start is left running."""
    with (folder / "output").open("w+") as output:
        process = subprocess.Popen(
            ["sh", "-ec", commands],
            cwd=folder,
            env=os.environ | {"PATH": path, "MAKEFLAGS": "", "VENV": ".venv"},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            status = process.wait(300)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        output.seek(0)
        return status, output.read()


def test_the_reference_is_current():
    generated = runpy.run_path(ROOT / "tools/reference.py")["reference"]()
    assert (ROOT / "docs/reference.md").read_text() == generated, "run `make docs`"


def test_every_example_in_the_reference_is_fenced():
    assert "%" not in re.sub(rf"{CODE}|`[^`]*`|\d%", "", (ROOT / "docs/reference.md").read_text())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(CODE, "", page.read_text()))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_of([README, *MANUAL])
def test_links_lead_somewhere(page):
    prose = re.sub(rf"{CODE}|`[^`]*`", "", page.read_text())
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    contents = README.read_text().partition("## Manual")[2]
    assert sorted(re.findall(r"\(docs/(\S+\.md)\)", contents)) == [page.name for page in MANUAL]


@each_of(MANUAL)
def test_a_page_opens_with_its_purpose_and_an_example_that_is_run(page):
    title, purpose, rest = page.read_text().split("\n\n", 2)
    assert title.startswith("# ")
    assert re.fullmatch(r"(?s)(?!```)[\w`].{60,}[.:]", purpose), "the first paragraph is prose"
    # The tutorial's first section is its first example.
    opening = rest if page.name == "tutorial.md" else rest.partition("\n## ")[0]
    assert page.name in GENERATED or re.search("```(python|sh)\n", opening)


@pytest.mark.parametrize(
    ("page", "catalyst"),
    [
        pytest.param(page, catalyst, id=page.name + "-catalyst" * catalyst)
        for page in MANUAL
        for catalyst in sorted({"catalyst" in code for code, _ in examples(page, "python")})
    ],
)
def test_python_examples_run(page, catalyst, clone, monkeypatch, capsys):
    """The blocks of a page are one script, and those that need Catalyst are another."""
    if catalyst:
        pytest.importorskip("catalyst", reason="`make test-catalyst` runs this")
    blocks = [each for each in examples(page, "python") if ("catalyst" in each[0]) == catalyst]
    assert all("assert " in code or shown for code, shown in blocks), "show what an example does"
    (clone / "example.py").write_text("\n".join(code for code, _ in blocks))
    monkeypatch.chdir(clone)
    runpy.run_path(str(clone / "example.py"), run_name="__main__")
    printed = capsys.readouterr().out
    for _, shown in blocks:
        assert_shows(printed, shown)


@each_of([page for page in MANUAL if examples(page, "sh")])
def test_commands_print_what_the_page_shows(page, clone):
    folder = clone / "examples/tutorial" if page.name == "tutorial.md" else clone
    for commands, shown in examples(page, "sh"):
        if "curl" in commands and not shutil.which("curl"):
            pytest.skip("there is no curl on PATH")
        with socket.create_server(("127.0.0.1", 0)) as free:
            on_a_free_port = commands.replace("8000", str(free.getsockname()[1]))
        status, output = shell(on_a_free_port, folder, f"{BIN}{os.pathsep}{os.environ['PATH']}")
        assert status == ("error:" in shown), output
        assert_shows(output, shown)


def test_the_readmes_commands_run_as_typed_with_no_environment_active(clone):
    (setup, _), *others = examples(README, "sh")
    assert [line.partition("#")[0].strip() for line in setup.splitlines()] == [
        "make demo",
        "make test",
    ]
    # What runs these tests is installed already, so make is told that its installs are done.
    make = f"{shutil.which('make')} -f '{ROOT}/Makefile' -o .venv/.core -o .venv/.dev"
    demo = f"{make} demo", "two-qubit         49        31"
    assert others
    for commands, shown in [demo, (f"{make} --dry-run test", "pytest"), *others]:
        status, output = shell(commands, clone, os.defpath)
        assert status == 0, output
        assert_shows(output, shown)
    assert (clone / "adder.html").exists()


def test_the_readmes_python_needs_no_sdk(clone):
    ((code, _),) = examples(README, "python")
    absent = "import sys; sys.modules.update(qiskit=None, braket=None, pennylane=None)\n"
    assert "assert " in code
    subprocess.run([sys.executable, "-c", absent + code], cwd=clone, check=True)


def test_the_tutorial_quotes_its_files():
    files = [path.read_text() for path in (ROOT / "examples/tutorial").iterdir() if path.is_file()]
    page = (ROOT / "docs/tutorial.md").read_text()
    for quoted in re.findall(r"(?s)```(?:mlir|qasm|py)\n(.*?)```", page):
        assert any(quoted in text for text in files), quoted


def test_the_documented_constructors_make_valid_ops():
    module = loads("qubit q; input float theta;")
    (function,) = module.ops
    (wire, theta), end = function.args, function.body.block.last_op
    for kind, label, angles in ((ops.OpaqueOp, "pulse", [theta, 1]), (ops.DelayOp, "ns", [5])):
        function.body.block.insert_op_before(made := kind(label, [wire], angles), end)
        (wire,) = end.operands = made.results
    function.body.block.insert_op_before(ops.CompareOp(("eq", (0, 1), 2)), end)
    assert 'rqm.opaque "pulse"(%theta, 1.0) [%q]' in dumps(module)
    assert "rqm.compare <[0, 1] eq 2>" in dumps(module)
