"""A level is a pipeline of named passes, and it gives the same on a step list as through ops."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import efficient_su2, n_local, pauli_feature_map, real_amplitudes
from support import FAMILIES, HEADER_3, ROOT, assert_same, circuits, names, random_circuit, rqm_opt
from xdsl.context import Context

from rqm_dialect import dumps, frontends, load, loads, lower, lowering, optimize
from rqm_dialect.driver.compilation import Compilation
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.registry import PASSES, parse_pipeline, pipeline_text
from rqm_dialect.support.source import Source

ADDER = ROOT / "examples/adder.qasm"
DYNAMIC = (
    HEADER_3
    + """input float a; qubit[3] q; bit[2] c;
    h q[0]; rz(a) q[0]; t q[0]; cx q[0], q[1]; rz(0.5 * a) q[1]; cx q[0], q[1]; c[0] = measure q[0];
    if (c[0]) { cx q[1], q[2]; s q[1]; cx q[1], q[2]; } else { h q[2]; h q[2]; ry(sin(a)) q[2]; }
    barrier q; ccx q[0], q[1], q[2]; reset q[0];
    while (!c[1]) { swap q[0], q[1]; cx q[0], q[1]; c[1] = measure q[1]; }
    #pragma braket verbatim
    box { x q[2]; x q[2]; }"""
)


@given(circuits(), st.sampled_from([1, 2, 3]), st.sampled_from([None, "u,cx", "ibm"]))
def test_a_step_list_and_a_module_give_the_same(circuit, level, basis):
    direct = optimize(circuit, level, basis)
    through_ops = optimize(load(circuit), level, basis).circuit
    assert direct.circuit == lower(through_ops, "qiskit")
    assert_same(direct.circuit, circuit)


@pytest.mark.parametrize("level", [0, 1, 2, 3])
def test_fences_and_parameters_need_no_ops_either(level):
    compilation = Compilation(frontends.read(Source(DYNAMIC, "<string>")), Options(level))
    compilation.optimize()
    text = lowering.to_text(compilation.program, "qasm3")
    assert not compilation.program.has_ops
    assert text == dumps(optimize(loads(DYNAMIC), level).circuit, "qasm3")
    assert text == dumps(compilation.module, "qasm3")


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
        ("sequence(rqm-bind)", "rqm-bind works on ops"),
        ("rqm-fuse(rqm-fuse)", "takes no passes"),
        ("repeat{round=2}(rqm-commute)", "did you mean 'rounds'"),
        ("sequense(rqm-commute)", "did you mean 'sequence'"),
        ("when{entanglers=czz}(rqm-commute)", "unknown gate 'czz'"),
        ("sequence(rqm-eliminate-identity{tolerance=0.1})", "only outside a group"),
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
