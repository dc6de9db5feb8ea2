"""Chooses the direction of each CX, so that the Hadamards which turn it round cancel others.

The gate between two CX on a wire can go if it takes the axis of the first to that of the second
and the wire has the same role in both, or to one at right angles and the roles differ. Each such
wish relates two directions. They are granted in order of worth, as far as they agree.
"""

from array import array
from collections.abc import Iterable

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import HADAMARD, TOLERANCE, Quaternion, X, Z
from rqm_dialect.gates import QUAT, Gate
from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.steps import CX, Steps, cx, spliced, u1q

_FIXED = 0
"""Stands for everything that cannot turn round. The CX that can are numbered from 1."""


class _Parities:
    """Union-find, in which each element knows whether it differs from its root.

    Like the wishes, it is kept in arrays, which stay in the processor's cache on long circuits.
    """

    def __init__(self, size: int) -> None:
        self._parent = array("i", range(size))
        self._differs = bytearray(size)

    def find(self, element: int) -> tuple[int, int]:
        parents, flips, differs = self._parent, self._differs, 0
        while (parent := parents[element]) != element:
            flips[element] ^= flips[parent]  # Halve the path.
            parents[element] = parent = parents[parent]
            differs ^= flips[element]
            element = parent
        return element, differs

    def relate(self, a: int, b: int, differ: int) -> None:
        (root_a, flip_a), (root_b, flip_b) = self.find(a), self.find(b)
        if root_a != root_b:
            root, child = (root_a, root_b) if root_a < root_b else (root_b, root_a)
            self._parent[child], self._differs[child] = root, differ ^ flip_a ^ flip_b


def _wish(q: Quaternion | None, previous: int, axis: int) -> tuple[int, bool] | None:
    """For the gate between steps with these axes: a rank, and whether just one should turn round.

    The ranks are: no gate, between like axes and between unlike ones; a gate that takes one axis to
    the other; and one that takes it to a perpendicular.
    """
    if q is None:
        return previous != axis, False
    if previous and axis:
        overlap = abs(qt.image(q, previous)[axis - 1])
        if overlap > 1 - TOLERANCE:
            return 2, previous != axis
        return (3, previous == axis) if overlap < TOLERANCE else None
    turned = qt.multiply(q, HADAMARD) if previous else qt.multiply(HADAMARD, q)
    return (3, True) if qt.is_about(turned, X + Z - (previous or axis)) else None


def orient(steps: Steps, coupling: Coupling, bold: bool = False) -> Steps:
    """Also turns each CX that points the wrong way. `bold` will bring back a gate to remove one."""
    ranks = [array("i") for _ in range(4)]
    free, wrong = array("i"), list[int]()
    last: dict[int, tuple[int, int, bool]] = {}
    """By wire: the element, its axis there, and whether it is fixed and must turn."""
    pending: dict[int, Quaternion] = {}

    def link(wire: int, element: int, axis: int, turns: bool) -> None:
        earlier, previous, turned = last.get(wire, (_FIXED, 0, False))
        q, last[wire] = pending.pop(wire, None), (element, axis, turns)
        if earlier != element and (wish := _wish(q, previous, axis)):
            ranks[wish[0]].extend((earlier, element, wish[1] ^ turned ^ turns))

    for index, (item, wires) in enumerate(steps):
        if item is CX:
            allowed = coupling.one_way.get(wires)
            if allowed is None:
                free.append(index)
            elif not allowed:
                wrong.append(index)
            element = len(free) if allowed is None else _FIXED
            link(wires[0], element, Z, allowed is False)
            link(wires[1], element, X, allowed is False)
        elif type(item) is Gate and item.name == QUAT:
            pending[wires[0]] = item.quaternion
        else:
            for wire in wires:
                link(wire, _FIXED, 0, False)
    for wire in sorted(last):
        link(wire, _FIXED, 0, False)

    parities = _Parities(len(free) + 1)
    for rank in (0, 2, 1, 3) if bold else range(4):
        numbers = iter(ranks[rank])
        for wish in zip(numbers, numbers, numbers):
            parities.relate(*wish)
    chosen = [index for element, index in enumerate(free, 1) if parities.find(element)[1]]
    return _turned(steps, wrong + chosen)


def redirect(steps: Steps, coupling: Coupling) -> Steps:
    """Only turns each CX that points the wrong way."""
    wrong = (i for i, (item, on) in enumerate(steps) if item is CX and not coupling.allows(*on))
    return _turned(steps, wrong)


def _turned(steps: Steps, chosen: Iterable[int]) -> Steps:
    changes: dict[int, Steps] = {}
    for index in chosen:
        a, b = steps[index][1]
        # The quaternion of H squares to -1, and there are two such pairs.
        turns = u1q(HADAMARD, a), u1q(HADAMARD, b)
        changes[index] = [*turns, cx((b, a)), *turns]
    return spliced(steps, changes)
