"""A device from a Qiskit `Target`, and that target's own objects for the gates of a result."""

from contextlib import suppress
from math import isfinite, pi
from typing import Any

from rqm_dialect.device.description import CONTROLLED, MOST_QUBITS, ON_ONE_QUBIT, Device
from rqm_dialect.errors import RqmError, require
from rqm_dialect.gates import GATES, GPHASE, UNITARY, Gate, matrix_gate
from rqm_dialect.support.sdk_copies import copy_circuit
from rqm_dialect.support.sdk_names import QISKIT, QISKIT_INSTRUCTIONS
from rqm_dialect.synthesis.basis import NOT_GATES

_core = require("qiskit.circuit")
_library = require("qiskit.circuit.library")
_transpiler = require("qiskit.transpiler")


def read(source: Any) -> Device | None:
    """The device of a backend, a target or a coupling map. None for any other object."""
    if isinstance(source, _transpiler.CouplingMap):
        return Device(source.size(), coupling=source.get_edges())
    target = getattr(source, "target", source)
    is_ibms = any(base.__module__.startswith("qiskit_ibm_runtime") for base in type(source).__mro__)
    return from_target(target, is_ibms) if isinstance(target, _transpiler.Target) else None


def from_target(target: Any, is_ibms: bool = False) -> Device:
    count = target.num_qubits or MOST_QUBITS
    gates: list[dict[str, Any]] = []
    originals: dict[str, Any] = {}
    others: list[str | dict[str, Any]] = []
    if "measure" not in target.operation_names:
        others.append({"name": "measure", "on": []})
    for title in sorted(target.operation_names):
        operation = target.operation_from_name(title)
        if (fields := _gate(target, title, operation)) is None:
            others.append(_other(title, dict(target[title]), count))
            continue
        if is_ibms and title == "rzz" and fields.get("angles") == [None]:
            fields["angles"] = [[0, pi / 2]]  # Before Qiskit 2.2, a target cannot say so.
        if "matrix" in fields:
            originals[title] = own = operation.to_mutable()
            own.name = title
        if None not in (sites := dict(target[title])):
            fields |= {"on": list(sites), "error": [*map(_rate, sites.values())]}
        else:
            fields["error"] = _rate(sites[None])
        gates.append(fields)
    if not gates:
        raise RqmError("the target has no gates")
    measures: Any = target["measure"] if "measure" in target.operation_names else {}
    readout = [_rate(measures.get((qubit,))) for qubit in range(count)] if measures else None
    # A simulator may have its gates on all pairs, and a coupling map of its own beside them.
    anywhere = any("on" not in fields for fields in gates)
    coupling = target.build_coupling_map() if anywhere else None
    links = None if coupling is None else coupling.get_edges()
    device = Device(count, gates, links, readout_error=readout, operations=others)
    device.originals = originals
    return device


def _other(title: str, sites: dict[Any, Any], count: int) -> str | dict[str, Any]:
    """An operation that is no gate of ours, with its qubits unless it has them all."""
    has_sites = title in ON_ONE_QUBIT or title not in NOT_GATES
    if not has_sites or None in sites or () in sites:
        return title
    is_everywhere = len(sites) == count and all(len(site) == 1 for site in sites)
    return title if is_everywhere else {"name": title, "on": list(sites)}


def _rate(properties: Any) -> float | None:
    error = getattr(properties, "error", None)
    return min(max(error, 0.0), 1.0) if error is not None and isfinite(error) else None


def _gate(target: Any, title: str, operation: Any) -> dict[str, Any] | None:
    """The fields of an operation. None if it is no gate, or a custom gate with parameters."""
    if title in (UNITARY, *CONTROLLED) and isinstance(operation, type):
        return {"name": title}
    if not isinstance(operation, _core.Gate):
        return None
    name = QISKIT_INSTRUCTIONS.get(operation.name) or str(operation.name)
    # Qiskit does not count a controlled gate with a label as standard, and Aer has such.
    is_standard = _core.CircuitInstruction(operation).is_standard_gate() or (
        operation.base_class is getattr(_library, QISKIT.get(name, ""), None)
    )
    if is_standard and name == GPHASE:
        return None
    if is_standard and name in GATES and title == operation.name:
        return {"name": name, "angles": _angles(target, title, operation)}
    is_symbolic = any(isinstance(angle, _core.ParameterExpression) for angle in operation.params)
    if is_symbolic or not 0 < operation.num_qubits <= 3:
        return None
    with suppress(require("qiskit").QiskitError):
        return {"name": title, "matrix": _matrix(operation).tolist()}
    return None


def _angles(target: Any, title: str, operation: Any) -> list[Any]:
    angles: list[Any] = [
        None if isinstance(angle, _core.ParameterExpression) else float(angle)
        for angle in operation.params
    ]
    # Angle bounds came with Qiskit 2.2, which has no public way to read them.
    is_bounded: Any = getattr(target, "gate_has_angle_bounds", None)
    if not (is_bounded and is_bounded(title)):
        return angles
    bounds = target.__getstate__()["base"]["gate_map"][title]["angle_bounds"]
    return [own if angle is None else angle for angle, own in zip(angles, bounds)]


def with_matrices(circuit: Any, device: Device) -> Any:
    """The circuit, with a matrix for each custom gate of the target. A compile knows it by that."""
    if not device.originals:
        return circuit
    result = copy_circuit(circuit)
    for place, instruction in enumerate(circuit.data):
        operation = instruction.operation
        if instruction.is_control_flow():
            blocks = [with_matrices(block, device) for block in operation.blocks]
            result.data[place] = instruction.replace(operation=operation.replace_blocks(blocks))
        elif (own := device.originals.get(instruction.name)) is not None and own == operation:
            gate = _library.UnitaryGate(_matrix(own), operation.label, check_input=False)
            result.data[place] = instruction.replace(gate, instruction.qubits[::-1])
    return result


def _matrix(operation: Any) -> Any:
    return require("qiskit.quantum_info").Operator(operation).reverse_qargs().data


def with_own_gates(circuit: Any, device: Device) -> Any:
    """The reverse of `with_matrices`. It changes the circuit."""
    if not device.originals:
        return circuit
    for place, instruction in enumerate(circuit.data):
        operation = instruction.operation
        if instruction.is_control_flow():
            blocks = [with_own_gates(block.copy(), device) for block in operation.blocks]
            circuit.data[place] = instruction.replace(operation=operation.replace_blocks(blocks))
        elif instruction.name == UNITARY:
            # The emitter lists the qubits of a matrix in reverse.
            gate: Gate = matrix_gate(operation.to_matrix())
            for native in device.variants(gate):
                if native.bounds and native.width == gate.width and native.takes(gate.angles):
                    own = device.originals[native.title]
                    if operation.label not in (None, native.title):
                        own = own.to_mutable()
                        own.label = operation.label
                    circuit.data[place] = instruction.replace(own, instruction.qubits[::-1])
                    break
    return circuit
