"""From the working form to ops. It keeps track of each wire's current SSA value."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain, repeat
from operator import is_
from typing import Any, TypeVar, cast

from xdsl.dialects.builtin import UNKNOWN_LOC, LocationAttr, ModuleOp, StringAttr
from xdsl.ir import Attribute, Block, Operation, Region, SSAValue
from xdsl.rewriter import Rewriter

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.gates import GPHASE, QUAT, Gate, Wires
from rqm_dialect.ir.arithmetic import AngleWriter, erase_unused
from rqm_dialect.ir.copying import copy_of
from rqm_dialect.ir.internals import append_gate, append_op, copy_name, operands_of, unchecked
from rqm_dialect.ir.naming import has_named_wires
from rqm_dialect.ops import (
    LABEL,
    TWO_QUBIT_OPS,
    AnglesAttr,
    GateOp,
    GPhaseOp,
    QuaternionAttr,
    QubitType,
    U1qOp,
    qubit,
    set_label,
)
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.steps import Entry, OriginTable

_OpT = TypeVar("_OpT", bound=Operation)
_Blueprint = tuple[type[Operation], dict[str, Attribute]]


def blueprint(gate: Gate) -> _Blueprint:
    """The op class and properties of a constant gate. A valid `quat` is an `rqm.u1q`."""
    name, angles, controls, _ = gate
    if not controls:
        if name == QUAT and gate.values[0] >= 0.0 and not qt.norm_defect(gate.quaternion):
            return U1qOp, {"quaternion": unchecked(QuaternionAttr, angles)}
        if name in TWO_QUBIT_OPS:
            return TWO_QUBIT_OPS[name], {}
    return GateOp, _properties(name, angles, controls)


def _properties(name: str, angles: tuple[object, ...], controls: str) -> dict[str, Attribute]:
    properties: dict[str, Attribute] = {"gate": unchecked(StringAttr, name)}
    if angles:
        properties["angles"] = unchecked(AnglesAttr, angles)
    if controls:
        properties["controls"] = unchecked(StringAttr, controls)
    return properties


def phase_op(phases: Iterable[Angle], angles: AngleWriter) -> GPhaseOp | None:
    """One op for the sum of the phases, or None if that is zero."""
    constant, rest = symbolic.split(symbolic.sum_phases(phases))
    if rest is not None:
        return GPhaseOp(constant, angles.value(rest))
    return GPhaseOp(constant) if constant else None


class BlockWriter:
    """Appends ops to a block."""

    def __init__(
        self,
        block: Block,
        values: dict[int, SSAValue],
        leaves: Mapping[Any, SSAValue] = {},
        known: Mapping[Hashable, SSAValue] = {},
        named: bool = False,
    ) -> None:
        """`values` has each wire's current SSA value. For `leaves` and `known`, see `AngleWriter`.

        With `named`, each new value of a wire takes the name of the one before it.
        """
        self.block, self.values, self.named = block, values, named
        self.angles = AngleWriter(self.add, leaves, known)
        self.location: LocationAttr = UNKNOWN_LOC
        """That of the step that is being written."""

    def write(
        self,
        entries: Iterable[Entry],
        origins: OriginTable | None = None,
        numbers: Sequence[int] = (),
    ) -> None:
        """Append the steps, whose origins have these numbers.

        Their global phases are summed into one `rqm.gphase` at the end.
        """
        block, values, named = self.block, self.values, self.named
        blueprints: dict[Gate, _Blueprint] = {}
        phases: list[Angle] = []
        defers = origins is not None and not origins.has_ops
        op: Any = None
        for (item, wires), number in zip(entries, chain(numbers, repeat(0))):
            if type(item) is not Gate:
                self.fence(item, wires)
                continue
            plan = blueprints.get(item)
            if plan is None and item.name == GPHASE and not wires:
                phases.append(item.angles[0])
                continue
            if plan is None and not item.is_constant:
                self.location = origins.location(number) if origins is not None else UNKNOWN_LOC
                op = self._symbolic(item, wires)
            else:
                plan = plan or blueprints.setdefault(item, blueprint(item))
                op = append_gate(block, plan[0], plan[1], values, wires, named)
                if defers:
                    op.deferred_location = origins, number
                else:
                    op.location = origins.location(number) if origins is not None else UNKNOWN_LOC
            if number > 0 and origins is not None and not defers:
                self._take_over(op, origins[number])
            if item.label:
                set_label(op, item.label)
        if op is not None and not defers:
            self.location = op.location
        if phase := phase_op(phases, self.angles):
            self.add(phase)

    def _symbolic(self, gate: Gate, wires: Wires) -> Operation:
        slots = tuple([None if isinstance(angle, Symbolic) else angle for angle in gate.angles])
        angles = [self.angles.value(angle) for angle in gate.angles if isinstance(angle, Symbolic)]
        properties = _properties(gate.name, slots, gate.controls)
        qubits = self.qubits(wires)
        op = append_op(self.block, GateOp, properties, qubits + angles, [qubit] * len(wires))
        return self._placed(op, wires)

    def _take_over(self, op: Operation, origin: Any) -> None:
        """A gate that has survived keeps its attributes, but for its label, and its SSA names."""
        if attributes := getattr(origin, "attributes", None):
            op.attributes = {key: value for key, value in attributes.items() if key != LABEL}
        for new, old in () if self.named else zip(op.results, getattr(origin, "results", ())):
            copy_name(new, old)

    def fence(self, fence: Any, wires: Wires) -> None:
        """Append the op of a step that is no gate. A subclass knows its own kind of fence."""
        raise NotImplementedError

    def qubits(self, wires: Iterable[int]) -> list[SSAValue]:
        return [self.values[wire] for wire in wires]

    def add(self, op: _OpT, wires: Wires = ()) -> _OpT:
        """Append an op. Its first results become the new values of these wires."""
        self.block.add_op(op)
        return self._placed(op, wires)

    def _placed(self, op: _OpT, wires: Wires) -> _OpT:
        op.location = self.location
        for wire, value in zip(wires, op.results) if self.named else ():
            copy_name(value, self.values[wire])
        self.values.update(zip(wires, op.results))
        return op


def written(root: Body) -> ModuleOp:
    """A new module with all that its own block, `root`, stands for."""
    node = Node(cast("ModuleOp", root.block.parent_op()))
    node.blocks, node.is_scope = [root], True
    writer = _Copier(Block(), {}, _Copies(), {}, False)
    writer.fence(node, ())
    copies = writer.copies
    for op in copies.unfinished:
        op.operands = [copies.values.get(value, value) for value in op.operands]
    module = cast("ModuleOp", writer.block.first_op)
    module.detach()
    return module


class _Copies:
    """What the new module has in the place of each value and block of the old one, qubits apart."""

    def __init__(self) -> None:
        self.values: dict[SSAValue, SSAValue] = {}
        self.blocks: dict[Block, Block] = {}
        self.unfinished: list[Operation] = []
        """The ops that use a value that is defined further on, as a module or a loop may."""


class _Copier(BlockWriter):
    """Writes a body: new ops for its gates, and a copy of each other op."""

    def __init__(
        self,
        block: Block,
        values: dict[int, SSAValue],
        copies: _Copies,
        known: Mapping[Hashable, SSAValue],
        named: bool,
    ) -> None:
        super().__init__(block, values, copies.values, known, named)
        self.copies = copies

    def body(self, body: Body) -> None:
        self._continue(body.block.args, self.block.args, body.arguments)
        casts = [self._copy(Node(op)) for op in body.prelude]
        origins = OriginTable(body.steps) or None
        self.write(body.steps.entries(), origins, body.steps.origins() if origins else ())
        old = body.exit.op.prev_op if body.exit else body.block.last_op
        if type(old) is GPhaseOp and type(new := self.block.last_op) is GPhaseOp:
            new.location, new.attributes = old.location, old.attributes.copy()
        if body.exit:
            self.fence(body.exit, ())
        if type(body.block.parent_op()) is ModuleOp:
            self.copies.unfinished += self.block.ops
        # A loop's variable may have been cast for angles that have cancelled, or for none.
        erase_unused(
            [op.results[0] for op in casts if op.name == "arith.sitofp"], Rewriter.erase_op
        )

    def fence(self, fence: Node, wires: Wires) -> None:
        for op in fence.computation:
            self._copy(Node(op))
        if (
            fence.is_scope
            and all(body.is_in_ops for body in fence.blocks)
            and not (fence.op.operands or fence.op.results)
        ):
            self.block.add_op(copy_of(fence.op))
        else:
            self._copy(fence)

    def _copy(self, node: Node) -> Operation:
        old, mapped, taken = node.op, self.copies.values, iter(node.takes)
        self.location = old.location
        operands = [
            self.values[next(taken)]
            if type(value.type) is QubitType
            else self.angles.value(node.angles[value])
            if value in node.angles and value not in mapped
            else mapped.get(value, value)
            for value in operands_of(old)
        ]
        types = [result.type for result in old.results]
        if old.regions or old.successors:
            op = type(old).create(
                operands=operands,
                result_types=types,
                properties=old.properties.copy(),
                successors=[self.copies.blocks[block] for block in old.successors],
                regions=self._regions(node),
            )
            self.block.add_op(op)
        else:
            op = append_op(self.block, type(old), old.properties, operands, types)
        op.location, op.attributes = old.location, old.attributes.copy()
        if any(map(is_, operands, operands_of(old))):
            self.copies.unfinished.append(op)
        self._continue(old.results, op.results, node.gives)
        return op

    def _regions(self, node: Node) -> list[Region]:
        blocks = self.copies.blocks
        for body in node.blocks:
            blocks[body.block] = new = Block(arg_types=body.block.arg_types)
            for argument, old in zip(new.args, body.block.args):
                argument.location = old.location
        for body in node.blocks:
            if node.is_scope:
                inner = _Copier(blocks[body.block], {}, self.copies, {}, has_named_wires(node.op))
            else:
                values = {wire: self.values[wire] for wire in node.wires if wire in self.values}
                inner = _Copier(
                    blocks[body.block], values, self.copies, self.angles.known, self.named
                )
            inner.location = node.op.location
            inner.body(body)
        return [Region([blocks[block] for block in region.blocks]) for region in node.op.regions]

    def _continue(self, olds: Sequence[SSAValue], news: Sequence[SSAValue], wires: Wires) -> None:
        """Let the new values stand for the old. The qubits among them go on these wires."""
        remaining = iter(wires)
        for old, new in zip(olds, news):
            copy_name(new, old)
            if type(old.type) is QubitType:
                self.values[next(remaining)] = new
            else:
                self.copies.values[old] = new
