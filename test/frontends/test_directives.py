"""Delays, boxes, switches, noise, result types and annotations survive the trip."""

import numpy as np
import openqasm3
import pennylane as qml
import pytest
from braket.circuits import Circuit, FreeParameter, observables
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Duration, Parameter
from qiskit.circuit.classical import expr
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import DensityMatrix, Kraus, random_unitary
from support import (
    HEADER_2,
    HEADER_3,
    LEVELS,
    assert_close,
    assert_same,
    assert_same_distribution,
    assert_same_up_to_phase,
    distribution,
    executed,
    matrix,
    names,
    rqm_opt,
)

from rqm_dialect import RqmError, dumps, equivalent, load, loads, lower, optimize
from rqm_dialect.errors import RqmWarning

QUBITS = HEADER_3 + "qubit[3] q;\n"


def trip(source, level=2):
    """OpenQASM 3, after the optimiser, the check, and the way through MLIR."""
    module = loads(source) if isinstance(source, str) else load(source)
    text = dumps(loads(dumps(optimize(module, level, check=True).circuit)), "qasm3")
    openqasm3.parse(text)
    return text


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(
    "body",
    [
        "x q[0];\ndelay[160dt] q[0];\nx q[0];\ndelay[1.5us] q[1],q[0];\n",
        "stretch g;\ndelay[2.0 * g - 10ns + 4dt] q[0];\nbox[g] {\n  x q[0];\n}\n",
        'x q[0];\nbox[100ns] { // label: "a \\"b\\""\n  x q[0];\n}\n',
        "x q[0];\n@vendor.keep a, b // c\n@other\nx q[0];\n",
        "@noswap\nbox {\n  @inner\n  cx q[0],q[1];\n}\n",
        "#pragma braket verbatim\n@noswap\nbox {\n  x q[0];\n  x q[0];\n}\n",
        "@bind IOPORT[3:2]\nbit[2] c;\n",
        "x q[0];\n#pragma ibm.max_credits 4\nx q[0];\n",
        "x q[0];\n#pragma braket noise pauli_channel(0.1, 0.2, 0.3) q[0]\nx q[0];\n",
        "#pragma braket noise kraus([[0.6, 0.0], [0.0, 0.6]], [[0.0, 0.0 - 0.8im], [0.8, 0.0]]) q[2]\n",
        "cx q[0],q[2];\n#pragma braket result expectation z(q[2]) @ x(q[0])\n"
        '#pragma braket result amplitude "01", "10"\n#pragma braket result variance z all\n',
        "bit[2] c;\nc[0] = measure q[0];\nswitch (uint[2](c)) {\n  case 1, 2 {\n    x q[0];\n  }\n"
        "  case 0 {\n  }\n  default {\n    c[1] = measure q[1];\n  }\n}\n",
    ],
)
def test_a_file_comes_back_as_it_was(body, level):
    assert trip(QUBITS + body, level) == QUBITS + body


