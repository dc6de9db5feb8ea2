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
from rqm_dialect.check.instance import Instance, shows_phase
from rqm_dialect.check.verdict import THRESHOLD, RoundingError, Verdict, weakest
from rqm_dialect.check.waypoints import Steps, routes_from, starts_from
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate
from rqm_dialect.program.body import Body
from rqm_dialect.synthesis.borrowing import may_borrow, with_borrowing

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
    first: Instance, second: Instance, bodies: tuple[Body, Body], phased: bool
) -> Verdict | None:
    """A reduction that fails takes far longer than one that succeeds.

    So each pair of forms gets a brief try first, and only those that ran out of work a full one.
    """
    inner: dict[tuple[int, int], Verdict | None] = {}
    problem = None
    unfinished: list[_Pair] = []
    for thorough, pairs in ((False, _pairs(first, second, bodies)), (True, unfinished)):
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


def _pairs(first: Instance, second: Instance, bodies: tuple[Body, Body]) -> Iterator[_Pair]:
    """The blocks as they are, and then in the forms that an optimiser may have started from."""
    given = bodies[0].entries, bodies[1].entries
    yield from _with_and_without_borrowing(_Pair(given))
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
                    yield from _with_and_without_borrowing(_Pair(ends, error, method))


def _with_and_without_borrowing(pair: _Pair) -> Iterator[_Pair]:
    """Two forms of a gate with many controls do not reduce to each other, so both are tried."""
    if any(map(may_borrow, pair.steps)):
        with suppress(RqmError):
            first, second = pair.steps
            yield pair._replace(steps=(with_borrowing(first), with_borrowing(second)))
    yield pair


def _along(instance: Instance, start: Steps, forms: list[Steps]) -> float | None:
    """A bound on the distance of the last form from the start, if each can be shown to follow."""
    fences = [[id(item) for item, _ in form if type(item) is not Gate] for form in (start, *forms)]
    if any(each != fences[0] for each in fences):
        return None
    a, b = [instance.meanings.expanded(instance.read(s).circuit) for s in (start, forms[0])]
    miter = _check.reduce_miter(a, b, THRESHOLD, True)
    if miter.phase is None:
        return None
    total = miter.error + abs(miter.phase)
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
    known: dict[tuple[int, int], Verdict | None],
) -> Verdict | None:
    """`known` has the verdicts on the bodies, which are the same in every form."""
    steps, spent, method = pair
    a, b = first.read(steps[0]), second.read(steps[1])
    fences = [[f for f in block.fences if f[0].kind not in ops.MARKERS] for block in (a, b)]
    if first.outline(fences[0]) != second.outline(fences[1]):
        return None
    inner: list[Verdict] = []
    for (one, _), (other, _) in zip(*fences):
        first.enter_any(one)
        second.enter_any(other)
        for bodies in zip(one.bodies, other.bodies):
            if (key := (id(bodies[0]), id(bodies[1]))) not in known:
                known[key] = _compare(first, second, bodies, shows_phase(one))
            if not (verdict := known[key]):
                return None
            inner.append(verdict)
    expanded = first.meanings.expanded
    miter = _check.reduce_miter(expanded(a.circuit), expanded(b.circuit), THRESHOLD, thorough)
    error = miter.error + spent
    if miter.phase is not None:
        phase = abs(miter.phase) if phased else 0.0
        if error + phase <= THRESHOLD:
            status = "sampled" if miter.has_stand_ins else "proved"
            return weakest([Verdict(status, method, error + phase), *inner])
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
    return _compare(first, second, (first.circuit.body, second.circuit.body), phased=True)
