from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import fsum

from rqm_dialect._kernel import StepList, Trimming
from rqm_dialect.pass_manager.spending import SpendingPass
from rqm_dialect.program import Program

_Offer = tuple[int, float, float]
"""A way to round one angle or interaction: its place in the block, its error, the CX it saves."""


def _choose(blocks: Sequence[Sequence[_Offer]], budget: float) -> list[list[int]]:
    """For each block, the numbers of the offers to take: those with most saving for their error."""
    ranked = sorted(
        (error / saving, block, number)
        for block, offers in enumerate(blocks)
        for number, (_, error, saving) in enumerate(offers)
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
class TrimPass(SpendingPass):
    """Drops the small rotations and two-qubit interactions that save most for their error.

    `error` is for the whole program, in operator norm. A gate in a loop counts as often as it runs,
    and the body of a loop with no known count stays as it is. The pass only rounds angles: the
    passes of level 2 then remove the CX that have become needless.

        cx %a, %b; rz(1e-4) %b; cx %a, %b   ->   cx %a, %b; cx %a, %b, with error=1e-3
    """

    name = "rqm-trim"

    def rewrite(self, program: Program, witness: Program | None) -> float:
        blocks = program.survey(self._offers)
        chosen = _choose(blocks, self.error)
        if witness:
            witness.rewrite_counted(partial(self._take, iter(chosen), False))
        program.rewrite_counted(partial(self._take, iter(chosen), True))
        return fsum(offers[n][1] for offers, numbers in zip(blocks, chosen) for n in numbers)

    def _offers(self, count: float, steps: StepList) -> list[_Offer]:
        offers = Trimming(steps, self.error / count).offers()
        return [(site, count * error, count * saving) for site, error, saving in offers]

    def _take(
        self, chosen: Iterator[list[int]], rounded: bool, count: float, steps: StepList
    ) -> StepList:
        numbers = next(chosen)
        return Trimming(steps, self.error / count).take(numbers, rounded) if numbers else steps
