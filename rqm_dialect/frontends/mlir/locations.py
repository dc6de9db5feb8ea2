"""The forms of location that MLIR prints and xDSL's parser does not read.

They are an alias that is defined after its use, a fused location with metadata, and a range of
lines and columns. xDSL has no attribute for a range, so its start stands for it.
"""

import re
from functools import cached_property

from xdsl.dialects.builtin import (
    FileLineColLoc,
    FusedLoc,
    IntAttr,
    LocationAttr,
    NameLoc,
    NoneAttr,
    StringAttr,
)
from xdsl.ir import Attribute
from xdsl.parser import Parser

_ALIAS = re.compile(r"#[\w$-]+")
_DEFINITION = re.compile(r'"(?:[^"\\]|\\.)*"|//.*|((?:#|^!)[\w$-]+\s*=)', re.MULTILINE)
"""Matches a string, a comment, or in its group the start of an alias's definition."""


class LocationParser(Parser):
    _may_look_ahead = True

    def _parse_location(self) -> LocationAttr:
        token = self._current_token
        if _ALIAS.fullmatch(token.text):
            known = token.text in self.attribute_aliases or not self._may_look_ahead
            alias = (self.attribute_aliases if known else self._all_aliases).get(token.text)
            if alias is None:
                self.raise_error(f"the location alias {token.text} is not defined")
            if not isinstance(alias, LocationAttr):
                self.raise_error(f"{token.text} is not a location")
            self._consume_token()
            return alias
        if self.parse_optional_keyword("fused"):
            return self._parse_fused()
        if (name := self.parse_optional_str_literal()) is not None:
            return self._parse_named(StringAttr(name))
        return super()._parse_location()

    def _parse_fused(self) -> FusedLoc:
        """Parse what follows `fused`: `<metadata>`, which is optional, and `[location, …]`."""
        metadata: Attribute = NoneAttr()
        if self.parse_optional_punctuation("<"):
            metadata = self.parse_attribute()
            self.parse_punctuation(">")
        parts = self.parse_comma_separated_list(self.Delimiter.SQUARE, self._parse_location)
        return FusedLoc(tuple(parts), metadata)

    def _parse_named(self, name: StringAttr) -> LocationAttr:
        """Parse what follows a string: nothing, `(location)`, `:1`, `:1:2` or `:1:2 to 3:4`."""
        if not self.parse_optional_punctuation(":"):
            if self._current_token.text != "(":
                return NameLoc(name, NoneAttr())
            with self.in_parens():
                return NameLoc(name, self._parse_location())
        line, column = self.parse_integer(False, False), 0
        if self.parse_optional_punctuation(":"):
            column = self.parse_integer(False, False)
            if self.parse_optional_keyword("to"):
                self.parse_optional_integer(False, False)
                self.parse_punctuation(":")
                self.parse_integer(False, False)
        return FileLineColLoc(name, IntAttr(line), IntAttr(column))

    @cached_property
    def _all_aliases(self) -> dict[str, Attribute]:
        """The aliases as they will be at the end of the file. The parser stays where it is."""
        start, so_far = self.pos, self.attribute_aliases
        self.attribute_aliases = aliases = dict(so_far)
        # As in MLIR, a definition can use only the aliases before it, so there is no cycle.
        self._may_look_ahead = False
        for match in _DEFINITION.finditer(self.lexer.input.content, start):
            if match[1]:
                self._resume_from(match.start())
                self._parse_alias_def()
        self.attribute_aliases, self._may_look_ahead = so_far, True
        self._resume_from(start)
        return aliases
