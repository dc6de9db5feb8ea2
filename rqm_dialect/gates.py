"""The gate table: each named gate's arity, aliases, exact meaning and definition.

A row gives its meaning in one of three ways: a quaternion and a phase, controls on another row,
or a definition in earlier rows. `matrix` derives the matrix from that, so it is stated once.
"""

# The rows' functions differ in arity, so no one type can be given to their lambdas.
# pyright: reportUnknownLambdaType=false, reportUnknownArgumentType=false

from collections.abc import Callable, Sequence
from math import cos, isfinite, pi, sin
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import SQRT_HALF, Phased, Quaternion, X, Y, Z
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.errors import RqmError, counted, unknown
from rqm_dialect.support import limits

if TYPE_CHECKING:
    from rqm_dialect.algebra.matrices import Matrix

QUAT = "quat"
"""The gate whose four arguments are a quaternion, of either sign."""
UNITARY = "unitary"
"""The gate whose arguments are its matrix: row by row, real and imaginary parts."""
GPHASE = "gphase"
"""The gate e^(iθ) on no qubits."""


class Gate(NamedTuple):
    """One use of a gate: its name in the table, its angles, and any added controls.

    `controls` has a "0" or a "1" for each added control: the state on which the gate acts.
    """

    name: str
    angles: tuple[Angle, ...] = ()
    controls: str = ""
    label: str = ""
    """The user's name for this use of the gate. It is lost if the gate is merged or split."""

    @property
    def is_constant(self) -> bool:
        return Symbolic not in map(type, self.angles)

    @property
    def values(self) -> tuple[float, ...]:
        """The arguments of a constant gate."""
        return cast("tuple[float, ...]", self.angles)

    @property
    def quaternion(self) -> Quaternion:
        """The arguments of a `quat`."""
        return self.angles  # pyright: ignore[reportReturnType]

    @property
    def width(self) -> int:
        """The number of qubits, controls included."""
        own = len(self.angles).bit_length() // 2 - 1 if self.name == UNITARY else None
        return len(self.controls) + (GATES[self.name].qubits if own is None else own)


class GateError(RqmError):
    """An error about one gate. It carries the gate, so that its source line can be found."""

    def __init__(self, message: str, gate: Gate | None = None) -> None:
        super().__init__(message)
        self.gate = gate
        self.origin = 0
        """The number of its origin in the step list, if the kernel knows which step it is."""


Wires = tuple[int, ...]
"""The numbers of the qubits that an operation acts on, in the order of its operands."""
Step = tuple[Gate, Wires]
"""A gate with its wires. A list of steps is a circuit."""
_T = TypeVar("_T")


class Row(NamedTuple):
    """The entry of one gate in the table."""

    name: str
    qubits: int
    parameters: int = 0
    aliases: tuple[str, ...] = ()
    rotation: Callable[..., Phased] | None = None
    """A single-qubit gate's quaternion and phase."""
    base: str | None = None
    """For a controlled gate, the name of the gate that it controls. The controls come first."""
    definition: Callable[..., list[Step]] | None = None
    """Gives the gate as steps, phase included. Their angles are linear in the gate's own."""
    inverse: str | None = None
    """The inverse of a gate without parameters."""
    additive: bool = False
    """Whether G(a) G(b) = G(a + b) in the first parameter."""
    axis: int = 0
    """The axis of a single-qubit rotation whose one parameter is its angle."""
    symmetric: bool = False
    """Whether the order of the qubits makes no difference."""
    axes: tuple[int, ...] = ()
    """For each qubit of a multi-qubit gate: the Pauli axis that commutes with it there, or 0."""


def step(name: str, *wires: int, angle: Angle | None = None) -> Step:
    return Gate(name, () if angle is None else (angle,)), wires


def phase_step(angle: Angle) -> Step:
    return Gate(GPHASE, (angle,)), ()


def placed(steps: Sequence[tuple[_T, Wires]], wires: Sequence[int]) -> list[tuple[_T, Wires]]:
    """Renumber the wires of some steps: wire i becomes `wires[i]`."""
    return [(gate, tuple([wires[i] for i in local])) for gate, local in steps]


def labelled(steps: Sequence[Step], label: str) -> list[Step]:
    """Give a label to the steps that replace a gate. It is kept only if they hold just one gate."""
    kept = label if sum(1 for _, wires in steps if wires) == 1 else ""
    return [(gate._replace(label=kept if wires else ""), wires) for gate, wires in steps]


