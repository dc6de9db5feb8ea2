"""A level is a pipeline of named passes."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import efficient_su2, n_local, pauli_feature_map, real_amplitudes
from support import FAMILIES, ROOT, assert_same, circuits, names, random_circuit, rqm_opt
from xdsl.context import Context

from rqm_dialect import dumps, load, optimize
from rqm_dialect.driver.registry import PASSES, PIPELINES, parse_pipeline, pipeline_text

ADDER = ROOT / "examples/adder.qasm"


@pytest.mark.parametrize("basis", [(), ("--basis", "ibm"), ("--basis", "clifford-t")])
@pytest.mark.parametrize("level", ["-O0", "-O1", "-O2", "-O3"])
def test_the_printed_pipeline_is_the_level(level, basis):
    printed = rqm_opt(level, *basis, "--print-pipeline").out
    by_level = rqm_opt(ADDER, level, *basis, "-t", "qasm3")
    assert by_level.status == 0
    assert rqm_opt(ADDER, "-p", printed, "-t", "qasm3") == by_level
    assert f"{pipeline_text(parse_pipeline(printed, PASSES))}\n" == printed


def test_the_passes_of_the_winner_are_timed_and_shown():
    timed = re.findall(r"Pass (.*) took", rqm_opt(ADDER, "-O2", "--time-passes").err)
    outcome = rqm_opt(ADDER, "-O2", "--print-between-passes")
    _, *stages = re.split(r"// IR after (.*):\n", outcome.err)
    assert timed == [*stages[::2], "(other candidates)"]
    assert {"rqm-fuse", "rqm-decompose", "rqm-fold-phases", "rqm-schedule"} <= {*timed}
    assert stages[-1].strip() == outcome.out.strip()
    counts = [text.count("rqm.cx") for text in stages[1::2]]
    assert counts[0] < counts[-1]


PIECES = [
    *"rqm-peephole rqm-commute rqm-schedule rqm-fold-phases rqm-fold-phases{backwards}".split(),
    *"rqm-fuse rqm-to-u1q rqm-geodesic rqm-eliminate-identity rqm-resolve-gates".split(),
    *"rqm-decompose{variant=3} rqm-resynthesize-two-qubit rqm-resynthesize{width=3}".split(),
    "rqm-to-basis{basis=ionq rebuild}",
    "rqm-to-basis{basis=rigetti-iswap fuse=false}",
]
groups = st.recursive(
    st.sampled_from(PIECES),
    lambda inner: st.builds(
        lambda name, members: f"{name}({','.join(members)})",
        st.sampled_from(
            ["sequence", "cheapest", "repeat", "when{wide}", "any-pair", "rqm-resynthesize"]
        ),
        st.lists(inner, max_size=3),
    ),
    max_leaves=6,
)


@given(circuits(), st.lists(groups, min_size=1, max_size=3))
def test_any_arrangement_of_passes_is_exact(circuit, members):
    module = load(circuit)
    (group,) = parse_pipeline(f"sequence({','.join(members)})", PASSES)
    group.apply(Context(), module)
    module.verify()
    assert_same(module, circuit)


@pytest.mark.parametrize(
    ("pipeline", "message"),
    [
        ("cheapest", "in brackets"),
        ("cheapest(rqm-fuse", "lacks a closing"),
        ("rqm-fuse(rqm-fuse)", "takes no passes"),
        ("repeat{round=2}(rqm-commute)", "did you mean 'rounds'"),
        ("sequense(rqm-commute)", "did you mean 'sequence'"),
        ("when{entanglers=czz}(rqm-commute)", "unknown gate 'czz'"),
        ("rqm-to-native", "only inside on-device"),
        ("on-device{device=line:9}(rqm-to-native)", "must come after layout and routing"),
        ("on-device{device=line:9}(rqm-route, rqm-route)", "routed already"),
        ("on-device(rqm-route)", "needs a device"),
        ("rqm-search(rqm-layout{device=line:12})", "needs the whole program"),
        ("rqm-decompose{variant=4}", "from 0 to 3"),
        pytest.param("sequence(" * 200, "levels of nesting", id="deep"),
    ],
)
def test_a_bad_pipeline_is_refused(pipeline, message):
    outcome = rqm_opt(ADDER, "-p", pipeline)
    assert outcome.status == 1
    assert message in outcome.err


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize(("gate", "most"), [("rx", 5), ("ry", 4), ("p", 1)])
def test_a_constant_rotation_joins_the_symbolic_one_beside_it(gate, most, level):
    circuit = QuantumCircuit(1)
    getattr(circuit, gate)(Parameter("a"), 0)
    result = optimize(circuit, level, "ibm").circuit
    assert len(result.data) <= most
    assert "rz rz" not in " ".join(names(result))
    assert_same(result.assign_parameters([0.7]), circuit.assign_parameters([0.7]))


@pytest.mark.parametrize("basis", ["rz,sx,x,cz", "rz,sx,x,cx", "rz,sx,x,ecr", "u,cx", "rz,rx,cz"])
@pytest.mark.parametrize(
    "ansatz", [efficient_su2, real_amplitudes, pauli_feature_map, lambda n: n_local(n, "u", "crx")]
)
def test_no_ansatz_takes_more_gates_than_from_qiskit(ansatz, basis):
    circuit = ansatz(4)
    result = optimize(circuit, basis=basis).circuit
    theirs = transpile(circuit, basis_gates=basis.split(","), optimization_level=3)
    assert result.size() <= theirs.size()
    values = [0.1 * n + 0.3 for n in range(circuit.num_parameters)]
    assert_same(result.assign_parameters(values), circuit.assign_parameters(values))


@pytest.mark.parametrize("family", FAMILIES)
def test_any_number_of_threads_gives_the_same_bytes(family):
    module = load(random_circuit(FAMILIES[family], 12, 700, seed=2))
    one, *more = (optimize(module, 3, "ibm", threads=threads) for threads in (1, 2, 7))
    for result in more:
        assert dumps(result.circuit) == dumps(one.circuit)
        assert result.report == one.report


PLANS = [
    "-O3",
    "-O3 --basis ibm --objective depth",
    "-O3 --objective gates",
    "-O3 --objective t",
    "-O2 --error 1e-3",
    "-O2 --basis clifford-t --error 1e-2",
    "-O0 --device grid:3x4",
    "-O3 --device grid:3x4 --basis ibm",
    "-O2 --device line:12 --objective depth --error 1e-3",
    "-O4 --effort 0.05 --device line:12",
]


@pytest.mark.parametrize("flags", PLANS)
def test_a_plan_runs_again_to_the_same_result_folded_or_not(flags):
    expected = rqm_opt(ADDER, *flags.split())
    assert expected.status == 0
    folded, unfolded = (
        rqm_opt(*flags.split(), "--print-pipeline", *more).out for more in ([], ["--unfold"])
    )
    assert not {*re.findall(r"[\w-]+", unfolded)} & PIPELINES.keys()
    assert rqm_opt(ADDER, "-p", folded) == rqm_opt(ADDER, "-p", unfolded) == expected
    assert not flags.startswith("-O3") or folded.count("\n") <= 50
