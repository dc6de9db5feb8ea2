"""A program compiles to the same bytes in whatever form it comes, and whether or not it is watched."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from support import QISKIT_GATES, rqm_opt

from rqm_dialect import dumps, load, loads, lower, optimize

GATES = "h t s x sx rz rx p cx cx cx cz swap cp rzz ccx".split()
QUBITS = 5


def program(seed, nesting=2):
    """Gates around branches, loops, a switch and a box, with parameters in some of the angles."""
    choose, circuit = random.Random(seed), QuantumCircuit(QUBITS, 2)
    a, b = Parameter("a"), Parameter("b")

    def gates(unknowns):
        for name in choose.choices(GATES, k=choose.randint(0, 12)):
            gate, leaf = QISKIT_GATES[name], choose.choice(unknowns)
            angle = choose.choice([0.3, choose.uniform(-4, 4), leaf, 0.5 * leaf + b, -leaf, a * b])
            wires = choose.sample(range(QUBITS), gate.num_qubits)
            circuit.append(gate.base_class(*[angle] * len(gate.params)), wires)

    def block(depth, unknowns):
        gates(unknowns)
        for _ in range(choose.randint(0, 2) + (depth == 0) if depth < nesting else 0):
            circuit.measure(choose.randrange(QUBITS), bit := choose.randrange(2))
            match choose.choice(["if", "if", "for", "while", "switch", "barrier", "reset"]):
                case "if":
                    with circuit.if_test((bit, 1)) as otherwise:
                        block(depth + 1, unknowns)
                    with otherwise:
                        gates(unknowns)
                case "for":
                    with circuit.for_loop(choose.choice([range(3), range(4, 0, -2)])) as index:
                        block(depth + 1, [*unknowns, index])
                case "while":
                    with circuit.while_loop((bit, 1)):
                        gates(unknowns)
                        circuit.measure(choose.randrange(QUBITS), bit)
                case "switch":
                    with circuit.switch(circuit.cregs[0]) as case:
                        for value in (1, case.DEFAULT):
                            with case(value):
                                gates(unknowns)
                case "barrier":
                    circuit.barrier(choose.sample(range(QUBITS), 2))
                case "reset":
                    circuit.reset(choose.randrange(QUBITS))
            gates(unknowns)

    circuit.global_phase = choose.choice([0.0, 0.25, 2 * a])
    block(0, [a, b])
    return circuit


def assert_one_result(circuit, level, target, folder):
    options = {"level": level, **target} | ({"effort": 0.05} if level == 4 else {})
    flags = [
        f"-O{level}",
        *(f"--{key}={value}" for key, value in options.items() if key != "level"),
    ]
    module = load(circuit)
    text = dumps(module)
    direct, by_module = optimize(circuit, **options), optimize(module, **options)
    expected = dumps(by_module.circuit)
    assert dumps(module) == text
    assert dumps(direct.circuit, "qasm3") == dumps(lower(by_module.circuit, "qiskit"), "qasm3")
    assert direct.report.passes_applied == by_module.report.passes_applied
    watched = optimize(loads(text), **options, check=True, progress=lambda *_: None)
    assert dumps(watched.circuit) == expected
    assert watched.report.check.status != "different"
    (path := folder / "program.mlir").write_text(text)
    assert rqm_opt(path, *flags).out == expected
    assert rqm_opt(path, *flags, "--verify-each", "--time-passes").out == expected
    printed = rqm_opt(*flags, "--print-pipeline").out
    assert rqm_opt(path, "-p", printed).out == expected


TARGETS = [
    {},
    {"basis": "ibm"},
    {"device": "grid:2x3"},
    {"device": "line:5", "basis": "rz,sx,x,cz"},
]


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32), st.integers(0, 3), st.sampled_from(TARGETS))
def test_a_circuit_its_module_and_its_text_give_the_same(tmp_path_factory, seed, level, target):
    assert_one_result(program(seed), level, target, tmp_path_factory.mktemp("forms"))


@pytest.mark.parametrize("target", TARGETS[::2], ids=["free", "device"])
@pytest.mark.parametrize("level", range(5))
def test_at_every_level(level, target, tmp_path):
    circuit = program(3, nesting=1 if level == 4 else 2)
    assert circuit.has_control_flow_op()
    assert_one_result(circuit, level, target, tmp_path)


@pytest.mark.parametrize("flags", [("-O1",), ("-O3",), ("-O2", "--device", "grid:2x3")], ids=str)
def test_openqasm_gives_what_its_module_gives(flags, tmp_path):
    (source := tmp_path / "program.qasm").write_text(dumps(program(3), "qasm3"))
    (module := tmp_path / "program.mlir").write_text(rqm_opt(source).out)
    expected = rqm_opt(module, *flags)
    assert expected.status == 0
    assert rqm_opt(source, *flags) == expected
    assert rqm_opt(source, *flags, "--print-between-passes").out == expected.out
