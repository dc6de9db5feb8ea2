"""Chooses the direction of each CX, so that the Hadamards which turn it round cancel others.

The gate between two CX on a wire can go if it takes the axis of the first to that of the second
and the wire has the same role in both, or to one at right angles and the roles differ. Each such
wish relates two directions. They are granted in order of worth, as far as they agree.
"""

from collections.abc import Callable

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import HADAMARD, IDENTITY, TOLERANCE, Quaternion, X, Z
from rqm_dialect.gates import Wires
from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.steps import CX, Steps, fused, is_quaternion, port_axes, u1q

_FIXED = -1
"""Stands for everything that cannot turn round."""
_Wish = tuple[int, int, bool]
"""Two steps, and whether exactly one of them should turn round."""


class _Parities:
    """Union-find, in which each element knows whether it differs from its root."""

    def __init__(self, size: int) -> None:
        # The last place, whose index is also -1, is that of `_FIXED`.
        self._parent: list[int | None] = [None] * (size + 1)
        self._differs = [False] * (size + 1)

    def find(self, element: int) -> tuple[int, bool]:
        parents, flips, differs = self._parent, self._differs, False
        while (parent := parents[element]) is not None:
            if parents[parent] is not None:  # Halve the path.
                flips[element] ^= flips[parent]
                parents[element] = parent = parents[parent]
                assert parent is not None
            differs ^= flips[element]
            element = parent
        return element, differs

    def relate(self, a: int, b: int, differ: bool) -> None:
        (root_a, flip_a), (root_b, flip_b) = self.find(a), self.find(b)
        if root_a != root_b:
            root, child = (root_a, root_b) if root_a < root_b else (root_b, root_a)
            self._parent[child], self._differs[child] = root, differ ^ flip_a ^ flip_b


def _wishes(steps: Steps) -> tuple[list[_Wish], list[_Wish], list[_Wish], list[_Wish]]:
    """Those of absent gates between like axes and unlike ones; then of present gates, likewise."""
    ranks: tuple[list[_Wish], ...] = ([], [], [], [])
    last: dict[int, tuple[int, int]] = {}
    pending: dict[int, Quaternion] = {}

    def link(wire: int, index: int, axis: int) -> None:
        (earlier, previous), q = last.get(wire, (_FIXED, 0)), pending.pop(wire, IDENTITY)
        last[wire] = index, axis
        if q is IDENTITY:
            ranks[previous != axis].append((earlier, index, False))
        elif previous and axis:
            overlap = abs(qt.image(q, previous)[axis - 1])
            if overlap < TOLERANCE or overlap > 1 - TOLERANCE:
                parallel = overlap > 0.5
                ranks[3 - parallel].append((earlier, index, (previous == axis) != parallel))
        elif previous or axis:
            turned = qt.multiply(q, HADAMARD) if previous else qt.multiply(HADAMARD, q)
            if qt.is_about(turned, X + Z - (previous or axis)):
                ranks[3].append((earlier, index, True))

    for index, (item, wires) in enumerate(steps):
        if is_quaternion(item):
            pending[wires[0]] = item.angles
        else:
            for wire, axis in zip(wires, port_axes(item, wires)):
                link(wire, index if item is CX else _FIXED, axis if item is CX else 0)
    for wire in sorted(last):
        link(wire, _FIXED, 0)
    return ranks[0], ranks[1], ranks[2], ranks[3]


def orient(steps: Steps, coupling: Coupling, bold: bool = False) -> Steps:
    """Also turns each CX that points the wrong way. `bold` will bring back a gate to remove one."""
    parities = _Parities(len(steps))
    for index, (item, wires) in enumerate(steps):
        if item is CX and not (coupling.allows(*wires) and coupling.allows(*wires[::-1])):
            parities.relate(index, _FIXED, not coupling.allows(*wires))
    like, unlike, parallel, perpendicular = _wishes(steps)
    for wish in like + (parallel + unlike if bold else unlike + parallel) + perpendicular:
        parities.relate(*wish)
    return _turned(steps, lambda index, _: parities.find(index)[1])


def redirect(steps: Steps, coupling: Coupling) -> Steps:
    """Only turns each CX that points the wrong way."""
    return _turned(steps, lambda _, wires: not coupling.allows(*wires))


def _turned(steps: Steps, chosen: Callable[[int, Wires], bool]) -> Steps:
    result: Steps = []
    for index, step in enumerate(steps):
        item, wires = step
        if item is CX and chosen(index, wires):
            # The quaternion of H squares to -1, and there are two such pairs.
            turns = [u1q(HADAMARD, wire) for wire in wires]
            result += [*turns, (CX, wires[::-1]), *turns]
        else:
            result.append(step)
    return fused(result) if len(result) > len(steps) else steps
