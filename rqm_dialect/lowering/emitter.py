"""The base of all emitters: one walk over a circuit, with a method for each kind of operation."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, NoReturn, Self

from xdsl.dialects.func import CallOp, FuncOp

from rqm_dialect import ops
from rqm_dialect.algebra import logic, symbolic
from rqm_dialect.algebra.logic import Condition
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.errors import RqmError, warn
from rqm_dialect.gates import Gate, Step, Wires
from rqm_dialect.ir import results
from rqm_dialect.ir.arithmetic import is_arithmetic
from rqm_dialect.ir.durations import Duration
from rqm_dialect.ir.internals import location_of, name_of
from rqm_dialect.program import inlining
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.view import Branch, CircuitView, Loop, Repeat, Switch
from rqm_dialect.support import limits
from rqm_dialect.synthesis.gate_set import GateSet

Action = Callable[[Wires], object]
"""Emits one prepared gate on the given wires."""


class Emitter(ABC):
    """Walks a circuit, lowers each gate to `gate_set`, and calls a method for each operation.

    A subclass overrides the methods for what its output can hold. By default an operation is
    refused by name, or left out with a warning if it does not change the state.

    `title` names the output in messages. `sdk` is the SDK whose objects the emitter can reuse. An
    emitter is `live` if it builds that SDK's objects, and not text.
    """

    title: ClassVar[str]
    gate_set: ClassVar[GateSet]
    sdk: ClassVar[str] = ""

    def __init__(self, circuit: CircuitView, live: bool = False) -> None:
        self.circuit = circuit
        self.interface = self.circuit.interface
        self.sdk_data = self.interface.kept(self.sdk) if live else None
        """What the reader kept of the input, if that was a circuit of this same SDK."""
        self.live = live
        self.parameters: list[Any] = []
        """The backend's object for each parameter. A subclass fills it in."""
        self.used_parameters: set[int] = set()
        self.known: dict[int, float | None] = {}
        """By position, the values to write for parameters that came with one from an SDK."""
        if (foreign := self.interface.kept()) and not self.sdk_data:
            self.known = foreign.values
        self.unbound = [i for i in range(len(self.interface.parameters)) if i not in self.known]
        """The positions of the other parameters."""
        self.labels = self._labels()
        """What the output calls each wire."""
        self._counters: dict[object, Any] = {}
        self.angle = symbolic.Evaluator(self._leaf, self._function)
        self._plans: dict[Gate, tuple[list[tuple[Action, Wires | None]], list[Angle]]] = {}
        """For each constant gate seen so far: the actions that emit it, and its global phases."""
        self._unrolled = 1
        self.functions = inlining.functions(circuit.function.parent_op() or circuit.function)
        count = self.interface.qubits
        self._has_own_wires = all(wire < count for _, wires in circuit.nodes for wire in wires)

    def _labels(self) -> Sequence[Any]:
        """The SDK's own wire labels where the output can keep them, and else the numbers from 0."""
        kept, numbers = self.interface.kept(), range(self.interface.qubits)
        if not kept or not kept.labels or self.interface.layout:
            return numbers
        numbered = all(isinstance(label, int) for label in kept.labels)
        if self.sdk_data:
            return kept.labels
        if numbered and self.interface.kept(self.sdk):
            return [int(label) for label in kept.labels]
        if numbered and (moved := [i for i in numbers if kept.labels[i] != i]):
            example = f"qubit {int(kept.labels[moved[0]])} becomes {moved[0]}"
            warn(f"{self.title} output numbers the qubits from 0, so {example}")
        return numbers

    @abstractmethod
    def prepare(self, gate: Gate) -> Action:
        """Return a function that emits this native gate. A gate that recurs is prepared once."""

    def columns(self) -> tuple[dict[str, Any], list[Any]] | None:
        """Opt in to the fast path, `emit_columns`, or return None.

        The result maps the name of each native gate to the emitter's object for it, and lists the
        emitter's object for each wire.
        """
        return None

    def emit_columns(self, heads: list[Any], operands: list[Any], angles: list[Any]) -> None:
        """Emit a run of constant native gates, given as parallel lists.

        For each gate they hold its object from `columns`, the objects of its wires, and its angles.
        """
        raise NotImplementedError

    @abstractmethod
    def phase(self, angle: Any) -> None:
        """Emit the global phase of the block that has just been emitted."""

    @abstractmethod
    def measure(self, wire: int, bit: int) -> None: ...

    @abstractmethod
    def barrier(self, wires: Wires, original: Any) -> None: ...

    def reset(self, wire: int) -> None:
        self.refuse("reset")

    def store(self, bit: int, value: Condition) -> None:
        self.refuse("an assignment to a classical bit")

    def opaque(self, name: str, angles: list[Any], wires: Wires) -> None:
        self.refuse(f"the opaque gate {name!r}")

    def restore(self, original: Any, wires: Wires) -> None:
        """Emit an SDK's own object, which its reader passed through, on these wires."""
        raise NotImplementedError

    def branch(self, branch: Branch) -> None:
        self.refuse("a classically controlled branch ('if')")

    def loop(self, loop: Loop) -> None:
        self.refuse("a 'while' loop")

    def switch(self, switch: Switch) -> None:
        """Emit a branch for each value of each case, and one for the default."""
        (bits, labels), bodies = switch
        tests = [[logic.compare("eq", bits, value) for value in case] for case in labels]
        tests.append(switch.cases.conditions()[-1:])
        branches = [
            Branch(test, body, None)
            for case, body in zip(tests, bodies)
            for test in case
            if test is not False and not body.is_empty
        ]
        for branch in branches:
            if branch is not branches[-1] and self.circuit.written_in(branch.then) & {*bits}:
                self.refuse("a switch that changes the bits that it tests")
            self.branch(branch)

    def box(self, body: Body, traits: ops.BoxTraits, wires: Wires) -> None:
        self.refuse("a verbatim box" if traits.verbatim else "a box")

    def annotated(self, body: Body, traits: ops.BoxTraits, wires: Wires) -> None:
        """Emit a box or a statement that has OpenQASM 3 annotations."""
        for text in traits.annotations:
            self.leave_out(f"the annotation '@{text}'")
        if traits.implicit and not traits.verbatim:
            self.block(body)
        else:
            self.box(body, traits._replace(annotations=()), wires)

    def delay(self, duration: Duration, wires: Wires) -> None:
        self.refuse("a delay")

    def noise(self, name: str, arguments: list[Any], wires: Wires) -> None:
        self.refuse(f"the noise channel {name!r}")

    def result_type(self, text: str, parameters: list[Any], wires: Wires, original: Any) -> None:
        """`original` is the SDK's own object for the result, if that can be used."""
        if text != results.IMPLICIT:
            name = results.kind_of(text.removeprefix(results.OPAQUE))
            what = "the tape's measurements" if self.interface.kept("pennylane") else "result types"
            self.leave_out(f"{what} such as '{name}'")

    def pragma(self, text: str) -> None:
        self.leave_out(f"the pragma {text!r}")

    def leave_out(self, what: str) -> None:
        """Warn of something that changes no state, and that the output has no place for."""
        warn(f"{self.title} output leaves out {what}")

    def call(self, function: FuncOp, angles: list[Any], wires: Wires) -> None:
        """Emit a call. Only the functions that the module's `can_define` accepts get here."""
        self.refuse(f"the op '{CallOp.name}'")

    def function(self, name: str, *arguments: Any) -> Any:
        """Apply a function such as `sin` to angles of which at least one is symbolic."""
        self.refuse(f"the function '{name}' of a parameter")

    def repeat(self, repeat: Repeat) -> None:
        """Unroll the loop."""
        outer, indices = self._unrolled, repeat.indices
        self._unrolled *= inlining.length(indices)
        limits.check_operations(self._unrolled * max(len(repeat.body.steps), 1))
        for index in indices:
            self.iteration(repeat, float(index))
        self._unrolled = outer

    def iteration(self, repeat: Repeat, index: Any) -> None:
        """Emit the loop's body once, with `index` as the value of its variable."""
        if repeat.counters:
            self._counters.update(dict.fromkeys(repeat.counters, index))
            self.forget_values()
        self.block(repeat.body)

    def forget_values(self) -> None:
        """Clear the cache of evaluated angles, after a parameter or loop variable has changed."""
        self.angle = symbolic.Evaluator(self._leaf, self._function)

    def refuse(self, feature: str) -> NoReturn:
        raise RqmError(f"{self.title} cannot express {feature}")

    def refuse_unbound(self, other_advice: str = "") -> None:
        """Raise if any parameter has no value. It is for the formats that have no parameters."""
        if self.unbound:
            name = self.interface.parameters[self.unbound[0]]
            raise RqmError(
                f"{self.title} cannot express the parameter {name!r}: {other_advice}"
                "bind it with the pass rqm-bind{names=a,b values=0.5,1}",
                location_of(self.circuit.function),
            )

    def _function(self, name: str, *arguments: Any) -> Any:
        if all(type(argument) is float for argument in arguments):
            return symbolic.call(name, *arguments)
        return self.function(name, *arguments)

    def _leaf(self, value: Any) -> Any:
        """The output's value for one unknown of an angle: a loop variable or a parameter."""
        if value in self._counters:
            return self._counters[value]
        index = self.circuit.parameters.get(value)
        if index is None:
            self.refuse("an angle that is computed at run time")
        if index in self.known:
            constant = self.known[index]
            return self.refuse("a batched or traced value") if constant is None else constant
        self.used_parameters.add(index)
        return self.parameters[index]

    def annotate(self, name: str, text: str) -> None:
        """Emit an annotation on the declaration of a register or a parameter."""
        self.leave_out(f"the annotation '@{text}' of {name!r}")

    def run(self) -> None:
        for name, text in self.interface.annotations:
            self.annotate(name, text)
        try:
            self.block(self.circuit.body)
        except RqmError as error:
            raise error.located(location_of(self.circuit.function)) from None

    def block(self, body: Body) -> None:
        """Emit the steps of a block, and then the sum of their global phases."""
        phases: list[Angle] = []
        plans = self._plans
        for part in self._parts(body):
            if len(part) == 3:
                self.emit_columns(*part)
                continue
            item, wires = part
            if type(item) is Node:
                try:
                    self._node(item, wires)
                except RqmError as error:
                    raise error.located(location_of(item.op)) from None
                continue
            actions, phase = plans.get(item) or self._plan(item)  # pyright: ignore
            phases += phase
            for action, local in actions:
                action(wires if local is None else tuple([wires[i] for i in local]))
        for summand in self.summands(symbolic.sum_phases(phases)):
            if type(total := self.angle(summand)) is not float or total:
                self.phase(total)

    def summands(self, angle: Angle) -> list[Angle]:
        """The parts of an angle that the output has to keep in separate gates."""
        return [angle]

    def _parts(self, body: Body) -> Sequence[Any]:
        """The steps of a block. For `emit_columns`, a run of plain gates is a triple of lists."""
        columns = self.columns() if self._has_own_wires else None
        if columns is None:
            return body.entries
        return self.gate_set.decompose_one_qubit(body.closed).columns(*columns)

    def lower(self, gate: Gate) -> Iterable[Step]:
        return self.gate_set.lower(gate)

    def _plan(self, gate: Gate) -> tuple[list[tuple[Action, Wires | None]], list[Angle]]:
        """Lower a gate, and prepare its parts.

        Each action comes with the positions of its wires among the gate's, or None if it is on all.
        """
        actions: list[tuple[Action, Wires | None]] = []
        phases: list[Angle] = []
        everything = tuple(range(gate.width))
        for part, local in self.lower(gate):
            if local:
                actions.append((self.prepare(part), None if local == everything else local))
            else:
                phases.append(part.angles[0])
        if gate.is_constant:
            self._plans[gate] = actions, phases
        return actions, phases

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Drop all references now, since the emitter's cycles would keep them alive."""
        vars(self).clear()

    def forget_plans(self) -> None:
        self._plans.clear()

    def _node(self, node: Node, wires: Wires) -> None:
        """Emit an op that is not a gate."""
        op, circuit = node.op, self.circuit
        flow: Any = circuit.flow.get(op)
        if isinstance(op, ops.MeasureOp):
            self.measure(wires[0], circuit.bit_of[op])
        elif isinstance(op, ops.ResetOp):
            self.reset(wires[0])
        elif isinstance(op, ops.StoreOp):
            self.store(circuit.bit_of[op], flow)
        elif isinstance(op, ops.BarrierOp):
            self.barrier(wires, op.handle.data.payload if op.handle and self.sdk_data else None)
        elif isinstance(op, ops.LabelledOp):
            self._directive(op, node.arguments, wires)
        elif isinstance(op, ops.BoxOp):
            traits = op.box_traits
            (self.annotated if traits.annotations else self.box)(node.bodies[0], traits, wires)
        elif isinstance(op, CallOp) and (callee := self.functions.get(inlining.callee_of(op))):
            self.call(callee, [*map(self.angle, node.arguments)], wires)
        elif isinstance(flow, Switch):
            self.switch(flow)
        elif isinstance(flow, Branch) and isinstance(flow.condition, bool):
            if taken := flow.then if flow.condition else flow.otherwise:
                self.block(taken)
        elif isinstance(flow, Branch):
            self.branch(flow)
        elif isinstance(flow, Repeat):
            self.repeat(flow)
        elif isinstance(flow, Loop):
            if flow.condition is not False:
                self.loop(flow)
        elif not is_arithmetic(op):
            self.refuse(f"the op '{name_of(op)}'")

    def _directive(self, op: ops.LabelledOp, angles: list[Angle], wires: Wires) -> None:
        """Emit an opaque gate, a delay, a noise channel, a result type or a pragma."""
        handle, label = op.handle and op.handle.data, op.label.data
        original = handle.payload if handle and self.sdk_data and handle.sdk == self.sdk else None
        if isinstance(op, ops.ResultOp):
            self.result_type(label, [*map(self.angle, angles)], wires, original)
            return
        if original is not None:
            self.restore(original, wires)
            return
        if handle and isinstance(op, ops.OpaqueOp):
            raise RqmError(
                f"{self.title} output cannot hold {label!r}: it can only pass from a "
                f"{handle.sdk} circuit in memory to another"
            )
        values = [self.angle(angle) for angle in angles]
        if isinstance(op, ops.OpaqueOp):
            self.opaque(label, values, wires)
        elif isinstance(op, ops.DelayOp):
            self.delay(tuple(zip(values, label.split())), wires)
        elif isinstance(op, ops.NoiseOp):
            self.noise(label, values, wires)
        else:
            self.pragma(label)
