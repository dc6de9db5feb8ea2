"""Writes a Qiskit `QuantumCircuit`, or Python source that builds one as `circuit`."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from typing import Any, cast

from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Comparison, Condition, Connective
from rqm_dialect.algebra.symbolic import Evaluator, sum_phases
from rqm_dialect.errors import require
from rqm_dialect.gates import UNITARY, Gate, Step, Wires
from rqm_dialect.ir.durations import Duration
from rqm_dialect.ir.interface import indices_of
from rqm_dialect.lowering.emitter import Action, Emitter
from rqm_dialect.lowering.lower_pass import LowerPass
from rqm_dialect.lowering.names import element_of, unique_names, vector_sizes
from rqm_dialect.lowering.python import ARC_NAMES, OPERATORS, Live, Script, matrix_rows
from rqm_dialect.lowering.qiskit.layout import give_layout, on_device
from rqm_dialect.ops import BoxTraits, OpaqueOp
from rqm_dialect.program.body import Body
from rqm_dialect.program.view import Branch, CircuitView, Loop, Repeat, Switch
from rqm_dialect.support import limits
from rqm_dialect.support.sdk_copies import copy_circuit
from rqm_dialect.support.sdk_names import QISKIT, QISKIT_PREDICATES
from rqm_dialect.synthesis.gate_set import GateSet

_ROTATIONS = "x y z h s sdg t tdg sx sxdg rx ry rz p u".split()
_LIBRARY = GateSet(QISKIT, _ROTATIONS)
GATE_SET = GateSet([*QISKIT, UNITARY, "gpi", "gpi2", "ms"], _ROTATIONS, [*_ROTATIONS, "swap"])
_EXPRESSIONS = QISKIT_PREDICATES | {"and": "logic_and", "or": "logic_or", "xor": "not_equal"}


@dataclass(frozen=True)
class LowerToQiskitPass(LowerPass):
    """Rewrites every gate into Qiskit's: each `rqm.u1q` becomes one `u`.

    A quaternion that is a named gate or a rotation about X, Y or Z becomes that gate instead.

        %1 = rqm.u1q <0.5, 0.5, 0.5, 0.5> %0
          ->   %1 = rqm.gate u(1.5707963267948966, 0.0, 1.5707963267948966) %0
               rqm.gphase(-0.7853981633974483)
    """

    name = "rqm-lower-to-qiskit"
    gate_set = GATE_SET


@cache
def _standard_gates() -> dict[str, Any]:
    """Qiskit's `StandardGate` for each of our names. Appending one makes no Python gate object."""
    library = require("qiskit.circuit.library")
    classes = {name: getattr(library, kind) for name, kind in QISKIT.items()}
    tags = {name: getattr(kind, "_standard_gate", None) for name, kind in classes.items()}
    return {name: tag for name, tag in tags.items() if tag is not None}


def _is_heading(operation: Any) -> bool:
    # Python source is written without Qiskit, which the reader imports.
    from rqm_dialect.frontends.qiskit.flow import Heading

    return isinstance(operation, Heading)


