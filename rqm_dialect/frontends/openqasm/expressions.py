"""Scopes, and the evaluation of expressions in them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from rqm_dialect import limits
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.errors import RqmError, counted, unknown, warn
from rqm_dialect.frontends.openqasm import values
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Bits, Qubits, Value
from rqm_dialect.frontends.source import Source

_CONSTANTS_OF_2: dict[str, Value] = {"pi": math.pi, "π": math.pi}
_CONSTANTS_OF_3: dict[str, Value] = {
    **_CONSTANTS_OF_2,
    **{"tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e, "true": True, "false": False},
}
_REAL_FUNCTIONS = {
    **{name: name for name in symbolic.FUNCTIONS.keys() - {"mul", "div"}},
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan", "ln": "log"},
}
_CONSTANT_FUNCTIONS: dict[str, tuple[int, Callable[[list[Any]], Value]]] = {
    "floor": (1, lambda x: float(math.floor(float(x[0])))),
    "ceiling": (1, lambda x: float(math.ceil(float(x[0])))),
    "mod": (2, lambda x: x[0] % x[1]),
    "popcount": (1, lambda x: values.as_integer(x[0]).bit_count()),
}


class Variable:
    def __init__(self, value: Value, kind: str = "const", width: int | None = None, level: int = 0):
        self.value = value
        self.kind = kind
        """Its classical type, or `const` if it cannot be assigned to."""
        self.width = width
        self.level = level
        """How many run-time branches and loops are around its declaration."""


class Evaluator(ABC):
    def __init__(self, version: int) -> None:
        self.version = version
        self.constants = _CONSTANTS_OF_2 if version == 2 else _CONSTANTS_OF_3
        self.scopes: list[dict[str, Variable]] = [{}]
        self.source = Source("", "")
        self._warned: set[tuple[str, int]] = set()

    @abstractmethod
    def effect(self, node: Node, destination: Bits | None = None) -> Value:
        """The value of a measurement, a subroutine call or a physical qubit."""

    def warn(self, message: str, node: Node) -> None:
        if (self.source.name, node.start) not in self._warned:
            self._warned.add((self.source.name, node.start))
            warn(message, self.source.quote(node.start))

    def declare(self, name: Node, variable: Variable) -> None:
        if name.text in self.scopes[-1] or (name.text in self.constants and not self.scopes[1:]):
            raise self.source.error(f"'{name.text}' is already declared", name.start)
        self.scopes[-1][name.text] = variable

    def variable(self, name: str) -> Variable:
        for scope in reversed(self.scopes):
            if name in scope:
                return scope[name]
        if name in self.constants:
            return Variable(self.constants[name])
        declared = (key for scope in self.scopes for key in scope)
        raise RqmError(unknown("register or variable", name, declared))

    def evaluate(self, node: Node) -> Value:
        try:
            return self._evaluate(node)
        except RqmError as error:
            raise self.locate(error, node) from None

    def locate(self, error: RqmError, node: Node) -> RqmError:
        return error if error.location else error.located(self.source.quote(node.start))

    def _checked(self, node: Node, check: Callable[[Value], Any]) -> Any:
        try:
            return check(self._evaluate(node))
        except RqmError as error:
            raise self.locate(error, node) from None

    def angle(self, node: Node) -> Angle:
        return self._checked(node, values.as_angle)

    def qubits(self, node: Node) -> Qubits:
        return self._checked(node, values.as_qubits)

    def integer(self, node: Node) -> int:
        if self.version == 2 and node.kind == "number" and node.text.isdigit():
            return int(self._number(node.text))
        return self._checked(node, values.as_integer)

    def width(self, declared: Node) -> int | None:
        """The size in a type such as `bit[3]`."""
        size = declared.children[0]
        width = self.integer(size) if size else None
        if width is not None and width < (0 if declared.text in ("qubit", "bit") else 1):
            raise self.source.error("a size must be positive", size.start)
        return width

    def _evaluate(self, node: Node) -> Value:
        match node.kind:
            case "name":
                return self.variable(node.text).value
            case "number":
                number = self._number(node.text)
                return values.as_angle(number) if self.version == 2 else number
            case "string":
                digits = node.text[1:-1].replace("_", "")
                if not digits or digits.strip("01"):
                    raise RqmError("expected a string of the digits 0 and 1")
                return int(digits, 2)
            case "chain":
                return self._chain(node)
            case "unary":
                return values.unary(node.text, self.evaluate(node.children[0]))
            case "index":
                return self._index(self.evaluate(node.children[0]), node.children[1])
            case "cast":
                declared, operand = node.children
                return values.convert(self.evaluate(operand), declared.text, self.width(declared))
            case "call" if node.text in _REAL_FUNCTIONS or node.text in _CONSTANT_FUNCTIONS:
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

    def _chain(self, node: Node) -> Value:
        symbols = node.text.split()
        result = self.evaluate(node.children[0])
        if len(symbols) > 8 and symbols[0] in "+-":
            # Adding one term at a time would copy a long symbolic sum again and again.
            terms = [result, *map(self.evaluate, node.children[1:])]
            signed = [values.unary(sign, term) for sign, term in zip(["+", *symbols], terms)]
            if all(isinstance(term, int) for term in signed):
                return sum(map(values.as_integer, signed))
            return symbolic.total(map(values.as_angle, signed))
        for symbol, operand in zip(symbols, node.children[1:]):
            if symbol in ("&&", "||") and result is (symbol == "||"):
                break
            # Version 2 has only reals, but a register may be too wide for one.
            exact = self.version == 2 and isinstance(result, Bits)
            left, right = result, self.integer(operand) if exact else self.evaluate(operand)
            result = values.binary(symbol, left, right)
            if symbol == "/" and type(left) is int and type(right) is int and left % right:
                self.warn(f"integer division: {left}/{right} is {result} in OpenQASM 3", node)
        return result

    def _function(self, node: Node) -> Value:
        name, count = node.text, len(node.children)
        arity, function = _CONSTANT_FUNCTIONS.get(name, (1 + (name == "pow"), None))
        if count != arity:
            raise RqmError(f"'{name}' takes {counted(arity, 'argument')}, not {count}")
        if name == "pow":
            return values.binary("**", *map(self.evaluate, node.children))
        if function is None:
            return symbolic.call(_REAL_FUNCTIONS[name], *map(self.angle, node.children))
        arguments = [self.evaluate(child) for child in node.children]
        if any(isinstance(values.as_angle(a), symbolic.Symbolic) for a in arguments):
            raise values.unsupported(f"'{name}' of a parameter")
        if name == "mod" and not arguments[1]:
            raise RqmError("division by zero")
        return function(arguments)

    def span(self, node: Node, size: int | None = None) -> range:
        """The inclusive range `a:step:b`. Within a register of `size`, the ends may be left out."""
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

    def _index(self, base: Value, selection: Node) -> Value:
        items: Sequence[Any]
        if isinstance(base, Qubits | Bits):
            items = base[0]
        else:
            number, items = values.as_integer(base), range(limits.INTEGER_BITS)
            base = number
        positions: Sequence[int]
        if selection.kind == "range":
            positions = self.span(selection, len(items))
        else:
            chosen = selection.children if selection.kind == "set" else [selection]
            positions = [self._position(self.integer(part), len(items)) for part in chosen]
        picked = [items[position] for position in positions]
        if isinstance(base, Qubits):
            return Qubits(picked, selection.kind not in ("range", "set"))
        if isinstance(base, Bits):
            return Bits(picked)
        if any(place >= limits.INTEGER_BITS // 2 for place in picked):
            raise values.unsupported("indexing an integer from its high end")
        return sum((base >> place & 1) << digit for digit, place in enumerate(picked))
