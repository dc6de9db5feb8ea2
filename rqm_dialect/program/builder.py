"""The builder that readers fill. It records steps on numbered wires, and makes a `Program` of them.

Only what is not a gate becomes an op. The gates go straight into the kernel's step lists.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import cast

from xdsl.dialects.builtin import IntegerAttr, ModuleOp, StringAttr, f64, i1, i64
from xdsl.dialects.func import FuncOp, ReturnOp
from xdsl.ir import Block, Operation, Region, SSAValue

from rqm_dialect import ops
from rqm_dialect._kernel import StepList
from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Condition
from rqm_dialect.algebra.symbolic import Angle, Evaluator, Symbolic, call
from rqm_dialect.errors import Location
from rqm_dialect.gates import Wires
from rqm_dialect.ir.durations import Duration
from rqm_dialect.ir.interface import Interface
from rqm_dialect.ir.internals import copy_name, set_location
from rqm_dialect.ir.naming import name_arguments
from rqm_dialect.ops import Handle, HandleAttr, qubit
from rqm_dialect.program import Program, reader
from rqm_dialect.program.steps import Entry, depth_of
from rqm_dialect.program.writer import BlockWriter
from rqm_dialect.synthesis.vocabulary import VOCABULARY


class Pending:
    """A recorded operation that is not a gate, such as a measurement or a branch.

    It is a `Fence`. `kind` is the class of its op, and `make` builds that op once the SSA values of
    its wires are known.
    """

    depth = 0

    def __init__(
        self,
        kind: type[Operation],
        make: "Callable[[OpWriter, Wires], Operation]",
        location: Location | None,
        bodies: "Sequence[BlockBuilder]" = (),
    ) -> None:
        self.kind = kind
        self.make = make
        self.location = location
        self.bodies = bodies
        self.condition: Condition | None = None
        """For an `scf.if`, its condition."""
        self.like: Operation | None = None
        """An op whose location and attributes the new one takes."""


class OpWriter(BlockWriter):
    """Makes the op of each `Pending` step, and keeps the gates as a step list."""

    def __init__(
        self,
        block: Block,
        values: dict[int, SSAValue],
        leaves: dict[Hashable, SSAValue],
        recorded: dict[Block, StepList],
    ) -> None:
        super().__init__(block, values, leaves, named=True)
        self.leaves, self.recorded = leaves, recorded
        self._in_values = Evaluator(self._value_of, call)

    def _value_of(self, leaf: Hashable) -> Angle:
        return Symbolic.of(self.leaves.get(leaf, leaf))

    def record(self, entries: Sequence[Entry]) -> None:
        def renamed(leaf: Hashable) -> Hashable:
            (result,) = cast("Symbolic", self._in_values(Symbolic.of(leaf))).terms
            return result

        self.recorded[self.block] = steps = VOCABULARY.pack(entries, depth_of, renamed)
        for fence, wires in cast("list[tuple[Pending, Wires]]", steps.fences()):
            op = self.add(fence.make(self, wires), wires)
            set_location(op, fence.location)
            if like := fence.like:
                take_after(op, like)

    def nested(self, block: Block, wires: Wires, values: Sequence[SSAValue]) -> "OpWriter":
        """A writer for a region's block, in which these wires start with these values."""
        for wire, value in zip(wires, values):
            copy_name(value, self.values[wire])
        return OpWriter(block, dict(zip(wires, values)), self.leaves, self.recorded)

    def condition(self, condition: Condition) -> SSAValue:
        """Append the ops that compute a condition, and return its i1."""
        if isinstance(condition, logic.Comparison):
            return self.add(ops.CompareOp(condition)).outcome
        from xdsl.dialects import arith

        if isinstance(condition, bool):
            return self.add(arith.ConstantOp(IntegerAttr(int(condition), i1))).result
        op_class = {"and": arith.AndIOp, "or": arith.OrIOp, "xor": arith.XOrIOp}[condition.name]
        left, right = self.condition(condition.left), self.condition(condition.right)
        return self.add(op_class(left, right)).result


def take_after(op: Operation, like: Operation) -> None:
    """Copy the location and attributes of `like`, and those of the terminators in it."""
    op.location, op.attributes = like.location, like.attributes | op.attributes
    for region, other in zip(op.regions, like.regions):
        if region.blocks and other.blocks and region.block.last_op and other.block.last_op:
            take_after(region.block.last_op, other.block.last_op)


def barrier(location: Location | None = None, handle: Handle | None = None) -> Pending:
    attribute = HandleAttr(handle) if handle else None
    return Pending(
        ops.BarrierOp,
        lambda w, wires: ops.BarrierOp.on(w.qubits(wires), handle=attribute),
        location,
    )


