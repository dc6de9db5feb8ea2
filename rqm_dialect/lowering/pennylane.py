"""Writes a PennyLane tape, or Python source that builds one as `circuit`.

PennyLane has no symbols. A program with unbound parameters becomes a function from their values
to the tape.
"""

import keyword
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from inspect import Parameter, Signature
from typing import Any

from rqm_dialect import gates
from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Condition, Connective
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.errors import require
from rqm_dialect.gates import UNITARY, Gate, Step, Wires
from rqm_dialect.lowering.emitter import Action, Emitter
from rqm_dialect.lowering.lower_pass import LowerPass
from rqm_dialect.lowering.names import unique_names
from rqm_dialect.lowering.python import ARC_NAMES, OPERATORS, Code, Live, Script, matrix_rows
from rqm_dialect.ops import MARKERS, MeasureOp
from rqm_dialect.program.body import Node
from rqm_dialect.program.view import Branch, CircuitView, Switch
from rqm_dialect.support.sdk_names import PENNYLANE
from rqm_dialect.synthesis.gate_set import GateSet

_ADJOINTS = ("sdg", "tdg", "sxdg")
_ROTATIONS = ["x", "y", "z", "h", "s", "t", "sx", *_ADJOINTS, "rx", "ry", "rz", "rot"]
GATE_SET = GateSet([*PENNYLANE, *_ADJOINTS, UNITARY], _ROTATIONS, [*PENNYLANE, *_ADJOINTS, UNITARY])
_ADDITIVE = {"u": (2, 0, 1), "rot": (0, 1, 2), "crot": (0, 1, 2)} | dict.fromkeys(
    "rx ry rz p crx cry crz cp rxx ryy rzz xy cphaseshift00 cphaseshift01 cphaseshift10".split(),
    (0,),
)
"""The gates that are products of rotations, with the order in which those take the angles."""
_RESERVED = {*keyword.kwlist, "qml", "np", "operations", "circuit"}


@dataclass(frozen=True)
class LowerToPennyLanePass(LowerPass):
    """Rewrites every gate into PennyLane's: each `rqm.u1q` becomes one `rot`.

    `rot(a, b, c)` is rz(a), ry(b), rz(c), which is itself a unit quaternion. A named gate or a
    rotation about X, Y or Z becomes that gate instead.

        %1 = rqm.u1q <0.5, 0.5, 0.5, 0.5> %0
          ->   %1 = rqm.gate rot(1.5707963267948966, 1.5707963267948966, 0.0) %0
    """

    name = "rqm-lower-to-pennylane"
    gate_set = GATE_SET


def _mend(name: str) -> str:
    """The nearest name that can be an argument of a Python function."""
    name = unicodedata.normalize("NFKC", name)  # As Python does with an identifier.
    name = "".join(c if f"_{c}".isidentifier() else "_" for c in name)
    return name if name[:1].isalpha() and name.isidentifier() else f"p_{name}"


def _mend_for_script(name: str) -> str:
    """As `_mend`, but in ASCII. A Greek letter is spelt out, so θ becomes `theta`."""

    def in_ascii(letter: str) -> str:
        words = unicodedata.name(letter, "").lower().split()
        return letter if letter.isascii() else words[-1] if words[:1] == ["greek"] else "_"

    return _mend("".join(map(in_ascii, name)))


def _is_torch(value: object) -> bool:
    return type(value).__module__.partition(".")[0] == "torch"


def _leaves_of(angles: Iterable[Angle]) -> Angle:
    """A sum of every unknown in these angles."""
    terms = {leaf: 1.0 for each in angles if isinstance(each, Symbolic) for leaf in each.terms}
    return Symbolic(terms) if terms else 0.0


