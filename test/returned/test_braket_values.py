"""A Braket circuit returns the same after `optimize`, by Braket's own simulator and emulator.

Each seed draws a circuit (its qubits, gates and what it asks for), the options, and the route: the
circuit itself, its module, or its OpenQASM. `RETURNED` sets how many seeds there are.
"""

import json
from collections import Counter
from random import Random

import numpy as np
import pytest
from braket.circuits import Circuit, FreeParameter, observables
from braket.device_schema.iqm import IqmDeviceCapabilities
from braket.devices import LocalSimulator
from braket.emulation.local_emulator import LocalEmulator
from braket.ir.openqasm import Program
from device.test_gates_of_devices import BRAKET as BRAKET_DEVICES
from qiskit.quantum_info import random_hermitian
from support import assert_close, rqm_opt, seeds

from rqm_dialect import dumps, load, loads, lower, optimize

pytestmark = pytest.mark.filterwarnings("ignore:.*numbers the qubits from 0")

X, Y, Z, H = observables.X, observables.Y, observables.Z, observables.H
MATRIX = random_hermitian(4, seed=1).data
SHOTS = 1000
LABELS = [(0, 1, 2, 3), (0, 1, 2, 3), (1, 2, 3, 4), (7, 2, 5, 0)]
FLIPS = [
    lambda c, w: c.x(w[0]),
    lambda c, w: c.x(w[0]).cnot(w[0], w[1]),
    lambda c, w: c.cnot(*w[:2]),
    lambda c, w: c.ccnot(*w[:3]),
    lambda c, w: c.swap(*w[:2]),
    lambda c, w: c.h(w[0]).h(w[0]),
    lambda c, w: c.x(w[0], control=w[1:3], control_state=[0, 1]),
    lambda c, w: c.barrier(w[:2]),
]
GATES = [
    *FLIPS,
    lambda c, w: c.h(w[0]),
    lambda c, w: c.ry(w[0], 0.9).t(w[0]),
    lambda c, w: c.rx(w[0], FreeParameter("a")),
    lambda c, w: c.xx(*w[:2], 0.7),
    lambda c, w: c.v(w[0], power=3),
]
OF_BITS = {
    "nothing": lambda c, w: c,
    "measure": lambda c, w: c.measure(w[:3]),
    "one by one": lambda c, w: c.measure(w[1]).measure(w[0]),
    "sample": lambda c, w: c.sample(Z(), w[0]).sample(Z(w[1]) @ Z(w[2])),
    "sample all": lambda c, w: c.sample(Z()),
    "probabilities": lambda c, w: c.i(w[:3]).probability().probability(w[:2]),
}
OF_THE_STATE = {
    "probability": lambda c, w: c.probability(w[:3]),
    "all": lambda c, w: c.probability().expectation(Z(), w[0]),
    "own qubits": lambda c, w: c.expectation(X(w[0]) @ Z(w[2])).variance(Y(w[1])),
    "targets": lambda c, w: c.expectation(H() @ Y(), w[:2]).variance(observables.Hermitian(MATRIX), w[2:]),
    "sum": lambda c, w: c.expectation(Z() + X() @ Z(), [w[:1], w[1:3]]),
    "each": lambda c, w: c.expectation(Z()).probability(w[:1]),
    "state": lambda c, w: c.state_vector().density_matrix(w[:2]),
    "density matrix": lambda c, w: c.density_matrix(),
    "amplitude": lambda c, w: c.i(w).amplitude(["0000", "0110", "1011"]),
}  # fmt: skip
SHAPES = [None, None, "line:4", "line:7", "grid:2x3", "full:5", {"qubits": [2, 3, 5, 8, 9], "coupling": [[5, q] for q in (2, 3, 8, 9)]}]  # fmt: skip


