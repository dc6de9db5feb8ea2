"""Parses the JSON text of a circuit or a device, with errors that point at their line."""

import json
from itertools import pairwise
from typing import Any

from rqm_dialect.errors import RqmError
from rqm_dialect.support import limits
from rqm_dialect.support.source import Source


def parse_json(source: Source) -> Any:
    try:
        return json.loads(source.text, object_pairs_hook=without_duplicates, parse_float=_float)
    except json.JSONDecodeError as error:
        raise source.error(f"invalid JSON: {error.msg}", error.pos) from None
    except RqmError as error:
        raise error.located(source.quote(0)) from None
    except (RecursionError, ValueError):
        raise source.error("the JSON is nested too deeply, or has too long a number", 0) from None


def _float(text: str) -> float | int:
    """A number that is written with a point. Some writers give an index as 2.0, so that is 2."""
    value = float(text)
    is_index = 0 <= value <= limits.QUBITS and value.is_integer() and text[0] != "-"
    return int(value) if is_index else value


def without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) != len(pairs):
        keys = sorted(key for key, _ in pairs)
        repeated = next(a for a, b in pairwise(keys) if a == b)
        raise RqmError(f"the key {repeated!r} appears twice in one object")
    return result
