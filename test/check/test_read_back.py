"""`check=True` and `--check` cover what is written: they catch an emitter's fault, and no other."""

import json
import os
from itertools import combinations
from random import Random

import numpy as np
import pennylane as qml
import pytest
from braket.circuits import Circuit, FreeParameter, Observable
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Instruction, Parameter
from qiskit.circuit.classical import expr
from qiskit.circuit.library import PauliEvolutionGate, UGate
from qiskit.quantum_info import SparsePauliOp
from support import HEADER_3, rqm_opt

from rqm_dialect import Device, RqmError, dumps, loads, lower, optimize
from rqm_dialect.ir import printer
from rqm_dialect.lowering import qiskit as to_qiskit
from rqm_dialect.lowering.braket import BraketEmitter
from rqm_dialect.lowering.emitter import Emitter
from rqm_dialect.lowering.pennylane import PennyLaneEmitter
from rqm_dialect.lowering.qasm3 import Qasm3Emitter
from rqm_dialect.program import Program

pytestmark = pytest.mark.filterwarnings("ignore::rqm_dialect.RqmWarning")

GATES = "h q[0]; cx q[0], q[2]; ry(0.4) q[1]; cx q[1], q[2]; t q[2]; cx q[0], q[1]; gphase(0.3);"
PLAIN = f"{HEADER_3}qubit[3] q; bit[3] c; {GATES}"
VERBATIM = Device(4, ["rz", "rx", "cz"], [[0, 1], [1, 2], [2, 3]], verbatim=True)
WRITTEN = "what was written is not equal"


def damage(monkeypatch, owner, name, change):
    """Change the arguments of one of an emitter's methods."""
    method = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda self, *given: method(self, *change(*given)))


def lose_a_gate(monkeypatch):
    parts = Emitter._parts

    def fewer(self, body):
        self.columns = lambda: None
        found = list(parts(self, body))
        del found[next(i for i, (_, wires) in enumerate(found) if len(wires) == 2)]
        return found

    monkeypatch.setattr(Emitter, "_parts", fewer)


@pytest.mark.parametrize("options", [{}, {"device": "line:4"}, {"error": 1e-3, "basis": "ibm"}])
@pytest.mark.parametrize("sdk", ["qiskit", "braket", "pennylane"])
def test_a_gate_that_an_sdks_emitter_loses_is_noticed(monkeypatch, sdk, options):
    circuit = lower(loads(PLAIN), sdk)
    assert optimize(circuit, check=True, **options).report.check.status == "proved"
    lose_a_gate(monkeypatch)
    with pytest.raises(RqmError, match=WRITTEN):
        optimize(circuit, check=True, **options)


def command(folder, text, *flags):
    (source := folder / "input").write_text(text)
    return rqm_opt(source, "--check", *flags)


@pytest.mark.parametrize("flags", [["-O2"], ["--device=line:5"]])
@pytest.mark.parametrize("format", ["qasm2", "qasm3", "json"])
def test_a_gate_that_a_text_loses_is_noticed(monkeypatch, tmp_path, format, flags):
    assert "check: proved" in command(tmp_path, PLAIN, "-t", format, *flags).err
    lose_a_gate(monkeypatch)
    status, out, err = command(tmp_path, PLAIN, "-t", format, *flags)
    assert (status, out, WRITTEN in err) == (1, "", True)


def test_a_fault_in_printing_mlir_is_noticed(monkeypatch, tmp_path):
    to_text = printer.to_text
    monkeypatch.setattr(printer, "to_text", lambda *a, **k: to_text(*a, **k).replace("cz", "cx"))
    assert WRITTEN in command(tmp_path, "qubit[2] q; cz q[0], q[1];", "-O1").err


def test_a_fault_in_making_the_ops_of_a_module_is_noticed(monkeypatch):
    module, other = loads(PLAIN), loads(PLAIN.replace("0.4", "0.5"))
    monkeypatch.setattr(Program, "take_module", lambda _: other)
    with pytest.raises(RqmError, match=WRITTEN):
        optimize(module, check=True)


