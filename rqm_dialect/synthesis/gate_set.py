"""The gates that a backend or format has, and how any gate is put in them."""

from collections.abc import Collection, Iterable, Iterator
from math import hypot
from typing import TypeVar

from rqm_dialect import _kernel, gates
from rqm_dialect._kernel import StepList
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GPHASE, QUAT, UNITARY, Gate, Step, Wires
from rqm_dialect.support import limits
from rqm_dialect.synthesis import modifiers
from rqm_dialect.synthesis.expand import expand
from rqm_dialect.synthesis.vocabulary import decomposer

_Fence = TypeVar("_Fence")


class GateSet:
    def __init__(
        self,
        native: Collection[str],
        rotations: Collection[str] | None = None,
        controllable: Collection[str] = (),
        controls_symbols: bool = True,
    ) -> None:
        """`rotations` are the gates to decompose a quaternion into: by default, all native ones."""
        self.native = frozenset(native)
        self.decomposer = decomposer(self.native if rotations is None else rotations)
        self.controllable = frozenset(controllable)
        """The gates that take any number of controls, on either state."""
        self._controls_symbols = controls_symbols
        self._controlled_decomposer = decomposer(self.controllable)

    def has(self, gate: Gate) -> bool:
        if not gate.controls and gate.name in self.native:
            return not (gate.name == UNITARY and gate.width == 1)
        name, _, states, _ = gates.uncontrolled(gate)
        takes_angles = self._controls_symbols or gate.is_constant
        return bool(states) and name in self.controllable and takes_angles

    def form(self, gate: Gate) -> Gate:
        """A gate that this set has: under its own name if that is native, else with controls."""
        return gate if not gate.controls and gate.name in self.native else gates.uncontrolled(gate)

    def lower(self, gate: Gate) -> list[Step]:
        """Native gates and global phases on the wires 0, 1, ..., exactly equal to the gate."""
        if gate.label:
            return gates.labelled(self.lower(gate._replace(label="")), gate.label)
        if gate.name == QUAT and not gate.controls:
            return self._decompose(gate)
        if gate.name in self.native and not gate.controls and gate.name != UNITARY:
            return [(gate, tuple(range(gate.width)))]
        result: list[Step] = []
        for part, wires in expand(gate, lambda g: self.has(g) or bool(self._instead(g))):
            if self.has(part) or part.name == GPHASE:
                result.append((self.form(part), wires))
            else:
                for inner, local in self._instead(part) or self._decompose(part):
                    lowered = gates.placed(self.lower(inner), local) if local else [(inner, local)]
                    result += gates.placed(lowered, wires)
        return result

    def lower_each(
        self, steps: Iterable[tuple[Gate | _Fence, Wires]]
    ) -> Iterator[tuple[Gate | _Fence, Wires]]:
        known: dict[Gate, list[Step]] = {}
        for item, wires in steps:
            if type(item) is Gate and wires:
                parts = known.get(item) or known.setdefault(item, self.lower(item))
                yield from gates.placed(parts, wires)
            else:
                yield item, wires

    def decompose_one_qubit(self, steps: StepList) -> StepList:
        """Lowers the quaternions alone, in bulk."""
        return _kernel.decompose_one_qubit(steps, self.decomposer)

    def has_all(self, steps: StepList) -> bool:
        """Whether `lower` is sure to leave every gate as it is."""
        return all(
            name in self.native and name != UNITARY and not controls
            for name, controls, _, _ in steps.census()
        )

    def _decompose(self, gate: Gate) -> list[Step]:
        if gate.name != QUAT:
            raise RqmError(f"gate '{gate.name}' cannot be expressed in this gate set")
        q = gate.quaternion
        if not abs(hypot(*q) - 1) < qt.NOISE:
            if problem := qt.norm_defect(q):
                raise RqmError(problem)
            q = qt.normalize(q)
        word = self.decomposer.decompose(q)
        assert word is not None, "the rotations of a backend are universal"
        steps: list[Step] = [(part, (0,)) for part in word[0]]
        return [*steps, gates.phase_step(word[1])] if word[1] else steps

    def _instead(self, gate: Gate) -> list[Step] | None:
        """A short form of a controlled gate, where its full decomposition would be a waste."""
        name, angles, states, _ = gates.uncontrolled(gate)
        if not states:
            return None
        wires = tuple(range(gate.width))
        if name == "u" and states == "1" and "cu" in self.native:
            return [(Gate("cu", (*angles, 0.0)), wires)]
        rotation = gates.rotation_of(Gate(name, angles))
        if rotation and states == "1" and "cu" in self.native:
            return _as_cu(*rotation)
        if rotation and (word := self._controlled_decomposer.decompose(rotation[0])):
            phase = qt.wrap(rotation[1] + word[1])
            parts: list[Step] = [(part, (0,)) for part in word[0]]
            parts += [gates.phase_step(phase)] if phase else []
            return [step for part in parts for step in modifiers.control([part], states)]
        if name == UNITARY and UNITARY in self.native and 2 < len(wires) <= limits.MATRIX_QUBITS:
            return [(gates.matrix_gate(gates.matrix(gate)), wires)]
        return None


def _as_cu(q: qt.Quaternion, phase: float) -> list[Step] | None:
    word, rest = decomposer(["u"]).decompose(qt.normalize(q)) or ([], 0.0)
    return [(Gate("cu", (*word[0].angles, qt.wrap(phase + rest))), (0, 1))] if word else None
