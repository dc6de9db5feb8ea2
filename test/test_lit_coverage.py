"""Each pass, named pipeline and group has a lit test of its name, which runs it."""

import re
from pathlib import Path

import pytest

from rqm_dialect.driver.registry import GROUPS, PASSES

FILECHECK = Path(__file__).parent / "filecheck"


@pytest.mark.parametrize("name", [*PASSES, *GROUPS])
def test_has_a_lit_file(name: str) -> None:
    file = f"{name.removeprefix('rqm-')}.mlir"
    runs = [
        line
        for path in FILECHECK.rglob(file)
        for line in path.read_text(encoding="utf-8").splitlines()
        if line.startswith("// RUN:")
    ]
    assert name in re.findall(r"[\w-]+", " ".join(runs)), f"no lit file {file} runs {name}"
