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
        self.one_way: dict[Wires, bool] = {}
        """For both orders of each pair that is used in one direction only: is this that one?"""
        if steps is None:
            return
        uses = {
            (item.name, wires) for item, wires in steps if len(wires) > 1 and type(item) is Gate
        }
        self._pairs = {pair for _, wires in uses for pair in permutations(wires, 2)}
        # No device has a wider gate, so a circuit with one is not routed.
        if all(len(wires) == 2 for _, wires in uses):
            directed = {wires for name, wires in uses if GATES[name].name in _DIRECTED}
            for wires in directed:
                if (reverse := wires[::-1]) not in directed:
                    self.one_way[wires], self.one_way[reverse] = True, False

    def connects(self, a: int, b: int) -> bool:
        return self._pairs is None or (a, b) in self._pairs

    def allows(self, control: int, target: int) -> bool:
        """Whether a directed gate may point this way on a connected pair."""
        return self.one_way.get((control, target), True)
