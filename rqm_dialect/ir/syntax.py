"""Pieces of custom syntax that several ops share. Floats round-trip bit for bit."""

import re
import struct
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeVar

from xdsl.dialects.builtin import f64
from xdsl.ir import Attribute, Operation, SSAValue
from xdsl.parser import AttrParser, Parser
from xdsl.printer import Printer

from rqm_dialect.ir import internals

Slots = tuple[float | None, ...]
"""A list of angles, with None where an operand supplies one."""

_T = TypeVar("_T")
_ESCAPES = re.compile(
    r"\\\\|((?:\\[89A-F][0-9A-F])+)|((?:\\u(?!00[0-7])[0-9a-f]{4})+)|\\u00([0-7][0-9a-f])"
)
"""Bytes outside ASCII in MLIR's escapes; and the JSON escapes that older xDSL prints instead."""
_FLOAT = re.compile(r"0x([0-9a-fA-F]{16})\b|-?(?:\d+\.?\d*(?:[eE][-+]?\d+)?|inf\b|nan\b)", re.ASCII)


def unescaped(text: str) -> str:
    """Replace the escapes of characters such as θ in MLIR text by the characters themselves."""
    return _ESCAPES.sub(_spelt_out, text) if "\\" in text else text


def _spelt_out(match: re.Match[str]) -> str:
    if match[1]:
        try:
            return bytes.fromhex(match[1].replace("\\", "")).decode()
        except UnicodeDecodeError:
            return match[0]
    if match[3]:
        return f"\\{match[3].upper()}"
    import json

    return json.loads(f'"{match[2]}"') if match[2] else match[0]


def is_one_line(text: str) -> bool:
    return bool(text.strip()) and "\n" not in text and "\r" not in text


def format_float(value: float) -> str:
    """The shortest text that reads back as the same float, always with a decimal point."""
    text = repr(float(value))
    return text if "." in text else text.replace("e", ".0e")


def parse_float(parser: AttrParser) -> float:
    match = _FLOAT.match(*internals.remaining_text(parser))
    if match is None:
        parser.raise_error("expected a number")
    internals.skip_to(parser, match.end())
    return struct.unpack(">d", bytes.fromhex(match[1]))[0] if match[1] else float(match[0])


def parse_optional_list(parser: AttrParser, element: Callable[[], _T]) -> tuple[_T, ...]:
    """Parse `(a, b, ...)`. Without a bracket, the list is empty."""
    return tuple(parser.parse_optional_comma_separated_list(parser.Delimiter.PAREN, element) or ())


def parse_slots(parser: AttrParser) -> Slots:
    """Parse the angles of an attribute, such as `(0.5, ?)`."""
    return parse_optional_list(
        parser, lambda: None if parser.parse_optional_punctuation("?") else parse_float(parser)
    )


def parse_angles(parser: Parser) -> tuple[Slots, list[SSAValue]]:
    """Parse the angles of an op, such as `(0.5, %theta)`."""
    operands: list[SSAValue] = []

    def element() -> float | None:
        operand = parser.parse_optional_unresolved_operand()
        if operand is None:
            return parse_float(parser)
        operands.append(parser.resolve_operand(operand, f64))
        return None

    return parse_optional_list(parser, element), operands


def print_angles(printer: Printer, slots: Slots, operands: Iterable[SSAValue] = ()) -> None:
    """The inverse of `parse_angles` or, without operands, of `parse_slots`."""
    remaining = iter(operands)

    def element(slot: float | None) -> None:
        if slot is not None:
            printer.print_string(format_float(slot))
        elif (operand := next(remaining, None)) is not None:
            printer.print_operand(operand)
        else:
            printer.print_string("?")

    if slots:
        with printer.in_parens():
            printer.print_list(slots, element)


def parse_operands(
    parser: Parser, of_type: Attribute, delimiter: Parser.Delimiter = Parser.Delimiter.NONE
) -> list[SSAValue]:
    """Operands with commas between them. Without a delimiter there must be at least one."""
    operands = parser.parse_comma_separated_list(delimiter, parser.parse_unresolved_operand)
    return [parser.resolve_operand(operand, of_type) for operand in operands]


def print_operands(printer: Printer, operands: Sequence[SSAValue]) -> None:
    printer.print_string(" ")
    printer.print_list(operands, printer.print_operand)


def parse_indices(parser: AttrParser) -> tuple[int, ...]:
    """Parse a list of numbers such as `[0, 1]`."""
    index = partial(parser.parse_integer, allow_boolean=False, allow_negative=False)
    return tuple(parser.parse_comma_separated_list(parser.Delimiter.SQUARE, index))


def parse_attributes(parser: Parser, op: Operation) -> None:
    """Parse the discardable attributes that may follow an op, and add them to it.

    A type after the op, which MLIR users write by habit, gets an error that says so.
    """
    op.attributes.update(parser.parse_optional_attr_dict())
    start = parser.pos
    for mark in (":", "->"):
        if parser.parse_optional_punctuation(mark):
            message = f"'{op.name}' takes no type, since its types follow from the op"
            parser.raise_error(f"{message}: remove the '{mark}' and the type after it", start)
