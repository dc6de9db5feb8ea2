"""Draws a circuit, options and a way in and out from a seed, and judges the result by Qiskit's arithmetic.

`COMBINATIONS=5000` runs more cases, and `FIRST_COMBINATION` starts from another seed.
"""

import inspect
import json
import os
import random
import re
from concurrent.futures import ThreadPoolExecutor
from math import pi
from typing import NamedTuple

import numpy as np
import pennylane as qml
import pyqir
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import UnitaryGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, random_statevector, random_unitary
from qiskit.transpiler import PassManager
from support import FAMILIES, QISKIT_GATES, executed, qiskit_reads, rqm_opt

from rqm_dialect import Device, RqmError, dumps, loads, lower, optimize, optimize_many
from rqm_dialect.integrations.pennylane import optimize as transform
from rqm_dialect.integrations.qiskit import OptimizePass
from rqm_dialect.synthesis.basis import PRESETS

FIRST = int(os.environ.get("FIRST_COMBINATION", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("COMBINATIONS", "150")))
VALUES = {"alpha": 0.4321, "beta": -1.9876}
SDKS = ("qiskit", "braket", "pennylane")
TEXTS = ("mlir", "qasm2", "qasm3", "json")
BASES = "u,cx ibm ibm-ecr rigetti-iswap iqm ionq quantinuum clifford-t clifford-t rx,ry,rxx".split()
LINE = [[0, 1], [1, 2], [2, 3], [3, 4]]
DEVICES = [
    ("line:5", None),
    ("ring:5", "ibm"),
    ("grid:2x3", "quantinuum"),
    ("full:5", "rigetti-iswap"),
    ("line:5", "clifford-t"),
    (GenericBackendV2(5, ["rz", "sx", "x", "ecr"], coupling_map=LINE, seed=1).target, None),
    (
        Device(
            5,
            [
                "rz",
                {"name": "rx", "angles": [pi / 2], "error": 1e-3},
                {"name": "cz", "on": LINE[:3], "error": [0.01, 0.05, 0.02]},
                {"name": "rzz", "on": [[3, 4], [1, 4]], "angles": [[0, 0.7]], "error": 0.01},
            ],
        ),
        None,
    ),
]


class Case(NamedTuple):
    circuit: QuantumCircuit
    is_dynamic: bool
    options: dict
    way_in: str
    way_out: str
    caller: object
    """A function like `optimize`, or "rqm-opt"."""


def draw(seed):
    choose = random.Random(seed)
    is_dynamic, is_symbolic = choose.random() < 0.3, choose.random() < 0.3
    options = {
        "level": choose.choice([0, 1, 2, 2, 3, 3, 4]),
        "objective": choose.choice(["cx", "cx", "depth", "t", "gates"]),
        "error": choose.choice([0.0, 0.0, 0.003, 0.2]),
        "check": choose.random() < 0.5,
    }
    options |= {"effort": 0.1} if options["level"] == 4 else {}
    target = choose.choice(["free", "basis", "device"])
    device, basis = choose.choice(DEVICES) if target == "device" else (None, None)
    options |= {"device": device, "basis": choose.choice(BASES) if target == "basis" else basis}
    # Mostly the ways that can hold such a circuit, so that few cases end in a refusal.
    ways = SDKS + TEXTS
    if choose.random() < 0.9:
        lacking = {"braket", "json", "qasm2"} if is_dynamic else {"qasm2"} if is_symbolic else ()
        ways = [way for way in ways if way not in lacking]
    way_in = choose.choice(ways)
    way_out = choose.choice([way_in, choose.choice([*ways, "qir"])])
    if way_in == "pennylane" and (is_dynamic or (is_symbolic and way_out not in SDKS)):
        way_out = way_in  # Elsewhere its last measurements and its parameters' names are lost.
    if device is not None and way_in in SDKS[1:]:
        way_out = way_in  # Elsewhere its qubits are numbered anew, with a warning.
    callers = [optimize, optimize, in_a_batch] + ["rqm-opt"] * (way_in in TEXTS)
    if device is None:
        callers += {"qiskit": [as_a_pass], "pennylane": [as_a_transform]}.get(way_in, [])
    circuit = draw_circuit(choose, is_dynamic, is_symbolic)
    return Case(circuit, is_dynamic, options, way_in, way_out, choose.choice(callers))


