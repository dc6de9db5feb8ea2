"""Pairs the wires of two circuits by the names that their SDK has for them."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from rqm_dialect.check.objects import JUMPS, own_labels
from rqm_dialect.gates import Gate
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.builder import BlockBuilder
from rqm_dialect.program.rebuilding import Rebuilder
from rqm_dialect.program.view import CircuitView


def labels_of(circuit: CircuitView) -> list[Any]:
    """Empty unless it is from Braket or PennyLane. On a device they are the qubits' numbers."""
    kept = circuit.interface.kept()
    if not (kept and kept.labels):
        return []
    return [*range(circuit.interface.qubits)] if circuit.interface.layout else [*kept.labels]


def _own_wires(node: Node) -> int:
    """How many wires an op acts on. An SDK's object may fence all others too, in any order."""
    if not isinstance(op := node.op, OpaqueOp) or op.handle is None:
        return len(node.wires)
    sdk, payload = op.handle.data
    if sdk == "qiskit" or payload is None:
        return 0 if op.label.data in JUMPS else len(node.wires)
    return len(own_labels(payload))


def renumbered(
    circuit: CircuitView, places: Sequence[int], size: int, leaving_out: type | None = None
) -> Program:
    """The circuit on `size` wires, with its wire i on `places[i]`, and less one kind of op."""
    rebuilder = Rebuilder(circuit)
    interface = rebuilder.program.interface
    interface.widen(size)
    if kept := copy(interface.kept()):
        kept.labels = ()
        interface.sdk_data = interface.sdk_data and interface.sdk_data._replace(payload=kept)

    def block(body: Body, into: BlockBuilder) -> BlockBuilder:
        for item, old in body.entries:
            wires = tuple([places[wire] for wire in old])
            if isinstance(item, Gate):
                into.steps.append((rebuilder.gate(item), wires))
            elif item.kind is not leaving_out:
                if (count := _own_wires(item)) < len(wires):
                    wires = (*wires[:count], *sorted({*range(size)} - {*wires[:count]}))
                bodies = [block(inner, BlockBuilder()) for inner in rebuilder.bodies(item)]
                rebuilder.add(item, wires, into, bodies)
        return into

    block(circuit.body, rebuilder.program)
    return rebuilder.finish()


def on_common_wires(first: CircuitView, second: CircuitView) -> tuple[Program, Program]:
    """Both on the wires of the first, which must have all the labels of the second."""
    places = {label: wire for wire, label in enumerate(labels_of(first))}
    theirs, size = [places[label] for label in labels_of(second)], len(places)
    return renumbered(first, range(size), size), renumbered(second, theirs, size)
