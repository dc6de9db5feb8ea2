"""A hardware basis: which gates it has, and CX, rotations and symbolic angles in terms of them."""

from collections.abc import Sequence, Set
from functools import lru_cache
from math import pi
from typing import NoReturn

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import Quaternion, X, Y, Z, exchange
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.gates import GATES, GPHASE, QUAT, UNITARY, Gate, GateError, Step, phase_step, step
from rqm_dialect.synthesis.vocabulary import decomposer

PRESETS = {
    "ibm": "rz,sx,x,cz",
    "ibm-cz": "rz,sx,x,cz",
    "ibm-ecr": "rz,sx,x,ecr",
    "ibm-cx": "rz,sx,x,cx",
    "rigetti": "rz,rx,cz",
    "rigetti-iswap": "rz,rx,iswap",
    "iqm": "prx,cz",
    "ionq": "gpi,gpi2,ms",
    "quantinuum": "prx,rz,rzz",
    "clifford-t": "h,s,sdg,t,tdg,x,y,z,cx",
}
NOT_GATES = frozenset(
    """measure reset barrier delay store if_else for_loop while_loop switch_case box break continue
    break_loop continue_loop global_phase""".split()
) | {GPHASE}
"""What an SDK's list of operations may have beside gates. These pass through any basis."""

INEXACT = "inexact"


def is_no_gate(name: str) -> bool:
    """Whether it is one of `NOT_GATES`, or a variant such as IBM's `measure_2`."""
    return name in NOT_GATES or name.startswith(("measure_", "reset_"))


"""In a finite basis, lets a gate with no exact form stay a quaternion, to be approximated later."""

PAULI_PAIRS = {"rzz": (Z, Z), "rxx": (X, X), "ms": (X, X), "ryy": (Y, Y), "rzx": (Z, X)}
ENTANGLERS = (*PAULI_PAIRS, "cx", "cz", "ecr", "cy", "cp", "iswap")
"""The gates that can stand in for CX. A basis with several uses the first."""


def _between(turns: Sequence[Quaternion], inner: list[Step]) -> list[Step]:
    before: list[Step] = [(Gate(QUAT, q), (wire,)) for wire, q in enumerate(turns)]
    after: list[Step] = [(Gate(QUAT, qt.conjugate(q)), (wire,)) for wire, q in enumerate(turns)]
    return before + inner + after


class SymbolicAngleError(GateError):
    """A basis has no gate for an angle that is not known yet."""


