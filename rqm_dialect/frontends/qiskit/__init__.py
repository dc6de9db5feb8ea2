"""A Qiskit `QuantumCircuit`. What has no meaning here passes through as `rqm.opaque`."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, cast

import numpy as np

from rqm_dialect import gates
from rqm_dialect.algebra import logic
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.errors import RqmError, require, warn
from rqm_dialect.frontends.directives import qiskit_duration, qiskit_noise
from rqm_dialect.frontends.qiskit import definitions, flow
from rqm_dialect.frontends.qiskit.definitions import definition_of, is_one_choice
from rqm_dialect.frontends.qiskit.expressions import read_angle, read_bits, read_condition
from rqm_dialect.frontends.sdk import Untranslatable, matrix_steps, power, real
from rqm_dialect.gates import GATES, Gate, Step, Wires
from rqm_dialect.ir.interface import SdkData, unused_name
from rqm_dialect.ops import BoxTraits, Handle, NoiseOp, OpaqueOp
from rqm_dialect.program import builder, inlining
from rqm_dialect.program.builder import BlockBuilder, ProgramBuilder
from rqm_dialect.program.steps import Entry
from rqm_dialect.support import limits
from rqm_dialect.support.sdk_copies import copy_circuit
from rqm_dialect.support.sdk_names import QISKIT_INSTRUCTIONS
from rqm_dialect.synthesis import modifiers
from rqm_dialect.synthesis.evolution import sparse_rotation

_core = require("qiskit.circuit")
_library = require("qiskit.circuit.library")
_Expression = _core.ParameterExpression

_ReadBody = Callable[..., BlockBuilder]
_CHECKED_QUBITS = 5
_EVOLUTION_KEPT = (
    "a PauliEvolutionGate passed through, since a product formula would only approximate it; to "
    "optimise that formula, give a basis or call decompose() on the circuit first"
)


def read(circuit: Any, round_trip: bool = False) -> ProgramBuilder:
    """Whatever `transpile` can synthesise is taken by the same definition.

    On a round trip, only gates with an exact definition are, and the rest passes through. So does
    control flow that the dialect cannot state, whose bodies are otherwise read as `flow` says.
    """
    try:
        return _Reader(circuit, round_trip).program
    except RecursionError:
        raise RqmError("the circuit's definitions are nested too deeply") from None


def _layout(registers: Sequence[Any], bits: Sequence[Any], default: str) -> list[tuple[str, int]]:
    if [bit for register in registers for bit in register] == list(bits):
        return [(register.name, register.size) for register in registers]
    return [(default, len(bits))]


def _loop_variables(circuit: Any) -> set[Any]:
    """The variables of the `for` loops, which Qiskit lists among the circuit's parameters."""
    found: set[Any] = set()
    for instruction in circuit.data if circuit.parameters and circuit.has_control_flow_op() else ():
        if instruction.is_control_flow():
            found.update(*map(_loop_variables, instruction.operation.blocks))
            if instruction.name == "for_loop":
                found.add(instruction.operation.params[1])
    return found


def _past_plain_gates(data: Any, wire_of: dict[Any, int], steps: list[Entry]) -> Iterator[Any]:
    """Appends the standard gates that have constant angles and no label, and yields the others.

    Large circuits hold little else, and this loop is most of the time that they take to compile.
    """
    known_wires: dict[Any, Wires] = {}
    rows: dict[str, Gate] = {}
    append, isfinite = steps.append, math.isfinite
    new = cast("Any", tuple).__new__  # A `NamedTuple`'s own constructor takes twice as long.
    for instruction in data:
        if not instruction.is_standard_gate() or instruction.label:
            yield instruction
            continue
        name: str = instruction.name
        qubits = instruction.qubits
        on = known_wires.get(qubits)
        if on is None:
            on = known_wires[qubits] = tuple([wire_of[qubit] for qubit in qubits])
        gate = rows.get(name)
        if gate is None:
            row = GATES.get(own := QISKIT_INSTRUCTIONS.get(name, name))
            if row is None:
                yield instruction
                continue
            gate = rows[name] = Gate(own, (0.0,) * row.parameters)
        if not gate[1]:
            append((gate, on))
            continue
        angles = instruction.params
        for angle in angles:
            if type(angle) is not float or not isfinite(angle):
                yield instruction
                break
        else:
            append((new(Gate, (gate[0], tuple(angles), "", "")), on))


