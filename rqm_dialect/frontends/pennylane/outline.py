"""Rebuilds a PennyLane tape around new operations, so that it behaves as the old tape did.

PennyLane infers much from a tape's operations: the order of the wires, the batch size, the autodiff
framework and the trainable parameters. Optimising must change none of these.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from rqm_dialect.errors import require, warn
from rqm_dialect.frontends.pennylane.values import is_complex, is_differentiable
from rqm_dialect.frontends.pennylane.wires import WireOrder

qml = require("pennylane")
Labelled = require("pennylane.drawer.label").LabelledOp
_NOT_GATES = qml.ops.MidMeasure, qml.ops.Conditional


class Outline:
    """What the reader keeps of a tape. The emitter calls `tape_of` to make the new tape."""

    def __init__(self, tape: Any, may_keep_whole: bool, any_gates: bool) -> None:
        self.tape = tape
        self.order = WireOrder(tape, may_keep_whole)
        self.any_gates = any_gates
        """Whether the result may be in any of PennyLane's gates, rather than in a basis."""
        self.trainable: set[int] = set()
        """The positions of our parameters that are among the tape's `trainable_params`."""
        self.differentiable: set[int] = set()
        """The positions of those that belong to an autodiff framework, and are not just a batch."""
        self.wrappers: dict[str, Any] = {}
        """For each label that came from a wrapper operator and not `id`, the wrapper's class."""

    def labelled(self, op: Any, label: str) -> Any:
        """Put a label on a new operator, in the same way as the old tape carried that label."""
        if label in self.wrappers:
            return self.wrappers[label](op, label)
        op._id = label  # The constructor would warn again that `id` is deprecated.
        return op

    def tape_of(
        self,
        script: tuple[list[Any], list[Any]],
        parameters: list[Any],
        trainable: list[Any],
        routed: bool,
    ) -> Any:
        """A tape like the original, of these operations and measurements.

        `trainable` lists the new angles that are to be trainable. The measurements of a `routed`
        tape name their wires, so the order in which it uses them does not matter.
        """
        tape, order, (operations, measurements) = self.tape, self.order, script
        lost = sorted({tape[position].name for position in order.doubtful - order.fixed})
        if lost:
            warn(
                f"without {', '.join(lost)}, a device that has no wires may order its results "
                f"differently; give it wires{'' if routed else ', or pass the tape to optimize()'}"
            )
        operations = operations if routed else order.arranged(operations)
        phases: list[Any] = []
        while (
            operations and type(operations[-1]) is qml.GlobalPhase and self._is_new(operations[-1])
        ):
            phases.insert(0, operations.pop())
        spare = (
            [wire for each in (*operations, *measurements) for wire in each.wires]
            if routed
            else self._used()
        )
        for index in self._cancelled(operations, parameters) if spare else ():
            angle = 0 * parameters[index]
            trainable += [angle] if index in self.trainable else []
            self._insert(operations, partial(qml.RZ, angle), spare[:1])
        for phase in phases:
            if type(phase.data[0]) is float or phase.batch_size:
                operations.append(phase)
            else:  # `metric_tensor` needs each trainable operator to have a wire.
                self._insert(operations, partial(qml.GlobalPhase, phase.data[0]), spare[:1])
        operations = self._for_adjoint_method(operations, trainable)
        if not parameters and len(tape.trainable_params) == len(tape.par_info) and _is_plain(tape):
            return type(tape)(operations, measurements, shots=tape.shots)
        return rebuilt(tape, operations, measurements, trainable)

    def _is_new(self, op: Any) -> bool:
        return not any(op is old for old in self.tape.operations)

    def _cancelled(self, operations: list[Any], parameters: list[Any]) -> list[int]:
        """The parameters that have cancelled out, but have to appear in the new tape all the same.

        A batched tape must still give a result for each member of the batch. A differentiated one
        must still give results of its framework, with a gradient of zero. `tape_of` adds an RZ by
        zero times each of these parameters.
        """
        left = [op for op in operations if type(op) is not qml.GlobalPhase] if parameters else []
        batched = [index for index, value in enumerate(parameters) if qml.math.ndim(value)]
        result = [] if any(op.batch_size for op in left) else batched[:1]
        candidates = sorted(self.differentiable & self.trainable) or sorted(self.differentiable)
        for index in candidates[:1]:
            values = (value for op in left for value in op.data)
            if not any(_kind(value) == _kind(parameters[index]) for value in values):
                result.append(index)
        return result

    def _for_adjoint_method(self, operations: list[Any], trainable: list[Any]) -> list[Any]:
        """Work around wrong gradients from the adjoint method of `default.qubit`.

        That method miscounts the parameters before a constant gate of several angles, such as
        `Rot`. So each such gate after a differentiated one becomes a `QubitUnitary`. In a basis,
        which has no matrix gate, zero times a differentiated value is added to one of its angles
        instead, and the device then decomposes it.
        """
        result: list[Any] = []
        source: Any = None
        for op in operations:
            own = [value for value in op.data if is_differentiable(value)]
            if own and (source is None or not qml.math.requires_grad(source)):
                source = max(own, key=lambda value: bool(qml.math.requires_grad(value)))
            elif not own and source is not None and _has_several_angles(op) and not op.batch_size:
                label = op._id
                op = _as_matrix(op) if self.any_gates else _depending_on(op, source)
                op = self.labelled(op, label) if label else op
                trainable += filter(qml.math.requires_grad, op.data)
            is_u = type(op) in (qml.U2, qml.U3) and not op.batch_size
            if is_u and len(own) == 1 and own[0] is op.data[-2]:
                # It decomposes into a `Rot` of all its angles but φ, which would be constant.
                op = _depending_on(op, own[0])
                trainable += filter(qml.math.requires_grad, op.data[-1:])
            result.append(op)
        return result

    def _insert(self, operations: list[Any], make: Callable[[Any], Any], spare: list[Any]) -> None:
        """Add an operator on a wire that is already in use, before any measurement."""
        old = set(map(id, self.tape.operations))
        for position, op in enumerate(operations):
            if op.wires and id(op) not in old and not isinstance(op, _NOT_GATES):
                return operations.insert(position + 1, make(op.wires[:1]))
        operations.append(make(spare))

    def _used(self) -> list[Any]:
        """The tape's wires, with those of its gates first."""
        fixed = [wire for wire in self.tape.wires if not isinstance(wire, qml.wires.DynamicWire)]
        return [
            wire for stretch in self.order.stretches for wire in stretch if wire in fixed
        ] or fixed


