"""The public interface, which programs may rely on.

Entries are added here, and never changed or removed. The tests compare each list with the package in
both directions, so a new name, argument, flag or field fails them until it is listed.
"""

import importlib
import inspect
import tomllib
from argparse import ArgumentParser
from dataclasses import fields

import pytest
from support import ROOT, rqm_opt
from xdsl.dialects.builtin import StringAttr

from rqm_dialect import RqmError, loads, ops, optimize
from rqm_dialect.approximate import Approximation
from rqm_dialect.cli.flags import TARGETS
from rqm_dialect.cli.tool import RqmOpt
from rqm_dialect.driver.registry import GROUPS, PASSES
from rqm_dialect.extend import Circuit, Rule, gate_of
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.service import Client, command
from rqm_dialect.service.app import create_app
from rqm_dialect.service.client import Run
from rqm_dialect.service.pool import Pool

CALLS = {
    "": [
        "dumps(module, format='mlir')",
        "equivalent(first, second)",
        "load(source, *, keep_structure=False)",
        "loads(text, *, keep_structure=False)",
        "lower(module, backend)",
        "optimize(circuit, level=2, basis=None, check=False, *, device=None, objective='cx', error=0.0, effort=1, threads=None, progress=None)",
        "optimize_many(circuits, level=2, basis=None, check=False, *, executor=None, return_errors=False, threads=1, objective='cx', effort=1, error=0.0, device=None)",
        "Device(qubits, gates=None, coupling=None, *, readout_error=None, operations=None, verbatim=False)",
        "RqmError",
        "RqmWarning",
    ],
    ".approximate": [
        "evolution(hamiltonian, time=1.0)",
        "pauli_terms(hamiltonian)",
        "search(target, gates='u,cx', budget=20, *, error=1e-06, generations=200, seed=0)",
    ],
    ".extend": [
        "Circuit(qubits)",
        "Rule(before, after, name='rule')",
        "error_bound(module)",
        "gate_of(op)",
        "load_rules(path)",
        "replace(ops, circuit, rewriter, *, check=True)",
        "sweep(root, *patterns)",
    ],
    ".integrations.catalyst": ["optimize(qnode=None, *, level=2, objective='gates', effort=1)"],
    ".integrations.pennylane": [
        "optimize(tape, level=2, basis=None, *, objective=None, error=0.0, device=None, effort=1, wires=None)"
    ],
    ".integrations.qiskit": [
        "OptimizePass(level=2, basis=None, *, objective='cx', error=0.0, effort=1)"
    ],
    ".ops": [
        "U1qOp(quaternion, input)",
        "GateOp(gate, qubits, angles=(), controls='')",
        *(f"{name}Op(first, second)" for name in ("CX", "CZ", "Swap", "ISwap")),
        "GPhaseOp(angle, *operands)",
        "MeasureOp(input, bit=None)",
        "ResetOp(input)",
        "BarrierOp(qubits)",
        "RQM",
        "QubitType",
        "BoxOp(qubits, body, verbatim=False)",
        "CompareOp(comparison)",
        "StoreOp(value, bit)",
        "SwitchOp(cases, qubits, bodies)",
        "YieldOp(qubits)",
        "OpaqueOp(label=None, qubits=(), angles=(), **generic)",
        *(f"{name}Op(label, qubits=(), angles=())" for name in "Delay Noise Pragma Result".split()),
    ],
    ".rotations": [
        *(
            f"{name}(quaternion)"
            for name in "axis_angle bloch_vector probabilities to_spinor".split()
        ),
        "from_spinor(spinor)",
        "interpolate(start, end, fraction)",
        "power(gate, exponent)",
        "rotation(vector, *, pauli_phase=False)",
        "split(gate)",
        "unitary(quaternion, phase=0.0)",
    ],
    ".service": ["Client(url='http://127.0.0.1:8000', timeout=120.0)"],
}
METHODS = {
    Client: [
        "optimize(self, circuit, level=2, basis=None, check=False, *, objective='cx', effort=1, error=0.0, device=None)",
        "run(self, circuit, shots=None, level=None, basis=None, *, objective=None, error=None, effort=None)",
    ],
    Circuit: [
        "gate(self, name, *qubits, angles=(), controls='')",
        "measure(self, qubit, bit)",
        "module(self)",
        "parameter(self, name)",
    ],
}
COUNTS = (
    "gate_count one_qubit_count two_qubit_count multi_qubit_count cx_count depth t_count t_depth"
)
REPORT = [f"{side}_{count}" for side in ("original", "optimized") for count in COUNTS.split()]
REPORT += """passes_applied backend error_bound check initial_layout final_layout
    estimated_fidelity global_phase""".split()
