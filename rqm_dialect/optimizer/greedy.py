"""Plans a circuit for a Pauli graph, one two-qubit Clifford at a time.

Each move brings a cheapest rotation of the front nearer to one wire. Among such moves it takes
the one that does most for the rotations to come and for the final Clifford, and then the
shallowest. The Clifford is finished likewise, by bringing each wire's X and Z home.

Everything still to do is a column of codes, one for each wire: two bits for a Pauli, and two
more for the second Pauli of a tableau's pair.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rqm_dialect.algebra.clifford import AXES
from rqm_dialect.algebra.pauli_group import Pauli
from rqm_dialect.algebra.quaternion import X, Y, Z
from rqm_dialect.optimizer.pauli_graph import Entangle, PauliGraph, Plan, Rotate

_Integers = NDArray[np.intp]
_Reals = NDArray[np.float64]

_CODE = {X: 1, Z: 2, Y: 3}
_AXIS = (0, X, Z, Y)
_KINDS = list(product(AXES, AXES))
_LOOK_AHEAD = 160
_TARGETS = 12
"""How many of the cheapest columns offer their moves."""


def _clash(a: int, b: int) -> bool:
    return bool(a and b and a != b)


def _moved(kind: tuple[int, int], left: int, right: int) -> tuple[int, int]:
    a, b = (_CODE[axis] for axis in kind)
    for shift in (0, 2):
        p, q = left >> shift & 3, right >> shift & 3
        left, right = left ^ (a * _clash(q, b)) << shift, right ^ (b * _clash(p, a)) << shift
    return left, right


_AFTER = np.array([[_moved(kind, *divmod(both, 16)) for both in range(256)] for kind in _KINDS])
_COST = np.array([1.5 if _clash(code & 3, code >> 2) else float(code > 0) for code in range(16)])
"""Two-qubit gates that a column needs for this code on some wire."""
_AT_HOME = np.array([{0.0: 1.5, 1.0: -0.5, 1.5: -1.5}[cost] for cost in _COST.tolist()])
"""What to add for the code on the wire where a pair has to end."""
_BEFORE = np.array([divmod(both, 16) for both in range(256)])
_CHANGE = (_COST[_AFTER] - _COST[_BEFORE]).sum(axis=2).T
_HOME_CHANGE = (_AT_HOME[_AFTER] - _AT_HOME[_BEFORE]).transpose(2, 1, 0)
_TURNING = np.array(
    [
        [
            [0.01 * _clash(last, k[side]) + 0.001 * (k[side] == Y) for k in _KINDS]
            for last in range(4)
        ]
        for side in (0, 1)
    ]
)
"""By side, a wire's last axis, and kind of move: a tie-break against single-qubit gates."""


class Strategy(NamedTuple):
    discount: float
    """How much less each later layer of rotations counts."""
    clifford: float
    """How much the final Clifford counts while rotations remain."""
    depth: float


def _codes(paulis: list[Pauli], qubits: int) -> _Integers:
    """By wire and then by Pauli."""
    size = qubits // 8 + 1
    packed = b"".join(bits.to_bytes(size, "little") for p in paulis for bits in p[:2])
    bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little")
    x, z = bits.reshape(-1, 2, 8 * size)[:, :, :qubits].astype(np.intp).transpose(1, 2, 0)
    return x + 2 * z


