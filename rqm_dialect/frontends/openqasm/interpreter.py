"""Runs a program at compile time, and records what is left for run time.

Definitions, subroutines and `for` loops are expanded, and variables evaluated. Only control flow
that depends on measured bits reaches the IR.
"""

import os
from typing import NamedTuple

from rqm_dialect import limits
from rqm_dialect.errors import RqmError, counted, unknown
from rqm_dialect.frontends.openqasm import values, workload
from rqm_dialect.frontends.openqasm.expressions import Variable
from rqm_dialect.frontends.openqasm.library import isolated
from rqm_dialect.frontends.openqasm.parser import SUBJECT, Parser
from rqm_dialect.frontends.openqasm.quantum import QuantumStatements
from rqm_dialect.frontends.openqasm.shortcut import Shortcut
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Bits, Qubits, Value, unsupported
from rqm_dialect.frontends.source import Source
from rqm_dialect.ir.builder import BlockBuilder, ProgramBuilder

_BUILT_IN_INCLUDES = ("qelib1.inc", "stdgates.inc")
_GLOBAL_ONLY = ("version", "include", "gate", "def")


class _Jump(Exception):
    """A `break`, `continue` or `return` on its way out."""

    def __init__(self, node: Node, value: Value) -> None:
        self.node = node
        self.value = value


class _Subroutine(NamedTuple):
    node: Node
    source: Source


