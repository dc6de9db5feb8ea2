"""Decomposes Toffolis, choosing the form of each so that its neighbours cancel part of it.

CCZ is seven rotations, which may all be negated. Four CX on one wire reach three of the parities,
and two more reach the last pair. So the signs are chosen against those of the rotations that will
merge with them, and the separate pair is the one most likely to go.
"""

from collections.abc import Sequence
from itertools import permutations
from math import pi, remainder

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import Z
from rqm_dialect.ir.writer import Entry
from rqm_dialect.optimizer.phase_folding import CCZ_TERMS, find_groups
from rqm_dialect.optimizer.steps import CX, Steps, expanded, fused, is_quaternion, u1q

_SIGNS = [1 if len(term) % 2 else -1 for term in CCZ_TERMS]
_WEIGHTS = [1 if len(term) == 1 else 8 for term in CCZ_TERMS]


def decompose(entries: Sequence[Entry], variant: int = 0) -> Steps:
    """From any gates to the normal form. The variants, 0 to 3, order the CX differently.

    By default a negated form also runs backwards, as the inverse of the one that it meets.
    """
    steps = fused(expanded(entries, lambda gate: gate.name == "ccz" and not gate.controls))
    toffolis = [
        index for index, (item, _) in enumerate(steps) if getattr(item, "name", "") == "ccz"
    ]
    if not toffolis:
        return steps
    groups, around = find_groups(steps)
    totals = [0.0] * len(groups)
    shared: dict[int, dict[int, tuple[int, int]]] = {index: {} for index in toffolis}
    for number, members in enumerate(groups):
        for index, place, sign in members:
            if index in shared:
                shared[index][place] = number, sign * _SIGNS[place]
            elif is_quaternion(steps[index][0]):
                totals[number] += sign * around.pieces(index)[place].angle

    partners = _partners(steps)
    result: Steps = []
    for index, step in enumerate(steps):
        if index not in shared:
            result.append(step)
            continue
        terms = shared[index]

        def left_over(polarity: int, terms: dict[int, tuple[int, int]] = terms) -> float:
            sums = (
                (place, totals[n] + polarity * sign * pi / 4) for place, (n, sign) in terms.items()
            )
            return round(
                sum(_WEIGHTS[place] * abs(remainder(total, pi)) for place, total in sums), 6
            )

        polarity = min((1, -1), key=left_over)
        for number, sign in terms.values():
            totals[number] += polarity * sign * pi / 4
        # The pair without wire k is term 3 + k.
        sizes = [len(groups[terms[3 + k][0]]) if 3 + k in terms else 1 for k in range(3)]
        pivot = max((2, 1, 0), key=lambda k: (sizes[k] % 2 == 0, sizes[k] > 1))
        a, b = (wire for k, wire in enumerate(step[1]) if k != pivot)
        c, reverse = step[1][pivot], not variant & 2 and polarity < 0
        if not variant & 1:
            a, b = b, a
        # An outer CX next to another on the same pair can merge with it.
        early, late = partners.get((index, c, 0)), partners.get((index, c, 1))
        if early in (a, b) and early is not None:
            a, b, reverse = a + b - early, early, False
        elif late in (a, b) and late is not None:
            a, b, reverse = a + b - late, late, True
        result += _ccz(a, b, c, polarity, reverse)
    return fused(result)


def _partners(steps: Steps) -> dict[tuple[int, int, int], int]:
    """By step, wire and side (0 before, 1 after): the other wire of an adjoining CX."""
    found: dict[tuple[int, int, int], int] = {}
    for side, order in enumerate((range(len(steps)), reversed(range(len(steps))))):
        last: dict[int, int] = {}
        for index in order:
            item, wires = steps[index]
            if len(wires) == 1:
                continue
            for a, b in permutations(wires, 2) if item is not CX and len(wires) == 3 else ():
                if a in last and last[a] == last.get(b) and steps[last[a]][0] is CX:
                    found[index, a, side] = b
            last.update(dict.fromkeys(wires, index))
    return found


def _ccz(a: int, b: int, c: int, polarity: int, reverse: bool) -> Steps:
    t, tdg = qt.rotation(Z, polarity * pi / 4), qt.rotation(Z, -polarity * pi / 4)
    steps = [
        *((CX, (b, c)), u1q(tdg, c), (CX, (a, c)), u1q(t, c)),
        *((CX, (b, c)), u1q(tdg, c), (CX, (a, c)), u1q(t, c)),
        *(u1q(t, b), (CX, (a, b)), u1q(t, a), u1q(tdg, b), (CX, (a, b))),
        gates.phase_step(polarity * pi / 8),
    ]
    return steps[::-1] if reverse else steps
