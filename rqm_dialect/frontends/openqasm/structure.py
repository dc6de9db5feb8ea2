"""The reader of `--keep-structure`: loops stay loops, and definitions stay functions with calls.

What cannot be kept is expanded, as the ordinary reader does with everything.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager

from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.dialects.func import CallOp, FuncOp
from xdsl.ir import Operation

from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.frontends.openqasm import values, version_of
from rqm_dialect.frontends.openqasm.definitions import Callee, Statement
from rqm_dialect.frontends.openqasm.interpreter import Interpreter
from rqm_dialect.frontends.openqasm.library import Library, isolated
from rqm_dialect.frontends.openqasm.registers import Variable
from rqm_dialect.frontends.openqasm.sites import Sites
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Bits, Qubits, Value
from rqm_dialect.gates import Gate, Wires, check_distinct
from rqm_dialect.ops import BoxTraits, qubit
from rqm_dialect.program import inlining
from rqm_dialect.program.builder import BlockBuilder, OpWriter, Pending, ProgramBuilder
from rqm_dialect.program.steps import Entry, from_here
from rqm_dialect.support.source import Source


def read(source: Source) -> ModuleOp:
    reader = _StructureReader(version_of(source.text))
    module = reader.read(source).finish().take_module()
    needed = {inlining.callee_of(call) for call in inlining.calls_in(module)}
    for function in reversed([*filter(None, reader.functions.values())]):
        if function.sym_name.data in needed:
            module.body.block.insert_op_before(function, next(iter(module.ops)))
            needed.update(inlining.callee_of(call) for call in inlining.calls_in(function))
    return module


def is_repetition(loop: Node) -> bool:
    """Whether the body of a `for` loop does not use its index."""
    _, name, _, body = loop.children
    return not any(part.kind == "name" and part.text == name.text for part in body.walk())


class _StructureReader(Interpreter):
    def __init__(self, version: int) -> None:
        super().__init__(version)
        self.library = self._library = _StructureLibrary(self)
        self.subroutines = self.library.subroutines
        self.shortcut = type(self.shortcut)(self.library)
        self.functions: dict[str, FuncOp | None] = {}
        """The function of each definition called so far, callees first. None if it is expanded."""
        self.applying = self.source, 0
        """The statement being run. A definition's gates are located at the first to apply them."""

    def call_gate(self, node: Node) -> list[Entry]:
        self.applying = self.source, node.start
        return super().call_gate(node)

    def _reach(self, node: Node) -> Iterator[Node]:
        """Yield a statement, and then every definition that it calls, directly or not."""
        found, seen = [node], set[str]()
        for each in found:
            yield each
            for part in each.walk():
                name = part.text if part.kind in ("name", "call") else ""
                gate = self.library.defined.get(name)
                definition = gate.node if gate else self.subroutines.get(name)
                if definition and name not in seen:
                    seen.add(name)
                    found.append(definition)

    def _can_recur(self, body: Node) -> bool:
        """Whether a statement can be repeated as it is: it makes no bit and sets no variable."""
        for each in self._reach(body):
            parts = each.walk()
            stored = {part.children[1] for part in parts if part.kind == "assign"}
            for part in parts:
                if part.kind == "discard" or (part.kind == "measure" and part not in stored):
                    return False
                if part.kind == "declaration" and part.children[0].text in ("bit", "stretch"):
                    return False
            if not all(variable.is_register for variable in self._assigned(each)):
                return False
        return True

    def kept_indices(self, loop: Node) -> range | None:
        """The range of a `for` loop that can stay a loop, or None if it has to be unrolled."""
        over, body = loop.children[2:]
        if self._library.expands or not is_repetition(loop) or self.has_effects(over):
            return None
        if over.kind not in ("range", "set") or self.library.workload.exits(body):
            return None
        if over.kind == "set":
            indices = range(len([self.evaluate(item) for item in over.children]))
        else:
            indices = self.span(over)
        if not 1 < (count := inlining.length(indices)) < 2**63 or not self._can_recur(body):
            return None
        is_plain = indices.step > 0 and max(abs(indices.start), abs(indices.stop)) < 2**31
        return indices if is_plain else range(count)

    def check_work(self, node: Node) -> None:
        """Check the limit in advance only if nothing is kept, since the estimate expands all."""
        own, *definitions = self._reach(node)
        inner = (part for part in own.walk()[1:] if part.kind == "for")
        if not definitions and not any(map(is_repetition, inner)):
            super().check_work(node)

    def _do_for(self, node: Node) -> None:
        if (indices := self.kept_indices(node)) is None:
            super()._do_for(node)
            return
        registers, body = self.registers, node.children[3]
        registers.flush()
        registers.forget(self._bits_changed_in(body, {}))
        known, outer = dict(registers.known), registers.in_loop
        registers.in_loop = True
        self.nesting += 1
        block = self._record(body)
        self.nesting -= 1
        registers.known, registers.in_loop = known, outer
        registers.block.repeat(indices, node, block, self.source.place(node.start))

    def _box(self, body: Node, traits: BoxTraits, at: Node) -> None:
        """Expand everything inside a verbatim box, since a function's body would be optimised."""
        with self._library.expanding(traits.verbatim):
            super()._box(body, traits, at)

    def function(
        self,
        definition: Node,
        source: Source,
        signature: Callable[[ProgramBuilder], dict[str, Variable]],
        record: Callable[[], list[Entry]],
    ) -> FuncOp | None:
        """Make the function of a gate or a subroutine, or return None if it has to be expanded.

        `signature` declares the arguments, with symbolic angles, and `record` runs the body. That
        fails if the gates depend on the values of the angles.
        """
        name = definition.children[0].text
        if name in self.functions or not self._is_closed(definition):
            return self.functions.setdefault(name, None)
        builder, result = ProgramBuilder(), None
        state = self.registers.block, self.registers.in_loop, self.calls[:]
        nesting: int = self.nesting
        try:
            with isolated(self, source, signature(builder)):
                builder.steps = record()
        # If the symbolic angles are not the cause, expanding the call reports the error.
        except RqmError:
            self.registers.block, self.registers.in_loop, self.calls = state
            self.nesting = nesting
        else:
            if builder.interface.qubits and _has_only_gates(builder):
                builder.location = source.place(definition.start)
                (result,) = inlining.functions(builder.finish().take_module()).values()
                result.detach()
                taken = {"main", *self.library.defined, *self.subroutines}
                prefix = "_" * max(map(len, taken)) if name == "main" else ""
                result.sym_name = StringAttr(prefix + name)
                result.sym_visibility = StringAttr("private")
        self.functions[name] = result
        return result

    def _is_closed(self, definition: Node) -> bool:
        """Whether a definition uses nothing from outside but constants and other definitions."""
        for each in self._reach(definition):
            own = {part.text for formals in each.children[1:3] for part in formals.walk()}
            for part in each.children[3].walk():
                variable = self.scopes[0].get(part.text) if part.kind == "name" else None
                if part.kind in ("physical", "measure") or (
                    variable and part.text not in own and not _is_constant(variable)
                ):
                    return False
        return self._can_recur(definition)

    def _call(self, call: Node, destination: Bits | None) -> Value:
        definition = self.subroutines.get(call.text)
        function = self._subroutine(definition, call) if definition else None
        if definition is None or function is None:
            return super()._call(call, destination)
        formals = definition.children[1].children
        actuals = [self.evaluate(argument) for argument in call.children]
        with isolated(self, self.sources[call.text], {}):
            given = [self._argument(*pair).value for pair in zip(formals, actuals)]
        wires = tuple(wire for value in given if isinstance(value, Qubits) for wire in value.wires)
        if len(set(wires)) < len(wires) and not any(map(self.has_effects, call.children)):
            return super()._call(call, destination)
        check_distinct(wires)
        angles = [values.as_angle(value) for value in given if not isinstance(value, Qubits)]
        self.count_operations(1)
        self.registers.block.steps.append((self.call_of(function, angles, call), wires))
        return None

    def _subroutine(self, definition: Node, call: Node) -> FuncOp | None:
        """The function of a subroutine that takes only qubits and floats, and returns nothing."""
        _, formals, result_type, body = definition.children
        kinds = [(f.children[0].text, bool(f.children[0].children[0])) for f in formals.children]
        if self._library.expands or result_type or len(call.children) != len(kinds):
            return None
        if any(name == call.text for name, _ in self.calls) or self.library.workload.exits(body):
            return None

        def signature(builder: ProgramBuilder) -> dict[str, Variable]:
            scope: dict[str, Variable] = {}
            for declared, name in (formal.children for formal in formals.children):
                with isolated(self, self.sources[call.text], {}):
                    own = self.type(declared)
                if own.kind == "qubit":
                    wires = builder.interface.add_qubits(name.text, own.width or 1)
                    scope[name.text] = Variable(Qubits(wires, own.width is None))
                elif own.kind == "float" and own.width in (None, 64):
                    scope[name.text] = Variable(builder.parameter(name.text))
                else:
                    raise RqmError("a function takes only qubits and angles")
            return scope

        def record() -> list[Entry]:
            self.calls.append((call.text, None))
            steps = self._record(body).steps
            self.calls.pop()
            return steps

        return self.function(definition, self.sources[call.text], signature, record)

    def call_of(self, function: FuncOp, angles: Sequence[Angle], at: Node) -> Pending:
        def make(writer: OpWriter, wires: Wires) -> Operation:
            operands = [*writer.qubits(wires), *map(writer.angles.value, angles)]
            return CallOp(function.sym_name.data, operands, [qubit] * len(wires))

        return Pending(CallOp, make, self.source.place(at.start))


