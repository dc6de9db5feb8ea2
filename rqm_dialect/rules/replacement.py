"""Replaces a set of gates that need not be next to one another in their block."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter
from xdsl.rewriter import InsertPoint, Rewriter

from rqm_dialect.gates import Step
from rqm_dialect.ir.arithmetic import is_arithmetic
from rqm_dialect.ir.internals import operands_of
from rqm_dialect.ops import GATE_OPS
from rqm_dialect.pass_manager.patterns import erase, insert_steps


def splice(
    ops: Sequence[Operation],
    inputs: Mapping[int, SSAValue],
    outputs: Mapping[int, SSAValue],
    steps: Iterable[Step],
    rewriter: PatternRewriter,
) -> list[Operation] | None:
    """Replace the ops by steps, and return the new gate ops.

    `inputs` and `outputs` have each wire's SSA value before and after the ops. Other ops between
    them that depend on one are moved after the new gates. That is impossible unless the set is
    convex, so for any other set nothing changes and the result is None.
    """
    is_constant = all(len(operands_of(op)) == len(op.results) for op in ops)
    # If one gate is on all the wires, the steps can go in its place: every input is defined before
    # it, and every output is used after it.
    anchor = next((op for op in ops if is_constant and len(op.results) == len(inputs)), None)
    if anchor is None:
        window = _window(ops)
        if (late := _dependents(window, set(ops))) is None:
            return None
        anchor = window[-1]
        for op in late:
            op.detach()
        Rewriter.insert_op(late, InsertPoint.after(anchor))
    values = dict(inputs)
    made = insert_steps(steps, values, anchor, ops[0], rewriter)
    for wire, output in outputs.items():
        rewriter.replace_all_uses_with(output, values[wire])
    for op in reversed(ops):
        erase(op, rewriter)
    return made


def _window(ops: Sequence[Operation]) -> list[Operation]:
    """The ops of the block from the first of these to the last."""
    missing = set(ops[1:])
    before, after = [ops[0]], [ops[0]]
    while missing:
        for side, op in ((before, before[-1].prev_op), (after, after[-1].next_op)):
            if op is not None:
                side.append(op)
                missing.discard(op)
    both, members = before[:0:-1] + after, set(ops)
    places = [place for place, op in enumerate(both) if op in members]
    return both[places[0] : places[-1] + 1]


def _dependents(
    window: Sequence[Operation], members: Collection[Operation]
) -> list[Operation] | None:
    """The ops of the window that are not members, but have to run after one.

    The result is None if a member has to run after one of those in turn, so that the set is not
    convex. Fences keep their order, since they may share classical bits.
    """
    from_members: set[SSAValue] = set()
    from_others: set[SSAValue] = set()
    late: list[Operation] = []
    fenced = False
    for op in window:
        used = [value for inner in op.walk() for value in operands_of(inner)]
        if op in members:
            if not from_others.isdisjoint(used):
                return None
            from_members.update(op.results)
            continue
        is_fence = not (isinstance(op, GATE_OPS) or is_arithmetic(op))
        if (is_fence and fenced) or any(v in from_members or v in from_others for v in used):
            late.append(op)
            from_others.update(op.results)
            fenced |= is_fence
    return late
