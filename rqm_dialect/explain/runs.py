"""The runs of single-qubit gates in a snapshot, and their running products."""

from collections import defaultdict
from math import dist
from typing import Any

from rqm_dialect import gates, lowering
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import Phased, Quaternion
from rqm_dialect.explain.labels import angle_text, gate_label
from rqm_dialect.explain.snapshot import Mark
from rqm_dialect.gates import GATES, Gate

Place = tuple[int, int]
"""A wire, and how many operations that belong to no run come before on it."""

_SAME = 1e-9


class Runs:
    def __init__(self, marks: list[Mark]) -> None:
        self._marks = marks
        self.members: dict[Place, list[int]] = {}
        """The positions of each run's gates among the marks."""
        self._outline = defaultdict[int, list[object]](list)
        for position, (label, wires, rotation) in enumerate(marks):
            if rotation:
                place = wires[0], len(self._outline[wires[0]])
                self.members.setdefault(place, []).append(position)
                continue
            # The first pass renames aliases, which moves no run.
            row = GATES.get(label.name)
            shape = label.base or (row.name if row else label.name), label.arguments, wires
            for wire in wires:
                self._outline[wire].append(shape)
        self._products = {
            place: qt.fuse([q for q, _ in self._turns(place)])[0] for place in self.members
        }

    def _turns(self, place: Place) -> list[Phased]:
        rotations = (self._marks[position].rotation for position in self.members[place])
        return [_as_written(gate) for gate in rotations if gate]

    def found_in(self, later: "Runs") -> list[list[int] | None]:
        """For each run, the later gates that are the same rotation in the same place, or None."""
        intact = {wire for wire, shape in self._outline.items() if later._outline[wire] == shape}
        found: list[list[int] | None] = []
        for place, q in self._products.items():
            other = later._products.get(place, qt.IDENTITY)
            same = min(dist(q, other), dist(q, [-part for part in other])) < _SAME
            found.append(later.members.get(place, []) if same and place[0] in intact else None)
        return found

    def describe(self, place: Place) -> dict[str, Any]:
        """Each gate's quaternion, the product after each, and the one gate that they all make."""
        turns, product, products = self._turns(place), qt.IDENTITY, list[Quaternion]()
        for q, _ in turns:
            products.append(product := qt.multiply(q, product))
        fused, flip = qt.canonical(qt.normalize(product))
        gate_set = lowering.gate_set_of("qiskit")
        assert gate_set is not None
        word, rest = gate_set.decomposer.decompose(fused) or ([], 0.0)
        phase = qt.sum_phases([*(phase for _, phase in turns), flip])
        return {
            "wire": place[0],
            "marks": self.members[place],
            "turns": [_rounded(q) for q, _ in turns],
            "products": [_rounded(q) for q in products],
            "phase": angle_text(phase, {}),
            "named": gate_label(word[0], {})[1:3] if word else None,
            "namedPhase": angle_text(qt.wrap(phase + rest), {}),
        }


def _as_written(gate: Gate) -> Phased:
    """The canonical form would draw rx(3π/2) as a quarter turn the other way."""
    row = GATES[gate.name]
    written = row.rotation(*gate.angles) if row.axis and row.rotation else gates.rotation_of(gate)
    assert written is not None
    return written


def _rounded(q: Quaternion) -> list[float]:
    return [float(f"{part:.7g}") if abs(part) >= qt.NOISE else 0 for part in q]
