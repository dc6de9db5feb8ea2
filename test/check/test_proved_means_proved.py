"""Pairs that differ only in what a comparison of gates would overlook, and pairs that do not."""

import os
from random import Random

import numpy as np
import pennylane as qml
import pytest
from braket.circuits import Circuit, Observable
from braket.pulse import Frame, Port, PulseSequence
from combinations import draw_circuit, operators, states_by_bits
from pennylane.measurements import ExpectationMP
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction, Parameter
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import random_statevector
from support import HEADER_2, HEADER_3

from rqm_dialect import dumps, equivalent, loads, lower, optimize


def qasm(body, qubits=2, bits=2):
    return loads(f"{HEADER_3}qubit[{qubits}] q; bit[{bits}] c; {body}", keep_structure=True)


def tape(operations, *measurements):
    return qml.tape.QuantumScript(operations, measurements or [qml.probs(wires=[0, 1])])


def appended(operation, bits=()):
    circuit = QuantumCircuit(2, 2)
    circuit.append(operation, range(operation.num_qubits), bits)
    return circuit


def on_a_variable(angle, threshold=1):
    circuit = QuantumCircuit(1)
    with circuit.if_test(expr.less(circuit.add_input(VARIABLE), threshold)):
        circuit.rx(angle, 0)
    return circuit


def pulse(phase):
    frame = Frame("drive", Port("line", 1e-9), 1e9, is_predefined=True)
    return Circuit().pulse_gate(0, PulseSequence().shift_phase(frame, phase))


def postselected(outcome):
    return tape([qml.H(0), qml.measure(0, postselect=outcome).measurements[0]])


def of_outcomes(function):
    a, b = qml.measure(0), qml.measure(1)
    return tape([*a.measurements, *b.measurements], qml.expval(function(a, b)))


VARIABLE = expr.Var.new("n", types.Uint(4))
ARGUMENTS = {
    "gate": (lambda x: appended(Gate("g", 1, [x])), 0.1, 0.1 + 1e-13),
    "symbol": (lambda x: appended(Gate("g", 1, [Parameter(x)])), "a", "b"),
    "matrix": (lambda x: appended(Instruction("g", 1, 0, [np.eye(2) * x])), 1, -1),
    "bits": (lambda x: appended(Instruction("g", 1, 1, []), [x]), 0, 1),
    "body": (on_a_variable, 0.1, 0.2),
    "condition": (lambda x: on_a_variable(0.1, x), 1, 2),
    "box": (lambda x: Circuit().add_verbatim_box(Circuit().rx(0, x)), 0.1, 0.2),
    "qubit in a box": (lambda x: Circuit().i([0, 1]).add_verbatim_box(Circuit().x(x)), 0, 1),
    "pulse": (pulse, 0.1, 0.2),
    "basis state": (lambda x: tape([qml.BasisState(np.array([x, 1]), [0, 1])]), 0, 1),
    "density": (lambda x: tape([qml.QubitDensityMatrix(np.diag([x, 1 - x]), 0)]), 0.1, 0.2),
    "channel": (lambda x: tape([qml.PauliError("XY" + x, 0.1, [0, 1, 2])]), "X", "Z"),
    "snapshot": (lambda x: tape([qml.Snapshot(measurement=qml.expval(qml.Z(x)))]), 0, 1),
    "postselection": (postselected, 0, 1),
    "outcomes": (of_outcomes, lambda a, b: a + 2 * b, lambda a, b: b + 2 * a),
    "entropy": (lambda x: tape([qml.CNOT([0, 1])], qml.vn_entropy([0], log_base=x)), 2, 3),
    "eigenvalues": (
        lambda x: tape([qml.H(0)], ExpectationMP(wires=qml.wires.Wires(0), eigvals=[1, x])),
        2,
        3,
    ),
    "trainable": (lambda x: tape([qml.RX(qml.numpy.array(x), 0)]), 0.1, 0.2),
    "batch": (lambda x: tape([qml.RX(np.array([0.1, 0.2, x]), 0)]), 0.3, 0.4),
    "labels": (lambda x: tape([qml.X(x[0]), qml.H(x[1])], qml.state()), "ab", "ba"),
    "qubits": (lambda x: Circuit().x(0).h(x), 1, 2),
    "order": (lambda x: tape([qml.X(0), qml.H(1)], qml.probs(wires=x)), [0, 1], [1, 0]),
    "observable": (lambda x: Circuit().h(0).expectation(x, 0), Observable.X(), Observable.Z()),
    "pragma": (lambda x: qasm(f"h q;\n#pragma braket result probability q[{x}]\n"), 0, 1),
    "no pragma": (lambda x: qasm(f"h q;\n{x}\n"), "", "#pragma braket result state_vector"),
    "duration": (lambda x: qasm(f"box[{x}] {{ x q[0]; }}"), "100ns", "101ns"),
    "delay": (lambda x: qasm(f"delay[{x}] q[0];"), "1e-13s", "2e-13s"),
    "register": (lambda x: qasm("c[0] = measure q[0];", bits=x), 2, 3),
}