def swaps(sources: Sequence[int]) -> list[Step]:
    """The fewest swaps that bring the state of wire `sources[i]` to wire i."""
    holder = list(sources)
    destination = {wire: target for target, wire in enumerate(sources)}
    result: list[Step] = []
    for target, wire in enumerate(holder):
        if wire != target:
            result.append(step("swap", target, wire))
            holder[destination[target]] = wire
            destination[wire] = destination[target]
    return result


def _word(text: str) -> list[Step]:
    """Parse steps that have no angles from text, such as "h 1, cx 0 1"."""
    return [step(name, *map(int, wires)) for name, *wires in map(str.split, text.split(","))]


def _fixed(name: str, q: Quaternion, phase: float, inverse: str, *aliases: str) -> Row:
    """The row of a single-qubit gate without parameters."""
    return Row(name, 1, 0, aliases, rotation=lambda: (q, phase), inverse=inverse)


def _axial(name: str, axis: int) -> Row:
    """The row of a rotation about the X, Y or Z axis."""
    return Row(name, 1, 1, rotation=lambda a: (qt.rotation(axis, a), 0.0), additive=True, axis=axis)


def _zyz(first: Angle, middle: Angle, last: Angle) -> list[Step]:
    return [step("rz", 0, angle=first), step("ry", 0, angle=middle), step("rz", 0, angle=last)]


def _rot(first: float, middle: float, last: float) -> Phased:
    """The quaternion of PennyLane's `Rot`, which applies rz, ry and rz in turn."""
    # Half angles are not added before their sines are taken, which would round large ones.
    a, b, c, d = cos(first / 2), sin(first / 2), cos(last / 2), sin(last / 2)
    kept, turned = cos(middle / 2), sin(middle / 2)
    w, x, y, z = a * c - b * d, b * c - a * d, a * c + b * d, b * c + a * d
    return (kept * w, turned * x, turned * y, kept * z), 0.0


def _u(theta: float, phi: float, lam: float) -> Phased:
    return _rot(lam, theta, phi)[0], qt.wrap(phi / 2) + qt.wrap(lam / 2)


def _u_steps(theta: Angle, phi: Angle, lam: Angle) -> list[Step]:
    return [step("p", 0, angle=lam), step("ry", 0, angle=theta), step("p", 0, angle=phi)]


def _r(theta: float, phi: float) -> Phased:
    return (cos(theta / 2), sin(theta / 2) * cos(phi), sin(theta / 2) * sin(phi), 0.0), 0.0


def _turned(inner: list[Step], *angles: Angle) -> list[Step]:
    """`inner` conjugated by Z rotations: rz(-angle) on each qubit before, and rz(angle) after."""
    before = [step("rz", wire, angle=-angle) for wire, angle in enumerate(angles)]
    after = [step("rz", wire, angle=angle) for wire, angle in enumerate(angles)]
    return before + inner + after


def _between(before: str, inner: list[Step], after: str) -> list[Step]:
    return _word(before) + inner + _word(after)


def _cu(theta: Angle, phi: Angle, lam: Angle, gamma: Angle) -> list[Step]:
    return [step("p", 0, angle=gamma), (Gate("cu3", (theta, phi, lam)), (0, 1))]


def _xx_yy(xx: Angle, yy: Angle) -> list[Step]:
    """rxx(xx) ryy(yy) with two CX."""
    inner = [step("rx", 0, angle=xx), step("rz", 1, angle=yy)]
    return _between("sx 0, sx 1, cx 0 1", inner, "cx 0 1, sxdg 1, sxdg 0")


def _quat(w: float, x: float, y: float, z: float) -> Phased:
    return (w, x, y, z), 0.0


def _pauli_pair(name: str, before: str, after: str, *aliases: str) -> Row:
    """The row of a rotation about a product of two Paulis, such as rxx.

    The steps `before` map that product to Z on qubit 1, and the steps `after` undo them.
    """
    return Row(
        name, 2, 1, aliases, additive=True, symmetric=name[1] == name[2],
        axes=(" xyz".index(name[1]), " xyz".index(name[2])),
        definition=lambda a: _between(before, [step("rz", 1, angle=a)], after),
    )  # fmt: skip


