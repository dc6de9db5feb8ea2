"""A module as flat lists, which `pickle` can take: on the linked ops it runs out of stack."""

from typing import Any

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, Region


class FlatModule:
    def __init__(self, module: ModuleOp) -> None:
        number: dict[object, int] = {}
        self._blocks: list[tuple[int, int, Any]] = []
        self._names: list[str | None] = []
        found = list(module.walk())
        for position, op in enumerate(found):
            for place, region in enumerate(op.regions):
                for block in region.blocks:
                    number[block] = len(self._blocks)
                    self._blocks.append((position, place, block.arg_types))
        blocks = [block for block in number if isinstance(block, Block)]
        for value in (
            *(a for b in blocks for a in b.args),
            *(r for op in found for r in op.results),
        ):
            number[value] = len(self._names)
            self._names.append(value.name_hint)
        self._ops = [
            (
                type(op),
                (op.result_types, op.properties, op.attributes, op.location, len(op.regions)),
                number.get(op.parent),
                [number[value] for value in op.operands],
                [number[block] for block in op.successors],
            )
            for op in found
        ]

    def restore(self) -> ModuleOp:
        blocks = [Block(arg_types=types) for _, _, types in self._blocks]
        made: list[Operation] = []
        for kind, (
            types,
            properties,
            attributes,
            location,
            regions,
        ), parent, _, targets in self._ops:
            op = kind.create(
                result_types=types,
                properties=properties,
                attributes=attributes,
                location=location,
                successors=[blocks[target] for target in targets],
                regions=[Region() for _ in range(regions)],
            )
            made.append(op)
            if parent is not None:
                blocks[parent].add_op(op)
        for block, (position, place, _) in zip(blocks, self._blocks):
            made[position].regions[place].add_block(block)
        values = [*(a for b in blocks for a in b.args), *(r for op in made for r in op.results)]
        for value, name in zip(values, self._names):
            if name is not None:
                value.name_hint = name
        for op, entry in zip(made, self._ops):
            op.operands = [values[index] for index in entry[3]]
        assert isinstance(made[0], ModuleOp)
        return made[0]
