"""Decides level 1 in linear time, at any width.

Two circuits are equal if they have the same skeleton of multi-qubit gates and other ops, and the
same 2×2 matrix on each stretch of wire between them. The matrices are multiplied as matrices, so
the check shares no arithmetic with fusion.
"""

import cmath
from collections import defaultdict, deque
from collections.abc import Hashable
from functools import lru_cache
from math import sqrt
from typing import NamedTuple

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.analysis.equivalence.instance import Instance
from rqm_dialect.analysis.equivalence.verdict import THRESHOLD, Verdict
from rqm_dialect.analysis.wires import Node, Trace
from rqm_dialect.gates import GATES, GPHASE, Gate, Wires
from rqm_dialect.synthesis.expand import expand

_Matrix = tuple[complex, ...]
_IDENTITY: _Matrix = (1, 0, 0, 1)
_METHOD = "single-qubit normal form"


class _Event(NamedTuple):
    signature: Hashable
    wires: Wires
    before: list[_Matrix]
    node: Node | None


@lru_cache(maxsize=4096)
def _matrix(gate: Gate) -> _Matrix:
    rotation = None if gate.controls else GATES[gate.name].rotation
    rows = qt.to_matrix(*rotation(*gate.angles)) if rotation else gates.matrix(gate).tolist()
    return (*rows[0], *rows[1])


class _Form:
    def __init__(self, instance: Instance, body: Trace, expanded: bool) -> None:
        self.events: list[_Event] = []
        self.open: dict[int, _Matrix] = {}
        self.phases: list[float] = []
        for item, wires in instance.steps(body):
            if isinstance(item, Node):
                self._event(instance.signature(item), wires, item)
            elif expanded and len(wires) > 1:
                for part, on in gates.placed(expand(item, lambda _: False), wires):
                    self._gate(part, on)
            else:
                self._gate(item, wires)

    def _gate(self, gate: Gate, wires: Wires) -> None:
        if gate.name == GPHASE and not wires:
            self.phases.append(gate.values[0])
        elif len(wires) == 1:
            a, b, c, d = _matrix(gate)
            e, f, g, h = self.open.get(wires[0], _IDENTITY)
            self.open[wires[0]] = (a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)
        else:
            self._event(gate, wires, None)

    def _event(self, signature: Hashable, wires: Wires, node: Node | None) -> None:
        before = [self.open.pop(wire, _IDENTITY) for wire in wires]
        self.events.append(_Event(signature, wires, before, node))


class _Comparison:
    def __init__(self, first: Instance, second: Instance, expanded: bool) -> None:
        self.instances = first, second
        self.expanded = expanded
        self.distances: list[float] = []
        self.nested = False
        """Whether a difference is in a body, which may never run."""

    def phase_between(self, first: Trace, second: Trace) -> float | None:
        """The phase by which the blocks differ, or None if their skeletons do."""
        a, b = (_Form(i, body, self.expanded) for i, body in zip(self.instances, (first, second)))
        if len(a.events) != len(b.events):
            return None
        # Lane -1 keeps the ops that are not gates in order, since they share classical state.
        lanes = defaultdict[int, deque[_Event]](deque)
        for event in b.events:
            for lane in _lanes(event):
                lanes[lane].append(event)
        pairs = [(a.open.get(w, _IDENTITY), b.open.get(w, _IDENTITY)) for w in a.open | b.open]
        for event in a.events:
            found = [lanes[lane].popleft() if lanes[lane] else None for lane in _lanes(event)]
            twin = found[0]
            if twin is None or twin[:2] != event[:2] or any(other is not twin for other in found):
                return None
            pairs += zip(event.before, twin.before)
            if event.node and twin.node and not self._same_bodies(event.node, twin.node):
                return None
        phases = [*a.phases, *(-phase for phase in b.phases)]
        for left, right in pairs:
            if left != right:
                phase = cmath.phase(sum(x * y.conjugate() for x, y in zip(left, right)))
                turn = cmath.exp(1j * phase)
                self.distances.append(
                    sqrt(sum(abs(x - turn * y) ** 2 for x, y in zip(left, right)) / 2)
                )
                phases.append(phase)
        return qt.sum_phases(phases)

    def _same_bodies(self, first: Node, second: Node) -> bool:
        """The phase of a body that runs on a classical condition cannot be observed."""
        for instance, node in zip(self.instances, (first, second)):
            instance.enter_any(node)
        count = len(self.distances)
        phases = [self.phase_between(*pair) for pair in zip(first.bodies, second.bodies)]
        if first.op.name not in ("scf.if", "scf.while"):
            self.distances += [abs(phase) for phase in phases if phase]
        self.nested |= sum(self.distances[count:]) > THRESHOLD
        return len(first.bodies) == len(second.bodies) and None not in phases


def _lanes(event: _Event) -> Wires:
    return (*event.wires, -1) if event.node else event.wires


def compare(first: Instance, second: Instance) -> Verdict | None:
    for expanded in (False, True):
        comparison = _Comparison(first, second, expanded)
        phase = comparison.phase_between(first.circuit.trace, second.circuit.trace)
        if phase is None:
            continue
        total, worst = sum(comparison.distances), max(comparison.distances, default=0.0)
        if total + abs(phase) <= THRESHOLD:
            return Verdict("proved", _METHOD, total + abs(phase))
        if total <= THRESHOLD / 2:
            return Verdict("different", f"{_METHOD}: only the global phase differs", abs(phase))
        # One stretch that is further off than all others together cannot be made up for.
        if 2 * worst - total > THRESHOLD and not comparison.nested:
            return Verdict("different", _METHOD, 2 * worst - total)
        return None
    return None