class Interpreter(QuantumStatements):
    def __init__(self, version: int) -> None:
        super().__init__(version)
        self.shortcut = Shortcut(self.library)
        self.subroutines: dict[str, _Subroutine] = {}
        self.least_work: dict[str, int] = {}
        self.open_files: list[str] = []
        self.calls: list[tuple[str, Bits | None]] = []
        """Each running subroutine, and the bits that its result is due in."""
        self.level = 0

    def read(self, source: Source) -> ProgramBuilder:
        self.program.location = source.place(0)
        self._run_file(source)
        self.registers.flush()
        return self.program

    def _run_file(self, source: Source) -> None:
        outer, self.source = self.source, source
        self.open_files.append(os.path.realpath(source.name) if source.folder is not None else "")
        parser, position, steps = Parser(source, self.version), 0, self.program.steps
        while True:
            before = len(steps)
            position = self.shortcut.read(
                source.text, position, steps, limits.OPERATIONS - self.work
            )
            self.work += len(steps) - before
            parser.seek(position)
            if parser.kind == "end":
                break
            start = parser.start
            try:
                node = parser.statement()
                position = parser.consumed
                self._run_global(node, source.text[start : position - 1])
            except RecursionError:
                raise source.error("definitions and blocks are nested too deeply", start) from None
        self.open_files.pop()
        self.source = outer

    def _run_global(self, node: Node, text: str) -> None:
        try:
            if node.kind == "apply" and node.children[0].text not in self.subroutines:
                steps = self.call_gate(node)
                if not node.children[1].children and not workload.has_effects(
                    node, self.subroutines
                ):
                    self.shortcut.learn(text, steps, len(node.children[3].children))
                return
            self._execute(node)
        except RqmError as error:
            raise self.locate(error, node) from None
        except _Jump as jump:
            raise self._stray(jump) from None
        if self.version == 3 or node.kind == "gate":
            self.shortcut.forget()

    def _stray(self, jump: _Jump) -> RqmError:
        where = "a subroutine" if jump.node.text == "return" else "a loop"
        return self.source.error(f"'{jump.node.text}' is only valid in {where}", jump.node.start)

    def _execute(self, node: Node) -> None:
        try:
            if node.kind in _GLOBAL_ONLY and len(self.scopes) > 1:
                raise RqmError("this statement is only valid at the top level")
            self.spend(1)
            getattr(self, f"_do_{node.kind}")(node)
        except RqmError as error:
            raise self.locate(error, node) from None

    def _do_version(self, node: Node) -> None:
        if node.text.partition(".")[0] != str(self.version):
            raise RqmError(f"cannot read OpenQASM {node.text} here: a file starts with 2.0 or 3")

    def _do_include(self, node: Node) -> None:
        if node.text in _BUILT_IN_INCLUDES:
            return
        if self.source.folder is None:
            raise RqmError(
                f"cannot include {node.text!r}: only a program in a file can include one"
            )
        path = os.path.join(self.source.folder, node.text)
        if not os.path.isfile(path):
            raise RqmError(f"cannot include {node.text!r}: there is no such file")
        if os.path.realpath(path) in self.open_files:
            raise RqmError(f"include cycle: {node.text!r} is already being read")
        limits.check_nesting(len(self.open_files))
        included = Source.from_path(path)
        # Reading a file costs as much as many operations, which bounds a tree of includes.
        self.spend(2_000 + len(included.text) // 10)
        self._run_file(included)

    def _do_gate(self, node: Node) -> None:
        if node.children[0].text in self.subroutines:
            raise RqmError(f"'{node.children[0].text}' is already a subroutine")
        self.library.define(node)

    def _do_apply(self, node: Node) -> None:
        name, modifiers, arguments, operands = node.children
        if name.text not in self.subroutines:
            self.call_gate(node)
        elif modifiers.children:
            raise RqmError("a modifier cannot apply to a subroutine")
        else:
            # The specification's examples also call a subroutine as if it were a gate.
            self.effect(
                Node("call", node.start, name.text, [*arguments.children, *operands.children])
            )

    def _do_declaration(self, node: Node) -> None:
        declared, name, first = node.children
        kind, width, is_global = declared.text, self.width(declared), len(self.scopes) == 1
        if kind == "qubit" or node.text == "input":
            if not is_global or first or (kind == "qubit" and node.text):
                raise RqmError("qubits and inputs are declared at the top level, without a value")
            if kind == "qubit":
                wires = self.registers.qubits(name.text, 1 if width is None else width)
                self.declare(name, Variable(Qubits(wires, width is None)))
            elif kind in ("float", "angle"):
                self.declare(name, Variable(self.program.parameter(name.text)))
            else:
                raise unsupported(f"inputs of type {kind}")
        elif node.text == "const":
            value = values.convert(self.evaluate(first), kind, width)
            if isinstance(value, Bits):
                raise RqmError("a constant cannot depend on measured bits")
            self.declare(name, Variable(value))
        elif node.text == "output" and kind != "bit":
            raise unsupported(f"outputs of type {kind}")
        elif kind == "bit" or (kind == "bool" and first.kind in ("measure", "call")):
            self._declare_bits(node, 1 if width is None else width)
        else:
            value = values.convert(self.evaluate(first) if first else 0, kind, width)
            if isinstance(value, Bits):
                # The bits may be measured again, so the variable needs a copy of its own.
                copy = self.registers.bits(name.text, len(value.digits))
                self.registers.assign(copy, value.conditions, self.source.place(node.start))
                value = Bits(copy, value.signed)
            self.declare(name, Variable(value, kind, width, self.level))

    def _declare_bits(self, node: Node, size: int) -> None:
        name, first = node.children[1:]
        bits = self._result_bits(name.text, size)
        if bits is None:
            bits = Bits(self.registers.bits(name.text, size))
        if first:
            self._assign_bits(bits, first, node)
        elif len(self.scopes) > 1:
            self.registers.assign(bits.indices or (), [False] * size, self.source.place(node.start))
        self.declare(name, Variable(bits, "bit"))

    def _result_bits(self, name: str, size: int) -> Bits | None:
        """The caller's bits, if this is the variable that the running subroutine returns."""
        if not self.calls or len(self.scopes) != 2:
            return None
        subroutine, destination = self.calls[-1]
        last = self.subroutines[subroutine].node.children[3].children[-1]
        returned = last.children[0] if last.kind == "jump" else last
        fits = destination is not None and len(destination.digits) == size
        alone = workload.count_returns(self.subroutines[subroutine].node) == 1
        return (
            destination
            if fits and alone and (returned.kind, returned.text) == ("name", name)
            else None
        )

    def _do_let(self, node: Node) -> None:
        value = self.evaluate(node.children[1])
        if not isinstance(value, Qubits | Bits) or (isinstance(value, Bits) and not value.indices):
            raise RqmError("an alias names qubits or bits")
        self.declare(
            node.children[0], Variable(value, "bit" if isinstance(value, Bits) else "const")
        )

    def _do_assign(self, node: Node) -> None:
        target, source = node.children
        if node.text != "=":
            source = Node("chain", node.start, node.text[:-1], [target, source])
        root = target
        while root.kind == "index":
            root = root.children[0]
        if source.kind == "measure":
            self.qubits(source.children[0])
        self.evaluate(root)
        variable = self.variable(root.text)
        current = self.evaluate(target) if isinstance(variable.value, Bits) else None
        if variable.kind == "const":
            raise self.source.error(f"cannot assign to '{root.text}'", root.start)
        if isinstance(current, Bits):
            self._assign_bits(current, source, node)
            return
        value = None if source.kind == "measure" else self.evaluate(source)
        if value is None or isinstance(value, Bits) or variable.level != self.level:
            raise unsupported(
                f"run-time classical variables ('{root.text}' would depend on a measurement)"
            )
        if target is not root:
            raise unsupported("assigning to a part of a number")
        variable.value = values.convert(value, variable.kind, variable.width)

    def _assign_bits(self, bits: Bits, source: Node, at: Node) -> None:
        if source.kind == "measure":
            self.measure(source.children[0], bits, at)
            return
        is_call = source.kind == "call" and source.text in self.subroutines
        value = self.effect(source, bits) if is_call else self.evaluate(source)
        if value is not bits:
            self.spend(len(bits.digits))
            digits = values.as_bits(value, len(bits.digits)).conditions
            self.registers.assign(bits.indices or (), digits, self.source.place(at.start))

    def effect(self, node: Node, destination: Bits | None = None) -> Value:
        if node.kind == "physical":
            return Qubits([self.registers.physical_qubit(node.text)], scalar=True)
        if node.kind == "measure":
            return self.measure(node.children[0], destination, node)
        return self._call(node, destination)

    def _do_def(self, node: Node) -> None:
        name = node.children[0].text
        if name in self.subroutines or name in self.library.defined:
            raise RqmError(f"'{name}' is already defined")
        self.least_work[name] = workload.least_work(node, self.library, self.least_work)
        self.subroutines[name] = _Subroutine(node, self.source)
        self.library.standard -= {name}

    def _call(self, call: Node, destination: Bits | None) -> Value:
        if call.text not in self.subroutines:
            raise RqmError(unknown("function", call.text, self.subroutines))
        if any(name == call.text for name, _ in self.calls):
            raise unsupported("recursive subroutines")
        limits.check_operations(self.work + self.least_work[call.text])
        node, source = self.subroutines[call.text]
        _, formals, result_type, body = node.children
        if len(call.children) != len(formals.children):
            wanted = counted(len(formals.children), "argument")
            raise RqmError(f"'{call.text}' takes {wanted}, not {len(call.children)}")
        actuals = [self.evaluate(argument) for argument in call.children]
        if any(isinstance(actual, Bits) for actual in actuals):
            destination = None
        with isolated(self, source, {}):
            for formal, actual in zip(formals.children, actuals):
                self.declare(formal.children[1], self._argument(formal.children[0], actual))
            self.calls.append((call.text, destination))
            result: Value = None
            try:
                for statement in body.children:
                    self._execute(statement)
            except _Jump as jump:
                if jump.node.text != "return":
                    raise self._stray(jump) from None
                result = jump.value
            self.calls.pop()
            if result is None or not result_type or result is destination:
                return result
            return values.convert(result, result_type.text, self.width(result_type))

    def _argument(self, declared: Node, actual: Value) -> Variable:
        kind, width = declared.text, self.width(declared)
        if kind == "qubit":
            wires = values.as_qubits(actual).wires
            if len(wires) != (1 if width is None else width):
                raise RqmError(f"expected {counted(width or 1, 'qubit')}, but found {len(wires)}")
            return Variable(Qubits(wires, width is None))
        value = values.convert(actual, kind, width)
        return Variable(value, "const" if isinstance(value, Bits) else kind, width, self.level)

    def _do_jump(self, node: Node) -> None:
        result = node.children[0]
        if result.kind == "measure" and self.calls:
            raise _Jump(node, self.effect(result, self.calls[-1][1]))
        raise _Jump(node, self.evaluate(result) if result else None)

    def _do_block(self, node: Node, scope: dict[str, Variable] | None = None) -> None:
        self.scopes.append(scope or {})
        try:
            for statement in node.children:
                self._execute(statement)
        finally:
            self.scopes.pop()

    def _record(self, body: Node, conditional: bool = True, loop: bool = False) -> BlockBuilder:
        """A body whose steps go into a block of their own."""
        registers = self.registers
        registers.flush()
        outer = registers.block, registers.in_loop, self.level
        registers.block = block = BlockBuilder()
        registers.in_loop |= loop
        self.level += conditional
        try:
            self._do_block(body)
        except _Jump as jump:
            error = unsupported(f"'{jump.node.text}' out of a box or of run-time control flow")
            raise self.locate(error, jump.node) from None
        registers.flush()
        registers.block, registers.in_loop, self.level = outer
        return block

    def _do_if(self, node: Node) -> None:
        test, then, otherwise = node.children
        condition = self.registers.decide(values.as_condition(self.evaluate(test)))
        if isinstance(condition, bool):
            self._do_block(then if condition else otherwise)
        else:
            location = self.source.place(node.start)
            branches = self._record(then), self._record(otherwise)
            self.registers.block.branch(condition, *branches, location)

    def _do_switch(self, node: Node) -> None:
        subject, chain = node.children
        self._do_block(chain, {SUBJECT: Variable(self.evaluate(subject))})

    def _iterate(self, body: Node, scope: dict[str, Variable] | None = None) -> bool:
        """Run a loop's body once, and say whether the loop goes on."""
        try:
            self.spend(not body.children)
            self._do_block(body, scope)
        except _Jump as jump:
            if jump.node.text == "return":
                raise
            return jump.node.text == "continue"
        return True

    def _do_for(self, node: Node) -> None:
        declared, name, over, body = node.children
        if over.kind not in ("range", "set"):
            raise unsupported("a for loop over anything but a range or a set")
        items = self.span(over) if over.kind == "range" else [*map(self.evaluate, over.children)]
        limits.check_operations(
            self.work + workload.least_work(node, self.library, self.least_work)
        )
        if isinstance(items, range) and not workload.may_jump(body):
            limits.check_operations(self.work + workload.length(items))
        width = self.width(declared)
        for item in items:
            value = values.convert(item, declared.text, width)
            if not self._iterate(
                body, {name.text: Variable(value, declared.text, width, self.level)}
            ):
                break

    def _do_while(self, node: Node) -> None:
        test, body = node.children
        if workload.has_effects(test, self.subroutines):
            raise unsupported("a measurement or subroutine call in the condition of a while loop")
        endless = workload.is_endless(node) and self.evaluate(test) is True
        for _ in range(0 if endless else limits.COMPILE_TIME_ITERATIONS):
            condition = values.as_condition(self.evaluate(test))
            decided = self.registers.decide(condition)
            if not isinstance(decided, bool):
                location, block = self.source.place(node.start), self._record(body, loop=True)
                self.registers.block.loop(condition, block, location)
                return
            if not decided or not self._iterate(body):
                return
        raise RqmError(
            f"over the limit of {limits.COMPILE_TIME_ITERATIONS:,} iterations of a loop "
            "that runs at compile time"
        )

    def _do_box(self, node: Node) -> None:
        location, body = self.source.place(node.start), self._record(node.children[0], False)
        self.registers.block.box(body, node.text == "verbatim", location)
