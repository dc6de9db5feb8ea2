"""From ops to the working form. It follows the qubit values, which gives each op its wires."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import Any, cast

from xdsl.dialects.builtin import UNKNOWN_LOC, f64
from xdsl.dialects.func import CallOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import IsTerminator

from rqm_dialect import gates
from rqm_dialect._kernel import StepList
from rqm_dialect.algebra import symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import QUAT, Gate, Wires
from rqm_dialect.ir import linearity
from rqm_dialect.ir.arithmetic import AngleReader, is_arithmetic, leaves_in
from rqm_dialect.ir.internals import location_of, operands_of, ops_in, ops_of
from rqm_dialect.ops import (
    TWO_QUBIT_OPS,
    AngledOp,
    CompareOp,
    GateOp,
    GPhaseOp,
    QubitType,
    U1qOp,
    label_of,
)
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.steps import Entry, OriginList, depth_of, from_here, pack

_TWO_QUBIT_GATES: dict[type, Gate] = {op: Gate(name) for name, op in TWO_QUBIT_OPS.items()}
_GATE_OPS = frozenset((U1qOp, GateOp, GPhaseOp, *_TWO_QUBIT_GATES))


def gate_of(op: Operation, angles: AngleReader) -> Gate | None:
    """The gate that an op applies, or None if it is no gate."""
    if isinstance(op, U1qOp):
        return Gate(QUAT, op.quaternion.data, "", label_of(op))
    if isinstance(op, GateOp):
        return Gate(op.gate.data, angles.angles_of(op), op.states, label_of(op))
    if isinstance(op, GPhaseOp):
        return gates.phase_step(symbolic.total(angles.angles_of(op)))[0]
    gate = _TWO_QUBIT_GATES.get(type(op))
    return gate._replace(label=label_of(op)) if gate and op.attributes else gate


def qubits_among(values: Sequence[SSAValue]) -> list[SSAValue]:
    return [value for value in values if type(value.type) is QubitType]


def read(block: Block, recorded: Mapping[Block, StepList] = {}) -> Body:
    """A block that uses no qubit from outside, with all that is in it.

    A block in `recorded` has no gate ops. Its gates are in that list, with a fence for each node.
    """
    arguments = tuple(range(len(qubits_among(block.args))))
    return _Reader(block, recorded, len(arguments)).body(block, arguments)


class _Reader:
    """Reads the blocks that share one numbering of the wires."""

    def __init__(self, outer: Block, recorded: Mapping[Block, StepList], first_free: int) -> None:
        self.outer, self.recorded = outer, recorded
        self.angles = AngleReader(functions=True)
        self.fresh = count(first_free)
        self.wire_of: dict[int, int] = {}
        """By the id of each qubit value that is not used yet."""

    def body(self, block: Block, given: Wires) -> Body:
        arguments = self.assign(qubits_among(block.args), given)
        wire_of, known = self.wire_of, dict[object, Gate]()
        entries: list[Entry] = []
        origins: list[Operation] = []
        prelude: list[Operation] = []
        computation: list[Operation] = []
        late: set[SSAValue] = set()
        exit: Node | None = None
        for op in ops_of(block):
            kind = type(op)
            if kind not in _GATE_OPS:
                is_pure = is_arithmetic(op)
                if is_pure and op in self.arithmetic[0]:
                    continue
                if is_pure and op in self.arithmetic[1] and late.isdisjoint(operands_of(op)):
                    prelude.append(op)
                    continue
                late.update(op.results)
                if op.next_op and (kind is CompareOp or (is_pure and op not in self.arithmetic[1])):
                    computation.append(op)
                    continue
                node = self.node(op)
                if computation:
                    node.computation, computation = computation, []
                if op.next_op is None and op.has_trait(IsTerminator, value_if_unregistered=False):
                    exit = node
                else:
                    entries.append((node, node.wires))
                    origins.append(op)
                continue
            if op.attributes:
                gate = self.gate(op)  # It may have a label, so it shares nothing with its like.
            elif kind is U1qOp:
                attribute: Any = op.properties["quaternion"]
                gate = known.get(id(attribute))
                if gate is None:
                    gate = known[id(attribute)] = Gate(QUAT, attribute.data)
            elif (gate := _TWO_QUBIT_GATES.get(kind)) is None:
                key = tuple(map(id, op.properties.values()))
                gate = known.get(key) or self.gate(op)
                if len(operands_of(op)) == len(op.results):
                    known[key] = gate
            wires: list[int] = []
            for operand, output in zip(operands_of(op), op.results):
                wire = wire_of.pop(id(operand), None)
                wire_of[id(output)] = wire = next(self.fresh) if wire is None else wire
                wires.append(wire)
            entries.append((gate, tuple(wires)))
            origins.append(op)
        if computation:  # A gate follows them, in a block that has no terminator.
            entries += [(Node(op), ()) for op in computation]
        if (steps := self.recorded.get(block)) is not None:
            steps = (
                steps.with_fences([[entry] for entry in entries], depth_of) if entries else steps
            )
            return Body(block, steps, arguments, prelude, exit, is_in_ops=False)
        if any(value.type == f64 for value in late):
            entries = _with_angles_defined(entries, late)
        if any(op.location is not UNKNOWN_LOC or op.attributes for op in origins):
            entries.insert(0, from_here(OriginList(origins)))
        is_in_ops = not self.recorded
        return Body(block, pack(entries), arguments, prelude, exit, is_in_ops)

    @cached_property
    def arithmetic(self) -> tuple[set[Operation], set[Operation]]:
        """The ops that compute nothing but angles, and all those that a float depends on.

        The first are held as the linear forms of the angles, and are made again from those.
        """
        of_angles, of_floats = set[Operation](), set[Operation]()
        for op in reversed(_arithmetic_in(self.outer)):
            users = [use.operation for result in op.results for use in result.uses]
            if any(value.type == f64 for value in op.results) or not of_floats.isdisjoint(users):
                of_floats.add(op)
            is_used_so = users and all(user in of_angles or _takes_angles(user) for user in users)
            if is_used_so and not op.attributes and self.is_in_forms(op):
                of_angles.add(op)
        return of_angles, of_floats

    def is_in_forms(self, op: Operation) -> bool:
        try:
            angle = self.angles.read(op.results[0])
        except RqmError as error:
            raise error.located(location_of(op)) from None
        return not (isinstance(angle, symbolic.Symbolic) and op.results[0] in angle.terms)

    def gate(self, op: Operation) -> Gate:
        try:
            gate = cast("Gate", gate_of(op, self.angles))
            if not all(map(symbolic.is_finite, gate.angles)):
                raise RqmError("angles must be finite")
        except RqmError as error:
            raise error.located(location_of(op)) from None
        return gate

    def assign(self, values: Sequence[SSAValue], wires: Wires) -> Wires:
        """Continue the wires in order, or start new ones if the numbers differ."""
        if len(values) != len(wires):
            wires = tuple(next(self.fresh) for _ in values)
        self.wire_of.update(zip(map(id, values), wires))
        return wires

    def take(self, values: Sequence[SSAValue]) -> Wires:
        found = (self.wire_of.pop(id(value), None) for value in values)
        return tuple([next(self.fresh) if wire is None else wire for wire in found])

    def node(self, op: Operation) -> Node:
        operands = operands_of(op)
        qubits = qubits_among(operands)
        node = Node(op, self.take(qubits))
        wires = used = node.takes
        if len(qubits) < len(operands) and _takes_angles(op):
            node.angles = {v: self.angles.read(v) for v in operands if v.type == f64}
        blocks = [block for region in op.regions for block in region.blocks]
        if blocks and linearity.is_scope(op):
            node.blocks, node.is_scope = [read(block, self.recorded) for block in blocks], True
        elif op.name in linearity.BRANCHING_OPS:
            captured = _captured(op)
            outer = self.take(captured)
            for block in blocks:
                self.assign(captured, outer)
                node.blocks = [*node.blocks, self.body(block, ())]
            used, wires = tuple(sorted(outer)), node.blocks[0].returned
            wires = wires if tuple(sorted(wires)) == used else ()
            for body in node.blocks:
                body.expected = wires
        elif blocks:
            node.blocks = [self.body(block, wires) for block in blocks]
        node.gives = self.assign(qubits_among(op.results), wires)
        node.wires = used if node.gives is used else tuple(dict.fromkeys((*used, *node.gives)))
        return node


def _takes_angles(op: Operation) -> bool:
    return isinstance(op, AngledOp) or (type(op) is CallOp and bool(qubits_among(op.results)))


def _arithmetic_in(block: Block) -> list[Operation]:
    """In order and at every depth, but for that of nested functions."""
    found: list[Operation] = []

    def visit(op: Operation) -> None:
        if op.regions and not linearity.is_scope(op):
            for inner in ops_in(op):
                visit(inner)
        elif type(op) not in _GATE_OPS and is_arithmetic(op):
            found.append(op)

    for op in ops_of(block):
        visit(op)
    return found


def _with_angles_defined(entries: list[Entry], late: set[SSAValue]) -> list[Entry]:
    """An op that defines a value that an angle uses becomes a fence on every wire.

    Otherwise a pass could move a symbolic rotation to a place before that definition.
    """
    found = [item for item, _ in entries if isinstance(item, Gate)]
    angles = (angle for gate in found for angle in gate.angles)
    if not (needed := late & leaves_in(angles)):
        return entries
    everything = tuple(sorted({wire for _, wires in entries for wire in wires}))
    return [
        (item, everything if isinstance(item, Node) and needed & {*item.op.results} else wires)
        for item, wires in entries
    ]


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
