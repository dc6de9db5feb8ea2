"""Multi-terminal decision diagrams: functions from the bits of a basis state to matrices."""

from collections.abc import Callable, Hashable
from sys import maxsize

import numpy as np

from rqm_dialect.algebra.matrices import Matrix
from rqm_dialect.errors import RqmError

_DECIMALS = 13
"""Terminals that agree to this many places are merged."""
_WORK = 30_000_000
"""Nodes visited, and entries of terminals."""


class Diagrams:
    """Reduced ordered diagrams that share their nodes. Equal functions have the same number."""

    def __init__(self) -> None:
        self._nodes: list[tuple[int, int, int]] = []
        """The variable that each node tests, and its successors for 0 and for 1."""
        self._numbers: dict[Hashable, int] = {}
        self._values: dict[int, Matrix] = {}
        self._work = 0
        self.error = 0.0
        """The sum over all operations of the most that merging has moved a terminal."""
        self._moved = 0.0

    def constant(self, value: Matrix | complex) -> int:
        matrix: Matrix = np.atleast_2d(np.asarray(value, dtype=np.complex128))
        key = matrix.shape, (matrix.round(_DECIMALS) + 0.0).tobytes()
        self._work += matrix.size
        number = self._numbers.setdefault(key, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((maxsize, number, number))
            self._values[number] = matrix
        self._moved = max(self._moved, float(np.abs(self._values[number] - matrix).max()))
        return number

    def choice(self, variable: int, low: int, high: int) -> int:
        """`low` and `high` may test only later variables."""
        if low == high:
            return low
        number = self._numbers.setdefault(node := (variable, low, high), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number

    def apply(
        self, function: Callable[[Matrix, Matrix], Matrix | complex], first: int, second: int
    ) -> int:
        """The diagram of a function of two others."""
        nodes, known = self._nodes, dict[tuple[int, int], int]()

        def visit(a: int, b: int) -> int:
            if (result := known.get((a, b))) is None:
                (u, a0, a1), (v, b0, b1) = nodes[a], nodes[b]
                if u < v:
                    result = self.choice(u, visit(a0, b), visit(a1, b))
                elif v < u:
                    result = self.choice(v, visit(a, b0), visit(a, b1))
                elif u != maxsize:
                    result = self.choice(u, visit(a0, b0), visit(a1, b1))
                else:
                    result = self.constant(function(self._values[a], self._values[b]))
                known[a, b] = result
                self._work += 1
                if self._work > _WORK:
                    raise RqmError("a decomposition takes too long to prove")
            return result

        self._moved = 0.0
        result = visit(first, second)
        self.error += self._moved
        return result

    def values(self, diagram: int) -> list[Matrix]:
        """Each value that the function takes."""
        seen, pending = {diagram}, [diagram]
        while pending:
            new = {*self._nodes[pending.pop()][1:]} - seen
            seen |= new
            pending += new
        return [self._values[number] for number in seen if number in self._values]
