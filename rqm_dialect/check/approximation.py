"""Confirms an approximation, or a numerical resynthesis, at any width.

It is given hints: for each such step, a circuit before it and one after. They differ in
single-qubit gates only, or in narrow windows between barriers, and the distance between them is at
most the sum of the distances between those parts. The rest of the chain from the input to the
result must be exact, and is compared as usual. A wrong hint can therefore fail the check, but
cannot pass a wrong result.
"""

from collections.abc import Sequence
from math import inf

from rqm_dialect import _check
from rqm_dialect.check import compare, windows
from rqm_dialect.check.instance import Instance, shows_phase
from rqm_dialect.check.meanings import Meanings
from rqm_dialect.check.structure import without_calls
from rqm_dialect.check.verdict import THRESHOLD, RoundingError, Verdict, weakest
from rqm_dialect.errors import RqmError
from rqm_dialect.program import Program, inlining
from rqm_dialect.program.body import Body
from rqm_dialect.program.view import CircuitView, Loop, Repeat, runs_of

_ROUNDING = 1e-3


def compare_within(
    first: Program, second: Program, hints: Sequence[Sequence[Program]], bound: float
) -> Verdict:
    """True if the circuits are no further apart than `bound`, give or take the rounding."""
    if not hints:
        return compare(first, second)
    verdict = _along(first, second, hints, bound)
    if verdict or bound:
        return verdict
    # Circuits that should be equal can be compared without the hints, which may be at fault.
    direct = compare(first, second)
    return verdict if direct.status == "undecided" else direct


def _along(
    first: Program, second: Program, hints: Sequence[Sequence[Program]], bound: float
) -> Verdict:
    chain = [first, *(circuit for pair in hints for circuit in pair), second]
    links = [_tolerating(compare(*pair), bound) for pair in zip(chain[::2], chain[1::2])]
    if not (verdict := weakest(links)):
        return verdict
    gaps: list[float] = []
    try:
        moved = sum(
            runs * _distance(a, b, (a.circuit.body, b.circuit.body), True, gaps)
            for before, after in hints
            for runs, (a, b) in zip(_runs(before), _paired(before, after), strict=True)
        )
    except RqmError as error:
        return Verdict("undecided", error.message)
    if (widest := max(gaps, default=0.0)) > THRESHOLD:
        return Verdict("different", "a replaced window", widest)
    total = moved + sum(gaps) + sum(link.error or 0.0 for link in links)
    if not bound:
        if total > THRESHOLD:
            return Verdict("undecided", RoundingError(total).message)
        return Verdict(verdict.status, f"replaced windows and {verdict.method}", total)
    if moved > bound + THRESHOLD:
        return Verdict("different", f"the approximations add up to more than {bound:.1e}", total)
    return Verdict(verdict.status, f"within the error bound, and else by {verdict.method}", total)


def _tolerating(link: Verdict, bound: float) -> Verdict:
    """Rounding that would leave an exact result undecided is nothing beside a wider bound."""
    if link.status == "undecided" and link.error is not None and link.error <= bound * _ROUNDING:
        return Verdict("proved", "a bound on their rounding", link.error)
    return link


def _paired(first: Program, second: Program) -> list[tuple[Instance, Instance]]:
    meanings = Meanings()
    a, b = ([Instance(c, meanings, 0, {}) for c in _circuits(each)] for each in (first, second))
    if [each.circuit.interface.qubits for each in a] != [e.circuit.interface.qubits for e in b]:
        raise RqmError("an approximation has changed the functions or their qubits")
    return list(zip(a, b))


def _circuits(program: Program) -> list[CircuitView]:
    if inlining.called(program.skeleton) and (module := without_calls(program.module)):
        program = Program(module)
    return [*map(CircuitView, program.functions())]


def _runs(program: Program) -> list[float]:
    """How often each function runs, with a large number in the place of infinity."""
    return [min(runs, 1 / THRESHOLD**2) for runs in runs_of(program.functions()).values()]


def _distance(
    first: Instance, second: Instance, blocks: tuple[Body, Body], phased: bool, gaps: list[float]
) -> float:
    """How far the single-qubit gates have moved, each as often as it runs.

    Replaced windows are meant to be exact. Their distances go into `gaps`, and count once, as all
    rounding does.
    """
    a, b = first.block(blocks[0]), second.block(blocks[1])
    alike = first.outline(a.fences) == second.outline(b.fences)
    total = 0.0
    if alike and (stretches := _check.compare_stretches(a.circuit, b.circuit)) is not None:
        total = stretches.total + (abs(stretches.phase) if phased else 0.0)
    elif alike and (found := windows.distances(first, second, blocks)) is not None:
        gaps += [*found[0], abs(found[1]) if phased else 0.0]
    else:
        raise RqmError("a hint differs in more than single-qubit gates or narrow windows")
    for (node, _), (twin, _) in zip(a.fences, b.fences):
        first.enter_any(node)
        second.enter_any(twin)
        flow = first.circuit.flow.get(node.op)
        for bodies in zip(node.bodies, twin.bodies):
            each = _distance(first, second, bodies, shows_phase(node), gaps)
            if isinstance(flow, Loop):
                total += inf if each > THRESHOLD else each
            else:
                total += each * (len(flow.indices) if isinstance(flow, Repeat) else 1)
    return total
