"""Lets one emitter either call an SDK, or write the Python source of the same calls.

An emitter calls the SDK through a runner. `Live` hands it the real modules. `Script` hands it
`Code`, which turns calls and operators into their source. Values go in through `ascii`, so a name
from the user's file is always a string literal, and the SDK need not be installed.
"""

from collections.abc import Callable, Generator
from contextlib import contextmanager
from typing import Any

from rqm_dialect.errors import require
from rqm_dialect.support import limits

_DEEPEST_BLOCK = 16
"""CPython compiles at most 20 nested `with` statements, and a user may wrap the script in more."""
_DEEPEST_EXPRESSION = 40
"""In operators and calls. CPython parses at most 200 nested brackets, and `**` takes two."""


def _operator(symbol: str, reflected: bool = False) -> Callable[["Code", object], "Code"]:
    def apply(self: "Code", other: object) -> "Code":
        left, right = (other, self) if reflected else (self, other)
        # A negative literal needs brackets on the left of a power.
        text = f"(({left!a}) ** {right!a})" if symbol == "**" else f"({left!a} {symbol} {right!a})"
        limits.check(len(text), limits.EXPRESSION_LENGTH, "characters in one expression")
        return self.applied(text, other)

    return apply


class Code:
    """The source of a Python expression. Calls, attributes and operators on it build more.

    An expression that grows too deep is assigned to a variable of its script, and goes on as that.
    """

    def __init__(self, text: str, script: "Script | None" = None, depth: int = 0) -> None:
        self._text, self._script, self._depth = text, script, depth

    def __repr__(self) -> str:
        return self._text

    def applied(self, text: str, *operands: object) -> "Code":
        """The expression `text`, which applies an operator or a call to this and the operands."""
        depth = 1 + Code._depth_of((self, *operands))
        if self._script and depth > _DEEPEST_EXPRESSION:
            return self._script.bind(f"_t{len(self._script.lines)}", Code(text))
        return Code(text, self._script, depth)

    @staticmethod
    def _depth_of(value: Any) -> int:
        if type(value) in (list, tuple):
            return max(map(Code._depth_of, value), default=0)
        return value._depth if isinstance(value, Code) else 0

    def __getattr__(self, name: str) -> "Code":
        return Code(f"{self._text}.{name}", self._script, self._depth)

    def __getitem__(self, index: int) -> "Code":
        return Code(f"{self._text}[{index}]", self._script, self._depth)

    def __call__(self, *arguments: object, **keywords: object) -> "Code":
        parts = [*map(ascii, arguments), *(f"{key}={value!a}" for key, value in keywords.items())]
        return self.applied(f"{self._text}({', '.join(parts)})", *arguments, *keywords.values())

    def __neg__(self) -> "Code":
        return self.applied(f"(-{self._text})")

    def __invert__(self) -> "Code":
        return self.applied(f"(~{self._text})")

    __add__, __radd__ = _operator("+"), _operator("+", True)
    __mul__, __rmul__ = _operator("*"), _operator("*", True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", True)
    __pow__, __rpow__ = _operator("**"), _operator("**", True)
    __matmul__ = _operator("@")
    __and__, __or__, __xor__ = _operator("&"), _operator("|"), _operator("^")


class Live:
    """The runner that runs each call at once, on the real SDK."""

    def module(self, name: str, alias: str) -> Any:
        return require(name)

    def bind(self, name: str, value: Any) -> Any:
        """Give a value a name, for later use."""
        return value

    def do(self, call: Any) -> None:
        """Make a statement of a call. Here the call has already run, so nothing is left to do."""

    def assign(self, owner: Any, attribute: str, value: Any) -> None:
        setattr(owner, attribute, value)

    @contextmanager
    def within(self, context: Any, name: str | None = None) -> Generator[Any]:
        """Enter a context manager, as `with context as name:` does."""
        with context as value:
            yield value


class Script(Live):
    """The runner that collects the calls as lines of source."""

    def __init__(self) -> None:
        self.imports: dict[str, None] = {}
        self.lines: list[str] = []
        self.indent = ""
        self._blocks = 0
        """How many context managers are open. The deepest are entered without a `with`."""

    def module(self, name: str, alias: str) -> Any:
        package, _, last = name.rpartition(".")
        if package and last == alias:
            self.imports[f"from {package} import {alias}"] = None
        else:
            self.imports[f"import {name}" + ("" if alias == name else f" as {alias}")] = None
        return self.variable(alias)

    def variable(self, name: str) -> Code:
        return Code(name, self)

    def bind(self, name: str, value: Any) -> Any:
        self.do(Code(f"{name} = {value!a}"))
        return self.variable(name)

    def do(self, call: Any) -> None:
        self.lines.append(f"{self.indent}{call!r}")

    def assign(self, owner: Any, attribute: str, value: Any) -> None:
        self.bind(f"{owner!r}.{attribute}", value)

    @contextmanager
    def within(self, context: Any, name: str | None = None) -> Generator[Any]:
        self._blocks += 1
        if self._blocks <= _DEEPEST_BLOCK:
            with self.suite(f"with {context!r}{f' as {name}' if name else ''}:"):
                yield self.variable(name or "")
        else:
            contextlib = self.module("contextlib", "contextlib")
            stack = self.bind(f"_scope{self._blocks}", contextlib.ExitStack())
            entered = stack.enter_context(context)
            yield self.bind(name, entered) if name else self.do(entered)
            self.do(stack.close())
        self._blocks -= 1

    @contextmanager
    def suite(self, heading: str) -> Generator[None]:
        """Write a compound statement: its heading, and an indented body."""
        self.do(Code(heading))
        length, self.indent = len(self.lines), self.indent + "    "
        yield
        if len(self.lines) == length:
            self.do(Code("pass"))
        self.indent = self.indent[:-4]

    def text(self) -> str:
        return "\n".join([*self.imports, "", *self.lines, ""])


def matrix_rows(entries: tuple[float, ...]) -> list[list[complex]]:
    """The arguments of a `unitary` gate as nested lists."""
    numbers = list(map(complex, entries[::2], entries[1::2]))
    size = round(len(numbers) ** 0.5)
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]


ARC_NAMES = {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}
"""What the SDKs and OpenQASM 3 call the inverse trigonometric functions."""
OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a / b,
    "pow": lambda a, b: a**b,
}
