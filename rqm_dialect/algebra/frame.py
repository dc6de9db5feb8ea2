"""Follows Pauli operators forward through Clifford gates, all of them at once.

Each followed operator is one bit position in a few integers per wire, so a gate updates them all
in a few operations. An operator stays `live` while it commutes with everything else that passes.
Each wire's own Paulis also have labels, equal exactly when one operator has become the other.
"""

from collections.abc import Callable
from random import Random

from rqm_dialect.algebra.clifford import Action
from rqm_dialect.algebra.quaternion import X, Y, Z

_CAPACITY = 1536
"""Operators followed at once. When they are more, the oldest are let go."""
_LABEL_BITS = 128
"""Up to half this many wires have independent labels. Further wires get fixed random ones, so
that a gate's cost does not grow with the width: two operators share one by a chance of 2⁻¹²⁸."""


class Wire:
    """Indexed by axis: the label of that Pauli, and the operators that anticommute with it."""

    __slots__ = ("against", "labels")

    def __init__(self, x: int, z: int) -> None:
        self.labels = [0, x, x ^ z, z]
        self.against = [0, 0, 0, 0]


class Frame:
    def __init__(self, on_recycle: Callable[[], None]) -> None:
        """`on_recycle` must forget every operator that is not live: its bit will be reused."""
        self.wires: dict[int, Wire] = {}
        self._random = Random(0)
        self.live = 0
        self.negative = 0
        self._on_recycle = on_recycle
        self._free = [1 << position for position in reversed(range(64))]
        self._size = 64
        self._taken: list[int] = []
        self._marked: set[Wire] = set()
        """The wires that some operator may act on."""

    def reserve(self, count: int) -> None:
        """Make room for this many new operators. Call it before each gate."""
        if len(self._free) >= count:
            return
        taken = [bit for bit in self._taken if bit & self.live]
        kept = taken[-_CAPACITY // 2 :]
        self.live = live = sum(kept)
        self._size = max(self._size, min(_CAPACITY, 4 * (len(kept) + count)))
        self._free = [1 << i for i in reversed(range(self._size)) if not live >> i & 1]
        self._taken = kept
        self.negative &= live
        marked, self._marked = self._marked, set()
        for wire in marked:
            x, z = wire.against[X] & live, wire.against[Z] & live
            wire.against = [0, x, x ^ z, z]
            if x or z:
                self._marked.add(wire)
        self._on_recycle()

    def wire(self, index: int) -> Wire:
        wire = self.wires.get(index)
        if wire is None:
            x, z = 1 << min(2 * len(self.wires), _LABEL_BITS), 0
            if x >> _LABEL_BITS:
                x, z = self._random.getrandbits(_LABEL_BITS), self._random.getrandbits(_LABEL_BITS)
            wire = self.wires[index] = Wire(x, z or 2 * x)
        return wire

    def follow(self, *factors: tuple[Wire, int]) -> int:
        """Start to follow the product of these Paulis, and return its bit."""
        bit = self._free.pop()
        self._taken.append(bit)
        self.live |= bit
        for wire, axis in factors:
            self._marked.add(wire)
            wire.against[axis % 3 + 1] |= bit
            wire.against[(axis + 1) % 3 + 1] |= bit
        return bit

    def rotate(self, wire: Wire, axis: int) -> None:
        """A rotation by some angle passes."""
        self.live &= ~wire.against[axis]

    def block(self, wire: Wire) -> None:
        """Something unknown passes."""
        self.live &= ~(wire.against[X] | wire.against[Z])

    def clifford(self, wire: Wire, action: Action) -> None:
        labels, against = wire.labels, wire.against
        wire.labels, wire.against = new_labels, new_against = [0, 0, 0, 0], [0, 0, 0, 0]
        for axis, image in zip((X, Y, Z), action):
            if image < 0:
                image = -image
                self.negative ^= against[axis % 3 + 1] & against[(axis + 1) % 3 + 1]
            new_labels[image], new_against[image] = labels[axis], against[axis]

    def cx(self, control: Wire, target: Wire) -> None:
        self._marked.add(control)
        self._marked.add(target)
        c, t = control.against, target.against
        self.negative ^= c[Z] & t[X] & ~(t[Z] ^ c[X])
        for c, t in ((control.against, target.against), (control.labels, target.labels)):
            c[X] ^= t[X]
            c[Y] ^= t[X]
            t[Z] ^= c[Z]
            t[Y] ^= c[Z]

    @staticmethod
    def factor(bit: int, wire: Wire) -> int:
        """The axis, or 0, of a followed operator on this wire."""
        has_x, has_z = wire.against[Z] & bit, wire.against[X] & bit
        return (Y if has_z else X) if has_x else Z if has_z else 0
