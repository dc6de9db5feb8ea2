"""The base of the passes that rewrite a whole block at once, as a list of steps."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, SSAValue
from xdsl.passes import ModulePass

from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.analysis.wires import Node, Trace, blocks, trace
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate
from rqm_dialect.ir.arithmetic import erase_unused, is_arithmetic
from rqm_dialect.ir.internals import dismantle, location_of, operands_of, ops_of, release_ops
from rqm_dialect.ir.writer import BlockWriter
from rqm_dialect.optimizer.steps import Steps, cost, normalized


@dataclass(frozen=True)
class BlockPass(ModulePass):
    @abstractmethod
    def transform(self, steps: Steps) -> Steps:
        """The same operator in other steps, or the very same list to leave the block alone."""

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        rewrite_blocks(op, self.transform)


def if_cheaper(steps: Steps, transform: Callable[[Steps], Steps]) -> Steps:
    """Transform the normal form of the steps, unless that gains nothing."""
    start = normalized(steps)
    result = transform(start)
    return result if cost(result) < cost(start) else steps


def rewrite_blocks(module: ModuleOp, transform: Callable[[Steps], Steps]) -> None:
    for block in blocks(module):
        rewrite_block(block, transform)


def rewrite_block(block: Block, transform: Callable[[Steps], Steps]) -> None:
    try:
        body = trace(block)
        if any(type(item) is Gate for item, _ in body.steps):
            hoisted, steps = _ordered(body)
            if (result := transform(steps)) is not steps:
                _rebuild(block, body, hoisted + result)
    except RqmError as error:
        owner = block.parent_op()
        raise error.located(owner and location_of(owner)) from None


def _ordered(body: Trace) -> tuple[Steps, Steps]:
    """Arithmetic that can come first, and the rest.

    An angle may move anywhere after its leaves are defined, so an op that defines one late is made
    a fence on every wire.
    """
    hoisted: Steps = []
    rest: Steps = []
    late: set[SSAValue] = set()
    for step in body.steps:
        node = step[0]
        if type(node) is Node:
            if is_arithmetic(node.op) and late.isdisjoint(operands_of(node.op)):
                hoisted.append(step)
                continue
            late.update(node.op.results)
        rest.append(step)
    angles = (angle for item, _ in rest if type(item) is Gate for angle in item.angles)
    if needed := late & {
        leaf for angle in angles if type(angle) is Symbolic for leaf in angle.terms
    }:
        everything = tuple(sorted({wire for _, wires in rest for wire in wires}))
        rest = [
            (item, everything if type(item) is Node and needed & {*item.op.results} else wires)
            for item, wires in rest
        ]
    return hoisted, rest


def _rebuild(block: Block, body: Trace, steps: Steps) -> None:
    kept = {id(item.op) for item, _ in body.steps if type(item) is Node}
    kept.add(id(body.exit and body.exit.op))
    old_gates = [op for op in ops_of(block) if id(op) not in kept]
    angles = [value for op in old_gates for value in operands_of(op)[len(op.results) :]]
    release_ops(block)
    for op in old_gates:
        op.drop_all_references()
    writer = BlockWriter(block, dict(body.inputs), {})
    writer.write(steps)
    if body.exit is not None:
        body.exit.write(writer, ())
    for op in old_gates:
        dismantle(op)
    erase_unused(angles, lambda op: op.parent and op.parent.erase_op(op))
