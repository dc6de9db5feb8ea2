"""The Group Leaders search of Daskin and Kais for a string of gates near a unitary.

Groups of strings evolve side by side. Each member is mixed with its group's best string and with a
random one, then takes a gate from its counterpart in another group, and keeps either change if the
trace fidelity rises. Every candidate's angles are refined by BFGS before it is judged.
"""

from collections.abc import Iterator, Sequence, Set
from itertools import combinations
from math import inf
from numbers import Integral
from typing import NamedTuple

import numpy as np

from rqm_dialect import gates
from rqm_dialect.algebra import arrays
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.matrices import Matrix, Reals
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Step, Wires
from rqm_dialect.support import limits
from rqm_dialect.synthesis.basis import parse_basis
from rqm_dialect.synthesis.gate_strings import BLANK, Alphabet, Integers, Strings

MOST_QUBITS = 4
_LONGEST = 64
_GROUPS, _MEMBERS = 4, 6
_OWN, _LEADER, _RANDOM = 0.8, 0.1, 0.1
_ROUGH, _FINE = 12, 200
"""Evaluations of BFGS: to judge a candidate, and to finish one."""
_PATIENCE, _PROGRESS = 40, 0.99
"""A population that has not cut its infidelity by this factor for so long is drawn anew."""


class Settings(NamedTuple):
    names: tuple[str, ...]
    budget: int
    """The most gates in a string."""
    error: float
    generations: int
    seed: int

    @staticmethod
    def checked(
        names: str | Sequence[str], budget: int, error: float, generations: int, seed: int
    ) -> "Settings":
        wholes = (("budget", budget, 1), ("generations", generations, 0), ("seed", seed, 0))
        for what, value, least in wholes:
            if not isinstance(value, Integral) or value < least:
                raise RqmError(f"'{what}' must be an integer of at least {least}, not {value!r}")
        limits.check(budget, _LONGEST, "gates in a searched string")
        error = arrays.reals(error, "the error")
        if not qt.TOLERANCE <= error < 1:
            raise RqmError(f"the error must be at least {qt.TOLERANCE} and below 1, not {error}")
        rows = tuple(sorted(parse_basis(names).written_as))
        return Settings(rows, int(budget), error, int(generations), int(seed))


class Fit(NamedTuple):
    steps: list[Step]
    """With the global phase that brings them nearest to the target."""
    fidelity: float
    error: float
    """The distance from the target, in operator norm."""


def search(
    target: Matrix, settings: Settings, pairs: Set[Wires] | None = None, most_cx: float = inf
) -> Fit:
    """The first string found within the error, pruned, or else the best.

    Gates join only the given pairs of wires, and a string comes to at most `most_cx` CX.
    """
    alphabet = Alphabet(settings.names, len(target).bit_length() - 1, pairs)
    return _Search(target, alphabet, settings, most_cx).run(settings.error, settings.generations)


