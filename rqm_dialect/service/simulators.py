"""Samples a circuit on its SDK's local simulator, for `Client.run`.

A circuit that measures nothing has every qubit measured.
"""

from importlib.util import find_spec
from inspect import isfunction
from typing import Any

from rqm_dialect.errors import RqmError, require


def sample(circuit: Any, backend: str, shots: int) -> dict[str, int]:
    # A PennyLane circuit with unbound parameters is a function.
    if getattr(circuit, "parameters", None) or isfunction(circuit):
        raise RqmError("bind the circuit's parameters before running it")
    try:
        counts = _SIMULATORS[backend](circuit, shots)
    except RqmError:
        raise
    except Exception as error:  # Each simulator refuses with exceptions of its own.
        raise RqmError(f"the {backend} simulator cannot run the circuit: {error}") from error
    return {str(outcome): int(count) for outcome, count in sorted(counts.items())}


def _qiskit(circuit: Any, shots: int) -> Any:
    """Sample on Aer if it is installed, since Qiskit's own simulator has no control flow."""
    if find_spec("qiskit_aer"):
        simulator = require("qiskit_aer").AerSimulator()
    else:
        simulator = require("qiskit.providers.basic_provider").BasicSimulator()
    if not _measures(circuit):
        lacks_bits = circuit.num_clbits < circuit.num_qubits
        circuit = circuit.measure_all(inplace=False, add_bits=lacks_bits)
    runnable = require("qiskit").transpile(circuit, simulator, optimization_level=0)
    return simulator.run(runnable, shots=shots).result().get_counts()


def _measures(circuit: Any) -> bool:
    return any(
        step.name == "measure" or any(map(_measures, getattr(step.operation, "blocks", ())))
        for step in circuit.data
    )


def _braket(circuit: Any, shots: int) -> Any:
    noise = require("braket.circuits").Noise
    noisy = any(isinstance(each.operator, noise) for each in circuit.instructions)
    simulator = require("braket.devices").LocalSimulator("braket_dm" if noisy else "braket_sv")
    return simulator.run(circuit, shots=shots).result().measurement_counts


def _pennylane(tape: Any, shots: int) -> Any:
    qml = require("pennylane")
    if len(tape.measurements) > 1 or any(each.obs is not None for each in tape.measurements):
        raise RqmError("counts need a tape with at most one measurement, and no observable")
    if tape.batch_size:
        raise RqmError("counts need a tape without a batch of parameters")
    asked = tape.measurements[0] if tape.measurements else qml.counts()
    counts = qml.counts(wires=asked.wires or None) if asked.mv is None else qml.counts(asked.mv)
    noisy = any(isinstance(op, qml.operation.Channel) for op in tape.operations)
    device = qml.device("default.mixed" if noisy else "default.qubit")
    return qml.execute([tape.copy(measurements=[counts], shots=shots)], device, diff_method=None)[0]


_SIMULATORS = {"qiskit": _qiskit, "braket": _braket, "pennylane": _pennylane}
