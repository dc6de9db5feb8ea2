"""Cancels gates against their inverses, before they are taken apart.

The parts of a gate with many controls need not cancel against those of its inverse, so the Pauli
normal form cannot do this itself. What commutes and what cancels is read from the gates' matrices.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import lru_cache
from itertools import groupby
from typing import cast

import numpy as np

from rqm_dialect import gates
from rqm_dialect.algebra.matrices import Matrix
from rqm_dialect.check.instance import Steps
from rqm_dialect.gates import GATES, Gate, Wires

_ROUNDING = 1e-14
_REACH = 64
"""How many steps of a wire a gate looks back."""
_WIDEST_BASE = 4
_PAULIS = [gates.matrix(Gate(name)) for name in "xyz"]
_Z = 2


def _are_equal(first: Matrix, second: Matrix) -> bool:
    return bool(np.abs(first - second).max() < _ROUNDING)


@lru_cache(maxsize=4096)
def _base(gate: Gate) -> Matrix:
    """The matrix that the gate applies when its controls are met."""
    name, angles, *_ = gates.uncontrolled(gate)
    return gates.matrix(Gate(name, angles))


def _axes_of(matrix: Matrix, place: int) -> set[int]:
    """The Paulis on one of its qubits that a matrix commutes with."""
    before, after = np.eye(1 << place), np.eye(len(matrix) >> place + 1)
    paulis = cast("list[Matrix]", [np.kron(np.kron(before, pauli), after) for pauli in _PAULIS])
    return {axis for axis, pauli in enumerate(paulis) if _are_equal(pauli @ matrix, matrix @ pauli)}


@lru_cache(maxsize=4096)
def _axes(gate: Gate, place: int) -> set[int]:
    controls = len(gates.uncontrolled(gate).controls)
    if place < controls:
        return {_Z}
    return (
        set() if gate.width - controls > _WIDEST_BASE else _axes_of(_base(gate), place - controls)
    )


def _frame(gate: Gate, wires: Wires) -> Hashable:
    """Equal for two gates whose bases act on the same wires under the same conditions."""
    if GATES[gate.name].symmetric and not gate.controls:
        return gate.name, frozenset(wires)
    states = gates.uncontrolled(gate).controls
    return frozenset(zip(wires, states)), wires[len(states) :]


class _ByWire:
    """The steps that have not cancelled, by their places in the list, on each wire."""

    def __init__(self, steps: Steps) -> None:
        self.steps = steps
        self.on = defaultdict[int, list[int]](list)

    def product(self, run: list[int]) -> Matrix:
        result = np.eye(2, dtype=complex)
        for index in run:
            result = _base(cast("Gate", self.steps[index][0])) @ result
        return result

    def is_single(self, index: int) -> bool:
        gate, wires = self.steps[index]
        return isinstance(gate, Gate) and len(wires) == 1 and not gate.controls

    def reachable(self, wire: int, axes: set[int]) -> set[int]:
        """The wider gates on a wire that a gate reaches, if it commutes with these Paulis there."""
        found: set[int] = set()
        for is_run, members in groupby(self.on[wire][: -_REACH - 1 : -1], self.is_single):
            if is_run:
                passes = _axes_of(self.product([*members][::-1]), 0)
                if len(passes) < len(_PAULIS) and not passes & axes:
                    return found
                continue
            for index in members:
                gate, wires = self.steps[index]
                if not isinstance(gate, Gate):
                    return found
                found.add(index)
                if not axes & _axes(gate, wires.index(wire)):
                    return found
        return found

    def inverse_of(self, gate: Gate, wires: Wires) -> int | None:
        if len(wires) - len(gates.uncontrolled(gate).controls) > _WIDEST_BASE:
            return None
        for index in self.on[wires[0]][: -_REACH - 1 : -1]:
            other, on = self.steps[index]
            if (
                isinstance(other, Gate)
                and len(on) == len(wires)
                and _frame(other, on) == _frame(gate, wires)
                and _are_equal(_base(other), _base(gate).conj().T)
                and all(index in self.reachable(w, _axes(gate, p)) for p, w in enumerate(wires))
            ):
                return index
        return None


def without_inverses(steps: Steps, bound: Callable[[Gate], Gate]) -> Steps:
    """The same operator, up to rounding. `bound` gives a gate its numbers."""
    by_wire = _ByWire([(bound(item) if isinstance(item, Gate) else item, on) for item, on in steps])
    gone: set[int] = set()
    for index, (item, wires) in enumerate(by_wire.steps):
        partner = by_wire.inverse_of(item, wires) if isinstance(item, Gate) and wires[1:] else None
        if partner is not None:
            gone |= {index, partner}
            for wire in wires:
                on_wire = by_wire.on[wire]
                del on_wire[on_wire.index(partner, max(0, len(on_wire) - _REACH))]
            continue
        for wire in wires:
            by_wire.on[wire].append(index)
    return [step for index, step in enumerate(steps) if index not in gone]
