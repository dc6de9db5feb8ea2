"""Follows qubit values through a block, which gives its ops as steps on numbered wires."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, cast

from xdsl.dialects.builtin import ModuleOp
from xdsl.dialects.func import FuncOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import IsTerminator

from rqm_dialect import gates
from rqm_dialect._kernel import StepList
from rqm_dialect.algebra import symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import QUAT, Gate, Wires
from rqm_dialect.ir import linearity
from rqm_dialect.ir.arithmetic import AngleReader
from rqm_dialect.ir.internals import location_of, operands_of, ops_of
from rqm_dialect.ops import TWO_QUBIT_OPS, BoxOp, GateOp, GPhaseOp, QubitType, U1qOp, label_of
from rqm_dialect.program import inlining
from rqm_dialect.program.steps import pack
from rqm_dialect.program.writer import BlockWriter

_TWO_QUBIT_GATES = {op: Gate(name) for name, op in TWO_QUBIT_OPS.items()}
_GATE_OPS = frozenset((U1qOp, GateOp, GPhaseOp, *_TWO_QUBIT_GATES))


def gate_of(op: Operation, angles: AngleReader) -> Gate | None:
    """The gate that an op applies, or None if it is no gate."""
    if isinstance(op, U1qOp):
        return Gate(QUAT, op.quaternion.data, "", label_of(op))
    if isinstance(op, GateOp):
        return Gate(op.gate.data, angles.angles_of(op), op.states, label_of(op))
    if isinstance(op, GPhaseOp):
        return gates.phase_step(symbolic.total(angles.angles_of(op)))[0]
    gate = _TWO_QUBIT_GATES.get(type(op))  # pyright: ignore[reportArgumentType]
    return gate._replace(label=label_of(op)) if gate and op.attributes else gate


def qubits_among(values: Sequence[SSAValue]) -> list[SSAValue]:
    return [value for value in values if type(value.type) is QubitType]


class Node:
    """An op that is not a gate, with the wire of each qubit that it takes, captures or gives."""

    def __init__(self, op: Operation) -> None:
        self.op = op
        self.inputs: dict[int, SSAValue] = {}
        self.outputs: dict[int, SSAValue] = {}
        self.bodies: list[Trace] = []

    @property
    def kind(self) -> type[Operation]:
        return type(self.op)

    def write(self, writer: BlockWriter, wires: Wires) -> None:
        """Put the detached op back, on the values that its wires have now."""
        for wire, old in self.inputs.items():
            new = writer.values.pop(wire)
            for use in list(old.uses):
                if self.op.is_ancestor(use.operation):
                    use.operation.operands[use.index] = new
        writer.block.add_op(self.op)
        writer.values.update(self.outputs)


class Trace:
    """A block as steps. The terminator is apart, in `exit`."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self._held: StepList | None = None
        self._steps: list[tuple[Gate | Node, Wires]] | None = None
        self.inputs: dict[int, SSAValue] = {}
        """The first value of each wire that the block is given or captures."""
        self.exit: Node | None = None
        self.expected: Wires = ()
        """The wires on which the op around the block expects what the block gives back."""

    @property
    def steps(self) -> list[tuple[Gate | Node, Wires]]:
        if self._steps is None:
            self._steps = [] if self._held is None else cast("Any", self._held.entries())
        return cast("list[tuple[Gate | Node, Wires]]", self._steps)

    def hold(self, steps: StepList) -> None:
        """Take these steps for the block's: its own ops as fences, and gates that are no ops."""
        self._held, self._steps = steps, None

    def nodes(self) -> list[tuple[Node, Wires]]:
        entries = self.steps if self._held is None else self._held.fences()
        return [(item, wires) for item, wires in entries if type(item) is Node]

    def packed(self) -> StepList:
        """`closed_steps`, as a step list."""
        return pack(self.closed_steps()) if self._held is None else self._held

    @property
    def returned(self) -> Wires:
        return tuple(self.exit.inputs) if self.exit else ()

    def closed_steps(self) -> list[tuple[Gate | Node, Wires]]:
        """The steps, then the swaps that returning the qubits in another order amounts to."""
        if self.returned == self.expected or sorted(self.expected) != sorted(self.returned):
            return self.steps
        place = {wire: index for index, wire in enumerate(self.expected)}
        swaps = gates.swaps([place[wire] for wire in self.returned])
        return [*self.steps, *gates.placed(swaps, self.expected)]


def trace(block: Block, angles: AngleReader | None = None) -> Trace:
    """Number the block's qubit arguments from 0, and other qubits as they first appear."""
    arguments = qubits_among(block.args)
    tracer = _Tracer(angles or AngleReader(), len(arguments))
    return tracer.block(block, tuple(range(len(arguments))))