FIELDS_OF_OPS = {
    "U1qOp": "quaternion input output",
    "GateOp": "gate states qubits angle_operands slots",
    **dict.fromkeys(("CXOp", "CZOp", "SwapOp", "ISwapOp"), "first second first_out second_out"),
    "GPhaseOp": "slots angle_operands",
    "MeasureOp": "input output outcome bit",
}
ENTRY_POINTS = {
    "console_scripts": ["rqm-opt", "rqm-serve"],
    "qiskit.transpiler.optimization": ["rqm"],
    "xdsl.universe": ["rqm"],
}
OPTIONS_OF_GROUPS = {
    **dict.fromkeys(("sequence", "any-pair", "spare-large-gates"), ""),
    "cheapest": "as_written objective",
    "repeat": "rounds",
    "or-exactly": "compare as_written objective",
    "on-device": "device basis",
    "forms": "from_smallest",
    "when": "wide shorter_than entanglers",
}
OPTIONS_OF_PASSES = {
    **dict.fromkeys(
        """resolve-gates fuse geodesic commute schedule
        resynthesize-two-qubit from-catalyst lower-to-catalyst lower-to-qiskit lower-to-braket
        lower-to-pennylane""".split(),
        "",
    ),
    "to-u1q": "renormalize",
    "eliminate-identity": "tolerance",
    "peephole": "basis",
    "decompose": "variant borrow",
    "fold-phases": "backwards",
    "resynthesize": "width beam strategies passes",
    "merge-rotations": "any_pair",
    "reduce-t": "rounds seed",
    "trim": "error",
    "to-clifford-t": "error",
    "search": "effort objective passes three_qubit",
    "resynthesize-three-qubit": "seed",
    "anneal": "sweeps seed",
    "toffoli-logic": "ladders merges",
    "to-basis": "basis rebuild fuse",
    "optimize": "level basis objective effort",
    "approximate": "error qubits gates budget generations seed",
    "apply-rules": "file",
    "lower-to-qir": "",
    "inline": "",
    "unroll": "",
    "layout": "device",
    "route": "device basis level objective effort passes",
    "layout-by-trial": "always passes",
    "layout-without-swaps": "for_native_gates",
    "layout-by-error": "level objective passes",
    "to-native": "keep",
    "candidates": "level basis objective effort",
    "reduce": "finite",
    "decompose-and-reduce": "variant finite",
    "rebuild-windows": "width beam finite",
    "finish": "basis",
    "try-entanglers": "",
    "map-block": "level objective effort finite_basis links",
    "add-forms": "level objective effort finite_basis",
    "keep-native-gates": "level objective",
    "rebuild-on-links": "scale rounds finite",
    "resynthesize-routed": "width beam backwards",
    "bind": "names values",
}
FLAGS = """-O -f -h -j -o -p -t -v --allow-unregistered-dialect --basis --check --device
    --disable-verify --effort --error --frontend --help --keep-structure --list-passes
    --load-pass-plugin --no-implicit-module --objective --output-dir --output-file --pass-pipeline
    --passes --print-between-passes --print-debuginfo --print-gate-names --print-no-properties
    --print-op-generic --print-pipeline --report --scheduler --split-input-file --syntax-highlight
    --target --threads --time-passes --unfold --verify-diagnostics --verify-each --version""".split()
UNPROMISED_FLAGS = ["--parsing-diagnostics", "--shrink"]
"""These come from xDSL's driver, and `--help` leaves them out."""
FORMATS = "mlir qasm2 qasm3 json qir parallelism qiskit braket pennylane html".split()
SERVE_FLAGS = (
    "-h --help --host --port --workers --queue --time-limit --memory-limit --max-body".split()
)
REQUEST = """instructions operations qasm mlir num_qubits num_clbits qregs cregs parameters physical
    global_phase schema_version level effort error hints basis device objective backend format
    optimize shots name description metadata""".split()
REPLIES = {
    "GET /health": "status version",
    "GET /v1/circuits/example": "",
    "POST /v1/circuits/validate": "valid warnings",
    "POST /v1/circuits/analyze": """num_qubits num_clbits parameters depth gate_count
        one_qubit_count two_qubit_count multi_qubit_count warnings""",
    "POST /v1/circuits/optimize": """optimized_circuit global_phase num_qubits num_clbits qregs
        cregs parameters physical report hints warnings""",
}


def assert_takes(function, call):
    """The function has the arguments of `call`, such as "f(a, b=1)", and no others."""
    # PennyLane wraps the function of a transform, and Qiskit's metaclass hides a constructor.
    function = getattr(function, "tape_transform", function)
    signature = inspect.signature(function.__init__ if inspect.isclass(function) else function)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    bare = inspect.Signature(parameters[inspect.isclass(function) :])
    assert call.partition("(")[0] + str(bare) == call


