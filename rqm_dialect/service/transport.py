"""A module on its way to or from the server, as MLIR text."""

import json
import re

from xdsl.dialects.builtin import IntegerAttr, ModuleOp, i64
from xdsl.ir import Attribute, Operation

from rqm_dialect import lowering
from rqm_dialect.ops import HandleAttr

_TICKET = "rqm.ticket"
_ESCAPES = re.compile(r"\\\\|((?:\\[89A-F][0-9A-F])+)|((?:\\u(?!00[0-7])[0-9a-f]{4})+)")


def mlir_text(module: ModuleOp) -> str:
    """xDSL cannot read back its own escapes for a name such as θ, so such names are spelt out."""
    return _ESCAPES.sub(_spelt_out, lowering.to_text(module, "mlir"))


def _spelt_out(match: re.Match[str]) -> str:
    if match[1]:
        try:
            return bytes.fromhex(match[1].replace("\\", "")).decode()
        except UnicodeDecodeError:
            return match[0]
    return json.loads(f'"{match[2]}"') if match[2] else match[0]


def _places(op: Operation) -> list[tuple[dict[str, Attribute], str]]:
    tables = (op.properties, op.attributes)
    return [(t, key) for t in tables for key, value in t.items() if isinstance(value, HandleAttr)]


class Handles:
    """Keeps the SDK's objects, which text cannot hold. An op gets its own back by a number."""

    def __init__(self, module: ModuleOp) -> None:
        self._kept: list[list[Attribute]] = []
        for op in module.walk():
            if places := _places(op):
                op.attributes[_TICKET] = IntegerAttr(len(self._kept), i64)
                self._kept.append([table[key] for table, key in places])

    def restore(self, module: ModuleOp) -> None:
        for op in module.walk():
            if isinstance(ticket := op.attributes.pop(_TICKET, None), IntegerAttr):
                for (table, key), handle in zip(_places(op), self._kept[ticket.value.data]):
                    table[key] = handle
