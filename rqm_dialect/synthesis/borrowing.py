"""Lets an X or Z with many controls borrow other wires of its circuit, which saves half its CX."""

from collections.abc import Iterator, Sequence
from heapq import nsmallest
from math import pi
from typing import TypeVar

from rqm_dialect import gates
from rqm_dialect.gates import Gate, Step, Wires, step
from rqm_dialect.support import limits
from rqm_dialect.synthesis.many_controls import borrowing_x

_Fence = TypeVar("_Fence")
CONTROLS = 4
"""The fewest controls for which borrowing saves anything."""


def may_borrow(steps: Sequence[tuple[object, Wires]]) -> bool:
    return any(len(wires) > CONTROLS and type(item) is Gate for item, wires in steps)


def with_borrowing(
    steps: Sequence[tuple[Gate | _Fence, Wires]],
) -> list[tuple[Gate | _Fence, Wires]]:
    """The same operator, with each such gate taken apart on wires that it borrows."""
    if not may_borrow(steps):
        return list(steps)
    result: list[tuple[Gate | _Fence, Wires]] = []
    for entry, parts in zip(steps, borrowed_forms(steps)):
        result += parts or [entry]
        limits.check_operations(len(result))
    return result


def borrowed_forms(steps: Sequence[tuple[object, Wires]]) -> Iterator[list[Step] | None]:
    """For each step, its parts if it borrows.

    A wire can be borrowed only while its latest step is a gate or, before its first step, if that
    is a gate. So an idle wire stays idle, a final measurement stays final, and a preparation stays
    first.
    """
    lends = {wire: type(item) is Gate for item, wires in reversed(steps) for wire in wires}
    for item, wires in steps:
        parts = None
        if type(item) is Gate and len(wires) > CONTROLS:
            free = (wire for wire, lent in lends.items() if lent and wire not in wires)
            nearest = nsmallest(len(wires) - 4, ((abs(wire - wires[-1]), wire) for wire in free))
            parts = _borrowing(item, wires, tuple(wire for _, wire in nearest))
        yield parts
        lends.update(dict.fromkeys(wires, type(item) is Gate))


def _borrowing(gate: Gate, wires: Wires, spare: Wires) -> list[Step] | None:
    name, angles, states, _ = gates.uncontrolled(gate)
    is_z = name == "z" or (name, angles) == ("p", (pi,))
    if not (is_z or name == "x") or not spare or len(states) > limits.CONTROLS:
        return None
    around = [step("x", wire) for wire, state in zip(wires, states) if state == "0"]
    around += [step("h", wires[-1])] if is_z else []
    return [*around, *borrowing_x(wires[:-1], wires[-1], spare), *around]
