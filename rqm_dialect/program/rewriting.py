"""From a block of ops to its step list, and back."""

from collections.abc import Callable

from xdsl.dialects.func import FuncOp
from xdsl.ir import Block, SSAValue

from rqm_dialect._kernel import StepList
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import Location, RqmError
from rqm_dialect.gates import Gate, GateError
from rqm_dialect.ir.arithmetic import AngleReader, erase_unused, is_arithmetic
from rqm_dialect.ir.internals import dismantle, location_of, operands_of, ops_of, release_ops
from rqm_dialect.ir.naming import has_named_wires
from rqm_dialect.program.steps import pack
from rqm_dialect.program.wires import Node, Trace, gate_of, trace
from rqm_dialect.program.writer import BlockWriter, Entry


def rewrite_block(block: Block, transform: Callable[[StepList], StepList]) -> None:
    """The block's ops stay as they are if the transform returns the list that it was given."""
    try:
        body = trace(block)
        has_gates = any(type(item) is Gate for item, _ in body.steps)
        if has_gates or isinstance(block.parent_op(), FuncOp):
            hoisted, entries = _ordered(body)
            steps = pack(entries)
            result = transform(steps)
            if has_gates and not result.is_copy_of(steps):
                _rebuild(block, body, hoisted + result.entries())
    except RqmError as error:
        raise error.located(_place_of(error, block)) from None


def _place_of(error: RqmError, block: Block) -> Location | None:
    """The location of the gate that the error is about, or failing that of the block."""
    if isinstance(error, GateError):
        angles = AngleReader()
        for op in ops_of(block):
            if gate_of(op, angles) == error.gate:
                return location_of(op)
    owner = block.parent_op()
    return owner and location_of(owner)


def _ordered(body: Trace) -> tuple[list[Entry], list[Entry]]:
    """The arithmetic that can be hoisted to the start of the block, and all the other steps.

    A pass may move a symbolic rotation to an earlier place. So if an op in the middle of the block
    defines a value that an angle uses, that op is made a fence on every wire.
    """
    hoisted: list[Entry] = []
    rest: list[Entry] = []
    late: set[SSAValue] = set()
    for step in body.steps:
        node = step[0]
        if type(node) is Node:
            if is_arithmetic(node.op) and late.isdisjoint(operands_of(node.op)):
                hoisted.append(step)
                continue
            late.update(node.op.results)
        rest.append(step)
    angles = (angle for item, _ in body.steps if isinstance(item, Gate) for angle in item.angles)
    leaves = (leaf for angle in angles if isinstance(angle, Symbolic) for leaf in angle.terms)
    if needed := late and late.intersection(leaves):
        everything = tuple(sorted({wire for _, wires in rest for wire in wires}))
        rest = [
            (item, everything if isinstance(item, Node) and needed & {*item.op.results} else wires)
            for item, wires in rest
        ]
    return hoisted, rest


def _rebuild(block: Block, body: Trace, entries: list[Entry]) -> None:
    kept = {id(item.op) for item, _ in body.steps if type(item) is Node}
    kept.add(id(body.exit and body.exit.op))
    old_gates = [op for op in ops_of(block) if id(op) not in kept]
    angles = [value for op in old_gates for value in operands_of(op)[len(op.results) :]]
    release_ops(block)
    for op in old_gates:
        op.drop_all_references()
    writer = BlockWriter(block, dict(body.inputs), {}, has_named_wires(block.parent_op()))
    writer.write(entries)
    if body.exit is not None:
        body.exit.write(writer, ())
    for op in old_gates:
        dismantle(op)
    erase_unused(angles, lambda op: op.parent and op.parent.erase_op(op))
