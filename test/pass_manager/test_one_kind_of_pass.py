"""Any pass can stand anywhere, and reports its error, hints and layout wherever it stands."""

import dataclasses
import json
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit
from support import FAMILIES, HEADER_3, ROOT, assert_same, matrix, random_circuit, rqm_opt
from xdsl.context import Context
from xdsl.passes import PassPipeline

from rqm_dialect import dumps, equivalent, load, loads, optimize
from rqm_dialect.driver.registry import PASSES
from rqm_dialect.extend import error_bound

RULES = f'rqm-apply-rules{{file="{ROOT / "examples/rules.qasm"}"}}'
PLUGIN = """
from xdsl.passes import ModulePass
from rqm_dialect.extend import Circuit, Rule, sweep

class Merge(ModulePass):
    name = "merge"
    def apply(self, ctx, op):
        before = Circuit(1).gate("t", 0).gate("t", 0).module()
        sweep(op, Rule(before, Circuit(1).gate("s", 0).module()))

class Crash(ModulePass):
    name = "crash"
    def apply(self, ctx, op):
        raise ZeroDivisionError

class Lose(ModulePass):
    name = "lose"
    def apply(self, ctx, op):
        gate = next(each for each in op.walk() if len(each.results) == 2)
        gate.results[1].replace_all_uses_with(gate.results[0])
"""
PLACES = [
    "{}",
    "sequence({})",
    "repeat({}, rqm-fold-phases)",
    "cheapest(sequence(), {})",
    "cheapest(repeat(rqm-decompose, {}), when{{wide}}({}))",
    "spare-large-gates(any-pair({}))",
    "or-exactly({}, rqm-fuse)",
    "rqm-resynthesize({})",
    "rqm-search{{effort=0.1}}({})",
    "on-device{{device=line:4}}({}, rqm-route(rqm-to-native))",
    "on-device{{device=line:4}}(forms(sequence(), {}), rqm-route({}, rqm-to-native))",
]
DYNAMIC = HEADER_3 + """input float a; qubit[4] q; bit c;
    t q[0]; t q[0]; h q[1]; cx q[0], q[1]; h q[1]; rz(2 * a) q[1]; ccx q[0], q[1], q[3];
    c = measure q[0]; if (c) { t q[2]; t q[2]; cx q[2], q[3]; rx(sin(a)) q[3]; } cx q[3], q[0];"""  # fmt: skip
WEAK = HEADER_3 + "qubit[3] q; h q; cp(0.8) q[0], q[1]; cp(0.002) q[0], q[2]; rz(0.0004) q[1];"


@pytest.fixture
def run(tmp_path):
    def run(text, pipeline, *flags):
        (tmp_path / "in.qasm").write_text(text)
        (tmp_path / "plugin.py").write_text(PLUGIN)
        plugin = "--load-pass-plugin", tmp_path / "plugin.py"
        return rqm_opt(tmp_path / "in.qasm", "-p", pipeline, *plugin, *flags)

    return run


@pytest.mark.parametrize(
    "each", ["merge", "canonicalize", RULES, "rqm-inline"], ids=lambda t: t[:15]
)
@pytest.mark.parametrize("place", PLACES)
def test_a_pass_on_ops_stands_anywhere(place, each, run):
    pipeline = place.format(each, each)
    circuit = random_circuit("t t h cx cx cz ccx rz", 4, 30, seed=1)
    outcome = run(dumps(circuit, "qasm3"), pipeline)
    if "on-device" in place:
        assert equivalent(load(circuit), loads(outcome.out))
    else:
        assert_same(loads(outcome.out), circuit)
    checked = run(DYNAMIC, pipeline, "--check")
    assert re.search("check: (proved|sampled)", checked.err)
    assert run(DYNAMIC, pipeline, "--verify-each").out == checked.out


def test_cheapest_judges_a_users_pass_and_leaves_the_loser_no_trace(run):
    text = HEADER_3 + "qubit q; t q; t q;"
    assert run(text, "cheapest{as-written}(sequence(), merge)", "-t", "qasm3").out.endswith(
        "\ns q[0];\n"
    )
    lost = run(
        text, "cheapest{as-written}(sequence(merge, rqm-to-basis{basis=t,h,cx}), sequence())"
    )
    assert lost.out.count("rqm.gate t ") == 2


def test_repeat_counts_every_firing_of_a_rule_and_cheapest_only_the_winners(run):
    text = HEADER_3 + "qubit[2] q; h q[1]; cx q[0], q[1]; h q[1];"
    assert "fired 1 time" in run(text, f"repeat({RULES})").err
    loser = f"sequence({RULES}, rqm-to-basis{{basis=rz,sx,cx}})"
    assert "fired" not in run(text, f"cheapest{{as-written}}(sequence(), {loser})").err


@pytest.mark.parametrize(
    ("pipeline", "message"),
    [
        ("cheapest(sequence(), crash)", "the pass 'crash' failed"),
        ("cheapest(sequence(), lose)", "the IR is invalid after the pass 'lose'"),
        ("cheapest(sequence(), rqm-to-native)", "only inside on-device"),
        ("on-device{device=line:4}(forms(rqm-route), rqm-route)", "must not lay the block out"),
        ("rqm-search(rqm-trim{error=0.1})", "needs the whole program"),
    ],
)
def test_no_group_hides_a_fault_of_the_pipeline(pipeline, message, run):
    outcome = run(WEAK, pipeline)
    assert outcome.status == 1
    assert message in outcome.err


