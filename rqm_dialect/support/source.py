"""Source text: the one place that reads and decodes files, and turns offsets into lines."""

import codecs
import os
from typing import BinaryIO

from rqm_dialect.errors import Location, RqmError, warn
from rqm_dialect.support import limits

BLANK = r"(?>(?:\s+|//[^\n]*|/\*.*?\*/)*)"
"""A pattern for white space and comments. It needs `re.DOTALL`.

The group is atomic and not possessive. Python 3.11.2 ends a possessive group where its last
repetition failed, which for an unclosed comment is the end of the file.
"""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, name: str) -> str:
    """Decode a file as UTF-8, or as UTF-16 or UTF-32 if its first bytes show that.

    A file that is none of these is read as Latin-1.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        data = data.removeprefix(codecs.BOM_UTF8)
    # The code page is a guess, which matters only outside comments.
    for number, line in enumerate(data.splitlines(), 1):
        if not line.partition(b"//")[0].isascii():
            column = next(i for i, byte in enumerate(line, 1) if byte > 127)
            warn(
                "this is not UTF-8, so it is read as Latin-1; save it as UTF-8 if a name is wrong",
                Location(name, number, column),
            )
            break
    return data.decode("latin-1")


class Source:
    """The text of one input, with its name. Line ends are normalised to "\\n"."""

    def __init__(
        self, text: str, name: str, folder: str | None = None, first_line: int = 1
    ) -> None:
        self.name = name
        self.folder = folder
        """The folder in which includes are sought. With None, the source may include no file."""
        self.first_line = first_line
        self._check_size(len(text), name)
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.text = text.lstrip("\ufeff").rstrip("\x1a")
        self._cursor = (0, first_line, 0)

    @staticmethod
    def _check_size(size: int, name: str) -> None:
        try:
            limits.check(size, limits.SOURCE_BYTES, "bytes of source")
        except RqmError as error:
            raise error.located(Location(name, 1, 1)) from None

    @classmethod
    def from_stream(cls, stream: BinaryIO, name: str, folder: str | None) -> "Source":
        chunks, size = list[bytes](), 0
        while chunk := stream.read(2**22):
            cls._check_size(size := size + len(chunk), name)
            chunks.append(chunk)
        return cls(decode(b"".join(chunks), name), name, folder)

    @classmethod
    def from_path(cls, path: str) -> "Source":
        try:
            with open(path, "rb") as stream:
                cls._check_size(os.fstat(stream.fileno()).st_size, path)
                return cls.from_stream(stream, path, os.path.dirname(path))
        except (OSError, ValueError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise RqmError(f"cannot read {path[:300]!r}: {cause}") from None

    def place(self, offset: int) -> Location:
        """The location of an offset. Asking in ascending order takes linear time in all."""
        start, line, line_start = self._cursor
        if offset < line_start:
            line -= self.text.count("\n", offset, line_start)
            line_start = self.text.rfind("\n", 0, offset) + 1
        elif breaks := self.text.count("\n", start, offset):
            line, line_start = line + breaks, self.text.rfind("\n", start, offset) + 1
        self._cursor = (offset, line, line_start)
        return Location(self.name, line, offset - line_start + 1)

    def quote(self, offset: int) -> Location:
        """The location of an offset, with the text of its line."""
        location = self.place(offset)
        end = self.text.find("\n", offset)
        text = self.text[offset - location.column + 1 : end if end >= 0 else None]
        return location._replace(text=text)

    def error(self, message: str, offset: int) -> RqmError:
        return RqmError(message, self.quote(offset))

    def annotate(self, error: RqmError) -> RqmError:
        """Add the text of the line to an error that points into this source, and return it."""
        location = error.location
        if location and location.text is None and location.file == self.name:
            index = location.line - self.first_line
            lines = self.text.split("\n", max(index, 0) + 1)
            if 0 <= index < len(lines):
                error.location = location._replace(text=lines[index])
        return error