def _has_several_angles(op: Any) -> bool:
    if isinstance(op, qml.ops.Conditional | qml.ops.op_math.Controlled | Labelled):
        return _has_several_angles(op.base)
    return type(op) in (qml.Rot, qml.U3, qml.U2)


def _as_matrix(op: Any) -> Any:
    if isinstance(op, Labelled):
        return Labelled(_as_matrix(op.base), op.custom_label)
    if isinstance(op, qml.ops.Conditional):
        return qml.ops.Conditional(op.meas_val, _as_matrix(op.base))
    if isinstance(op, qml.ops.op_math.Controlled):
        return qml.ctrl(_as_matrix(op.base), op.control_wires, op.control_values)
    return qml.QubitUnitary(op.matrix(), op.wires)


def _depending_on(op: Any, value: Any) -> Any:
    *rest, last = op.data
    zero = 0 * qml.math.sum(qml.math.real(value) if is_complex(value) else value)
    if qml.math.get_interface(zero) == "torch":  # PennyLane cannot mix its tensors with numbers.
        rest = [angle + zero.detach() for angle in rest]
    return qml.ops.functions.bind_new_parameters(op, [*rest, last + zero])


def _kind(value: Any) -> tuple[str, bool]:
    return qml.math.get_interface(value), bool(qml.math.requires_grad(value))


def _is_plain(tape: Any) -> bool:
    """Whether no parameter of the tape requires a gradient."""
    return not any(map(qml.math.requires_grad, tape.get_parameters(trainable_only=False)))


def trainable_of(tape: Any) -> list[Any]:
    """The entries of `par_info` that are trainable."""
    return [tape.par_info[index] for index in tape.trainable_params]


def rebuilt(
    tape: Any, operations: Sequence[Any], measurements: Sequence[Any], trainable: Iterable[Any] = ()
) -> Any:
    """A copy of the tape with other operations, and its measurements, which may have moved.

    The parameters that were trainable stay so, and the values in `trainable` become so.
    """
    result = type(tape)(operations, measurements, shots=tape.shots)
    old = trainable_of(tape)
    # An operator that has moved is another object, with the same values.
    kept = {(id(info["op"]), info["p_idx"]) for info in old}
    known = {id(info["op"]) for info in tape.par_info}
    values = {*map(id, trainable)}
    moved = {id(value) for p in old if type(value := p["op"].data[p["p_idx"]]) is not float}
    counts = [sum(len(op.data) for op in each.operations) for each in (tape, result)]
    result.trainable_params = [
        index
        for index, info in enumerate(result.par_info[: counts[1]])
        for op, value in [(info["op"], info["op"].data[info["p_idx"]])]
        if (id(op), info["p_idx"]) in kept
        or id(value) in values
        or (id(op) not in known and id(value) in moved)
    ] + [index - counts[0] + counts[1] for index in tape.trainable_params if index >= counts[0]]
    return result
