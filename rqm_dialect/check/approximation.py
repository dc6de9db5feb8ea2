"""Confirms an approximation, or a numerical resynthesis, at any width.

It is given hints: for each such step, a circuit before it and one after. They differ in
single-qubit gates only, or in narrow windows between barriers, and the distance between them is at
most the sum of the distances between those parts. The rest of the chain from the input to the
result must be exact, and is compared as usual. A wrong hint can therefore fail the check, but
cannot pass a wrong result.
"""

from collections.abc import Iterator, Sequence
from math import inf

from rqm_dialect import _check, ops
from rqm_dialect.check import compare, windows
from rqm_dialect.check.instance import Instance, shows_phase
from rqm_dialect.check.meanings import Meanings
from rqm_dialect.check.returned import difference
from rqm_dialect.check.samples import Sample
from rqm_dialect.check.structure import by_name, without_calls
from rqm_dialect.check.verdict import (
    THRESHOLD,
    WHILE_ROUNDS,
    RoundingError,
    Verdict,
    in_series,
    with_repeated_rounding,
)
from rqm_dialect.errors import RqmError
from rqm_dialect.program import Program, inlining
from rqm_dialect.program.body import Body
from rqm_dialect.program.view import CircuitView, runs_of

_ROUNDING = 1e-3
_EXACT_WINDOW = 1e-12
"""A replaced window that is this close differs only by rounding."""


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
    links = [_tolerating(a, b, bound) for a, b in zip(chain[::2], chain[1::2])]
    if not (verdict := in_series(links)):
        return verdict
    moved = replaced = 0.0
    meanings, gaps, is_sampled = Meanings(), list[float](), False
    try:
        for runs, a, b in (each for old, new in hints for each in _paired(old, new, meanings)):
            meanings.repeated_rounding.clear()
            own, in_windows = _distances(a, b, (None, None), True, gaps)
            in_windows += sum(meanings.repeated_rounding.values())
            is_sampled |= a.sampled or b.sampled or (runs == inf and own + in_windows > 0)
            count = WHILE_ROUNDS if runs == inf else runs
            moved, replaced = moved + count * own, replaced + count * in_windows
    except RqmError as error:
        return Verdict("undecided", error.message)
    if (widest := max(gaps, default=0.0)) > THRESHOLD:
        return Verdict("different", "a replaced window", widest)
    if bound and moved > bound + THRESHOLD:
        return Verdict("different", f"the approximations add up to more than {bound:.1e}", moved)
    # Rounding that adds up is set apart. A link that is beyond the threshold has nothing else.
    repeated = sum(link.error for link in links if link.error and link.error > THRESHOLD)
    repeated += max(replaced - sum(gaps), 0.0) if widest <= _EXACT_WINDOW else 0.0
    total = moved + replaced + (verdict.error or 0.0) - repeated
    if total > (allowed := bound * (1 + _ROUNDING) + THRESHOLD):
        return Verdict("undecided", RoundingError(total + repeated).message)
    status = "sampled" if is_sampled or meanings.has_counted_rounds else verdict.status
    how = "within the error bound, and else by" if bound else "replaced windows and"
    whole = Verdict(status, f"{how} {verdict.method}", total)
    return with_repeated_rounding(whole, repeated, allowed)


def _tolerating(first: Program, second: Program, bound: float) -> Verdict:
    """Rounding that would leave an exact result undecided is nothing beside a wider bound."""
    link = compare(first, second)
    if link.status != "undecided" or link.error is None or link.error > bound * _ROUNDING:
        return link
    circuits = [*map(CircuitView, first.functions())]
    nodes = (node for circuit in circuits for node, _ in circuit.nodes)
    has_stand_ins = any(node.kind not in ops.MARKERS for node in nodes)
    is_sampled = has_stand_ins or any(circuit.parameters for circuit in circuits)
    return Verdict("sampled" if is_sampled else "proved", "a bound on their rounding", link.error)


def _paired(
    first: Program, second: Program, meanings: Meanings
) -> Iterator[tuple[float, Instance, Instance]]:
    """Each function in both programs, and how often it runs."""
    runs = runs_of(first.functions())
    ours, theirs = _functions(first), _functions(second)
    if ours.keys() != theirs.keys():
        raise RqmError("an approximation has changed the functions")
    for name, body in by_name(first).items():
        a, b = (Instance(CircuitView(each[name]), meanings, Sample()) for each in (ours, theirs))
        if a.circuit.interface.qubits != b.circuit.interface.qubits or difference(a, b):
            raise RqmError("an approximation has changed the qubits or the results")
        yield runs[body.block], a, b


def _functions(program: Program) -> dict[str, Body]:
    if inlining.called(program.skeleton) and (module := without_calls(program.module)):
        program = Program(module)
    return by_name(program)


def _distances(
    first: Instance,
    second: Instance,
    blocks: tuple[Body | None, Body | None],
    phased: bool,
    gaps: list[float],
) -> tuple[float, float]:
    """How far the single-qubit gates have moved, and the windows, each as often as it runs.

    Replaced windows are meant to be exact. The distance of each goes into `gaps` as well.
    """
    a, b = first.block(blocks[0]), second.block(blocks[1])
    alike = first.outline(a.fences) == second.outline(b.fences)
    moved = replaced = 0.0
    if alike and (stretches := _check.compare_stretches(a.circuit, b.circuit)) is not None:
        moved = stretches.total + (abs(stretches.phase) if phased else 0.0)
    elif alike and (found := windows.distances(first, second, (a.steps, b.steps))) is not None:
        own = [*found[0], abs(found[1]) if phased else 0.0]
        gaps += own
        replaced = sum(own)
    else:
        raise RqmError("a hint differs in more than single-qubit gates or narrow windows")
    for (node, _), (twin, _) in zip(a.fences, b.fences):
        first.enter_any(node)
        second.enter_any(twin)
        for bodies in zip(node.bodies, twin.bodies):
            inner = _distances(first, second, bodies, shows_phase(node), gaps)
            moved += first.over_all_runs(node, inner[0], second, bodies)
            replaced += first.over_all_runs(node, inner[1], second, bodies) if inner[1] else 0.0
    return moved, replaced