def test_a_wrong_layout_is_noticed(monkeypatch):
    give = to_qiskit.on_device
    monkeypatch.setattr(
        to_qiskit, "on_device", lambda c, layout: give(c, layout._replace(final=layout.final[::-1]))
    )
    with pytest.raises(RqmError, match="the layouts differ"):
        optimize(lower(loads(PLAIN), "qiskit"), device="line:4", check=True)


@pytest.mark.parametrize("emitter", [BraketEmitter, PennyLaneEmitter])
def test_a_result_on_the_wrong_qubits_is_noticed(monkeypatch, emitter):
    circuit = lower(loads(PLAIN + "\n#pragma braket result probability q[0], q[2]\n"), emitter.sdk)
    damage(monkeypatch, emitter, "result_type", lambda t, p, wires, o: (t, p, wires[::-1], o))
    with pytest.raises(RqmError, match="other results"):
        optimize(circuit, device="line:4", check=True)


def test_a_wrong_bit_phase_or_branch_is_noticed(monkeypatch, tmp_path):
    dynamic = PLAIN + "c = measure q; if (c[0] && !c[1]) x q[2]; else h q[1];"
    for text, name, change in (
        (PLAIN + "c = measure q;", "measure", lambda wire, bit: (wire, 2 - bit)),
        (PLAIN, "phase", lambda angle: (-angle,)),
        (dynamic, "branch", lambda b: (b._replace(then=b.otherwise, otherwise=b.then),)),
    ):
        assert command(tmp_path, text, "-O2", "-t", "qasm3").status == 0
        with monkeypatch.context() as patch:
            damage(patch, Qasm3Emitter, name, change)
            assert WRITTEN in command(tmp_path, text, "-O2", "-t", "qasm3").err


def test_a_wrong_parameter_is_noticed(monkeypatch):
    circuit, a, b = QuantumCircuit(1), Parameter("a"), Parameter("b")
    circuit.rx(a, 0)
    circuit.ry(b, 0)
    monkeypatch.setattr(Emitter, "_leaf", lambda self, _: self.parameters[0])
    with pytest.raises(RqmError, match=WRITTEN):
        optimize(circuit, check=True)


WIDE = "qubit[30] q; bit[3] c; h q; cx q[0], q[29]; c = measure q[0:2];"
TEXTS = {
    "switch": WIDE + "switch (uint[3](c)) { case 1, 2 { x q[9]; } default { cx q[9], q[20]; } }",
    "conditions": WIDE + "if (c[0] != c[1] || c > 5) { t q[4]; h q[4]; } else cz q[5], q[28];",
    "register": WIDE + "if (c == 5) { ccx q[7], q[8], q[9]; reset q[3]; }",
    "while": WIDE + "while (c[0] || c[1]) { h q[0:1]; c[0:1] = measure q[0:1]; t q[9]; }",
    "store": WIDE + "c[2] = c[0] && c[1]; if (c[2]) x q[4];",
    "loops": "qubit[2] q; gate g(t) a, b { rzz(t) a, b; h a; } for int i in [1:1200] { g(1) q[0], q[1]; }",
    "parameters": "input float θ; input float x; qubit[2] q; rx(θ * x) q[0]; cp(sqrt(x)) q[0], q[1];",
    "timing": "qubit[3] q; stretch s; delay[s + 3ns] q[0]; box[1us] { x q[1]; nop q[2]; } h q;",
    "annotation": "qubit[2] q;\n@mine\ncx q[0], q[1];\n#pragma other\nh q;",
    "noise": "qubit[2] q; h q;\n#pragma braket noise bit_flip(0.1) q[1]\ncx q[0], q[1];",
    "results": "qubit[3] q; h q[0]; cx q[0], q[2];\n#pragma braket result probability\n"
    "#pragma braket result expectation 0.5 * x(q[2]) @ z(q[0])\n",
    "state": "qubit[3] q; h q[0]; cx q[0], q[2]; x q[1];\n#pragma braket result state_vector\n",
    "physical": "h $3; cx $3, $1;",
    "controls": "qubit[26] q; h q; ctrl(4) @ negctrl @ ry(0.3) q[0], q[1], q[2], q[3], q[4], q[5];",
    "opaque": "OPENQASM 2.0; opaque g(t) a,b; qreg q[3]; U(1,2,3) q[0]; g(0.1) q[2],q[0];",
}
OPTIONS = [
    {"level": 0},
    {"level": 1},
    {"level": 3},
    {"basis": "ibm"},
    {"basis": "quantinuum", "error": 1e-3},
    {"device": "line:30"},
    {"device": "grid:5x6", "basis": "ionq"},
]


