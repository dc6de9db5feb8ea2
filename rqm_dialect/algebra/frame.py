"""Follows Pauli operators forward through Clifford gates, all of them at once.

Each followed operator is one bit position in a few integers per wire, so a gate updates them all
in a few operations. An operator stays `live` while it commutes with everything else that passes.
Each wire's own Paulis also have labels, equal exactly when one operator has become the other.
"""

from random import Random

from rqm_dialect.algebra.clifford import Action
from rqm_dialect.algebra.quaternion import X, Y, Z

_CAPACITY = 1536
"""Operators followed at once. When they are more, the oldest are let go."""
_LABEL_BITS = 128
"""Up to half this many wires have independent labels. Further wires get fixed random ones, so
that a gate's cost does not grow with the width: two operators share one by a chance of 2⁻¹²⁸."""
_BITS = [1 << position for position in range(_CAPACITY)]


class Wire:
    """Indexed by axis: the label of that Pauli, and the operators that anticommute with it."""

    __slots__ = ("against", "labels", "marked")

    def __init__(self, x: int, z: int) -> None:
        self.labels = [0, x, x ^ z, z]
        self.against = [0, 0, 0, 0]
        self.marked = False
        """Whether some operator may act on the wire."""


class _Wires(dict[int, Wire]):
    """Makes each wire when it is first asked for."""

    def __init__(self) -> None:
        self._random = Random(0)

    def __missing__(self, index: int) -> Wire:
        x, z = 1 << min(2 * len(self), _LABEL_BITS), 0
        if x >> _LABEL_BITS:
            x, z = self._random.getrandbits(_LABEL_BITS), self._random.getrandbits(_LABEL_BITS)
        wire = self[index] = Wire(x, z or 2 * x)
        return wire


class Frame:
    def __init__(self) -> None:
        self.wires = _Wires()
        self.live = 0
        self.negative = 0
        self.free = _BITS[63::-1]
        """The bits for new operators. Before they run short, `recycle`."""
        self._size = 64
        self._taken: list[int] = []
        self._marked: list[Wire] = []

    def recycle(self, count: int) -> None:
        """Make room for this many operators. Then forget all that are not live: bits are reused."""
        kept = [bit for bit in self._taken if bit & self.live][-_CAPACITY // 2 :]
        self.live = live = sum(kept)
        self._size = max(self._size, min(_CAPACITY, 4 * (len(kept) + count)))
        self.free = [bit for bit in _BITS[self._size - 1 :: -1] if not bit & live]
        self._taken = kept
        self.negative &= live
        for wire in self._marked:
            x, z = wire.against[X] & live, wire.against[Z] & live
            wire.against = [0, x, x ^ z, z]
            wire.marked = bool(x or z)
        self._marked = [wire for wire in self._marked if wire.marked]

    def _mark(self, wire: Wire) -> None:
        if not wire.marked:
            wire.marked = True
            self._marked.append(wire)

    def follow(self, *factors: tuple[Wire, int]) -> int:
        """Start to follow the product of these Paulis, and return its bit."""
        bit = self.free.pop()
        self._taken.append(bit)
        self.live |= bit
        for wire, axis in factors:
            self._mark(wire)
            wire.against[axis % 3 + 1] |= bit
            wire.against[(axis + 1) % 3 + 1] |= bit
        return bit

    def follow_cx(self, control: Wire, target: Wire) -> tuple[int, int, int]:
        """Follow Z⊗I, I⊗X and -Z⊗X on the wires of the CX that has just passed."""
        take = self.free.pop
        bits = p, q, both = take(), take(), take()
        self._taken += bits
        on_control, on_target = p | both, q | both
        self.live |= on_control | q
        self.negative |= both
        c, t = control.against, target.against
        c[X] |= on_control
        c[Y] |= on_control
        t[Y] |= on_target
        t[Z] |= on_target
        return bits

    def is_watched(self, wire: Wire) -> bool:
        """Whether a live operator acts on the wire. If none does, its gates need not be told."""
        return bool(self.live & wire.against[X] or self.live & wire.against[Z])

    def rotate(self, wire: Wire, axis: int) -> None:
        """A rotation by some angle passes."""
        self.live ^= self.live & wire.against[axis]

    def block(self, wire: Wire) -> None:
        """Something unknown passes."""
        self.live ^= self.live & (wire.against[X] | wire.against[Z])

    def clifford(self, wire: Wire, action: Action) -> None:
        _, label_x, label_y, label_z = labels = wire.labels
        _, x, y, z = against = wire.against
        to_x, to_y, to_z = action
        if to_x < 0:
            to_x, self.negative = -to_x, self.negative ^ y & z
        if to_y < 0:
            to_y, self.negative = -to_y, self.negative ^ z & x
        if to_z < 0:
            to_z, self.negative = -to_z, self.negative ^ x & y
        labels[to_x], labels[to_y], labels[to_z] = label_x, label_y, label_z
        against[to_x], against[to_y], against[to_z] = x, y, z

    def cx(self, control: Wire, target: Wire) -> None:
        if not (control.marked and target.marked):
            self._mark(control)
            self._mark(target)
        c, t = control.against, target.against
        if both := c[Z] & t[X]:
            self.negative ^= both ^ both & (t[Z] ^ c[X])
        for c, t in ((control.against, target.against), (control.labels, target.labels)):
            if x := t[X]:
                c[X] ^= x
                c[Y] ^= x
            if z := c[Z]:
                t[Z] ^= z
                t[Y] ^= z

    @staticmethod
    def factor(bit: int, wire: Wire) -> int:
        """The axis, or 0, of a followed operator on this wire."""
        has_x, has_z = wire.against[Z] & bit, wire.against[X] & bit
        return (Y if has_z else X) if has_x else Z if has_z else 0
