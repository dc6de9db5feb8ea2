"""Writes single-qubit gates in those of one qubit of a device, whose angles may be restricted.

The kernel writes rotations in gates that take any angle, and in named gates such as `sx`. So each
restricted gate *stands in* for the named ones that it can make, and is put in their place after.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import pi
from typing import cast

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import Phased
from rqm_dialect.device.description import Native
from rqm_dialect.gates import GATES, UNITARY, Gate
from rqm_dialect.synthesis.vocabulary import decomposer

_NAMED = "x y z h s sdg t tdg sx sxdg".split()
_SAMPLES = (-3.1, -1.7, -0.1, 0.1, 1.7, 3.1)

Word = tuple[list[Gate], float]
"""Gates in the order in which they apply, and the phase that is left."""


def _rotation(gate: Gate) -> Phased:
    if gate.name == UNITARY:
        return qt.from_matrix(*gates.matrix(gate).ravel().tolist())
    return cast("Phased", gates.rotation_of(gate))


def _missing_phase(wanted: Phased, gate: Gate) -> float | None:
    """The phase that makes the gate equal the wanted one, or None if no phase does."""
    q, phase = _rotation(gate)
    for sign in (1, -1):
        if max(abs(a - sign * b) for a, b in zip(q, wanted[0])) < 1e-12:
            return wanted[1] - phase + (0.0 if sign > 0 else pi)
    return None


def _guesses(native: Native, gate: Gate) -> Iterator[Gate]:
    """The native gate at several angles, of which one may give the same rotation as `gate`."""
    if all(bounds and bounds[0] == bounds[1] for bounds in native.bounds):
        if native.width:
            # With a label, a matrix is not taken for a rotation to be decomposed.
            label = native.title if native.name == UNITARY else ""
            yield Gate(native.name, tuple(each[0] for each in native.bounds if each), label=label)
        return
    if GATES[gate.name].name != GATES[native.name].name:
        word = decomposer([native.name]).decompose(_rotation(gate)[0])
        if word is None or len(word[0]) != 1:
            return
        gate = word[0][0]
    first, *rest = gate.values
    for angles in ((first, *rest), (-first, *(angle + pi for angle in rest))):
        for shifted in product(*((a, a + 2 * pi, a - 2 * pi) for a in angles)):
            within = (
                angle if bounds is None else min(max(angle, bounds[0]), bounds[1])
                for angle, bounds in zip(shifted, native.bounds)
            )
            yield Gate(native.name, tuple(within))


class QubitGates:
    def __init__(self, natives: Sequence[Native]) -> None:
        self._natives = natives

    def single(self, gate: Gate) -> Word | None:
        """One native gate that is this constant one."""
        wanted = _rotation(gate)
        for native in self._natives:
            for guess in _guesses(native, gate):
                if (phase := _missing_phase(wanted, guess)) is not None:
                    return [guess], phase
        return None

    @cached_property
    def free(self) -> list[str]:
        """The gates that take any angle, if need be after a full turn is added to it."""
        names: list[str] = []
        for native in self._natives:
            count = len(native.bounds)
            samples = (Gate(native.name, (_SAMPLES * 2)[i : i + count]) for i in range(6))
            if native.name != UNITARY and (native.is_free or all(map(self.single, samples))):
                names.append(native.name)
        return names

    @cached_property
    def stand_ins(self) -> dict[str, Word]:
        """For each named gate that the qubit lacks, such as `sx`: restricted gates that make it."""
        restricted = QubitGates([n for n in self._natives if n.name not in self.free and n.width])
        taken = {GATES[name].name for name in self.free}
        found = {name: restricted.single(Gate(name)) for name in _NAMED if name not in taken}
        words = {name: word for name, word in found.items() if word}
        if not decomposer([*self.free, *words]).is_universal and "rz" in taken:
            words |= restricted._quarter_turn()
        return words

    def _quarter_turn(self) -> dict[str, Word]:
        """`sx`, from a quarter turn about another axis at right angles to Z, and from rz."""
        for gate in (Gate("ry", (pi / 2,)), Gate("ry", (-pi / 2,))):
            if word := self.single(gate):
                turn = gate.values[0]
                turned = [Gate("rz", (turn,)), *word[0], Gate("rz", (-turn,))]
                return {"sx": (turned, word[1] + pi / 4)}
        return {}

    @property
    def names(self) -> list[str]:
        """The basis in which the kernel is to work."""
        return [*self.free, *self.stand_ins]

    @property
    def is_universal(self) -> bool:
        return UNITARY in (n.name for n in self._natives if n.is_free) or (
            decomposer(self.names).is_universal
        )