def opaque(
    label: str,
    angles: Sequence[Angle] = (),
    location: Location | None = None,
    handle: Handle | None = None,
) -> Pending:
    return labelled(ops.OpaqueOp, label, angles, location, handle)


def delay(duration: Duration, location: Location | None = None) -> Pending:
    amounts, units = zip(*duration)
    return labelled(ops.DelayOp, " ".join(units), amounts, location)


def labelled(
    kind: type[ops.LabelledOp],
    label: str,
    angles: Sequence[Angle] = (),
    location: Location | None = None,
    handle: Handle | None = None,
) -> Pending:
    def make(writer: OpWriter, wires: Wires) -> Operation:
        slots = tuple(None if isinstance(angle, Symbolic) else angle for angle in angles)
        return kind.on(
            writer.qubits(wires),
            *(writer.angles.value(angle) for angle in angles if isinstance(angle, Symbolic)),
            label=StringAttr(label),
            angles=ops.angles_attr(slots),
            handle=HandleAttr(handle) if handle else None,
        )

    return Pending(kind, make, location)


class BlockBuilder:
    """Records the steps of one block. A reader appends valid gates to `steps` directly."""

    def __init__(self) -> None:
        self.steps: list[Entry] = []
        self.written: set[int] = set()
        """The classical bits that the block may change."""

    def wires(self) -> set[int]:
        return {wire for _, wires in self.steps for wire in wires}

    def extend(self, other: "BlockBuilder") -> None:
        self.steps += other.steps
        self.written |= other.written

    def measure(self, wire: int, bit: int | None, location: Location | None = None) -> None:
        if bit is not None:
            self.written.add(bit)
        step = Pending(ops.MeasureOp, lambda w, _: ops.MeasureOp(w.values[wire], bit), location)
        self.steps.append((step, (wire,)))

    def reset(self, wire: int, location: Location | None = None) -> None:
        step = Pending(ops.ResetOp, lambda w, _: ops.ResetOp(w.values[wire]), location)
        self.steps.append((step, (wire,)))

    def store(self, bit: int, value: Condition, location: Location | None = None) -> None:
        self.written.add(bit)
        step = Pending(ops.StoreOp, lambda w, _: ops.StoreOp(w.condition(value), bit), location)
        self.steps.append((step, ()))

    def branch(
        self,
        condition: Condition,
        then: "BlockBuilder",
        otherwise: "BlockBuilder",
        location: Location | None = None,
    ) -> None:
        """Add an `scf.if`.

        If the last step is a branch on the same condition, and its bodies do not write the bits
        that the condition reads, the new bodies are appended to its own. OpenQASM 2 repeats the
        condition before every gate.
        """
        from xdsl.dialects import scf

        if isinstance(condition, bool):
            self.extend(then if condition else otherwise)
            return
        last, wires = self.steps[-1] if self.steps else (None, ())
        if isinstance(last, Pending) and last.condition == condition:
            read = logic.bits_of(condition)
            if all(body.written.isdisjoint(read) for body in last.bodies):
                for body, more in zip(last.bodies, (then, otherwise)):
                    body.extend(more)
                    self.written |= more.written
                self.steps[-1] = last, tuple(sorted({*wires} | then.wires() | otherwise.wires()))
                return

        def make(writer: OpWriter, wires: Wires) -> Operation:
            test, regions = writer.condition(condition), list[Region]()
            for body in (then, otherwise):
                inner = writer.nested(Block(), wires, writer.qubits(wires))
                inner.record(body.steps)
                inner.add(scf.YieldOp.create(operands=inner.qubits(wires)))
                regions.append(Region(inner.block))
            return scf.IfOp.create(
                operands=[test], result_types=[qubit] * len(wires), regions=regions
            )

        self._nest(Pending(scf.IfOp, make, location, (then, otherwise))).condition = condition

    def repeat(
        self,
        indices: range,
        index: Hashable,
        body: "BlockBuilder",
        location: Location | None = None,
    ) -> None:
        """Add an `scf.for`.

        In the body's angles, the leaf `index` stands for the loop variable or, if that counts
        down, for its negative, since `scf.for` only counts upwards.
        """
        from xdsl.dialects import arith, scf

        def make(writer: OpWriter, wires: Wires) -> Operation:
            sign = 1 if indices.step > 0 else -1
            bounds = [
                writer.add(arith.ConstantOp(IntegerAttr(sign * bound, i64)))
                for bound in (indices.start, indices.stop, indices.step)
            ]
            block = Block(arg_types=[i64, *[qubit] * len(wires)])
            inner = writer.nested(block, wires, block.args[1:])
            counter = inner.add(arith.SIToFPOp(block.args[0], f64)).results[0]
            inner.leaves[index] = counter
            inner.record(body.steps)
            inner.add(scf.YieldOp.create(operands=inner.qubits(wires)))
            return scf.ForOp(bounds[0], bounds[1], bounds[2], writer.qubits(wires), block)

        self._nest(Pending(scf.ForOp, make, location, (body,)))

    def loop(
        self, condition: Condition, body: "BlockBuilder", location: Location | None = None
    ) -> None:
        """Add an `scf.while`."""
        from xdsl.dialects import scf

        def make(writer: OpWriter, wires: Wires) -> Operation:
            types = [qubit] * len(wires)
            before, after = Block(arg_types=types), Block(arg_types=types)
            test = writer.nested(before, wires, before.args).condition(condition)
            before.add_op(scf.ConditionOp(test, *before.args))
            inner = writer.nested(after, wires, after.args)
            inner.record(body.steps)
            inner.add(scf.YieldOp.create(operands=inner.qubits(wires)))
            return scf.WhileOp(writer.qubits(wires), types, Region(before), Region(after))

        self._nest(Pending(scf.WhileOp, make, location, (body,)))

    def box(
        self,
        body: "BlockBuilder",
        traits: ops.BoxTraits,
        location: Location | None = None,
        idle: Wires = (),
    ) -> None:
        """Add an `rqm.box` on the wires that the body uses, and on the further wires in `idle`."""

        def make(writer: OpWriter, wires: Wires) -> Operation:
            return ops.BoxOp.with_traits(writer.qubits(wires), body._region(writer, wires), traits)

        if idle or body.wires():
            self._nest(Pending(ops.BoxOp, make, location, (body,)), idle)
        else:
            self.extend(body)

    def switch(
        self,
        bits: tuple[int, ...],
        cases: "Sequence[tuple[Sequence[int], BlockBuilder]]",
        default: "BlockBuilder",
        location: Location | None = None,
    ) -> None:
        """Add an `rqm.switch`. A case whose values the bits cannot hold is left out."""
        fitting = (tuple(v for v in case if 0 <= v < 1 << len(bits)) for case, _ in cases)
        kept = [(values, body) for values, (_, body) in zip(fitting, cases) if values]
        if not kept or not bits:
            self.extend(kept[0][1] if kept else default)
            return
        subject = logic.Cases(bits, tuple(values for values, _ in kept))
        bodies = (*(body for _, body in kept), default)

        def make(writer: OpWriter, wires: Wires) -> Operation:
            regions = [body._region(writer, wires) for body in bodies]
            return ops.SwitchOp(subject, writer.qubits(wires), regions)

        self._nest(Pending(ops.SwitchOp, make, location, bodies))

    def _region(self, writer: OpWriter, wires: Wires) -> Region:
        """These steps as a body of a box or a switch."""
        block = Block(arg_types=[qubit] * len(wires))
        inner = writer.nested(block, wires, block.args)
        inner.record(self.steps)
        inner.add(ops.YieldOp(inner.qubits(wires)))
        return Region(block)

    def _nest(self, step: Pending, idle: Wires = ()) -> Pending:
        """Append a step that has bodies. Its wires are all those that the bodies use."""
        wires = set(idle)
        for body in step.bodies:
            wires |= body.wires()
            self.written |= body.written
        self.steps.append((step, tuple(sorted(wires))))
        return step