@pytest.mark.parametrize(
    ("body", "written"),
    [
        (
            "duration d = 1us; const duration e = d / 2 + 10 ns; delay[e] q[0];",
            "delay[510ns] q[0];",
        ),
        ("x q[0];\npragma braket result sample\xa0 z(q[0]) // a", "result sample z(q[0])\n"),
        ("delay[2µs];", "delay[2us] q[0],q[1],q[2];"),
        ("input float w; delay[2 * w * 1ns] q[0];", "delay[(2.0*w) * 1ns] q[0];"),
        ("@each\nh q[0:1];", "@each\nbox {\n  h q[0];\n  h q[1];\n}"),
        (
            "x q[1]; box { nop q[1]; x q[0]; } x q[1];",
            "box {\n  barrier q[1];\n  x q[0];\n}\nx q[1];",
        ),
        (
            "h q[2]; h q[2];\n#pragma braket result state_vector\nx q[0];",
            "x q[0];\nid q[2];\n#pragma",
        ),
        ("bit[3] c = measure q; switch (int(c[{2, 0}])) { case 1 { } }", "uint[2](c[{2, 0}])"),
        ("bit[2] c = measure q[0:1]; switch (int[2](c)) { case -1, 7 { } }", "case 3 {"),
    ],
)
def test_other_spellings_are_written_in_the_standard_form(body, written):
    text = trip(QUBITS + body)
    assert written in text
    assert trip(text) == text


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("delay[10] q[0];", "expected a duration"),
        ("delay[-1ns] q[0];", "cannot be negative"),
        ("delay[1ns] q[0], q[0];", "same qubit"),
        ("rx(1ns) q[0];", "expected a number"),
        ("rx(1ns / 1dt) q[0];", "unsupported feature: timing"),
        ("#pragma braket noise bit_flop(0.1) q[0]", "did you mean 'bit_flip'"),
        ("#pragma braket noise bit_flip(1.1) q[0]", "between 0 and 1"),
        ("#pragma braket noise bit_flip(0.1) q", "1 qubit"),
        ("#pragma braket noise bit_flip(0.1)\nq[0]", "end of its line"),
        ("#pragma braket noise kraus([[1, 0], [0, 0]]) q[0]", "preserve the trace"),
        ("#pragma braket result expectation z(q[0]) @ x(q[0])", "different qubits"),
        ("#pragma braket result probability r[0]", "unknown register"),
        ("#pragma braket result entropy", "unknown result type"),
        ("#pragma braket frobnicate", "unknown pragma"),
    ],
)
def test_a_bad_directive_is_refused(body, message):
    with pytest.raises(RqmError, match=f"<string>:4:.*{message}"):
        loads(QUBITS + body)


def test_what_a_format_cannot_hold_is_refused_or_warned_of():
    for format in ("qasm2", "json", "braket", "pennylane"):
        with pytest.raises(RqmError, match=r"<string>:4:.*cannot express a delay"):
            dumps(loads(QUBITS + "delay[1ns] q[0];"), format)
    for body in ("@a\nx q[0];", "#pragma a\n", "@a\nbit c;", "#pragma braket result probability"):
        with pytest.warns(RqmWarning, match="OpenQASM 2 output leaves out"):
            dumps(loads(QUBITS + body), "qasm2")
    with pytest.warns(RqmWarning, match=r"<string>:4:.*'@reversible' is left out"):
        assert names(loads(QUBITS + "@reversible\ngate g a { x a; } g q[0];")) == ["x"]


def test_a_scheduled_circuit_goes_through_text_on_its_physical_qubits():
    circuit = QuantumCircuit(2)
    circuit.x(0)
    circuit.cx(0, 1)
    circuit.measure_all()
    backend = GenericBackendV2(3, seed=1)
    scheduled = transpile(circuit, backend, initial_layout=[1, 2], scheduling_method="alap")
    for source in (scheduled, qasm3.dumps(scheduled)):
        text = trip(source, 1)
        assert "cx $1,$2;" in text
        for found in (qasm3.loads(text), lower(loads(text), "qiskit")):
            assert found.get_instructions("delay")[0].operation.unit == "dt"
            delays = [[i.params for i in c.get_instructions("delay")] for c in (found, scheduled)]
            assert delays[0] == delays[1]
    for format in ("qasm3", "json", "mlir"):
        routed = loads(dumps(loads(HEADER_3 + "cx $1, $2;"), format))
        assert "cx $1, $2;" in qasm3.dumps(lower(routed, "qiskit"))
    assert "cx $1, $2;" in qasm3.dumps(executed(dumps(routed, "qiskit")))


def test_qiskits_durations_come_back():
    circuit = QuantumCircuit(2)
    gap = circuit.add_stretch("gap")
    circuit.delay(3.0, 0, "ps")
    circuit.delay(Parameter("w"), 0, "us")
    circuit.delay(expr.sub(expr.mul(gap, 2.0), Duration.dt(8)), 1)
    with circuit.box(duration=100, unit="dt", label="echo"):
        circuit.delay(gap, 0)
        circuit.noop(1)
    assert optimize(circuit).circuit == circuit
    text = trip(circuit)
    assert "delay[0.003ns] q[0];\ndelay[(w) * 1us] q[0];\ndelay[2.0 * gap - 8dt] q[1];" in text
    for back in (lower(loads(text), "qiskit"), executed(dumps(loads(text), "qiskit"))):
        box = back.data[-1].operation
        assert (box.label, box.duration, box.unit, box.num_qubits) == ("echo", 100, "dt", 2)


