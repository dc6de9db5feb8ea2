"""What a pass tells the check when no algebra connects its result to its input.

A *hint* is a pair of programs that differ only in single-qubit gates, or in narrow windows between
barriers. The first equals the pass's input exactly, and the second its result. The check proves
those two claims, and adds up the distances between the parts that differ. It trusts nothing.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xdsl.ir import Block

from rqm_dialect._kernel import StepList
from rqm_dialect.gates import Wires
from rqm_dialect.ops import BarrierOp, qubit
from rqm_dialect.program import Program
from rqm_dialect.program.body import Node
from rqm_dialect.program.steps import Entry, repack, unsealed

Hint = tuple[Program, Program]


class Splicing(NamedTuple):
    """One round in which windows of a block were replaced."""

    before: StepList
    splices: Sequence[tuple[int, int, StepList]]
    """In order: where a window of the steps begins and ends, and the steps that replace it."""

    def marked(self, replaced: bool) -> StepList:
        """The block with its old windows or its new ones, and a barrier on each side of each."""
        old, done = self.before.entries(), 0
        result: list[Entry] = []
        for begin, end, new in self.splices:
            barrier = _barrier(tuple(sorted({wire for _, on in old[begin:end] for wire in on})))
            window = new.entries() if replaced else old[begin:end]
            result += [*old[done:begin], barrier, *window, barrier]
            done = end
        return unsealed(repack(self.before, result + old[done:]))


def _barrier(wires: Wires) -> Entry:
    return Node(BarrierOp(Block(arg_types=[qubit] * len(wires)).args), wires, wires), wires


def hints_of(start: Program, splicings: Mapping[Block, Sequence[Splicing]]) -> list[Hint]:
    """A hint for each round. A block whose rounds are over stays as the last one left it."""

    def program_at(number: int, replaced: bool) -> Program:
        steps = {
            block: own[min(number, len(own) - 1)].marked(replaced or number >= len(own))
            for block, own in splicings.items()
            if own
        }
        return start.with_steps(steps).shared()

    rounds = range(max(map(len, splicings.values()), default=0))
    return [(program_at(number, False), program_at(number, True)) for number in rounds]