def flags_of(parser):
    return sorted(flag for action in parser._actions for flag in action.option_strings)


@pytest.mark.parametrize("name", CALLS)
def test_each_module_exports_just_these(name):
    if name.endswith("catalyst"):
        pytest.importorskip("catalyst", reason="`make test-catalyst` runs this")
    module = importlib.import_module(f"rqm_dialect{name}")
    assert sorted(module.__all__) == sorted(call.partition("(")[0] for call in CALLS[name])
    for call in (call for call in CALLS[name] if "(" in call):
        assert_takes(getattr(module, call.partition("(")[0]), call)


@pytest.mark.parametrize("kind", METHODS)
def test_each_class_has_just_these_methods(kind):
    names = [call.partition("(")[0] for call in METHODS[kind]]
    assert sorted(name for name in dir(kind) if name[0] != "_") == sorted(names)
    for name, call in zip(names, METHODS[kind]):
        assert_takes(getattr(kind, name), call)


def test_results_keep_their_members():
    module = loads("qubit q; h q;")
    result = optimize(module, check=True)
    assert sorted(result.report.as_dict()) == sorted(REPORT)
    with pytest.raises(RqmError) as caught:
        loads("hh q;")
    for value, names in (
        (result, "circuit report"),
        (result.report, " ".join(REPORT)),
        (result.report.check, "status method error"),
        (caught.value, "message location"),
        (caught.value.location, "file line column"),
        (gate_of(next(iter(next(iter(module.ops)).body.ops))), "name angles controls"),
        (Rule(module, module), "fired"),
        (Run, "circuit report counts"),
        (Approximation, "circuit fidelity error reached"),
    ):
        assert [name for name in names.split() if not hasattr(value, name)] == []


@pytest.mark.parametrize("name", FIELDS_OF_OPS)
def test_an_op_keeps_its_fields(name):
    assert set(dir(getattr(ops, name))) >= {*FIELDS_OF_OPS[name].split()}


def test_the_passes_keep_their_names_and_options():
    found = {name: {field.name for field in fields(kind())} for name, kind in PASSES.items()}
    assert found == {
        f"rqm-{name}": {*options.split()} for name, options in OPTIONS_OF_PASSES.items()
    }


def test_the_groups_keep_their_names_and_options():
    found = {name: {field.name for field in fields(kind())} for name, kind in GROUPS.items()}
    assert found == {
        name: {"passes", *options.split()} for name, options in OPTIONS_OF_GROUPS.items()
    }


def test_the_entry_points_keep_their_names():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = project["entry-points"] | {"console_scripts": project["scripts"]}
    assert {group: list(names) for group, names in declared.items()} == ENTRY_POINTS


def test_rqm_opt_has_just_these_flags_and_formats():
    RqmOpt("", []).register_all_arguments(parser := ArgumentParser())
    assert flags_of(parser) == sorted(FLAGS + UNPROMISED_FLAGS)
    assert sorted(TARGETS) == sorted(FORMATS)


def test_rqm_serve_has_just_these_flags():
    assert flags_of(command.parser()) == sorted(SERVE_FLAGS)


def test_the_service_has_just_these_routes_and_fields():
    app = create_app(Pool(workers=0, queue=0, time_limit=1, memory_limit=128), max_body=1)
    document, replies = app.openapi(), {}
    assert app.openapi_url == "/openapi.json"
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            if method == "post":
                request = route["requestBody"]["content"]["application/json"]["schema"]
                assert sorted(request["properties"]) == sorted(REQUEST)
            reply = route["responses"]["200"]["content"]["application/json"]["schema"]
            model = document["components"]["schemas"].get(reply.get("$ref", "").split("/")[-1], {})
            replies[f"{method.upper()} {path}"] = sorted(model.get("properties", ()))
    assert replies == {route: sorted(names.split()) for route, names in REPLIES.items()}
    assert list(document["components"]["schemas"]["Problem"]["properties"]) == [
        "detail",
        "line",
        "column",
    ]


@pytest.mark.parametrize("flag", ["--chec", "--shrink"])
def test_a_flag_that_is_not_promised_is_refused(flag):
    outcome = rqm_opt(ROOT / "examples/adder.qasm", flag)
    assert outcome.status == 1
    assert flag in outcome.err


def test_an_opaque_op_can_be_made_with_xdsls_generic_constructor():
    generic = OpaqueOp(operands=[[]], result_types=[[]], properties={"label": StringAttr("pulse")})
    assert generic.is_structurally_equivalent(OpaqueOp("pulse"))