def _phase_on(state: str) -> Row:
    """The row of one of Braket's `cphaseshift` gates, which put a phase on one basis state."""
    flips = [step("x", wire) for wire, digit in enumerate(state) if digit == "0"]
    return Row(
        f"cphaseshift{state}", 2, 1, additive=True,
        definition=lambda a: [*flips, step("cp", 0, 1, angle=a), *flips],
    )  # fmt: skip


def _from_text(name: str, qubits: int, text: str, inverse: str | None = None) -> Row:
    """The row of a gate without parameters that is defined by text in the form of `_word`."""
    return Row(name, qubits, definition=lambda: _word(text), inverse=inverse)


_C8, _S8 = cos(pi / 8), sin(pi / 8)
_CCZ = "cx 1 2, tdg 2, cx 0 2, t 2, cx 1 2, tdg 2, cx 0 2, t 2, t 1, cx 0 1, tdg 1, cx 0 1, t 0"
_RC3X_END = "h 3, t 3, cx 2 3, tdg 3, h 3"
_RC3X_MIDDLE = "cx 0 3, t 3, cx 1 3, tdg 3"

# fmt: off
_ROWS = (
    Row(GPHASE, 0, 1, additive=True),
    Row(QUAT, 1, 4, rotation=_quat),
    Row(UNITARY, 0),
    _fixed("id", qt.IDENTITY, 0.0, "id", "i"),
    _fixed("x", (0.0, 1.0, 0.0, 0.0), pi / 2, "x"),
    _fixed("y", (0.0, 0.0, 1.0, 0.0), pi / 2, "y"),
    _fixed("z", (0.0, 0.0, 0.0, 1.0), pi / 2, "z"),
    _fixed("h", qt.HADAMARD, pi / 2, "h"),
    _fixed("s", (SQRT_HALF, 0.0, 0.0, SQRT_HALF), pi / 4, "sdg"),
    _fixed("sdg", (SQRT_HALF, 0.0, 0.0, -SQRT_HALF), -pi / 4, "s", "si"),
    _fixed("t", (_C8, 0.0, 0.0, _S8), pi / 8, "tdg"),
    _fixed("tdg", (_C8, 0.0, 0.0, -_S8), -pi / 8, "t", "ti"),
    _fixed("sx", (SQRT_HALF, SQRT_HALF, 0.0, 0.0), pi / 4, "sxdg", "v"),
    _fixed("sxdg", (SQRT_HALF, -SQRT_HALF, 0.0, 0.0), -pi / 4, "sx", "vi"),
    _axial("rx", X),
    _axial("ry", Y),
    _axial("rz", Z),
    Row("p", 1, 1, ("u1", "phase", "phaseshift"), lambda a: (qt.rotation(Z, a), a / 2),
        definition=lambda a: [step("rz", 0, angle=a), phase_step(a / 2)], additive=True, axis=Z),
    Row("u", 1, 3, ("U", "u3"), _u, definition=_u_steps),
    Row("u2", 1, 2, (), lambda a, b: _u(pi / 2, a, b),
        definition=lambda a, b: _u_steps(pi / 2, a, b)),
    Row("u0", 1, 1, (), lambda _: (qt.IDENTITY, 0.0), definition=lambda _: [], additive=True),
    Row("rot", 1, 3, (), _rot, definition=_zyz),
    Row("r", 1, 2, ("prx",), _r, additive=True,
        definition=lambda a, b: _turned([step("rx", 0, angle=a)], b)),
    Row("gpi", 1, 1, (), lambda a: ((0.0, cos(a), sin(a), 0.0), pi / 2),
        definition=lambda a: _turned([step("x", 0)], a)),
    Row("gpi2", 1, 1, (), lambda a: _r(pi / 2, a),
        definition=lambda a: _turned([step("rx", 0, angle=pi / 2)], a)),

    Row("cx", 2, 0, ("CX", "cnot"), base="x"),
    Row("cy", 2, base="y", definition=lambda: _word("sdg 1, cx 0 1, s 1")),
    Row("cz", 2, base="z", definition=lambda: _word("h 1, cx 0 1, h 1"), symmetric=True),
    Row("ch", 2, base="h"),
    Row("cs", 2, base="s", symmetric=True),
    Row("csdg", 2, base="sdg", symmetric=True),
    Row("csx", 2, 0, ("cv",), base="sx"),
    Row("crx", 2, 1, base="rx"),
    Row("cry", 2, 1, base="ry"),
    Row("crz", 2, 1, base="rz"),
    Row("cp", 2, 1, ("cu1", "cphase", "cphaseshift"), base="p", symmetric=True),
    Row("cu3", 2, 3, base="u"),
    Row("crot", 2, 3, base="rot"),
    Row("cu", 2, 4, definition=_cu),
    Row("swap", 2, definition=lambda: _word("cx 0 1, cx 1 0, cx 0 1"), inverse="swap",
        symmetric=True),
    Row("iswap", 2, definition=lambda: _word("s 0, s 1, h 0, cx 0 1, cx 1 0, h 1"), symmetric=True),
    _from_text("dcx", 2, "cx 0 1, cx 1 0"),
    Row("ecr", 2, inverse="ecr", axes=(0, X),
        definition=lambda: [*_word("s 0, sx 1, cx 0 1, x 0"), phase_step(-pi / 4)]),
    _pauli_pair("rxx", "h 0, h 1, cx 0 1", "cx 0 1, h 1, h 0", "xx"),
    _pauli_pair("ryy", "sx 0, sx 1, cx 0 1", "cx 0 1, sxdg 1, sxdg 0", "yy"),
    _pauli_pair("rzz", "cx 0 1", "cx 0 1", "zz"),
    _pauli_pair("rzx", "h 1, cx 0 1", "cx 0 1, h 1"),
    Row("xy", 2, 1, definition=lambda a: _xx_yy(-a / 2, -a / 2), additive=True, symmetric=True),
    Row("xx_plus_yy", 2, 2, additive=True,
        definition=lambda a, b: _turned(_xx_yy(a / 2, a / 2), -b)),
    Row("xx_minus_yy", 2, 2, additive=True,
        definition=lambda a, b: _turned(_xx_yy(a / 2, -a / 2), b)),
    Row("ms", 2, 3, definition=lambda a, b, c: _turned([step("rxx", 0, 1, angle=c)], a, b)),
    Row("pswap", 2, 1, symmetric=True,
        definition=lambda a: _between("cx 0 1", [step("p", 1, angle=a)], "cx 1 0, cx 0 1")),
    _phase_on("00"),
    _phase_on("01"),
    _phase_on("10"),

    Row("ccz", 3, base="z", definition=lambda: _word(_CCZ), symmetric=True),
    Row("ccx", 3, 0, ("ccnot", "toffoli"), base="x",
        definition=lambda: _word("h 2, ccz 0 1 2, h 2")),
    Row("cswap", 3, 0, ("fredkin",), base="swap",
        definition=lambda: _word("cx 2 1, ccx 0 1 2, cx 2 1")),
    _from_text("rccx", 3, "h 2, t 2, cx 1 2, tdg 2, cx 0 2, t 2, cx 1 2, tdg 2, h 2", "rccx"),
    _from_text("rc3x", 4, f"{_RC3X_END}, {_RC3X_MIDDLE}, {_RC3X_MIDDLE}, {_RC3X_END}"),
    Row("c3x", 4, base="x"),
    Row("c3sqrtx", 4, base="sx"),
    Row("c4x", 5, base="x"),
)
# fmt: on

