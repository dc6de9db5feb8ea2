"""What a circuit returns besides its bits: its `rqm.result` ops."""

from collections.abc import Container
from typing import NamedTuple

from rqm_dialect.gates import Wires
from rqm_dialect.ir import results
from rqm_dialect.ir.interface import unused_name
from rqm_dialect.ir.internals import location_of
from rqm_dialect.ops import Handle, ResultOp
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.builder import BlockBuilder
from rqm_dialect.program.rebuilding import Rebuilder
from rqm_dialect.program.steps import located
from rqm_dialect.program.view import CircuitView


class Returned(NamedTuple):
    node: Node
    text: str
    wires: Wires
    handle: Handle | None

    @property
    def sdk(self) -> str | None:
        return self.handle and self.handle.sdk

    @property
    def kind(self) -> str:
        return results.kind_of(self.text)

    @property
    def covers_the_state(self) -> bool:
        if results.QUBIT.search(self.text):
            return False
        return results.parse(self.text, len(self.wires)).covers_the_state


def returned_by(body: Body) -> list[Returned]:
    return [
        Returned(node, node.op.label.data, wires, node.op.handle and node.op.handle.data)
        for node, wires in body.walk()
        if isinstance(node.op, ResultOp)
    ]


def is_in_state_order(wires: Wires, circuit: CircuitView) -> bool:
    """Whether these are all the wires in use, in rising order, which is Braket's `all`."""
    asked = (wire for each in returned_by(circuit.body) for wire in each.wires)
    return [*wires] == sorted(circuit.acted_on.union(wires, asked))


def in_brakets_words(text: str, wires: Wires, circuit: CircuitView) -> str | None:
    """The text of a result as Braket's pragma has to say it. None if that cannot say it."""
    kind = results.kind_of(text)
    if kind not in results.BRAKET_KINDS:
        return None
    if results.QUBIT.search(text):
        return text
    is_all = is_in_state_order(wires, circuit)
    if results.parse(text, len(wires)).covers_the_state:
        return text if is_all else None
    return (
        text if is_all and not circuit.interface.layout else results.with_targets(kind, len(wires))
    )


def with_measurements(circuit: CircuitView, kinds: Container[str]) -> Program | None:
    """If the only result is of one of these kinds, the circuit with measurements in its place."""
    found = returned_by(circuit.body)
    if len(found) != 1 or found[0].kind not in kinds or not found[0].wires:
        return None
    (node, text, wires, _), rebuilder = found[0], Rebuilder(circuit)

    def block(body: Body, into: BlockBuilder) -> BlockBuilder:
        entries = (entry for entry in located(body.closed) if entry[0] is not node)
        rebuilder.add_all(entries, into, lambda inner, _: bodies(inner))
        return into

    def bodies(owner: Node) -> list[BlockBuilder]:
        return [block(body, BlockBuilder()) for body in rebuilder.bodies(owner)]

    block(circuit.body, rebuilder.program)
    interface = rebuilder.program.interface
    taken = {*interface.parameters, *(name for name, _ in (*interface.qregs, *interface.cregs))}
    places = results.parse(text, len(wires)).targets or range(len(wires))
    interface.cregs = [*interface.cregs]
    for bit, place in zip(interface.add_bits(unused_name("c", taken), len(places)), places):
        rebuilder.program.measure(wires[place], bit, location_of(node.op))
    return rebuilder.finish()
