"""Runs a program at compile time, and records what is left for run time.

Definitions, subroutines and `for` loops are expanded, and variables evaluated. Only control flow
that depends on measured bits reaches the IR.
"""

import os

from rqm_dialect.errors import RqmError, counted, unknown
from rqm_dialect.frontends.openqasm import casts, values
from rqm_dialect.frontends.openqasm.control import ControlFlow, Jump
from rqm_dialect.frontends.openqasm.library import isolated
from rqm_dialect.frontends.openqasm.parser import Parser
from rqm_dialect.frontends.openqasm.registers import Variable
from rqm_dialect.frontends.openqasm.shortcut import Shortcut
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Bits, Qubits, Value, unsupported
from rqm_dialect.ops import Handle
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.support import limits
from rqm_dialect.support.source import Source

_BUILT_IN_INCLUDES = ("qelib1.inc", "stdgates.inc")
_QUANTINUUM_INCLUDES = ("hqslib1.inc", "hqslib1_dev.inc")
_GLOBAL_ONLY = ("version", "include", "gate", "def", "result")


class Interpreter(ControlFlow):
    def __init__(self, version: int) -> None:
        super().__init__(version)
        self.shortcut = Shortcut(self.library)
        self.subroutines = self.library.subroutines
        self.sources: dict[str, Source] = {}
        """The source in which each subroutine is defined."""
        self.open_files: list[str] = []
        self.calls: list[tuple[str, Bits | None]] = []
        """The call stack: each subroutine's name, and the bits that its result is assigned to."""

    def read(self, source: Source) -> ProgramBuilder:
        self.program.location = source.place(0)
        self._run_file(source)
        try:
            self.finish()
        except RqmError as error:
            raise error.located(source.quote(0)) from None
        return self.program

    def _run_file(self, source: Source) -> None:
        outer, self.source = self.source, source
        self.open_files.append(os.path.realpath(source.name) if source.folder is not None else "")
        parser, position, steps = Parser(source, self.version), 0, self.program.steps
        while True:
            room = limits.OPERATIONS - self.work
            position, count = self.shortcut.read(source, position, steps, room)
            self.work += count
            parser.seek(position)
            if parser.kind == "end":
                break
            start, parser.assigns = parser.start, self.lenient
            try:
                node = parser.statement()
                position = parser.consumed
                self._run_global(node, source.text[start : position - 1])
            except RecursionError:
                raise source.error("definitions and blocks are nested too deeply", start) from None
        self.open_files.pop()
        self.source = outer

    def _run_global(self, node: Node, text: str) -> None:
        """Run a top-level statement, and keep the caches of the fast path up to date."""
        try:
            if node.kind == "apply" and not self.is_subroutine(node):
                steps = self.call_gate(node)
                if not node.children[1].children and not self.has_effects(node):
                    self.shortcut.learn(text, steps, len(node.children[3].children))
                return
            self.execute(node)
        except RqmError as error:
            raise self.locate(error, node) from None
        except Jump as jump:
            raise self._stray(jump) from None
        if self.version == 3 or node.kind in ("gate", "include"):
            self.shortcut.forget()

    def _stray(self, jump: Jump) -> RqmError:
        where = "a subroutine" if jump.node.text == "return" else "a loop"
        return self.source.error(f"'{jump.node.text}' is only valid in {where}", jump.node.start)

    def execute(self, node: Node) -> None:
        try:
            if node.kind in _GLOBAL_ONLY and len(self.scopes) > 1:
                raise RqmError("this statement is only valid at the top level")
            self.count_operations(node.kind != "apply")
            getattr(self, f"_do_{node.kind}")(node)
        except RqmError as error:
            raise self.locate(error, node) from None

    def _do_version(self, node: Node) -> None:
        if node.text.partition(".")[0] != str(self.version):
            raise RqmError(f"cannot read OpenQASM {node.text} here: a file starts with 2.0 or 3")

    def _do_include(self, node: Node) -> None:
        if node.text in _BUILT_IN_INCLUDES:
            return
        if node.text in _QUANTINUUM_INCLUDES:
            self._include_quantinuum(node.text)
            return
        folder = self.source.folder
        path = os.path.join(folder or "", node.text)
        if node.text.lower() == "qdk.inc" and (folder is None or not os.path.isfile(path)):
            from rqm_dialect.frontends.openqasm.vendors import QDK_INTRINSICS

            self.library.refused |= QDK_INTRINSICS
            return
        if folder is None:
            raise RqmError(
                f"cannot include {node.text!r}: only a program in a file can include one"
            )
        if not os.path.isfile(path):
            raise RqmError(f"cannot include {node.text!r}: there is no such file")
        if os.path.realpath(path) in self.open_files:
            raise RqmError(f"include cycle: {node.text!r} is already being read")
        limits.check_nesting(len(self.open_files))
        included = Source.from_path(path)
        # Reading a file costs as much as many operations, which bounds a tree of includes.
        self.count_operations(2_000 + len(included.text) // 10)
        self._run_file(included)

    def _include_quantinuum(self, name: str) -> None:
        """Provide the gates of hqslib1.inc. The program may still define gates of those names."""
        from rqm_dialect.frontends.openqasm.vendors import INCLUDES

        self.count_operations(2_000)
        header = Interpreter(2)
        header.read(Source(INCLUDES[name], name))
        self.library.provided |= header.library.defined
        self.lenient = self.version == 2
        self.program.interface.sdk_data = Handle("quantinuum")

    def _do_extended(self, node: Node) -> None:
        """Run an assignment of Quantinuum's version 2, with the integers of version 3."""
        self.version = 3
        try:
            self.execute(node.children[0])
        finally:
            self.version = 2

    def _do_gate(self, node: Node) -> None:
        if node.children[0].text in self.subroutines:
            raise RqmError(f"'{node.children[0].text}' is already a subroutine")
        self.library.define(node)

    def is_subroutine(self, call: Node) -> bool:
        return call.children[0].text in self.subroutines

    def _do_apply(self, node: Node) -> None:
        name, modifiers, arguments, operands = node.children
        if not self.is_subroutine(node):
            self.call_gate(node)
        elif modifiers.children:
            raise RqmError("a modifier cannot apply to a subroutine")
        else:
            # The specification's examples also call a subroutine as if it were a gate.
            given = [*arguments.children, *operands.children]
            self.effect(Node("call", node.start, name.text, given))

    def returns_bits(self, call: Node) -> bool:
        subroutine = self.subroutines.get(call.text) if call.kind == "call" else None
        return subroutine is not None and subroutine.children[2].text == "bit"

    def result_bits(self, name: str, size: int) -> Bits | None:
        if not self.calls or len(self.scopes) != 2:
            return None
        subroutine, destination = self.calls[-1]
        body = self.subroutines[subroutine].children[3]
        last = body.children[-1]
        returned = last.children[0] if last.kind == "jump" else last
        if destination is None or (returned.kind, returned.text) != ("name", name):
            return None
        returns = sum(part.kind == "jump" and part.text == "return" for part in body.walk())
        fits = returns == 1 and len(destination.digits) == size
        return values.register(destination.digits) if fits else None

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
        self.subroutines[name], self.sources[name] = node, self.source
        self.library.standard -= {name}
        self.built_ins.pop(name, None)

    def _call(self, call: Node, destination: Bits | None) -> Value:
        """Expand a subroutine call. `destination` has the bits that its result is assigned to."""
        if call.text not in self.subroutines:
            message = unknown("function", call.text, (*self.subroutines, *self.built_ins))
            raise RqmError(self.library.refused.get(call.text, message))
        if any(name == call.text for name, _ in self.calls):
            raise unsupported("recursive subroutines")
        _, formals, result_type, body = self.subroutines[call.text].children
        if len(call.children) != len(formals.children):
            wanted = counted(len(formals.children), "argument")
            raise RqmError(f"'{call.text}' takes {wanted}, not {len(call.children)}")
        self.count_operations(1)
        if not self.calls:
            self.check_work(call)
        actuals = [self.evaluate(argument) for argument in call.children]
        if any(isinstance(actual, Bits) for actual in actuals) or self._reads_bits(body):
            destination = None
        with isolated(self, self.sources[call.text], {}):
            for formal, actual in zip(formals.children, actuals):
                self.declare(formal.children[1], self._argument(formal, actual))
            self.calls.append((call.text, destination))
            result: Value = None
            try:
                for statement in body.children:
                    self.execute(statement)
            except Jump as jump:
                if jump.node.text != "return":
                    raise self._stray(jump) from None
                result = jump.value
            self.calls.pop()
            if result is None or not result_type:
                return result
            own = self.type(result_type)
            is_register = isinstance(result, Bits) and result.type == values.Type("bit", own.size)
            return result if is_register and own.kind == "bit" else casts.convert(result, own)

    def _reads_bits(self, body: Node) -> bool:
        """Whether a subroutine's body names a global classical register.

        If so, it must not measure straight into its destination, which might be that register.
        """
        parts = body.walk()
        own = {part.children[1].text for part in parts if part.kind == "declaration"}
        found = map(self.scopes[0].get, {p.text for p in parts if p.kind == "name"} - own)
        return any(variable is not None and variable.is_register for variable in found)

    def _argument(self, formal: Node, actual: Value) -> Variable:
        declared, name = formal.children
        own = self.type(declared)
        if own.kind != "qubit":
            return self.new_variable(name, own, casts.convert(actual, own))
        wires = values.as_qubits(actual).wires
        if len(wires) != (1 if own.width is None else own.width):
            raise RqmError(f"expected {counted(own.width or 1, 'qubit')}, but found {len(wires)}")
        return Variable(Qubits(wires, own.width is None))

    def _do_jump(self, node: Node) -> None:
        result = node.children[0]
        if result.kind == "measure" and self.calls:
            raise Jump(node, self.effect(result, self.calls[-1][1]))
        raise Jump(node, self.reference(result) if result else None)
