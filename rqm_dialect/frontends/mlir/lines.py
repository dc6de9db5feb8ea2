"""Reads plain ops that stand on a line of their own, many times faster than xDSL's parser.

This reader has no grammar of its own. It takes the SSA names and the numbers out of a line, and
calls what is left the line's shape. xDSL parses one sample of each shape. Every line of that shape
then becomes a copy of the sample's op, with its own values and numbers. Any line that is in doubt
is left to xDSL, which therefore reports all errors.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from xdsl.dialects.builtin import FloatAttr, IntAttr, IntegerAttr, StringAttr, f64, i1, i64
from xdsl.ir import Attribute, Block, Operation, SSAValue
from xdsl.parser import Parser

from rqm_dialect.ir import internals, plain
from rqm_dialect.ops import qubit
from rqm_dialect.support.source import Source

_LINE = re.compile(r'([^\n]*+)\n(?=\s*+(?://[^\n]*+\s*+)*(?:[%"}]|[a-z]++\.|return\b))|', re.ASCII)
"""Matches a line, unless the text after it might continue its op. Then the match is empty."""
_INDENT = re.compile(r"[ \t]*")
_NAME = re.compile(r"%((?:[0-9]++|[a-zA-Z$._-][a-zA-Z0-9$._-]*+)(?:#[0-9]{1,9}+(?![0-9]))?)")
_FLOAT = re.compile(r"(?<=[(< ])(-?[0-9]++\.[0-9]++(?:[eE][-+]?[0-9]++)?)(?=[,)> ])")
_BIT = re.compile(r"(?:(?<=-> )|(?<=bit = ))([0-9]{1,9})(?= |\Z)")
# In a shape, these mark where a name or a number stood. No line of a `Source` has either.
_FOR_NAME, _FOR_NUMBER = "\n", "\r"
_RESULTS = r"\n(?::[1-9][0-9]*)?"
_HEAD = re.compile(
    rf'(?P<indent>[ \t]*)(?:{_RESULTS}(?:, {_RESULTS})* = )?"?(?P<op>(?:rqm|arith|math)\.\w+)'
)
_UNUSUAL = re.compile(r"//|\bloc\b|\n\s*#|\{\s*\Z")
"""Matches what is left to xDSL: a comment, a location, a detached `#index`, or a region."""


class _Template(NamedTuple):
    """How to make the op of a line. Positions are indices into the line's `_NAME.split`."""

    op_class: type[Operation]
    properties: dict[str, Attribute]
    operands: list[tuple[int, Attribute]]
    """The position of each operand's name, and the type that it must have."""
    result_types: Sequence[Attribute]
    groups: list[tuple[int, int, int]]
    """For each name before the `=`: its position, and the slice of the results that it names."""
    column: IntAttr


_Filler = Callable[[list[str]], _Template]
"""Makes the template of a line from the text of its numbers. There is one for each shape."""