def draw(seed, gates, endings):
    random = Random(seed)
    labels, circuit = random.choice(LABELS), Circuit()
    circuit.i(max(labels))  # Braket sizes its register without the targets of a probability.
    for _ in range(random.randint(0, 9)):
        random.choice(gates)(circuit, random.sample(labels, 4))
    endings[random.choice([*endings])](circuit, random.sample(labels, 4))
    options = {"level": random.randint(0, 3), "device": random.choice([*SHAPES, *BRAKET_DEVICES.values()])}  # fmt: skip
    if options["device"] in SHAPES:
        options["basis"] = random.choice([None, None, "rx,rz,cz", "r,rzz"])
    options["error"] = random.choice([0, 0, 1e-5]) * bool(options["level"])
    route = random.choice(["circuit", "circuit", "module", "mlir"])
    print(circuit.to_ir("OPENQASM").source, route, options)
    if route == "circuit":
        return circuit, *optimize(circuit, check=True, **options), options
    module = load(circuit) if route == "module" else loads(dumps(load(circuit)))
    result, report = optimize(module, check=True, **options)
    return circuit, lower(result if route == "module" else loads(dumps(result)), "braket"), report, options  # fmt: skip


def run(circuit, shots):
    return LocalSimulator().run(circuit, shots, inputs={"a": 0.3}).result()


def assert_same(found, expected, tolerance):
    assert len(found) == len(expected)
    for mine, theirs in zip(found, expected):
        if isinstance(theirs, dict):
            assert [*mine] == [*theirs]
            mine, theirs = [*mine.values()], [*theirs.values()]
        assert np.shape(mine) == np.shape(theirs)
        assert_close(mine, theirs, tolerance)


@pytest.mark.parametrize("seed", seeds(2))
def test_the_bits_are_unchanged(seed):
    circuit, result, report, options = draw(seed, FLIPS, OF_BITS)
    found, expected = run(result, 4), run(circuit, 4)
    if circuit.result_types:
        assert_same(found.values, expected.values, 1e-9)
    else:
        assert found.measurement_counts == expected.measurement_counts
    if report.global_phase is not None:
        names = Counter(instruction.operator.name for instruction in result.instructions)
        assert names["StartVerbatimBox"] == 1
        assert result.instructions[0].operator.name == "StartVerbatimBox"
    if report.global_phase is not None and options["device"] is BRAKET_DEVICES["iqm"]:
        device = IqmDeviceCapabilities.parse_obj(options["device"])
        LocalEmulator.from_device_properties(device).validate(Circuit(result.instructions))


@pytest.mark.parametrize("seed", seeds(2))
def test_the_values_are_unchanged(seed):
    circuit, result, report, options = draw(seed, GATES, OF_THE_STATE)
    if options["device"] not in SHAPES and any(
        len(getattr(r, "target", ())) > 2 and r.name in ("Probability", "DensityMatrix")
        for r in result.result_types
    ):
        return  # A QPU runs with shots. Without, the simulator permutes these targets wrongly.
    found, expected = run(result, 0).values, run(circuit, 0).values
    if report.global_phase is not None and circuit.result_types[0].name in (
        "StateVector",
        "Amplitude",
    ):
        phase = report.global_phase
        phase = np.exp(1j * (eval(phase, {"a": 0.3}) if isinstance(phase, str) else phase))
        first = found[0]
        found[0] = {k: v * phase for k, v in first.items()} if isinstance(first, dict) else first * phase  # fmt: skip
    assert_same(found, expected, 1e-9 + 100 * options["error"])


@pytest.mark.parametrize("seed", seeds(0.5))
def test_openqasm_for_a_qpu_runs_as_it_is_written(seed, tmp_path):

    random = Random(seed)
    circuit = Circuit().i(range(4))
    for _ in range(6):
        random.choice(FLIPS)(circuit, random.sample(range(4), 4))
    ending = random.choice([name for name in OF_BITS if name != "nothing"])
    OF_BITS[ending](circuit, random.sample(range(4), 4))
    source, device = tmp_path / "in.qasm", tmp_path / "device.json"
    source.write_text(dumps(load(circuit), "qasm3"))
    device.write_text(json.dumps(random.choice([*BRAKET_DEVICES.values()])))
    text = rqm_opt(source, f"-O{seed % 4}", "--device", device, "-t", "qasm3", "--check").out
    assert text.count("#pragma braket verbatim") == 1
    found, expected = run(Program(source=text), 4), run(circuit, 4)
    assert_same(found.values, expected.values, 1e-9)
    assert circuit.result_types or found.measurement_counts == expected.measurement_counts
    assert dumps(loads(text), "qasm3") == text
