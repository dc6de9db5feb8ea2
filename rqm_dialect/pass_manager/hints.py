"""What a pass tells the check when it replaces blocks by others that no algebra connects them to.

For each round of replacements the check gets two programs, with barriers around the blocks: one
with the old blocks, and one with the new. It trusts neither.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from rqm_dialect._kernel import StepList
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.gates import Gate
from rqm_dialect.program import Program, builder
from rqm_dialect.program.steps import Sealed, repack
from rqm_dialect.program.writer import Entry


class Splicing(NamedTuple):
    before: StepList
    splices: Sequence[tuple[int, int, StepList]]
    """In order: where a stretch of the steps begins and ends, and the steps that replace it."""

    def entries(self, replaced: bool) -> list[Entry]:
        """With a barrier on each side of each stretch."""
        old, done = self.before.entries(), 0
        result: list[Entry] = []
        for begin, end, new in self.splices:
            wires = tuple(sorted({wire for _, on in old[begin:end] for wire in on}))
            result += [*old[done:begin], (builder.barrier(), wires)]
            result += [*(new.entries() if replaced else old[begin:end]), (builder.barrier(), wires)]
            done = end
        return [
            entry
            for item, wires in result + old[done:]
            for entry in (item.on(wires) if isinstance(item, Sealed) else [(item, wires)])
        ]


class History(NamedTuple):
    """A block as a pass was given it, and the splicings that led to the pass's result."""

    start: StepList
    splicings: Sequence[Splicing]


def witnesses(start: Program, histories: Sequence[History]) -> list[tuple[Program, Program]]:
    """`start` is a copy of the pass's input, and has a history for each block that it rewrites."""

    def program_at(number: int, replaced: bool) -> Program:
        program, remaining = start.copy(), iter(histories)

        def block_at(steps: StepList) -> StepList:
            original, splicings = next(remaining)
            if not splicings:
                return steps
            is_over = number >= len(splicings)
            entries = splicings[-1 if is_over else number].entries(replaced or is_over)
            return repack(steps, _translated(entries, original, steps))

        program.rewrite(block_at)
        return program

    rounds = max((len(history.splicings) for history in histories), default=0)
    return [(program_at(number, False), program_at(number, True)) for number in range(rounds)]


def _translated(entries: list[Entry], original: StepList, twin: StepList) -> list[Entry]:
    """Entries that were made from a block, with the fences and parameters of a copy of it."""
    if twin.is_copy_of(original):
        return entries
    fences: dict[int, Any] = {}
    leaves: dict[Any, Any] = {}
    for (item, _), (other, _) in zip(original.entries(), twin.entries(), strict=True):
        if isinstance(item, Gate) and isinstance(other, Gate):
            for angle, same in zip(item.angles, other.angles):
                if isinstance(angle, Symbolic) and isinstance(same, Symbolic):
                    leaves.update(zip(angle.terms, same.terms))
        else:
            fences[id(item)] = other

    def moved(angle: Angle) -> Angle:
        if not isinstance(angle, Symbolic):
            return angle
        return Symbolic({leaves[leaf]: c for leaf, c in angle.terms.items()}, angle.constant)

    return [
        (item._replace(angles=tuple(map(moved, item.angles))), wires)
        if isinstance(item, Gate)
        else (fences.get(id(item), item), wires)
        for item, wires in entries
    ]