class _Reader:
    def __init__(self, circuit: Any, round_trip: bool) -> None:
        self.round_trip = round_trip
        self.program = program = ProgramBuilder()
        for name, size in _layout(circuit.qregs, circuit.qubits, "q"):
            program.interface.add_qubits(name, size)
        for name, size in _layout(circuit.cregs, circuit.clbits, "c"):
            program.interface.add_bits(name, size)
        program.interface.physical = circuit.layout is not None
        sdk_data = SdkData(copy_circuit(circuit, empty=True))
        sdk_data.circuit.global_phase = 0
        # A schedule belongs to the old instructions, and Qiskit has no public way to clear it.
        sdk_data.circuit._op_start_times = sdk_data.circuit._duration = None
        counters = _loop_variables(circuit)
        sdk_data.parameters = [p for p in circuit.parameters if p not in counters]
        program.interface.sdk_data = Handle("qiskit", sdk_data)
        self.symbols: dict[Any, Angle] = {p: program.parameter(p.name) for p in sdk_data.parameters}
        self.expansions: dict[int, tuple[Any, list[Step]]] = {}
        self.loops = 0
        """How many `for` loops around the block will lose their own variable."""
        self.loop_wires: Wires | None = None
        """The wires of the loop around the block, if a jump may leave it."""
        self.circuit = circuit
        self._block(circuit, range(circuit.num_qubits), range(circuit.num_clbits), program, 0)

    def _block(
        self,
        circuit: Any,
        wires: Sequence[int],
        bits: Sequence[int],
        into: BlockBuilder,
        depth: int,
    ) -> None:
        limits.check_nesting(depth)
        wire_of, bit_of = dict(zip(circuit.qubits, wires)), dict(zip(circuit.clbits, bits))
        steps = into.steps
        try:
            steps.append(gates.phase_step(self._angle(circuit.global_phase)))
        except Untranslatable:
            if depth:
                raise
            raise RqmError(f"cannot read the global phase {circuit.global_phase}") from None
        for instruction in _past_plain_gates(circuit.data, wire_of, steps):
            on = tuple([wire_of[qubit] for qubit in instruction.qubits])
            mark = len(steps)
            try:
                if instruction.is_standard_gate():
                    gate = self._standard(instruction.name, instruction.params)
                    steps.append((gate._replace(label=instruction.label or ""), on))
                else:
                    written = [bit_of[bit] for bit in instruction.clbits]
                    self._instruction(instruction.operation, on, written, bit_of, into, depth)
                    limits.check_operations(len(steps))
            except Untranslatable:
                operation = instruction.operation
                if depth and self._needs_context(operation):
                    raise
                del steps[mark:]
                if self.round_trip and _is_inexact_evolution(operation):
                    warn(_EVOLUTION_KEPT)
                if isinstance(operation, _core.Store) and depth:
                    sides = operation.lvalue, operation.rvalue
                    on_outer = (flow.on_bits_of(self.circuit, side, bit_of) for side in sides)
                    operation = _core.Store(*on_outer)
                    into.written.update(bit_of.values())
                written = [bit_of[bit] for bit in instruction.clbits]
                # With the object goes the step in which it takes the wires of its op.
                handle = Handle("qiskit", (operation, 1, written))
                noise = qiskit_noise(operation, on, Handle("qiskit", (operation, -1, written)))
                steps.append(noise or (builder.opaque(operation.name, handle=handle), on))
                into.written.update(written)

    def _needs_context(self, operation: Any) -> bool:
        """Whether the operation means nothing outside the very block that holds it."""
        if isinstance(operation, _core.Store):
            return self.round_trip
        bound = (_core.ControlFlowOp, _core.BreakLoopOp, _core.ContinueLoopOp)
        symbols = (isinstance(p, _Expression) for p in getattr(operation, "params", ()))
        return isinstance(operation, bound) or (self.loops > 0 and any(symbols))

    def _standard(self, name: str, parameters: Sequence[Any]) -> Gate:
        if name == "mcx":  # Of the gates by this name, only `C3XGate` is a standard one.
            return gates.resolve(Gate("x", (), "111"))
        name = QISKIT_INSTRUCTIONS.get(name, name)
        if name not in GATES:
            raise Untranslatable
        return Gate(name, tuple(map(self._angle, parameters)))

    def _instruction(
        self, op: Any, wires: Wires, bits: list[int], bit_of: Any, into: BlockBuilder, depth: int
    ) -> None:
        kind = getattr(op, "base_class", None)
        if kind is _core.Measure:
            into.measure(wires[0], bits[0])
        elif kind is _core.Reset:
            into.reset(wires[0])
        elif kind is _core.Barrier and wires:
            handle = Handle("qiskit", op) if op.label else None
            into.steps.append((builder.barrier(handle=handle), wires))
        elif kind is _core.Delay and not op.label:
            duration = qiskit_duration(op.params[0], op.unit, self._angle)
            into.steps.append((builder.delay(duration), wires))
        elif kind is _core.Store and isinstance(getattr(op.lvalue, "var", None), _core.Clbit):
            into.store(read_bits(op.lvalue, bit_of)[0], read_condition(op.rvalue, bit_of))
        elif isinstance(op, _core.ControlFlowOp):
            self._control_flow(op, wires, bits, bit_of, into, depth)
        elif isinstance(op, _core.BreakLoopOp | _core.ContinueLoopOp):
            if self.round_trip or self.loop_wires is None:
                raise Untranslatable
            into.steps.append(flow.Heading(op.name).step(self.loop_wires))
        elif type(op) is _core.Instruction and op.definition is not None:
            self._block(op.definition, wires, bits, into, depth + 1)
        else:
            try:
                steps = self._gate(op, depth)
            except Untranslatable:
                return self._not_unitary(op, wires, bits, into, depth)
            if isinstance(op, _core.ControlledGate | _library.UnitaryGate) and op.label:
                steps = gates.labelled(steps, op.label)
            into.steps += gates.placed(steps, wires)

    def _not_unitary(
        self, op: Any, wires: Wires, bits: list[int], into: BlockBuilder, depth: int
    ) -> None:
        """An operation whose definition has more than gates in it, as `Initialize` has resets."""
        if self.round_trip or _is_standard(op) or (definition := definition_of(op)) is None:
            raise Untranslatable
        inner = BlockBuilder()
        self._block(definition, wires, bits, inner, depth + 1)
        if not isinstance(op, _core.Gate) and any(
            getattr(item, "kind", None) in (OpaqueOp, NoiseOp) for item, _ in inner.steps
        ):
            raise Untranslatable  # A noise channel, for one, is better left whole.
        into.extend(inner)

    def _control_flow(
        self, op: Any, wires: Wires, bits: list[int], bit_of: Any, into: BlockBuilder, depth: int
    ) -> None:
        def body(circuit: Any, heading: flow.Heading | None = None) -> BlockBuilder:
            result = BlockBuilder()
            result.steps += [heading.step()] if heading else []
            if circuit is not None:
                self._block(circuit, wires, bits, result, depth + 1)
            return result

        outer, mark = (self.loop_wires, self.symbols), len(into.steps)
        if isinstance(op, _core.WhileLoopOp | _core.ForLoopOp):
            self.loop_wires, self.symbols = tuple(sorted(wires)), dict(self.symbols)
        try:
            try:
                return self._stated_flow(op, wires, bit_of, into, body)
            except Untranslatable:
                if self.round_trip:
                    raise
            del into.steps[mark:]
            self._headed_flow(op, wires, bit_of, into, body)
        finally:
            self.loop_wires, self.symbols = outer

    def _stated_flow(
        self, op: Any, wires: Wires, bit_of: Any, into: BlockBuilder, body: _ReadBody
    ) -> None:
        """Control flow that the dialect can state in full."""
        if any(block.num_input_vars or flow.declared_in(block) for block in op.blocks):
            raise Untranslatable
        if isinstance(op, _core.IfElseOp):
            condition = read_condition(op.condition, bit_of)
            into.branch(condition, body(op.params[0]), body(op.params[1]))
        elif isinstance(op, _core.WhileLoopOp):
            into.loop(read_condition(op.condition, bit_of), body(op.params[0]))
        elif isinstance(op, _core.BoxOp):
            traits = _box_traits(op)
            into.box(body(op.blocks[0]), traits, idle=wires)
        elif isinstance(op, _core.SwitchCaseOp):
            subject, default = read_bits(op.target, bit_of), BlockBuilder()
            cases: list[tuple[list[int], BlockBuilder]] = []
            for labels, circuit in op.cases_specifier():
                if _core.CASE_DEFAULT in labels:
                    default = body(circuit)
                else:
                    cases.append(([*map(int, labels)], body(circuit)))
            into.switch(subject, cases, default)
        elif isinstance(op, _core.ForLoopOp) and isinstance(op.params[0], range | tuple):
            indices, variable, circuit = op.params
            around, self.loop_wires, self.loops = self.loop_wires, None, self.loops + 1
            try:
                if isinstance(indices, range):
                    sign = 1.0 if indices.step > 0 else -1.0
                    self.symbols[variable] = Symbolic.of(counter := object()) * sign
                    into.repeat(indices, counter, body(circuit))
                for index in () if isinstance(indices, range) else op.params[0]:
                    self.symbols[variable] = float(index)
                    into.extend(body(circuit))
            finally:
                self.loop_wires, self.loops = around, self.loops - 1
        else:
            raise Untranslatable

    def _headed_flow(
        self, op: Any, wires: Wires, bit_of: Any, into: BlockBuilder, body: _ReadBody
    ) -> None:
        """Any other control flow. See `flow`."""
        headings, counter = flow.headings(op, self.circuit, bit_of), object()
        if isinstance(op, _core.ForLoopOp):
            self.symbols[op.params[1]] = Symbolic.of(counter)
            self.expansions = {}
        bodies = [*map(body, op.blocks, headings)]
        if bodies and isinstance(op, _core.IfElseOp | _core.WhileLoopOp | _core.SwitchCaseOp):
            into.steps.append(flow.Heading(op.name, (), {"test": headings[0].params[0]}).step())
        if isinstance(op, _core.ForLoopOp) and isinstance(indices := op.params[0], range | tuple):
            self.expansions = {}  # They may depend on the loop's variable.
            rounds = inlining.length(indices) if isinstance(indices, range) else len(op.params[0])
            into.repeat(range(rounds), counter, bodies[0])
        elif isinstance(op, _core.BoxOp) and wires:
            into.box(bodies[0], BoxTraits(), idle=wires)
        elif isinstance(op, _core.IfElseOp):
            into.branch(logic.is_set(*self._new_bits(1)), bodies[0], [*bodies, BlockBuilder()][1])
        elif isinstance(op, _core.WhileLoopOp):
            into.loop(logic.is_set(*self._new_bits(1)), bodies[0])
        elif isinstance(op, _core.SwitchCaseOp) and bodies:
            cases = [([number], each) for number, each in enumerate(bodies)]
            into.switch(self._new_bits(len(bodies).bit_length()), cases, BlockBuilder())
        else:
            raise Untranslatable

    def _new_bits(self, count: int) -> tuple[int, ...]:
        interface = self.program.interface
        taken = {*interface.parameters, *(name for name, _ in interface.qregs + interface.cregs)}
        return tuple(interface.add_bits(unused_name(f"condition{interface.bits}", taken), count))

    def _gate(self, op: Any, depth: int) -> list[Step]:
        """A unitary operation as steps on the wires 0, 1, ..."""
        if self.loops:
            return self._expand(op, depth)
        if id(op) not in self.expansions:
            self.expansions[id(op)] = op, self._expand(op, depth)
        return self.expansions[id(op)][1]

    def _expand(self, op: Any, depth: int) -> list[Step]:
        limits.check_nesting(depth)
        if isinstance(op, _core.AnnotatedOperation):
            return self._annotated(op, depth)
        passes_through = self.round_trip and (not isinstance(op, _core.Gate) or is_one_choice(op))
        if op.num_clbits or passes_through:
            raise Untranslatable
        wires = tuple(range(op.num_qubits))
        if _is_standard(op):
            return [(self._standard(op.name, op.params), wires)]
        if (rotations := definitions.rotations_of(op)) is not None:
            return self._evolution(rotations, self._angle(op.time))
        if isinstance(op, _library.PermutationGate):
            return gates.swaps([int(wire) for wire in op.pattern])
        if isinstance(op, _core.ControlledGate) and _is_plain_control(op):
            return modifiers.control(self._gate(op.base_gate, depth + 1), _states(op))
        has_matrix = (
            isinstance(op, _core.Gate)
            and not isinstance(op, _library.PauliEvolutionGate)
            and hasattr(op, "__array__")
            and not op.is_parameterized()
        )
        is_matrix = isinstance(op, _library.UnitaryGate)
        fits = has_matrix and len(wires) <= limits.MATRIX_QUBITS
        if fits and (is_matrix or definition_of(op) is None):
            with suppress(Untranslatable):
                return matrix_steps(op.to_matrix(), wires[::-1])
        if is_matrix and self.round_trip:
            raise Untranslatable
        definition = definition_of(op) if self.round_trip else definitions.synthesis_of(op)
        steps = self._gates_of(definition, depth)
        # The matrix of a gate from an OpenQASM file is that of its definition.
        is_independent = has_matrix and type(op).__module__ != "qiskit.qasm2.parse"
        if is_independent and not is_matrix and len(wires) <= _CHECKED_QUBITS:
            # Qiskit synthesises some definitions to a looser tolerance than ours.
            found = gates.product(gates.placed(steps, wires[::-1]), len(wires))
            if np.abs(found - op.to_matrix()).max() > 1e-12:
                return matrix_steps(op.to_matrix(), wires[::-1])
        return steps

    def _evolution(self, rotations: list[tuple[str, list[int], Any]], time: Angle) -> list[Step]:
        steps: list[Step] = []
        for letters, wires, rate in rotations:
            angle = time * real(rate)
            steps += sparse_rotation(letters, wires, real(angle) if type(angle) is float else angle)
            limits.check_operations(len(steps))
        return steps

    def _gates_of(self, definition: Any, depth: int) -> list[Step]:
        if definition is None:
            raise Untranslatable
        inner = BlockBuilder()
        self._block(definition, range(definition.num_qubits), (), inner, depth + 1)
        steps = [(gate, on) for gate, on in inner.steps if isinstance(gate, Gate)]
        if len(steps) != len(inner.steps):
            raise Untranslatable
        return [step for step in steps if step != gates.phase_step(0.0)]

    def _annotated(self, op: Any, depth: int) -> list[Step]:
        """Controls commute with powers, so they come last, and the powers act on fewer qubits."""
        steps, width, states = self._gate(op.base_op, depth + 1), op.base_op.num_qubits, ""
        for modifier in op.modifiers:
            if isinstance(modifier, _core.ControlModifier):
                states = _states(modifier) + states
            else:
                exponent = real(getattr(modifier, "power", -1))
                steps = power(steps, exponent, width, partial(_root, steps, exponent, width))
        return modifiers.control(steps, states)

    def _angle(self, value: Any) -> Angle:
        if value.__class__ is float and math.isfinite(value):
            return value
        if not isinstance(value, _Expression) or not value.parameters:
            return real(value)
        if not value.parameters <= self.symbols.keys():
            raise Untranslatable
        if isinstance(value, _core.Parameter):
            return self.symbols[value]
        return read_angle(value, self.symbols)


