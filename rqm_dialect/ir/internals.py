"""All code that uses xDSL's private fields, or that differs between its supported versions.

`Operation.create` costs several times as much as reading a gate from a file, so ops are put
together here field by field. A test checks that the result equals what `create` makes.
"""

# pyright: reportPrivateUsage=false

from collections.abc import Hashable, Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar, cast

from xdsl.dialects.builtin import (
    UNKNOWN_LOC,
    ArrayAttr,
    CallSiteLoc,
    FileLineColLoc,
    FusedLoc,
    IntAttr,
    NameLoc,
    StringAttr,
    UnregisteredOp,
)
from xdsl.ir import Attribute, Block, ErasedSSAValue, Operation, OpResult, SSAValue, SSAValues, Use
from xdsl.parser import AttrParser
from xdsl.utils.lexer import Token
from xdsl.utils.mlir_lexer import MLIRLexer, MLIRToken, MLIRTokenKind

from rqm_dialect.errors import Location

_DataT = TypeVar("_DataT", bound=Attribute)
_new: Any = object.__new__
_set = object.__setattr__


def unchecked(attribute: type[_DataT], data: object) -> _DataT:
    """Make an attribute without running its verifier. The data must be valid."""
    result = _new(attribute)
    _set(result, "data", data)
    return result


def append_gate(
    block: Block,
    op_class: type[Operation],
    properties: dict[str, Attribute],
    values: MutableMapping[int, SSAValue],
    wires: Sequence[int],
    named: bool = False,
) -> Any:
    """Append a gate on these wires. `values` holds each wire's SSA value, and is updated.

    With `named`, each result takes the name of its operand. The caller may set the op's `location`,
    or its `deferred_location`.
    """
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
        if named:
            result._name = value._name
        operands.append(value)
        uses.append(use)
        results.append(result)
    _finish(op, block, properties, operands, uses, results)
    return op


def append_op(
    block: Block,
    op_class: type[Operation],
    properties: dict[str, Attribute],
    operands: Sequence[SSAValue],
    result_types: Sequence[Attribute],
) -> Operation:
    """Append an op that has no region, successor or discardable attribute."""
    op = _new(op_class)
    uses: list[Use] = []
    for value in operands:
        use = _new(Use)
        use._operation = op
        use._index = len(uses)
        if value.first_use is None:
            value.first_use = use
        else:
            value.add_use(use)
        uses.append(use)
    results: list[OpResult] = []
    for result_type in result_types:
        result = _new(OpResult)
        result._type = result_type
        result.op = op
        result.index = len(results)
        result.first_use = None
        results.append(result)
    _finish(op, block, properties, operands, uses, results)
    op.location = UNKNOWN_LOC
    return op


def _finish(
    op: Any,
    block: Block,
    properties: dict[str, Attribute],
    operands: Sequence[SSAValue],
    uses: list[Use],
    results: list[OpResult],
) -> None:
    """Set the fields of a new op, and link it to the end of the block."""
    op._operands = SSAValues(operands)
    op._operand_uses = tuple(uses)
    op.results = SSAValues(results)
    op.properties = properties.copy()
    op.attributes = {}
    op.parent = block
    op._next_op = None
    op._prev_op = last = block._last_op
    if last is None:
        block._first_op = op
    else:
        last._next_op = op
    block._last_op = op


def replace_chain(
    chain: Sequence[Operation], op_class: type[Operation], properties: dict[str, Attribute]
) -> None:
    """Replace a chain of ops by one op, which takes over its operands and results.

    Each op of the chain must have the results of the one before as its only operands. The new op
    stands where the first stood. No use has to be updated, which makes this fast.
    """
    first: Any = chain[0]
    op = _new(op_class)
    op._operands = first._operands
    op._operand_uses = first._operand_uses
    op.results = chain[-1].results
    op.properties = properties.copy()
    op.attributes = {}
    op.location = first.location
    op.parent = first.parent
    op._next_op = first
    op._prev_op = before = first._prev_op
    for use in op._operand_uses:
        use._operation = op
    for result in op.results:
        result.op = op
        if result._name:
            set_name(result, result._name)  # xDSL drops a suffix such as _1 when it moves a name.
    first._prev_op = op
    if before is None:
        op.parent._first_op = op
    else:
        before._next_op = op
    for old in chain:
        _discard(old)


def bypass(op: Operation) -> None:
    """Remove an op with one operand and one result. Its users take the operand instead."""
    (value,), (result,), (use,) = op._operands, op.results, op._operand_uses
    value.remove_use(use)
    while (use := result.first_use) is not None:
        user, operands = use._operation, [*use._operation._operands]
        operands[use._index] = value
        user._operands = SSAValues(operands)
        result.remove_use(use)
        value.add_use(use)
    if value._name is None and result._name:
        set_name(value, result._name)
    _discard(op)


def _discard(op: Any) -> None:
    """Unlink an op from its block and its values, so that reference counting frees it."""
    before, after = op._prev_op, op._next_op
    if before is None:
        op.parent._first_op = after
    else:
        before._next_op = after
    if after is None:
        op.parent._last_op = before
    else:
        after._prev_op = before
    op.parent = op._prev_op = op._next_op = None
    op.results = op._operands = op._operand_uses = ()


