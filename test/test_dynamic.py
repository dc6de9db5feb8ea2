import pennylane as qml
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.classical import expr
from qiskit_aer import AerSimulator
from support import (
    HEADER_3,
    LEVELS,
    assert_same_distribution,
    distribution,
    executed,
    names,
    qiskit_reads,
    shared,
)

from rqm_dialect import RqmError, dumps, load, loads, lower, optimize


def measured():
    circuit = QuantumCircuit(4, 4)
    circuit.ry(1.1, range(3))
    circuit.measure(range(3), range(3))
    return circuit


def flip(circuit):
    circuit.h(3)
    circuit.z(3)
    circuit.h(3)


CONDITIONS = {
    "bit": lambda c: (c[1], 0),
    "register": lambda c: (c, 5),
    "unequal": lambda c: expr.not_equal(c, 0),
    "less": lambda c: expr.less(c, 3),
    "at least": lambda c: expr.greater_equal(c, 2),
    "and": lambda c: expr.logic_and(c[0], expr.logic_not(c[2])),
    "or": lambda c: expr.logic_or(c[0], expr.equal(c, 2)),
    "xor": lambda c: expr.bit_xor(expr.bit_xor(c[0], c[1]), c[2]),
    "same": lambda c: expr.equal(c[0], c[1]),
}


@pytest.mark.parametrize("condition", CONDITIONS.values(), ids=CONDITIONS)
def test_branches_are_fused_and_reach_every_backend_that_has_them(condition):
    circuit = measured()
    with circuit.if_test(condition(circuit.cregs[0])) as otherwise:
        flip(circuit)
    with otherwise:
        circuit.ry(0.5, 3)
        circuit.ry(0.4, 3)
    circuit.measure(3, 3)
    expected, result = distribution(circuit), optimize(circuit, check=True).circuit
    (branch,) = (i.operation for i in result.data if i.name == "if_else")
    assert [names(block) for block in branch.blocks] == [["x"], ["ry"]]
    module = loads(dumps(optimize(load(circuit)).circuit))
    text = dumps(module, "qasm3")
    for version in (result, executed(dumps(module, "qiskit")), qasm3.loads(text), loads(text)):
        assert_same_distribution(distribution(version), expected)
    for tape in (lower(module, "pennylane"), executed(dumps(module, "pennylane"))):
        (found,) = qml.execute([tape], qml.device("default.qubit"))
        assert_same_distribution({f"{i:04b}"[::-1]: p for i, p in enumerate(found)}, expected)


def loops():
    circuit = measured()
    with circuit.for_loop(range(5, 0, -2)) as index:
        circuit.rx(0.1 * index, 3)
        circuit.rx(0.2, 3)
    with circuit.for_loop([1, 4]) as index:
        circuit.rx(0.1 * index, 3)
    with circuit.for_loop(range(3)):
        flip(circuit)
    with circuit.while_loop((circuit.clbits[0], 1)):
        circuit.h(0)
        circuit.rx(0.3, 3)
        circuit.measure(0, 0)
    return circuit


def switch():
    circuit = measured()
    with circuit.switch(circuit.cregs[0]) as case:
        with case(0, 3):
            flip(circuit)
        with case(1):
            circuit.measure(1, 0)
        with case(case.DEFAULT):
            circuit.h(3)
    return circuit


def untranslatable():
    circuit = measured()
    with circuit.if_test(expr.equal(expr.bit_and(circuit.cregs[0], 3), 1)):
        flip(circuit)
    with circuit.for_loop(range(3)):
        circuit.rx(0.5, 3)
        with circuit.if_test((circuit.clbits[1], 1)):
            circuit.break_loop()
    return circuit


@pytest.mark.parametrize("build", [loops, switch, untranslatable])
def test_qiskits_control_flow(build):
    circuit = build()
    circuit.measure(3, 3)
    expected = distribution(circuit)
    for level in LEVELS:
        assert_same_distribution(
            distribution(optimize(circuit, level=level, check=True).circuit), expected
        )
    if build is not untranslatable:
        assert_same_distribution(distribution(qasm3.loads(dumps(circuit, "qasm3"))), expected)
        assert_same_distribution(distribution(executed(dumps(circuit, "qiskit"))), expected)


