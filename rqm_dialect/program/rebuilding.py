"""Makes a circuit anew with its ops on other wires, as routing and its check need to."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import copy
from typing import Any

from rqm_dialect import ops
from rqm_dialect.algebra.symbolic import Angle, Evaluator, Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ir.interface import Interface
from rqm_dialect.ir.internals import location_of, name_of
from rqm_dialect.program import Program, builder
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.builder import BlockBuilder, Pending, ProgramBuilder
from rqm_dialect.program.inlining import main_function
from rqm_dialect.program.steps import Entry
from rqm_dialect.program.view import Branch, CircuitView, Loop, Repeat, Switch


class Rebuilder:
    """Copies the steps of `circuit` into a new `program`, on whichever wires the caller gives."""

    def __init__(self, circuit: CircuitView) -> None:
        self.circuit = circuit
        self.program = ProgramBuilder()
        self.program.interface = copy(circuit.interface)
        self._angle = Evaluator(self._leaf)
        self._counters: dict[Hashable, Hashable] = {
            counter: op
            for op, flow in circuit.flow.items()
            if isinstance(flow, Repeat)
            for counter in flow.counters
        }
        bodies = [circuit.body, *(body for node, _ in circuit.nodes for body in node.bodies)]
        self._is_constant = not (circuit.parameters or any(body.prelude for body in bodies))

    def finish(self) -> Program:
        """The new program. Its function and its module keep their names and attributes."""
        program, old = self.program.finish(), self.circuit.function
        new, module = main_function(program.skeleton), old.parent_op()
        outdated = Interface.of(old).attributes().keys() - new.attributes.keys()
        builder.take_after(new, old)
        new.sym_name = old.sym_name
        new.attributes = {
            key: value for key, value in new.attributes.items() if key not in outdated
        }
        if module is not None:
            program.skeleton.location = module.location
            program.skeleton.attributes.update(module.attributes)
            program.skeleton.properties.update(module.properties)
        return program

    def _leaf(self, value: Hashable) -> Angle:
        if value in self._counters:
            return Symbolic.of(self._counters[value])
        if value not in self.circuit.parameters:
            raise RqmError("a device cannot be given an angle that is computed at run time")
        return Symbolic.of(ProgramBuilder.leaf(self.circuit.parameters[value]))

    def bodies(self, node: Node) -> Sequence[Body]:
        """The bodies of an op that can hold gates: not the condition of a `while` loop."""
        flow = self.circuit.flow.get(node.op)
        return [flow.body] if isinstance(flow, Loop) else node.bodies

    def gate(self, gate: Gate) -> Gate:
        return gate if gate.is_constant else gate._replace(angles=(*map(self._angle, gate.angles),))

    def add_all(
        self,
        entries: Iterable[Entry],
        into: BlockBuilder,
        bodies: Callable[[Node, Wires], Sequence[BlockBuilder]],
    ) -> None:
        """Add the entries, as `located` gives them, to a block.

        For an op that has bodies, `bodies` rebuilds them."""
        for entry in entries:
            item, wires = entry
            if type(item) is Node:
                self.add(item, wires, into, bodies(item, wires) if item.bodies else ())
            elif self._is_constant or type(item) is not Gate:
                into.steps.append(entry)
            else:
                into.steps.append((self.gate(item), wires))

    def add(
        self, node: Node, wires: Wires, into: BlockBuilder, bodies: Sequence[BlockBuilder]
    ) -> None:
        """The new op keeps the location and the attributes of the old one."""
        count = len(into.steps)
        self._add(node, wires, into, bodies)
        added = into.steps[count][0] if len(into.steps) > count else None
        if isinstance(added, Pending) and added.kind is node.kind:
            added.like = node.op

    def _add(
        self, node: Node, wires: Wires, into: BlockBuilder, bodies: Sequence[BlockBuilder]
    ) -> None:
        op, circuit = node.op, self.circuit
        flow: Any = circuit.flow.get(op)
        location = location_of(op)
        if isinstance(op, ops.MeasureOp):
            into.measure(wires[0], circuit.bit_of[op], location)
        elif isinstance(op, ops.ResetOp):
            into.reset(wires[0], location)
        elif isinstance(op, ops.StoreOp):
            into.store(circuit.bit_of[op], flow, location)
        elif isinstance(op, ops.BarrierOp):
            into.steps.append((builder.barrier(location, op.handle and op.handle.data), wires))
        elif isinstance(op, ops.LabelledOp):
            angles = [*map(self._angle, node.arguments)]
            handle = op.handle and op.handle.data
            into.steps.append(
                (builder.labelled(type(op), op.label.data, angles, location, handle), wires)
            )
        elif isinstance(op, ops.BoxOp):
            into.box(bodies[0], op.box_traits, location, wires)
        elif isinstance(flow, Switch):
            bits, values = flow.cases
            into.switch(bits, [*zip(values, bodies)], bodies[-1], location)
        elif isinstance(flow, Branch):
            into.branch(flow.condition, bodies[0], [*bodies, BlockBuilder()][1], location)
            if into.steps and isinstance(last := into.steps[-1][0], Pending):
                last.condition = None  # The next branch is not to be joined to this one.
        elif isinstance(flow, Repeat):
            into.repeat(flow.indices, op, bodies[0], location)
        elif isinstance(flow, Loop):
            into.loop(flow.condition, bodies[0], location)
        else:
            raise RqmError(f"a device cannot be given the op '{name_of(op)}'", location)
