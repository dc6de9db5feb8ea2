"""Rebuilds each maximal block of gates on one pair of qubits from its Cartan decomposition."""

from collections.abc import Callable

from rqm_dialect import gates
from rqm_dialect.algebra import cartan
from rqm_dialect.algebra.cartan import Pair
from rqm_dialect.algebra.quaternion import IDENTITY, Quaternion
from rqm_dialect.gates import Step, Wires
from rqm_dialect.optimizer.steps import CX, Steps, is_quaternion, spliced
from rqm_dialect.synthesis import two_qubit
from rqm_dialect.synthesis.two_qubit import Layers, Template


class Block:
    """From its first CX to its last."""

    def __init__(self, wires: Wires, bordering: int) -> None:
        self.wires = wires
        self.members: list[int] = []
        self.locals: list[Pair] = []
        self.entanglers: list[Step] = []
        self.bordering = bordering
        """How many of the four places around the block have a single-qubit gate already."""

    def layers(self) -> Layers:
        return Layers((*self.locals, (IDENTITY, IDENTITY)), tuple(self.entanglers))


def collect(steps: Steps) -> list[Block]:
    blocks: list[Block] = []
    current: dict[int, Block] = {}
    pending: dict[int, tuple[int, Quaternion]] = {}

    def close(wire: int) -> bool:
        found = pending.pop(wire, None) is not None
        if (block := current.pop(wire, None)) is not None:
            block.bordering += found
        return found

    for index, (item, wires) in enumerate(steps):
        if item is CX:
            block = current.get(wires[0])
            if block is None or block is not current.get(wires[1]):
                blocks.append(block := Block(wires, close(wires[0]) + close(wires[1])))
                current[wires[0]] = current[wires[1]] = block
            first, second = (pending.pop(wire, (-1, IDENTITY)) for wire in block.wires)
            block.members += [i for i in (first[0], second[0], index) if i >= 0]
            block.locals.append((first[1], second[1]))
            block.entanglers.append((CX, (0, 1) if wires == block.wires else (1, 0)))
        elif is_quaternion(item):
            pending[wires[0]] = index, item.angles
        else:
            for wire in wires:
                close(wire)
    for wire in list(current):
        close(wire)
    return blocks


def rebuild(
    steps: Steps, blocks: list[Block], template: Template, accept: Callable[[Block, Layers], bool]
) -> Steps:
    """Equal blocks are decomposed once. A result that fails its check is not used."""
    keys = [block.layers() for block in blocks]
    distinct = {layers: place for place, layers in enumerate(dict.fromkeys(keys))}
    if not distinct:
        return steps
    unitaries = two_qubit.products(list(distinct))
    results = [template(gate) for gate in cartan.decompose(unitaries)]
    chosen = [
        (b, distinct[key]) for b, key in zip(blocks, keys) if accept(b, results[distinct[key]])
    ]
    places = sorted({place for _, place in chosen})
    if not places:
        return steps
    phases = dict(
        zip(places, two_qubit.phases_between(unitaries[places], [results[i] for i in places]))
    )
    changes: dict[int, Steps] = {}
    for block, place in chosen:
        if (phase := phases[place]) is not None:
            parts = [(CX if gate == CX else gate, on) for gate, on in results[place].steps(phase)]
            changes.update(dict.fromkeys(block.members, []))  # noqa: RUF024
            changes[block.members[-1]] = gates.placed(parts, block.wires)
    return spliced(steps, changes)


def _is_cheaper(block: Block, result: Layers) -> bool:
    old = len(block.entanglers), len(block.members) - len(block.entanglers) + block.bordering
    return (len(result.entanglers), two_qubit.count_locals(result.locals[1:-1]) + 4) < old


def resynthesize(steps: Steps) -> Steps:
    blocks = [block for block in collect(steps) if len(block.entanglers) > 1]
    return rebuild(steps, blocks, two_qubit.with_cx, _is_cheaper)
