"""The lexer. It makes tokens on demand, so that the fast path can skip whole statements."""

import re
from typing import NoReturn

from rqm_dialect.support import limits
from rqm_dialect.support.source import BLANK, Source

_TOKEN = re.compile(
    BLANK
    + r"""
    (?: (?P<name>[^\W\d]\w*)
      | (?P<number>0[xXbBoO][0-9a-fA-F_]+
          | (?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?)
      | (?P<physical>\$[0-9]+)
      | (?P<string>"[^"\n]*"|'[^'\n]*')
      | (?P<symbol>\#pragma|->|\+\+|/\*|&&|\|\||(?:\*\*|<<|>>|[-+*/%^&|<>=!])=?|[][(){},;:@~])
      | (?P<end>\Z)
      | (?P<other>.) )""",
    re.VERBOSE | re.DOTALL,
)


class Lexer:
    """The current token has a `kind`, a `text` and a `start`. The last one ended at `consumed`."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.kind = self.text = ""
        self.start = self.end = self.consumed = 0
        self.depth: int = 0

    def seek(self, offset: int) -> None:
        self.end = offset
        self.advance()

    def advance(self) -> str:
        """Move to the next token, and return the text of the one just passed."""
        passed = self.text
        match = _TOKEN.match(self.source.text, self.end)
        assert match is not None
        self.consumed = self.end
        self.kind = kind = match.lastgroup or ""
        self.text = match[kind]
        self.start, self.end = match.span(kind)
        return passed

    def accept(self, text: str) -> bool:
        if self.text != text:
            return False
        self.advance()
        return True

    def expect(self, text: str) -> None:
        if not self.accept(text):
            self.expected(f"'{text}'", self.consumed if text == ";" else None)

    def take(self, kind: str, what: str) -> str:
        if self.kind != kind:
            self.expected(what)
        return self.advance()

    def expected(self, what: str, offset: int | None = None) -> NoReturn:
        if self.text == "/*":
            self.fail("this comment is never closed")
        found = "the end of the file" if self.kind == "end" else repr(self.text[:40])
        self.fail(f"expected {what}, but found {found}", offset)

    def fail(self, message: str, offset: int | None = None) -> NoReturn:
        if offset is None:
            offset = self.consumed if self.kind == "end" else self.start
        raise self.source.error(message, offset)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            self.fail(f"over the limit of {limits.NESTING} levels of nesting")