class ProgramBuilder(BlockBuilder):
    """Records a whole program, which becomes a module with one function, `main`."""

    def __init__(self) -> None:
        super().__init__()
        self.interface = Interface()
        self.location: Location | None = None

    def parameter(self, name: str) -> Symbolic:
        self.interface.parameters.append(name)
        return Symbolic.of(self.leaf(len(self.interface.parameters) - 1))

    @staticmethod
    def leaf(position: int) -> Hashable:
        """The unknown that stands for the parameter at this position in symbolic angles."""
        return "parameter", position

    def finish(self) -> Program:
        count, names = self.interface.qubits, self.interface.parameters
        block = Block(arg_types=[qubit] * count + [f64] * len(names))
        leaves: dict[Hashable, SSAValue] = {
            self.leaf(position): argument for position, argument in enumerate(block.args[count:])
        }
        name_arguments(block, self.interface)
        writer = OpWriter(block, dict(enumerate(block.args[:count])), leaves, {})
        writer.record(self.steps)
        block.add_op(ReturnOp.create(operands=writer.qubits(range(count))))
        function = FuncOp("main", (block.arg_types, [qubit] * count), Region(block))
        function.attributes.update(self.interface.attributes())
        set_location(function, self.location)
        skeleton = ModuleOp([function])
        return Program(skeleton, reader.read(skeleton.body.block, writer.recorded))
