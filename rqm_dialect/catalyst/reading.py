"""Converts the gates of Catalyst's `quantum` dialect to rqm.

Ops are recognised by their names, so Catalyst need not be installed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, pi
from typing import Any

from xdsl.dialects.builtin import UnrealizedConversionCastOp
from xdsl.ir import Block, Operation, Region, SSAValue

from rqm_dialect import gates
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.catalyst.values import ARITHMETIC, Values, entries_of
from rqm_dialect.catalyst.wires import EXTRACT, GATE_OPS, connect_wires
from rqm_dialect.gates import GPHASE, UNITARY, Gate, Step
from rqm_dialect.ir.internals import name_of
from rqm_dialect.ops import BoxOp, YieldOp, qubit
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program
from rqm_dialect.program.writer import BlockWriter
from rqm_dialect.support.sdk_names import PENNYLANE
from rqm_dialect.synthesis import modifiers
from rqm_dialect.synthesis.evolution import pauli_rotation

_GATES = {name: gate for gate, name in PENNYLANE.items()} | {"U1": "p", "Identity": "id"}
_HARMLESS = (*ARITHMETIC, EXTRACT)
"""The ops that neither read nor change the quantum state, and so do not end a run of gates."""
_WIDEST_MATRIX = 4


def gate_name(op: Operation) -> str:
    return getattr(op.get_attr_or_prop("gate_name"), "data", "")


def is_adjoint(op: Operation) -> bool:
    return op.get_attr_or_prop("adjoint") is not None


def operands_of_type(op: Operation, name: str) -> list[SSAValue]:
    return [value for value in op.operands if str(value.type) == name]


def _steps_of(op: Operation, angles: tuple[Angle, ...], width: int) -> list[Step] | None:
    """A gate op as steps, leaving out its controls and adjoint flag. None if it is unknown."""
    kind, name = name_of(op), _GATES.get(gate_name(op), "")
    if kind in ("quantum.multirz", "quantum.paulirot"):
        letters: Any = op.get_attr_or_prop("pauli_product")
        word = "Z" * width if letters is None else "".join(letter.data for letter in letters)
        if len(angles) != 1 or len(word) != width or word.strip("IXYZ"):
            return None
        if word not in ("XX", "YY", "ZZ"):
            return pauli_rotation(word, angles[0])
        name = f"r{word.lower()}"
    elif kind == "quantum.unitary" and width <= _WIDEST_MATRIX:
        name, angles = UNITARY, entries_of(op.operands[0]) or ()
    elif kind == "quantum.gphase":
        name, angles = GPHASE, tuple(-angle for angle in angles)
    elif gate_name(op) == "SISWAP":
        name, angles = "xy", (pi / 2,)
    if not name or gates.defect(name, angles, width):
        return None
    return [(Gate(name, angles), tuple(range(width)))]


class GateRun:
    """A run of consecutive gates in a block, both as Catalyst's ops and as our steps."""

    def __init__(self, values: Values, widest: float) -> None:
        self.ops: list[Operation] = []
        self.steps: list[Step] = []
        self.inputs: list[SSAValue] = []
        self.wire_of: dict[SSAValue, int] = {}
        self._values, self._widest = values, widest

    def add(self, op: Operation) -> bool:
        """Add the op to the run if it is a gate that we can convert. Returns whether it was."""
        if name_of(op) not in (*GATE_OPS, "quantum.gphase"):
            return False
        states = [*map(self._values.form, operands_of_type(op, "i1"))]
        qubits = [value for value in op.operands if op.results and value.type == op.results[0].type]
        width = len(qubits) - len(states)
        if Symbolic in map(type, states) or len(op.results) != len(qubits) or width > self._widest:
            return False
        angles = tuple(self._values.angle(value, op) for value in operands_of_type(op, "f64"))
        if (steps := _steps_of(op, angles, width)) is None:
            return False
        if is_adjoint(op):
            steps = modifiers.inverse(steps)
        steps = modifiers.control(steps, "".join("1" if state else "0" for state in states))
        for value, result in zip(qubits, op.results):
            if value not in self.wire_of:
                self.wire_of[value] = len(self.inputs)
                self.inputs.append(value)
            self.wire_of[result] = self.wire_of[value]
        wires = [self.wire_of[value] for value in qubits]
        self.steps += gates.placed(steps, wires[width:] + wires[:width])
        self.ops.append(op)
        return True

    def close(self) -> None:
        """Replace the run's ops by an `rqm.box` of its steps, where the last of them stood."""
        if not self.inputs or (block := self.ops[-1].parent) is None:
            return
        body = Block(arg_types=[qubit] * len(self.inputs))
        writer = BlockWriter(body, dict(enumerate(body.args)))
        writer.write(self.steps)
        body.add_op(YieldOp(writer.qubits(range(len(self.inputs)))))
        into = UnrealizedConversionCastOp.get(self.inputs, body.arg_types)
        box = BoxOp(into.results, Region(body))
        back = UnrealizedConversionCastOp.get(box.results, [value.type for value in self.inputs])
        box.location = self.ops[0].location
        block.insert_ops_after([into, box, back], self.ops[-1])
        self._values.spare += [value for op in self.ops for value in op.operands]
        for op in reversed(self.ops):
            for result in op.results:
                result.replace_all_uses_with(back.results[self.wire_of[result]])
            block.erase_op(op)


def runs(block: Block, widest: float = inf) -> Iterator[GateRun]:
    """Yield the runs of a block in order. A gate with more than `widest` targets ends a run."""
    values = Values()
    run = GateRun(values, widest)
    for op in list(block.ops):
        harmless = name_of(op).startswith(_HARMLESS) and not op.regions
        if not harmless and not run.add(op):
            yield run
            run = GateRun(values, widest)
    yield run
    values.tidy()


@dataclass(frozen=True)
class FromCatalystPass(Pass):
    """Turns each run of Catalyst's gates into an `rqm.box`, between casts of its qubits.

    Adjoint flags and constant controls become part of the gate. Angles are read as linear forms.
    A wire is followed through a register if its index stays the same. Measurements, loops,
    conditionals and adjoint regions stay Catalyst's, and the runs inside them are converted.
    The box keeps the run's gates and phase from moving past whatever reads the state.

        %1 = "quantum.custom"(%0) {gate_name = "S", adjoint}   ->   rqm.box { rqm.gate sdg }
    """

    name = "rqm-from-catalyst"

    def run(self, program: Program, context: PassContext) -> Program:
        module = program.take_module()
        for block in list(module.walk_blocks()):
            connect_wires(block)
            for run in runs(block):
                run.close()
        return Program(module)
