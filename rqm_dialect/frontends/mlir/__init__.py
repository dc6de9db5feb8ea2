"""Reads MLIR text with xDSL's parser, and records each op's position in the source.

Plain ops, such as gates, take the faster path of `lines`.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

from xdsl.context import Context
from xdsl.dialects import get_all_dialects
from xdsl.dialects.builtin import ModuleOp, UnknownLoc
from xdsl.dialects.func import FuncOp
from xdsl.ir import Attribute, Block, Dialect, Operation, Region, SSAValue
from xdsl.parser import UnresolvedOperand
from xdsl.utils.exceptions import ParseError
from xdsl.utils.lexer import Span

from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.frontends.mlir.lines import LineReader
from rqm_dialect.frontends.mlir.locations import LocationParser
from rqm_dialect.gates import GATES
from rqm_dialect.ir.internals import read_utf8_strings, set_location, set_name
from rqm_dialect.ir.naming import restore_names
from rqm_dialect.ir.syntax import unescaped
from rqm_dialect.ops import RQM, GateOp
from rqm_dialect.support import limits
from rqm_dialect.support.source import Source

_WELL_QUOTED = re.compile(
    r'(?:[^"/]++|"(?>(?:[^"\\\n\v\f]++|\\["nt\\]|\\[0-9a-fA-F]{2})*)"|//[^\n]*+|/)*'
)
"""Matches text up to the first string that is never closed, or has a bad escape."""


def dialects() -> dict[str, Callable[[], Dialect]]:
    """A factory for our dialect and for each of xDSL's, so that only those in use are loaded."""
    return get_all_dialects() | {RQM.name: lambda: RQM}


def context() -> Context:
    result = Context()
    for name, factory in dialects().items():
        result.register_dialect(name, factory)
    return result


class _Scope(dict[str, tuple[SSAValue, ...]]):
    """The parser's table of SSA values by name, with a `copy` that does not copy.

    xDSL copies the table for each region, which takes quadratic time in all. Here a region adds to
    the one table, and `parse_optional_region` removes its names afterwards.
    """

    def copy(self) -> "_Scope":
        return self


class _LocatingParser(LocationParser):
    """xDSL's parser, with locations, a limit on nesting, clearer errors and the fast path."""

    def __init__(self, ctx: Context, source: Source) -> None:
        super().__init__(ctx, source.text, source.name)
        read_utf8_strings(self)
        self.source = source
        self.depth = 0
        self.first_uses: dict[str, int] = {}
        self.argument_names: dict[SSAValue, str] = {}
        self.ssa_values = _Scope()
        self.lines = LineReader(self, source)

    def parse_optional_region(self, arguments: Any = None) -> Region | None:
        outer = len(self.ssa_values)
        region = super().parse_optional_region(arguments)
        for _ in range(len(self.ssa_values) - outer):
            self.ssa_values.popitem()
        return region

    def _register_ssa_definition(self, name: str, values: Sequence[SSAValue], span: Span) -> None:
        super()._register_ssa_definition(name, values, span)
        for value in values:
            if value.name_hint == "":
                set_name(value, name)
            if isinstance(value.owner, Block):
                self.argument_names[value] = name

    def _parse_block_body(self, block: Block) -> None:
        while True:
            if self.depth < limits.NESTING:
                self.lines.read(block)
            if (op := self.parse_optional_operation()) is None:
                return
            block.add_op(op)

    def parse_operation(self) -> Operation:
        location = self.source.place(self.pos)
        self.depth += 1
        limits.check_nesting(self.depth)
        op = super().parse_operation()
        self.depth -= 1
        if isinstance(op.location, UnknownLoc):
            set_location(op, location)
        if type(op) is FuncOp:
            restore_names(op, self.argument_names)
        return op

    def resolve_operand(self, operand: UnresolvedOperand, type: Attribute) -> SSAValue:  # pyright: ignore[reportIncompatibleMethodOverride]
        if operand.operand_name not in self.ssa_values:
            self.first_uses.setdefault(operand.operand_name, operand.span.start)
        return super().resolve_operand(operand, type)

    def _get_op_by_name(self, name: str) -> type[Operation]:
        try:
            return super()._get_op_by_name(name)
        except ParseError:
            known: Sequence[str] = [op.name for op in (*RQM.operations, *self.ctx.loaded_ops)]
            start = self.source.text.rfind(name, 0, self.pos)
            message, (dialect, _, last) = unknown("op", name, known), name.partition(".")
            if dialect == RQM.name and last in GATES:
                message = f"unknown op {name!r}; write '{GateOp.name} {last}'"
            raise self.source.error(message, max(start, 0)) from None


def read(source: Source, ctx: Context | None = None, implicit_module: bool = True) -> ModuleOp:
    """Parse a module, without verifying it."""
    source = Source(unescaped(source.text), source.name, source.folder, source.first_line)
    # xDSL's lexer takes exponential time over a string that is never closed.
    if (quoted := _WELL_QUOTED.match(source.text)) and quoted.end() < len(source.text):
        raise source.error("this string is never closed, or has a bad escape", quoted.end())
    parser = None
    try:
        parser = _LocatingParser(ctx or context(), source)
        # With no implicit module, xDSL would read no alias, and ignore all after the first op.
        module = parser.parse_module()
    except ParseError as error:
        if parser and parser.pos >= len(source.text.rstrip()) and not parser.depth:
            for name in parser.forward_ssa_references:
                offset = parser.first_uses.get(name, 0)
                raise source.error(f"%{name} is used but never defined", offset) from None
        raise source.error(error.msg, min(error.span.start, len(source.text))) from None
    except RqmError as error:
        raise error.located(source.quote(parser.pos if parser else 0)) from None
    except RecursionError:
        raise source.error("nested too deeply", parser.pos if parser else 0) from None
    except Exception as error:  # xDSL's parser lets out whatever a constructor raises.
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise source.error(cause, parser.pos if parser else 0) from None
    # Every op in the text has been given a location.
    if not implicit_module and isinstance(module.location, UnknownLoc):
        raise source.error("builtin.module operation expected, with every other op inside it", 0)
    return module
