"""Python source for programs that nest more deeply than CPython can compile."""

import operator
import random

import numpy as np
import pennylane as qml
import pytest
from support import HEADER_3, assert_close, distribution, executed

from rqm_dialect import dumps, loads, lower
from rqm_dialect.algebra import logic


@pytest.mark.parametrize("value", [17, 44, 63])
def test_a_long_chain_of_else_if_takes_the_right_branch(value):
    prepare = "".join(f"x q[{bit}];" for bit in range(6) if value >> bit & 1)
    chain = " else ".join(
        f"if (c == {n}) {{ x q[{6 + n % 2}]; d[{n % 2}] = measure q[{6 + n % 2}]; }}" for n in range(45)
    )  # fmt: skip
    program = f"qubit[8] q; bit[6] c; bit[3] d; {prepare} c = measure q[0:5]; {chain} d[2] = 1;"
    circuit = executed(dumps(loads(HEADER_3 + program), "qiskit"))
    taken = "100" if value >= 45 else "110" if value % 2 else "101"
    assert distribution(circuit, 1) == {f"{taken}{value:06b}": 1.0}


def test_deep_loops_and_switches_build_the_same_circuit_as_lower():
    body = "x q[1];"
    for depth in range(10):
        body = f"while (c[0]) {{ {body} c[0] = measure q[0]; }} h q[1];"
        body = f"switch (uint[2](c)) {{ case {depth % 3} {{ {body} }} default {{ z q[0]; }} }}"
    module = loads(f"{HEADER_3}qubit[2] q; bit[2] c; h q; c = measure q; {body}")
    assert executed(dumps(module, "qiskit")) == lower(module, "qiskit")


def test_a_long_condition_builds_the_same_circuit_as_lower():
    parity = " ^ ".join(f"c[{bit}]" for bit in range(230))
    module = loads(f"{HEADER_3}qubit[230] q; bit[230] c; c = measure q; if ({parity}) x q[0];")
    assert executed(dumps(module, "qiskit")) == lower(module, "qiskit")
    assert len(executed(dumps(module, "pennylane")).operations) == 231


def test_a_long_sum_of_parameters_keeps_its_value():
    values = {f"a{n}": n / 7 for n in range(220)}
    inputs = "".join(f"input float {name};" for name in values)
    module = loads(f"{HEADER_3}{inputs} qubit q; rx({' + '.join(values)}) q;")
    angle = executed(dumps(module, "pennylane"))(**values).operations[0].data[0]
    assert_close(float(angle), sum(values.values()), 1e-8)


def test_a_deep_angle_is_computed_anew_in_each_call():
    angle = "a"
    for _ in range(60):
        angle = f"sin({angle})"
    circuit = executed(
        dumps(loads(f"{HEADER_3}input float a; qubit q; rx({angle}) q;"), "pennylane")
    )
    for start in (0.3, -1.2):
        value = start
        for _ in range(60):
            value = np.sin(value)
        assert_close(qml.matrix(circuit(start)), qml.RX(value, 0).matrix())


@pytest.mark.parametrize("backend", ["qiskit", "pennylane"])
def test_a_comparison_of_very_many_bits_is_written(backend):
    program = "qubit[1201] q; bit[1201] c; c = measure q; if (uint[1200](c[0:1199]) < 5) x q[0];"
    circuit = executed(dumps(loads(HEADER_3 + program), backend))
    assert len(circuit.data if backend == "qiskit" else circuit.operations) == 1202


@pytest.mark.parametrize("predicate", logic.COMPARISONS)
def test_a_comparison_in_halves_has_the_same_truth(predicate):
    number = random.Random(1).getrandbits(700)
    tree = logic.bitwise(logic.Comparison(predicate, tuple(range(700)), number))
    for value in (number, *(number ^ 1 << bit for bit in range(0, 700, 25))):
        known = {bit: bool(value >> bit & 1) for bit in range(700)}
        assert logic.substitute(tree, known) == getattr(operator, predicate)(value, number)