def some(options, seed):
    """All of them in a long run."""
    return options if "EXAMPLES" in os.environ else Random(seed).sample(options, 2)


@pytest.mark.parametrize("name", TEXTS)
def test_no_text_raises_a_false_alarm(tmp_path, name):
    report, written = tmp_path / "report.json", 0
    for options in some(OPTIONS, name):
        flags = [f"-O{v}" if key == "level" else f"--{key}={v}" for key, v in options.items()]
        flags += ["--keep-structure"] * (name == "loops")
        for format in ("mlir", "qasm2", "qasm3", "json"):
            status, _, err = command(
                tmp_path, TEXTS[name], *flags, "-t", format, "--report", report
            )
            assert not status or "cannot express" in err, (flags, format, err)
            if not status:
                verdict, written = json.loads(report.read_text())["check"], written + 1
                assert verdict["status"] in ("proved", "sampled"), (flags, format, verdict)
    assert written >= 4


def qiskit_with_objects():
    circuit = QuantumCircuit(4, 2)
    circuit.initialize([0.6, 0.8], 0)
    circuit.append(PauliEvolutionGate(SparsePauliOp(["XX", "ZI"]), 0.3), [1, 3])
    circuit.append(UGate(0.1, 0.2, 0.3).control(2, annotated=False), [0, 1, 2])
    circuit.append(Instruction("probe", 1, 1, [np.eye(2)]), [2], [1])
    circuit.delay(16, 1)
    circuit.measure(0, 0)
    with circuit.if_test(expr.logic_and(*circuit.clbits)):
        circuit.cx(0, 3)
    return circuit


def qiskit_with_a_layout():
    return transpile(
        lower(loads(PLAIN), "qiskit"), coupling_map=[[0, 1], [1, 2]], seed_transpiler=1
    )


def qiskit_loop():
    circuit, theta = QuantumCircuit(3), Parameter("theta")
    with circuit.for_loop(range(5, 0, -2)) as index:
        circuit.rx(index * theta, 0)
        circuit.cx(0, [1, 2])
        circuit.cx(1, 2)
    return circuit


def qiskit_with_a_jump():
    circuit = QuantumCircuit(4, 2)
    with circuit.while_loop((circuit.clbits[0], 0)):
        for pair in combinations(range(4), 2):
            circuit.rzz(0.3, *pair)
        circuit.measure(3, 1)
        with circuit.if_test((circuit.clbits[1], 1)):
            circuit.break_loop()
        circuit.h(range(4))
        for pair in [*combinations(range(4), 2)][::-1]:
            circuit.rzz(0.4, *pair)
        circuit.measure(0, 0)
    return circuit


def braket_gates():
    return Circuit().h(7).cnot(7, 2).rx(4, FreeParameter("a")).cnot(4, 2).cnot(7, 4).x(9).x(9)


def tape(*measurements, angle=0.3, first=()):
    gates = [qml.RX(angle, "b"), qml.RX(angle, "b"), qml.Toffoli(["b", "a", 0]), qml.CZ([0, "b"])]
    return qml.tape.QuantumScript([*first, *gates], measurements)