def _is_constant(variable: Variable) -> bool:
    return variable.type is None and not isinstance(variable.value, Bits | Qubits | Symbolic)


def _has_only_gates(block: BlockBuilder) -> bool:
    return all(
        isinstance(item, Gate | Sites)
        or (
            isinstance(item, Pending)
            and item.kind.name in (CallOp.name, inlining.FOR)
            and all(map(_has_only_gates, item.bodies))
        )
        for item, _ in block.steps
    )


class _StructureLibrary(Library):
    """A library that makes a call op for a defined gate, where the ordinary one expands it."""

    def __init__(self, reader: _StructureReader) -> None:
        super().__init__(reader)
        self._reader = reader
        self.expands = False
        """Whether calls and loops are expanded for now: under a modifier, or if verbatim."""

    @contextmanager
    def expanding(self, applies: bool = True) -> Generator[None]:
        outer, self.expands = self.expands, self.expands or applies
        try:
            yield
        finally:
            self.expands = outer

    def _function(self, call: Node, callee: Callee) -> FuncOp | None:
        if self.expands or call.children[1].children or isinstance(callee, str):
            return None
        gate, body = callee, callee.body
        if body is None or self.defined.get(gate.name) is not gate:
            return None
        node = gate.node

        def signature(builder: ProgramBuilder) -> dict[str, Variable]:
            for formal in node.children[2].children:
                builder.interface.add_qubits(formal.text, 1)
            return {name: Variable(builder.parameter(name)) for name in gate.parameters}

        def record() -> list[Entry]:
            steps: list[Entry] = []
            self._run(body, steps)
            source, start = self._reader.applying
            return [from_here(Sites(source, [start] * len(steps))), *steps]

        return self._reader.function(node, gate.source, signature, record)

    def size_of(self, call: Node, callee: Callee) -> int:
        return 1 if self._function(call, callee) else super().size_of(call, callee)

    def expand(self, call: Node, callee: Callee, qubits: int) -> list[Entry]:
        if (function := self._function(call, callee)) is None:
            with self.expanding():
                return super().expand(call, callee, qubits)
        angles = tuple(map(self.evaluator.angle, call.children[2].children))
        self.check_arity(callee, len(angles), qubits)
        return [(self._reader.call_of(function, angles, call), tuple(range(qubits)))]

    def _run_loop(self, loop: Node, body: Sequence[Statement], steps: list[Entry]) -> None:
        if (indices := self._reader.kept_indices(loop)) is None:
            super()._run_loop(loop, body, steps)
            return
        inner, outer = BlockBuilder(), BlockBuilder()
        self._run(body, inner.steps)
        outer.repeat(indices, loop, inner, self.evaluator.source.place(loop.start))
        steps += outer.steps
