"""Compares programs that have calls or counted loops: body with body, or else flattened.

Each body becomes a function of its own, and each use of it an opaque gate of that name. Programs
whose functions are then equal one by one are equal, if the distances in all uses stay small.
"""

from collections.abc import Callable
from contextlib import suppress
from math import inf
from typing import cast

from xdsl.dialects.builtin import ModuleOp, f64
from xdsl.dialects.func import FuncOp, ReturnOp
from xdsl.ir import Block, Operation, Region, SSAValue
from xdsl.rewriter import Rewriter

from rqm_dialect import ops
from rqm_dialect.check.instance import is_rounding, runs_in_function
from rqm_dialect.check.verdict import (
    ROUNDING,
    THRESHOLD,
    RoundingError,
    Verdict,
    weakest,
    with_repeated_rounding,
)
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate
from rqm_dialect.ir.arithmetic import is_arithmetic
from rqm_dialect.ir.copying import copy_of
from rqm_dialect.program import Program, inlining
from rqm_dialect.program.body import Body
from rqm_dialect.program.reader import qubits_among

_Compare = Callable[[Program, Program], dict[str, Verdict]]
_USE = "@"
"""It starts the name of an opaque gate that stands for a function."""
_UNITARY = (*ops.GATE_OPS, ops.OpaqueOp, ops.BarrierOp)
_MOST_OPS = 200_000
"""A program that would flatten into more is not flattened for the check."""


def compare(first: Program, second: Program, by_function: _Compare) -> Verdict:
    def as_they_are(a: Program, b: Program) -> Verdict:
        return weakest([*by_function(a, b).values()])

    skeletons, verdict = (first.skeleton, second.skeleton), None
    if not any(map(inlining.called, skeletons)):
        verdict = as_they_are(first, second)
        if verdict.status != "undecided" or not any(map(_loops, skeletons)):
            return verdict
    a, b = _outlined(first.module), _outlined(second.module)
    if a and b and inlining.functions(a[0]).keys() == inlining.functions(b[0]).keys():
        programs = Program(a[0]), Program(b[0])
        if whole := _summed(by_function(*programs), programs, a[1]):
            return whole
        # What was found of one body says nothing of the whole.
        if verdict is None and whole.status == "undecided":
            verdict = whole._replace(error=None)
    # Bodies may differ in ways that cancel, so the flat programs have the last word.
    for unroll in (False, True):
        with suppress(RqmError):
            flat = as_they_are(_flat(first, unroll), _flat(second, unroll))
            if flat.status != "undecided":
                return flat
            verdict = verdict if verdict is not None else flat
    return Verdict("undecided", "too long to flatten") if verdict is None else verdict


def by_name(program: Program) -> dict[str, Body]:
    """The body of each function."""
    bodies = program.functions()
    return {cast("FuncOp", body.block.parent_op()).sym_name.data: body for body in bodies}


def _summed(
    verdicts: dict[str, Verdict], programs: tuple[Program, Program], rounds: dict[str, int]
) -> Verdict:
    """The verdict on outlined programs. Each function's distance counts as often as it runs."""
    if not (verdict := weakest([*verdicts.values()])):
        return verdict
    ours, theirs = map(by_name, programs)
    totals: dict[str, tuple[float, float]] = {}
    has_counted_rounds = False

    def total(name: str) -> tuple[float, float]:
        """The distance and the rounding in one run of a function and of all that it uses."""
        nonlocal has_counted_rounds
        if name not in totals:
            totals[name] = inf, inf  # They stay so if the function is recursive.
            distance, rounding = verdicts[name].error or 0.0, 0.0
            if _shape(ours[name]) != _shape(theirs[name]):
                distance = max(distance, ROUNDING)
            if is_rounding(distance, (ours[name], theirs[name])):
                distance, rounding = 0.0, distance
            for node, _ in ours[name].walk():
                label = node.op.label.data if isinstance(node.op, ops.OpaqueOp) else ""
                if label[:1] == _USE and label[1:] in ours and any(each := total(label[1:])):
                    runs, is_bounded = runs_in_function(node.op)
                    has_counted_rounds |= not is_bounded
                    runs *= rounds.get(label[1:], 1)
                    distance, rounding = distance + runs * each[0], rounding + runs * each[1]
            totals[name] = distance, rounding
        return totals[name]

    distance, rounding = map(max, zip(*map(total, ours)))
    if not distance <= THRESHOLD:
        return Verdict("undecided", RoundingError(distance + rounding).message)
    status = "sampled" if has_counted_rounds else verdict.status
    whole = Verdict(status, f"{verdict.method}, body with body", distance)
    return with_repeated_rounding(whole, rounding)