class QiskitEmitter(Emitter):
    title, sdk, gate_set = "Qiskit", "qiskit", GATE_SET

    def __init__(self, circuit: CircuitView, runner: Live) -> None:
        super().__init__(circuit, live=not isinstance(runner, Script))
        self.runner, self.depth, self.defined = runner, 0, 0
        self.forget_values()
        self._entered: Any = None
        """The `Heading` of the body that was entered last."""
        self.core = runner.module("qiskit.circuit", "qc")
        self.library = runner.module("qiskit.circuit.library", "library")
        self.registers: dict[tuple[int, ...], Any] = {}
        if self.sdk_data:
            self.result = result = copy_circuit(self.sdk_data.circuit, empty=True)
            if self.interface.layout:
                self.result = result = on_device(result, self.interface.layout)
            self.parameters = self.sdk_data.parameters
            for register in result.cregs:
                self.registers[tuple(result.find_bit(bit).index for bit in register)] = register
        else:
            self._declare()
            if self.live and (layout := self.interface.layout):
                give_layout(self.result, layout)
        self.qubits = list(self.result.qubits) if self.live else []
        self.standard = _standard_gates() if self.live else {}
        self._from_standard = self.core.CircuitInstruction.from_standard

    def _declare(self) -> None:
        """Make an empty circuit with the program's registers and parameters, if none was kept."""
        interface, core, runner = self.interface, self.core, self.runner
        registers = interface.qregs + interface.cregs
        names = iter(unique_names((name for name, _ in registers), str, (), self.title))
        quantum = [core.QuantumRegister(size, next(names)) for _, size in interface.qregs]
        classical = [core.ClassicalRegister(size, next(names)) for _, size in interface.cregs]
        self.result = runner.bind("circuit", core.QuantumCircuit(*quantum, *classical))
        for name in self.circuit.stretches():
            runner.do(self.result.add_stretch(name))
        if interface.physical:
            # With a layout, Qiskit takes the qubits for the hardware's, and writes them as `$n`.
            transpiler = runner.module("qiskit.transpiler", "transpiler")
            registers = [self.result.qregs[i] for i in range(len(quantum))]
            trivial = runner.bind("trivial", transpiler.Layout.generate_trivial_layout(*registers))
            layout = transpiler.TranspileLayout(trivial, trivial.get_virtual_bits())
            runner.assign(self.result, "_layout", layout)
        for position, bits in enumerate(indices_of(interface.cregs)):
            self.registers[bits] = self.result.cregs[position]
        names = unique_names(interface.parameters, str, (), self.title)
        # Qiskit binds a list in the order of the names, but that of a vector's elements by index.
        vectors = {
            name: runner.bind(f"vector{i}", core.ParameterVector(name, size))
            for i, (name, size) in enumerate(vector_sizes(names).items())
            if size <= 1000 + 10 * len(names)
        }
        for i, name in enumerate(names):
            vector, index = element_of(name) or ("", 0)
            parameter = vectors[vector][index] if vector in vectors else core.Parameter(name)
            self.parameters.append(runner.bind(f"p{i}", parameter))

    def build(self) -> Any:
        self.run()
        # Qiskit refuses to bind a name that the circuit lacks, so one that cancelled has to stay.
        present = set(self.result.parameters) if self.live else None
        for index in self.unbound:
            parameter = self.parameters[index]
            if index not in self.used_parameters if present is None else parameter not in present:
                self.phase(0 * parameter)
        return self.result

    def forget_values(self) -> None:
        # Qiskit adds one term to a long sum at once, but takes minutes to add two long sums.
        self.angle = Evaluator(self._leaf, self._function, pairwise=False)

    def lower(self, gate: Gate) -> Iterable[Step]:
        """Lower a gate. A labelled matrix stays a matrix, since a noise model may look for it."""
        if gate.label and gate.name == UNITARY and not gate.controls:
            return [(gate, tuple(range(gate.width)))]
        return super().lower(gate)

    def prepare(self, gate: Gate) -> Action:
        runner, result = self.runner, self.result
        label = {"label": gate.label} if gate.label else {}
        if gate.name == UNITARY:
            rows = matrix_rows(gate.values)
            return lambda wires: runner.do(result.unitary(rows, list(wires[::-1]), **label))
        if gate.name in self.standard and not (gate.controls or label) and gate.is_constant:
            heads, angles, qubits = [self.standard[gate.name]], [gate.values], self.qubits
            return lambda wires: self.emit_columns(heads, [[qubits[w] for w in wires]], angles)
        operation = self._operation(gate, **({} if gate.controls else label))
        if gate.controls:
            states = gate.controls[::-1]
            operation = operation.control(len(states), ctrl_state=states, annotated=False, **label)
        return lambda wires: runner.do(result.append(operation, list(wires)))

    def columns(self) -> tuple[dict[str, Any], list[Any]] | None:
        return (self.standard, self.qubits) if self.live else None

    def emit_columns(self, heads: list[Any], operands: list[Any], angles: list[Any]) -> None:
        # The unchecked `_append` is several times faster, but knows no control-flow scope.
        append = self.result.append if self.depth else self.result._append
        for instruction in map(self._from_standard, heads, operands, angles):
            append(instruction)

    def _operation(self, gate: Gate, **label: str) -> Any:
        """The gate object from Qiskit's library, or else a new `Gate` with a definition."""
        angles, runner = [self.angle(angle) for angle in gate.angles], self.runner
        if gate.name in QISKIT:
            return getattr(self.library, QISKIT[gate.name])(*angles, **label)
        self.defined += 1
        operation = self.core.Gate(gate.name, gate.width, angles, **label)
        operation = runner.bind(f"gate{self.defined}", operation)
        parts = _LIBRARY.lower(gate._replace(label=""))
        phase = self.angle(sum_phases(part.angles[0] for part, wires in parts if not wires))
        empty = self.core.QuantumCircuit(gate.width, global_phase=phase)
        runner.assign(operation, "definition", empty)
        for part, wires in parts:
            if wires:
                runner.do(operation.definition.append(self._operation(part), list(wires)))
        return operation

    def function(self, name: str, *arguments: Any) -> Any:
        if name in OPERATORS:
            return OPERATORS[name](*arguments)
        (angle,) = arguments
        return angle**0.5 if name == "sqrt" else getattr(angle, ARC_NAMES.get(name, name))()

    def phase(self, angle: Any) -> None:
        self.runner.assign(self.result, "global_phase", self.result.global_phase + angle)

    def measure(self, wire: int, bit: int) -> None:
        self.runner.do(self.result.measure(wire, bit))

    def reset(self, wire: int) -> None:
        self.runner.do(self.result.reset(wire))

    def barrier(self, wires: Wires, original: Any) -> None:
        label = {"label": original.label} if original is not None else {}
        self.runner.do(self.result.barrier(list(wires), **label))

    def store(self, bit: int, value: Condition) -> None:
        self.runner.do(self.result.store(self.result.clbits[bit], self._expression(value)))

    def opaque(self, name: str, angles: list[Any], wires: Wires) -> None:
        self.runner.do(self.result.append(self.core.Gate(name, len(wires), angles), list(wires)))

    def restore(self, original: Any, wires: Wires) -> None:
        operation, step, bits = original
        if not _is_heading(operation):
            self.result.append(operation, list(wires[::step]), list(bits))
            return
        if operation.name in ("break_loop", "continue_loop"):
            getattr(self.result, operation.name)()
        elif operation.params[0] and operation is not self._entered:
            self.refuse(f"the body of this {operation.name!r} outside it")
        for each in operation.params[3]:
            if type(each).__name__ == "Stretch":
                self.result.add_stretch(each)
            else:  # The public method works only outside control flow.
                self.result._current_scope().add_uninitialized_var(each)

    def _heading(self, body: Body) -> Any:
        """What the reader kept of the instruction around the body, if the dialect cannot say it."""
        for node, wires in body.nodes if self.sdk_data else ():
            if isinstance(node.op, OpaqueOp) and node.op.handle and not wires:
                operation = cast("Any", node.op.handle.data.payload)[0]
                if _is_heading(operation) and operation.params[0]:
                    return operation
        return None

    def _opened(self, body: Body, method: str) -> Any:
        """Qiskit's builder for the instruction that the body's heading stands for, if any."""
        if (heading := self._heading(body)) is None:
            return None
        return getattr(self.result, method)(*heading.params[0], **dict(heading.params[1]))

    def _subject(self, bits: tuple[int, ...]) -> Any:
        """The bit or register that these bits are, or None if they are a part of one."""
        if bits in self.registers:
            return self.registers[bits]
        return self.result.clbits[bits[0]] if len(bits) == 1 else None

    def _test(self, test: Condition) -> Any:
        """A condition as `if_test` takes it: a pair (target, value), or else an expression."""
        if isinstance(test, Comparison) and test.predicate == "eq":
            subject = self._subject(test.bits)
            return self._expression(test) if subject is None else (subject, test.value)
        return self._expression(test)

    def _expression(self, test: Condition) -> Any:
        expr = self.runner.module("qiskit.circuit.classical.expr", "expr")
        if isinstance(test, bool):
            return expr.lift(test)
        if isinstance(test, Connective):
            return getattr(expr, _EXPRESSIONS[test.name])(*map(self._expression, test[1:]))
        if len(test.bits) == 1:
            return (expr.lift if test.value else expr.logic_not)(self.result.clbits[test.bits[0]])
        if test.bits not in self.registers:
            return self._expression(logic.bitwise(test))
        return getattr(expr, _EXPRESSIONS[test.predicate])(self.registers[test.bits], test.value)

    def _scope(self, context: Any, body: Body | Repeat, name: str | None = None) -> Any:
        """Emit a body inside one of Qiskit's control-flow builders, and return its value."""
        self.depth += 1
        self._entered = self._heading(body.body if isinstance(body, Repeat) else body)
        with self.runner.within(context, name and f"{name}{self.depth}") as value:
            self.iteration(body, value) if isinstance(body, Repeat) else self.block(body)
        self.depth -= 1
        return value

    def branch(self, branch: Branch) -> None:
        test = self._opened(branch.then, "if_test")
        test = test or self.result.if_test(self._test(branch.condition))
        otherwise = self._scope(test, branch.then, branch.otherwise and "otherwise")
        if branch.otherwise:
            self._scope(otherwise, branch.otherwise)

    def loop(self, loop: Loop) -> None:
        opened = self._opened(loop.body, "while_loop")
        self._scope(opened or self.result.while_loop(self._test(loop.condition)), loop.body)

    def repeat(self, repeat: Repeat) -> None:
        opened = self._opened(repeat.body, "for_loop")
        self._scope(opened or self.result.for_loop(repeat.indices), repeat, "index")

    def switch(self, switch: Switch) -> None:
        (bits, labels), bodies = switch
        if opened := self._opened(bodies[0], "switch"):
            labels = self._heading(bodies[0]).params[2]
        elif (subject := self._subject(bits)) is None:
            self._switch_as_branches(switch)
            return
        else:
            opened = self.result.switch(subject)
        with self.runner.within(opened, f"case{self.depth}") as case:
            for values, body in zip(labels, bodies):
                self._scope(case(*values), body)
            if not bodies[-1].is_empty:
                self._scope(case(case.DEFAULT), bodies[-1])

    def _switch_as_branches(self, switch: Switch) -> None:
        """Emit a switch as nested branches. Qiskit switches only on a bit or a whole register."""
        limits.check_nesting(len(switch.bodies))
        depth = self.depth
        with ExitStack() as scopes:
            for test, body in zip(switch.cases.conditions(), switch.bodies[:-1]):
                otherwise = self._scope(self.result.if_test(self._test(test)), body, "otherwise")
                scopes.enter_context(self.runner.within(otherwise))
                self.depth += 1
            self.block(switch.bodies[-1])
        self.depth = depth

    def box(self, body: Body, traits: BoxTraits, wires: Wires) -> None:
        if traits.verbatim:
            self.refuse("a verbatim box")
        options: dict[str, Any] = {} if traits.label is None else {"label": traits.label}
        if traits.duration:
            options["duration"], options["unit"] = self._duration(traits.duration)
        annotations: list[Any] = []
        if traits.annotations:
            from rqm_dialect.lowering.qiskit.annotation import TextAnnotation

            annotations.append([*map(TextAnnotation, traits.annotations)])
        self.depth += 1
        self._entered = self._heading(body)
        opened = self._opened(body, "box") or self.result.box(*annotations, **options)
        with self.runner.within(opened):
            self.runner.do(self.result.noop(*wires))
            self.block(body)
        self.depth -= 1

    def annotated(self, body: Body, traits: BoxTraits, wires: Wires) -> None:
        """Keep annotations on a real box of a live circuit. Qiskit has no other place for them."""
        (self.box if self.live and not traits.implicit else super().annotated)(body, traits, wires)

    def _duration(self, duration: Duration) -> tuple[Any, str | None]:
        from rqm_dialect.lowering import directives

        return directives.qiskit_duration(self.runner, duration, self.result.get_stretch)

    def delay(self, duration: Duration, wires: Wires) -> None:
        amount, unit = self._duration(duration)
        if len(wires) > 1:
            # A delay on several qubits starts on all at once, and Qiskit's has only one.
            self.barrier(wires, None)
        self.runner.do(self.result.delay(amount, list(wires), unit))

    def noise(self, name: str, arguments: list[Any], wires: Wires) -> None:
        from rqm_dialect.lowering import directives

        channel = directives.qiskit_noise(self.runner, name, arguments, len(wires))
        self.runner.do(self.result.append(channel, list(wires[::-1])))


def to_object(circuit: CircuitView) -> Any:
    with QiskitEmitter(circuit, Live()) as emitter:
        return emitter.build()


def to_text(circuit: CircuitView) -> str:
    script = Script()
    QiskitEmitter(circuit, script).build()
    return script.text()