GATES = {name: row for row in _ROWS for name in (row.name, *row.aliases)}
"""The rows, by name and by alias."""
PARAMETER_NAMES = {
    QUAT: ("w", "x", "y", "z"),
    **dict.fromkeys(("u", "cu3"), ("theta", "phi", "lambda")),
    "cu": ("theta", "phi", "lambda", "gamma"),
    "u2": ("phi", "lambda"),
    "r": ("theta", "phi"),
}
"""The names of each gate's parameters in JSON. A single parameter is called `theta`."""
_CONTROLLED = {(r.base, r.qubits - GATES[r.base].qubits): r.name for r in _ROWS if r.base}


def uncontrolled(gate: Gate) -> Gate:
    """Rewrite a controlled gate as its base gate with `controls`: ccx becomes x under "11"."""
    row = GATES[gate.name]
    if row.base is None:
        return Gate(row.name, gate.angles, gate.controls, gate.label)
    controls = gate.controls + "1" * (row.qubits - GATES[row.base].qubits)
    return Gate(row.base, gate.angles, controls, gate.label)


def resolve(gate: Gate) -> Gate:
    """The same gate under its main name. Both cnot and x under one control become cx."""
    if not gate.controls:
        name = GATES[gate.name].name
        return gate if name == gate.name else Gate(name, gate.angles, "", gate.label)
    name, angles, controls, label = gate = uncontrolled(gate)
    if name == GPHASE and controls[-1] == "1":
        return resolve(Gate("p", angles, controls[:-1], label))
    if "0" not in controls and (name, len(controls)) in _CONTROLLED:
        return Gate(_CONTROLLED[name, len(controls)], angles, "", label)
    return gate