def test_loop_bodies_are_fused():
    bodies = [
        i.operation.blocks[0]
        for i in optimize(loops(), level=1).circuit.data
        if i.name == "for_loop"
    ]
    assert [names(body) for body in bodies] == [["rx"], ["x"]]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(
    "fence", ["barrier q[0];", "reset q[0];", "c[0] = measure q[0];", "if (c[1]) z q[0];"]
)
def test_nothing_crosses_a_fence(fence, level):
    text = (
        f"{HEADER_3}qubit[2] q; bit[2] c; cx q[0], q[1]; t q[0]; {fence} tdg q[0]; cx q[0], q[1];"
    )
    found = names(optimize(loads(text), level=level).circuit)
    assert [sorted(found[:2]), sorted(found[3:])] == [["cx", "t"], ["cx", "tdg"]]


def test_equal_conditions_join_unless_the_bit_changes():
    start = HEADER_3 + "qubit[2] q; bit c; c = measure q[0];"
    joined = lower(optimize(loads(start + "if (c) t q[1]; if (c) t q[1];")).circuit, "qiskit")
    assert names(joined.data[-1].operation.blocks[0]) == ["s"]
    apart = "if (c) { x q[0]; c = measure q[0]; t q[1]; } if (c) t q[1];"
    assert names(optimize(loads(start + apart)).circuit).count("if_else") == 2


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        ('bit[3] c = "101"; if (c[2]) x q[0]; c[1] = measure q[0];', "111"),
        ("bit[2] c; x q[0]; c[0] = measure q[0]; c[1] = c[0]; c[0] = !c[0];", "10"),
        ("bit c = 1; while (c) { h q[0]; c = measure q[0]; }", "0"),
        ("bit[2] c; x q; c = measure q; while (c != 0) { h q; c = measure q; }", "00"),
        (
            "def f(qubit a) -> bit { bit r; x a; r = measure a; return r; } bit[2] c; c[1] = f(q[0]);",
            "10",
        ),
        ("bit c; x q[0]; c = measure q[0]; bool old = c; reset q[0]; c = measure q[0];", "10"),
    ],
)
def test_classical_bits(body, outcome):
    module = optimize(loads(f"{HEADER_3}qubit[2] q; {body}")).circuit
    assert (
        distribution(module, 50)
        == distribution(loads(dumps(module, "qasm3")), 50)
        == {outcome: 1.0}
    )


def test_a_condition_on_an_overwritten_bit_is_refused():
    module = loads("""func.func @f(%a: !rqm.qubit) -> !rqm.qubit {
      %0, %old = rqm.measure %a -> 0
      %1, %new = rqm.measure %0 -> 0
      %2 = scf.if %old -> (!rqm.qubit) {
        %x = rqm.gate x %1
        scf.yield %x : !rqm.qubit
      } else {
        scf.yield %1 : !rqm.qubit
      }
      func.return %2 : !rqm.qubit
    }""")
    with pytest.raises(RqmError, match=r":4:7: error: .*old value of bit 0"):
        lower(module, "qiskit")


def one_trajectory(circuit):
    """The final probabilities after one run, for a circuit that is too wide to sample."""
    runnable = transpile(
        circuit.remove_final_measurements(inplace=False), AerSimulator(), optimization_level=0
    )
    runnable.save_probabilities_dict()
    return AerSimulator(seed_simulator=1).run(runnable, shots=1).result().data()["probabilities"]


@pytest.mark.parametrize("path", shared("corpus/dynamic/*.qasm"))
def test_the_corpus_keeps_its_distributions(path):
    original = qiskit_reads(path.read_text())
    wide = original.num_qubits > 12
    outcomes = one_trajectory if wide else lambda circuit: distribution(circuit, 1000)
    expected = outcomes(original)
    for level in LEVELS[1:]:
        result = qasm2.loads(dumps(optimize(load(path), level=level).circuit, "qasm2"))
        assert_same_distribution(outcomes(result), expected, 1e-9 if wide else 0.08)
