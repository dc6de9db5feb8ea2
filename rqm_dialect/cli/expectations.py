"""`--verify-diagnostics`: compares diagnostics with `expected-error` comments, as MLIR does."""

import re
from collections.abc import Sequence

from rqm_dialect.errors import Location, RqmError, RqmWarning
from rqm_dialect.support.source import Source

_COMMENT = re.compile(
    r"expected-(error|warning)(-re)?\s*(?:@\s*([-+]\d+|above|below|unknown))?\s*\{\{(.*)\}\}"
)


def mismatches(source: Source, found: Sequence[RqmError | RqmWarning]) -> list[RqmError]:
    """An error for each diagnostic that was not expected, and for each that did not come."""
    lines = source.text.split("\n")
    comments = {
        index: match for index, line in enumerate(lines) if (match := _COMMENT.search(line))
    }
    errors: list[RqmError] = []
    unexplained = list(found)
    for index, match in comments.items():
        severity, is_pattern, where, text = match.groups()
        target = index
        if where in ("above", "below"):
            while target in comments:
                target += 1 if where == "below" else -1
        elif where and where != "unknown":
            target += int(where)
        line = None if where == "unknown" else source.first_line + target
        parts = re.split(r"\{\{(.*?)\}\}", text) if is_pattern else [text]
        location = Location(source.name, source.first_line + index, match.start() + 1, lines[index])
        try:
            pattern = re.compile("".join(p if i % 2 else re.escape(p) for i, p in enumerate(parts)))
        except re.error as error:
            errors.append(RqmError(f"invalid regular expression: {error.msg}", location))
            continue
        for diagnostic in unexplained:
            at = diagnostic.location.line if diagnostic.location else None
            if (diagnostic.severity, at) == (severity, line) and pattern.search(diagnostic.message):
                unexplained.remove(diagnostic)
                break
        else:
            errors.append(RqmError(f'expected {severity} "{text}" was not produced', location))
    return [
        RqmError(f"unexpected {d.severity}: {d.message}", d.location) for d in unexplained
    ] + errors