def draw_circuit(choose, is_dynamic, is_symbolic):
    width, bits = choose.randint(2, 5), choose.randint(1, 3) * is_dynamic
    family = choose.choice([*FAMILIES.values(), " ".join(QISKIT_GATES) + " unitary unitary"])
    names = [n for n in family.split() if n == "unitary" or QISKIT_GATES[n].num_qubits <= width]
    a, b = map(Parameter, VALUES)
    circuit = QuantumCircuit(width, bits) if bits else QuantumCircuit(width)
    circuit.global_phase = choose.choice([0, 1.1])

    def angle():
        if is_symbolic and choose.random() < 0.4:
            return choose.choice([a, b, -a, 2 * b + 0.5, a - b])
        small = choose.choice([1e-3, -0.05, 1e-7])
        return choose.choice([choose.uniform(-7, 7), choose.randint(-8, 8) * pi / 4, small])

    def add_gates(most):
        for name in choose.choices(names + ["rz"] * is_symbolic, k=choose.randint(1, most)):
            if name == "unitary":
                gate = UnitaryGate(random_unitary(choose.choice([2, 4]), choose.getrandbits(30)))
            else:
                gate = QISKIT_GATES[name].base_class(*(angle() for _ in QISKIT_GATES[name].params))
            circuit.append(gate, choose.sample(range(width), gate.num_qubits))

    add_gates(8 if is_dynamic else 30)
    for bit in range(bits):
        circuit.measure(choose.randrange(width), bit)
        for kind in choose.sample(["if", "else", "for", "reset", "barrier", "gates"], 2):
            if kind in ("if", "else"):
                with circuit.if_test((circuit.clbits[choose.randint(0, bit)], 1)) as otherwise:
                    add_gates(5)
                if kind == "else":
                    with otherwise:
                        add_gates(5)
            elif kind == "for":
                with circuit.for_loop(range(3)):
                    add_gates(5)
            elif kind == "gates":
                add_gates(8)
            else:
                getattr(circuit, kind)(choose.randrange(width))
    return circuit


def as_tape(lowered):
    """With trainable values for its parameters, if it has any."""
    if isinstance(lowered, qml.tape.QuantumScript):
        return lowered
    names = inspect.signature(lowered).parameters
    return lowered(**{name: qml.numpy.array(VALUES[name]) for name in names})


def in_a_batch(circuit, **options):
    with ThreadPoolExecutor(1) as executor:
        return optimize_many([circuit], executor=executor, **options)[0]


def as_a_pass(circuit, check, device, **options):
    return PassManager([OptimizePass(**options)]).run(circuit), None


def as_a_transform(tape, check, **options):
    return transform(tape, **options)[0][0], None


def compiled(case, folder):
    """The result in the form of the way out, and the report as JSON holds it."""
    circuit, _, options, way_in, way_out, caller = case
    if caller == "rqm-opt":
        return by_the_command(case, folder)
    source = loads(dumps(circuit, way_in)) if way_in in TEXTS else circuit
    if way_in in SDKS[1:]:
        source = lower(circuit, way_in)
        source = as_tape(source) if way_in == "pennylane" else source
    result, report = caller(source, **options)
    if way_out != way_in or way_out in TEXTS:
        result = lower(result, way_out) if way_out in SDKS else dumps(result, way_out)
    return result, report.as_dict() if report else {"error_bound": options["error"]}


def by_the_command(case, folder):
    source, report, options = folder / "circuit", folder / "report.json", dict(case.options)
    source.write_text(dumps(case.circuit, case.way_in))
    if not isinstance(options["device"], str | None):
        options["device"] = folder / "device.json"
        options["device"].write_text(json.dumps(DEVICES[-1][0].as_dict()))
    flags = [f"-O{options.pop('level')}", *["--check"] * options.pop("check")]
    flags += [f"--{name}={value}" for name, value in options.items() if value]
    status, text, message = rqm_opt(source, *flags, "-t", case.way_out, "--report", report)
    if status:
        raise RqmError(message)
    return executed(text) if case.way_out in SDKS else text, json.loads(report.read_text())


