"""A PennyLane tape.

A value that is trainable, traced or batched is never unwrapped. It becomes a parameter, and the
emitter combines the original objects, so that every autodiff framework sees through the result.
"""

from contextlib import suppress
from itertools import product
from math import pi
from typing import Any

import numpy as np

from rqm_dialect import gates
from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Condition
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.device.description import Device
from rqm_dialect.errors import RqmError, require
from rqm_dialect.frontends.directives import pennylane_noise
from rqm_dialect.frontends.pennylane.measurements import text_of, wires_of
from rqm_dialect.frontends.pennylane.moving import wires_first
from rqm_dialect.frontends.pennylane.outline import Labelled, Outline, trainable_of
from rqm_dialect.frontends.pennylane.values import (
    is_complex,
    is_differentiable,
    is_differentiated,
    is_live,
    unwrapped,
)
from rqm_dialect.frontends.pennylane.wires import has_work_wires
from rqm_dialect.frontends.sdk import Untranslatable, matrix_steps, power, real
from rqm_dialect.gates import Gate, Step
from rqm_dialect.ir.interface import SdkData
from rqm_dialect.ops import Handle, ResultOp
from rqm_dialect.program import builder
from rqm_dialect.program.builder import BlockBuilder, ProgramBuilder
from rqm_dialect.support import limits
from rqm_dialect.support.sdk_names import PENNYLANE
from rqm_dialect.synthesis import modifiers
from rqm_dialect.synthesis.evolution import sparse_rotation

qml = require("pennylane")
_GATES = {getattr(qml, name): gate for gate, name in PENNYLANE.items()} | {qml.U1: "p"}
_KEPT = (qml.operation.StatePrepBase, qml.operation.Channel, qml.Snapshot, qml.WireCut, qml.Barrier)
_Marked = require("pennylane.fourier.mark").MarkedOp
_CHECKED_QUBITS = 6
_CONDITION_BITS = 4


def read(
    tape: Any, any_gates: bool | None = None, whole: bool = False, device: Device | None = None
) -> ProgramBuilder:
    """With `whole`, an operation that is several of our gates passes through."""
    with qml.QueuingManager.stop_recording():
        return _Reader(tape, any_gates, whole, device).program


