"""Compares blocks that are the same but for narrow stretches of gates between two fences.

Each such stretch is multiplied out. The distance between the blocks is at most the sum of the
distances between their stretches.
"""

from cmath import phase, rect
from math import fsum, remainder, tau

from rqm_dialect import _check
from rqm_dialect.check.instance import Instance, Steps
from rqm_dialect.gates import GPHASE, Gate, Step

_WIDEST = 5


def _stretches(instance: Instance, steps: Steps) -> tuple[list[list[Step]], list[float]]:
    """The gates between each fence and the next, and apart from them the global phases."""
    stretches: list[list[Step]] = [[]]
    phases: list[float] = []
    for item, wires in steps:
        if isinstance(item, Gate):
            gate = instance.bound(item)
            if gate.name == GPHASE and not wires:
                phases += gate.values
            else:
                stretches[-1].append((gate, wires))
        elif wires:
            stretches.append([])
    return stretches, phases


def _matrix(instance: Instance, steps: list[Step], wires: list[int]) -> list[complex]:
    state, circuit = _check.State.identity(wires), instance.meanings.circuit(steps)
    state.run(circuit, 0, instance.meanings.matrices(circuit))
    parts = memoryview(state.to_bytes()).cast("d")
    return [*map(complex, parts[::2], parts[1::2])]


def distances(
    first: Instance, second: Instance, blocks: tuple[Steps, Steps]
) -> tuple[list[float], float] | None:
    """A bound on each differing stretch's distance up to a phase, and the sum of all phases.

    The fences must be known to match. There is no result if such a stretch is too wide.
    """
    ours, phases = _stretches(first, blocks[0])
    theirs, opposite = _stretches(second, blocks[1])
    phases += [-each for each in opposite]
    found: list[float] = []
    for one, other in zip(ours, theirs, strict=True):
        if one == other:
            continue
        wires = sorted({wire for _, on in one + other for wire in on})
        if len(wires) > _WIDEST:
            return None
        a, b = _matrix(first, one, wires), _matrix(second, other, wires)
        phases.append(phase(sum(x * y.conjugate() for x, y in zip(a, b))))
        turn = rect(1.0, phases[-1])
        # The Frobenius norm bounds the operator norm.
        found.append(fsum(abs(x - turn * y) ** 2 for x, y in zip(a, b)) ** 0.5)
    return found, remainder(fsum(phases), tau)
