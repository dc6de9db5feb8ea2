"""Moves what a frontend has kept of an SDK's circuit onto the qubits of a device."""

from collections.abc import Mapping
from copy import copy
from typing import Any, cast

from rqm_dialect.device.description import Device
from rqm_dialect.errors import RqmError, require
from rqm_dialect.ir.interface import Interface, Layout, SdkData
from rqm_dialect.ops import Handle


def moved(handle: Handle, interface: Interface, qubits: Mapping[int, int]) -> Handle:
    """The SDK's object behind an opaque op, with each wire on the qubit that `qubits` gives it."""
    payload: Any = handle.payload
    kept = interface.kept(handle.sdk)
    if payload is None or kept is None:
        return handle
    if handle.sdk == "qiskit":
        if not isinstance(payload, tuple):
            return handle
        operation, wires, bits = cast("tuple[Any, tuple[int, ...], Any]", payload)
        return Handle("qiskit", (operation, tuple(qubits[wire] for wire in wires), bits))
    names = {kept.labels[wire]: qubit for wire, qubit in qubits.items() if wire < len(kept.labels)}
    if handle.sdk == "pennylane":
        with require("pennylane").QueuingManager.stop_recording():
            return Handle("pennylane", payload.map_wires(names))
    if not hasattr(payload, "operator"):
        if any(names[qubit] != qubit for qubit in payload.qubits):
            raise RqmError("a verbatim box names its qubits, but routing has moved them")
        return handle
    if not payload.target:
        return handle
    return Handle("braket", payload.copy(target_mapping=names, control_mapping=names))


def placed(handle: Handle | None, layout: Layout, device: Device) -> Handle | None:
    """What a frontend kept of the circuit, with its results taken from where the wires end."""
    if handle is None or handle.payload is None or handle.sdk == "qiskit":
        return handle
    sdk_data = copy(cast("SdkData", handle.payload))
    ends = dict(zip(sdk_data.labels, layout.final))
    sdk_data.labels = range(len(layout.final))
    sdk_data.circuit = (_braket if handle.sdk == "braket" else _pennylane)(sdk_data, ends)
    if handle.sdk == "braket" and device.verbatim:
        # An identity that only keeps an idle qubit would be a gate outside the box.
        sdk_data.circuit = sdk_data.circuit._replace(simulated=set())
    return Handle(handle.sdk, sdk_data)


def _braket(sdk_data: SdkData, ends: Mapping[Any, int]) -> Any:
    outline, results = sdk_data.circuit, list[Any]()
    for result in outline.result_types:
        target = getattr(result, "target", None)
        if not target and result.name not in ("Probability", "DensityMatrix"):
            raise RqmError(f"the result type {result.name} must name its qubits to follow them")
        results.append(
            result.copy(target_mapping=ends) if target else type(result)([*ends.values()])
        )
    simulated = {qubit for wire, qubit in enumerate(ends.values()) if wire in outline.simulated}
    return outline._replace(result_types=results, first_use=[], simulated=simulated)


def _pennylane(sdk_data: SdkData, ends: Mapping[Any, int]) -> Any:
    qml, outline = require("pennylane"), sdk_data.circuit
    if sdk_data.measurements:
        raise RqmError("a tape with mid-circuit measurements cannot be put on a device's qubits")
    tape, measurements = outline.tape, list[Any]()
    with qml.QueuingManager.stop_recording():
        for each in tape.measurements:
            if not each.wires and each.obs is None:
                if type(each) is qml.measurements.StateMP:
                    raise RqmError("the state would be that of the device's qubits: measure wires")
                each = copy(each)
                each._wires = tape.wires
            measurements.append(each.map_wires(ends))
        bare = type(tape)([], measurements, shots=tape.shots)
    skipped = len(tape.par_info) - len(bare.par_info)
    bare.trainable_params = [i - skipped for i in tape.trainable_params if i >= skipped]
    result = type(outline)(bare, False, False)
    result.trainable, result.differentiable = outline.trainable, outline.differentiable
    return result
