"""Plain ops: gates, measurements and the arithmetic on angles, which fill most of a large module.

A plain op has no region, no successor and no discardable attribute. Its text and its validity
depend only on its class, its properties and the types of its values. So the reader, the printer
and the verifier ask xDSL about one op of each kind, and reuse the answer for the others.
"""

from collections.abc import Hashable, Sequence
from functools import cache
from typing import Any

from xdsl.dialects.builtin import IntegerAttr, StringAttr
from xdsl.ir import Attribute, Operation

from rqm_dialect.ir.attributes import AnglesAttr, QuaternionAttr, QubitType
from rqm_dialect.ir.base_ops import RqmOp
from rqm_dialect.ir.directive_ops import DelayOp, NoiseOp, PragmaOp, ResultOp
from rqm_dialect.ir.internals import operands_of, unchecked
from rqm_dialect.ir.region_ops import BoxOp, SwitchOp, YieldOp

_NOT_PLAIN = (DelayOp, NoiseOp, ResultOp, PragmaOp, BoxOp, SwitchOp, YieldOp)
_FLOAT_LISTS = (AnglesAttr, QuaternionAttr)

CACHE_SIZE = 2**14
"""How many distinct ops a cache may hold before it is emptied, which bounds its memory."""


@cache
def is_plain_class(op_class: type[Operation]) -> bool:
    if issubclass(op_class, RqmOp):
        return not issubclass(op_class, _NOT_PLAIN)
    return op_class.name.startswith(("arith.", "math."))


def shape(op: Operation) -> Hashable:
    """A cache key that two plain ops share only if they differ in nothing but their floats."""
    key: list[Hashable] = [type(op), len(op.results)]
    properties: dict[str, Any] = op.properties
    for name, attribute in properties.items():
        kind = attribute.__class__
        if kind is StringAttr or kind.name == "arith.fastmath":
            key += name, kind, attribute.data
        elif kind is IntegerAttr:
            key += name, attribute.value.data, attribute.type
        elif kind in _FLOAT_LISTS:
            key += name, kind, *map(type, attribute.data)
        else:
            key += name, id(attribute)
    for value in operands_of(op) + op.results:
        key.append(type(value.type) is QubitType or value.type)
    return tuple(key)


def floats_of(attribute: Any) -> list[float]:
    """The constants in a list of angles or a quaternion. Any other attribute has none."""
    if type(attribute) not in _FLOAT_LISTS:
        return []
    return [slot for slot in attribute.data if slot is not None]


def with_floats(attribute: Any, floats: Sequence[float]) -> Attribute:
    """A copy of a list of angles or of a quaternion, with these constants in place of its own."""
    if len(floats) == len(attribute.data):
        return unchecked(attribute.__class__, tuple(floats))
    rest = iter(floats)
    return AnglesAttr(tuple(None if slot is None else next(rest) for slot in attribute.data))


def markers(count: int) -> list[float]:
    """Distinctive numbers to put into a sample op, so that they can be found in xDSL's output."""
    return [7310000.125 + index for index in range(count)]