def _shape(body: Body) -> list[object]:
    """Equal for functions that have the same constant gates. Others are only sampled anyway."""
    bodies = [body, *(inner for node, _ in body.walk() for inner in node.bodies)]
    steps = (step for each in bodies for step in each.entries)
    return [(item, on) for item, on in steps if isinstance(item, Gate) and item.is_constant]


def _flat(program: Program, unroll: bool) -> Program:
    inlining.inline(module := copy_of(program.module), everything=True, limit=_MOST_OPS)
    if unroll:
        inlining.unroll(module, _MOST_OPS)
    return Program(module)


def _loops(module: ModuleOp) -> list[Operation]:
    return [op for op in module.walk() if op.name == inlining.FOR]


def without_calls(original: ModuleOp) -> ModuleOp | None:
    """A copy with opaque gates for calls. None if a callee does more than those can stand for."""
    module = copy_of(original)
    gates = {
        name: function
        for name, function in inlining.functions(module).items()
        if inlining.is_gate(function, barriers=True)
    }
    for call in inlining.calls_in(module):
        if (callee := gates.get(inlining.callee_of(call))) is None:
            return None
        # A call pairs angles by position, so the comparison of the bodies must too.
        callee.attributes.pop("rqm.parameters", None)
        for argument in callee.args:
            argument.name_hint = None
        angles = [value for value in call.operands if value.type == f64]
        _stand_in(call, inlining.callee_of(call), angles)
    return module


def _outlined(original: ModuleOp) -> tuple[ModuleOp, dict[str, int]] | None:
    """Also returns how often each function that was the body of a loop is repeated."""
    if (module := without_calls(original)) is None:
        return None
    defined, rounds = inlining.functions(module), dict[str, int]()
    for number, loop in enumerate(reversed(_loops(module))):
        if (indices := inlining.indices_of(loop)) is None or not _is_unitary(loop):
            continue
        name = f"{number}: {inlining.length(indices)} rounds"
        while name in defined:
            name += "'"
        function, angles = _body_as_function(loop, name)
        module.body.block.add_op(function)
        _stand_in(loop, name, angles)
        rounds[name] = inlining.length(indices)
    return module, rounds


def _is_unitary(loop: Operation) -> bool:
    """Whether the loop repeats one operator on its qubits."""
    body = loop.regions[0].block
    return (
        body.args[0].first_use is None
        and len(qubits_among(loop.results)) == len(loop.results)
        and all(isinstance(op, _UNITARY) or is_arithmetic(op) for op in [*body.ops][:-1])
    )


def _body_as_function(loop: Operation, name: str) -> tuple[FuncOp, list[SSAValue]]:
    """The body of a loop, and the angles that it takes from outside.

    Arithmetic from outside is copied in, so it does not matter where an angle was computed. Every
    parameter of the function around the loop is passed, so it does not matter which are used.
    """
    body, owner = loop.regions[0].block, loop.parent_op()
    while owner is not None and not isinstance(owner, FuncOp):
        owner = owner.parent_op()
    given: list[SSAValue] = [a for a in (owner.args if owner else ()) if a.type == f64]
    block = Block(arg_types=[*loop.result_types, *[f64] * len(given)])
    values: dict[SSAValue, SSAValue] = dict(zip([*body.args[1:], *given], block.args))

    def copy(op: Operation) -> None:
        for operand in op.operands:
            if operand in values:
                continue
            if isinstance(operand.owner, Operation) and is_arithmetic(operand.owner):
                copy(operand.owner)
            else:
                given.append(operand)
                values[operand] = block.insert_arg(operand.type, len(block.args))
        block.add_op(op.clone(values))

    *inner, end = body.ops
    for op in inner:
        copy(op)
    block.add_op(ReturnOp(*(values[value] for value in end.operands)))
    return FuncOp(name, (block.arg_types, loop.result_types), Region(block)), given


def _stand_in(op: Operation, name: str, angles: list[SSAValue]) -> None:
    opaque = ops.OpaqueOp(_USE + name, qubits_among(op.operands), angles)
    Rewriter.replace_op(op, opaque, safe_erase=False)
