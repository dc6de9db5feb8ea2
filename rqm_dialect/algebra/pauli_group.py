"""Pauli operators as packed bits, and Clifford operators as tableaux of them."""

from rqm_dialect.algebra.clifford import Action
from rqm_dialect.algebra.quaternion import X, Y, Z

Pauli = tuple[int, int, int]
"""(x, z, k) is i^k X^x Z^z, with one bit of x and of z for each wire."""

ONE: Pauli = (0, 0, 0)


def single(wire: int, axis: int) -> Pauli:
    return (axis != Z) << wire, (axis != X) << wire, int(axis == Y)


def product(a: Pauli, b: Pauli) -> Pauli:
    return a[0] ^ b[0], a[1] ^ b[1], (a[2] + b[2] + 2 * (a[1] & b[0]).bit_count()) & 3


def scaled(p: Pauli, power_of_i: int) -> Pauli:
    return p[0], p[1], (p[2] + power_of_i) & 3


def anticommute(a: Pauli, b: Pauli) -> bool:
    return bool(((a[0] & b[1]) ^ (a[1] & b[0])).bit_count() & 1)


def unsigned(p: Pauli) -> tuple[Pauli, int]:
    """A Hermitian Pauli as a plain product of X, Y and Z, and its sign."""
    plain = (p[0] & p[1]).bit_count() & 3
    return (p[0], p[1], plain), 1 if plain == p[2] else -1


def turned(p: Pauli, about: Pauli, quarters: int) -> Pauli:
    """R† p R, where R turns about another Pauli by a multiple of π/2."""
    if not quarters & 3 or not anticommute(p, about):
        return p
    return scaled(product(p, about), -quarters) if quarters & 1 else scaled(p, 2)


class Tableau:
    """A Clifford C, up to phase, as C† P C for each wire's X and Z. Gates are added after it."""

    def __init__(self, qubits: int) -> None:
        self.x = [single(wire, X) for wire in range(qubits)]
        self.z = [single(wire, Z) for wire in range(qubits)]

    def row(self, wire: int, axis: int) -> Pauli:
        if axis == Y:
            return scaled(product(self.x[wire], self.z[wire]), 1)
        return self.x[wire] if axis == X else self.z[wire]

    def pulled_back(self, p: Pauli) -> Pauli:
        result = (0, 0, p[2])
        for bits, rows in ((p[0], self.x), (p[1], self.z)):
            while bits:
                result = product(result, rows[(bits & -bits).bit_length() - 1])
                bits &= bits - 1
        return result

    def clifford(self, wire: int, action: Action) -> None:
        rows = {
            abs(image): scaled(self.row(wire, axis), 2 * (image < 0))
            for axis, image in zip((X, Y, Z), action)
            if abs(image) != Y
        }
        self.x[wire], self.z[wire] = rows[X], rows[Z]

    def cx(self, control: int, target: int) -> None:
        self.x[control] = product(self.x[control], self.x[target])
        self.z[target] = product(self.z[control], self.z[target])

    def turn_first(self, about: Pauli, quarters: int) -> None:
        """Add a rotation by a multiple of π/2 before the operator."""
        for rows in (self.x, self.z):
            rows[:] = [turned(row, about, quarters) for row in rows]

    def is_identity(self) -> bool:
        fresh = Tableau(len(self.x))
        return self.x == fresh.x and self.z == fresh.z
