from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil
from random import Random
from typing import NamedTuple

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.pass_manager.base import Pass, from_the_end
from rqm_dialect.pass_manager.composite import in_order
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.hints import Splicing
from rqm_dialect.rewrites.anneal import sweeps_for
from rqm_dialect.rewrites.fold_phases import FoldPhasesPass
from rqm_dialect.rewrites.resynthesize import beam_for
from rqm_dialect.rewrites.resynthesize_three_qubit import ResynthesizeThreeQubitPass
from rqm_dialect.support.limits import check_effort

_ROUNDS = 6
"""For each unit of effort."""
_SWEEPS = 80
_BEAM = 24
_TEMPERATURES = (0.03, 0.1, 0.06, 0.25)
_WIDTHS = (128, 8, 64, 16, 256, 5, 32)
_SLACK = 0.15
_THREE_QUBIT_SWEEPS = 3
"""A sweep leaves the blocks that overlap those it has replaced, so one that gains is repeated."""


class _Form(NamedTuple):
    """A form of the block, and the splicings on the way to it."""

    steps: StepList
    splicings: tuple[Splicing, ...] = ()

    def then(self, passes: Sequence[Pass], context: PassContext) -> "_Form":
        quiet = context.quiet()
        steps = in_order(passes, self.steps, quiet)
        return _Form(steps, (*self.splicings, *quiet.log.splicings))


@dataclass(frozen=True)
class SearchPass(Pass):
    """Searches for a cheaper circuit, in seeded rounds whose number `effort` multiplies.

    Each round makes two tries side by side. One anneals the current circuit, as `rqm-anneal` does.
    The other first rebuilds its windows, as `rqm-resynthesize` does, with a beam and a random
    strategy, and even if they grow a little. The search goes on from the better try, unless both
    are worse. Outside `any-pair` both tries only anneal, so a routed circuit stays routed. With
    `three-qubit`, every sixth round ends with `rqm-resynthesize-three-qubit` on the best so far.

    Passes in brackets after the options finish the input and each try, and the cheapest of their
    results by the `objective` is kept. For the objective `depth`, annealing shortens the longest
    chains of gates instead of removing CX. A longer search begins with the rounds of a shorter one,
    so more effort never gives a costlier result.
    """

    name = "rqm-search"

    effort: float = 1.0
    objective: str = "cx"
    passes: tuple[Pass, ...] = ()
    three_qubit: bool = False

    def work(self) -> float:
        return 4.0 * _SWEEPS * _ROUNDS * self.effort

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        check_effort(self.effort)
        objective = objective_named(self.objective)

        def cost(form: _Form) -> tuple[int, ...]:
            return objective.cost(form.steps)

        def attempt(start: _Form, number: int, rebuilds: bool) -> tuple[_Form, _Form]:
            found = start._replace(
                steps=self._tried(start.steps, number, rebuilds, context.quiet())
            )
            return found, found.then(self.passes, context)

        is_threaded = all(each.is_local() for each in self.passes)
        current = _Form(_kernel.normalized(steps))
        best = current.then(self.passes, context)
        rounds = ceil(_ROUNDS * self.effort) if current.steps.count_cx() > 1 else 0
        for number in range(rounds):
            context.progress.begin(self.name, 0.0)
            tasks = [partial(attempt, current, number, rebuilds) for rebuilds in (False, True)]
            tries = _kernel.parallel(tasks, _SWEEPS * len(current.steps) * is_threaded)
            found, finished = min(tries, key=lambda pair: cost(pair[1]))
            current = found if cost(finished)[0] <= cost(best)[0] else current
            best = min(best, finished, key=cost)
            ends_unit = self.three_qubit and (number + 1) % _ROUNDS == 0
            for sweep in range(_THREE_QUBIT_SWEEPS if ends_unit else 0):
                found = best.then([ResynthesizeThreeQubitPass(number + sweep)], context)
                has_gained = len(found.splicings) > len(best.splicings)
                if not has_gained or cost(finished := found.then(self.passes, context)) >= cost(
                    best
                ):
                    break
                current, best = found, finished
            context.progress.advance(context.share / rounds)
        context.share = 0.0 if rounds else context.share  # Each round has reported its part.
        context.log.splicings = (*context.log.splicings, *best.splicings)
        return best.steps

    def _tried(
        self, steps: StepList, number: int, rebuilds: bool, context: PassContext
    ) -> StepList:
        seed = 2 * number + rebuilds
        random = Random(seed).random
        for_depth = 1.0 if self.objective == "depth" else 0.05
        strategies = [(0.2 + 0.75 * random(), 0.4 * random() ** 2, for_depth * random())]

        def rebuilt(steps: StepList) -> StepList:
            width, beam = _WIDTHS[number % len(_WIDTHS)], beam_for(steps, _BEAM)
            return _kernel.resynthesize_windows(steps, width, strategies, None, beam, _SLACK)

        def annealed(steps: StepList) -> StepList:
            sweeps = max(2, sweeps_for(steps, _SWEEPS))
            temperature = _TEMPERATURES[number % len(_TEMPERATURES)]
            return _kernel.anneal(
                steps, sweeps, temperature, seed, True, self.objective == "depth", context.coupling
            )

        # Windows are cut from the start, so a sweep from the end has other ones.
        for each in (
            [rebuilt, annealed] if rebuilds and not context.coupling.is_limited else [annealed]
        ):
            steps = from_the_end(each, steps) if random() < 0.5 else each(steps)
        return FoldPhasesPass().transform(steps, context)
