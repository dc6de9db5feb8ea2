"""Decides levels 2 to 4 at any width, by reducing B†A to a normal form of Pauli rotations.

If nothing is left, the circuits are equal. If a little is left, it is multiplied out, to show that
they differ. If much is left, this method has no verdict.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise, product
from typing import NamedTuple

from rqm_dialect import _check, ops
from rqm_dialect.check import logic
from rqm_dialect.check.instance import Instance, Steps, shows_phase
from rqm_dialect.check.verdict import THRESHOLD, RoundingError, Verdict, weakest
from rqm_dialect.check.waypoints import routes_from, starts_from
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Step, Wires
from rqm_dialect.ir.arithmetic import is_arithmetic
from rqm_dialect.program.body import Node
from rqm_dialect.support import limits
from rqm_dialect.synthesis.borrowing import borrowed_forms, may_borrow

_METHOD = "Pauli normal form"
_WITH_LOGIC = f"Boolean functions and {_METHOD}"
_MANY_WIRES = 4
"""The parts of a gate on this many wires may not cancel against those of its inverse."""


class _Unfinished(RqmError):
    """A reduction has run out of work."""


class _Pair(NamedTuple):
    """Forms of the two blocks, which together are within `spent` of the blocks themselves."""

    steps: tuple[Steps, Steps]
    spent: float = 0.0
    method: str = _METHOD


def _compare(
    first: Instance, second: Instance, given: tuple[Steps, Steps], phased: bool
) -> Verdict | None:
    """A reduction that fails takes far longer than one that succeeds.

    So each pair of forms gets a brief try first, and only those that ran out of work a full one.
    """
    fences = [fences_in(steps) for steps in given]
    if first.outline(fences[0]) != second.outline(fences[1]):
        return None
    if (inner := _bodies(first, second, *fences)) is None:
        return None
    problem = None
    unfinished: list[_Pair] = []
    for thorough, pairs in ((False, _pairs(first, second, given)), (True, unfinished)):
        for pair in pairs:
            try:
                verdict = _reduce(first, second, pair, phased, thorough, inner)
            except RqmError as raised:
                if isinstance(raised, _Unfinished) and not thorough:
                    unfinished.append(pair)
                else:
                    problem = problem or raised
            else:
                if verdict is not None:
                    return verdict
    if problem:
        raise problem
    return None


def fences_in(steps: Steps) -> list[tuple[Node, Wires]]:
    """Those that act. The order of the wires of a branch means nothing."""
    return [
        (item, tuple(sorted(wires)) if item.bodies else wires)
        for item, wires in steps
        if type(item) is Node and item.kind not in ops.MARKERS and not is_arithmetic(item.op)
    ]


def _bodies(
    first: Instance, second: Instance, *fences: list[tuple[Node, Wires]]
) -> list[Verdict] | None:
    """The verdict on each pair of bodies, with the distance in all their runs, if all are equal."""
    verdicts: list[Verdict] = []
    for (one, _), (other, _) in zip(*fences):
        first.enter_any(one)
        second.enter_any(other)
        for bodies in zip(one.bodies, other.bodies):
            steps = bodies[0].entries, bodies[1].entries
            has_only_gates = not (bodies[0].nodes or bodies[1].nodes)
            if has_only_gates and first.gates_in(bodies[0]) == second.gates_in(bodies[1]):
                continue
            if not (verdict := _compare(first, second, steps, first.phased and shows_phase(one))):
                return None
            error = first.over_all_runs(one, verdict.error or 0.0, second, bodies)
            verdicts.append(verdict._replace(error=error))
    return verdicts


def _pairs(first: Instance, second: Instance, given: tuple[Steps, Steps]) -> Iterator[_Pair]:
    """The blocks as they are, and then in the forms that an optimiser may have started from."""
    yield from _with_and_without_borrowing(first, second, _Pair(given))
    sources, proposers = [given], [(routes_from, _WITH_LOGIC)]
    if any(len(wires) >= _MANY_WIRES and type(item) is Gate for s in given for item, wires in s):
        from rqm_dialect.check.inverses import without_inverses

        shorter = without_inverses(given[0], first.bound), without_inverses(given[1], second.bound)
        sources = [shorter, given] if shorter != given else [given]
        proposers.insert(0, (starts_from, _METHOD))
    for side, (propose, method) in product((0, 1), proposers):
        with suppress(RqmError):
            for forms in propose(given[side]):
                errors = (_along((first, second)[side], each[side], forms) for each in sources)
                if (error := next((each for each in errors if each is not None), None)) is not None:
                    other = sources[0][1 - side]
                    ends = (other, forms[-1]) if side else (forms[-1], other)
                    yield from _with_and_without_borrowing(
                        first, second, _Pair(ends, error, method)
                    )


def _with_and_without_borrowing(first: Instance, second: Instance, pair: _Pair) -> Iterator[_Pair]:
    """Two forms of a gate with many controls do not reduce to each other, so both are tried."""
    if any(map(may_borrow, pair.steps)):
        (a, one), (b, other) = map(_borrowing, (first, second), pair.steps)
        yield pair._replace(steps=(a, b), spent=pair.spent + one + other)
    yield pair


def _borrowing(instance: Instance, steps: Steps) -> tuple[Steps, float]:
    """The steps with the gates that borrow taken apart, and a bound on their distance."""
    result: Steps = []
    total, known = 0.0, dict[tuple[Gate, tuple[Step, ...]], float]()
    for (item, wires), parts in zip(steps, borrowed_forms(steps)):
        result += parts or [(item, wires)]
        limits.check_operations(len(result))
        if parts and type(item) is Gate:
            order = dict.fromkeys([*wires, *(wire for _, on in parts for wire in on)])
            places = {wire: place for place, wire in enumerate(order)}
            local = [(part, tuple([places[wire] for wire in on])) for part, on in parts]
            if (key := (item, tuple(local))) not in known:
                known[key] = instance.meanings.proved(item, local)
            total += known[key]
    return result, total


def _along(instance: Instance, start: Steps, forms: list[Steps]) -> float | None:
    """A bound on the distance of the last form from the start, if each can be shown to follow."""
    fences = [[step for step in form if type(step[0]) is not Gate] for form in (start, *forms)]
    if any(each != fences[0] for each in fences):
        return None
    (a, one), (b, other) = [instance.expanded(instance.read(s)) for s in (start, forms[0])]
    miter = _check.reduce_miter(a, b, THRESHOLD, True)
    if miter.phase is None:
        return None
    total = miter.error + abs(miter.phase) + one + other
    bound = (
        [(instance.bound(item) if type(item) is Gate else item, wires) for item, wires in form]
        for form in forms
    )
    for one, other in pairwise(bound):
        error = logic.distance_by_paths(one, other)
        if error is None and not logic.equal_by_windows(one, other):
            return None
        total += error or 0.0
    return total if total <= THRESHOLD / 2 else None


def _reduce(
    first: Instance,
    second: Instance,
    pair: _Pair,
    phased: bool,
    thorough: bool,
    inner: list[Verdict],
) -> Verdict | None:
    """`inner` has the verdicts on the bodies, which are the same in every form."""
    steps, spent, method = pair
    (a, one), (b, other) = (
        first.expanded(first.read(steps[0])),
        second.expanded(second.read(steps[1])),
    )
    spent += one + other + sum(verdict.error or 0.0 for verdict in inner)
    miter = _check.reduce_miter(a, b, THRESHOLD, thorough)
    error = miter.error + spent
    if miter.phase is not None:
        phase = abs(miter.phase) if phased else 0.0
        if error + phase <= THRESHOLD:
            status = "sampled" if miter.has_stand_ins else "proved"
            return weakest([Verdict(status, method, error + phase), *inner])._replace(
                error=error + phase
            )
        if phase - error > THRESHOLD:
            return Verdict("different", f"{method}: only the global phase differs", phase)
        if thorough or not miter.exhausted:
            raise RoundingError(error + phase)
    elif miter.deviation - spent > THRESHOLD:
        return Verdict("different", method, miter.deviation - spent)
    if miter.exhausted:
        raise _Unfinished("the Pauli normal form takes too long to find")
    return None


def compare(first: Instance, second: Instance) -> Verdict | None:
    return _compare(first, second, (first.steps, second.steps), first.phased)
