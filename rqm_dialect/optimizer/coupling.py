"""Which pairs of qubits a circuit may act on, so that a routed circuit stays routed."""

from collections.abc import Iterable
from itertools import permutations

from rqm_dialect.gates import GATES, Gate, Wires
from rqm_dialect.ir.writer import Entry

_DIRECTED = ("cx", "ecr", "rzx")


class Coupling:
    """The pairs that the given steps use, or any pair if there are no steps to go by."""

    def __init__(self, steps: Iterable[Entry] | None = None) -> None:
        self._pairs: set[Wires] | None = None
        self._directed: set[Wires] = set()
        if steps is None:
            return
        uses = {
            (item.name, wires) for item, wires in steps if len(wires) > 1 and type(item) is Gate
        }
        self._pairs = {pair for _, wires in uses for pair in permutations(wires, 2)}
        # No device has a wider gate, so a circuit with one is not routed.
        if all(len(wires) == 2 for _, wires in uses):
            self._directed = {wires for name, wires in uses if GATES[name].name in _DIRECTED}

    def connects(self, a: int, b: int) -> bool:
        return self._pairs is None or (a, b) in self._pairs

    def allows(self, control: int, target: int) -> bool:
        """Whether a directed gate may point this way on a connected pair."""
        return (control, target) in self._directed or (target, control) not in self._directed
