"""The working form of a program: a step list for each block's gates, and ops for all the rest.

A `Program` is a value. A pass makes a new one, which shares what it has not changed. Gates become
ops when someone asks for the module, and are read from ops when someone asks for the steps. Neither
changes the program, so looking at one has no effect on a compile.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from xdsl.dialects.builtin import ModuleOp
from xdsl.dialects.func import FuncOp
from xdsl.ir import Block

from rqm_dialect._kernel import StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.ir.copying import copy_of
from rqm_dialect.ir.internals import location_of
from rqm_dialect.ops import is_verbatim_box
from rqm_dialect.program import inlining, reader
from rqm_dialect.program.body import Body, Node, with_nodes
from rqm_dialect.program.steps import place_of
from rqm_dialect.program.view import CircuitView
from rqm_dialect.program.writer import written


class Program:
    def __init__(self, skeleton: ModuleOp, root: Body | None = None) -> None:
        """The program takes the module over, unless `shared` is called."""
        self.skeleton = skeleton
        """The ops that are not gates. For gates, see `bodies` or `module`."""
        self._root = root
        self._is_shared = False

    def shared(self) -> "Program":
        """Note that the program or its module is still needed elsewhere, and return it."""
        self._is_shared = True
        return self

    @property
    def root(self) -> Body:
        """The module's own block."""
        if self._root is None:
            self._root = reader.read(self.skeleton.body.block)
        return self._root

    @cached_property
    def module(self) -> ModuleOp:
        """The whole program as ops, only to be read."""
        return self.skeleton if self._root is None or self._root.is_in_ops else written(self._root)

    def take_module(self) -> ModuleOp:
        """The module, for a caller who may change it. That uses the program up, unless `shared`."""
        return copy_of(self.module) if self._is_shared else self.module

    def scopes(self) -> list[Body]:
        """The blocks of the module, and of the functions and modules in it."""
        found = [self.root]
        for body in found:
            found += [inner for node, _ in body.nodes if node.is_scope for inner in node.blocks]
        return found

    def bodies(self) -> Iterator[Body]:
        """The blocks that passes rewrite, inner ones first."""

        def within(body: Body) -> Iterator[Body]:
            for node, _ in body.nodes:
                for inner in () if is_verbatim_box(node.op) else node.blocks:
                    yield from within(inner)
            if _is_rewritten(body):
                yield body

        return within(self.root)

    def rewrite(self, transform: Callable[[Body], StepList]) -> "Program":
        """The program with new steps for each of its `bodies`."""

        def node_after(node: Node) -> Node:
            return (
                node if is_verbatim_box(node.op) else node.with_blocks([*map(after, node.blocks)])
            )

        def after(body: Body) -> Body:
            is_rewritten = _is_rewritten(body)
            body = body.with_steps(with_nodes(body.steps, node_after))
            try:
                return body.with_steps(transform(body)) if is_rewritten else body
            except RqmError as error:
                owner = body.block.parent_op() or self.skeleton
                raise error.located(place_of(error, body.steps) or location_of(owner)) from None

        root = after(self.root)
        return self if root is self.root else Program(self.skeleton, root)

    def with_steps(self, steps: Mapping[Block, StepList]) -> "Program":
        """The program with these steps for some blocks. Their fences may be from any version."""

        def chosen(body: Body) -> StepList:
            nodes = {node.op: node for node, _ in body.nodes}
            return with_nodes(steps.get(body.block, body.steps), lambda node: nodes[node.op])

        return self.rewrite(chosen)

    def functions(self) -> list[Body]:
        """The bodies of the module's functions."""
        return [body for node, _ in self.root.nodes if node.kind is FuncOp for body in node.blocks]

    def main(self, keep: Callable[[FuncOp], bool] = lambda _: False) -> Body:
        """The body of the one function that is the circuit.

        Its calls are inlined, but for those of functions that `keep` accepts.
        """
        program = self
        if inlining.called(self.skeleton):
            module = copy_of(self.module)
            # A function that was fit to keep may cease to be so when its own callees are inlined.
            while not all(keep(inlining.functions(module)[n]) for n in inlining.called(module)):
                inlining.inline(module, keep, everything=True)
            program = Program(module)
        block = inlining.main_function(program.skeleton).body.block
        return next(body for body in program.functions() if body.block is block)

    def circuit(self, keep: Callable[[FuncOp], bool] = lambda _: False) -> CircuitView:
        """`main`, with what its measurements and conditions mean."""
        return CircuitView(self.main(keep))


def _is_rewritten(body: Body) -> bool:
    """A function with no gate is too, so that a pass reports a wrong option whatever its input."""
    return body.has_gates or isinstance(body.block.parent_op(), FuncOp)
