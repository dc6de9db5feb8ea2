"""Inlines function calls, and unrolls `scf.for` loops that have constant bounds."""

import operator
from collections.abc import Callable
from typing import Any

from xdsl.dialects.builtin import FloatAttr, IntegerAttr, ModuleOp, f64
from xdsl.dialects.func import CallOp, FuncOp, ReturnOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.rewriter import InsertPoint, Rewriter

from rqm_dialect.errors import RqmError
from rqm_dialect.ir.arithmetic import erase_unused, is_arithmetic
from rqm_dialect.ir.internals import location_of, ops_in, ops_of
from rqm_dialect.ops import GATE_OPS, BarrierOp, qubit
from rqm_dialect.support import limits

FOR = "scf.for"
_IN_A_GATE = (*GATE_OPS, CallOp, ReturnOp)
_ON_INTEGERS: dict[str, Callable[..., int]] = {
    "arith.addi": operator.add,
    "arith.subi": operator.sub,
    "arith.muli": operator.mul,
    "arith.index_cast": int,
}


def functions(module: Operation) -> dict[str, FuncOp]:
    """The module's functions that have a body of one block, by name."""
    found = ops_in(module)
    return {f.sym_name.data: f for f in found if isinstance(f, FuncOp) and len(f.body.blocks) == 1}


def calls_in(root: Operation) -> list[CallOp]:
    return [op for op in root.walk() if type(op) is CallOp]


def callee_of(call: CallOp) -> str:
    return call.callee.string_value()


def is_private(function: FuncOp) -> bool:
    return function.sym_visibility is not None and function.sym_visibility.data == "private"


def called(module: ModuleOp) -> set[str]:
    """The names of the functions that the module both defines and calls."""
    defined = functions(module)
    if len(defined) < 2:
        return set()
    return {callee_of(call) for call in calls_in(module)} & defined.keys()


def main_function(module: ModuleOp) -> FuncOp:
    """The module's one function, apart from those that it calls: the circuit that it stands for."""
    found = [op for op in module.ops if not (isinstance(op, FuncOp) and op.is_declaration)]
    if found[1:]:
        definitions = [functions(module)[name] for name in called(module)]
        found = [op for op in found if op not in definitions]
    if len(found) == 1 and isinstance(found[0], FuncOp) and len(found[0].body.blocks) == 1:
        return found[0]
    raise RqmError(
        "a circuit is a module with one function of one block, and nothing else "
        "but the functions that it calls",
        location_of(found[-1]) if found else None,
    )


def is_gate(function: FuncOp, barriers: bool = False) -> bool:
    """Whether a function could be an OpenQASM `gate`.

    It must take only qubits and angles, return its qubits, and hold only gates, arithmetic, calls
    and counted loops. With `barriers`, it may hold those too.
    """
    inputs, outputs = function.function_type.inputs.data, function.function_type.outputs.data
    if not outputs or [kind for kind in inputs if kind != f64] != [qubit] * len(outputs):
        return False
    allowed = (*_IN_A_GATE, BarrierOp) if barriers else _IN_A_GATE
    return {*outputs} == {qubit} and all(
        isinstance(op, allowed) or is_arithmetic(op) or op.name in (FOR, "scf.yield")
        for op in function.body.walk()
    )


def _check_size(size: int, limit: int | None) -> None:
    limits.check_operations(size) if limit is None else limits.check(size, limit, "operations")


def inline(
    module: ModuleOp,
    keep: Callable[[FuncOp], bool] = lambda _: False,
    everything: bool = False,
    limit: int | None = None,
) -> None:
    """Replace each call by the callee's body, unless `keep` holds for the callee.

    A function that has been inlined is removed if it is private, or with `everything`.
    """
    defined = functions(module)
    sizes: dict[str, int] = {}
    plans: dict[str, list[CallOp]] = {}
    kept = {name for name, function in defined.items() if keep(function)}

    def plan(name: str, path: tuple[str, ...]) -> int:
        """The number of ops that the function will have. Callees enter `plans` first."""
        if name not in sizes:
            limits.check_nesting(len(path))
            calls = [c for c in calls_in(defined[name]) if callee_of(c) in defined]
            size = sum(1 for _ in defined[name].walk()) - 2
            for call in calls:
                if (callee := callee_of(call)) in (*path, name):
                    message = f"@{callee} is recursive, so it cannot be inlined"
                    raise RqmError(message, location_of(call))
                inner = plan(callee, (*path, name))
                size += 0 if callee in kept else inner - 1
            _check_size(size, limit)
            sizes[name], plans[name] = size, [c for c in calls if callee_of(c) not in kept]
        return sizes[name]

    for name, function in defined.items():
        try:
            plan(name, ())
        except RqmError as error:
            raise error.located(location_of(function)) from None
    inlined = {callee_of(call) for calls in plans.values() for call in calls}
    for call in (call for calls in plans.values() for call in calls):
        body = defined[callee_of(call)].body.block
        _retire(call, _copy(body, list(call.operands), call))
    referred = {
        str(attribute)
        for op in module.walk()
        for attribute in (*op.properties.values(), *op.attributes.values())
        if attribute.name == "symbol_ref"
    }
    for name in inlined:
        if (everything or is_private(defined[name])) and f"@{name}" not in referred:
            Rewriter.erase_op(defined[name], safe_erase=False)