class PennyLaneEmitter(Emitter):
    title, sdk, gate_set = "PennyLane", "pennylane", GATE_SET

    def __init__(self, circuit: CircuitView, runner: Live) -> None:
        super().__init__(circuit, live=not isinstance(runner, Script))
        self.runner = runner
        self.qml = runner.module("pennylane", "qml")
        free = [] if self.sdk_data else self.unbound
        names = (self.interface.parameters[index] for index in free)
        mend = _mend if self.live else _mend_for_script
        self.inputs = dict(zip(free, unique_names(names, mend, _RESERVED, self.title)))
        self.mid_circuit = bool(self.sdk_data) or not self._measures_only_at_end()
        self._kinds: dict[int | None, Hashable] = {}
        """For each parameter that is a batch: its framework, and whether it is trainable."""
        for index, value in enumerate(self.sdk_data.parameters if self.sdk_data else ()):
            if self.sdk_data and self.qml.math.ndim(value):
                is_trainable = index in self.sdk_data.circuit.trainable
                self._kinds[index] = self.qml.math.get_interface(value), is_trainable

    def _measures_only_at_end(self) -> bool:
        """Whether all measurements can be terminal ones, so that no `MidMeasure` is needed."""
        measured: set[int] = set()
        for item, wires in self.circuit.body.entries:
            kind = item.kind if type(item) is Node else None
            if kind not in MARKERS and not measured.isdisjoint(wires):
                return False
            if kind is MeasureOp:
                measured.update(wires)
        return len(measured) == len(self.circuit.bit_of) and not any(
            isinstance(flow, Branch | Switch) for flow in self.circuit.flow.values()
        )

    def build(self, values: Sequence[Any] = ()) -> Any:
        """Make the tape, with these values for the unbound parameters."""
        given = dict(zip(self.inputs, values))
        own = [*map(given.get, range(len(self.interface.parameters)))]
        self.parameters = self.sdk_data.parameters if self.sdk_data else own
        self.forget_values()
        self.operations = self.runner.bind("operations", [])
        self.outcomes: dict[int, Any] = {}
        """For each bit, its `MeasurementValue`, or its wire if measurements are terminal."""
        self.conditions: list[Any] = []
        """The condition of each enclosing branch, joined with those outside it."""
        self.has_reset = False
        """Whether the next reset is part of the `MidMeasure` just emitted."""
        self.serial = 0
        self.trainable: list[Any] = []
        self.asked: list[Any] = []
        """The measurements that stand for result types."""
        self.mover, layout = None, self.interface.layout
        if self.sdk_data and layout:
            from rqm_dialect.frontends.pennylane.moving import Mover

            self.mover = Mover(self.sdk_data.labels)
        self.run()
        if self.sdk_data:
            script = self.operations, self.asked
            return self.sdk_data.circuit.tape_of(
                script, self.parameters, self.trainable, bool(layout)
            )
        qml, outcomes = self.qml, [outcome for _, outcome in sorted(self.outcomes.items())]
        used = {wire for _, wires in self.circuit.body.entries for wire in wires}
        if (
            outcomes
            and not layout
            and (idle := [label for i, label in enumerate(self.labels) if i not in used])
        ):
            self._add(qml.Identity(wires=idle))
        if outcomes and self.mid_circuit:
            measurement = qml.probs(op=outcomes)
        else:
            measurement = qml.probs(
                wires=outcomes or list(layout.final[: layout.qubits] if layout else self.labels)
            )
        implied = [measurement] if self.labels and (outcomes or not self.asked) else []
        return qml.tape.QuantumScript(self.operations, [*implied, *self.asked])

    def _add(self, operation: Any) -> None:
        if self.conditions:
            operation = self.qml.ops.Conditional(self.conditions[-1], operation)
        self.runner.do(self.operations.append(operation))

    def lower(self, gate: Gate) -> Iterable[Step]:
        outline = self.sdk_data.circuit if self.sdk_data else None
        chosen = outline.differentiable if outline and outline.any_gates else set[int]()
        for part, wires in super().lower(gate):
            if part.name == "p" and not part.controls and self._depends_on(part.angles, chosen):
                # `metric_tensor` takes Z for the generator of a PhaseShift, which is wrong.
                yield gates.phase_step(part.angles[0] / 2)
                part = part._replace(name="rz")
            yield from ((factor, wires) for factor in self._factors(part))

    def summands(self, angle: Angle) -> list[Angle]:
        """A batch is never added to a value of another kind.

        Torch cannot add a NumPy array to a weight, and the parameter-shift rule refuses a batch
        that is trainable.
        """
        if not isinstance(angle, Symbolic) or not self._kinds:
            return [angle]
        parts: dict[Hashable, dict[Any, float]] = {}
        for leaf, factor in angle.terms.items():
            parts.setdefault(self._kinds.get(self.circuit.parameters.get(leaf)), {})[leaf] = factor
        first, *rest = parts.values()
        return [Symbolic(first, angle.constant), *map(Symbolic, rest)]

    def _factors(self, gate: Gate) -> list[Gate]:
        """The gate as a product of gates of its own name, each with one of the `summands`."""
        order = _ADDITIVE.get(gate.name, ()) if self._kinds else ()
        if not order or len(self.summands(_leaves_of(gate.angles))) == 1:
            return [gate]
        return [
            gate._replace(angles=tuple(part if i == place else 0.0 for i in range(len(order))))
            for place in order
            for part in self.summands(gate.angles[place])
            if part
        ]

    def _depends_on(self, angles: Iterable[Angle], parameters: set[int]) -> bool:
        leaves = (leaf for angle in angles if isinstance(angle, Symbolic) for leaf in angle.terms)
        return any(self.circuit.parameters.get(leaf) in parameters for leaf in leaves)

    def prepare(self, gate: Gate) -> Action:
        qml, count = self.qml, len(gate.controls)
        inverted = gate.name in _ADJOINTS
        if gate.name == UNITARY:
            make = qml.QubitUnitary
            arguments = [self.runner.module("numpy", "np").array(matrix_rows(gate.values))]
        else:
            make = getattr(qml, PENNYLANE[gate.name.removesuffix("dg") if inverted else gate.name])
            values = [self._value(angle) for angle in gate.angles]
            # PennyLane cannot compute the matrix of a `U3` from Torch's tensors and plain numbers.
            arguments = [self._like_torch(value, values) for value in values]

        def add(wires: Wires) -> None:
            labels = [self.labels[wire] for wire in wires]
            operation = make(*arguments, wires=labels[count:])
            if inverted:
                operation = qml.adjoint(operation)
            if count:
                states = [state == "1" for state in gate.controls]
                operation = qml.ctrl(operation, labels[:count], control_values=states)
            if gate.label and self.sdk_data:
                operation = self.sdk_data.circuit.labelled(operation, gate.label)
            self._add(operation)

        return add

    @staticmethod
    def _like_torch(value: Any, others: Sequence[Any]) -> Any:
        """The value as a tensor of Torch, if one of the others is."""
        tensor = next((v for v in others if _is_torch(v)), None)
        return value if tensor is None or _is_torch(value) else tensor.double().new_tensor(value)

    def _value(self, angle: Any) -> Any:
        """Evaluate an angle, and note it as trainable if it depends on a trainable parameter."""
        value = self.angle(angle)
        if self.sdk_data and self._depends_on([angle], self.sdk_data.circuit.trainable):
            self.trainable.append(value)
        return value

    def function(self, name: str, *arguments: Any) -> Any:
        if name in OPERATORS:
            return OPERATORS[name](*arguments)
        return getattr(self.qml.math, ARC_NAMES.get(name, name))(*arguments)

    def phase(self, angle: Any) -> None:
        value, outline = -angle, self.sdk_data.circuit if self.sdk_data else None
        if outline and outline.trainable and type(value) is not float:
            self.trainable.append(value)
        # PennyLane cannot multiply a state in Torch by a batch of phases in NumPy.
        value = self._like_torch(value, self.parameters) if type(value) is not float else value
        self._add(self.qml.GlobalPhase(value))

    def _mid_measure(self, wire: int, reset: bool) -> Any:
        if self.conditions:
            self.refuse("a measurement or reset inside a branch")
        self.serial += 1
        wires = self.qml.wires.Wires([self.labels[wire]])
        operation = self.qml.ops.MidMeasure(wires, reset=reset, meas_uid=f"m{self.serial}")
        return self.runner.bind(f"_m{self.serial}", operation)

    def measure(self, wire: int, bit: int) -> None:
        if not self.mid_circuit:
            self.outcomes[bit] = self.labels[wire]
            return
        kept = self.sdk_data
        operation = kept.measurements[bit] if kept else self._mid_measure(wire, False)
        operation, self.has_reset = self._moved(operation, (wire,)), bool(kept and operation.reset)
        self._add(operation)
        self.outcomes[bit] = self.qml.ops.MeasurementValue([operation])

    def reset(self, wire: int) -> None:
        if not self.has_reset:
            self._add(self._mid_measure(wire, True))
        self.has_reset = False

    def barrier(self, wires: Wires, original: Any) -> None:
        labels = [self.labels[wire] for wire in wires]
        barrier = self._moved(original, wires) if original else self.qml.Barrier(wires=labels)
        self.runner.do(self.operations.append(barrier))

    def noise(self, name: str, arguments: list[Any], wires: Wires) -> None:
        from rqm_dialect.lowering import directives

        labels = [self.labels[wire] for wire in wires]
        self._add(directives.pennylane_noise(self.runner, name, arguments, labels))

    def result_type(self, text: str, parameters: list[Any], wires: Wires, original: Any) -> None:
        from rqm_dialect.lowering import directives

        labels = [self.labels[wire] for wire in wires]
        if text == "state_vector" and (original is None or self.mover):
            if not self._lists_in_order(wires):
                return super().result_type(text, parameters, wires, original)
            self.runner.do(self.operations.insert(0, self.qml.Identity(wires=labels)))
        if original is not None:
            self.asked.append(self.mover.measurement(original, labels) if self.mover else original)
        elif found := directives.pennylane_measurements(self.runner, text, labels):
            self.asked += found
        else:
            super().result_type(text, parameters, wires, original)

    def _lists_in_order(self, wires: Wires) -> bool:
        """Whether the state lists just these wires in this order, if they are the first in use."""
        labels = [self.labels[wire] for wire in wires]
        numbers = [*range(len(wires))]
        return self.circuit.acted_on <= {*wires} and (labels == numbers or {*labels} != {*numbers})

    def restore(self, original: Any, wires: Wires) -> None:
        self._add(self._moved(original, wires))

    def _moved(self, original: Any, wires: Wires) -> Any:
        return self.mover.operator(original, wires) if self.mover else original

    def _test(self, test: Condition) -> Any:
        """A condition as a `MeasurementValue`, or as a bool if its bits were never written."""
        if isinstance(test, bool):
            return test
        if isinstance(test, Connective):
            left, right = map(self._test, test[1:])
            if isinstance(left, bool):
                left, right = right, left
            return logic.CONNECTIVES[test.name](left, right)
        if len(test.bits) != 1:
            return self._test(logic.bitwise(test))
        outcome = self.outcomes.get(test.bits[0])
        return not test.value if outcome is None else outcome if test.value else ~outcome

    def branch(self, branch: Branch) -> None:
        condition, then, otherwise = branch
        for test, body in ((condition, then), (logic.negate(condition), otherwise)):
            value = self._test(test)
            if body is None or value is False:
                continue
            depth = len(self.conditions)
            if value is not True:
                self.serial += 1
                value = self.conditions[-1] & value if self.conditions else value
                self.conditions.append(self.runner.bind(f"_c{self.serial}", value))
            self.block(body)
            del self.conditions[depth:]


def to_object(source: CircuitView) -> Any:
    emitter = PennyLaneEmitter(source, Live())
    names = emitter.inputs.values()
    signature = Signature([Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in names])

    def circuit(*arguments: Any, **keywords: Any) -> Any:
        with require("pennylane").QueuingManager.stop_recording():
            return emitter.build(signature.bind(*arguments, **keywords).args)

    if not emitter.inputs:
        return circuit()
    circuit.__signature__ = signature  # pyright: ignore[reportFunctionMemberAccess]
    return circuit


def to_text(circuit: CircuitView) -> str:
    script = Script()
    emitter = PennyLaneEmitter(circuit, script)
    if not emitter.inputs:
        script.bind("circuit", emitter.build())
        return script.text()
    with script.suite(f"def circuit({', '.join(emitter.inputs.values())}):"):
        tape = emitter.build([*map(script.variable, emitter.inputs.values())])
        script.do(Code(f"return {tape!r}"))
    return script.text()