@pytest.mark.parametrize("level", LEVELS)
def test_a_box_fences_the_qubits_that_it_leaves_idle(level):
    circuit = QuantumCircuit(3)
    circuit.h(2)
    with circuit.box(label="layer"):
        circuit.cx(0, 1)
        circuit.noop(2)
    circuit.h(2)
    assert optimize(circuit, level).circuit == circuit
    assert [len(i.qubits) for i in qasm3.loads(trip(circuit, level)).data] == [1, 3, 1]


def test_the_annotations_of_a_box_go_through_qiskit():
    body = "@vendor.twirl all\nbox {\n  x q[0];\n}\n"
    circuit = lower(loads(QUBITS + body), "qiskit")
    assert circuit.data[0].operation.annotations[0].namespace == "vendor.twirl"
    assert trip(optimize(circuit).circuit) == QUBITS + body


@pytest.mark.parametrize("statement", ["barrier;", "delay[1ns];", "box { barrier; }"])
def test_a_statement_without_operands_covers_later_physical_qubits(statement):
    text = trip(f"{HEADER_3}{statement} x $0; {statement} x $1;")
    assert text.count("$0,$1;") == 2


def test_a_bare_barrier_covers_later_registers():
    assert "barrier a[0],b[0];" in trip(HEADER_3 + "qubit a; x a; barrier; qubit b; x b;")


def test_a_bare_barrier_adds_no_qubit_to_brakets_results():
    assert set(lower(loads(HEADER_3 + "x $1; barrier; x $3;"), "braket").qubits) == {1, 3}


@pytest.mark.parametrize("subject", ["c", "c[{1, 0}]", "c[0:0] ++ d", "~c"])
def test_a_switch_on_any_bits_chooses_alike_everywhere(subject):
    start = f"{QUBITS}h q[0:1]; bit[2] c = measure q[0:1]; bit[1] d = measure q[1:1]; bit e;"
    cases = f"switch (uint[2]({subject})) {{ case 1, 3 {{ x q[2]; }} case 0 {{ }} default {{ h q[2]; }} }}"
    chain = f"uint[2] k = {subject}; if (k[0]) x q[2]; else if (k[1]) h q[2];"
    switch, plain = (f"{start}{body} e = measure q[2];" for body in (cases, chain))
    expected = distribution(qasm3.loads(trip(plain)))
    for found in (loads(switch), loads(trip(switch)), executed(dumps(loads(switch), "qiskit"))):
        assert_same_distribution(distribution(found), expected)


def test_a_switch_returns_as_a_switch_however_many_cases_it_has():
    circuit = QuantumCircuit(9, 8)
    circuit.measure(range(8), range(8))
    with circuit.switch(circuit.cregs[0]) as case:
        for value in range(256):
            with case(value):
                circuit.rx(value + 1.0, 8)
    for result in (optimize(circuit, check=True).circuit, lower(loads(trip(circuit)), "qiskit")):
        assert len(result.data[-1].operation.blocks) == 256


def test_a_switch_becomes_branches_where_there_is_none():
    text = f"{QUBITS}bit[2] c = measure q[0:1]; switch (int(c)) {{ case 1, 2 {{ x q[2]; }} }}"
    assert "if(c==1) x q[2];\nif(c==2) x q[2];" in dumps(loads(text), "qasm2")
    tape = lower(
        loads(text.replace("bit[2]", "x q[1]; bit[2]") + "c[0] = measure q[2];"), "pennylane"
    )
    assert_close(qml.execute([tape], qml.device("default.qubit"))[0], [0, 0, 0, 1])