class _Search:
    def __init__(
        self, target: Matrix, alphabet: Alphabet, settings: Settings, most_cx: float
    ) -> None:
        self.target, self.alphabet, self.most_cx = target, alphabet, most_cx
        self.random = np.random.default_rng(settings.seed)
        self.shape = (_GROUPS * _MEMBERS, settings.budget)
        self.population = self._judged(*self._drawn())

    def run(self, error: float, generations: int) -> Fit:
        best = self._champion()
        record, stalled = best.infidelities[0], 0
        for _ in range(generations):
            if self._fit(best).error <= error:
                break
            if stalled == _PATIENCE:
                self.population, record = self._judged(*self._drawn()), inf
            self._select(*self._mutated())
            self._select(*self._crossed())
            stalled += 1
            if self.population.infidelities.min() < _PROGRESS * record:
                champion = self._champion()
                record, stalled = champion.infidelities[0], 0
                best = min(best, champion, key=lambda string: string.infidelities[0])
        best = min(best, self._champion(), key=lambda string: string.infidelities[0])
        reached = self._fit(best).error
        return self._fit(self._pruned(best, error if reached <= error else reached + qt.NOISE))

    def _champion(self) -> Strings:
        """The best member, which is finished in its place."""
        row = int(self.population.infidelities.argmin())
        string = self._finished(self.population, row)
        for field, value in zip(self.population, string):
            field[row] = value[0]
        return string

    def _drawn(self) -> tuple[Integers, Reals]:
        letters = self.random.integers(len(self.alphabet.letters), size=self.shape)
        return letters, self.random.uniform(-np.pi, np.pi, (*self.shape, self.alphabet.parameters))

    def _judged(self, letters: Integers, angles: Reals) -> Strings:
        letters = self._affordable(letters)
        return self.alphabet.refined(letters, angles, self.target, _ROUGH)

    def _affordable(self, letters: Integers) -> Integers:
        """Blanks entangling gates at random, in the strings that have too many."""
        order = self.random.random(letters.shape).argsort(axis=1)
        prices = self.alphabet.cx_counts[letters]
        totals = np.take_along_axis(prices, order, 1).cumsum(axis=1)
        over = np.take_along_axis(totals, order.argsort(axis=1), 1) > self.most_cx
        return np.where(over & (prices > 0), BLANK, letters)

    def _select(self, letters: Integers, angles: Reals) -> None:
        candidates = self._judged(letters, angles)
        better = candidates.infidelities < self.population.infidelities
        for old, new in zip(self.population, candidates):
            old[better] = new[better]

    def _mutated(self) -> tuple[Integers, Reals]:
        """Angles are a weighted mean. Letters have no mean, so the weights are their odds."""
        letters, angles, infidelities = self.population
        best = infidelities.reshape(_GROUPS, _MEMBERS).argmin(axis=1)
        leaders = np.repeat(best + _MEMBERS * np.arange(_GROUPS), _MEMBERS)
        new_letters, new_angles = self._drawn()
        source = self.random.choice(3, self.shape, p=(_OWN, _LEADER, _RANDOM))
        mean = _OWN * angles + _LEADER * angles[leaders] + _RANDOM * new_angles
        return (
            np.choose(source, (letters, letters[leaders], new_letters)),
            np.choose(source[..., None], (mean, angles[leaders], new_angles)),
        )

    def _crossed(self) -> tuple[Integers, Reals]:
        """Each string with one gate of the member that has its place in another group."""
        count, length = self.shape
        letters, angles = self.population.letters.copy(), self.population.angles.copy()
        rows, places = np.arange(count), self.random.integers(length, size=count)
        donors = (rows + _MEMBERS * self.random.integers(1, _GROUPS, count)) % count
        letters[rows, places] = letters[donors, places]
        angles[rows, places] = angles[donors, places]
        return letters, angles

    def _finished(self, strings: Strings, row: int) -> Strings:
        letters, angles = strings.letters[[row]], strings.angles[[row]]
        return self.alphabet.refined(letters, angles, self.target, _FINE)

    def _pruned(self, string: Strings, error: float) -> Strings:
        while (shorter := next(self._shortened(string, error), None)) is not None:
            string = shorter
        return string

    def _shortened(self, string: Strings, error: float) -> Iterator[Strings]:
        """What stays within `error` without one gate or two equal gates, cheapest first."""
        cuts = _cuts(string.letters[0])
        letters = np.repeat(string.letters, len(cuts), axis=0)
        for row, cut in enumerate(cuts):
            letters[row, list(cut)] = BLANK
        order = np.lexsort(((letters != BLANK).sum(1), self.alphabet.cx_counts[letters].sum(1)))
        for start in range(0, len(cuts), self.shape[0]):
            batch = letters[order[start : start + self.shape[0]]]
            angles = np.repeat(string.angles, len(batch), axis=0)
            strings = self.alphabet.refined(batch, angles, self.target, _FINE // 4)
            # 1 - F is at most ε²/2, and a string that is nearly there may yet arrive.
            for row in np.flatnonzero(strings.infidelities < error**2 + 1e-8).tolist():
                if self._fit(finished := self._finished(strings, row)).error <= error:
                    yield finished

    def _fit(self, string: Strings) -> Fit:
        """Measured on the gates as they will be written, not on the arrays of the search."""
        steps = self.alphabet.steps(string.letters[0], string.angles[0])
        unitary = gates.product(steps, self.alphabet.qubits)
        overlap = complex(np.vdot(unitary, self.target)) / len(unitary)
        phase = qt.wrap(float(np.angle(overlap)))
        difference: Matrix = unitary * np.exp(1j * phase) - self.target
        error = float(np.linalg.svd(difference, compute_uv=False)[0])
        return Fit([*steps, gates.phase_step(phase)], min(abs(overlap), 1.0), error)


def _cuts(letters: Integers) -> list[tuple[int, ...]]:
    places: list[int] = np.flatnonzero(letters != BLANK).tolist()
    pairs = [(i, j) for i, j in combinations(places, 2) if letters[i] == letters[j]]
    return [*((place,) for place in places), *pairs]
