"""Descriptions of devices, and results that each SDK's own validation accepts."""

import json
import pickle
from math import pi

import numpy as np
import pytest
from braket.circuits import Circuit, FreeParameter
from braket.devices import LocalSimulator
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, SwitchCaseOp
from qiskit.circuit import library as lib
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import CouplingMap, Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, pauli_error
from support import ROOT, assert_close, matrix, random_circuit, rqm_opt

from rqm_dialect import Device, RqmError, load, lower, optimize
from rqm_dialect.device import as_device

A, B = Parameter("a"), Parameter("b")
LINE = [(0, 1), (1, 2), (2, 3)]
BOTH = LINE + [pair[::-1] for pair in LINE]
QUBITS = [(q,) for q in range(4)]
IBM = [(lib.RZGate(A), QUBITS), (lib.SXGate(), QUBITS), (lib.XGate(), QUBITS)]


def custom(name, gate):
    body = QuantumCircuit(gate.num_qubits, name=name)
    body.append(gate, body.qubits)
    return body.to_gate()


ROOT_ISWAP = custom("sqrt_iswap", lib.XXPlusYYGate(-pi / 2))
TARGETS = {
    "one-way ecr": [*IBM, (lib.ECRGate(), [(1, 0), (1, 2), (3, 2)])],
    "one-way cz": [*IBM, (lib.CZGate(), LINE)],
    "fractional": [*IBM, (lib.CZGate(), BOTH), (lib.RZZGate(A), BOTH, [(0, pi / 2)])],
    "small rzz": [*IBM, (lib.RZZGate(A), LINE, [(-0.6, 0)])],
    "rzz on one pair": [*IBM, (lib.CZGate(), LINE), (lib.RZZGate(A), LINE[:1])],
    "a gate for each link": [*IBM, *((g, [p]) for g, p in zip((lib.CXGate(), lib.iSwapGate(), lib.CPhaseGate(A)), LINE))],
    "fixed rxx": [(lib.RGate(A, B), QUBITS), (lib.RXXGate(pi / 2), BOTH)],
    "one-way rzx": [*IBM, (lib.RZXGate(A), LINE)],
    "weak rzx": [*IBM, (lib.RZXGate(0.7), LINE)],
    "custom": [*IBM, (ROOT_ISWAP, BOTH)],
    "arbitrary": [*IBM, (custom("any", lib.UnitaryGate(random_unitary(4, seed=1))), LINE)],
    "fixed rx": [IBM[0], (lib.RXGate(pi / 2), QUBITS), (lib.CZGate(), BOTH)],
    "fixed ry": [IBM[0], (lib.RYGate(-pi / 2), QUBITS), (lib.CZGate(), BOTH)],
    "custom turn": [IBM[0], (custom("x90", lib.RXGate(pi / 2)), QUBITS), (lib.CZGate(), BOTH)],
    "bounded r": [(lib.RGate(A, B), QUBITS, [(0, pi), (0, 2 * pi)]), (lib.CZGate(), BOTH)],
    "qubits differ": [(lib.RZGate(A), QUBITS), (lib.SXGate(), QUBITS[:2]), (lib.RYGate(A), QUBITS[2:]), (lib.CXGate(), LINE)],
}  # fmt: skip


def target_of(name):
    target = Target(num_qubits=4)
    for gate, sites, *bounds in TARGETS[name]:
        if bounds and not hasattr(target, "has_angle_bounds"):
            pytest.skip("angle bounds came with Qiskit 2.2")
        target.add_instruction(
            gate, dict.fromkeys(sites), **({"angle_bounds": bounds[0]} if bounds else {})
        )
    return target


def assert_supported(circuit, name):
    for instruction in circuit.data:
        site = tuple(circuit.find_bit(qubit).index for qubit in instruction.qubits)
        ((gate, sites, *bounds),) = (
            row for row in TARGETS[name] if row[0].name == instruction.name
        )
        assert site in sites
        for angle, own in zip(instruction.params, gate.params):
            assert isinstance(own, Parameter) or angle == own
        for angle, (low, high) in zip(instruction.params, bounds[0] if bounds else ()):
            assert low <= angle <= high


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("name", TARGETS)
def test_the_result_is_in_the_gates_of_the_target(name, level):
    circuit = random_circuit("h t u cx rzz cp iswap ccx", 4, 12, seed=len(name))
    result = optimize(circuit, level, check=True, device=target_of(name)).circuit
    assert_supported(result, name)
    assert_close(Operator.from_circuit(result).data, Operator(circuit).data)