class LineReader:
    def __init__(self, parser: Parser, source: Source) -> None:
        self._parser = parser
        self._source = source
        self._file = StringAttr(source.name)
        self._templates: dict[str, _Template] = {}
        """The template of each line seen so far, keyed by its text without the SSA names."""
        self._fillers: dict[tuple[str, bool], _Filler | None] = {}
        """Keyed by a shape and whether its numbers are floats. None leaves the shape to xDSL."""
        self._types: dict[Attribute, Attribute] = {each: each for each in (qubit, f64, i1)}
        """One object for each type, so that types can be compared by identity."""

    def read(self, block: Block) -> None:
        """Read as many plain ops as follow the parser's position, and move the parser past them."""
        parser, text = self._parser, self._source.text
        _, line, column, _ = self._source.place(parser.pos)
        start = position = parser.pos - column + 1
        if (indent := _INDENT.match(text, start)) is None or indent.end() != parser.pos:
            return
        scope, awaited = parser.ssa_values, parser.forward_ssa_references
        templates, split, file = self._templates, _NAME.split, self._file
        for match in _LINE.finditer(text, start):
            position = match.start()
            parts = split(match[1] or "")
            key = _FOR_NAME.join(parts[::2])
            template = templates.get(key) or self._template(key)
            if template is None:
                break
            op_class, properties, operands, result_types, groups, column = template
            values = internals.look_up(scope, parts, operands)
            if values is None or not _are_new(parts, groups, scope, awaited):
                break
            op = internals.append_op(block, op_class, properties, values, result_types)
            op.location = internals.place(file, line, column)
            line += 1
            results = (*op.results,)
            for index, first, end in groups:
                name = parts[index]
                scope[name] = named = results[first:end]
                if not name.isdigit():
                    for value in named:
                        internals.set_name(value, name)
        if position != start:
            internals.skip_to(parser, position)

    def _template(self, key: str) -> _Template | None:
        parts = _FLOAT.split(key)
        if not (floats := len(parts) > 1):
            parts = _BIT.split(key)
        shape = _FOR_NUMBER.join(parts[::2]), floats
        if shape not in self._fillers:
            self._fillers[shape] = self._learn(*shape)
        if (filler := self._fillers[shape]) is None:
            return None
        if len(self._templates) >= plain.CACHE_SIZE:
            self._templates.clear()
        self._templates[key] = template = filler(parts[1::2])
        return template

    def _learn(self, shape: str, floats: bool) -> _Filler | None:
        """Make the filler of a shape, or return None if its op is not plain.

        xDSL parses the shape with marker names and numbers. Where those end up in the op shows what
        each position of the line means.
        """
        head = _HEAD.match(shape)
        if head is None or _UNUSUAL.search(shape):
            return None
        markers = plain.markers(shape.count(_FOR_NUMBER))
        numbers = markers if floats else [*map(int, markers)]
        positions, remaining = count(1, 2), iter(numbers)
        sample = re.sub(_FOR_NAME, lambda _: f"%{next(positions)}", shape)
        sample = re.sub(_FOR_NUMBER, lambda _: str(next(remaining)), sample)
        try:
            parser = Parser(self._parser.ctx, sample)
            internals.read_utf8_strings(parser)
            parser.attribute_aliases = self._parser.attribute_aliases
            op = parser.parse_operation()
        except Exception:  # xDSL will say what is wrong when it meets the line itself.
            return None
        if parser.pos < len(sample) or op.name != head["op"]:
            return None
        if not plain.is_plain_class(type(op)) or internals.signature(op) is None:
            return None
        # The sample's operands are undefined, so each is a forward reference with its type.
        position_of: dict[SSAValue, int] = {
            value: int(name)
            for name, values in parser.forward_ssa_references.items()
            for value in values.values()
        }
        groups, end = list[tuple[int, int, int]](), 0
        for name, values in parser.ssa_values.items():
            groups.append((int(name), end, end := end + len(values)))
        if end != len(op.results) or len(groups) + len(op.operands) != shape.count(_FOR_NAME):
            return None
        intern = self._types.setdefault
        template = _Template(
            type(op),
            op.properties,
            [(position_of[value], intern(value.type, value.type)) for value in op.operands],
            [intern(each, each) for each in op.result_types],
            groups,
            IntAttr(len(head["indent"]) + 1),
        )
        if not numbers:
            return lambda _: template
        for name, attribute in op.properties.items():
            if make := _maker(attribute, numbers):
                return partial(_filled, template, name, make)
        return None


def _maker(sample: Any, numbers: Sequence[float]) -> Callable[[list[str]], Attribute] | None:
    """A function that rebuilds the attribute from other numbers. None if it lacks a marker."""
    if plain.floats_of(sample) == numbers:
        return lambda texts: plain.with_floats(sample, [*map(float, texts)])
    if type(numbers[0]) is int:
        if len(numbers) == 1 and sample == IntegerAttr(numbers[0], i64):
            return lambda texts: IntegerAttr(int(texts[0]), i64)
    elif len(numbers) == 1 and sample == FloatAttr(numbers[0], f64):
        return lambda texts: FloatAttr(float(texts[0]), f64)
    return None


def _filled(
    template: _Template, name: str, make: Callable[[list[str]], Attribute], texts: list[str]
) -> _Template:
    op_class, properties, *rest = template
    return _Template(op_class, properties | {name: make(texts)}, *rest)  # pyright: ignore


def _are_new(
    parts: list[str],
    groups: list[tuple[int, int, int]],
    scope: dict[str, tuple[SSAValue, ...]],
    awaited: dict[str, Any],
) -> bool:
    """Whether the results have names that are distinct, and neither defined nor used before."""
    seen: set[str] = set()
    for index, _, _ in groups:
        name = parts[index]
        if name in scope or name in awaited or "#" in name or name in seen:
            return False
        seen.add(name)
    return True
