"""The groups, which say how their passes run: in order, repeatedly, on a condition, or as rivals.

The levels write them with the functions at the end.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.analysis.metrics import cost
from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.errors import CannotApproximate, RqmError, unknown
from rqm_dialect.gates import GATES
from rqm_dialect.pass_manager.base import Pass, Unit
from rqm_dialect.pass_manager.composite import Group, best_of, in_order, parts_for, side_by_side
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program
from rqm_dialect.program.steps import unsealed, with_large_gates_sealed

_STALLED = 0.997


def _lists(unit: StepList | Program) -> list[StepList]:
    return [unit] if isinstance(unit, StepList) else [body.steps for body in unit.bodies()]


def _total(count: Callable[[StepList], tuple[int, ...]], unit: StepList | Program) -> list[int]:
    if isinstance(unit, StepList):
        return [*count(unit)]
    return [sum(column) for column in zip(*map(count, _lists(unit)))]


@dataclass(frozen=True)
class SequenceGroup(Group):
    """Runs its passes in order. With none, it leaves the block as it is."""

    name = "sequence"


@dataclass(frozen=True)
class RepeatGroup(Group):
    """Runs its passes in order up to `rounds` times, until a round removes under 0.3% of the CX."""

    name = "repeat"

    rounds: int = 4

    def work(self) -> float:
        return 2 * super().work()

    def combine(self, unit: Unit, context: PassContext) -> Unit:
        count, left = sum(map(StepList.count_cx, _lists(unit))), 1.0
        for number in range(self.rounds):
            left /= 2
            unit = in_order(self.passes, unit, context.part(number, left))
            before, count = count, sum(map(StepList.count_cx, _lists(unit)))
            if count >= before * _STALLED:
                break
        context.progress.advance(context.share * left)
        return unit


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

    def applies(self, steps: StepList, context: PassContext) -> bool:
        if (self.wide and steps.widest < 3) or 0 < self.shorter_than <= len(steps):
            return False
        if self.passes and not self.passes[0].applies(steps, context):
            return False
        wanted = {GATES[name].name for name in self.entanglers.split(",") if name in GATES}
        return not self.entanglers or any(
            self.entanglers == "any" or (not controls and GATES[name].name in wanted)
            for name, controls, width, _ in steps.census()
            if width > 1 and (controls or GATES[name].name != "cx")
        )

    def is_candidate(self, unit: Unit, context: PassContext) -> bool:
        return any(self.applies(steps, context) for steps in _lists(unit))

    def combine(self, unit: Unit, context: PassContext) -> Unit:
        return in_order(self.passes, unit, context) if self.is_candidate(unit, context) else unit


@dataclass(frozen=True)
class AnyPairGroup(Group):
    """Runs its passes in order, and lets them put a CX on any pair of qubits, in any direction.

    Elsewhere a pass keeps to the pairs and directions that the block had when the outermost group
    began.
    """

    name = "any-pair"

    def combine(self, unit: Unit, context: PassContext) -> Unit:
        return in_order(self.passes, unit, context.part(0, 1.0, Coupling()))


@dataclass(frozen=True)
class SpareLargeGatesGroup(Group):
    """Runs its passes in order, and keeps from them the gates that would come apart into very many.

    Those are matrices on more than 4 qubits, and gates with more than 12 controls.
    """

    name = "spare-large-gates"

    def combine(self, unit: Unit, context: PassContext) -> Unit:
        if isinstance(unit, Program):
            part = context.part(0, 1.0)
            part.spares_large_gates = True
            return in_order(self.passes, unit, part)
        sealed = with_large_gates_sealed(unit)
        result = in_order(self.passes, sealed, context)
        return result if sealed is unit else unsealed(result)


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

    def __post_init__(self) -> None:
        objective_named(self.objective)

    def combine(self, unit: Unit, context: PassContext) -> Unit:
        pairs = zip(self.passes, parts_for(self.passes, context))
        candidates = [(each, part) for each, part in pairs if each.is_candidate(unit, context)]
        if not candidates:
            return unit
        size = 0
        if isinstance(unit, Program):
            unit.shared()
        elif self.is_local() and sum(each.work() > 2 for each in self.passes) > 1:
            size = len(unit)  # Two candidates have enough to do to be worth a thread.
        tasks = [partial(each.on, unit) for each, _ in candidates]
        return best_of(tasks, [part for _, part in candidates], size, self._cheapest, context)

    def _cheapest(self, results: list[Unit]) -> Unit:
        objective = objective_named(self.objective)
        if self.as_written or objective.as_written:
            return min(results, key=partial(_total, objective.cost))
        costs = [_total(objective.cost_in_normal_form, result) for result in results]
        least = min(costs)[:-1]
        # Among those that tie but for depth, compare the depth as written: a wide gate that the
        # first candidate keeps is then not taken apart merely to save layers.
        deepest = costs[0][-1:] if costs[0][:-1] == least else None
        tied = [
            result
            for result, found in zip(results, costs)
            if found[:-1] == least and (deepest is None or found[-1:] <= deepest)
        ]
        return min(tied, key=lambda result: _total(cost, result)[2:]) if tied[1:] else tied[0]


@dataclass(frozen=True)
class OrExactlyGroup(Group):
    """Runs its first pass, which may make an error, and falls back on the others, which are exact.

    The others run in order on the same input. Their result is kept if no approximation is within
    the error or, with `compare`, if the first pass has made an error and is not cheaper for it.
    `objective` and `as-written` are those of `cheapest`.
    """

    name = "or-exactly"

    compare: bool = False
    as_written: bool = False
    objective: str = "cx"

    def combine(self, unit: Unit, context: PassContext) -> Unit:
        if isinstance(unit, Program):
            unit.shared()
        first, second = parts = context.part(0, 1.0), context.part(1, 0.0)
        (near,) = side_by_side([partial(in_order, self.passes[:1], unit)], [first], 0)
        if isinstance(near, RqmError) and not isinstance(near, CannotApproximate):
            raise near
        is_final = not self.compare or first.log.error == context.log.error
        if is_final and not isinstance(near, RqmError):
            context.log.adopt(first.log, [first.log])
            return near
        (exact,) = side_by_side([partial(in_order, self.passes[1:], unit)], [second], 0)
        objective = objective_named(self.objective)
        as_written = self.as_written or objective.as_written
        count = partial(_total, objective.cost if as_written else objective.cost_in_normal_form)
        if not isinstance(exact, RqmError) and (
            isinstance(near, RqmError) or count(exact) <= count(near)
        ):
            near, first = exact, second
        if isinstance(near, RqmError):
            raise near
        context.log.adopt(first.log, [part.log for part in parts])
        return near


def sequence(*passes: Pass) -> Pass:
    return SequenceGroup(passes)


def repeat(*passes: Pass, rounds: int = 4) -> Pass:
    return RepeatGroup(passes, rounds)


def when(*passes: Pass, wide: bool = False, shorter_than: int = 0, entanglers: str = "") -> Pass:
    return WhenGroup(passes, wide, shorter_than, entanglers)


def any_pair(*passes: Pass) -> Pass:
    return AnyPairGroup(passes)


def spare_large_gates(*passes: Pass) -> Pass:
    return SpareLargeGatesGroup(passes)


def cheapest(*passes: Pass, objective: str = "cx", as_written: bool = False) -> Pass:
    return CheapestGroup(passes, as_written, objective)
