"""Where each gate stands in the source. Lines and columns are worked out only on demand."""

import re
from array import array
from collections.abc import Iterable, Iterator

from xdsl.dialects.builtin import IntAttr, LocationAttr, StringAttr

from rqm_dialect.ir.internals import place
from rqm_dialect.support.source import Source
from rqm_dialect.synthesis.kernel_table import Origins

_NOT_SPACE = re.compile(r"\S")


class Sites(Origins):
    """For each of some steps, the offset of its statement, or of the white space before that."""

    def __init__(self, source: Source, offsets: Iterable[int] = ()) -> None:
        self._source, self.offsets = source, array("I", offsets)

    def __len__(self) -> int:
        return len(self.offsets)

    def __iter__(self) -> Iterator[LocationAttr]:
        if not self.offsets:
            return
        text, search = self._source.text, _NOT_SPACE.search
        name, line, column, _ = self._source.place(last := self.offsets[0])
        file, columns = StringAttr(name), dict[int, IntAttr]()
        for offset in self.offsets:
            start = match.start() if (match := search(text, offset)) else offset
            if breaks := text.count("\n", last, start):
                line, column = line + breaks, start - text.rfind("\n", last, start)
            else:
                column += start - last
            last = start
            attribute = columns.get(column) or columns.setdefault(column, IntAttr(column))
            yield place(file, line, attribute)
