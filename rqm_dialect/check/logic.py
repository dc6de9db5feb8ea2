"""Compares two lists of steps that differ only in their reversible logic, at any width.

A gate is *classical* if it takes each basis state to one other, with a phase. What it does is read
from its matrix. A circuit is a sum over paths, in which each wire holds a Boolean function of the
inputs and of the outputs of the other gates. Two circuits are equal if those other gates are given
the same functions, the wires end with the same, and the phases cancel.
"""

from cmath import phase
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache, reduce
from itertools import product
from math import prod
from typing import NamedTuple

from rqm_dialect import gates
from rqm_dialect.gates import Gate, Wires

Steps = Sequence[tuple[Hashable, Wires]]
"""The gates among them are constant."""
_Terms = frozenset[int]
_Function = tuple[_Terms, bool]
"""A sum modulo 2 of terms and a constant. A term is a variable, or a product of functions."""

_ONE: _Function = frozenset(), True
_WIDEST = 4
_NEGLIGIBLE = 1e-11
_ROUNDING = 1e-15
_LONGEST_WINDOW = 6
_WIDEST_WINDOW = 8


class _Classical(NamedTuple):
    """Bit i of a state is the gate's wire i."""

    images: list[int]
    phases: list[complex]
    changes: list[tuple[int, list[int]]]
    """Each wire that changes, and its new value: a sum of products, each a set of bits."""
    error: float
    """A bound on the entries of the matrix that are left out."""
    is_uniform: bool
    """Whether all the phases are the same."""


@lru_cache(maxsize=4096)
def _classical(gate: Gate) -> _Classical | None:
    if (width := gate.width) > _WIDEST:
        return None
    matrix: list[list[complex]] = gates.matrix(gate).tolist()
    rows = [int(f"{state:0{width}b}"[::-1], 2) for state in range(1 << width)]
    columns = [[matrix[row][column] for row in rows] for column in rows]
    images = [max(range(len(rows)), key=lambda i: abs(column[i])) for column in columns]
    phases = [column.pop(image) for column, image in zip(columns, images)]
    error = sum(abs(entry) for column in columns for entry in column)
    if error > _NEGLIGIBLE:
        return None
    # The Möbius transform turns a truth table into the coefficients of its polynomial.
    coefficients = list(images)
    for wire, state in product(range(width), range(len(rows))):
        coefficients[state] ^= coefficients[state ^ 1 << wire] if state >> wire & 1 else 0
    sums = [[s for s, bits in enumerate(coefficients) if bits >> wire & 1] for wire in range(width)]
    changes = [(wire, terms) for wire, terms in enumerate(sums) if terms != [1 << wire]]
    return _Classical(images, phases, changes, error, len(set(phases)) == 1)


def _sum(first: _Function, second: _Function) -> _Function:
    """A set that does not change is kept, since it may be large and remembers its hash."""
    a, b = first[0], second[0]
    return a ^ b if a and b else a or b, first[1] != second[1]