def tape_that_measures():
    a, b = qml.measure("a", reset=True), qml.measure(0)
    branch = qml.ops.Conditional(a | b, qml.CRX(0.2, ["b", 0]))
    first = [qml.H("a"), *a.measurements, qml.H(0), *b.measurements, branch]
    return tape(qml.expval(a + b), qml.probs(wires=["b"]), first=first)


OBJECTS = {
    "qiskit objects": qiskit_with_objects,
    "qiskit layout": qiskit_with_a_layout,
    "qiskit jump": qiskit_with_a_jump,
    "qiskit loop": qiskit_loop,
    "braket implicit": braket_gates,
    "braket measured": lambda: braket_gates().measure([4, 2]).measure(7),
    "braket results": lambda: braket_gates().probability().sample(Observable.X() @ Observable.Z(), [4, 2]),
    "braket box": lambda: Circuit().add_verbatim_box(Circuit().rx(1, 0.2)).cz(0, 2).h(1).cz(0, 1).cz(1, 2),
    "braket state": lambda: braket_gates().state_vector(),
    "braket noise": lambda: braket_gates().bit_flip(2, 0.1).x(4, control=[7, 2], control_state=[0, 1]),
    "tape": lambda: tape(qml.probs(), qml.expval(qml.X(0) @ qml.Y("a") + 2 * qml.Z("b"))),
    "tape snapshot": lambda: tape(qml.probs(), first=[qml.H(0), qml.Snapshot(measurement=qml.expval(qml.Z(0)))]),
    "tape state": lambda: tape(qml.state()),
    "tape objects": lambda: tape(qml.counts(all_outcomes=True), qml.mutual_info([0], ["a"])),
    "tape observables": lambda: tape(qml.probs(op=qml.X(0) @ qml.Y("b")), qml.expval(qml.SparseHamiltonian(qml.X(0).sparse_matrix(), "a"))),
    "tape prepared": lambda: tape(qml.probs(), first=[qml.StatePrep([0.6, 0, 0, 0.8], ["a", 0])]),
    "tape trainable": lambda: tape(qml.purity([0]), angle=qml.numpy.array(0.3)),
    "tape batch": lambda: tape(qml.probs(wires=0), angle=np.array([0.1, 0.2])),
    "tape float32": lambda: tape(qml.probs(wires=0), angle=np.array([0.1, 0.2], np.float32)),
    "tape measuring": tape_that_measures,
}  # fmt: skip


@pytest.mark.parametrize("name", OBJECTS)
def test_no_object_raises_a_false_alarm(name):
    for options in some([*OPTIONS, {"objective": "gates"}], name):
        if name.startswith("tape") and options.get("basis") in ("quantinuum", "ionq"):
            options = options | {"basis": "rx,ry,rxx"}
        if name == "tape snapshot" and "device" in options:
            options = {"device": "full:3"}  # Nothing can be routed across an op on every wire.
        verdict = optimize(OBJECTS[name](), check=True, **options).report.check
        assert verdict, (options, verdict)


@pytest.mark.parametrize(
    "name", ["braket implicit", "braket measured", "braket results", "braket box"]
)
def test_the_gates_in_a_verbatim_box_are_read_back(monkeypatch, name):
    assert optimize(OBJECTS[name](), device=VERBATIM, check=True).report.check
    damage(
        monkeypatch,
        BraketEmitter,
        "prepare",
        lambda g: (g._replace(name=g.name.replace("rx", "ry")),),
    )
    with pytest.raises(RqmError, match=WRITTEN):
        optimize(OBJECTS[name](), device=VERBATIM, check=True)


def test_text_keeps_an_object_by_its_name(tmp_path):
    text = dumps(qiskit_with_objects())
    assert "check: proved" in command(tmp_path, text, "-O1").err


def test_a_jump_that_leaves_a_loop_with_its_qubits_moved_is_noticed(monkeypatch):
    assert optimize(qiskit_with_a_jump(), device="line:4", check=True).report.check
    monkeypatch.setattr("rqm_dialect.mapping.circuits.may_jump", lambda _: False)
    assert not optimize(qiskit_with_a_jump(), device="line:4", check=True).report.check
