import json
import socket
from fractions import Fraction
from types import MappingProxyType

import numpy as np
import pennylane as qml
import pytest
from braket.circuits import Circuit
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.providers.fake_provider import GenericBackendV2
from support import HEADER_3, assert_close, assert_same, random_circuit, shared_file

from rqm_dialect import RqmError, dumps, loads, optimize
from rqm_dialect.api import Result
from rqm_dialect.errors import RqmWarning
from rqm_dialect.service import Client

FLIP = {
    "instructions": [{"gate": name, "target": 0} for name in "hzh"],
    "num_qubits": 2,
}


@pytest.fixture
def client(server):
    return Client(server.url)


@pytest.mark.parametrize("options", [{"level": 0}, {"level": 1}, {}, {"basis": ["rz", "sx", "cz"]}])
def test_qiskit_gets_what_optimize_gives(client, options):
    circuit = random_circuit("h t rx u cx cz ccx", 4, 40, seed=1)
    result, expected = client.optimize(circuit, **options), optimize(circuit, **options)
    assert type(result) is Result
    assert result == expected
    assert_same(result.circuit, circuit)


def test_the_server_hands_over_the_blocks_that_level_four_has_rebuilt(client):
    circuit = QuantumCircuit(30)
    circuit.compose(random_circuit("u u cx", 3, 120, seed=1), range(3), inplace=True)
    circuit.cx(range(29), range(1, 30))
    verdict = client.optimize(circuit, level=4, effort=0.1, check=True).report.check
    assert (verdict.status, verdict.method[:16]) == ("proved", "replaced windows")


def test_the_server_routes_for_a_device(client):
    backend = GenericBackendV2(5, coupling_map=[[0, 1], [1, 2], [2, 3], [3, 4]], seed=1)
    circuit = random_circuit("h t cx ccx", 4, 20, seed=1)
    circuit.append(Gate("mystery", 1, []), [2])
    with pytest.warns(RqmWarning, match="mystery"):
        result, expected = (
            f(circuit, check=True, device=backend) for f in (client.optimize, optimize)
        )
    assert result == expected
    assert result.circuit.layout.final_index_layout() == expected.report.final_layout


def test_a_request_names_a_shape_and_never_a_file(client):
    run = client.run(FLIP | {"backend": "qiskit", "device": "line:3"})
    assert (run.circuit.num_qubits, len(run.report.final_layout)) == (3, 2)
    with pytest.raises(RqmError, match="cannot read the shape"):
        client.run(FLIP | {"backend": "qiskit", "device": "test/formats/device.json"})


def test_what_text_cannot_hold_comes_back(client):
    theta = Parameter("θ")
    circuit = QuantumCircuit(2, 1, name="mine", metadata={"a": 1})
    circuit.delay(10, 1)
    circuit.rz(theta, 0)
    circuit.rz(theta, 0)
    circuit.delay(20, 0)
    circuit.barrier(label="here")
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.delay(30, 1)
        circuit.h([1, 1])
    result = client.optimize(circuit).circuit
    assert result == optimize(circuit).circuit
    assert (result.name, result.metadata, list(result.parameters)) == ("mine", {"a": 1}, [theta])
    assert [step.label for step in result.data if step.name == "barrier"] == ["here"]
    assert {
        (result.find_bit(s.qubits[0]).index, s.params[0]) for s in result.data if s.name == "delay"
    } == {(1, 10), (0, 20)}


def test_braket_gets_what_optimize_gives(client):
    circuit = Circuit().h(2).t(2).cnot(2, 9).x(9).x(9).probability()
    result = client.optimize(circuit, check=True)
    assert result == optimize(circuit, check=True)
    assert result.report.check
    assert_close(result.circuit.to_unitary(), circuit.to_unitary())


def test_pennylane_gets_what_optimize_gives(client):
    operations = [qml.H("a"), qml.T("a"), qml.RX(0.3, "a"), qml.CNOT(["a", "b"])]
    tape = qml.tape.QuantumScript(operations, [qml.expval(qml.Z("b"))])
    result = client.optimize(tape)
    assert result.report == optimize(tape).report
    assert result.circuit.measurements == tape.measurements
    assert_close(*(qml.matrix(each, wire_order=["a", "b"]) for each in (result.circuit, tape)))


def test_a_module_is_left_unchanged(client):
    module = loads(HEADER_3 + "qubit q; h q; t q;")
    before = dumps(module)
    assert dumps(client.optimize(module).circuit) == dumps(optimize(module).circuit)
    assert dumps(module) == before


@pytest.mark.parametrize("backend", ["qiskit", "braket", "pennylane"])
def test_the_papers_request_samples_a_bell_state(client, backend):
    request = json.loads(shared_file("data/rqm-json/paper.json").read_text())
    run = client.run(request | {"backend": backend})
    assert (run.report.original_gate_count, run.report.optimized_gate_count) == (4, 2)
    assert (set(run.counts), sum(run.counts.values())) == ({"00", "11"}, 1024)
    assert 400 < run.counts["11"] < 624  # Seven standard deviations.


@pytest.mark.parametrize(
    ("backend", "outcome"), [("qiskit", "01"), ("braket", "10"), ("pennylane", "10")]
)
def test_counts_are_in_the_order_of_the_sdk(client, backend, outcome):
    run = client.run(FLIP | {"backend": backend, "shots": 3}, shots=7)
    assert run.counts == {outcome: 7}
    assert client.run(run.circuit, shots=5).counts == {outcome: 5}


