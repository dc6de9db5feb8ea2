"""Passes that run other passes: how they do so in order or side by side, and their two bases."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.errors import NoCandidate, PipelineError, RqmError
from rqm_dialect.pass_manager.base import Pass, Unit
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program


def parts_for(passes: Sequence[Pass], context: PassContext) -> list[PassContext]:
    """A context for each pass, with its share of the work."""
    if not context.share:
        return [context.part(number, 0.0) for number in range(len(passes))]
    works = [each.work() for each in passes]
    total = sum(works) or 1.0
    return [context.part(number, work / total) for number, work in enumerate(works)]


def in_order(passes: Sequence[Pass], unit: Unit, context: PassContext) -> Unit:
    for each, part in zip(passes, parts_for(passes, context)):
        unit = each.on(unit, part)
    return unit


def side_by_side(
    tasks: Sequence[Callable[[PassContext], Unit]], parts: Sequence[PassContext], size: int
) -> list[Unit | RqmError]:
    """The result or the refusal of each task, which gets a fork of the log in its context.

    They run on several threads if `size` steps are enough work for that.
    """

    def attempt(task: Callable[[PassContext], Unit], part: PassContext) -> Unit | RqmError:
        try:
            return task(part)
        except PipelineError:
            raise
        except RqmError as error:
            return error

    for part in parts:
        part.log = part.log.fork()
    if not size:
        return [*map(attempt, tasks, parts)]
    return _kernel.parallel([partial(attempt, *pair) for pair in zip(tasks, parts)], size)


def best_of(
    tasks: Sequence[Callable[[PassContext], Unit]],
    parts: Sequence[PassContext],
    size: int,
    choose: Callable[[list[Unit]], Unit],
    context: PassContext,
) -> Unit:
    """The chosen result, whose log `context` adopts. If all tasks are refused, the first error."""
    outcomes = side_by_side(tasks, parts, size)
    results = [outcome for outcome in outcomes if not isinstance(outcome, RqmError)]
    if not results:
        errors = [outcome for outcome in outcomes if isinstance(outcome, RqmError)]
        raise min(errors, key=lambda error: isinstance(error, NoCandidate))
    best = choose(results) if results[1:] else results[0]
    winner = next(part for part, outcome in zip(parts, outcomes) if outcome is best)
    context.log.adopt(winner.log, [part.log for part in parts])
    return best


@dataclass(frozen=True)
class Composite(Pass):
    """It runs on each block by itself if all its members can, and else on the whole program."""

    is_listed = False

    @property
    @abstractmethod
    def members(self) -> Sequence[Pass]: ...

    def combine(self, unit: Unit, context: PassContext) -> Unit:
        return in_order(self.members, unit, context)

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        return self.combine(steps, context)

    def run(self, program: Program, context: PassContext) -> Program:
        return super().run(program, context) if self.is_local() else self.combine(program, context)

    def is_local(self) -> bool:
        return self._facts[0]

    def work(self) -> float:
        return self._facts[1]

    @cached_property
    def _facts(self) -> tuple[bool, float]:
        members = self.members
        return all(each.is_local() for each in members), sum(each.work() for each in members)


@dataclass(frozen=True)
class Group(Composite):
    """A pipeline writes one as `name{options}(pass, pass, ...)`."""

    passes: tuple[Pass, ...] = ()

    @property
    def members(self) -> Sequence[Pass]:
        return self.passes


@dataclass(frozen=True)
class Pipeline(Composite):
    """A sequence of passes that has a name, and options from which it is built."""

    @abstractmethod
    def plan(self) -> Sequence[Pass]: ...

    @property
    def members(self) -> Sequence[Pass]:
        return self._plan

    @cached_property
    def _plan(self) -> Sequence[Pass]:
        return self.plan()
