from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum

from rqm_dialect._kernel import Trimming
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program
from rqm_dialect.program.view import runs_of
from rqm_dialect.support import limits

_Rounding = tuple[int, float, float]
"""A way to round one angle or interaction: its place in the block, its error, the CX it saves."""


def _choose(blocks: Sequence[Sequence[_Rounding]], budget: float) -> list[list[int]]:
    """For each block, the numbers of the roundings that save most for their error."""
    ranked = sorted(
        (error / saving, block, number)
        for block, roundings in enumerate(blocks)
        for number, (_, error, saving) in enumerate(roundings)
    )
    taken: list[dict[int, int]] = [{} for _ in blocks]
    budget *= 1 - 1e-9  # The sum of the errors is itself rounded.
    for _, block, number in ranked:
        site, error, saving = blocks[block][number]
        _, spent, saved = blocks[block][taken[block][site]] if site in taken[block] else (0, 0, 0)
        if saving > saved and error - spent <= budget:
            budget -= error - spent
            taken[block][site] = number
    return [sorted(sites.values()) for sites in taken]


@dataclass(frozen=True)
class TrimPass(Pass):
    """Drops the small rotations and two-qubit interactions that save most for their error.

    `error` is for the whole program, in operator norm. A gate in a loop counts as often as it runs,
    and the body of a loop with no known count stays as it is. The pass only rounds angles: the
    passes of level 2 then remove the CX that have become needless.

        cx %a, %b; rz(1e-4) %b; cx %a, %b   ->   cx %a, %b; cx %a, %b, with error=1e-3
    """

    name = "rqm-trim"

    error: float = 1e-6

    def run(self, program: Program, context: PassContext) -> Program:
        limits.check_error(self.error, self.name)
        runs = runs_of(program.bodies())
        blocks = {b.block: Trimming(b.steps, self.error / runs[b.block]) for b in program.bodies()}
        roundings = [
            [(site, runs[block] * error, runs[block] * cx) for site, error, cx in own.candidates()]
            for block, own in blocks.items()
        ]
        chosen = _choose(roundings, self.error)

        def taken(rounded: bool) -> Program:
            found = zip(blocks.items(), chosen)
            return program.with_steps({b: own.take(n, rounded) for (b, own), n in found if n})

        result = taken(rounded=True)
        error = fsum(own[n][1] for own, numbers in zip(roundings, chosen) for n in numbers)
        context.add_error(error, (taken(rounded=False), result) if context.wants_hints else None)
        return result
