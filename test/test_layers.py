"""Imports point down the layers only, and start-up stays light."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

from support import ROOT

PACKAGE = ROOT / "rqm_dialect"
LAYERS = """errors support algebra gates synthesis device ir ops program analysis check
    pass_manager frontends rules rewrites lowering mapping levels driver catalyst rotations
    approximate extend api explain service cli integrations __init__""".split()
"""Each part imports only from those before it."""
# xDSL asks an op for its canonicalisation patterns.
UPWARD = {("rqm_dialect.ops", "rqm_dialect.rewrites.canonicalize")}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports(name):
    """The modules that one imports, inside functions and for types too."""
    for node in ast.walk(ast.parse(MODULES[name].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (each if each in MODULES else node.module for each in inner)


def ours(name):
    found = {each for each in imports(name) if each in MODULES and each != "rqm_dialect"}
    return {each for each in found if (name, each) not in UPWARD}


def rank(name):
    return LAYERS.index([*name.split("."), "__init__"][1])


def test_imports_point_down():
    assert [
        (name, other) for name in MODULES for other in ours(name) if rank(other) > rank(name)
    ] == []


def test_no_modules_import_each_other_in_a_circle():
    order = TopologicalSorter({name: ours(name) - {name} for name in MODULES}).static_order()
    assert {*order} == {*MODULES}


def test_the_mathematics_knows_no_xdsl_and_no_sdk():
    low = [name for name in MODULES if rank(name) <= LAYERS.index("synthesis")]
    packages = {each.partition(".")[0] for name in low for each in imports(name)}
    assert packages - {*sys.stdlib_module_names} == {"numpy", "rqm_dialect"}


def test_few_modules_stand_at_the_top():
    assert len([*PACKAGE.glob("*.py"), *PACKAGE.glob("*.pyi")]) <= 12


def test_u1q_is_named_by_one_string():
    named = [
        path.name
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Constant) and node.value in ("u1q", "rqm.u1q")
    ]
    assert named == ["ops.py"]


def test_level_one_loads_no_sdk_no_numpy_and_no_unused_dialect():
    script = f"""
import sys
from rqm_dialect.cli.tool import run
assert run([{str(ROOT / "examples/adder.qasm")!r}, "-O1", "-t", "braket"]) == 0
heavy = ("numpy", "qiskit", "braket", "pennylane", "xdsl.dialects.scf", "xdsl.dialects.math")
assert not [name for name in heavy if name in sys.modules]
"""
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