@pytest.mark.parametrize(("build", "one", "other"), ARGUMENTS.values(), ids=ARGUMENTS)
def test_each_argument_is_compared(build, one, other):
    assert equivalent(build(one), build(one))
    assert not equivalent(build(one), build(other))


def test_an_object_that_text_has_lost_is_equal_only_to_itself():
    texts = [dumps(appended(Instruction("g", 1, 0, [np.eye(2) * x]))) for x in (1, -1)]
    assert equivalent(*map(loads, texts)).status == "undecided"
    assert optimize(loads(texts[0]), check=True).report.check.status == "proved"


def test_a_tape_is_compared_by_the_labels_of_its_wires_and_at_its_values():
    a, b = qml.numpy.array(0.1), qml.numpy.array(0.2)
    first = tape([qml.RX(a, "a"), qml.RX(b, "a"), qml.H("b")], qml.expval(qml.Z("a")))
    second = tape([qml.H("b"), qml.RX(a + b, "a")], qml.expval(qml.Z("a")))
    assert equivalent(first, second).status == "sampled"


NESTED = "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}\n" for i in range(31))
REPEATED = {
    "for": "for int i in [1:1000000] { BODY }",
    "nested": "for int i in [1:900] { for int j in [1:900] { BODY } }",
    "measuring": "for int i in [1:1000000] { BODY c[0] = measure q[1]; }",
    "branch": "c[0] = measure q[1]; for int i in [1:1000000] { if (c[0]) { BODY } }",
    "while": "h q[1]; c[0] = measure q[1]; while (c[0]) { BODY h q[1]; c[0] = measure q[1]; }",
    "calls": f"gate g0 a {{ BODY }}\n{NESTED} g31 q[0];",
    "call in a loop": "gate g a { BODY } for int i in [1:1000000] { g q[0]; reset q[1]; }",
}


@pytest.mark.parametrize("frame", REPEATED.values(), ids=REPEATED)
@pytest.mark.parametrize(
    ("extra", "around"),
    [("rx(1e-10) Q;", ""), ("gphase(1e-10);", ""), ("rz(1e-10) Q;", "cx q[0], q[1];" * 2)],
)
def test_a_body_counts_as_often_as_it_runs(frame, extra, around):
    def program(body, before=""):
        body = body.replace("Q", "a" if frame.startswith("gate") else "q[0]")
        return qasm(before + frame.replace("BODY", body))

    assert equivalent(program("rx(0.3) Q;"), program("rx(0.3) Q;", around))
    is_unobservable = "gphase" in extra and ("if" in frame or "while" in frame)
    verdict = equivalent(program("rx(0.3) Q;"), program("rx(0.3) Q;" + extra, around))
    assert bool(verdict) == is_unobservable


def test_what_rounding_hides_in_a_body_is_not_taken_for_nothing():
    loops = (f"for int i in [1:{2**60}] {{ rx(0.3) q[0]; {x} }}" for x in ("", "rx(1e-17) q[0];"))
    assert not equivalent(*map(qasm, loops))


