"""The gates that may be written for a QNode's device.

Catalyst decomposes to the device's gates before any pass runs, and checks nothing afterwards. A
runtime may fail on another gate, or ignore an adjoint flag.
"""

from collections.abc import Iterable, Sequence
from typing import cast

from xdsl.ir import Operation

from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.gates import GPHASE, GateError, Step, phase_step, step
from rqm_dialect.ir.internals import name_of
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import in_order
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program.steps import pack
from rqm_dialect.rewrites.to_basis import ToBasisPass
from rqm_dialect.support.sdk_names import PENNYLANE
from rqm_dialect.synthesis.gate_set import GateSet

# Rot and U3 break the adjoint method of `catalyst.grad`, and SX breaks program capture.
_ROTATIONS = "x y z h s sdg t tdg rx ry rz".split()
_WRITTEN = [*_ROTATIONS, *"p cx cy cz swap crx cry crz cp rxx ryy rzz xy ccx cswap".split()]
_CONTROLLABLE = [*_ROTATIONS, "p", "swap", "rxx", "ryy", "rzz"]
_SIMULATORS = ("Lightning", "NullQubit")
"""How the names of the runtimes begin that take every gate that we write."""
BRAKET = "OpenQasmDevice"
_COMMON = """PauliX PauliY PauliZ Hadamard S T RX RY RZ PhaseShift CNOT CY CZ SWAP Toffoli
    CSWAP""".split()
"""What both of Catalyst's runtimes for hardware take. Braket's lists more, but cannot run them."""
_PHASE = "GlobalPhase"


def transformed(steps: Sequence[Step], passes: Sequence[Pass]) -> list[Step]:
    packed = pack(steps)
    result = in_order(passes, packed, PassContext().for_block(packed, 0.0))
    return cast("list[Step]", result.entries())


class Target:
    """The gates of one device, in PennyLane's notation: `S`, `Adjoint(S)` and `C(S)`.

    `gates` is None for a device that takes them all. `shows_phase` says whether the program reads
    the state vector, which is the only way to see a global phase.
    """

    def __init__(self, gates: Iterable[str] | None, shows_phase: bool = True) -> None:
        self._gates = None if gates is None else frozenset(gates)
        self._shows_phase = shows_phase
        native = [name for name in _WRITTEN if self._takes(name, "{}")]
        controllable = [name for name in _CONTROLLABLE if self._takes(name, "C({})")]
        self._set = GateSet(native, [name for name in native if name in _ROTATIONS], controllable)
        self.basis = None if {"rx", "ry", "rz", "cx"} <= {*native} else ",".join(native)
        """The device's gates as a basis, if they lack one that the gate table's definitions use."""

    @staticmethod
    def of(module: Operation, runtime: str = "", gates: Sequence[str] = ()) -> "Target":
        """The target of a module, whose QNode had a device with this `runtime` and these `gates`.

        A QNode's device can be replaced later, as `qml.specs` replaces it by the null device. So
        the gates count only if the module starts that runtime, or one that takes any gate.
        """
        ops = {name_of(op) for op in module.walk()}
        devices = (op for op in module.walk() if name_of(op) == "quantum.device")
        started = {getattr(op.get_attr_or_prop("device_name"), "data", "?") for op in devices}
        if any(name != runtime and not name.startswith(_SIMULATORS) for name in started):
            gates = _COMMON
        elif not runtime:
            return Target(None)
        elif runtime == BRAKET:
            gates = [name for name in gates if name in _COMMON]
        if "quantum.adjoint" in ops:  # Catalyst will set the flag of each gate in such a region.
            bases = (name.removesuffix(")").rpartition("(")[2] for name in gates)
            gates = [name for name, base in zip(gates, bases) if f"Adjoint({base})" in gates]
        return Target(gates, "quantum.state" in ops)

    def has(self, name: str) -> bool:
        return self._gates is None or name in self._gates

    def _takes(self, name: str, form: str) -> bool:
        base = PENNYLANE[name.removesuffix("dg")]
        return self.has(form.format(base)) and (
            not name.endswith("dg") or self.has(f"Adjoint({base})")
        )

    def lower(self, steps: Sequence[Step]) -> list[Step]:
        """The steps in the device's gates, with at most one global phase, which comes last.

        It raises if the device has no form for them.
        """
        if self.basis == "":
            raise GateError("the device has none of the gates that we write")
        if self.basis:
            steps = transformed(steps, [ToBasisPass(self.basis, fuse=False)])
        lowered = list(self._set.lower_each(steps))
        phase = symbolic.sum_phases(gate.angles[0] for gate, _ in lowered if gate.name == GPHASE)
        return [*(each for each in lowered if each[1]), *self._phase(phase)]

    def _phase(self, angle: Angle) -> list[Step]:
        if angle == 0.0:
            return []
        if self.has(_PHASE):
            return [phase_step(angle)]
        if not self._shows_phase:
            return []
        if not {"p", "rz"} <= self._set.native:
            raise GateError("the device has no gates for a global phase")
        return [step("rz", 0, angle=angle * -2.0), step("p", 0, angle=angle * 2.0)]