class Basis:
    def __init__(self, names: Sequence[str], inexact: bool = False) -> None:
        self.written_as = {GATES[name].name: name for name in reversed(names)}
        """For each row of the table in the basis, the name that the user gave it."""
        self.text = ",".join([*names, INEXACT] if inexact else names)
        self.is_inexact = inexact
        """Whether the gates that it has no exact form for will be approximated later."""
        self.description = f"the basis {{{', '.join(names)}}}"
        self.operations: frozenset[str] = frozenset()
        """The opaque ops that go with it, as a device's own instructions do."""
        self.entangler = next((name for name in ENTANGLERS if name in self.written_as), None)
        self.other_entanglers = [n for n in self.written_as if GATES[n].qubits > 1 and n != "cx"]
        self.decomposer = decomposer([*self.written_as, QUAT] if inexact else self.written_as)
        self.is_universal = self.decomposer.is_universal
        """Whether it has every single-qubit gate."""
        pairs = self.entangler in PAULI_PAIRS
        self.block_entangler = "rzz" if pairs else "iswap" if self.entangler == "iswap" else "cx"
        """What blocks on two qubits are best rebuilt in. `rzz` stands for any pair of Paulis."""
        self.is_directed = "cx" in self.written_as or self.entangler in ("ecr", "rzx", "cy")
        """Whether the gate that stands in for CX has a direction."""

    @property
    def is_clifford_t(self) -> bool:
        """Whether it is finite, and comes as near to any single-qubit gate as is wanted."""
        needed = (("t", "tdg"), ("h", "sx", "sxdg"))
        return not self.is_universal and all(self.written_as.keys() & one for one in needed)

    def has(self, gate: Gate) -> bool:
        return not gate.controls and GATES[gate.name].name in self.written_as

    def refuse(self, gate: Gate) -> NoReturn:
        if gate.name != QUAT:
            raise GateError(f"{self.description} cannot express the gate '{gate.name}'", gate)
        (x, y, z), angle = qt.axis_angle(gate.quaternion)
        advice = "; to approximate it, allow an error, as with error=1e-6 or --error 1e-6"
        raise GateError(
            f"{self.description} has no exact form for the rotation by {angle:.6g} "
            f"about ({x:.3g}, {y:.3g}, {z:.3g}){advice if self.is_clifford_t else ''}",
            gate,
        )

    def rzz(self, angle: Angle) -> list[Step]:
        """For an entangler that is a rotation about a pair of Paulis."""
        assert self.entangler is not None
        angles = (0.0, 0.0, angle) if self.entangler == "ms" else (angle,)
        turns = [exchange(Z, axis) for axis in PAULI_PAIRS[self.entangler]]
        return _between(turns, [(Gate(self.entangler, angles), (0, 1))])

    def cx(self) -> list[Step]:
        name, on_target = self.entangler, (qt.IDENTITY, qt.HADAMARD)
        if name is None:
            raise GateError(
                f"{self.description} has no two-qubit gate to build others from: "
                f"add one of {', '.join(ENTANGLERS)}"
            )
        if name in PAULI_PAIRS:
            turns = [step("rz", wire, angle=-pi / 2) for wire in (0, 1)]
            return _between(on_target, [*self.rzz(pi / 2), *turns, phase_step(-pi / 4)])
        if name == "ecr":
            turns = [step("sdg", 0), step("sxdg", 1)]
            return [*turns, step("ecr", 0, 1), step("x", 0), phase_step(pi / 4)]
        if name == "iswap":
            from rqm_dialect.synthesis.unitary import two_qubit_steps

            return two_qubit_steps(gates.matrix(Gate("cx")), "iswap")
        turn = exchange(X, {"cx": X, "cy": Y}.get(name, Z))
        return _between((qt.IDENTITY, turn), [step(name, 0, 1, angle=pi if name == "cp" else None)])

    def symbolic(self, axis: int, angle: Angle) -> list[Step]:
        """A rotation by a symbolic angle, as gates of the basis between constants."""
        names = self.written_as
        axes = {GATES[name].axis: name for name in ("p", "rz", "ry", "rx") if name in names}
        forms: dict[int, list[Step]] = {}
        if "gpi2" in names:
            halves = [step("gpi2", 0, angle=a) for a in (0.0, 0.0, angle / 2, angle / 2)]
            forms[Z] = [*halves, phase_step(pi)]
        if "gpi" in names:
            forms[Z] = [step("gpi", 0, angle=0.0), step("gpi", 0, angle=angle / 2)]
        if "u2" in names:
            turn = [step("ry", 0, angle=-pi / 2), (Gate("u2", (angle, 0.0)), (0,))]
            forms[Z] = [*turn, phase_step(-angle / 2)]
        if "r" in names:
            forms |= {a: [(Gate("r", (angle, phi)), (0,))] for a, phi in ((X, 0.0), (Y, pi / 2))}
        if "rot" in names:
            forms[Z] = [(Gate("rot", (angle, 0.0, 0.0)), (0,))]
            forms[Y] = [(Gate("rot", (0.0, angle, 0.0)), (0,))]
        if "u" in names:
            forms[Z] = [(Gate("u", (0.0, 0.0, angle)), (0,)), phase_step(-angle / 2)]
            forms[Y] = [(Gate("u", (angle, 0.0, 0.0)), (0,))]
            forms[X] = [(Gate("u", (angle, -pi / 2, pi / 2)), (0,))]
        for own, name in axes.items():
            phase = -angle / 2 if name == "p" else 0.0
            forms[own] = [step(name, 0, angle=angle), phase_step(phase)]
        if not forms:
            raise SymbolicAngleError(f"{self.description} has no gate that takes a symbolic angle")
        if axis in forms:
            return forms[axis]
        # The quarter turn that takes the axis to another. One about Z passes the most entanglers.
        used = min(forms) if axis != Z else max(forms)
        sense = 1 if (used - axis) % 3 == 1 else -1
        return _between([qt.rotation(X + Y + Z - axis - used, sense * pi / 2)], forms[used])


def parse_basis(description: str | Sequence[str]) -> Basis:
    """From a preset's name, gate names with commas between them, or a list of gate names."""
    if not isinstance(description, str):
        try:
            names = sorted(description) if isinstance(description, Set) else description
            description = ",".join(names)
        except TypeError:
            raise RqmError("a basis is a list of gate names, or the name of a preset") from None
    return _parse(description)


@lru_cache(maxsize=16)
def _parse(text: str) -> Basis:
    text = text.strip().lower()
    names = PRESETS.get(text.replace("_", "-").replace("+", "-"), text).replace(",", " ").split()
    inexact = INEXACT in names
    names = [name for name in names if name != INEXACT]
    usable = GATES.keys() - {QUAT, UNITARY}
    for name in names:
        if name not in usable and not is_no_gate(name):
            kind = "gate or preset" if len(names) == 1 else "gate"
            raise RqmError(f"in the basis: {unknown(kind, name, (*usable, *PRESETS))}")
    operations = frozenset(filter(is_no_gate, names))
    names = [name for name in dict.fromkeys(names) if name not in operations]
    if not names:
        raise RqmError("the basis has no gates")
    basis = Basis(names, inexact)
    basis.operations = operations
    return basis