@pytest.mark.parametrize("backend", ["qiskit", "pennylane"])
def test_a_dynamic_circuit_is_sampled(client, backend):
    text = (
        HEADER_3
        + "qubit[2] q; bit[2] c; h q[0]; c[0] = measure q[0]; if (c[0]) x q[1]; c[1] = measure q[1];"
    )
    assert set(client.run({"qasm": text, "backend": backend}, shots=60).counts) == {"00", "11"}


def test_a_warning_of_the_server_is_raised_here(client):
    text = HEADER_3 + "qubit[2] q;\nctrl @ U(1, 2, 3) q[0], q[1];"
    with pytest.warns(RqmWarning, match="line 4"):
        client.run({"qasm": text, "backend": "qiskit"}, shots=1)


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (FLIP, "must name the 'backend'"),
        (FLIP | {"backend": "qiskit", "shots": 0}, "shots must be"),
        (FLIP | {"backend": "qiskit", "level": 7}, "field 'level'.*HTTP 422"),
        (FLIP | {"backend": "qiskit", "name": " " * 5_000_000}, "over the limit.*HTTP 413"),
        *(
            ({"qasm": HEADER_3 + "input float a; qubit q; rx(a) q;", "backend": backend}, "bind")
            for backend in ("qiskit", "braket", "pennylane")
        ),
        (qml.tape.QuantumScript([qml.H(0)], [qml.expval(qml.X(0))]), "no observable"),
        (qml.tape.QuantumScript([qml.RX(qml.numpy.ones(2), 0)]), "batch"),
    ],
)
def test_a_request_that_cannot_be_run_raises_with_its_cause(client, request_, cause):
    with pytest.raises(RqmError, match=cause):
        client.run(request_)


def test_an_error_names_no_line_of_the_text_in_transit(client):
    with pytest.raises(RqmError, match=r"^the basis .* has no exact form"):
        client.optimize(random_circuit("h", 1, 1, seed=1), basis="rz,cx")


def test_a_tape_keeps_its_shots_and_its_wires(client):
    tape = qml.tape.QuantumScript([qml.H("b"), qml.X("a")], [qml.sample(wires="a")], shots=9)
    assert client.run(tape).counts == {"1": 9}


@pytest.mark.parametrize("number", [np.float32, np.longdouble, Fraction])
def test_any_real_number_that_optimize_takes_is_sent(server, number):
    circuit = random_circuit("h rz cx", 3, 20, seed=1)
    options = {"effort": number(2), "error": number(0.125)}
    client = Client(server.url, timeout=number(60))
    assert client.optimize(circuit, **options) == optimize(circuit, **options)


def test_a_request_may_hold_numpy_values_and_any_mapping(client):
    flip = MappingProxyType({"gate": "x", "target": np.int64(1)})
    request = {"instructions": [flip], "num_qubits": np.uint8(2), "backend": "qiskit"}
    assert client.run(request, 5, basis=np.array(["u", "cx"])).counts == {"10": 5}
    with pytest.raises(RqmError, match="JSON cannot hold a complex"):
        client.run(request | {"effort": np.complex64(1j)})


@pytest.mark.parametrize("path", ["/é", "/a b", "/%C3%A9"])
def test_a_path_is_escaped_and_reaches_the_server(server, path):
    with pytest.raises(RqmError, match="HTTP 404"):
        Client(server.url + path).optimize(QuantumCircuit(1))


@pytest.mark.parametrize(
    "url",
    ["http://127.0.0.1/\udc80", "http://127.0.0.1:70000", "http://a..b", "http://" + "é" * 70],
)
def test_a_url_that_cannot_be_sent_is_refused_at_once(url):
    with pytest.raises(RqmError, match="cannot read the URL"):
        Client(url)


@pytest.mark.parametrize("timeout", [-1, 0, "5", float("nan")])
def test_a_bad_timeout_is_refused_at_once(timeout):
    with pytest.raises(RqmError, match="the timeout must be"):
        Client(timeout=timeout)


def test_a_missing_server_or_a_bad_url_is_our_error():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(RqmError, match="no reply from"):
            Client(f"http://127.0.0.1:{silent.getsockname()[1]}", 5).optimize(QuantumCircuit(1))
    for url in ("localhost:8000", 8000):
        with pytest.raises(RqmError, match="expected a URL"):
            Client(url)


@pytest.mark.parametrize("basis", ["u,cx", "clifford-t"])
def test_the_bound_on_an_error_is_confirmed_on_this_side(client, basis):
    circuit = QuantumCircuit(30)
    circuit.h(range(30))
    for wire in range(29):
        circuit.cp(0.6**wire, wire, wire + 1)
    options = {"basis": basis, "error": 1e-3, "check": True}
    result, report = client.optimize(circuit, **options)
    assert result == optimize(circuit, **options).circuit
    assert report.check.status == "proved"
    assert 0 < report.error_bound <= 1e-3


def test_the_effort_reaches_the_servers_search(client):
    for seed in range(2, 12):  # On many circuits, more effort finds nothing more.
        circuit = random_circuit("h t s cx cx ccx", 8, 150, seed)
        little, more = (optimize(circuit, 4, "u,cx", effort=effort) for effort in (0.001, 0.5))
        if more.report.optimized_cx_count < little.report.optimized_cx_count:
            break
    assert more.report.optimized_cx_count < little.report.optimized_cx_count
    assert client.optimize(circuit, 4, "u,cx", effort=0.5) == more
    request = {"qasm": dumps(circuit, "qasm3"), "backend": "qiskit"}
    report = client.run(request, 1, 4, "u,cx", effort=0.001).report
    assert report.optimized_cx_count == little.report.optimized_cx_count
    with pytest.raises(RqmError, match="effort"):
        client.run(circuit, level=4, effort=0)