@pytest.mark.parametrize("change", [("case 1", "case 2"), ("x q", "y q"), ("t q", "s q")])
def test_the_check_sees_into_a_switch(change):
    text = f"{QUBITS}h q; bit[2] c = measure q[0:1];"
    text += "switch (int(c)) { case 1 { x q[2]; } default { t q[2]; } }"
    assert not equivalent(loads(text), loads(text.replace(*change)))


def noisy():
    circuit = Circuit().h(0).cnot(0, 1).rx(1, 0.4).bit_flip(0, 0.1).phase_flip(1, 0.2).ry(0, 0.3)
    circuit.depolarizing(0, 0.1).pauli_channel(1, 0.1, 0.2, 0.3).amplitude_damping(0, 0.3)
    circuit.generalized_amplitude_damping(1, 0.2, 0.3).phase_damping(0, 0.4)
    circuit.two_qubit_depolarizing(0, 1, 0.1).two_qubit_dephasing(1, 0, 0.2)
    return circuit.kraus([1, 0], [0.6 * np.eye(4), 0.8 * random_unitary(4, seed=1).data])


def density(circuit):
    return LocalSimulator("braket_dm").run(circuit.copy().density_matrix()).result().values[0]


def test_noise_means_the_same_in_every_sdk():
    circuit = noisy()
    expected = density(circuit)
    assert_close(density(optimize(circuit).circuit), expected)
    for source in (circuit, circuit.density_matrix().to_ir("OPENQASM").source.rpartition("#")[0]):
        module = loads(trip(source).replace("#pragma braket result density_matrix all\n", ""))
        for back in (lower(module, "braket"), executed(dumps(module, "braket"))):
            assert_close(density(back), expected)
    for qiskit in (lower(module, "qiskit"), executed(dumps(module, "qiskit"))):
        assert_close(DensityMatrix(qiskit).reverse_qargs().data, expected)
    tape = lower(module, "pennylane").copy(measurements=[qml.density_matrix([0, 1])])
    assert_close(qml.execute([tape], qml.device("default.mixed", wires=2))[0], expected)
    for source in (qiskit, tape.copy(measurements=[])):
        assert_close(density(lower(loads(trip(source)), "braket")), expected)


def test_qiskits_own_channels_reach_openqasm():
    from qiskit_aer.noise import amplitude_damping_error

    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.append(amplitude_damping_error(0.3), [0])
    circuit.append(Kraus([np.diag([1, 0]), np.diag([0, 1])]), [0])
    assert_close(density(lower(loads(trip(circuit)), "braket")), np.diag([0.65, 0.35]))


def test_result_types_give_the_same_numbers():
    circuit = Circuit().h(0).h(3).h(3).ry(1, 0.3).cnot(0, 1).rx(0, 0.2)
    circuit.probability().probability([1, 0]).density_matrix([1]).state_vector()
    circuit.expectation(observables.Z(1) @ observables.Y(0)).variance(observables.X())
    circuit.expectation(observables.Hermitian(np.array([[1, 2j], [-2j, 3]])), [0])
    text = circuit.to_ir("OPENQASM").source
    expected = LocalSimulator().run(Program(source=text)).result().values
    module = loads(trip(text))
    for back in (lower(module, "braket"), executed(dumps(module, "braket"))):
        for found, value in zip(LocalSimulator().run(back).result().values, expected, strict=True):
            assert_close(found, value)
    found = qml.execute([lower(module, "pennylane")], qml.device("default.qubit"))[0]
    assert_close(*(np.concatenate([*map(np.ravel, values)]) for values in (found, expected)))


def test_result_types_and_parameters_of_a_braket_circuit_reach_openqasm():
    circuit = Circuit().rx(0, FreeParameter("a")).h(1).bit_flip(0, FreeParameter("prob"))
    circuit.adjoint_gradient(2 * observables.Z(0) + observables.X(1), parameters=["a"])
    text = trip(circuit)
    assert "#pragma braket noise bit_flip(prob) q[0]\n" in text
    assert text.endswith("result adjoint_gradient expectation(2 * z(q[0]) + x(q[1])) a\n")
    (back,) = lower(loads(text), "braket").result_types
    assert [str(parameter) for parameter in back.parameters] == ["a"]
    assert [list(target) for target in back.target] == [[0], [1]]


