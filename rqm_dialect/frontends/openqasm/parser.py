"""A recursive-descent parser for statements. Expressions are parsed in `syntax`."""

import re
from collections.abc import Sequence
from contextlib import suppress

from rqm_dialect.frontends.openqasm.syntax import ABSENT, SCALAR_TYPES, ExpressionParser, Node
from rqm_dialect.support.source import Source

_ANNOTATION = re.compile(r"@([^\W\d][^\n]*)")
_LABEL = re.compile(r'[ \t]*// label: ("(?:[^"\\\n]|\\.)*")[ \t]*$', re.MULTILINE)
"""Matches the comment in which our emitter writes a box's label. OpenQASM has no syntax for one."""
_OPERATORS = frozenset("+ - * / % ** & | ^ << >> && || == != < <= > >=".split())
_MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
_ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", "%=", "**=", "&=", "|=", "^=", "<<=", ">>=")
_RULES_OF_2 = {
    **{word: word for word in ("include", "gate", "opaque", "measure", "reset", "barrier", "if")},
    "OPENQASM": "version",
    "qreg": "register",
    "creg": "register",
}
_RULES_OF_3 = {
    **_RULES_OF_2,
    **{word: word for word in ("def", "let", "for", "while", "box", "switch", "return", "pragma")},
    **dict.fromkeys((*SCALAR_TYPES, "qubit", "const", "input", "output"), "declaration"),
    **dict.fromkeys(("break", "continue"), "jump"),
    "#pragma": "pragma",
    "delay": "delay",
    "@": "annotated",
    "{": "block",
}


def _group(start: int, nodes: Sequence[Node]) -> Node:
    return Node("group", start, "", nodes)


