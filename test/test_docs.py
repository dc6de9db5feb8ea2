"""The examples in the docs run, and the generated page is current."""

import re
import runpy

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_is_current():
    generated = runpy.run_path(ROOT / "tools/reference.py")["reference"]()
    assert (ROOT / "docs/reference.md").read_text() == generated, "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text())
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python\n" in p.read_text()], ids=lambda p: p.name
)
def test_python_examples_run(page, tmp_path, monkeypatch):
    """The blocks of a page are one script. A block that cannot run alone is marked `py`."""
    source = "\n".join(re.findall(r"(?s)```python\n(.*?)```", page.read_text()))
    if "catalyst" in source:
        pytest.importorskip("catalyst", reason="`make test-catalyst` runs this")
    assert "assert " in source or page.name == "README.md", "an example shows what it claims"
    (tmp_path / "example.py").write_text(source)
    monkeypatch.chdir(ROOT)
    runpy.run_path(str(tmp_path / "example.py"), run_name="__main__")
