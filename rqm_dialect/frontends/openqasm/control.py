"""Branches, loops and boxes.

Control flow whose condition is known at compile time is run here. Control flow that depends on a
measurement is recorded in the IR.
"""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from rqm_dialect.algebra import logic
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.frontends.openqasm import measured, operators, values
from rqm_dialect.frontends.openqasm.classical import ClassicalStatements
from rqm_dialect.frontends.openqasm.registers import Digits, Variable
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Bits, Value, unsupported
from rqm_dialect.ir.durations import Duration
from rqm_dialect.ops import BoxTraits
from rqm_dialect.program.builder import BlockBuilder
from rqm_dialect.support import limits

_NOT_OPERATIONS = ("declaration", "gate", "def", "let", "include", "version", "jump", "block")


class Jump(Exception):
    """Unwinds the interpreter to the loop or call that a `break`, `continue` or `return` ends."""

    def __init__(self, node: Node, value: Value) -> None:
        self.node = node
        self.value = value


class ControlFlow(ClassicalStatements):
    @abstractmethod
    def execute(self, node: Node) -> None: ...

    def check_work(self, node: Node) -> None:
        """Refuse a loop or a call before it runs, if it is sure to have too many operations."""
        room = limits.OPERATIONS - self.work
        limits.check_operations(self.work + self.library.workload.least(node, room))

    def _do_block(self, node: Node, scope: dict[str, Variable] | None = None) -> None:
        self.scopes.append(scope or {})
        try:
            for statement in node.children:
                self.execute(statement)
        finally:
            self.scopes.pop()

    def _record(self, body: Node, at_end: Callable[[], object] | None = None) -> BlockBuilder:
        """Run a statement with its steps going into a new block, and return that block."""
        registers = self.registers
        registers.flush()
        outer, registers.block = registers.block, BlockBuilder()
        try:
            self._do_block(body) if body.kind in ("block", "absent") else self.execute(body)
        except Jump as jump:
            error = unsupported(f"'{jump.node.text}' out of a box or of run-time control flow")
            raise self.locate(error, jump.node) from None
        if at_end:
            at_end()
        registers.flush()
        block, registers.block = registers.block, outer
        return block

    def _assigned(self, node: Node, local: frozenset[str] = frozenset()) -> Iterator[Variable]:
        """The variables from outside a statement that it may assign to."""
        if node.kind == "assign" and (name := node.children[0].root.text) not in local:
            yield from filter(None, [self.find(name)])
        elif node.kind == "for":
            local |= {node.children[1].text}
        for child in node.children:
            yield from self._assigned(child, local)
            if child.kind == "declaration":
                local |= {child.children[1].text}

    def _enter(self, node: Node) -> dict[Variable, Digits]:
        """Begin run-time control flow.

        Each variable that the statement may assign to is spilt to classical bits. Returns those
        variables, with their digits before the statement.
        """
        found: list[Variable] = []
        self.nesting += 1
        for variable in self._assigned(node) if self.version == 3 else ():
            own = variable.type
            usable = own and own.kind in values.DIGITAL and not isinstance(variable.value, Symbolic)
            if usable and variable.nesting == self.nesting - 1:
                found.append(variable)
                variable.nesting += 1
        return self._spill(found, node)

    def _spill(self, variables: Collection[Variable], at: Node) -> dict[Variable, Digits]:
        for variable in variables:
            self.count_operations(variable.type.size if variable.type else 0)
            self.registers.spill(variable, self.source.place(at.start))
        return {variable: variable.digits for variable in variables}

    def _leave(self, variables: dict[Variable, Digits]) -> None:
        """End run-time control flow, and give each variable the digits that it has afterwards."""
        self.nesting -= 1
        for variable, digits in variables.items():
            variable.nesting -= 1
            self.registers.restore(variable, digits)

    def _alternatives(self, node: Node, bodies: Sequence[Node]) -> list[BlockBuilder]:
        """Record the bodies of an `if` or a `switch`, of which just one will run.

        Afterwards, a bit or a digit is known only if it has the same value after every body.
        """
        registers = self.registers
        registers.flush()
        before, known = self._enter(node), registers.known
        after: dict[Variable, Digits] = {}
        agreed: dict[int, bool] | None = None

        def at_end() -> None:
            for variable, digits in self._spill(before, node).items():
                pairs = zip(digits, after.get(variable, digits))
                after[variable] = [a if a == b else None for a, b in pairs]

        blocks: list[BlockBuilder] = []
        for body in bodies:
            self.count_operations(len(known) // 64)
            registers.known = dict(known)
            for variable, digits in before.items():
                registers.restore(variable, digits)
            blocks.append(self._record(body, at_end))
            now = registers.known
            agreed = now if agreed is None else {b: v for b, v in agreed.items() if now.get(b) is v}
        registers.known = agreed or {}
        self._leave(after)
        return blocks

    def _condition(self, test: Node) -> logic.Condition:
        return self.registers.decide(self.checked(test, measured.as_condition))

    def _do_if(self, node: Node) -> None:
        test, then, otherwise = node.children
        condition = self._condition(test)
        if isinstance(condition, bool):
            self._do_block(then if condition else otherwise)
        else:
            location = self.source.place(node.start)
            blocks = self._alternatives(node, (then, otherwise))
            self.registers.block.branch(condition, blocks[0], blocks[1], location)

    def _do_switch(self, node: Node) -> None:
        test, default, *cases = node.children
        subject = self.evaluate(test)
        if values.type_of(subject).kind not in values.DIGITAL[:4]:
            raise self.locate(values.mismatch("an integer", subject), test)
        labels, bodies = self._labels(subject, cases), [case.children[0] for case in cases]
        if not isinstance(subject, Bits):
            number = values.as_integer(subject)
            self._do_block(next((b for b, case in zip(bodies, labels) if number in case), default))
            return
        location, digits = self.source.place(node.start), measured.exact(subject)
        unsigned = digits[-1] is False
        bits = values.indices_of(digits[:-1] if unsigned else digits)
        *blocks, last = self._alternatives(node, [*bodies, default])
        if bits is not None:
            low = 0 if unsigned else -(1 << len(bits) >> 1)
            size = 1 << len(bits)
            patterns = [[n % size for n in case if 0 <= n - low < size] for case in labels]
            self.registers.block.switch(bits, list(zip(patterns, blocks)), last, location)
            return
        # The subject is computed, and is in no bits to switch on.
        limits.check_nesting(len(blocks))
        for case, block in reversed(list(zip(labels, blocks))):
            condition = logic.any_of([measured.compare("eq", subject, n) for n in case])
            last, otherwise = BlockBuilder(), last
            last.branch(values.bounded(condition), block, otherwise, location)
        self.registers.block.extend(last)

    def _labels(self, subject: Value, cases: Sequence[Node]) -> list[list[int]]:
        """The values of each case of a switch. No value may appear twice."""
        seen: set[int] = set()
        labels: list[list[int]] = []
        for case in cases:
            labels.append([])
            for label in case.children[1:]:
                number = values.as_integer(operators.either_reading(self.integer(label), subject))
                if number in seen:
                    raise self.source.error("this value already has a case", label.start)
                seen.add(number)
                labels[-1].append(number)
        return labels

    def _iterate(self, body: Node, scope: dict[str, Variable] | None = None) -> bool:
        """Run a loop's body once. Returns False if it ended in `break`."""
        try:
            self.count_operations(not body.children)
            self._do_block(body, scope)
        except Jump as jump:
            if jump.node.text == "return":
                raise
            return jump.node.text == "continue"
        return True

    def _do_for(self, node: Node) -> None:
        self.check_work(node)
        self._run_rounds(node, self.library.loop_values(node, limits.OPERATIONS - self.work))

    def _run_rounds(self, loop: Node, rounds: Iterable[tuple[values.Type, Value]]) -> None:
        """Run the body of a `for` loop once for each value of its variable."""
        name, body = loop.children[1], loop.children[3]
        for own, value in rounds:
            if not self._iterate(body, {name.text: self.new_variable(name, own, value)}):
                break

    def _do_while(self, node: Node) -> None:
        test, body = node.children
        if self.has_effects(test):
            raise unsupported("a measurement or subroutine call in the condition of a while loop")
        self.check_work(node)
        acts = any(part.kind in ("jump", "assign") for part in body.walk()) or self._calls(body)
        endless = not acts and self._condition(test) is True
        for _ in range(0 if endless else limits.COMPILE_TIME_ITERATIONS):
            decided = self._condition(test)
            if not isinstance(decided, bool):
                self._record_loop(node)
                return
            if not decided or not self._iterate(body):
                return
        raise RqmError(
            f"over the limit of {limits.COMPILE_TIME_ITERATIONS:,} iterations of a loop "
            "that runs at compile time"
        )

    @abstractmethod
    def is_subroutine(self, call: Node) -> bool:
        """Whether a statement with the syntax of a gate call in fact calls a subroutine."""

    def _calls(self, body: Node) -> bool:
        """Whether the body calls any subroutine."""
        return any(
            self.is_subroutine(part) if part.kind == "apply" else part.text not in self.built_ins
            for part in body.walk()
            if part.kind in ("apply", "call")
        )

    def _record_loop(self, node: Node) -> None:
        """Record a `while` loop whose condition depends on a measurement."""
        test, body = node.children
        registers, location = self.registers, self.source.place(node.start)
        registers.flush()
        unknown: dict[Variable, Digits] = {v: [None] * len(d) for v, d in self._enter(body).items()}
        for variable, digits in unknown.items():
            registers.restore(variable, digits)
        registers.forget(self._bits_changed_in(body, unknown))
        condition, known, outer = self._condition(test), dict(registers.known), registers.in_loop
        registers.in_loop = True
        block = self._record(body, lambda: self._spill(unknown, node))
        registers.known, registers.in_loop = known, outer
        self._leave(unknown)
        registers.block.loop(condition, block, location)

    def _bits_changed_in(self, body: Node, variables: dict[Variable, Digits]) -> set[int] | None:
        """The classical bits that a body may write. None if an alias or a call might write any."""
        if self._calls(body) or any(part.kind == "let" for part in body.walk()):
            return None
        bits = {bit for variable in variables for bit in variable.spill_bits.values()}
        for variable in self._assigned(body):
            if variable.is_register and isinstance(variable.value, Bits):
                bits.update(variable.value.indices or ())
        return bits

    def _do_box(self, node: Node, traits: BoxTraits | None = None) -> None:
        length, label, body = node.children
        duration: Duration = self.duration(length) if length else ()
        if any(isinstance(amount, Symbolic) for amount, _ in duration):
            raise unsupported("timing (a parameter in the duration of a box)")
        traits = (traits or BoxTraits())._replace(
            verbatim=node.text == "verbatim", label=label.text if label else None, duration=duration
        )
        self._box(body, traits, node)

    def _box(self, body: Node, traits: BoxTraits, at: Node) -> None:
        location = self.source.place(at.start)
        outer, self.idle = self.idle, set[int]()
        block = self._record(body)
        idle, self.idle = tuple(self.idle), outer | self.idle
        if not (idle or block.wires()) and (traits.annotations or traits.duration):
            self.warn("this acts on no qubit, so its annotations and duration are left out", at)
        self.registers.block.box(block, traits, location, idle)

    def _do_annotated(self, node: Node) -> None:
        statement, texts = node.children[0], tuple(node.text.split("\n"))
        if statement.kind == "box":
            self._do_box(statement, BoxTraits(annotations=texts))
            return
        if statement.kind not in _NOT_OPERATIONS:
            self._box(statement, BoxTraits(annotations=texts, implicit=True), node)
            return
        interface = self.program.interface
        lists = interface.qregs, interface.cregs, interface.parameters
        before = [len(each) for each in lists]
        if statement.kind == "declaration":
            self.execute(statement)
        added = [each[count] for each, count in zip(lists, before) if len(each) > count]
        names = [each if isinstance(each, str) else each[0] for each in added]
        if statement.kind == "declaration" and statement.children[1].text in names:
            interface.annotations += [(statement.children[1].text, text) for text in texts]
            return
        message = f"'@{texts[0]}' is left out, as its statement is not in the compiled program"
        self.warn(message, node)
        if statement.kind != "declaration":
            self.execute(statement)