class Parser(ExpressionParser):
    """Has a method for each kind of statement, which starts at the statement's keyword."""

    def __init__(self, source: Source, version: int) -> None:
        super().__init__(source)
        self.version = version
        self._rules = _RULES_OF_2 if version == 2 else _RULES_OF_3
        self.assigns = False
        """Whether to accept assignments to bits in version 2, which is Quantinuum's extension."""

    def statement(self) -> Node:
        self.descend()
        self.check_keyword()
        node: Node = getattr(self, "_" + self._rules.get(self.text, "call"))(self.start)
        self.depth -= 1
        return node

    def _ended(self, node: Node) -> Node:
        self.expect(";")
        return node

    def _name(self) -> Node:
        start = self.start
        return Node("name", start, self.take("name", "a name"))

    def _version(self, start: int) -> Node:
        self.advance()
        return self._ended(Node("version", start, self.take("number", "a version")))

    def _include(self, start: int) -> Node:
        self.advance()
        quoted = self.take("string", "a file name in quotes")
        return self._ended(Node("include", start, quoted[1:-1]))

    def _register(self, start: int) -> Node:
        return self._ended(Node("declaration", start, "", [*self._argument().children, ABSENT]))

    def _declaration(self, start: int) -> Node:
        """Children: the type, the name and the initial value. The text is any qualifier."""
        qualifier = self.advance() if self.text in ("const", "input", "output") else ""
        declared, name = self.type(), self._name()
        value = self.expression() if self.accept("=") else ABSENT
        return self._ended(Node("declaration", start, qualifier, [declared, name, value]))

    def _let(self, start: int) -> Node:
        self.advance()
        name = self._name()
        self.expect("=")
        return self._ended(Node("let", start, "", [name, self.expression()]))

    def _signature(self, start: int, closer: str) -> list[Node]:
        self.advance()
        name = self._name()
        parameters = self.separated(self._name, ")") if self.accept("(") else []
        return [name, _group(start, parameters), _group(start, self.separated(self._name, closer))]

    def _gate(self, start: int) -> Node:
        """Children: the name, the parameters, the qubits and the body."""
        return Node("gate", start, "", [*self._signature(start, "{"), self._rest_of_block(start)])

    def _opaque(self, start: int) -> Node:
        return Node("gate", start, "", [*self._signature(start, ";"), ABSENT])

    def _def(self, start: int) -> Node:
        """Children: the name, the arguments (each a type and a name), the result, the body."""
        self.advance()
        name = self._name()
        self.expect("(")
        arguments = _group(start, self.separated(self._argument, ")"))
        result = self.type() if self.accept("->") else ABSENT
        return Node("def", start, "", [name, arguments, result, self._block(start)])

    def _argument(self) -> Node:
        start = self.start
        if self.text in ("qreg", "creg"):
            kind, name = "qubit" if self.advance() == "qreg" else "bit", self._name()
            return _group(start, [Node("type", start, kind, [self.size()]), name])
        return _group(start, [self.type(), self._name()])

    def _block(self, start: int) -> Node:
        self.expect("{")
        return self._rest_of_block(start)

    def _rest_of_block(self, start: int) -> Node:
        statements: list[Node] = []
        while not self.accept("}"):
            if self.kind == "end":
                self.expected("'}'")
            statements.append(self.statement())
        return Node("block", start, "", statements)

    def _body(self) -> Node:
        if self.text == "{":
            return self._block(self.start)
        return Node("block", self.start, "", [self.statement()])

    def _test(self) -> Node:
        self.advance()
        self.expect("(")
        condition = self.expression()
        self.expect(")")
        return condition

    def _if(self, start: int) -> Node:
        condition, then = self._test(), self._body()
        otherwise = self._body() if self.version == 3 and self.accept("else") else ABSENT
        return Node("if", start, "", [condition, then, otherwise])

    def _switch(self, start: int) -> Node:
        """Children: the subject, the default body, and the cases, each a body and its values."""
        subject, cases = self._test(), list[Node]()
        self.expect("{")
        while self.accept("case"):
            if not (labels := self.separated(self.expression, "{")):
                self.fail("a case needs a value", start)
            cases.append(_group(start, [self._rest_of_block(start), *labels]))
        default = self._block(start) if self.accept("default") else ABSENT
        self.expect("}")
        return Node("switch", start, "", [subject, default, *cases])

    def _while(self, start: int) -> Node:
        return Node("while", start, "", [self._test(), self._body()])

    def _for(self, start: int) -> Node:
        """Children: the variable's type, its name, the range or set, and the body."""
        self.advance()
        is_typed = self.text in SCALAR_TYPES
        declared = self.type() if is_typed else Node("type", start, "int", [ABSENT])
        name = self._name()
        self.expect("in")
        bracketed = self.accept("[")
        values = self.selection()
        if bracketed:
            self.expect("]")
        return Node("for", start, "", [declared, name, values, self._body()])

    def _box(self, start: int, text: str = "") -> Node:
        """Children: the duration, the label and the body."""
        self.expect("box")
        duration, label = self.size(), ABSENT
        if self.text == "{" and (comment := _LABEL.match(self.source.text, self.end)):
            import json

            with suppress(ValueError):
                label = Node("label", start, json.loads(comment[1]))
        return Node("box", start, text, [duration, label, self._block(start)])

    def _delay(self, start: int) -> Node:
        """Children: the duration, and a group of the qubits."""
        self.advance()
        if not (duration := self.size()):
            self.expected("a duration in square brackets")
        operands = _group(start, self.separated(self.operand, ";"))
        return Node("delay", start, "", [duration, operands])

    def _annotated(self, start: int, verbatim: bool = False) -> Node:
        """The only child is the statement. The text has a line for each annotation."""
        lines: list[str] = []
        while self.text == "@":
            if not (match := _ANNOTATION.match(self.source.text, self.start)):
                self.fail("expected the name of an annotation right after '@'")
            lines.append(match[1].strip())
            self.seek(match.end())
        statement = self._box(self.start, "verbatim") if verbatim else self.statement()
        return Node("annotated", start, "\n".join(lines), [statement]) if lines else statement

    def _jump(self, start: int) -> Node:
        return self._ended(Node("jump", start, self.advance(), [ABSENT]))

    def _return(self, start: int) -> Node:
        self.advance()
        value = ABSENT if self.text == ";" else self.expression()
        return self._ended(Node("jump", start, "return", [value]))

    def _pragma(self, start: int) -> Node:
        text = self.source.text
        end = text.find("\n", start) % (len(text) + 1)
        line = text[self.end : end]
        words = line.partition("//")[0].split()
        if not words:
            self.fail("this pragma is empty")
        if words[0] != "braket":
            self.seek(end)
            return Node("pragma", start, line.strip())
        if words == ["braket", "verbatim"]:
            self.seek(end)
            return self._annotated(start, verbatim=True)
        from rqm_dialect.frontends.openqasm import pragmas

        self.advance()
        return pragmas.parse(self, start, end)

    def _measure(self, start: int) -> Node:
        measurement = self.expression()
        if self.accept("->"):
            return self._ended(Node("assign", start, "=", [self.operand(), measurement]))
        return self._ended(Node("discard", start, "", measurement.children))

    def _reset(self, start: int) -> Node:
        return Node(self.advance(), start, "", self.separated(self.operand, ";"))

    _barrier = _reset

    def _assignment(self, name: Node) -> Node:
        target = self.indexed(name)
        if self.text not in _ASSIGNMENTS:
            self.expected("'='")
        version, self.version = self.version, 3
        node = self._ended(Node("assign", name.start, self.advance(), [target, self.expression()]))
        self.version = version
        return node if version == 3 else Node("extended", name.start, "", [node])

    def _call(self, start: int) -> Node:
        """Parse a gate call or an assignment, since both start with a name.

        The children of a call are its name, its modifiers, its arguments and its operands.
        """
        modifiers: list[Node] = []
        while self.version == 3 and self.text in _MODIFIERS:
            at, word = self.start, self.advance()
            arguments = self.separated(self.expression, ")") if self.accept("(") else []
            modifiers.append(Node("modifier", at, word, arguments))
            self.expect("@")
        if self.kind != "name":
            self.expected("a statement")
        name = self._name()
        if (self.version == 3 or self.assigns) and not modifiers:
            if self.text in ("[", *_ASSIGNMENTS):
                return self._assignment(name)
            if self.text in _OPERATORS:
                self.seek(start)
                return self._ended(Node("evaluate", start, "", [self.expression()]))
        arguments = self.separated(self.expression, ")") if self.accept("(") else []
        operands = self.separated(self.operand, ";")
        groups = [_group(start, nodes) for nodes in (modifiers, arguments, operands)]
        return Node("apply", start, "", [name, *groups])