class _Paths:
    """What two circuits do, with the second counted against the first."""

    def __init__(self) -> None:
        self._terms: dict[Hashable, int] = {}
        self.others = Counter[Hashable]()
        self.phases: dict[tuple[bool, tuple[_Terms, ...]], list[complex]] = {}
        """A phase for each value of some functions. Diagonal gates have tables of their own."""
        self.factor = complex(1)
        self.error = 0.0

    def _term(self, name: Hashable) -> _Function:
        return frozenset({self._terms.setdefault(name, len(self._terms))}), False

    def _product(self, inputs: list[_Function], bits: int) -> _Function:
        factors = [value for place, value in enumerate(inputs) if bits >> place & 1]
        if len(factors) > 1:
            return self._term(frozenset(factors))
        return factors[0] if factors else _ONE

    def follow(self, steps: Steps, wires: set[int], sign: int) -> dict[int, _Function]:
        """Returns the function that each wire ends with."""
        on = {wire: self._term((wire, 0)) for wire in wires}
        renewals = Counter[int]()
        for item, own in steps:
            inputs = [on[wire] for wire in own]
            gate = _classical(item) if type(item) is Gate else None
            if gate is None:
                renewals.update(own)
                outputs = [self._term((wire, renewals[wire])) for wire in own]
                name = item if type(item) is Gate else id(item)
                self.others[name, *inputs, *outputs] += sign
                on.update(zip(own, outputs))
                continue
            for place, terms in gate.changes:
                on[own[place]] = reduce(_sum, [self._product(inputs, bits) for bits in terms])
            self.error += gate.error
            if gate.is_uniform:
                self.factor *= gate.phases[0] if sign > 0 else gate.phases[0].conjugate()
            else:
                self._add_phases(gate, inputs, [on[wire] for wire in own], sign)
        return on

    def _add_phases(
        self, gate: _Classical, inputs: list[_Function], outputs: list[_Function], sign: int
    ) -> None:
        """The phases go in the table of the gate's inputs if there is one, and else of its outputs.

        So a later gate that undoes this one finds them under its own inputs.
        """
        key = not gate.changes, tuple([terms for terms, _ in inputs])
        functions, states = inputs, range(len(gate.images))
        if key not in self.phases and gate.changes:
            key = False, tuple([terms for terms, _ in outputs])
            functions, states = outputs, gate.images
        negated = sum(1 << place for place, (_, constant) in enumerate(functions) if constant)
        table = self.phases.setdefault(key, [1] * len(states))
        for state, each in zip(states, gate.phases):
            table[state ^ negated] *= each if sign > 0 else each.conjugate()
        if (spread := _spread(table)) < 1e-14:
            self.error += spread
            self.factor *= self.phases.pop(key)[0]


def _spread(table: list[complex]) -> float:
    return max([abs(each - table[0]) for each in table])


def distance_by_paths(first: Steps, second: Steps) -> float | None:
    """A bound on the distance, if the circuits have the same paths."""
    paths = _Paths()
    wires = {wire for steps in (first, second) for _, own in steps for wire in own}
    ends = paths.follow(first, wires, 1), paths.follow(second, wires, -1)
    if ends[0] != ends[1] or any(paths.others.values()):
        return None
    factor = prod((table[0] for table in paths.phases.values()), start=paths.factor)
    return paths.error + sum(map(_spread, paths.phases.values())) + abs(phase(factor))


def _permutation(steps: Steps, wires: list[int]) -> list[int] | None:
    """Where each state of the wires goes, if the steps only permute them."""
    states = list(range(1 << len(wires)))
    for item, own in steps:
        gate = _classical(item) if type(item) is Gate else None
        if gate is None or gate.error + _spread([1, *gate.phases]) > _ROUNDING:
            return None
        places = list(enumerate(map(wires.index, own)))
        for index, state in enumerate(states):
            part = sum((state >> place & 1) << bit for bit, place in places)
            flips = part ^ gate.images[part]
            states[index] ^= sum((flips >> bit & 1) << place for bit, place in places)
    return states


def _permute_alike(first: Steps, second: Steps) -> bool:
    wires = {wire for _, own in first for wire in own}
    if len(wires) > _WIDEST_WINDOW or not all(wires.issuperset(own) for _, own in second):
        return False
    found = _permutation(first, sorted(wires))
    return found is not None and found == _permutation(second, sorted(wires))


def equal_by_windows(first: Steps, second: Steps) -> bool:
    """Whether the lists are the same but for short stretches that have the same truth table."""
    lengths = sorted(product(range(1, _LONGEST_WINDOW), range(_LONGEST_WINDOW)), key=sum)
    here = there = 0
    while here < len(first) or there < len(second):
        one, other = first[here : here + _LONGEST_WINDOW], second[there : there + _LONGEST_WINDOW]
        within = ((a, b) for a, b in lengths if a <= len(one) and b <= len(other))
        fitting = ((a, b) for a, b in within if _permute_alike(one[:a], other[:b]))
        found = (1, 1) if one[:1] == other[:1] else next(fitting, None)
        if found is None:
            return False
        here, there = here + found[0], there + found[1]
    return True
