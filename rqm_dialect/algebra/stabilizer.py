"""The global phase of a Clifford circuit, which its tableau does not hold.

The state from |0…0⟩ is kept in the CH form of Bravyi et al. (2019): ω U H^v |s⟩, where U is made
of CX, CZ and S, and so fixes |0…0⟩.
"""

from math import pi

from rqm_dialect.algebra.euler import euler_angles
from rqm_dialect.algebra.pauli_group import Pauli, Tableau, single
from rqm_dialect.algebra.quaternion import Quaternion, X, Y, Z


class StabilizerState:
    def __init__(self, qubits: int) -> None:
        self._u = Tableau(qubits)
        self._v = self._s = 0
        self._eighths = 0

    def phase(self) -> float | None:
        """α, if the state is e^(iα) |0…0⟩."""
        return None if self._v or self._s else self._eighths % 8 * pi / 4

    def cx(self, control: int, target: int) -> None:
        self._u.cx(control, target)

    def clifford(self, wire: int, q: Quaternion) -> None:
        first, middle, last = (round(angle / (pi / 2)) for angle in euler_angles(q, Z, X))
        self._about_z(wire, first)
        self.turn(single(wire, X), middle)
        self._about_z(wire, last)

    def _about_z(self, wire: int, quarters: int) -> None:
        self._eighths -= quarters
        if quarters & 3:
            self._u.clifford(wire, ((Y, -X, Z), (-X, -Y, Z), (-Y, X, Z))[(quarters & 3) - 1])

    def turn(self, about: Pauli, quarters: int) -> None:
        """exp(-iθP/2), for θ a multiple of π/2."""
        for _ in range(quarters >> 1 & 3):
            self._s, power = self._applied(about)
            self._eighths += 2 * (power - 1)
        if quarters & 1:
            other, power = self._applied(about)
            self._superpose(other, (power - 1) & 3)

    def _applied(self, p: Pauli) -> tuple[int, int]:
        """t and k, where the Pauli takes U H^v |s⟩ to i^k U H^v |t⟩."""
        x, z, k = self._u.pulled_back(p)
        k += 2 * (x & z & self._v).bit_count()
        swapped = (x ^ z) & self._v
        return self._s ^ x ^ swapped, k + 2 * ((z ^ swapped) & self._s).bit_count()

    def _superpose(self, other: int, power: int) -> None:
        """Replace |s⟩ by (|s⟩ + i^power |other⟩) / √2."""
        differing = self._s ^ other
        if not differing:
            self._eighths += 1 if power == 1 else -1
            return
        plain, spread = differing & ~self._v, differing & self._v
        pivot = (plain or spread) & -(plain or spread)
        if self._s & pivot:
            self._s, self._eighths, power = other, self._eighths + 2 * power, -power & 3
        # Gates from the pivot make the two states differ there alone, and join U.
        for rows in (self._u.x, self._u.z):
            for place, (x, z, k) in enumerate(rows):
                if not plain:
                    x ^= pivot * ((x & (spread ^ pivot)).bit_count() & 1)
                    z ^= spread ^ pivot if z & pivot else 0
                else:
                    z ^= pivot * (((z & (plain ^ pivot)) ^ (x & spread)).bit_count() & 1)
                    if x & pivot:
                        x, z, k = x ^ plain ^ pivot, z ^ spread, k + 2 * (x & spread).bit_count()
                if power & 1 and x & pivot:
                    z, k = z ^ pivot, k + 3
                rows[place] = x, z, k & 3
        if plain:
            self._v |= pivot
        elif power & 1:
            self._eighths += 2 - power
        else:
            self._v ^= pivot
        self._s |= pivot if (power >> 1) ^ (power & 1 and not plain) else 0
