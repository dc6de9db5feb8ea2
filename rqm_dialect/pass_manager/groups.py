"""Groups: passes that run other passes on a block, with no ops made in between.

A pipeline writes one as `name{options}(pass, pass, ...)`. The levels are made of them.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar, cast

from rqm_dialect import _kernel
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.analysis.metrics import cost
from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.gates import GATES, UNITARY, Gate
from rqm_dialect.pass_manager.base import BlockPass, Run, StepPass
from rqm_dialect.program.steps import Sealed, repack, unsealed

_T = TypeVar("_T")
_STALLED = 0.997
_WIDEST_MATRIX = 4
_MOST_CONTROLS = 12


def in_order(passes: Sequence[StepPass], steps: StepList, run: Run) -> StepList:
    for each, part in zip(passes, _parts(passes, run)):
        steps = each.run(steps, part)
    return steps


def attempts(tasks: Iterable[Callable[[], _T]], size: int) -> list[_T | RqmError]:
    """The result or the refusal of each task. They run side by side if `size` steps is enough."""

    def attempt(task: Callable[[], _T]) -> _T | RqmError:
        try:
            return task()
        except RqmError as error:
            return error

    return _kernel.parallel([partial(attempt, task) for task in tasks], size)


def successes(tasks: Iterable[Callable[[], _T]], size: int) -> list[_T]:
    """The results of the tasks that are not refused. If all are, raises the first refusal."""
    return _succeeded(attempts(tasks, size))


def _succeeded(outcomes: Sequence[_T | RqmError]) -> list[_T]:
    results = [outcome for outcome in outcomes if not isinstance(outcome, RqmError)]
    if outcomes and not results:
        raise cast("RqmError", outcomes[0])
    return results


def _parts(passes: Sequence[StepPass], run: Run) -> list[Run]:
    works = [each.work() for each in passes] if run.share else [0.0] * len(passes)
    total = sum(works) or 1.0
    return [run.part(number, work / total) for number, work in enumerate(works)]


@dataclass(frozen=True)
class Group(BlockPass):
    passes: tuple[StepPass, ...] = ()

    @abstractmethod
    def transform(self, steps: StepList, run: Run) -> StepList: ...

    def work(self) -> float:
        return sum(each.work() for each in self.passes)

    def run(self, steps: StepList, run: Run) -> StepList:
        return self.transform(steps, run)


@dataclass(frozen=True)
class SequenceGroup(Group):
    """Runs its passes in order. With none, it leaves the block as it is."""

    name = "sequence"

    def transform(self, steps: StepList, run: Run) -> StepList:
        return in_order(self.passes, steps, run)


@dataclass(frozen=True)
class RepeatGroup(Group):
    """Runs its passes in order up to `rounds` times, until a round removes under 0.3% of the CX."""

    name = "repeat"

    rounds: int = 4

    def work(self) -> float:
        return 2 * super().work()

    def transform(self, steps: StepList, run: Run) -> StepList:
        count, left = steps.count_cx(), 1.0
        for number in range(self.rounds):
            left /= 2
            steps = in_order(self.passes, steps, run.part(number, left))
            before, count = count, steps.count_cx()
            if count >= before * _STALLED:
                break
        run.progress.advance(run.share * left)
        return steps


@dataclass(frozen=True)
class WhenGroup(Group):
    """Runs its passes in order, if the block meets every condition that is given.

    `wide` asks for a gate on three qubits or more, and `shorter-than` for fewer steps than that.
    `entanglers` asks for one of these gates, other than `cx`, on two qubits or more; `any` accepts
    every such gate. If the first pass is `rqm-toffoli-logic`, it must also find something to do. In
    `cheapest`, a group whose conditions fail is no candidate.
    """

    name = "when"

    wide: bool = False
    shorter_than: int = 0
    entanglers: str = ""

    def __post_init__(self) -> None:
        for name in self.entanglers.split(","):
            if name not in GATES and self.entanglers not in ("", "any"):
                raise RqmError(f"{self.name}: {unknown('gate', name, GATES)}")

    def applies(self, steps: StepList, run: Run) -> bool:
        if (self.wide and steps.widest < 3) or 0 < self.shorter_than <= len(steps):
            return False
        if self.passes and not self.passes[0].applies(steps, run):
            return False
        wanted = {GATES[name].name for name in self.entanglers.split(",") if name in GATES}
        return not self.entanglers or any(
            self.entanglers == "any" or (not controls and GATES[name].name in wanted)
            for name, controls, width, _ in steps.census()
            if width > 1 and (controls or GATES[name].name != "cx")
        )

    def transform(self, steps: StepList, run: Run) -> StepList:
        return in_order(self.passes, steps, run) if self.applies(steps, run) else steps


@dataclass(frozen=True)
class AnyPairGroup(Group):
    """Runs its passes in order, and lets them put a CX on any pair of qubits, in any direction.

    Elsewhere a pass keeps to the pairs and directions that the block had when the outermost group
    began.
    """

    name = "any-pair"

    def transform(self, steps: StepList, run: Run) -> StepList:
        run = run.part(0, 1.0)
        run.coupling = Coupling()
        return in_order(self.passes, steps, run)


@dataclass(frozen=True)
class SpareLargeGatesGroup(Group):
    """Runs its passes in order, and keeps from them the gates that would come apart into very many.

    Those are matrices on more than 4 qubits, and gates with more than 12 controls.
    """

    name = "spare-large-gates"

    def transform(self, steps: StepList, run: Run) -> StepList:
        if steps.widest <= _WIDEST_MATRIX:
            return in_order(self.passes, steps, run)
        sealed = [
            (Sealed([(item, tuple(range(len(wires))))]) if _is_large(item) else item, wires)
            for item, wires in steps.entries()
        ]
        return unsealed(in_order(self.passes, repack(steps, sealed), run))


def _is_large(item: object) -> bool:
    if type(item) is not Gate:
        return False
    if item.name == UNITARY:
        return item.width > _WIDEST_MATRIX
    return len(item.controls) > _MOST_CONTROLS


@dataclass(frozen=True)
class CheapestGroup(Group):
    """Runs each of its passes on the same input, side by side, and keeps the cheapest result.

    The cost is two-qubit gates, then all gates, then depth, and the first of equals wins. Gates are
    counted as the quaternions and CX that they come to or, with `as-written`, as they stand.
    An `objective` of `depth` or `gates` puts that first, and counts gates as they stand.
    A candidate that fails, as for a gate that a basis lacks, is passed over unless all do.
    """

    name = "cheapest"

    as_written: bool = False
    objective: str = "cx"

    def transform(self, steps: StepList, run: Run) -> StepList:
        numbers = [
            number
            for number, each in enumerate(self.passes)
            if not isinstance(each, WhenGroup) or each.applies(steps, run)
        ]
        candidates = [self.passes[number] for number in numbers]
        parts = _parts(candidates, run)
        for part, number in zip(parts, numbers):
            part.path, part.records = (*run.path, number), []
        tasks = [partial(each.run, steps, part) for each, part in zip(candidates, parts)]
        outcomes = attempts(tasks, len(steps) if self._is_heavy() else 0)
        results = _succeeded(outcomes)
        winner = self._cheapest(results) if results else steps
        place = next((i for i, outcome in enumerate(outcomes) if outcome is winner), None)
        for index, part in enumerate(parts):
            if index != place:
                part.drop_since(0)
            run.records += part.records
        return winner

    def _is_heavy(self) -> bool:
        """Whether two candidates have enough to do to be worth a thread."""
        return sum(each.work() > 2 for each in self.passes) > 1

    def _cheapest(self, results: list[StepList]) -> StepList:
        objective = objective_named(self.objective)
        if len(results) == 1:
            return results[0]
        if self.as_written or objective.as_written:
            return min(results, key=objective.cost)
        costs = [objective.cost(_kernel.normalized(result)) for result in results]
        least = min(costs)[:-1]
        # Among those that tie but for depth, compare the depth as written: a wide gate that the
        # first candidate keeps is then not taken apart merely to save layers.
        deepest = costs[0][-1] if costs[0][:-1] == least else None
        tied = [
            result
            for result, found in zip(results, costs)
            if found[:-1] == least and (deepest is None or found[-1] <= deepest)
        ]
        return min(tied, key=lambda result: cost(result)[2]) if tied[1:] else tied[0]