def read_back(result, way_out, width, is_dynamic):
    """As a Qiskit circuit, by a reader or by matrices that are not ours wherever there are any."""
    if way_out == "qasm2":
        return qiskit_reads(result)
    if (
        way_out == "qasm3"
    ):  # Routing makes a tape's probabilities or Braket's own measurement explicit.
        result = re.sub(
            r"#pragma braket result .*" + ("" if is_dynamic else r"|.* = measure .*|\bbit\[.*"),
            "",
            result,
        )
    if way_out == "qasm3" and len(result) < 5000:  # Qiskit's importer is slow on more.
        return qasm3.loads(result)
    if way_out in TEXTS:
        return lower(loads(result), "qiskit")
    if way_out == "qiskit":
        return result
    if way_out == "braket" and is_dynamic:
        return lower(result, "qiskit")
    circuit = QuantumCircuit(width, width)
    if way_out == "pennylane":
        tape = qml.tape.QuantumScript(as_tape(result).operations or [qml.Identity(0)])
        circuit.unitary(qml.matrix(tape, range(width)[::-1]), range(width))
        return circuit
    bound = result.make_bound_circuit({p.name: VALUES[p.name] for p in result.parameters})
    gates = type(bound)(each for each in bound.instructions if each.operator.name != "Measure")
    circuit.unitary(gates.i(range(width)).to_unitary(), range(width)[::-1])
    return circuit


def branches(circuit, start, qubits=None, clbits=None):
    """For each sequence of outcomes: the bits, and the operator that the circuit has applied."""
    width = start[0][1].num_qubits
    qubit_at = dict(zip(circuit.qubits, qubits or range(width)))
    bit_at = dict(zip(circuit.clbits, clbits or range(circuit.num_clbits)))
    found = [(bits, done * np.exp(1j * float(circuit.global_phase))) for bits, done in start]
    for instruction in circuit.data:
        operation, name = instruction.operation, instruction.name
        on = [qubit_at[qubit] for qubit in instruction.qubits]
        into = [bit_at[bit] for bit in instruction.clbits]
        if name in ("measure", "reset"):
            found = [
                (
                    bits - {*into} | {*into[:outcome]},
                    done.compose(np.outer(np.eye(2)[outcome * len(into)], np.eye(2)[outcome]), on),
                )
                for bits, done in found
                for outcome in (0, 1)
            ]
        elif name == "for_loop":
            for _ in operation.params[0]:
                found = branches(operation.blocks[0], found, on, into)
        elif name == "if_else":
            subject, wanted = operation.condition
            tested = [subject] if subject in bit_at else subject
            sides, found = ([], []), [*found]
            for each in found:
                value = sum(2**i for i, bit in enumerate(tested) if bit_at[bit] in each[0])
                sides[value != wanted].append(each)
            found = []
            for side, block in zip(sides, [*operation.blocks, None]):
                found += branches(block, side, on, into) if side and block else side
        elif name != "barrier":
            gate = Operator(operation)
            found = [
                (b, done.compose(gate, on) if on else done * gate.data[0, 0]) for b, done in found
            ]
    return found


def operators(circuit, width):
    bound = circuit.assign_parameters(VALUES, strict=False)
    return branches(bound, [(frozenset(), Operator(np.eye(2**width)))])


def placed(layout, width):
    """The isometry that puts wires on their qubits, and the other qubits in one same state."""
    others = [qubit for qubit in range(width) if qubit not in layout]
    result = np.eye(2 ** len(layout))
    for _ in others:
        result = np.kron([[0.6], [0.8j]], result)
    order = [*layout, *others]
    axes = [width - 1 - order.index(qubit) for qubit in reversed(range(width))]
    return result.reshape([2] * width + [-1]).transpose(*axes, width).reshape(2**width, -1)