def integer_of(value: SSAValue) -> int | None:
    """The value of an integer constant."""
    owner = value.owner
    if isinstance(owner, Operation) and owner.name == "arith.constant":
        attribute = owner.properties["value"]
        return attribute.value.data if isinstance(attribute, IntegerAttr) else None
    return None


def indices_of(loop: Operation) -> range | None:
    """The range that an `scf.for` counts through, or None if its bounds are not constants."""
    start, stop, step = map(integer_of, loop.operands[:3])
    if start is None or stop is None or step is None or step <= 0:
        return None
    return range(start, stop, step)


def length(indices: range) -> int:
    """`len(indices)`, which Python itself refuses above 2**63."""
    return max(0, -((indices.start - indices.stop) // indices.step))


def _size(op: Operation) -> int:
    """The number of ops that this op becomes when its loops with constant bounds are unrolled."""
    if not op.regions:
        return 1
    inner = sum(map(_size, ops_in(op)))
    indices = indices_of(op) if op.name == FOR else None
    return inner if indices is None else length(indices) * max(inner - 1, 1)


def unroll(root: Operation, limit: int | None = None) -> None:
    """Replace each `scf.for` that has constant bounds by copies of its body."""
    while loops := _outermost_loops(root):
        try:
            _check_size(_size(root), limit)
        except RqmError as error:
            raise error.located(location_of(max((op for op, _ in loops), key=_size))) from None
        for loop, indices in loops:
            _unroll(loop, indices)


def _outermost_loops(op: Operation) -> list[tuple[Operation, range]]:
    if op.name == FOR and (indices := indices_of(op)) is not None:
        return [(op, indices)]
    return [found for each in ops_in(op) if each.regions for found in _outermost_loops(each)]


def _unroll(loop: Operation, indices: range) -> None:
    from xdsl.dialects.arith import ConstantOp

    body, values = loop.regions[0].block, list(loop.operands[3:])
    counter: Any = body.args[0]
    for index in indices:
        if counter.first_use is None:
            values = _copy(body, [counter, *values], loop)
            continue
        constant = ConstantOp(IntegerAttr(index, counter.type))
        Rewriter.insert_op(constant, InsertPoint.before(loop))
        values = _copy(body, [constant.result, *values], loop)
        _fold_users(constant.result)
    _retire(loop, values)


def _fold_users(constant: SSAValue) -> None:
    """Constant-fold the integer arithmetic on a loop's variable, and its conversion to f64."""
    from xdsl.dialects.arith import ConstantOp

    for op in dict.fromkeys(use.operation for use in constant.uses):
        numbers: list[Any] = [integer_of(operand) for operand in op.operands]
        if None in numbers or op.parent is None or len(op.results) != 1:
            continue
        kind: Any = op.results[0].type
        if op.name == "arith.sitofp" and kind == f64:
            folded = ConstantOp(FloatAttr(float(numbers[0]), f64))
        elif op.name in _ON_INTEGERS and str(kind) in ("i64", "index"):
            if abs(number := _ON_INTEGERS[op.name](*numbers)) >= 2**63:
                continue
            folded = ConstantOp(IntegerAttr(number, kind))
        else:
            continue
        Rewriter.insert_op(folded, InsertPoint.before(op))
        _retire(op, [folded.result])
        _fold_users(folded.result)


def _copy(body: Block, arguments: list[SSAValue], before: Operation) -> list[SSAValue]:
    """Insert a copy of a block's ops before an op. Returns the copy's yielded values."""
    values: dict[SSAValue, SSAValue] = dict(zip(body.args, arguments))
    *ops, terminator = ops_of(body)
    copies = [op.clone(values) for op in ops]
    for op, copy in zip(ops, copies):
        copy.location = op.location
    Rewriter.insert_op(copies, InsertPoint.before(before))
    return [values.get(value, value) for value in terminator.operands]


def _retire(op: Operation, values: list[SSAValue]) -> None:
    """Replace an op's results by these values. Erase it, and arithmetic that only it used."""
    operands = list(op.operands)
    for result, value in zip(op.results, values):
        result.replace_all_uses_with(value)
    Rewriter.erase_op(op, safe_erase=False)
    erase_unused(operands, Rewriter.erase_op)
