"""Rewrites that keep named gates named: nothing here makes a quaternion or a new angle."""

from collections.abc import Sequence

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.gates import GATES, Gate, Wires
from rqm_dialect.ir.writer import Entry
from rqm_dialect.optimizer.steps import Steps, commuting_axes
from rqm_dialect.synthesis import modifiers, words
from rqm_dialect.synthesis.spelling import with_phase

CLIFFORD_T = tuple(map(Gate, ("h", "s", "sdg", "t", "tdg", "x", "y", "z", "sx", "sxdg")))
_H = Gate("h")
_CONJUGATED = {"cx": "cz", "cz": "cx", "ccx": "ccz", "ccz": "ccx"}
_REACH = 24
"""How far back a gate looks for a partner, and the longest word that is shortened at once."""


class _Sweep:
    def __init__(self, alphabet: words.Word) -> None:
        self.alphabet = alphabet
        self.steps: Steps = []
        self.lanes: dict[int, list[int]] = {}
        self.phases: Steps = []

    def push(self, item: object, wires: Wires) -> None:
        if type(item) is Gate and wires:
            item = gates.resolve(item)
            if len(wires) > 1:
                if self._cancel(item, wires):
                    return
            elif not item.angles and (self._shorten(item, wires) or self._conjugate(item, wires)):
                return
        for wire in wires:
            self.lanes.setdefault(wire, []).append(len(self.steps))
        self.steps.append((item, wires))

    def _remove(self, index: int) -> None:
        for wire in self.steps[index][1]:
            lane = self.lanes[wire]
            del lane[len(lane) - 1 - lane[: -_REACH - 2 : -1].index(index)]
        self.steps[index] = None

    def _reachable(self, wire: int, axis: int) -> list[int]:
        """The steps on a wire, latest first, up to the first that blocks the axis."""
        found: list[int] = []
        for index in self.lanes.get(wire, [])[: -_REACH - 1 : -1]:
            found.append(index)
            item, wires = self.steps[index]
            if not axis or commuting_axes(item, wires)[wires.index(wire)] != axis:
                break
        return found

    def _shorten(self, gate: Gate, wires: Wires) -> bool:
        """Replace the longest word that ends in this gate and has a cheaper form."""
        if gate not in CLIFFORD_T:
            return False
        lane = self.lanes.get(wires[0], [])
        run: list[int] = []
        for index in lane[: -_REACH - 1 : -1]:
            if self.steps[index][0] not in CLIFFORD_T:
                break
            run.append(index)
        options = [run[:length] for length in range(len(run), 0, -1)]
        axis = commuting_axes(gate, wires)[0]
        options += [
            [index]
            for index in self._reachable(wires[0], axis)[1:]
            if self.steps[index][0] in CLIFFORD_T and commuting_axes(*self.steps[index]) == (axis,)
        ]
        for members in options:
            word = (*(self.steps[index][0] for index in reversed(members)), gate)
            q = qt.fuse([words.quaternion_of(letter) for letter in word])[0]
            shorter = words.look_up(q, self.alphabet)
            if (
                shorter is None
                or len(shorter) >= len(word)
                or words.price(shorter) > words.price(word)
            ):
                continue
            old, new = with_phase(word, q), with_phase(shorter, q)
            if old and new:
                self.phases.append(gates.phase_step(new[1] - old[1]))
                for index in members:
                    self._remove(index)
                for letter in shorter:
                    self.push(letter, wires)
                return True
        return False

    def _cancel(self, gate: Gate, wires: Wires) -> bool:
        """Remove a wider gate with its inverse, through the gates that commute with it."""
        first, second = (self.lanes.get(wire, [])[-_REACH:] for wire in wires[:2])
        if set(first).isdisjoint(second):
            return False
        reachable = [self._reachable(*port) for port in zip(wires, commuting_axes(gate, wires))]
        for index in reachable[0]:
            earlier, on = self.steps[index]
            if (
                type(earlier) is not Gate
                or len(on) != len(wires)
                or not _same_place(gate, wires, on)
            ):
                continue
            if all(index in found for found in reachable) and modifiers.undoes(
                (earlier, on), (gate, on)
            ):
                self._remove(index)
                return True
        return False

    def _conjugate(self, gate: Gate, wires: Wires) -> bool:
        """H on both sides of its target makes CX a CZ, and CZ a CX."""
        lane = self.lanes.get(wires[0], [])
        if gate != _H or len(lane) < 2 or self.steps[lane[-2]][0] != _H:
            return False
        middle, on = self.steps[lane[-1]]
        if type(middle) is not Gate or middle.controls or middle.name not in _CONJUGATED:
            return False
        if on[-1] != wires[0]:
            return False
        self.steps[lane[-1]] = Gate(_CONJUGATED[middle.name]), on
        self._remove(lane[-2])
        return True


def _same_place(gate: Gate, wires: Wires, others: Wires) -> bool:
    """Whether the gate is the same on either list of wires."""
    if wires == others or set(wires) != set(others):
        return wires == others
    if GATES[gate.name].symmetric and not gate.controls:
        return True
    states = gates.uncontrolled(gate).controls
    count = len(states)
    return wires[count:] == others[count:] and set(zip(wires, states)) == set(zip(others, states))


def peephole(entries: Sequence[Entry], alphabet: words.Word = CLIFFORD_T) -> Steps:
    """Takes any gates. New single-qubit gates are from `alphabet`."""
    sweep = _Sweep(alphabet)
    for item, wires in entries:
        sweep.push(item, wires)
    return [step for step in sweep.steps if step is not None] + sweep.phases
