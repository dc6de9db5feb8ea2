"""A program before it has any ops: a step list whose fences know how to make their own."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from rqm_dialect._kernel import StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.program.builder import Pending, ProgramBuilder
from rqm_dialect.program.steps import depth_of, pack
from rqm_dialect.program.wires import Node, program
from rqm_dialect.program.writer import BlockWriter, Entry, Fence

if TYPE_CHECKING:
    from rqm_dialect.program.dynamics import Dynamics

_Transform = Callable[[StepList], StepList]


class Draft:
    def __init__(self, builder: ProgramBuilder) -> None:
        self._builder = builder
        self.steps = pack(builder.steps)
        builder.steps = []

    def module(self) -> ModuleOp:
        return self._builder.finish(self.steps.entries())

    def circuit(self) -> "Dynamics":
        """The circuit for an emitter or the check, made without an op for any gate.

        Only the fences become ops. Once they are analysed, the gates are put back between them.
        """
        from rqm_dialect.program.dynamics import Dynamics

        fences = [(_Marked(fence), wires) for fence, wires in self.steps.fences()]
        circuit = Dynamics(program(self._builder.finish(fences)))
        last_ops = {marked.op for marked, _ in fences}
        groups: list[list[Entry]] = [[]]
        for node, wires in circuit.trace.steps:
            groups[-1].append((node, wires))
            if isinstance(node, Node) and node.op in last_ops:
                groups.append([])
        circuit.trace.hold(self.steps.with_fences(groups, depth_of))
        for index in range(len(circuit.interface.parameters)):
            circuit.parameters[ProgramBuilder.leaf(index)] = index
        return circuit

    def rewrite(self, transform: _Transform) -> None:
        try:
            if _rewrite_bodies(self.steps.fences(), transform, set()):
                self.steps = pack(self.steps.entries())  # The depths of the fences have changed.
            self.steps = transform(self.steps)
        except RqmError as error:
            raise error.located(self._builder.location) from None


class _Marked:
    """A fence that remembers the op that it becomes, which is the last of those that it writes."""

    def __init__(self, fence: Fence) -> None:
        self.kind, self.bodies, self._write = fence.kind, fence.bodies, fence.write
        self.op: Operation | None = None

    def write(self, writer: BlockWriter, wires: Wires) -> None:
        self._write(writer, wires)
        self.op = writer.block.last_op


def _rewrite_bodies(entries: Iterable[Entry], transform: _Transform, seen: set[int]) -> bool:
    """Returns whether there was a body. One that an unrolled loop repeats is rewritten once."""
    found = False
    for fence, _ in entries:
        if not isinstance(fence, Pending) or fence.verbatim:
            continue
        for body in fence.bodies:
            found = True
            if id(body) in seen:
                continue
            seen.add(id(body))
            _rewrite_bodies(body.steps, transform, seen)
            if any(type(item) is Gate for item, _ in body.steps):
                try:
                    body.steps = transform(pack(body.steps)).entries()
                except RqmError as error:
                    raise error.located(fence.location) from None
    return found
