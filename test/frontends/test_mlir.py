"""The short ways through MLIR text are held equal to xDSL's parser, printer and verifier."""

import io
import pickle
import random
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import HEADER_3, ROOT, circuits
from xdsl.dialects.builtin import IntegerAttr, i64
from xdsl.parser import Parser
from xdsl.pattern_rewriter import PatternRewriteWalker
from xdsl.printer import Printer

from rqm_dialect import RqmError, dumps, load, loads, optimize
from rqm_dialect.frontends import mlir
from rqm_dialect.frontends.mlir.lines import LineReader
from rqm_dialect.ir import plain, printer
from rqm_dialect.ir.copying import FlatModule, copy_of
from rqm_dialect.ir.syntax import unescaped
from rqm_dialect.ir.verify import verify
from rqm_dialect.ops import CompareOp, GateOp, GPhaseOp
from rqm_dialect.pass_manager.patterns import sweep
from rqm_dialect.rewrites.eliminate_identity import EliminateIdentity
from rqm_dialect.rewrites.fuse import FuseRun
from rqm_dialect.rewrites.geodesic import CanonicalSign
from rqm_dialect.rewrites.to_u1q import GateToU1q
from rqm_dialect.support.source import Source

STATEMENTS = [
    *("h q[{a}];", "t q[{a}];", "rx({x}) q[{a}];", "u3({x}, a, -0.0) q[{a}];", "rz(b) q[{a}];"),
    *("u3(a, a, b) q[{a}];", "ry({x} * a + sin(b)) q[{a}];", "cx q[{a}], q[{b}];"),
    *("negctrl @ p({x}) q[{a}], q[{b}];", "c[{b}] = measure q[{a}];", "reset q[{a}];"),
    *("barrier q;", "gphase({x});", "if (c[{b}]) {{ x q[{a}]; rx({x}) q[{a}]; }}"),
    *("for int i in [0:9] {{ rz(i) q[{a}]; h q[{b}]; }}", "box {{ h q[{a}]; h q[{b}]; }}"),
]
PIECES = [
    *("%0", "%7", "%x", "#0", "#1", " #1", ":2", ",", " ", "\n", "%", '"', "(", ")", "{", "}"),
    *(" {tag = 1.5 : f64}", ' loc("f":1:2)', " // 0.5 %1", " -> 2", " from qiskit", "0.5", "-"),
    *("\n, %3", "\n{tag}", "\n -> 1", "\nloc(unknown)", "1e999", ".0e999", "i1", "f32", "rqm."),
]


def program(generator, length=30):
    lines = [HEADER_3, "input float a; input float b; qubit[3] q; bit[3] c;"]
    for statement in generator.choices(STATEMENTS, k=length):
        a, b = generator.sample(range(3), 2)
        x = generator.choice([0.5, 1e-7, -3e22, generator.uniform(-4, 4)])
        lines.append(statement.format(a=a, b=b, x=x))
    module = loads("\n".join(lines))
    return optimize(module, 1).circuit if length % 2 else module


def by_xdsl(module, **options):
    stream = io.StringIO()
    Printer(stream=stream, **options).print_op(module)
    return unescaped(stream.getvalue()) + "\n"


def grouped(text):
    """Results named as `mlir-opt` names them: `%5:2`, used as `%5#0` and `%5#1`."""
    uses = {}

    def definition(match):
        names = match[1].split(", ")
        uses.update({name: f"{names[0]}#{index}" for index, name in enumerate(names)})
        return f"@@{names[0][1:]}:{len(names)} ="

    text = re.sub(r"(%\d+(?:, %\d+)+) =", definition, text)
    return re.sub(r"%\d+", lambda match: uses.get(match[0], match[0]), text).replace("@@", "%")


def named(text, generator):
    stems = ["", "", "q_", "a.b", "_", "q_1_", "$"]
    names = {name: f"%{generator.choice(stems)}{name[1:]}" for name in re.findall(r"%\d+", text)}
    return re.sub(r"%\d+", lambda match: names[match[0]], text)


def spellings(module, generator):
    for generic in (False, True):
        text = by_xdsl(module, print_generic_format=generic)
        yield from (text, grouped(text), named(text, generator), named(grouped(text), generator))


def everything_about(module):
    """Ops, types, properties to the bit, locations, name hints, and the uses of each value."""
    number = {op: index for index, op in enumerate(module.walk())}
    values = [
        (value.name_hint, value.index, sorted((number[u.operation], u.index) for u in value.uses))
        for op in number
        for value in op.results
    ]
    assert all(result.op is op for op in number for result in op.results)
    assert all(op.prev_op.next_op is op for op in number if op.prev_op)
    return by_xdsl(module, print_generic_format=True, print_debuginfo=True), values


