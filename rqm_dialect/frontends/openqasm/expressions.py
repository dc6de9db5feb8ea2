"""Scopes, and the evaluation of expressions in them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.errors import RqmError, counted, unknown, warn
from rqm_dialect.frontends.openqasm import casts, operators, values
from rqm_dialect.frontends.openqasm.measured import as_condition
from rqm_dialect.frontends.openqasm.registers import Registers, Variable
from rqm_dialect.frontends.openqasm.syntax import ABSENT, Node
from rqm_dialect.frontends.openqasm.values import INT, Bits, Qubits, Time, Type, Value, Word
from rqm_dialect.support import limits
from rqm_dialect.support.source import Source

_CONSTANTS_OF_2: dict[str, Value] = {"pi": math.pi, "π": math.pi}
_CONSTANTS_OF_3: dict[str, Value] = {
    **_CONSTANTS_OF_2,
    **{"tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e, "true": True, "false": False},
}
_REAL_FUNCTIONS = {
    **{name: name for name in symbolic.FUNCTIONS.keys() - {"mul", "div", "pow"}},
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan", "ln": "log"},
}
_ARITIES = {
    **dict.fromkeys((*_REAL_FUNCTIONS, "floor", "ceiling", "popcount", "real", "imag"), 1),
    **dict.fromkeys(("pow", "mod", "rotl", "rotr"), 2),
}
"""The number of arguments of each built-in function."""


class Evaluator(ABC):
    def __init__(self, version: int, registers: Registers) -> None:
        self.version = version
        self.registers = registers
        self.constants = _CONSTANTS_OF_2 if version == 2 else _CONSTANTS_OF_3
        self.built_ins = dict(_ARITIES)
        self.scopes: list[dict[str, Variable]] = [{}]
        self.source = Source("", "")
        self._warned: set[tuple[str, int]] = set()
        self._narrowed = ABSENT, 0
        """The expression that is about to be converted to a sized integer, and that size."""

    @abstractmethod
    def effect(self, node: Node, destination: Bits | None = None) -> Value:
        """Evaluate an expression that changes the program: a measurement, a call, or `$n`."""

    def warn(self, message: str, node: Node) -> None:
        if (self.source.name, node.start) not in self._warned:
            self._warned.add((self.source.name, node.start))
            warn(message, self.source.quote(node.start))

    def declare(self, name: Node, variable: Variable) -> None:
        if name.text in self.scopes[-1] or (name.text in self.constants and not self.scopes[1:]):
            raise self.source.error(f"'{name.text}' is already declared", name.start)
        self.scopes[-1][name.text] = variable

    def find(self, name: str) -> Variable | None:
        for scope in reversed(self.scopes):
            if name in scope:
                return scope[name]
        return Variable(self.constants[name]) if name in self.constants else None

    def variable(self, name: str) -> Variable:
        if (found := self.find(name)) is None:
            declared = (key for scope in self.scopes for key in scope)
            raise RqmError(unknown("register or variable", name, declared))
        return found

    def evaluate(self, node: Node) -> Value:
        try:
            value = self._evaluate(node)
            return self.registers.settle(value) if type(value) is Bits else value
        except RqmError as error:
            raise self.locate(error, node) from None

    def reference(self, node: Node) -> Value:
        """As `evaluate`, but classical bits are not replaced by their known values."""
        if node.kind == "chain" and node.text.startswith("++"):
            return self._chain(node, self.reference)
        try:
            return self._evaluate(node)
        except RqmError as error:
            raise self.locate(error, node) from None

    def converted(self, node: Node, to: Type, explicit: bool = False) -> Value:
        outer = self._narrowed
        self._narrowed = node, to.size if to.kind in ("int", "uint") and to != INT else 0
        try:
            return casts.convert(self.evaluate(node), to, explicit)
        except RqmError as error:
            raise self.locate(error, node) from None
        finally:
            self._narrowed = outer

    def locate(self, error: RqmError, node: Node) -> RqmError:
        return error if error.location else error.located(self.source.quote(node.start))

    def checked(self, node: Node, check: Callable[[Value], Any]) -> Any:
        """Evaluate a node, and convert the value with `check`. Errors are located at the node."""
        try:
            value = self._evaluate(node)
            return check(self.registers.settle(value) if type(value) is Bits else value)
        except RqmError as error:
            raise self.locate(error, node) from None

    def angle(self, node: Node) -> Angle:
        return self.checked(node, values.as_angle)

    def qubits(self, node: Node) -> Qubits:
        return self.checked(node, values.as_qubits)

    def integer(self, node: Node) -> int:
        if node.kind == "number" and node.text.isdigit() and len(node.text) < 1200:
            return int(self._number(node.text))
        return self.checked(node, values.as_integer)

    def type(self, declared: Node) -> Type:
        """Evaluate a type such as `bit[3]`."""
        size = declared.children[0]
        width = self.integer(size) if size else None
        if width is not None and width < (0 if declared.text in ("qubit", "bit") else 1):
            raise self.source.error("a size must be positive", size.start)
        if width is not None and declared.text in ("bool", "duration", "stretch"):
            raise self.source.error(f"the type {declared.text} has no size", size.start)
        if declared.text == "bit":
            limits.check(width or 0, limits.BITS, "classical bits")
        return Type(declared.text, width)

    def _evaluate(self, node: Node) -> Value:
        match node.kind:
            case "name":
                variable = self.variable(node.text)
                return self.registers.read(variable) if variable.digits else variable.value
            case "number":
                number = self._number(node.text)
                return values.as_angle(number) if self.version == 2 else number
            case "chain":
                return self._chain(node, self.evaluate)
            case "unary":
                operand = self.evaluate(node.children[0])
                return operators.unary(node.text, operand, self._remark(node))
            case "index":
                return self._index(self.reference(node.children[0]), node.children[1])
            case "string":
                digits = node.text[1:-1].replace("_", "")
                if not digits or digits.strip("01"):
                    raise RqmError("expected a string of the digits 0 and 1")
                return Word(int(digits, 2), Type("bit", len(digits)))
            case "quantity":
                amount = values.as_angle(self.evaluate(node.children[0]))
                assert isinstance(amount, float)
                return complex(0, amount) if node.text == "im" else Time({node.text: amount})
            case "cast":
                return self.converted(node.children[1], self.type(node.children[0]), True)
            case "in":
                subject, *members = map(self.evaluate, node.children)
                found: Value = False
                for member in members:
                    equal = operators.binary("==", subject, member, self._remark(node))
                    found = operators.binary("||", found, equal, self._remark(node))
                return found
            case "call" if node.text in self.built_ins:
                return self._function(node)
            case "call" | "measure" | "physical":
                return self.effect(node)
            case _:
                raise RqmError("expected a single value")

    @staticmethod
    def _number(text: str) -> int | float:
        try:
            if text[1:2].isalpha() and text[1] not in "eE":
                return int(text, 0)
            return int(text) if text.replace("_", "").isdigit() else float(text)
        except ValueError:
            raise RqmError(f"cannot read the number {text[:40]!r}") from None

    def _remark(self, node: Node) -> operators.Remark:
        """The function by which an operator warns at this node, for instance of an overflow."""

        def remark(message: str, moot_up_to: int) -> None:
            narrowed, width = self._narrowed
            # An overflow needs no warning if the result is about to be narrowed to as few bits.
            if narrowed is not node or not 0 < width <= moot_up_to or {*node.text} & {"/", "%"}:
                self.warn(message, node)

        return remark

    def _chain(self, node: Node, evaluate: Callable[[Node], Value]) -> Value:
        """Evaluate operators of one precedence, from left to right. `&&` and `||` short-circuit."""
        symbols, remark = node.text.split(), self._remark(node)
        result = evaluate(node.children[0])
        if len(symbols) > 8 and symbols[0] in "+-":
            terms = [result, *map(evaluate, node.children[1:])]
            if any(type(term) is symbolic.Symbolic for term in terms):
                # Adding one term at a time would copy a long symbolic sum again and again.
                signed = zip(["+", *symbols], map(values.as_angle, terms))
                return symbolic.total(term if sign == "+" else -term for sign, term in signed)
            for symbol, term in zip(symbols, terms[1:]):
                result = operators.binary(symbol, result, term, remark)
            return result
        for symbol, operand in zip(symbols, node.children[1:]):
            if symbol in ("&&", "||"):
                result = values.from_condition(as_condition(result))
                if result is (symbol == "||"):
                    break
                if isinstance(result, Bits) and self.has_effects(operand):
                    raise values.unsupported(
                        f"a measurement or subroutine call after '{symbol}' on measured bits"
                    )
            # Version 2 has only reals, but a register may be too wide for one.
            exact = self.version == 2 and isinstance(result, Bits | Word)
            right = self.integer(operand) if exact else evaluate(operand)
            result = operators.binary(symbol, result, right, remark)
        return result

    def has_effects(self, expression: Node) -> bool:
        """Whether evaluating it may add operations to the program."""
        return any(
            part.kind == "measure" or (part.kind == "call" and part.text not in self.built_ins)
            for part in expression.walk()
        )

    def _function(self, node: Node) -> Value:
        name, count, arity = node.text, len(node.children), _ARITIES[node.text]
        if count != arity:
            raise RqmError(f"'{name}' takes {counted(arity, 'argument')}, not {count}")
        arguments = [self.evaluate(child) for child in node.children]
        is_complex = name in ("exp", "sqrt") and type(arguments[0]) is complex
        if name in _REAL_FUNCTIONS and not is_complex:
            return symbolic.call(_REAL_FUNCTIONS[name], values.as_angle(arguments[0]))
        from rqm_dialect.frontends.openqasm import functions

        return functions.call(name, arguments, self._remark(node))

    def span(self, node: Node, size: int | None = None) -> range:
        """Evaluate the inclusive range `a:step:b`. With a `size`, the ends are optional."""
        first, step, last = (self.integer(part) if part else None for part in node.children)
        if step == 0:
            raise RqmError("the step of a range cannot be 0")
        step = step or 1
        if size is not None:
            ends = (0, size - 1) if step > 0 else (size - 1, 0)
            first = ends[0] if first is None else self._position(first, size)
            last = ends[1] if last is None else self._position(last, size)
        if first is None or last is None:
            raise RqmError("this range needs a start and an end")
        return range(first, last + (1 if step > 0 else -1), step)

    @staticmethod
    def _position(index: int, size: int) -> int:
        if not -size <= index < size:
            raise RqmError(f"index {index} is out of range for a register of size {size}")
        return index % size

    def positions(self, selection: Node, own: Type) -> Sequence[int]:
        """The qubits or bits that an index, a range or a set picks from a value of this type."""
        if own.kind != "qubit" and own.kind not in values.DIGITAL[1:]:
            raise RqmError(f"a value of type {own} has no bits to index")
        if selection.kind != "range":
            chosen = selection.children if selection.kind == "set" else [selection]
            return [self._position(self.integer(part), own.size) for part in chosen]
        span = self.span(selection, own.size)
        if not span and not selection.children[1] and own.kind not in ("qubit", "bit"):
            # As in the specification's `myInt[-1:-16]`.
            return range(span.start, span.stop - 2, -1)
        return span

    def _index(self, base: Value, selection: Node) -> Value:
        if selection.kind not in ("range", "set"):
            if isinstance(base, Qubits):
                position = self._position(self.integer(selection), len(base.wires))
                return Qubits([base.wires[position]], scalar=True)
            if isinstance(base, Bits) and base.type.kind == "bit":
                position = self._position(self.integer(selection), len(base.digits))
                if type(bit := base.digits[position]) is int:
                    return values.register([bit])
                return values.from_digits([bit], Type("bit", 1))
        if isinstance(base, Qubits):
            positions = self.positions(selection, Type("qubit", len(base.wires)))
            return Qubits([base.wires[position] for position in positions])
        own = values.type_of(base)
        positions = self.positions(selection, own)
        if isinstance(base, Bits) and own != INT:
            digits = base.digits
        else:
            digits = values.digits_of(base, own.size)
        picked = [digits[position] for position in positions]
        return values.from_digits(picked, Type("bit", len(picked)))