def _is_standard(op: Any) -> bool:
    return isinstance(op, _core.Gate) and _core.CircuitInstruction(op).is_standard_gate()


def _is_inexact_evolution(op: Any) -> bool:
    return isinstance(op, _library.PauliEvolutionGate) and is_one_choice(op)


def _root(steps: list[Step], exponent: float, qubits: int) -> Any:
    operator = require("qiskit.quantum_info").Operator(gates.product(steps, qubits))
    return operator.power(exponent, assume_unitary=True).data


def _box_traits(box: Any) -> BoxTraits:
    """A box passes through whole if it has annotations that did not come from OpenQASM."""
    if not all(hasattr(annotation, "openqasm_text") for annotation in box.annotations):
        raise Untranslatable
    duration = () if box.duration is None else qiskit_duration(box.duration, box.unit, real)
    texts = tuple(annotation.openqasm_text for annotation in box.annotations)
    return BoxTraits(label=box.label, duration=duration, annotations=texts)


def _states(controlled: Any) -> str:
    return "".join(str(controlled.ctrl_state >> i & 1) for i in range(controlled.num_ctrl_qubits))


def _is_plain_control(op: Any) -> bool:
    """Whether `base_gate` says all there is to say.

    It does not for gates with ancillas, for CU's fourth angle, or for a custom gate that was bound
    after it was controlled.
    """
    base = op.base_gate
    if base is None or base.num_qubits + op.num_ctrl_qubits != op.num_qubits or base.name == "u":
        return False
    return isinstance(base, _library.UnitaryGate) or _is_standard(base) or not base.params