@pytest.mark.parametrize("name", [n for n in TARGETS if n != "bounded r"])
def test_parameters_go_into_the_gates_of_the_target(name):
    circuit = QuantumCircuit(4)
    for pair in ((0, 1), (1, 2), (2, 3), (0, 2)):
        circuit.rzz(A, *pair)
        circuit.rx(A * B, pair[1])
    result = optimize(circuit, device=target_of(name)).circuit.assign_parameters([2.5, -1.1])
    assert_supported(result, name)
    assert_close(
        Operator.from_circuit(result).data, Operator(circuit.assign_parameters([2.5, -1.1])).data
    )


@pytest.mark.parametrize(
    ("name", "gate"),
    [("fractional", lib.RZZGate(0.3)), ("custom", ROOT_ISWAP), ("fixed rxx", lib.RXXGate(pi / 2))],
)
@pytest.mark.parametrize("level", [1, 2, 3])
def test_a_native_gate_stays(name, gate, level):
    circuit, target = QuantumCircuit(4), target_of(name)
    circuit.append(gate, [0, 1])
    circuit.rz(0.4, 1)
    circuit.append(gate, [1, 2])
    staged = (
        transpile(circuit, target=target, optimization_level=level, optimization_method="rqm")
        if name != "fixed rxx"
        else circuit
    )
    assert (
        optimize(circuit, level, device=target).circuit.num_nonlocal_gates()
        == staged.num_nonlocal_gates()
        == 2
    )


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize("name", ["one-way ecr", "one-way cz", "rzz on one pair"])
def test_the_stage_is_valid_and_no_worse_than_qiskits(name, level):
    circuit = random_circuit("h t cx rzz ccx", 4, 15, seed=level)
    options = {"target": target_of(name), "optimization_level": level, "seed_transpiler": 1}
    ours, theirs = (transpile(circuit, optimization_method=m, **options) for m in ("rqm", None))
    assert_supported(ours, name)
    assert (ours.num_nonlocal_gates(), ours.size()) < (theirs.num_nonlocal_gates(), theirs.size())
    assert Operator.from_circuit(ours).equiv(circuit)


def test_the_stage_keeps_a_switch_where_there_is_no_if():
    target = GenericBackendV2(3, seed=1).target
    target.add_instruction(SwitchCaseOp, name="switch_case")
    circuit = QuantumCircuit(3, 2)
    circuit.measure([0, 1], [0, 1])
    with circuit.switch(circuit.cregs[0]) as case, case(1):
        circuit.h(2)
    assert "switch_case" in transpile(circuit, target=target, optimization_method="rqm").count_ops()


def test_aer_keeps_its_gates_and_their_labels():
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(pauli_error([("XX", 1.0)]), "noisy")
    noise.add_basis_gates(["unitary"])
    simulator, circuit = AerSimulator(noise_model=noise), QuantumCircuit(2)
    circuit.cx([0, 1, 0, 1], [1, 0, 1, 0])
    circuit.barrier()
    circuit.unitary(lib.iSwapGate().to_matrix(), [0, 1], label="noisy")
    circuit.measure_all()
    for result in (
        transpile(circuit, simulator, optimization_method="rqm"),
        optimize(circuit, device=simulator).circuit,
    ):
        assert simulator.run(result, shots=9).result().get_counts() == {"11": 9}
    wide = QuantumCircuit(7)
    wide.mcx(list(range(6)), 6)
    wide.ccx(0, 1, 2)
    assert optimize(wide, 3, device=AerSimulator()).circuit.size() == 2