def outcome(text):
    """What is read and what the verifier says of it, or the parser's error."""
    try:
        module = mlir.read(Source(text, "f.mlir"))
    except RqmError as error:
        return str(error)
    try:
        verify(module)
    except RqmError as error:
        return everything_about(module), str(error)
    return everything_about(module), None


def assert_read_alike(text):
    found = outcome(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LineReader, "read", lambda *_: None)
        patch.setattr(plain, "is_plain_class", lambda _: False)
        assert found == outcome(text), text
    return found


seeds = st.integers(0, 2**32).map(random.Random)


@given(seeds)
def test_the_two_readers_agree(generator):
    module = program(generator, generator.randrange(8, 16))
    assert assert_read_alike(generator.choice(list(spellings(module, generator))))[1] is None


@given(seeds)
def test_the_two_readers_and_verifiers_agree_on_damaged_text(generator):
    text = generator.choice(list(spellings(program(generator, 6), generator)))
    places = [m for m in re.finditer(r"%[\w.$]+|-?[\d.]+|\w+|\n|.", text) if m.start() > 250]
    for place in generator.sample(places, 3):
        piece = generator.choice([generator.choice(PIECES), generator.choice(places)[0], ""])
        end = generator.choice(place.span())
        assert_read_alike(text[: place.start()] + piece + text[end:])


@pytest.mark.parametrize(
    "lines",
    [
        "%1 = rqm.gate x %0\n%2 = rqm.gate x %1\n{tag}",
        "%1 = rqm.gate x %0\n%2 = rqm.gate x %1\n// note\n\n loc(unknown)",
        "%1 = rqm.gate x %0 %2 = rqm.gate x %1",
        "%2 = rqm.gate x %1\n%1 = rqm.gate x %0",
        "%1 = rqm.gate x %0\n%1 = rqm.gate x %1",
        "%1 = rqm.gate x %0\n%2#0 = rqm.gate x %1",
        "%1 = rqm.gate x %0 #0\n%2 = rqm.gate x %1#0 #0",
        "%1 = rqm.gate x %0\n%2 = rqm.gate x %1#1",
        "%1 = rqm.gate x %0\n%2 = rqm.gate x %",
        "%1, %b = rqm.measure %0\n%2, %2 = rqm.measure %1",
        "%1, %b = rqm.measure %0\n%2 = rqm.gate x %b",
        "%1, %b = rqm.measure %0 -> 1\n%2, %c = rqm.measure %1 -> 1.5 ",
        "%1, %b = rqm.measure %0 -> 1\n%2, %c = rqm.measure %1 -> 99999999",
        '%1 = rqm.opaque "a 1.0 b"(1) [%0]\n%2 = rqm.opaque "a 2.0 b"(1) [%1]',
        '%1 = rqm.opaque "%0"(0.5) [%0]\n%2 = rqm.opaque "%1"(1.5) [%1]',
        "%1 = rqm.gate rx(0.5) %0\n%2 = rqm.gate rx(1.0e999) %1",
        "%1 = rqm.gate rx(0x3FE0000000000000) %0\n%2 = rqm.gate u(1, 0.5, -0.0) %1",
        "%1 = rqm.u1q <1.0, 0.0, 0.0, 0.0> %0\n%2 = rqm.u1q <-1.0, 0.0, 0.0, 0.0> %1",
        "%a = arith.constant 0.1 : f32\n%b = arith.constant -0.0 : f64\n%2 = rqm.gate rx(%b) %0",
        "%1 = rqm.gate x %0\nrqm.gate x %1\n%2 = rqm.gate x %1",
    ],
)
def test_the_two_readers_agree_on_awkward_lines(lines):
    head = "func.func @f(%0: !rqm.qubit) -> !rqm.qubit {"
    assert_read_alike(f"{head}\n{lines}\nfunc.return %2 : !rqm.qubit\n}}\n")


@pytest.mark.parametrize("path", sorted(ROOT.glob("test/filecheck/dialect/*.mlir")), ids=str)
def test_the_two_readers_agree_on_the_dialects_samples(path):
    for text in path.read_text().split("// -----"):
        assert_read_alike(text)


def test_xdsl_parses_and_prints_one_op_of_each_shape(monkeypatch):
    statements = "".join(f"rx({i}.5 * a) q[0]; rz({i}.5) q[1]; cx q[0], q[1];" for i in range(50))
    module = loads(f"{HEADER_3} input float a; qubit[2] q; {statements}")
    texts = list(spellings(module, random.Random(1)))

    def calls_of(owner, method):
        original, calls = getattr(owner, method), []
        monkeypatch.setattr(owner, method, lambda *a: calls.append(a[-1]) or original(*a))
        return calls

    parsed, printed = calls_of(Parser, "parse_operation"), calls_of(Printer, "print_op")
    for text in texts:
        parsed.clear()
        loads(text)
        assert len(parsed) < 12
    dumps(module)
    assert sum(isinstance(op, GateOp) for op in printed) <= 4


