"""Everything that reaches into xDSL, or that differs between its supported versions.

`Operation.create` costs several times what reading a gate from a file does, so gates are put
together here field by field. A test holds the result equal to what `create` makes.
"""

# pyright: reportPrivateUsage=false

from collections.abc import Iterator, MutableMapping, Sequence
from typing import Any, TypeVar

from xdsl.dialects.builtin import UNKNOWN_LOC, FileLineColLoc, IntAttr, StringAttr, UnregisteredOp
from xdsl.ir import Attribute, Block, Data, Operation, OpResult, SSAValue, SSAValues, Use
from xdsl.parser import AttrParser

from rqm_dialect.errors import Location

_DataT = TypeVar("_DataT", bound=Data[Any])
_new: Any = object.__new__


def unchecked(attribute: type[_DataT], data: object) -> _DataT:
    """An attribute around data that is known to be valid."""
    result = _new(attribute)
    result.__dict__["data"] = data
    return result


def append_gate(
    block: Block,
    op_class: type[Operation],
    properties: dict[str, Attribute],
    values: MutableMapping[int, SSAValue],
    wires: Sequence[int],
) -> None:
    """Append an op that consumes the value of each wire, and move the wires to its results."""
    op = _new(op_class)
    operands: list[SSAValue] = []
    uses: list[Use] = []
    results: list[OpResult] = []
    for index, wire in enumerate(wires):
        value = values[wire]
        use = _new(Use)
        use._operation = op
        use._index = index
        if value.first_use is None:
            value.first_use = use
        else:
            value.add_use(use)
        values[wire] = result = _new(OpResult)
        result._type = value._type
        result.op = op
        result.index = index
        result.first_use = None
        operands.append(value)
        uses.append(use)
        results.append(result)
    op._operands = SSAValues(operands)
    op._operand_uses = tuple(uses)
    op.results = SSAValues(results)
    op.properties = properties.copy()
    op.attributes = {}
    op.location = UNKNOWN_LOC
    op.parent = block
    op._next_op = None
    op._prev_op = last = block._last_op
    if last is None:
        block._first_op = op
    else:
        last._next_op = op
    block._last_op = op


def ops_of(block: Block) -> Iterator[Operation]:
    """The ops of a block that does not change meanwhile."""
    op = block._first_op
    while op is not None:
        yield op
        op = op._next_op


def name_of(op: Operation) -> str:
    """The op's name as written, also if its dialect is not registered."""
    return op.op_name.data if isinstance(op, UnregisteredOp) else op.name


def operands_of(op: Operation) -> tuple[SSAValue, ...]:
    return op._operands


def release_ops(block: Block) -> None:
    """Empty a block. Its ops are left detached, and still hold their operands."""
    op = block._first_op
    block._first_op = block._last_op = None
    while op is not None:
        following = op._next_op
        op.parent = op._next_op = op._prev_op = None
        op = following


def dismantle(op: Any) -> None:
    """Break the cycles of an op that is done with, so that it is freed without the collector."""
    for region in op.regions:
        for block in region.blocks:
            inner, block._first_op, block._last_op = block._first_op, None, None
            while inner is not None:
                following = inner._next_op
                dismantle(inner)
                inner = following
    op.results = op._operands = op._operand_uses = ()
    op._next_op = op._prev_op = None


def remaining_text(parser: AttrParser) -> tuple[str, int]:
    """The parser's source, and its position there."""
    return parser.lexer.input.content, parser.pos


def skip_to(parser: AttrParser, position: int) -> None:
    parser._resume_from(position)


def location_of(op: Operation) -> Location | None:
    """Where the op, or else the nearest op around it, was read from."""
    current: Operation | None = op
    while current is not None:
        if isinstance(place := current.location, FileLineColLoc):
            return Location(place.filename.data, place.line.data, place.column.data)
        current = current.parent_op()
    return None


def set_location(op: Operation, location: Location | None) -> None:
    if location is not None:
        op.location = place = _new(FileLineColLoc)
        place.__dict__.update(
            filename=unchecked(StringAttr, location.file),
            line=unchecked(IntAttr, location.line),
            column=unchecked(IntAttr, location.column),
        )
