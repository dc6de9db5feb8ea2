"""What the results of a circuit ask of its routing."""

from collections.abc import Mapping, Sequence

from rqm_dialect._kernel import StepList
from rqm_dialect.device.description import Device
from rqm_dialect.errors import RqmError, counted
from rqm_dialect.ir.results import IMPLICIT, OF_STATES
from rqm_dialect.ops import MeasureOp, ResultOp
from rqm_dialect.pass_manager.placement import BlockLayout
from rqm_dialect.program import builder
from rqm_dialect.program.body import Node
from rqm_dialect.program.results import returned_by
from rqm_dialect.program.steps import Entry, depth_of
from rqm_dialect.program.view import CircuitView

_MOST_SIMULATED = 26
"""The qubits that Braket's local simulator takes."""


def with_final_results(steps: StepList, layout: BlockLayout) -> StepList:
    """A result is about the final state wherever it stands, so it names where its wires end."""
    fences = steps.fences()
    moved = [
        (item, _ends(item.wires, layout) if type(item) is Node and item.kind is ResultOp else on)
        for item, on in fences
    ]
    return steps if moved == fences else steps.with_fences([[each] for each in moved], depth_of)


def implicit_result(circuit: CircuitView, layout: BlockLayout) -> list[Entry]:
    """For a circuit that returns nothing and skips some physical qubits: which ones it has."""
    interface, used = circuit.interface, sorted(layout.start)
    if not interface.physical or interface.layout or len(used) in (0, interface.qubits):
        return []
    if any(node.kind in (MeasureOp, ResultOp) for node, _ in circuit.nodes):
        return []
    return [(builder.labelled(ResultOp, IMPLICIT), _ends(used, layout))]


def _ends(wires: Sequence[int], layout: BlockLayout) -> tuple[int, ...]:
    return tuple(layout.permutation[layout.start[wire]] for wire in wires)


def wires_to_keep_in_order(circuit: CircuitView, device: Device) -> Sequence[int]:
    """The wires that have to end on qubits in rising order, with no SWAP through any other.

    A result such as the state vector cannot name its qubits, and lists those in use by number.
    And without shots, Braket's simulator inverts the order of three or more targets of a
    probability or a density matrix, which is harmless only while that order stays as it was.
    """
    returned = returned_by(circuit.body) if device.names_qubits else []
    if whole := next((each.wires for each in returned if each.covers_the_state), None):
        return whole
    used = sorted(circuit.acted_on.union(*(each.wires for each in returned)))
    is_simulated = not device.verbatim and len(used) <= _MOST_SIMULATED
    may_be_inverted = any(
        each.kind in OF_STATES and each.wires[2:] and each.sdk != "pennylane" for each in returned
    )
    return used if is_simulated and may_be_inverted else ()


def confined(
    device: Device, listed: Sequence[int], others: Sequence[int], pinned: Mapping[int, int] | None
) -> tuple[Device, Mapping[int, int]]:
    """The device with only the links among the `listed` wires, and the qubit for each wire."""
    if pinned is None:
        qubits = _connected(device, len(listed))
        spare = (qubit for qubit in device.qubits if qubit not in qubits)
        pinned = dict(zip(listed, sorted(qubits))) | dict(zip(others, spare))
    if device.links is None:
        return device, pinned
    inside = {pinned[wire] for wire in listed}
    links = {link: rate for link, rate in device.links.items() if inside.issuperset(link)}
    return device.part(device.qubits, links), pinned


def _connected(device: Device, count: int) -> set[int]:
    """Qubits that links join, found breadth first in the largest part of the device."""
    if device.links is None:
        return set(device.qubits[:count])
    neighbours: dict[int, list[int]] = {qubit: [] for qubit in device.qubits}
    for a, b in device.links:
        neighbours[a].append(b)
        neighbours[b].append(a)
    found = [min(max(device.graph.components(), key=len))]
    seen = set(found)
    for qubit in found:
        new = [other for other in neighbours[qubit] if other not in seen]
        seen.update(new)
        found += new
    if len(found) < count:
        raise RqmError(f"a result about the whole state needs {counted(count, 'linked qubit')}")
    return set(found[:count])
