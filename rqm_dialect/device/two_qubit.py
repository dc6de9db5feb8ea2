"""Writes CX and rzz in the gates of one link of a device."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import ceil, pi

from rqm_dialect import gates
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.device.description import Native
from rqm_dialect.gates import GATES, Gate, Step, Wires, step
from rqm_dialect.synthesis.basis import PAULI_PAIRS, Basis
from rqm_dialect.synthesis.entanglers import as_one, cx_from, uses

_ROTATIONS = dict.fromkeys(PAULI_PAIRS, 1) | dict.fromkeys(
    "cp crx cry crz cphaseshift00 cphaseshift01 cphaseshift10".split(), 2
)
"""The gates that are an rzz up to single-qubit gates, and their last angle over that of the rzz."""


def _settings(native: Native) -> Iterator[Gate]:
    """The gate at the angles that are most likely to make CX in few uses."""
    choices: list[list[float]] = []
    for bounds in native.bounds:
        low, high = bounds or (-pi, pi)
        within = [angle for angle in (0.0, pi / 2, pi, -pi / 2, -pi) if low <= angle <= high]
        choices.append(list(dict.fromkeys([*within, high, low])))
    return (Gate(native.name, angles) for angles in product(*choices))


class LinkGates:
    def __init__(self, natives: Sequence[tuple[Native, Wires]]) -> None:
        """Each gate comes with the order, (0, 1) or (1, 0), in which it takes the link's qubits."""
        self._natives = natives
        self._rotations = [
            (native, wires)
            for native, wires in natives
            if GATES[native.name].name in _ROTATIONS
            and ((last := native.bounds[-1]) is None or last[0] < last[1])
        ]

    @cached_property
    def cx(self) -> list[Step] | None:
        """CX, in the fewest of the link's two-qubit gates. One without parameters wins a tie."""
        best: list[Step] | None = None
        for native, wires in sorted(self._natives, key=lambda n: (len(n[0].bounds), n[1])):
            for gate in _settings(native):
                known = wires == (0, 1) and gate.name in ("cx", "cz", "ecr")
                form = Basis([gate.name]).cx() if known else cx_from((gate, wires))
                if form and uses(form) == 1:
                    return form
                if form and (best is None or uses(form) < uses(best)):
                    best = form
        return best

    @cached_property
    def block_entangler(self) -> str:
        """Which of `cx`, `rzz` and `iswap` a two-qubit block on this link is best rebuilt in."""
        if self._rotations:
            return "rzz"
        return "iswap" if self._iswap and not (self.cx and uses(self.cx) == 1) else "cx"

    @cached_property
    def _iswap(self) -> list[Step] | None:
        forms = (
            as_one([(gate, wires)], "iswap")
            for native, wires in self._natives
            if native.name in ("iswap", "xy", "xx_plus_yy", gates.UNITARY)
            for gate in _settings(native)
        )
        return next((form[1] for form in forms if form), None)

    def form_of(self, gate: Gate) -> list[Step] | None:
        """A `cx`, `rzz` or `iswap` on the wires 0 and 1 in the link's gates, if they make it."""
        if gate.name == "cx":
            return self.cx
        if gate.name == "iswap":
            return self._iswap
        forms = [self._rzz(native, wires, gate.angles[0]) for native, wires in self._rotations]
        if self.cx:
            forms.append([*self.cx, step("rz", 1, angle=gate.angles[0]), *self.cx])
        return min(filter(None, forms), key=uses, default=None)

    def _rzz(self, native: Native, wires: Wires, angle: Angle) -> list[Step] | None:
        """An rzz in this native gate, in several equal parts if its bounds are too narrow for one.

        A constant angle is in (0, π/2].
        """
        name = GATES[native.name].name
        if name in PAULI_PAIRS and native.takes((0.0, 0.0, angle)[-len(native.bounds) :]):
            return gates.placed(Basis([name]).rzz(angle), wires)
        if isinstance(angle, Symbolic):
            if name != "cp" or not native.is_free:
                return None
            turns = [step("rz", wire, angle=angle) for wire in wires]
            return [step("cp", *wires, angle=-2 * angle), *turns, gates.phase_step(angle / 2)]
        low, high = native.bounds[-1] or (-pi, pi)
        whole = angle * _ROTATIONS[name]
        count = ceil(whole / max(high, -low) - 1e-12)
        for own in (whole / count, -whole / count):
            angles = (*(bounds[0] if bounds else 0.0 for bounds in native.bounds[:-1]), own)
            if native.takes(angles) and count < 100:
                found = as_one([(Gate(native.name, angles), wires)], "rzz")
                return found and found[1] * count
        return None
