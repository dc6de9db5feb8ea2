"""Proves that the parts into which the optimiser takes a gate are that gate, at any width.

The parts of a gate with many controls keep each basis state a product state, since each part acts
on one wire under controls that are then in a basis state. So the state of each wire is a function
of the input's bits. Decision diagrams hold those functions, and so follow all inputs at once.
"""

from functools import lru_cache

import numpy as np

from rqm_dialect import gates
from rqm_dialect.algebra.matrices import Matrix, dagger
from rqm_dialect.check.diagrams import Diagrams
from rqm_dialect.gates import Gate, Step, Wires

_NEGLIGIBLE = 1e-13
_FARTHEST = 2.0
"""No two unitaries are further apart."""


class _Entangled(Exception):
    """The state is no longer a product state."""


@lru_cache(maxsize=64)
def distance(gate: Gate, parts: tuple[Step, ...], width: int) -> float:
    """A bound on the distance of the parts from a controlled gate. They may borrow wires."""
    name, angles, states, _ = gates.uncontrolled(gate)
    targets = tuple(range(len(states), gate.width))
    met = gates.matrix(Gate(name, angles))
    unmet: Matrix = np.eye(len(met), dtype=np.complex128)
    core = list(parts)
    if len(targets) == 1:
        # The target may serve as a control, in the basis that the outermost gates turn it to.
        before = gates.product(_peeled(core, targets[0]), 1)
        core.reverse()
        after = gates.product(_peeled(core, targets[0])[::-1], 1)
        core.reverse()
        met, unmet = (dagger(after) @ each @ dagger(before) for each in (met, unmet))
    state = _ProductState(width, targets)
    apply, start = state.diagrams.apply, dict(state.factors)
    condition = state.condition(list(enumerate(states)))
    expected = apply(lambda c, v: (met if c.item() else unmet) @ v, condition, start[targets])
    try:
        for part, wires in core:
            state.apply(part, wires)
    except _Entangled:
        return _FARTHEST
    found = state.factors[targets]
    for holder in sorted(start.keys() - {targets}):
        # All that may have become of another wire is a phase, which is its overlap with its start.
        overlap = apply(lambda a, b: dagger(a) @ b, start[holder], state.factors[holder])
        if state.bit(holder) != state.bit_in(start[holder]):
            return _FARTHEST
        found = apply(np.multiply, overlap, found)
    gaps = state.diagrams.values(
        apply(lambda a, b: complex(np.linalg.norm(a - b)), found, expected)
    )
    return 2**0.5 * (max(abs(gap.item()) for gap in gaps) + state.diagrams.error + state.error)


def _peeled(steps: list[Step], wire: int) -> list[Step]:
    """Take the single-qubit gates with which a wire begins out of the list."""
    wider = (i for i, (_, wires) in enumerate(steps) if wire in wires and wires[1:])
    head = steps[: next(wider, len(steps))]
    steps[: len(head)] = [step for step in head if wire not in step[1]]
    return [(gate, (0,)) for gate, wires in head if wire in wires]


class _ProductState:
    """For every basis state at once, what has become of it.

    Each wire has a factor of its own, a column. Several targets share one, which is the matrix
    that has been applied to them.
    """

    def __init__(self, width: int, targets: Wires) -> None:
        self.diagrams = diagrams = Diagrams()
        self.error = 0.0
        self._targets = targets
        self._bits: dict[int, int | None] = {}
        zero, one = (diagrams.constant(np.eye(2, dtype=complex)[:, [i]]) for i in (0, 1))
        self.factors: dict[Wires, int] = {}
        if len(targets) != 1:
            self.factors[targets] = diagrams.constant(np.eye(1 << len(targets), dtype=complex))
        for wire in range(width):
            # The diagram of an adder is small if its two operands are interleaved.
            variable = 2 * wire + 1 if wire < width // 2 else 2 * (wire - width // 2)
            self.factors.setdefault(self._holder(wire), diagrams.choice(variable, zero, one))

    def _holder(self, wire: int) -> Wires:
        return self._targets if wire in self._targets else (wire,)

    def bit(self, holder: Wires) -> int | None:
        """The Boolean function that a wire holds, if it is in a basis state for every input."""
        return self.bit_in(self.factors[holder]) if len(holder) == 1 else None

    def bit_in(self, factor: int) -> int | None:
        if factor not in self._bits:
            self._bits[factor] = None
            stray = max(float(np.abs(value).min()) for value in self.diagrams.values(factor))
            if stray < _NEGLIGIBLE:
                self.error += stray
                self._bits[factor] = self.diagrams.apply(
                    lambda column, _: int(np.abs(column).argmax()), factor, factor
                )
        return self._bits[factor]

    def _required(self, wire: int) -> int:
        if (bit := self.bit(self._holder(wire))) is None:
            raise _Entangled
        return bit

    def condition(self, controls: list[tuple[int, str]]) -> int:
        result = self.diagrams.constant(1)
        for wire, state in controls:
            bit = self._required(wire)
            if state == "0":
                bit = self.diagrams.apply(lambda value, _: 1 - value, bit, bit)
            result = self.diagrams.apply(np.multiply, result, bit)
        return result

    def apply(self, gate: Gate, wires: Wires) -> None:
        holders = [*map(self._holder, wires)] or [self._targets]
        holder = next((each for each in holders if self.bit(each) is None), holders[-1])
        name, angles, states, _ = gates.uncontrolled(gate)
        inner = "".join(state for wire, state in zip(wires, states) if wire in holder)
        outer = [(wire, state) for wire, state in zip(wires, states) if wire not in holder]
        rest = [wire for i, wire in enumerate(wires) if i >= len(states) or wire in holder]
        others = [wire for wire in rest if wire not in holder]
        places = tuple(map([*others, *holder].index, rest))
        blocks = _blocks(Gate(name, angles, inner), places, len(others), len(holder))
        # Which block acts, counted from 1, or 0 where the controls are not met.
        apply, chosen = self.diagrams.apply, self.condition(outer)
        for wire in others:
            chosen = apply(
                lambda i, b: 2 * i - 1 + b if i.item() else i, chosen, self._required(wire)
            )
        self.factors[holder] = apply(
            lambda i, value: blocks[int(i.item().real) - 1] @ value if i.item() else value,
            chosen,
            self.factors[holder],
        )


@lru_cache(maxsize=64)
def _blocks(gate: Gate, places: Wires, fixed: int, acted_on: int) -> list[Matrix]:
    """What the gate does to the last wires, for each state of the first, which it must keep."""
    matrix, size = gates.product([(gate, places)], fixed + acted_on).copy(), 1 << acted_on
    blocks: list[Matrix] = []
    for start in range(0, len(matrix), size):
        span = slice(start, start + size)
        blocks.append(matrix[span, span].copy())
        matrix[span, span] = 0
    if np.abs(matrix).max() > _NEGLIGIBLE / 100:
        raise _Entangled
    return blocks