def capabilities(provider, gates, edges, qubits):
    def fidelity(name, value):
        return {"fidelityType": {"name": name}, "fidelity": value}

    graph = {str(q): [str(a + b - q) for a, b in edges if q in (a, b)] for q in qubits}
    time = {"value": 1e-5, "unit": "S"}
    single = {
        "T1": time,
        "T2": time,
        "oneQubitFidelity": [fidelity("RANDOMIZED_BENCHMARKING", 0.999), fidelity("READOUT", 0.98)],
    }
    return {
        "braketSchemaHeader": {"name": f"braket.device_schema.{provider}.{provider}_device_capabilities", "version": "1"},
        "service": {"executionWindows": [], "shotsRange": [1, 1000]},
        "action": {"braket.ir.openqasm.program": {"actionType": "braket.ir.openqasm.program", "version": ["1"], "supportedOperations": [], "supportedResultTypes": [{"name": "Probability"}]}},
        "deviceParameters": {},
        "paradigm": {"qubitCount": len(qubits), "nativeGateSet": gates, "connectivity": {"fullyConnected": not edges, "connectivityGraph": graph if edges else {}}},
        "standardized": {
            "oneQubitProperties": {str(q): single for q in qubits},
            "twoQubitProperties": {f"{a}-{b}": {"twoQubitGateFidelity": [{"gateName": name, **fidelity("RANDOMIZED_BENCHMARKING", 0.99)}]} for (a, b), name in dict(edges).items()},
        },
    }  # fmt: skip


BRAKET = {
    "rigetti": capabilities("rigetti", ["rx", "rz", "cz", "iswap"], {(0, 1): "CZ", (1, 10): "ISWAP", (10, 11): "CZ"}, [0, 1, 10, 11]),
    "iqm": capabilities("iqm", ["prx", "cz", "cc_prx", "measure_ff"], {(1, 3): "CZ", (2, 3): "CZ", (3, 4): "CZ"}, [1, 2, 3, 4]),
    "ionq": capabilities("ionq", ["GPI", "GPI2", "MS"], {}, [0, 1, 2, 3]),
}  # fmt: skip


@pytest.mark.parametrize("provider", BRAKET)
def test_brakets_validators_accept_the_result(provider):
    passes = pytest.importorskip("braket.emulation.passes.circuit_passes")
    fields, source = BRAKET[provider], random_circuit("h t ry cx rzz ccx", 4, 14, seed=1)
    result, report = optimize(lower(source, "braket"), 3, check=True, device=fields)
    gates = [g.lower() for g in fields["paradigm"]["nativeGateSet"] if "_" not in g]
    passes.GateValidator(native_gates=gates).validate(result)
    if provider != "ionq":
        edges = fields["standardized"]["twoQubitProperties"]
        on = {
            tuple(map(int, e.split("-"))): {p["twoQubitGateFidelity"][0]["gateName"]}
            for e, p in edges.items()
        }
        passes.GateConnectivityValidator(on, directed=False).validate(result)
    first, *inside, last = (i for i in result.instructions if i.operator.name != "Measure")
    assert (first.operator.name, last.operator.name) == ("StartVerbatimBox", "EndVerbatimBox")
    assert {abs(i.operator.angle) for i in inside if i.operator.name == "Rx"} <= {pi / 2, pi}
    assert all(0 <= i.operator.angle_3 <= pi / 2 for i in inside if i.operator.name == "MS")
    wire_of = {qubit: wire for wire, qubit in enumerate(report.initial_layout)}
    found = Circuit(i.copy(target_mapping=wire_of) for i in inside).to_unitary()
    found = found.reshape(2, 2, 2, 2, 16).transpose(*(wire_of[q] for q in report.final_layout), 4)
    assert_close(found.reshape(16, 16) * np.exp(1j * report.global_phase), matrix(source))
    assert 0 < report.estimated_fidelity < 1


def test_brakets_results_follow_their_qubits():
    from braket.device_schema.iqm import IqmDeviceCapabilities
    from braket.emulation.local_emulator import LocalEmulator

    device = IqmDeviceCapabilities.parse_obj(BRAKET["iqm"])
    circuit = Circuit().x(0).cnot(0, 1).cnot(1, 5).cnot(5, 0).rx(1, FreeParameter("a")).cnot(1, 7)
    result = optimize(circuit.copy().measure([7, 0, 5]), device=device).circuit
    LocalEmulator.from_device_properties(device).validate(result)
    assert LocalSimulator().run(result, 5, inputs={"a": 0}).result().measurement_counts == {
        "101": 5
    }
    LocalEmulator.from_device_properties(device).validate(
        optimize(Circuit().h(0).h(0).x(1), device=device).circuit
    )
    result = optimize(circuit.probability(), device=device).circuit
    assert LocalSimulator().run(result, 5, inputs={"a": 0}).result().values[0][0b0111] == 1