class _Planner:
    def __init__(self, graph: PauliGraph, strategy: Strategy) -> None:
        self.strategy = strategy
        self.qubits = count = graph.qubits
        rotations = _codes(graph.paulis, count)
        pairs = _codes(graph.tableau.x, count) + 4 * _codes(graph.tableau.z, count)
        self.codes: _Integers = np.concatenate([pairs, rotations], axis=1)
        x, z = (rotations & 1).astype(np.float32), (rotations >> 1).astype(np.float32)
        overlaps = (x.T @ z).astype(np.int8)
        self.precedes = np.triu((overlaps + overlaps.T) & 1).astype(bool)
        self.waiting: _Integers = self.precedes.sum(axis=0)
        self.layers = np.zeros(len(graph.paulis), np.intp)
        for index in range(1, len(self.layers)):
            self.layers[index] = self.layers[self.precedes[:, index]].max(initial=-1) + 1
        self.left: _Integers = np.argsort(self.layers, kind="stable")
        self.upper = ~np.tri(count, dtype=bool)
        self.plan: Plan = []
        self.depths = np.zeros(count)
        self.last_axes = np.zeros(count, np.intp)

    def run(self, budget: int) -> Plan | None:
        count, strategy = self.qubits, self.strategy
        everything = np.arange(count)
        for _ in range(budget + 1):
            front, sizes = self._emit_ready()
            if len(front):
                ahead = self.left[:_LOOK_AHEAD]
                lags = np.maximum(self.layers[ahead] - self.layers[ahead[0]], 1) * (
                    self.waiting[ahead] > 0
                )
                nearness = strategy.clifford + strategy.discount ** (lags[-1] + 1.0) / 2
                weights = np.concatenate([np.full(count, nearness), strategy.discount**lags])
                columns = np.concatenate([everything, count + ahead])
                self._move(count + front[sizes == sizes.min()], columns, weights)
                continue
            pairs = self.codes[:, :count]
            costs = _COST[pairs].sum(axis=0) + _AT_HOME[pairs.diagonal()]
            if not costs.any():
                return self.plan
            cheapest = np.flatnonzero(costs == costs[costs > 0].min())
            self._move(cheapest, everything, np.sqrt(8 / (costs + 2)))
        return None

    def _emit_ready(self) -> tuple[_Integers, _Integers]:
        """Do each rotation that is free and on one wire. Returns the front, and its weights."""
        while True:
            front = self.left[self.waiting[self.left] == 0]
            sizes: _Integers = (self.codes[:, self.qubits + front] > 0).sum(axis=0)
            ready = front[sizes == 1]
            if not len(ready):
                return front, sizes
            for index in ready.tolist():
                column = self.codes[:, self.qubits + index]
                wire = int(column.argmax())
                self.plan.append(Rotate(index, wire, axis := _AXIS[int(column[wire])]))
                self.depths[wire] += 1
                self.last_axes[wire] = axis if self.last_axes[wire] == axis else 0
                self.waiting -= self.precedes[index]
            self.waiting[ready] = -1
            self.left = self.left[self.waiting[self.left] >= 0]

    def _move(self, targets: _Integers, columns: _Integers, weights: _Reals) -> None:
        codes, count, targets = self.codes, self.qubits, targets[:_TARGETS]
        support = codes[:, targets] > 0
        is_pair = bool(targets[0] < count)
        if is_pair:
            support[targets, np.arange(len(targets))] = True
        first, second = np.nonzero((support.astype(np.float32) @ support.T) * self.upper)
        gains = _CHANGE[16 * codes[first[:, None], targets] + codes[second[:, None], targets]]
        relevant = codes[:, columns]
        both = 16 * relevant[first] + relevant[second]
        rows = np.arange(len(first))
        spread = weights[None].repeat(len(rows), axis=0).ravel()
        totals = np.bincount((both + 256 * rows[:, None]).ravel(), spread, 256 * len(rows))
        scores = totals.reshape(-1, 256) @ _CHANGE
        for side, wires in enumerate((first, second)):
            at_home = _HOME_CHANGE[side][both[rows, wires]]
            scores += weights[wires, None] * at_home
            if is_pair:
                gains += (wires[:, None] == targets)[:, :, None] * at_home[:, None, :]
        for wires, turning in zip((first, second), _TURNING):
            scores += turning[self.last_axes[wires]]
        scores += self.strategy.depth * np.maximum(self.depths[first], self.depths[second])[:, None]
        scores[gains.min(axis=1) >= 0] = np.inf
        row, kind = divmod(int(scores.round(9).argmin()), len(_KINDS))
        a, b = int(first[row]), int(second[row])
        codes[a], codes[b] = _AFTER[kind][16 * codes[a] + codes[b]].T
        self.plan.append(Entangle(a, _KINDS[kind][0], b, _KINDS[kind][1]))
        self.depths[[a, b]] = max(self.depths[a], self.depths[b]) + 1
        self.last_axes[[a, b]] = _KINDS[kind]


def plan(graph: PauliGraph, strategy: Strategy, budget: int) -> Plan | None:
    """A plan with at most `budget` two-qubit gates, if this strategy finds one."""
    return _Planner(graph, strategy).run(budget)
