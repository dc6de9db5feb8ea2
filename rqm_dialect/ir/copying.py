"""A module as flat lists, for fast copying and for pickling.

`pickle` runs out of stack on a module itself, because its ops are a linked list.
"""

from collections.abc import Iterator, Sequence
from typing import TypeVar, cast

from xdsl.dialects.builtin import LocationAttr
from xdsl.ir import Attribute, Block, Operation, Region, SSAValue

from rqm_dialect.ir.internals import append_op, operands_of, ops_of

_Scope = TypeVar("_Scope", bound=Operation)
_Attributes = dict[str, Attribute]
_Rest = tuple[_Attributes, int, list[int]]
"""The parts that most ops lack: discardable attributes, the number of regions, and successors."""
_FlatOp = tuple[
    type[Operation], _Attributes, list[int], list[Attribute], LocationAttr, int, _Rest | None
]
"""An op's class, properties, operands, result types, location, parent block, and `_Rest`."""


def copy_of(scope: _Scope) -> _Scope:
    """What `clone()` gives for a module or a function, several times faster."""
    return cast("_Scope", FlatModule(scope).restore())


class FlatModule:
    """A snapshot of a module in which ops, blocks and values refer to each other by number.

    Block arguments are numbered first, and then results. `restore` makes a new module from it.
    """

    def __init__(self, module: Operation) -> None:
        found = list(_walk(module))
        blocks: list[Block] = []
        self._blocks: list[tuple[int, int, Sequence[Attribute]]] = []
        """The op and the region that hold each block, and the types of its arguments."""
        for position, op in enumerate(found):
            for place, region in enumerate(op.regions):
                for block in region.blocks:
                    blocks.append(block)
                    self._blocks.append((position, place, block.arg_types))
        values: list[SSAValue] = [argument for block in blocks for argument in block.args]
        self._argument_locations = [argument.location for b in blocks for argument in b.args]
        values += [result for op in found for result in op.results]
        self._names = {index: v.name_hint for index, v in enumerate(values) if v.name_hint}
        number = {id(each): index for part in (blocks, values) for index, each in enumerate(part)}
        self._ops: list[_FlatOp] = []
        for op in found:
            rest = None
            if op.regions or op.attributes or op.successors or op is module:
                rest = op.attributes, len(op.regions), [number[id(b)] for b in op.successors]
            operands = [number[id(value)] for value in operands_of(op)]
            types = [result.type for result in op.results]
            parent = number.get(id(op.parent), -1)
            self._ops.append((type(op), op.properties, operands, types, op.location, parent, rest))

    def restore(self) -> Operation:
        blocks = [Block(arg_types=types) for _, _, types in self._blocks]
        arguments = [argument for block in blocks for argument in block.args]
        for argument, location in zip(arguments, self._argument_locations):
            argument.location = location
        values: list[SSAValue] = [*arguments]
        made: list[Operation] = []
        unfinished: list[tuple[Operation, list[int]]] = []
        for kind, properties, operands, types, location, parent, rest in self._ops:
            if rest is None and max(operands, default=-1) < len(values):
                given = [values[index] for index in operands]
                op = append_op(blocks[parent], kind, properties, given, types)
            else:
                attributes, regions, targets = rest or (dict[str, Attribute](), 0, list[int]())
                op = kind.create(
                    result_types=types,
                    properties=properties,
                    attributes=attributes,
                    successors=[blocks[target] for target in targets],
                    regions=[Region() for _ in range(regions)],
                )
                unfinished.append((op, operands))
                if parent >= 0:
                    blocks[parent].add_op(op)
            op.location = location
            made.append(op)
            values += op.results
        for op, operands in unfinished:
            op.operands = [values[index] for index in operands]
        for block, (position, place, _) in zip(blocks, self._blocks):
            made[position].regions[place].add_block(block)
        for index, name in self._names.items():
            values[index].name_hint = name
        return made[0]


def _walk(root: Operation) -> Iterator[Operation]:
    yield root
    for region in root.regions:
        for block in region.blocks:
            for op in ops_of(block):
                if op.regions:
                    yield from _walk(op)
                else:
                    yield op
