"""Pairs the wires of two circuits by the names that their SDK has for them."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from rqm_dialect.gates import Gate
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body
from rqm_dialect.program.builder import BlockBuilder
from rqm_dialect.program.rebuilding import Rebuilder
from rqm_dialect.program.view import CircuitView


def labels_of(circuit: CircuitView) -> list[Any]:
    """Empty unless it is from Braket or PennyLane. On a device they are the qubits' numbers."""
    kept = circuit.interface.kept()
    if not (kept and kept.labels):
        return []
    return [*range(circuit.interface.qubits)] if circuit.interface.layout else [*kept.labels]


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
                bodies = [block(inner, BlockBuilder()) for inner in rebuilder.bodies(item)]
                rebuilder.add(item, wires, into, bodies)
        return into

    block(circuit.body, rebuilder.program)
    return rebuilder.finish()