class _Reader:
    def __init__(
        self, tape: Any, any_gates: bool | None, whole: bool, device: Device | None
    ) -> None:
        self.whole = whole
        self.program = program = ProgramBuilder()
        self.returns = any_gates is not None
        self.for_device = device is not None
        is_routed = device is not None and device.links is not None
        self.outline = Outline(tape.copy(), self.returns and not is_routed, bool(any_gates))
        self.sdk_data = sdk_data = SdkData(self.outline)
        listed = self.outline.order.listed
        labels = list(dict.fromkeys([*tape.wires, *(listed if is_routed else ())]))
        numbered = all(isinstance(label, int | np.integer) for label in labels)
        sdk_data.labels = sorted(labels) if numbered else labels
        self.wire_of = {label: wire for wire, label in enumerate(sdk_data.labels)}
        self.everything = tuple(program.interface.add_qubits("q", len(labels)))
        program.interface.sdk_data = Handle("pennylane", sdk_data)
        self.symbols: dict[int, Angle] = {}
        self.bit_of: dict[Any, int] = {}
        self.exact: dict[Any, bool] = {}
        """For a kind of operator, whether its decomposition is exact at general angles."""
        marked = {(p["op_idx"], p["p_idx"]) for p in trainable_of(tape)}
        for position, (original, op) in enumerate(zip(tape.operations, self._with_marks(tape))):
            self.marks = [(value, (position, i) in marked) for i, value in enumerate(op.data)]
            if not self._prepares(op, position):
                self._read(op, original, position in self.outline.order.fixed)
        listed = [label for label in listed if label in self.wire_of]
        for each in tape.measurements:
            fence = builder.labelled(ResultOp, text_of(each), handle=Handle("pennylane", each))
            program.steps.append(
                (fence, tuple(map(self.wire_of.__getitem__, wires_of(each, listed))))
            )
        if sdk_data.measurements:
            program.interface.add_bits("c", len(sdk_data.measurements))

    def _prepares(self, op: Any, position: int) -> bool:
        """Read a state preparation as PennyLane's circuit for it, unless it is to pass through."""
        if not isinstance(op, qml.operation.StatePrepBase) or op.batch_size:
            return False
        if not self.for_device and (self.returns or any(map(is_differentiable, op.data))):
            return False
        try:
            steps = self._decomposed(op, 0)
        except Exception:  # Untranslatable, or PennyLane has no circuit for it.
            return False
        self.program.steps += gates.placed(steps, [self.wire_of[label] for label in op.wires])
        if not position:
            self.outline.order = self.outline.order.without_preparation()
        return True

    def _read(self, op: Any, original: Any, is_fixed: bool) -> None:
        wires = tuple(self.wire_of[label] for label in op.wires)
        if not is_fixed:
            try:
                return self._operation(op, wires)
            except RqmError:
                raise
            except Exception:
                pass  # Untranslatable, or PennyLane cannot take it apart at these values.
        # These depend on more than their own wires, so nothing at all may move across them.
        if is_fixed or isinstance(op, qml.Snapshot | qml.ops.Conditional) or has_work_wires(op):
            wires = ()
        handle = Handle("pennylane", original)
        everything = () if wires else wires_first(op, self.sdk_data.labels)
        step = (
            builder.opaque(op.name, handle=handle),
            wires or (*map(self.wire_of.__getitem__, everything),),
        )
        self.program.steps.append((pennylane_noise(op, wires, handle) if wires else None) or step)

    def _with_marks(self, tape: Any) -> list[Any]:
        """The operations, with plain numbers boxed if the tape singles them out as trainable.

        A tape that was built by hand marks every number, which says nothing.
        """
        operations = list(tape.operations)
        for info in trainable_of(tape) if len(tape.trainable_params) < len(tape.par_info) else ():
            position, place = info["op_idx"], info["p_idx"]
            if position < len(operations) and not is_live(operations[position].data[place]):
                op, data = operations[position], list(operations[position].data)
                data[place] = qml.numpy.tensor(data[place], requires_grad=True)
                operations[position] = qml.ops.functions.bind_new_parameters(op, data)
        return operations

    def _operation(self, op: Any, wires: gates.Wires) -> None:
        program = self.program
        if type(op) is qml.ops.MidMeasure and op.postselect is None:
            self.bit_of[op] = bit = len(self.sdk_data.measurements)
            self.sdk_data.measurements.append(op)
            program.measure(wires[0], bit)
            if op.reset:
                program.reset(wires[0])
        elif type(op) is qml.Barrier:
            step = builder.barrier(handle=Handle("pennylane", op))
            program.steps.append((step, wires or self.everything))
        elif isinstance(op, qml.ops.Conditional):
            condition, body = self._condition(op.meas_val), BlockBuilder()
            body.steps += gates.placed(self._steps(op.base, 0), wires)
            program.branch(condition, body, BlockBuilder())
        else:
            steps = self._steps(op, 0)
            if self.whole and sum(bool(on) for _, on in steps) > 1:
                raise Untranslatable
            program.steps += gates.placed(steps, wires)
            limits.check_operations(len(program.steps))

    def _condition(self, value: Any) -> Condition:
        """From the truth table of the value's function."""
        measurements = value.measurements
        if len(measurements) > _CONDITION_BITS or not all(m in self.bit_of for m in measurements):
            raise Untranslatable
        bits = tuple(self.bit_of[measurement] for measurement in measurements)
        condition: Condition = False
        for outcomes in product((0, 1), repeat=len(bits)):
            if value.processing_fn(*outcomes):
                number = sum(outcome << place for place, outcome in enumerate(outcomes))
                condition = logic.connect("or", condition, logic.compare("eq", bits, number))
        return condition

    def _steps(self, op: Any, depth: int) -> list[Step]:
        """A unitary operation as steps on the positions of its own wires."""
        limits.check_nesting(depth)
        if type(op) is _Marked and self.outline.any_gates:
            raise Untranslatable  # `circuit_spectrum` counts every marked gate.
        if type(op) in (_Marked, Labelled):
            label = op.marker if type(op) is _Marked else op.custom_label
            self.outline.wrappers[label] = type(op)
            return gates.labelled(self._steps(op.base, depth + 1), label)
        steps = self._unlabelled(op, depth)
        label = getattr(op, "_id", None)  # Reading `id` warns that it is deprecated.
        return gates.labelled(steps, label) if label and isinstance(label, str) else steps

    def _unlabelled(self, op: Any, depth: int) -> list[Step]:
        kind, wires = op.__class__, tuple(range(len(op.wires)))
        if kind in _GATES:
            return [(Gate(_GATES[kind], tuple(map(self._angle, op.data))), wires)]
        if kind is qml.Identity:
            return []
        if kind is qml.GlobalPhase:
            return [gates.phase_step(-self._angle(op.data[0]))]
        if kind is qml.SISWAP:
            return [(Gate("xy", (pi / 2,)), wires)]
        if (rotation := self._pauli_rotation(op)) is not None:
            word, angle = rotation
            on = [wire for wire, letter in enumerate(word) if letter != "I"]
            return sparse_rotation(word.replace("I", ""), on, angle)
        if isinstance(op, qml.ops.op_math.Controlled):
            states = "".join("1" if value else "0" for value in op.control_values)
            return modifiers.control(self._steps(op.base, depth + 1), states)
        if isinstance(op, qml.ops.op_math.Adjoint):
            return modifiers.inverse(self._steps(op.base, depth + 1))
        if isinstance(op, qml.ops.op_math.Pow):
            if is_differentiated(op.z) or qml.math.ndim(op.z):
                raise Untranslatable
            return power(self._steps(op.base, depth + 1), real(op.z), len(wires), op.matrix)
        if not isinstance(op, qml.operation.Operator):
            raise Untranslatable
        if isinstance(op, _KEPT) and not (depth and _is_flips(op)):
            raise Untranslatable
        is_open = is_differentiable if self.returns else is_differentiated
        if op.batch_size or any(map(is_open, op.data)):
            if op.has_matrix and kind is not qml.ops.op_math.Prod and not self._is_exact(op):
                raise Untranslatable
            return self._decomposed(op, depth)
        if kind is qml.QubitUnitary:
            return matrix_steps(op.matrix(), wires)
        if op.has_matrix and len(wires) <= _CHECKED_QUBITS:
            return self._checked(op, depth)
        if isinstance(op, qml.ops.op_math.Exp):
            raise Untranslatable
        return self._decomposed(op, depth)

    def _pauli_rotation(self, op: Any) -> tuple[str, Angle] | None:
        """The word P and the angle θ of an operator that is exp(-i θ/2 P), at any width."""
        if type(op) is qml.PauliRot:
            return op.hyperparameters["pauli_word"], self._angle(op.data[0])
        if type(op) is qml.MultiRZ:
            return "Z" * len(op.wires), self._angle(op.data[0])
        is_evolution = type(op) is qml.ops.Evolution
        if not (is_evolution or type(op) is qml.ops.Exp) or len(op.base.pauli_rep or ()) != 1:
            return None
        [(term, weight)] = op.base.pauli_rep.items()
        word = "".join(term.get(label, "I") for label in op.wires)
        if not is_evolution:
            is_open = is_live(op.coeff) or is_live(weight)
            return None if is_open else (word, real(2j * op.coeff * weight))
        if not is_live(weight):
            time = op.data[0]
            return None if is_complex(time) else (word, self._angle(time) * (2 * real(weight)))
        angle = 2 * op.data[0] * weight
        return None if is_complex(angle) else (word, self._angle(angle))

    def _decomposed(self, op: Any, depth: int) -> list[Step]:
        position = {label: wire for wire, label in enumerate(op.wires)}
        parts = op.decomposition() if op.has_decomposition else None
        if parts is None or not all(label in position for part in parts for label in part.wires):
            raise Untranslatable
        steps: list[Step] = []
        for part in parts:
            steps += gates.placed(self._steps(part, depth + 1), [position[w] for w in part.wires])
        return steps

    def _checked(self, op: Any, depth: int) -> list[Step]:
        """A constant operator's decomposition, with the phase that some drop, or its matrix."""
        expected = unwrapped(op.matrix())
        with suppress(Untranslatable, qml.exceptions.DecompositionUndefinedError):
            steps = self._decomposed(op, depth)
            if all(gate.is_constant for gate, _ in steps):
                found = gates.product(steps, len(op.wires))
                phase = float(np.angle(np.vdot(found, expected)))
                if np.abs(found * np.exp(1j * phase) - expected).max() <= 1e-12:
                    return [*steps, gates.phase_step(phase)] if abs(phase) > 1e-14 else steps
        return matrix_steps(expected, tuple(range(len(op.wires))))

    def _is_exact(self, op: Any) -> bool:
        """Whether the decomposition of an operator with open angles is exact at any of them.

        It is tried at general angles. A traced one has no value, and at a special one, such as 0, a
        wrong decomposition may have the right matrix and still the wrong gradient.
        """
        if any(op.ndim_params):
            return False  # The angles of the decomposition are no smooth function of an array.
        if len(op.wires) > _CHECKED_QUBITS:
            return not isinstance(op, qml.ops.op_math.Exp)
        values = [
            _unit(value) * (0.3 + 0.9 / (i + 1.7)) if is_live(value) else value
            for i, value in enumerate(op.data)
        ]
        general = qml.ops.functions.bind_new_parameters(op, values)
        general = qml.map_wires(general, {label: i for i, label in enumerate(op.wires)})
        if general.hash not in self.exact:
            parts = qml.tape.QuantumScript(general.decomposition())
            error = qml.matrix(parts, wire_order=general.wires) - general.matrix()
            self.exact[general.hash] = bool(np.abs(error).max() <= 1e-12)
        return self.exact[general.hash]

    def _angle(self, value: Any) -> Angle:
        if not is_live(value):
            return real(value)
        if is_complex(value):
            raise Untranslatable
        if id(value) not in self.symbols:
            sdk_data, outline = self.sdk_data, self.outline
            index = len(sdk_data.parameters)
            self.symbols[id(value)] = self.program.parameter(f"p{index}")
            sdk_data.parameters.append(value)
            sdk_data.values[index] = None
            with suppress(Untranslatable):
                sdk_data.values[index] = None if qml.math.ndim(value) else real(unwrapped(value))
            if is_differentiable(value):
                outline.differentiable.add(index)
            if self._is_marked(value):
                outline.trainable.add(index)
        return self.symbols[id(value)]

    def _is_marked(self, value: Any) -> bool:
        """Whether `trainable_params` covers a value of this operator, or one derived from them."""
        if own := [is_marked for each, is_marked in self.marks if each is value]:
            return any(own)
        sources = [each for each, is_marked in self.marks if is_marked]
        needs_gradient = any(map(qml.math.requires_grad, sources))
        return bool(qml.math.requires_grad(value) if needs_gradient else sources)


def _unit(value: Any) -> complex:
    """1 for a real value, and i for an imaginary one, such as the coefficient of an exponential."""
    if not is_complex(value):
        return 1.0
    if unwrapped(value).real.any():
        raise Untranslatable
    return 1j


def _is_flips(op: Any) -> bool:
    """Whether it is one known basis state. Inside a template, PennyLane takes that for X gates."""
    return type(op) is qml.BasisState and not (qml.math.is_abstract(op.data[0]) or op.batch_size)
