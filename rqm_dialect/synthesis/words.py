"""Exact spellings in a finite set of gates, such as Clifford+T, from a table of short words."""

from functools import cache
from heapq import heappop, heappush

from rqm_dialect import gates
from rqm_dialect.algebra import clifford
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import Quaternion
from rqm_dialect.gates import Gate

_ENTRIES = 4500
"""Enough for every Clifford+T rotation with up to six T gates; two entries give twelve."""

Word = tuple[Gate, ...]


def _key(q: Quaternion) -> tuple[int, ...]:
    rounded = [round(component * 1e7 + 0.01) for component in q]
    negated = [round(-component * 1e7 + 0.01) for component in q]
    return tuple(max(rounded, negated))


@cache
def quaternion_of(gate: Gate) -> Quaternion:
    rotation = gates.rotation_of(gate)
    assert rotation is not None
    return rotation[0]


def price(word: Word) -> tuple[int, int]:
    """Non-Clifford gates first, and then all gates."""
    return sum(clifford.action(quaternion_of(gate)) is None for gate in word), len(word)


@cache
def _table(alphabet: Word) -> dict[tuple[int, ...], tuple[Word, Quaternion]]:
    table: dict[tuple[int, ...], tuple[Word, Quaternion]] = {}
    letters = [(gate, quaternion_of(gate), price((gate,))[0]) for gate in alphabet]
    queue: list[tuple[int, int, Word, Quaternion]] = [(0, 0, (), qt.IDENTITY)]
    while queue and len(table) < _ENTRIES:
        hard, length, word, q = heappop(queue)
        if (key := _key(q)) not in table:
            table[key] = word, q
            for gate, letter, extra in letters:
                if _key(product := qt.multiply(letter, q)) not in table:
                    heappush(queue, (hard + extra, length + 1, (*word, gate), product))
    return table


def look_up(q: Quaternion, alphabet: Word) -> Word | None:
    """The cheapest word for a rotation near q, if the table has one. The caller checks it."""
    found = _table(alphabet).get(_key(q))
    return found and found[0]


def search(q: Quaternion, alphabet: Word) -> Word | None:
    """Likewise, for two words of the table in a row."""
    for first, p in _table(alphabet).values():
        if (second := look_up(qt.multiply(q, qt.conjugate(p)), alphabet)) is not None:
            return first + second
    return None