@pytest.mark.skipif(not shutil.which("mlir-opt-19"), reason="mlir-opt-19 is absent")
@pytest.mark.parametrize("flags", [[], ["--mlir-print-op-generic"]])
def test_what_mlir_opt_prints_is_read(flags):
    module = program(random.Random(1), 60)
    generic = printer.to_text(module, print_generic_format=True)
    command = ["mlir-opt-19", "--allow-unregistered-dialect", *flags]
    text = subprocess.run(command, input=generic, capture_output=True, text=True, check=True).stdout
    assert assert_read_alike(text)[1] is None
    assert dumps(loads(text), "qasm3") == dumps(module, "qasm3")


@given(seeds)
def test_the_two_printers_agree(generator):
    module = loads(named(dumps(program(generator, generator.randrange(12, 20))), generator))
    gates = [op for op in module.walk() if isinstance(op, GateOp) and op.next_op.next_op]
    for op in generator.sample(gates, min(2, len(gates))):
        op.attributes["tag"] = IntegerAttr(1, i64)
    for op in generator.sample(gates, min(2, len(gates))):  # A value is now used before it is made.
        block = op.parent
        op.detach()
        block.insert_op_before(op, block.last_op)
    for generic, merged in ((False, False), (True, False), (True, True)):
        options = {"print_generic_format": generic, "print_properties_as_attributes": merged}
        assert printer.to_text(module, **options) == by_xdsl(module, **options)


def test_a_label_that_looks_like_a_template_is_printed_as_it_is():
    for label in ("{0} {", "marker0$", "7310000.125"):
        lines = "".join(f'%{i + 1} = rqm.opaque "{label}"({i}.5) [%{i}]\n' for i in range(3))
        head, tail = "func.func @f(%0: !rqm.qubit) -> !rqm.qubit {", "func.return %3 : !rqm.qubit"
        module = loads(f"{head}\n{lines}{tail}\n}}")
        assert dumps(module) == by_xdsl(module)


@given(seeds)
def test_a_flat_copy_is_a_clone(generator):
    module = loads(named(dumps(program(generator, 10)), generator).replace("%q_1_", "%r"))
    expected = everything_about(module.clone())
    assert everything_about(copy_of(module)) == expected
    assert everything_about(pickle.loads(pickle.dumps(FlatModule(module))).restore()) == expected


@given(circuits(qubits=2), seeds)
def test_the_sweep_edits_as_xdsls_rewriter_does(circuit, generator):
    text = named(dumps(load(circuit)), generator)
    ours, theirs = loads(text), loads(text)
    for pattern in (GateToU1q(), FuseRun(), EliminateIdentity(), CanonicalSign()):
        sweep(ours, pattern)
        PatternRewriteWalker(pattern, apply_recursively=False).rewrite_module(theirs)
    # The two add the phases up in different orders.
    for module in (ours, theirs):
        for phase in [op for op in module.walk() if isinstance(op, GPhaseOp)]:
            phase.parent.erase_op(phase)
    assert everything_about(ours) == everything_about(theirs)


def test_a_function_may_not_use_a_value_from_outside():
    text = "%a = arith.constant 0.5 : f64\nfunc.func @f() {\nrqm.gphase(%a)\nfunc.return\n}"
    with pytest.raises(RqmError, match=r"2:1: .*defined out of its IsolatedFromAbove parent"):
        loads(text)


def test_a_name_ends_with_its_region():
    text = "func.func @f(%a: f64) {\nfunc.return\n}\nrqm.gphase(%a)\n"
    with pytest.raises(RqmError, match="%a is used but never defined"):
        loads(text)


def test_ops_that_differ_in_one_property_are_printed_apart():
    lines = ["arith.constant 0.0", "arith.constant -0.0", "arith.negf %a"]
    lines += ["arith.negf %a fastmath<fast>", "arith.negf %a fastmath<nnan>"]
    body = "".join(f"%{index} = {line} : f64\n" for index, line in enumerate(lines * 3))
    module = loads(f"func.func @f(%a: f64) {{\n{body}func.return\n}}")
    assert dumps(module) == by_xdsl(module)
    assert dumps(module).count("-0.0") == dumps(module).count("nnan") == 3


def test_ops_made_from_lists_read_back_and_a_negative_comparison_is_refused():
    module = loads("qubit q; bit[2] c;")
    block = next(iter(module.ops)).body.block
    block.insert_op_before(CompareOp(("eq", [0, 1], 2)), block.last_op)
    assert loads(dumps(module)).is_structurally_equivalent(module)
    block.insert_op_before(CompareOp(("eq", [0, 1], -2)), block.last_op)
    with pytest.raises(RqmError, match="not negative"):
        dumps(module)
