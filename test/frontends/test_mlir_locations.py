"""Locations, as MLIR's own tools write them."""

import re
import shutil
import subprocess

import pytest
from support import ROOT

from rqm_dialect import RqmError, dumps, load, loads, optimize
from rqm_dialect.frontends import mlir
from rqm_dialect.ir.printer import to_text
from rqm_dialect.support.source import Source

ALIASES = """
// #file = loc("in a comment":1:1)
#file = loc("a.py":1:2) #name = loc("#file = x"(#file))
!type = i8
#note = {kind = !type}
#fused = loc(fused<#note>[#name, "b.py":3:4])
#same = #fused
"""
FUSED = 'fused<{kind = i8}>["#file = x"("a.py":1:2), "b.py":3:4]'


def program(location, gate="h"):
    return f"""func.func @f(%q: !rqm.qubit loc(#file)) -> !rqm.qubit {{
  %0 = rqm.gate {gate} %q loc({location})
  return %0 : !rqm.qubit loc(#file)
}} loc(#name){ALIASES}"""


def located(module):
    return to_text(module, print_generic_format=True, print_debuginfo=True)


def mlir_opt(text, *flags):
    tool = shutil.which("mlir-opt-19") or pytest.skip("mlir-opt-19 is absent")
    command = [tool, "--allow-unregistered-dialect", "--mlir-print-debuginfo", *flags]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("#file", '"a.py":1:2'),
        ("#same", FUSED),
        ('fused<"CSE">["a":1:2, unknown]', 'fused<"CSE">["a":1:2, unknown]'),
        ("fused[]", "fused[]"),
        ('callsite("f" at "g"("a":1:2))', 'callsite("f" at "g"("a":1:2))'),
        ('"a":7', '"a":7:0'),
        ('"a":7:2 to :9', '"a":7:2'),
        ('"a":7:2 to 8:1', '"a":7:2'),
    ],
)
def test_a_location_is_read_and_survives_a_level(written, read):
    module = loads(program(written))
    assert '!rqm.qubit loc("a.py":1:2)):' in located(module)
    for each in (module, loads(located(module)), optimize(module).circuit):
        assert f"-> !rqm.qubit loc({read})\n" in located(each)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (program("#missing"), 2, "#missing is not defined"),
        (program("#note"), 2, "#note is not a location"),
        (program("#a") + "#a = loc(#b)\n#b = loc(#a)", 11, "#b is not defined"),
        (program("#file") + "#file = loc(unknown)", 11, "re-declaration"),
        (program("fused<1>"), 2, "'\\['"),
        (program('"a":1:2 to 3'), 2, "':'"),
    ],
)
def test_a_bad_location_is_an_error_at_its_line(text, line, message):
    with pytest.raises(RqmError, match=message) as caught:
        loads(text)
    assert caught.value.location.line == line


@pytest.mark.parametrize("location", ["#name", "#fused", 'callsite(fused["x", #file] at "c":5:5)'])
def test_an_error_points_at_the_first_file_in_a_location(location):
    with pytest.raises(RqmError) as caught:
        optimize(loads(program(location)), basis="rz,cx")
    assert caught.value.location[:3] == ("a.py", 1, 2)


def test_a_long_chain_of_aliases_is_read():
    chain = "".join(f"#l{n + 1} = loc(callsite(#file at #l{n}))\n" for n in range(1500))
    assert "h q[0];" in dumps(loads(f"{program('#l1500')}#l0 = #file\n{chain}"), "qasm3")


def test_an_explicit_module_may_have_aliases_but_no_op_beside_it():
    def read(text):
        return mlir.read(Source(text, "f.mlir"), implicit_module=False)

    assert 'loc("a.py":1:2)' in located(read(f"#x = 1\nmodule {{}} loc(#file){ALIASES}"))
    for text in ("module {} module {}", program("#file")):
        with pytest.raises(RqmError, match="module operation expected"):
            read(text)


@pytest.mark.parametrize("flags", [[], ["--mlir-print-op-generic"]])
def test_mlir_opt_reads_what_we_print_and_we_read_its_aliases(flags):
    for module in (loads(program("#same")), load(ROOT / "examples/adder.qasm")):
        ours = located(module)
        theirs = mlir_opt(ours, *flags)
        assert theirs.rstrip().splitlines()[-1].startswith("#loc")
        before, after = (
            mlir_opt(text, "--mlir-print-local-scope") for text in (ours, located(loads(theirs)))
        )
        # The reader locates an op at its line if the text has no location for it.
        assert re.sub(r'"<string>":\d+:\d+', "unknown", after) == before
