"""What a pass of your own needs: to read gates, build circuits, replace ops and apply rules."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, Self, cast

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter

from rqm_dialect import gates
from rqm_dialect.algebra.symbolic import Angle, Symbolic, is_finite
from rqm_dialect.errors import RqmError, counted
from rqm_dialect.gates import GPHASE, Gate, Step
from rqm_dialect.ir.arithmetic import AngleReader
from rqm_dialect.ir.internals import location_of, name_of
from rqm_dialect.pass_manager.embedding import error_bound
from rqm_dialect.pass_manager.patterns import is_protected, sweep
from rqm_dialect.program import reader
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.rules import proof
from rqm_dialect.rules.files import load_rules
from rqm_dialect.rules.replacement import splice
from rqm_dialect.rules.rule import Rule
from rqm_dialect.support import limits
from rqm_dialect.synthesis.expand import check_norm

__all__ = ["Circuit", "Rule", "error_bound", "gate_of", "load_rules", "replace", "sweep"]


def gate_of(op: Operation) -> Gate | None:
    """The `name`, `angles` and `controls` of the gate that an op applies, or None if it is no gate.

    The name is the gate's main one, so `cnot`, `ctrl[1] x` and `rqm.cx` all give `cx`. An angle is
    a float or, if it is known only at run time, an object that adds and scales like one.
    """
    gate = reader.gate_of(op, AngleReader())
    return gate and gates.resolve(gate)


class Circuit:
    """Gates on the qubits 0, 1, ... Its methods return it, so that calls can be chained."""

    def __init__(self, qubits: int) -> None:
        if not isinstance(cast("object", qubits), Integral) or qubits < 0:
            raise RqmError(f"a circuit takes its number of qubits, not {qubits!r}")
        self._builder = ProgramBuilder()
        self.qubits = int(qubits)
        self._builder.interface.add_qubits("q", self.qubits)

    def parameter(self, name: str) -> Symbolic:
        """An angle that becomes an argument of the function. It adds and scales like a float."""
        if type(name) is not str or not name:
            raise RqmError(f"a parameter takes a name, not {name!r}")
        names = self._builder.interface.parameters
        if name in names:
            return Symbolic.of(self._builder.leaf(names.index(name)))
        return self._builder.parameter(name)

    def gate(
        self, name: str, *qubits: int, angles: Sequence[Angle | SSAValue] = (), controls: str = ""
    ) -> Self:
        """Append a gate of the table. `controls` has the states of added controls, such as "10"."""
        if not isinstance(cast("object", angles), Iterable):
            raise RqmError(f"angles is a list, not {angles!r}")
        values = tuple(map(_angle, angles))
        if type(controls) is not str or controls.strip("01"):
            raise RqmError(f'controls is a string of states such as "10", not {controls!r}')
        if problem := gates.defect(name, values, len(qubits) - len(controls)):
            raise RqmError(problem)
        check_norm(gate := Gate(name, values, controls))
        self._builder.steps.append((gate, self._wires(qubits)))
        return self

    def measure(self, qubit: int, bit: int) -> Self:
        """Append a measurement into a classical bit."""
        if not isinstance(cast("object", bit), Integral) or not 0 <= bit < limits.BITS:
            raise RqmError(f"a classical bit is a number below {limits.BITS:,}, not {bit!r}")
        self._builder.measure(self._wires([qubit])[0], int(bit))
        return self

    def module(self) -> ModuleOp:
        """A new module with one function, which `optimize`, `dumps` and `Rule` take."""
        if any(isinstance(leaf, SSAValue) for leaf in _leaves(self._gates())):
            raise RqmError("an angle from another module can only be used in replace()")
        return self._builder.finish().take_module()

    def _wires(self, qubits: Sequence[Any]) -> gates.Wires:
        for qubit in qubits:
            if not isinstance(qubit, Integral) or not 0 <= int(qubit) < self.qubits:
                raise RqmError(f"there is no qubit {qubit!r} among {counted(self.qubits, 'qubit')}")
        gates.check_distinct(qubits)
        return tuple(map(int, qubits))

    def _gates(self) -> list[Step]:
        return [(item, wires) for item, wires in self._builder.steps if type(item) is Gate]


def _angle(angle: object) -> Angle:
    if isinstance(angle, SSAValue):
        angle = AngleReader().read(angle)  # pyright: ignore[reportUnknownArgumentType]
    if isinstance(angle, Real):
        angle = float(angle)
    if not isinstance(angle, float | Symbolic) or not is_finite(angle):
        raise RqmError(f"an angle is a finite number or a parameter, not {angle!r}")
    return angle


def _leaves(steps: Sequence[Step]) -> list[Any]:
    """The unknowns that the angles of these steps depend on: parameters and SSA values."""
    return proof.leaves_of(proof.angles_in(steps))


def replace(
    ops: Operation | Sequence[Operation],
    circuit: Circuit,
    rewriter: PatternRewriter,
    *,
    check: bool = True,
) -> bool:
    """Replace a gate, or gates of one block in the order in which they run, by a circuit.

    The circuit's qubits are those of the ops, in the order of their first use. With `check`, the
    two are compared by matrix: a difference in global phase is made good, and any other is an
    error. Returns False, and changes nothing, if the ops are in a verbatim box or are not a convex
    set, which means that another op runs after one of them and before another.
    """
    ops = [ops] if isinstance(ops, Operation) else list(ops)
    try:
        old, inputs, outputs = _read(ops)
        new = circuit._gates()  # pyright: ignore[reportPrivateUsage]
        if len(new) < len(circuit._builder.steps):  # pyright: ignore[reportPrivateUsage]
            raise RqmError("gates can only be replaced by gates")
        if circuit.qubits != len(inputs):
            wanted = counted(len(inputs), "qubit")
            raise RqmError(f"the ops act on {wanted}, and their replacement on {circuit.qubits}")
        if not {*_leaves(new)} <= {*_leaves(old)}:
            raise RqmError("the new gates may only use the run-time angles of the old ones")
        if check:
            new.append(gates.phase_step(_phase(old, new, len(inputs))))
    except proof.Unequal as error:
        message = f"the replacement is wrong: {error.message}"
        raise RqmError(message, location_of(ops[0])) from None
    if is_protected(ops[0], rewriter):
        return False
    return splice(ops, inputs, outputs, new, rewriter) is not None


def _read(ops: list[Operation]) -> tuple[list[Step], dict[int, SSAValue], dict[int, SSAValue]]:
    """Read ops as steps. Also returns the SSA value of each wire before them and after them."""
    if not ops or any(op.parent is None or op.parent is not ops[0].parent for op in ops):
        raise RqmError("replace() takes ops of one block")
    steps: list[Step] = []
    inputs: dict[int, SSAValue] = {}
    wire_of: dict[SSAValue, int] = {}
    for op in ops:
        if (gate := gate_of(op)) is None or (gate.name == GPHASE and not gate.controls):
            raise RqmError(f"replace() takes gates on qubits, and not '{name_of(op)}'")
        for operand, result in zip(op.operands, op.results):
            if operand not in wire_of:
                if operand.owner in ops or operand in inputs.values():
                    raise RqmError("replace() takes each op once, in the order in which they run")
                wire_of[operand], inputs[len(inputs)] = len(inputs), operand
            wire_of[result] = wire_of.pop(operand)
        steps.append((gate, tuple(wire_of[result] for result in op.results)))
    return steps, inputs, {wire: value for value, wire in wire_of.items()}


def _phase(old: list[Step], new: list[Step], qubits: int) -> Angle:
    """The angle α with old = e^(iα) new. It raises `Unequal` if there is none."""
    if not _leaves(old):
        return _constant_phase(tuple(old), tuple(new), qubits)
    phase = proof.Identity(old, new, qubits).phase
    if phase is None:
        raise RqmError("the global phase of the replacement cannot be worked out")
    return phase


@lru_cache(maxsize=1024)
def _constant_phase(old: tuple[Step, ...], new: tuple[Step, ...], qubits: int) -> Angle:
    return proof.Identity(old, new, qubits).phase_at({})