def states_by_bits(found, state):
    result = {}
    for bits, operator in found:
        after = operator @ state
        result[bits] = result.get(bits, 0) + np.outer(after, after.conj())
    return result


def assert_right(case, result, report):
    count, bound = case.circuit.num_qubits, report["error_bound"]
    assert bound <= case.options["error"]
    if case.options["check"] and "check" in report:
        assert report["check"]["status"] in ("proved", "sampled")
    if case.way_out == "qir":  # test_qir.py runs such programs.
        assert pyqir.Module.from_ir(pyqir.Context(), result).verify() is None
        return
    expected = operators(case.circuit, count)
    if case.is_dynamic and case.way_out == "pennylane":
        (found,) = qml.execute([as_tape(result)], qml.device("default.qubit"))
        wanted = np.zeros(2**case.circuit.num_clbits)
        for bits, operator in expected:
            index = sum(len(wanted) >> (bit + 1) for bit in bits)
            wanted[index] += np.linalg.norm(operator.data[:, 0]) ** 2
        assert np.abs(found - wanted).max() < 2 * bound + 1e-8
        return
    width = count if case.options["device"] is None else 6
    circuit = read_back(result, case.way_out, width, case.is_dynamic)
    assert_on_the_links(case, circuit)
    if case.way_out == "qiskit" and (basis := case.options["basis"]):
        assert gates_in(circuit) - {"id"} <= set(
            PRESETS.get(basis, basis).replace("prx", "r").split(",")
        )
    start, end = (
        placed(report.get(f"{side}_layout") or range(count), width) for side in ("initial", "final")
    )
    found = [(bits, operator.data @ start) for bits, operator in operators(circuit, width)]
    expected = [(bits, end @ operator.data) for bits, operator in expected]
    if case.is_dynamic:
        state = random_statevector(2**count, seed=1).data
        ours, theirs = states_by_bits(found, state), states_by_bits(expected, state)
        gaps = [np.abs(ours.get(bits, 0) - theirs.get(bits, 0)).max() for bits in {*ours, *theirs}]
        assert max(gaps) < 2 * bound + 1e-8
        return
    ((_, ours),), ((_, theirs),) = found, expected
    if "qasm2" in (case.way_in, case.way_out):  # It holds no global phase.
        ours, bound = ours * np.exp(1j * np.angle(np.vdot(ours, theirs))), 2 * bound
    assert np.linalg.norm(ours - theirs, 2) < bound + 1e-8


def gates_in(circuit):
    bodies = (body for each in circuit.data for body in getattr(each.operation, "blocks", ()))
    own = {each.name for each in circuit.data if isinstance(each.operation, Gate)}
    return own.union(*map(gates_in, bodies))


def assert_on_the_links(case, circuit):
    if case.options["device"] == "line:5" and case.way_out not in SDKS[1:]:
        for instruction in circuit.data:
            if instruction.is_standard_gate() and instruction.qubits[1:]:
                assert sorted(map(circuit.qubits.index, instruction.qubits)) in LINE


def reasons_to_refuse(case):
    """Patterns for the refusals that the manual gives for such a case."""
    ways, options = {case.way_in, case.way_out}, case.options
    is_symbolic, is_finite = bool(case.circuit.parameters), options["basis"] == "clifford-t"
    reasons = {
        "cannot express the parameter '(alpha|beta)'": is_symbolic and ways & {"qasm2", "qir"},
        "(OpenQASM 2|JSON|Braket) cannot express": case.is_dynamic,
        "has no gate that takes a symbolic angle: bind '": is_symbolic and is_finite,
        "has no exact form for .* allow an error": is_finite and not options["error"],
        "(pennylane|qir) has no gate '.*', so it cannot hold": ways & {"pennylane", "qir"},
    }
    return [reason for reason, applies in reasons.items() if applies]


def assert_right_or_refused_by_name(case, folder):
    try:
        result, report = compiled(case, folder)
    except RqmError as error:
        message = error.message
    else:
        assert_right(case, result, report)
        return
    assert any(re.search(reason, message) for reason in reasons_to_refuse(case)), message
