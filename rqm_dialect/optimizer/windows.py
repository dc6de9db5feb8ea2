"""Cuts a normal form into windows of bounded width and length, and replaces some of them."""

from collections.abc import Callable, Iterator

from rqm_dialect import gates
from rqm_dialect.algebra import clifford
from rqm_dialect.gates import QUAT, Gate
from rqm_dialect.optimizer.steps import CX, Steps, fused

_LENGTH = 900
"""Planning a window takes time quadratic in its non-Clifford gates, so they are bounded."""
_CLIFFORDS = 20
"""This many Clifford gates count as one gate of the length."""


class _Window:
    __slots__ = ("length", "steps", "wires")

    def __init__(self) -> None:
        self.wires: list[int] = []
        self.steps: Steps = []
        self.length = 0


def _cut(steps: Steps, width: int) -> Iterator[tuple[Steps, list[int]]]:
    """Pieces in an order in which they can run. A piece without wires is not to be touched.

    Each wire is in at most one open window. A CX joins two if they fit, and else closes the longer.
    """
    current: dict[int, _Window] = {}

    def close(window: _Window) -> tuple[Steps, list[int]]:
        for wire in window.wires:
            del current[wire]
        return window.steps, sorted(window.wires)

    for step in steps:
        item, wires = step
        if type(item) is not Gate or not wires:
            yield from (close(current[wire]) for wire in wires if wire in current)
            yield [step], []
            continue
        while True:
            found = {id(w): w for wire in wires if (w := current.get(wire)) is not None}
            joined = sorted(found.values(), key=lambda window: -len(window.steps))
            new = [wire for wire in wires if wire not in current]
            wide = len(new) + sum(len(window.wires) for window in joined) > width
            if not wide and sum(window.length for window in joined) < _LENGTH * _CLIFFORDS:
                break
            yield close(joined[0])
        window = joined[0] if joined else _Window()
        for other in joined[1:]:
            window.steps += other.steps
            window.length += other.length
            new += other.wires
        window.wires += new
        current.update(dict.fromkeys(new, window))
        window.steps.append(step)
        is_clifford = item is CX or (item.name == QUAT and clifford.action(item.quaternion))
        window.length += 1 if is_clifford else _CLIFFORDS
    while current:
        yield close(next(iter(current.values())))


def replace_windows(
    steps: Steps, width: int, improve: Callable[[Steps, int], Steps | None]
) -> Steps:
    """`improve` gets a window on the wires 0, 1, ... and their number, once for equal windows."""
    known: dict[tuple[object, ...], Steps | None] = {}
    result: Steps = []
    for piece, wires in _cut(steps, width):
        better = None
        if len(wires) > 2:
            place = {wire: index for index, wire in enumerate(wires)}
            key = tuple((gate, tuple([place[wire] for wire in on])) for gate, on in piece)
            if key not in known:
                known[key] = improve(list(key), len(wires))
            better = known[key]
        result += piece if better is None else gates.placed(better, wires)
    return fused(result) if any(known.values()) else steps
