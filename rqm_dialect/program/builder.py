"""The builder that readers fill. It records steps on numbered wires, and makes ops only later.

Most programs go from the builder straight into the kernel's step list, and never become ops.
"""

from collections.abc import Callable, Hashable, Sequence

from xdsl.dialects.builtin import IntegerAttr, ModuleOp, StringAttr, f64, i64
from xdsl.dialects.func import FuncOp, ReturnOp
from xdsl.ir import Block, Operation, Region, SSAValue

from rqm_dialect import ops
from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Condition
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.errors import Location
from rqm_dialect.gates import Wires
from rqm_dialect.ir.durations import Duration
from rqm_dialect.ir.interface import Interface
from rqm_dialect.ir.internals import set_location
from rqm_dialect.ir.naming import name_arguments
from rqm_dialect.ops import Handle, HandleAttr, qubit
from rqm_dialect.program.writer import BlockWriter, Entry


class Pending:
    """A recorded operation that is not a gate, such as a measurement or a branch.

    It is a `Fence`. `kind` is the class of its op, and `make` builds that op once the SSA values of
    its wires are known.
    """

    def __init__(
        self,
        kind: type[Operation],
        make: Callable[[BlockWriter, Wires], Operation],
        location: Location | None,
        bodies: "Sequence[BlockBuilder]" = (),
    ) -> None:
        self.kind = kind
        self.make = make
        self.location = location
        self.bodies = bodies
        self.condition: Condition | None = None
        """For an `scf.if`, its condition."""
        self.verbatim = False
        """Whether passes must leave its bodies alone."""

    def write(self, writer: BlockWriter, wires: Wires) -> None:
        set_location(writer.add(self.make(writer, wires), wires), self.location)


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
    def make(writer: BlockWriter, wires: Wires) -> Operation:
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

        def make(writer: BlockWriter, wires: Wires) -> Operation:
            test, regions = writer.condition(condition), list[Region]()
            for body in (then, otherwise):
                inner = writer.nested(Block(), wires, writer.qubits(wires))
                inner.write(body.steps)
                inner.add(scf.YieldOp(*inner.qubits(wires)))
                regions.append(Region(inner.block))
            return scf.IfOp(test, [qubit] * len(wires), regions[0], regions[1])

        self._nest(Pending(scf.IfOp, make, location, (then, otherwise))).condition = condition

    def repeat(
        self,
        indices: range,
        index: Hashable,
        body: "BlockBuilder",
        location: Location | None = None,
    ) -> None:
        """Add an `scf.for`. In the body's angles, the leaf `index` stands for the loop variable."""
        from xdsl.dialects import arith, scf

        from rqm_dialect.ir.arithmetic import erase_unused

        def make(writer: BlockWriter, wires: Wires) -> Operation:
            # scf.for only counts upwards.
            sign = 1 if indices.step > 0 else -1
            bounds = [
                writer.add(arith.ConstantOp(IntegerAttr(sign * bound, i64)))
                for bound in (indices.start, indices.stop, indices.step)
            ]
            block = Block(arg_types=[i64, *[qubit] * len(wires)])
            inner = writer.nested(block, wires, block.args[1:])
            counter = inner.add(arith.SIToFPOp(block.args[0], f64)).results[0]
            inner.angles.known[index] = value = inner.angles.value(Symbolic.of(counter) * sign)
            inner.write(body.steps)
            inner.add(scf.YieldOp(*inner.qubits(wires)))
            erase_unused([value], block.erase_op)
            return scf.ForOp(bounds[0], bounds[1], bounds[2], writer.qubits(wires), block)

        self._nest(Pending(scf.ForOp, make, location, (body,)))

    def loop(
        self, condition: Condition, body: "BlockBuilder", location: Location | None = None
    ) -> None:
        """Add an `scf.while`."""
        from xdsl.dialects import scf

        def make(writer: BlockWriter, wires: Wires) -> Operation:
            types = [qubit] * len(wires)
            before, after = Block(arg_types=types), Block(arg_types=types)
            test = writer.nested(before, wires, before.args).condition(condition)
            before.add_op(scf.ConditionOp(test, *before.args))
            inner = writer.nested(after, wires, after.args)
            inner.write(body.steps)
            inner.add(scf.YieldOp(*inner.qubits(wires)))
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

        def make(writer: BlockWriter, wires: Wires) -> Operation:
            return ops.BoxOp.with_traits(writer.qubits(wires), body._region(writer, wires), traits)

        if idle or body.wires():
            self._nest(Pending(ops.BoxOp, make, location, (body,)), idle).verbatim = traits.verbatim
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

        def make(writer: BlockWriter, wires: Wires) -> Operation:
            regions = [body._region(writer, wires) for body in bodies]
            return ops.SwitchOp(subject, writer.qubits(wires), regions)

        self._nest(Pending(ops.SwitchOp, make, location, bodies))

    def _region(self, writer: BlockWriter, wires: Wires) -> Region:
        """These steps as a body of a box or a switch."""
        block = Block(arg_types=[qubit] * len(wires))
        inner = writer.nested(block, wires, block.args)
        inner.write(self.steps)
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

    def finish(self, steps: Sequence[Entry] | None = None) -> ModuleOp:
        """Make the module. If `steps` is given, it is used in place of the recorded steps."""
        count, names = self.interface.qubits, self.interface.parameters
        block = Block(arg_types=[qubit] * count + [f64] * len(names))
        leaves: dict[Hashable, SSAValue] = {
            self.leaf(position): argument for position, argument in enumerate(block.args[count:])
        }
        name_arguments(block, self.interface)
        writer = BlockWriter(block, dict(enumerate(block.args[:count])), leaves, named=True)
        writer.write(self.steps if steps is None else steps)
        block.add_op(ReturnOp(*writer.qubits(range(count))))
        function = FuncOp("main", (block.arg_types, [qubit] * count), Region(block))
        function.attributes.update(self.interface.attributes())
        set_location(function, self.location)
        return ModuleOp([function])