def set_name(value: SSAValue, name: str) -> None:
    """Set a value's name hint. Like xDSL, it drops a numeric suffix such as `_1`."""
    stem, separator, suffix = name.rpartition("_")
    value._name = (stem or None) if separator and suffix.isdigit() else name


def copy_name(value: SSAValue, source: SSAValue) -> None:
    value._name = source._name


def signature(op: Operation) -> Hashable | None:
    """A cache key for an op, made of its class and the identities of its properties and types.

    The key is valid only while those objects live. It is None for an op with a region, a successor,
    a discardable attribute or an erased operand.
    """
    if op.regions or op.attributes or op._successors:
        return None
    key: list[Hashable] = [type(op)]
    for value in op._operands:
        if type(value) is ErasedSSAValue:
            return None
        key.append(id(value._type))
    key.append(None)
    for value in op.results:
        key.append(id(value._type))
    for name, attribute in op.properties.items():
        key += name, id(attribute)
    return tuple(key)


def look_up(
    scope: Mapping[str, tuple[SSAValue, ...]],
    names: Sequence[str],
    wanted: Sequence[tuple[int, Attribute]],
) -> list[SSAValue] | None:
    """Resolve the operands of a line of MLIR. None if one is undefined or has another type.

    `wanted` has, for each operand, the position of its name in `names` and its type. A name may end
    in a result's index, as `x#1` does.
    """
    values: list[SSAValue] = []
    for position, expected in wanted:
        if group := scope.get(names[position]):
            value = group[0]
        else:
            name, _, index = names[position].partition("#")
            if not (group := scope.get(name)) or int(index) >= len(group):
                return None
            value = group[int(index)]
        if value._type is not expected and value._type != expected:
            return None
        values.append(value)
    return values


def ops_of(block: Block) -> Iterator[Operation]:
    """Iterate over a block's ops, faster than xDSL does. The block must not change meanwhile."""
    op = block._first_op
    while op is not None:
        yield op
        op = op._next_op


def ops_in(op: Operation) -> Iterator[Operation]:
    """The ops directly inside an op's regions, without those nested deeper."""
    return (inner for region in op.regions for block in region.blocks for inner in ops_of(block))


def name_of(op: Operation) -> str:
    """The op's name as written, also if its dialect is not registered."""
    return op.op_name.data if isinstance(op, UnregisteredOp) else op.name


def operands_of(op: Operation) -> tuple[SSAValue, ...]:
    return op._operands


class _Utf8Lexer(MLIRLexer):
    def _lex_string_literal(self, start_pos: int) -> MLIRToken:
        token: Any = super()._lex_string_literal(start_pos)
        if token.kind is MLIRTokenKind.BYTES_LIT:
            with suppress(UnicodeDecodeError):
                token.span.bytes_contents.decode()
                return Token(MLIRTokenKind.STRING_LIT, token.span)
        return token


def read_utf8_strings(parser: AttrParser) -> None:
    """Make the parser take every literal that is valid UTF-8 for a string.

    xDSL takes a literal for bytes if it has both an escape and a character outside ASCII.
    """
    parser.lexer.__class__ = _Utf8Lexer


def remaining_text(parser: AttrParser) -> tuple[str, int]:
    """The parser's source, and its position there."""
    return parser.lexer.input.content, parser.pos


def skip_to(parser: AttrParser, position: int) -> None:
    parser._resume_from(position)


class DeferredLocation:
    """The `location` of a gate op that has only a `deferred_location`: a table and an index.

    Making a location costs half as much as making the op, and few are ever looked at.
    """

    def __get__(self, op: Any, owner: type) -> Attribute:
        if not hasattr(op, "deferred_location"):
            return UNKNOWN_LOC
        table, index = op.deferred_location
        op.location = location = table[index]
        return location


def location_of(op: Operation) -> Location | None:
    """The source location of the op, or else of the nearest enclosing op that has one."""
    current: Operation | None = op
    while current is not None:
        if location := location_at(current.location):
            return location
        current = current.parent_op()
    return None


def location_at(attribute: Attribute) -> Location | None:
    """The first place in a file that a location has. That of a call site is its callee's."""
    pending, seen = [attribute], set[int]()
    while pending:
        each = pending.pop()
        if isinstance(each, FileLineColLoc):
            return Location(each.filename.data, each.line.data, each.column.data)
        if id(each) in seen:
            continue
        seen.add(id(each))
        if isinstance(each, FusedLoc):
            pending += reversed(cast("ArrayAttr[Attribute]", each.locations).data)
        elif isinstance(each, CallSiteLoc | NameLoc):
            pending += reversed(each.parameters)
    return None


def set_location(op: Operation, location: Location | None) -> None:
    if location is not None:
        file, column = unchecked(StringAttr, location.file), unchecked(IntAttr, location.column)
        op.location = place(file, location.line, column)


def place(file: StringAttr, line: int, column: IntAttr) -> FileLineColLoc:
    """Make a `FileLineColLoc` without running its verifier."""
    result, number = _new(FileLineColLoc), _new(IntAttr)
    _set(number, "data", line)
    _set(result, "filename", file)
    _set(result, "line", number)
    _set(result, "column", column)
    return result