def test_we_read_what_pytket_writes_for_quantinuum():
    pytket = pytest.importorskip("pytket")
    from pytket.qasm import circuit_to_qasm_str

    circuit = pytket.Circuit(2).PhasedX(0.3, 0.2, 0).ZZMax(0, 1).ZZPhase(0.3, 0, 1).Rz(0.7, 1)
    circuit.H(0).TK2(0.1, 0.2, 0.4, 1, 0).CX(0, 1)
    found = matrix(loads(circuit_to_qasm_str(circuit, header="hqslib1")))
    assert abs(np.vdot(found, circuit.get_unitary())) == pytest.approx(4)


def test_quantinuums_assignments_and_directives_are_written_back():
    text = """OPENQASM 2.0; include "hqslib1_dev.inc"; qreg q[2]; creg a[2]; creg b[3];
    x q[0]; measure q -> a; b = a + 5; b[0] = a[0] ^ a[1]; if(b[0]==1) x q[1]; if(b!=7) x q[1];
    measure q -> a;"""
    written = dumps(loads(dumps(optimize(loads(text)).circuit)), "qasm2")
    assert 'include "hqslib1.inc";' in written
    for source in (text, written):
        assert distribution(loads(source), 10) == {"11111": 1.0}
    text = text.partition("x q")[0] + "sleep(0.5) q[0]; order2 q[0], q[1];"
    assert dumps(loads(text), "qasm2").endswith("sleep(0.5) q[0];\norder2 q[0],q[1];\n")
    pytket = pytest.importorskip("pytket.qasm")
    for source in (written, dumps(loads(text), "qasm2")):
        assert pytket.circuit_from_qasm_str(source).n_qubits == 2


def test_pennylanes_gphase_in_version_2_has_pennylanes_sign():
    operations = [qml.H(0), qml.GlobalPhase(0.4), qml.CNOT([0, 1]), qml.GlobalPhase(0.1, wires=1)]
    tape = qml.tape.QuantumScript(operations)
    module = loads(qml.to_openqasm(tape, measure_all=False))
    assert_close(matrix(module), qml.matrix(tape, wire_order=[0, 1]))
    assert_same(qasm3.loads(dumps(module, "qasm3")), module)


@pytest.mark.parametrize("name", ["U1q", "sx", "rzz", "h", "cx"])
def test_an_opaque_gate_keeps_its_name(name):
    text = f"OPENQASM 2.0; opaque {name}(t) a; qreg q[2]; U(1, 2, 3) q[0]; CX q[0], q[1];"
    written = dumps(optimize(loads(f"{text} {name}(0.5) q[0];")).circuit, "qasm2")
    assert f"\n{name}(0.5) q[0];" in written
    assert dumps(loads(written), "qasm2").count(f"\n{name}(0.5) q[0];") == 1
    if name.islower():
        rest = qasm2.loads(written.replace(f"\n{name}(0.5) q[0];", ""))
        assert_same_up_to_phase(rest, qasm2.loads(text))


def test_a_register_gives_way_to_an_opaque_gate():
    module = loads(HEADER_2 + "opaque pulse a; qreg pulse[1]; pulse pulse[0];")
    with pytest.warns(RqmWarning, match="'pulse' is renamed"):
        assert names(qasm2.loads(dumps(module, "qasm2"))) == ["pulse"]


@pytest.mark.parametrize("flags", [[], ["--print-op-generic"]])
def test_text_with_quotes_and_accents_survives_mlir(flags, tmp_path):
    program = 'qubit q;\n#pragma vendor "é"\n@note "θ"\nx q;\n'
    (path := tmp_path / "in.qasm").write_text(program, encoding="utf-8")
    assert dumps(loads(rqm_opt(path, *flags).out), "qasm3") == dumps(loads(program), "qasm3")