def rotation_of(gate: Gate) -> Phased | None:
    """The canonical quaternion and phase of a constant single-qubit gate, else None."""
    name, angles, controls, _ = gate
    rotation = GATES[name].rotation
    if controls or Symbolic in map(type, angles):
        return None
    if rotation is not None:
        q, phase = rotation(*angles)
    elif name == UNITARY and len(angles) == 8:
        q, phase = qt.from_matrix(*map(complex, gate.values[::2], gate.values[1::2]))
    else:
        return None
    q, flip = qt.canonical(q)
    return q, (qt.wrap(qt.wrap(phase) + flip) if phase else flip)


def defect(name: str, angles: Sequence[Any], qubits: int) -> str | None:
    """The error message for an invalid use of a gate, or None if the use is valid.

    `qubits` does not count added controls.
    """
    row = GATES.get(name)
    if row is None:
        return unknown("gate", name, GATES)
    constants = [angle for angle in angles if isinstance(angle, float | int)]
    if not all(map(isfinite, constants)):
        return f"the parameters of gate '{name}' must be finite"
    if name in (QUAT, UNITARY) and len(constants) != len(angles):
        return f"the parameters of gate '{name}' must be constants"
    if name == UNITARY:
        return _matrix_defect(constants, qubits)
    if len(angles) != row.parameters:
        return f"gate '{name}' takes {counted(row.parameters, 'parameter')}, not {len(angles)}"
    if qubits != row.qubits:
        return f"gate '{name}' acts on {counted(row.qubits, 'qubit')}, not {qubits}"
    return None


def check_distinct(wires: Sequence[int]) -> None:
    if len(set(wires)) != len(wires):
        raise RqmError("the same qubit is used twice in one operation")


def _matrix_defect(entries: Sequence[float], qubits: int) -> str | None:
    from rqm_dialect.algebra import matrices

    if not 1 <= qubits <= limits.MATRIX_QUBITS:
        return f"a matrix gate acts on 1 to {limits.MATRIX_QUBITS} qubits, not {qubits}"
    if len(entries) != 2 * 4**qubits:
        return f"a matrix on {counted(qubits, 'qubit')} takes {2 * 4**qubits} numbers"
    if not matrices.unitarity_error(matrices.unpack(entries)) < qt.NORM_TOLERANCE:
        return "the matrix is not unitary"
    return None


def matrix_gate(unitary: "Matrix") -> Gate:
    from rqm_dialect.algebra import matrices

    return Gate(UNITARY, matrices.pack(unitary))


def matrix(gate: Gate) -> "Matrix":
    """The exact matrix of a constant gate. Its first qubit is the most significant."""
    import numpy as np

    from rqm_dialect.algebra import matrices

    name, angles, controls, _ = uncontrolled(gate)
    row = GATES[name]
    if row.rotation is not None:
        result = np.array(qt.to_matrix(*row.rotation(*angles)))
    elif row.definition is not None:
        result = product(row.definition(*angles), row.qubits)
    elif name == GPHASE:
        result = np.exp(1j * np.array([gate.values]))
    else:
        result = matrices.unpack(gate.values)
    return matrices.controlled(result, controls) if controls else result


def product(steps: Sequence[Step], qubits: int) -> "Matrix":
    """The matrix of constant steps on the wires 0 to `qubits` - 1."""
    import numpy as np

    from rqm_dialect.algebra import matrices

    size = 2**qubits
    result = np.eye(size, dtype=complex).reshape((2,) * qubits + (size,))
    for gate, wires in steps:
        result = matrices.apply(matrix(gate), result, wires)
    return result.reshape(size, size)
