"""Chooses the values at which circuits with parameters are compared."""

import re
from collections.abc import Mapping, Sequence
from random import Random
from typing import NamedTuple

from rqm_dialect.check.objects import numbers_in
from rqm_dialect.errors import RqmError
from rqm_dialect.ir.interface import Interface

_RANGES = [
    *[(0.1, 0.9), (-7, 7), (-100, 100), (-0.9, -0.1), (1, 10), (-10, -1), (10, 1e3), (-1e3, -10)],
    *[(-1, 1), (-7, 7), (-30, 30), (-1e3, 1e3)] * 2,
]
"""Each sample draws all its values from one. Some have one sign, for `sqrt` and its like."""
FOR_LINEAR_ANGLES = 3
"""With linear angles a circuit is analytic in its parameters, so a few samples suffice."""


class Sample(NamedTuple):
    """A parameter's value follows from the seed and from its name or alias, unless it is given."""

    seed: int = 0
    aliases: Mapping[str, str] = {}
    given: Mapping[int, float] = {}
    """By the position of the parameter."""

    def value(self, position: int, name: str) -> float:
        if position in self.given:
            return self.given[position]
        random = Random(f"{self.seed} {self.aliases.get(name, name)}")
        return random.uniform(*_RANGES[self.seed % len(_RANGES)])

    def loop_index(self, indices: range, depth: int) -> float:
        """A value for the variable of a loop that is inside so many others."""
        share = Random(f"{self.seed} {depth}").random()
        share = {FOR_LINEAR_ANGLES: 0.0, FOR_LINEAR_ANGLES + 1: 1.0}.get(self.seed, share)
        return indices.start + share * (indices[-1] - indices.start if indices else 0)


def random_samples(first: Sequence[str], second: Sequence[str]) -> tuple[list[Sample], str]:
    """For circuits with these parameters. The remark is for a pair that is found to differ.

    Parameters that an export has renamed are paired, as `v[3]` with `v_03_` or `_v_3_`.
    """
    own: list[dict[tuple[str, ...], list[str]]] = [{}, {}]
    for found, names in zip(own, ({*first} - {*second}, {*second} - {*first})):
        for name in sorted(names):
            words = tuple(word.lstrip("0") for word in re.findall(r"[^\W_]+", name))
            found.setdefault(words, []).append(name)
    paired = [key for key in own[0] if len(own[0][key]) == len(own[1].get(key, ())) == 1]
    aliases = {own[1].pop(key)[0]: own[0].pop(key)[0] for key in paired}
    samples = [Sample(seed, aliases) for seed in range(len(_RANGES))]
    if not all(own):
        return samples, ""
    a, b = (min(found.values())[0] for found in own)
    return samples, f"; only one has the parameter {a!r}, and only the other {b!r}"


def given_samples(first: Interface, second: Interface) -> list[tuple[Sample, Sample]]:
    """The values of a tape's trainable and batched angles, for each member of its batch.

    Such a parameter has no name to be paired by. There are no samples if the parameters can be
    paired all the same: if they are the same objects, or one circuit's have no values.
    """
    a, b = (kept.parameters if (kept := e.kept()) and kept.values else [] for e in (first, second))
    if (
        [*map(id, a)] == [*map(id, b)]
        or (first.parameters and not a)
        or (second.parameters and not b)
    ):
        return []
    arrays = [[*map(numbers_in, side)] for side in (a, b)]
    if any(array is None for side in arrays for array in side):
        raise RqmError("a parameter is being traced, and has no value")
    sizes = {len(array) for side in arrays for array in side if array.shape}
    if len(sizes) > 1:
        raise RqmError("the sizes of the batches differ")

    def sample(side: int, member: int) -> Sample:
        values = (float(array[member] if array.shape else array) for array in arrays[side])
        return Sample(member, given=dict(enumerate(values)))

    return [(sample(0, member), sample(1, member)) for member in range(max(sizes, default=1))]