def test_a_changed_body_of_a_while_loop_is_not_proved():
    frame = REPEATED["while"]
    first, second = (qasm(frame.replace("BODY", f"rx(0.3 + {x}) q[0];")) for x in (0, 1e-14))
    assert equivalent(first, first).status == "proved"
    assert equivalent(first, second).status == "sampled"


def rotation(angle):
    circuit = QuantumCircuit(1)
    circuit.rx(angle, 0)
    return circuit


A, B = Parameter("a"), Parameter("b")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (abs(A), A),
        (abs(A - 5), 5 - A),
        (abs(A + 50), A + 50),
        (abs(A * B), A * B),
        (A.sin().arcsin(), A),
        (A + 1e-10 * B, A),
    ],
)
def test_parameters_are_sampled_widely(one, other):
    assert equivalent(rotation(one), rotation(other)).status == "different"


@pytest.mark.parametrize("angle", [A.log(), A.arcsin() * B, (A + B).exp(), 1e4 * A - B, 1 / A])
def test_a_sample_is_left_out_where_an_angle_is_undefined_or_huge(angle):
    parts = rotation(angle * 0.3).compose(rotation(angle * 0.7))
    assert equivalent(parts, rotation(angle)).status == "sampled"


def test_each_loop_has_a_variable_of_its_own_over_its_whole_range():
    def nested(choose):
        circuit = QuantumCircuit(1)
        with circuit.for_loop(range(-3, 3)) as i, circuit.for_loop(range(-3, 3)) as j:
            circuit.rx(choose(i, j), 0)
            circuit.h(0)
        return circuit

    assert equivalent(nested(lambda i, j: i), nested(lambda i, j: i))
    assert not equivalent(nested(lambda i, j: i), nested(lambda i, j: j))
    assert not equivalent(nested(lambda i, j: i), nested(lambda i, j: abs(i)))


@pytest.mark.parametrize(
    ("first", "second", "is_equal"),
    [
        ("g q[0],q[1]; g q[2],q[3];", "g q[2],q[3]; g q[0],q[1];", True),
        ("g q[0],q[1]; g q[2],q[3];", "g q[0],q[3]; g q[2],q[1];", False),
        ("g q[0],q[1]; swap q[0],q[2];", "swap q[0],q[2]; g q[2],q[1];", True),
        ("f q[0],q[1],q[2]; f q[0],q[1],q[3];", "f q[0],q[1],q[3]; f q[0],q[1],q[2];", False),
    ],
)
def test_an_opaque_gate_may_entangle(first, second, is_equal):
    head = f"{HEADER_2}opaque g a,b; opaque f a,b,c; qreg q[4];"
    assert bool(equivalent(loads(head + first), loads(head + second))) == is_equal


def test_two_uses_of_a_channel_are_not_one_gate_twice():
    noise = "\n#pragma braket noise bit_flip(0.1) q[0]\n#pragma braket noise bit_flip(0.1) q[1]\n"
    root = "pow(0.5) @ swap q[0], q[1];"
    assert not equivalent(qasm(noise + root), qasm(root + noise))


def functions(**gates):
    text = "func.func @{}(%q: !rqm.qubit) -> !rqm.qubit {{\n%0 = rqm.gate {} %q\nreturn %0 : !rqm.qubit\n}}\n"
    return loads("".join(text.format(*each) for each in gates.items()))


def test_functions_are_paired_by_name():
    assert equivalent(functions(f="x", g="h"), functions(g="h", f="x")).status == "proved"
    assert equivalent(functions(f="x", g="h"), functions(g="x", f="h")).status == "different"
    assert equivalent(functions(f="x", g="h"), functions(f="x", k="h")).status == "different"
    assert equivalent(functions(f="x"), functions(g="x")).status == "proved"


def test_the_order_of_returned_outcomes_counts():
    def returning(order):
        return loads(f"""func.func @f(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, i1, i1) {{
            %c, %x = rqm.measure %a
            %d, %y = rqm.measure %b
            return %c, %d, {order} : !rqm.qubit, !rqm.qubit, i1, i1
        }}""")

    assert equivalent(returning("%x, %y"), returning("%y, %x")).status == "different"