@pytest.mark.parametrize(
    ("shape", "theirs"),
    [
        ("line:4", CouplingMap.from_line(4)),
        ("grid:3x4", CouplingMap.from_grid(3, 4)),
        *((f"heavy-hex:{d}", CouplingMap.from_heavy_hex(d)) for d in (3, 7)),
    ],
)
def test_the_shapes_are_qiskits(shape, theirs):
    assert set(as_device(shape).links) == {tuple(sorted(edge)) for edge in theirs.get_edges()}


def test_a_description_survives_json_and_pickling(tmp_path):
    for source in (target_of("custom"), BRAKET["rigetti"], GenericBackendV2(3, seed=1)):
        device = as_device(source)
        (tmp_path / "device.json").write_text(json.dumps(device.as_dict()))
        for again in (as_device(tmp_path / "device.json"), pickle.loads(pickle.dumps(device))):
            assert (again.natives, again.links, again.readout_error) == (
                device.natives,
                device.links,
                device.readout_error,
            )


def test_the_first_description_of_a_device_still_opens():
    out = rqm_opt(
        ROOT / "examples/adder.qasm", "--device", ROOT / "test/formats/device.json", "-t", "qasm3"
    ).out
    assert "#pragma braket verbatim" in out
    assert "gphase" not in out


@pytest.mark.parametrize(
    ("device", "message"),
    [
        ("line:0", "positive sizes"),
        ("grid:3", "cannot read the shape"),
        ("heavy-hex:4", "odd"),
        ("line:99999999", "at most"),
        ("lien:4", "a device is a JSON file"),
        (5, "cannot read a int"),
        ({"qubits": 2, "couplings": []}, "'coupling'"),
        ({"qubits": 2, "coupling": [[0, 2]]}, "no such qubit"),
        ({"qubits": 2, "coupling": [[1, 1]]}, "2 distinct qubits"),
        ({"qubits": 2, "gates": ["rz", "foo"]}, "foo"),
        ({"qubits": 2, "gates": [{"name": "rz", "angles": [[1, 0]]}]}, "rising order"),
        ({"qubits": 2, "gates": [{"name": "rz", "error": 2}]}, "from 0 to 1"),
        ({"qubits": 2, "gates": [{"name": "g", "matrix": [[1, 1], [0, 1]]}]}, "unitary"),
        ({"qubits": 2, "gates": ["u", "swap"]}, "CX can be made"),
        ({"qubits": 2, "gates": ["u"]}, "pieces of 1, 1"),
        ({"qubits": 2, "gates": ["rz", "cx"]}, "no exact form"),
        ({"paradigm": {}}, "capabilities"),
    ],
)
def test_a_bad_device_is_refused(device, message):
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    with pytest.raises(RqmError, match=message):
        optimize(circuit, device=device)


def test_a_device_with_gates_takes_no_basis():
    with pytest.raises(RqmError, match="its own gates"):
        optimize(QuantumCircuit(1), basis="ibm", device=Device(1, "u"))


def test_a_fully_connected_device_counts_the_fidelity_of_each_pair():
    fields, circuit = (
        capabilities("ionq", ["GPI", "GPI2", "MS"], {}, [0, 1, 2]),
        Circuit().ms(0, 1, 0, 0),
    )
    fields["standardized"]["twoQubitProperties"] = {
        pair: {"twoQubitGateFidelity": [{"gateName": "MS", "fidelity": fidelity}]}
        for pair, fidelity in (("0-1", 0.5), ("1-2", 0.9))
    }
    report = optimize(load(circuit), device=json.dumps(fields)).report
    assert (sorted(report.final_layout), report.estimated_fidelity) == ([1, 2], pytest.approx(0.9))
    assert len(as_device(fields).links) == 3
    fields |= {"standardized": None, "provider": {"fidelity": {"2Q": {"mean": 0.8}}}}
    assert optimize(load(circuit), device=fields).report.estimated_fidelity == pytest.approx(0.8)
    with pytest.raises(RqmError, match=r"<device>:1:\d+: error: invalid JSON"):
        optimize(circuit, device='{"qubits": 2,}')
