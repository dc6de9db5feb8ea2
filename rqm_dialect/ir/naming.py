"""Names for SSA values: a qubit is named after its register, so that a wire can be followed by eye.

The printer tells the values of one wire apart by a suffix: `%q0`, `%q0_1`, `%q0_2`. Only a function
that states its registers gets such names.
"""

import re
from collections.abc import Generator, Iterable, Mapping
from contextlib import contextmanager

from xdsl.dialects.builtin import ArrayAttr, StringAttr, f64
from xdsl.dialects.func import FuncOp
from xdsl.ir import Block, Operation, SSAValue

from rqm_dialect.errors import RqmError
from rqm_dialect.ir.attributes import QubitType
from rqm_dialect.ir.interface import PARAMETERS, QREGS, Interface, Register
from rqm_dialect.ir.internals import copy_name, operands_of, ops_in, ops_of, set_name

_IN_TRANSIT = "rqm.argument_names"
"""The attribute that carries the names of f64 arguments through `mlir-opt`.

Only the generic form has it, and only for a function without `rqm.parameters`.
"""
_FROM_MLIR_OPT = re.compile(r"arg[0-9]+")


def wire_names(registers: Iterable[Register]) -> list[str]:
    """The SSA name of each wire: `q0` for `q[0]`, `q1.0` for `q1[0]`, `a` for a lone qubit."""
    names: list[str] = []
    for name, size in registers:
        stem = re.sub(r"^(?=[0-9])|^$|[^A-Za-z0-9_]", "_", name)
        if stem[-1] in "_0123456789":
            stem += "."
        elif size == 1:
            names.append(stem)
            continue
        names += [f"{stem}{index}" for index in range(size)]
    return names


def name_arguments(block: Block, interface: Interface) -> None:
    for value, name in zip(_qubits(block.args), wire_names(interface.qregs)):
        set_name(value, name)
    angles = (argument for argument in block.args if argument.type == f64)
    for value, name in zip(angles, interface.parameters):
        if name.isascii() and name.isidentifier():
            set_name(value, name)


def has_named_wires(op: Operation | None) -> bool:
    """Whether the op is a function that states its registers, or is inside one."""
    while op is not None and type(op) is not FuncOp:
        op = op.parent_op()
    return op is not None and QREGS in op.attributes


def follow_wires(root: Operation) -> None:
    """Give each qubit value the name of the one before it on its wire."""
    for function in _functions(root):
        if QREGS in function.attributes:
            _follow(function.body.block)


def _follow(block: Block) -> None:
    for op in ops_of(block):
        sources = _qubits(operands_of(op))
        for inner in (inner for region in op.regions for inner in region.blocks):
            for argument, source in zip(_qubits(inner.args), sources):
                copy_name(argument, source)
            _follow(inner)
        if op.name == "scf.if" and (end := op.regions[0].block.last_op):
            sources = _qubits(operands_of(end))
        for result, source in zip(_qubits(op.results), sources):
            copy_name(result, source)


def _qubits(values: Iterable[SSAValue]) -> list[SSAValue]:
    return [value for value in values if type(value.type) is QubitType]


def _functions(root: Operation) -> list[FuncOp]:
    if type(root) is FuncOp:
        return [root] if len(root.body.blocks) == 1 else []
    return [function for op in ops_in(root) if op.regions for function in _functions(op)]


def _unstated_parameters(function: FuncOp) -> list[SSAValue]:
    """The f64 arguments of a circuit without `rqm.parameters`. Only SSA names name them."""
    arguments = function.body.block.args
    if PARAMETERS in function.attributes or not _qubits(arguments):
        return []
    return [argument for argument in arguments if argument.type == f64]


@contextmanager
def names_as_attributes(root: Operation) -> Generator[None]:
    """While the generic form is printed, keep the names of parameters in an attribute too.

    `mlir-opt` renames every value, but it keeps attributes.
    """
    marked = [f for f in _functions(root) if any(a.name_hint for a in _unstated_parameters(f))]
    for function in marked:
        names = (StringAttr(a.name_hint or "") for a in _unstated_parameters(function))
        function.attributes[_IN_TRANSIT] = ArrayAttr(names)
    try:
        yield
    finally:
        for function in marked:
            del function.attributes[_IN_TRANSIT]


def restore_names(function: FuncOp, written: Mapping[SSAValue, str]) -> None:
    """Recover the names of parameters and wires in a function that has just been parsed.

    `written` has each argument's name as it stood in the text, with any suffix that xDSL has
    dropped. If `mlir-opt` has renamed the arguments, the names come from the attributes.
    """
    if len(function.body.blocks) != 1:
        return
    block, angles = function.body.block, _unstated_parameters(function)
    names = [written.get(angle, "") for angle in angles]
    match function.attributes.get(_IN_TRANSIT):
        case ArrayAttr(data=stated) if len(stated) == len(angles):  # pyright: ignore
            del function.attributes[_IN_TRANSIT]
            names = [getattr(name, "data", "") for name in stated]  # pyright: ignore
            for angle, name in zip(angles, names):
                angle.name_hint = name if name and angle.is_valid_name(str(name)) else None
        case _:
            pass
    # xDSL drops a suffix, and so would give `%theta_1` and `%theta_2` one name.
    names = [name if name and not name.isdigit() else f"p{i}" for i, name in enumerate(names)]
    if any(angle.name_hint not in (None, name) for angle, name in zip(angles, names)):
        function.attributes[PARAMETERS] = ArrayAttr(map(StringAttr, names))
    stated_names = function.attributes.keys() & {QREGS, PARAMETERS}
    if stated_names and all(_FROM_MLIR_OPT.fullmatch(written.get(a, "")) for a in block.args):
        try:
            name_arguments(block, Interface.of(function))
        except RqmError:
            return  # The verifier says what is wrong.
        follow_wires(function)