class _Tracer:
    def __init__(self, angles: AngleReader, first_free: int) -> None:
        self.angles = angles
        self.fresh = count(first_free)
        self.wire_of: dict[int, int] = {}

    def block(self, block: Block, given: Wires) -> Trace:
        result, wire_of = Trace(block), self.wire_of
        result.inputs = self.assign(qubits_among(block.args), given)
        result.expected = tuple(result.inputs)
        local = set(map(id, result.inputs.values()))
        steps, known = result.steps, dict[object, Gate]()

        def capture(value: SSAValue) -> int:
            wire = wire_of[id(value)] if id(value) in wire_of else next(self.fresh)
            wire_of[id(value)] = wire
            result.inputs[wire] = value
            return wire

        # `live` holds the wires of this block's own unused values.
        live = {key: wire_of[key] for key in local}
        for op in ops_of(block):
            kind = type(op)
            if op.attributes and (kind is U1qOp or kind in _TWO_QUBIT_GATES or kind in _GATE_OPS):
                gate = self.gate(op)  # It may have a label, so it shares nothing with its like.
            elif kind is U1qOp:
                attribute: Any = op.properties["quaternion"]
                gate = known.get(id(attribute))
                if gate is None:
                    gate = known[id(attribute)] = Gate(QUAT, attribute.data)
            elif kind in _TWO_QUBIT_GATES:
                gate = _TWO_QUBIT_GATES[kind]  # pyright: ignore[reportArgumentType]
            elif kind in _GATE_OPS:
                key = tuple(map(id, op.properties.values()))
                gate = known.get(key) or self.gate(op)
                if len(operands_of(op)) == len(op.results):
                    known[key] = gate
            else:
                node = self.node(op, live, capture)
                if op.next_op is None and op.has_trait(IsTerminator, value_if_unregistered=False):
                    result.exit = node
                else:
                    steps.append((node, tuple(node.inputs | node.outputs)))
                continue
            wires: list[int] = []
            for operand, output in zip(operands_of(op), op.results):
                wire = live.pop(id(operand), None)
                live[id(output)] = wire = capture(operand) if wire is None else wire
                wires.append(wire)
            steps.append((gate, tuple(wires)))
        return result

    def gate(self, op: Operation) -> Gate:
        try:
            gate = cast("Gate", gate_of(op, self.angles))
            if not all(map(symbolic.is_finite, gate.angles)):
                raise RqmError("angles must be finite")
        except RqmError as error:
            raise error.located(location_of(op)) from None
        return gate

    def assign(self, values: Sequence[SSAValue], wires: Wires) -> dict[int, SSAValue]:
        """Continue the wires in order, or start new ones if the numbers differ."""
        if len(values) != len(wires):
            wires = tuple(next(self.fresh) for _ in values)
        self.wire_of.update(zip(map(id, values), wires))
        return dict(zip(wires, values))

    def node(self, op: Operation, live: dict[int, int], capture: Any) -> Node:
        node = Node(op)

        def take(value: SSAValue) -> None:
            wire = live.pop(id(value), None)
            wire = capture(value) if wire is None else wire
            self.wire_of[id(value)] = wire
            node.inputs[wire] = value

        for operand in qubits_among(operands_of(op)):
            take(operand)
        wires = tuple(node.inputs)
        branching = op.name in linearity.BRANCHING_OPS
        if branching:
            for value in _captured(op):
                take(value)
        if op.regions and not linearity.is_scope(op):
            node.bodies = [self.block(b, wires) for region in op.regions for b in region.blocks]
        if branching:
            wires = node.bodies[0].returned
            if sorted(wires) != sorted(node.inputs):
                wires = ()
            for body in node.bodies:
                body.expected = wires
        node.outputs = self.assign(qubits_among(op.results), wires)
        live.update((id(value), wire) for wire, value in node.outputs.items())
        return node


def _captured(op: Operation) -> list[SSAValue]:
    """The outer qubits that a branching op uses. All its branches use the same ones."""
    inner: set[int] = set()
    captured: dict[int, SSAValue] = {}
    for block in op.regions[0].blocks:
        for nested in block.walk():
            for value in qubits_among(operands_of(nested)):
                if id(value) not in inner:
                    captured[id(value)] = value
            inner.update(map(id, nested.results))
            inner.update(id(a) for r in nested.regions for b in r.blocks for a in b.args)
    return list(captured.values())


def blocks(root: Operation) -> Iterator[Block]:
    """The blocks that passes may rewrite, inner ones first: all but those of verbatim boxes."""
    if isinstance(root, BoxOp) and root.verbatim is not None:
        return
    for region in root.regions:
        for block in region.blocks:
            for op in [op for op in ops_of(block) if op.regions]:
                yield from blocks(op)
            yield block


def program(module: ModuleOp) -> FuncOp:
    """The module's one function, apart from those that it calls: the circuit that it stands for."""
    found = [op for op in module.ops if not (isinstance(op, FuncOp) and op.is_declaration)]
    if found[1:]:
        definitions = [inlining.functions(module)[name] for name in inlining.called(module)]
        found = [op for op in found if op not in definitions]
    if len(found) == 1 and isinstance(found[0], FuncOp) and len(found[0].body.blocks) == 1:
        return found[0]
    location = location_of(found[-1]) if found else None
    raise RqmError(
        "a circuit is a module with one function of one block, and nothing else "
        "but the functions that it calls",
        location,
    )
