"""The syntax tree, and the grammar of expressions."""

from collections.abc import Callable, Sequence

from rqm_dialect.frontends.openqasm.lexer import Lexer

SCALAR_TYPES = frozenset("bit bool int uint float angle complex duration stretch".split())
UNSUPPORTED = {
    "durationof": "timing that depends on the device's calibrations",
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), "pulse-level calibration"),
    **dict.fromkeys(("array", "sizeof", "readonly", "mutable"), "classical arrays"),
    "extern": "extern functions",
    "end": "ending the program early",
}
"""The keywords of OpenQASM 3 that are refused, with the feature that each belongs to."""

_UNITS = {**{unit: unit for unit in ("dt", "ns", "us", "ms", "s", "im")}, "µs": "us", "μs": "us"}
_LEVELS = ("++", "||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {symbol: rank for rank, level in enumerate(_LEVELS) for symbol in level.split()}


class Node:
    """A node of the syntax tree. The meaning of `text` and `children` depends on `kind`.

    `start` is its offset in the source. An optional part that is missing is `ABSENT`, which is
    false.
    """

    __slots__ = ("children", "kind", "start", "text")

    def __init__(self, kind: str, start: int, text: str = "", children: "Sequence[Node]" = ()):
        self.kind = kind
        self.start = start
        self.text = text
        self.children = children

    def __bool__(self) -> bool:
        return self.kind != "absent"

    def walk(self) -> "list[Node]":
        found: list[Node] = [self]
        for part in found:
            found += part.children
        return found

    @property
    def root(self) -> "Node":
        """The expression under all the indices: `a` for `a[1][2]`."""
        node = self
        while node.kind == "index":
            node = node.children[0]
        return node


ABSENT = Node("absent", 0)


class ExpressionParser(Lexer):
    """Parses expressions by precedence climbing.

    Operands of one precedence become a single `chain` node, whose `text` lists the operators
    between them. So a long sum does not make a deep tree.
    """

    version = 3

    def check_keyword(self) -> None:
        if self.version == 3 and self.text in UNSUPPORTED:
            self.fail(f"unsupported feature: {UNSUPPORTED[self.text]} ('{self.text}')")

    def separated(self, element: Callable[[], Node], closer: str) -> list[Node]:
        """Parse elements with commas between them, up to and including `closer`."""
        elements: list[Node] = []
        while not self.accept(closer):
            elements.append(element())
            if not self.accept(","):
                self.expect(closer)
                break
        return elements

    def expression(self, lowest: int = 0) -> Node:
        left = self._unary()
        if self.text == "in" and self.version == 3 and lowest <= _PRECEDENCE["=="]:
            self.advance()
            self.expect("{")
            left = Node("in", left.start, "", [left, *self.separated(self.expression, "}")])
        while (rank := _PRECEDENCE.get(self.text, -1)) >= lowest:
            operators, operands = list[str](), [left]
            while _PRECEDENCE.get(self.text) == rank:
                operators.append(self.advance())
                operands.append(self.expression(rank + 1))
            left = Node("chain", left.start, " ".join(operators), operands)
        return left

    def _unary(self) -> Node:
        self.descend()
        start = self.start
        if self.text in ("-", "+", "!", "~"):
            node = Node("unary", start, self.advance(), [self._unary()])
        else:
            node = self.indexed(self._primary())
            if self.accept("**") or (self.version == 2 and self.accept("^")):
                node = Node("chain", start, "**", [node, self._unary()])
        self.depth -= 1
        return node

    def _primary(self) -> Node:
        start, kind = self.start, self.kind
        if self.accept("("):
            node = self.expression()
            self.expect(")")
            return node
        if kind in ("number", "physical", "string"):
            node = Node(kind, start, self.advance())
            has_unit = kind == "number" and self.text in _UNITS and self.version == 3
            if has_unit and not self.source.text[self.consumed : self.start].strip(" \t"):
                return Node("quantity", start, _UNITS[self.advance()], [node])
            return node
        if kind != "name":
            self.expected("an expression")
        self.check_keyword()
        if self.version == 3 and self.text in SCALAR_TYPES:
            target = self.type()
            self.expect("(")
            node = Node("cast", start, "", [target, self.expression()])
            self.expect(")")
            return node
        name = self.advance()
        if name == "measure":
            return Node("measure", start, "", [self.operand()])
        if self.accept("("):
            return Node("call", start, name, self.separated(self.expression, ")"))
        return Node("name", start, name)

    def type(self) -> Node:
        self.check_keyword()
        start = self.start
        if self.text not in SCALAR_TYPES and self.text != "qubit":
            self.expected("a type")
        kind = self.advance()
        if kind != "complex" or not self.accept("["):
            return Node("type", start, kind, [self.size()])
        self.expect("float")
        node = Node("type", start, kind, [self.size()])
        self.expect("]")
        return node

    def size(self) -> Node:
        if not self.accept("["):
            return ABSENT
        node = self.expression()
        self.expect("]")
        return node

    def operand(self) -> Node:
        start, kind = self.start, self.kind
        if kind not in ("name", "physical"):
            self.expected("a qubit or a register")
        return self.indexed(Node(kind, start, self.advance()))

    def indexed(self, node: Node) -> Node:
        while self.accept("["):
            node = Node("index", node.start, "", [node, self.selection()])
            self.expect("]")
        return node

    def selection(self) -> Node:
        """Parse an index: an expression, a `set`, or a `range` of start, step and end."""
        start = self.start
        if self.accept("{"):
            return Node("set", start, "", self.separated(self.expression, "}"))
        parts = [ABSENT if self.text == ":" else self.expression()]
        while len(parts) < 3 and self.accept(":"):
            parts.append(ABSENT if self.text in (":", "]") else self.expression())
        if len(parts) == 1:
            return parts[0]
        return Node("range", start, "", [parts[0], parts[1] if parts[2:] else ABSENT, parts[-1]])