BRANCH = "c[0] = measure q[0]; if (c[0]) z q[1]; else h q[1];"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("c = measure q; if (c == 3001) x q[0];", "c = measure q; if (c == 3001) h q[0];"),
        ("c = measure q; if (c == 4095) x q[0];", "c = measure q; if (c >= 4094) x q[0];"),
        ("ctrl(5) @ x ALL; c = measure q; x q;", "c = measure q; x q;"),
        (BRANCH + "x q[0]; c[1] = measure q[0];", BRANCH + "c[1] = measure q[0]; x q[0];"),
        ("ctrl(5) @ x ALL; reset q;", "reset q;"),
    ],
)
def test_a_difference_on_a_rare_outcome_is_found(first, second):
    qubits = ", ".join(f"q[{i}]" for i in range(6))
    programs = (qasm(body.replace("ALL", qubits), 12, 12) for body in (first, second))
    assert equivalent(*programs).status == "different"


def test_control_flow_that_is_written_differently_is_compared_at_any_width():
    head = "h q; c[0] = measure q[0]; c[1] = measure q[1];"
    joined = qasm(head + "if (c[0] && c[1]) cx q[2], q[39]; else t q[5];", 40)
    for last, is_equal in (("t", True), ("s", False)):
        nested = f"if (c[1]) {{ if (c[0]) cx q[2], q[39]; else t q[5]; }} else {last} q[5];"
        assert bool(equivalent(joined, qasm(head + nested, 40))) == is_equal


def test_the_order_of_final_measurements_means_nothing():
    forwards = qasm("h q; c = measure q;", 40, 40)
    backwards = "h q;" + "".join(f"c[{i}] = measure q[{i}];" for i in range(39, -1, -1))
    assert equivalent(forwards, qasm(backwards, 40, 40)).status == "proved"


def test_rounding_that_adds_up_is_not_called_proved():
    loop = qasm(f"for int i in [1:{10**8}] {{ h q[0]; t q[0]; cx q[0], q[1]; rx(0.1) q[0]; }}")
    verdict = optimize(loop, check=True).report.check
    assert (verdict.status, verdict.error > 1e-9) == ("sampled", True)


def test_long_loops_differ_only_if_their_powers_do():
    flips, nothing = (qasm(f"for int i in [1:{10**6}] {{ {x} q[0]; }}") for x in ("x", "id"))
    assert equivalent(flips, nothing).status != "different"
    turns = qasm(f"for int i in [1:{10**6}] {{ rx(1e-9) q[0]; }}")
    assert equivalent(turns, nothing)[::2] == ("different", pytest.approx(5e-4, rel=1e-3))


@pytest.mark.parametrize("seed", range(int(os.environ.get("EXAMPLES", "10"))))
def test_a_dynamic_circuit_is_equal_to_a_damaged_copy_only_if_qiskit_agrees(seed):
    choose = Random(seed)
    circuit = draw_circuit(choose, is_dynamic=True, is_symbolic=False)
    text = dumps(optimize(circuit, choose.randrange(4)).circuit, "qasm3")
    assert equivalent(circuit, loads(text))
    lines = text.splitlines()
    places = [i for i, line in enumerate(lines) if " q[" in line and not line.startswith("gate")]
    one, other = choose.choice(places), choose.choice(places)
    lines[one], lines[other] = lines[other], choose.choice([lines[one], ""])
    damaged = loads("\n".join(lines))
    if equivalent(circuit, damaged):
        state = random_statevector(2**circuit.num_qubits, seed=1).data
        ours, theirs = (
            states_by_bits([(b, o.data) for b, o in operators(each, circuit.num_qubits)], state)
            for each in (circuit, lower(damaged, "qiskit"))
        )
        for bits in {*ours, *theirs}:
            assert np.abs(ours.get(bits, 0) - theirs.get(bits, 0)).max() < 1e-8