def test_no_pass_after_routing_leaves_the_links(run):
    text = dumps(random_circuit(FAMILIES["Clifford"], 5, 60, seed=1), "qasm3")
    for after in ("rqm-anneal", "any-pair(rqm-anneal, rqm-commute)", "rqm-search{effort=0.2}"):
        routed = run(text, f"on-device{{device=line:5}}(rqm-route, {after})", "-t", "qasm3").out
        assert {abs(int(a) - int(b)) for a, b in re.findall(r"\$(\d), ?\$(\d)", routed)} == {1}
    refused = run(text, "on-device{device=line:5}(rqm-route, rqm-resynthesize)")
    assert "have no link" in refused.err


def test_forms_that_all_fail_leave_the_block_itself_to_route(run):
    pipeline = "on-device{{device=line:3}}({}rqm-route)"
    assert run(WEAK, pipeline.format("forms(rqm-to-basis{basis=h,t,cx}), ")) == run(
        WEAK, pipeline.format("")
    )


def test_only_the_winners_error_counts(run, tmp_path):
    def bound(pipeline):
        outcome = run(WEAK, pipeline, "--check", "--report", tmp_path / "report.json")
        stated = json.loads((tmp_path / "report.json").read_text())["error_bound"]
        assert np.linalg.norm(matrix(loads(outcome.out)) - matrix(loads(WEAK)), 2) <= stated + 1e-12
        return stated

    trimmed = "sequence(rqm-trim{error=1e-3}, rqm-reduce)"
    assert 0 < bound(trimmed) == bound(f"cheapest(sequence(), {trimmed})") <= 1e-3
    assert bound(f"cheapest(sequence({trimmed}, rqm-to-basis{{basis=h,t,cx}}), sequence())") == 0
    assert bound(f"sequence(rqm-trim{{error=3e-4}}, {trimmed})") > bound("rqm-trim{error=3e-4}")


def test_a_device_pass_inside_a_group_reports_its_layout(run, tmp_path):
    rivals = "cheapest(rqm-route{device=line:4}, rqm-route{device=grid:2x2})"
    outcome = run(DYNAMIC, rivals, "--check", "--report", tmp_path / "report.json")
    layout = json.loads((tmp_path / "report.json").read_text())["initial_layout"]
    assert f"[{', '.join(f'{qubit} : i64' for qubit in layout)}]" in outcome.out


@pytest.mark.parametrize(
    "text",
    [
        "rqm-trim{error=1e-3}",
        "rqm-to-clifford-t{error=0.01}",
        "rqm-eliminate-identity{tolerance=1e-3}",
    ],
)
def test_an_embedder_learns_the_bound(text):
    module = loads(WEAK)
    (function,) = module.ops
    assert error_bound(module) == 0
    PassPipeline.parse_spec(PASSES, text).apply(Context(), module)
    module.verify()
    assert [*module.ops] == [function]
    distance = np.linalg.norm(matrix(module) - matrix(loads(WEAK)), 2)
    assert 0 < distance <= error_bound(module) + 1e-12
    assert error_bound(loads(dumps(module))) == error_bound(module)


def test_a_bound_that_a_module_states_stays_true():
    module = loads(WEAK)
    PassPipeline.parse_spec(PASSES, "rqm-trim{error=3e-4}").apply(Context(), module)
    result = optimize(module, error=1e-3)
    assert result.report.error_bound > 0 < error_bound(module)
    assert error_bound(result.circuit) == error_bound(module) + result.report.error_bound


@pytest.mark.parametrize("name", PASSES)
def test_xdsl_takes_every_option(name):
    values = {"str": "u,cx", "int": "1", "float": "1e-12", "bool": "true", "tuple": "1,2"}
    expected = {"str": "u,cx", "int": 1, "float": 1e-12, "bool": True}
    fields = [each for each in dataclasses.fields(PASSES[name]()) if each.name != "passes"]
    options = " ".join(f"{f.name.replace('_', '-')}={values[f.type.__name__]}" for f in fields)
    (found,) = PassPipeline.parse_spec(PASSES, f"{name}{{{options}}}" if options else name).passes
    assert found.name == name
    for field in fields:
        value = getattr(found, field.name)
        assert (
            value == expected[field.type.__name__]
            if field.type in (str, int, float, bool)
            else len(value) == 2
        )


@pytest.mark.parametrize("options", [{}, {"device": "line:3"}, {"error": 1e-3}], ids=str)
def test_the_report_names_only_passes_that_ran(options):
    circuit, ran = QuantumCircuit(3), set()
    circuit.cp(0.002, 0, 2)
    circuit.ccx(0, 1, 2)
    report = optimize(circuit, **options, threads=1, progress=lambda name, _: ran.add(name)).report
    assert {"rqm-fuse", "rqm-decompose"} <= {*report.passes_applied} <= ran
