"""The grammar of statements."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from rqm_dialect.frontends.openqasm.syntax import ABSENT, SCALAR_TYPES, ExpressionParser, Node
from rqm_dialect.frontends.source import Source

SUBJECT = "(subject)"
"""A name that no program can spell."""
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
    "{": "block",
}


def _group(start: int, nodes: Sequence[Node]) -> Node:
    return Node("group", start, "", nodes)


class Parser(ExpressionParser):
    """Each rule starts at its keyword, and says what the children of its node are."""

    def __init__(self, source: Source, version: int) -> None:
        super().__init__(source)
        self.version = version
        self._rules = _RULES_OF_2 if version == 2 else _RULES_OF_3

    def statement(self) -> Node:
        self.descend()
        self.check_keyword()
        if self.text == "@":
            self.unsupported("annotations")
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
        return self._ended(
            Node("include", start, self.take("string", "a file name in quotes")[1:-1])
        )

    def _register(self, start: int) -> Node:
        kind, name = "qubit" if self.advance() == "qreg" else "bit", self._name()
        declared = Node("type", start, kind, [self.size()])
        return self._ended(Node("declaration", start, "", [declared, name, ABSENT]))

    def _declaration(self, start: int) -> Node:
        """The type, the name and the first value. The text is `const`, `input` or `output`."""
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
        """The name, the parameters, the qubits and the body."""
        return Node("gate", start, "", [*self._signature(start, "{"), self._rest_of_block(start)])

    def _opaque(self, start: int) -> Node:
        return Node("gate", start, "", [*self._signature(start, ";"), ABSENT])

    def _def(self, start: int) -> Node:
        """The name, the arguments (each a type and a name), the result type and the body."""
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
        start = self.start
        return (
            self._block(start) if self.text == "{" else Node("block", start, "", [self.statement()])
        )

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

    @cached_property
    def _dummies(self) -> set[str]:
        """Qiskit copies the subject of a switch into an `int` that it uses for nothing else."""
        uses = Counter(re.findall(r"\bswitch_dummy\w*", self.source.text))
        declared = re.findall(r"\bint (switch_dummy\w*);", self.source.text)
        return {name for name in declared if uses[name] == 3}

    def _or_switch(self, assignment: Node) -> Node:
        """The assignment or, if it is such a copy, the switch on the original."""
        (name, value), start = assignment.children, assignment.start
        if self.text != "switch" or name.text not in self._dummies:
            return assignment
        subject, chain = self._switch(self.start).children
        if (subject.kind, subject.text) != ("name", name.text):
            self.unsupported("run-time classical variables")
        cast = Node("cast", start, "", [Node("type", start, "int", [ABSENT]), value])
        return Node("switch", start, "", [cast, chain])

    def _switch(self, start: int) -> Node:
        """The subject, and a block with a chain of ifs that know its value as `SUBJECT`."""
        subject, cases = self._test(), list[tuple[list[Node], Node]]()
        self.expect("{")
        while self.accept("case"):
            tests = [
                Node("chain", value.start, "==", [Node("name", subject.start, SUBJECT), value])
                for value in self.separated(self.expression, "{")
            ]
            cases.append((tests, self._rest_of_block(start)))
        node = self._block(start) if self.accept("default") else Node("block", start)
        self.expect("}")
        for tests, body in reversed(cases):
            if not tests:
                self.fail("a case needs a value", start)
            test = Node("chain", start, " ".join(["||"] * (len(tests) - 1)), tests)
            node = Node("block", start, "", [Node("if", start, "", [test, body, node])])
        return Node("switch", start, "", [subject, node])

    def _while(self, start: int) -> Node:
        return Node("while", start, "", [self._test(), self._body()])

    def _for(self, start: int) -> Node:
        """The variable's type and name, the range or set, and the body."""
        self.advance()
        declared = (
            self.type() if self.text in SCALAR_TYPES else Node("type", start, "int", [ABSENT])
        )
        name = self._name()
        self.expect("in")
        bracketed = self.accept("[")
        values = self.selection()
        if bracketed:
            self.expect("]")
        return Node("for", start, "", [declared, name, values, self._body()])

    def _box(self, start: int, text: str = "") -> Node:
        self.expect("box")
        if self.text == "[":
            self.unsupported("timing", "box[duration]")
        return Node("box", start, text, [self._block(start)])

    def _jump(self, start: int) -> Node:
        return self._ended(Node("jump", start, self.advance(), [ABSENT]))

    def _return(self, start: int) -> Node:
        self.advance()
        value = ABSENT if self.text == ";" else self.expression()
        return self._ended(Node("jump", start, "return", [value]))

    def _pragma(self, start: int) -> Node:
        """Braket's verbatim boxes and matrices. Any other pragma could change the meaning."""
        text = self.source.text
        end = text.find("\n", start) % (len(text) + 1)
        words = text[self.end : end].partition("//")[0].replace("(", " (").split()
        if words == ["braket", "verbatim"]:
            self.seek(end)
            return self._box(start, "verbatim")
        if words[:2] != ["braket", "unitary"] or ")" not in text[start:end]:
            self.unsupported("pragmas", " ".join(words[:2]))
        closing = text.index(")", start)
        rows = text[self.end : closing].partition("(")[2]
        self.seek(closing + 1)
        operands = [self.operand()]
        while self.start < end and self.accept(","):
            operands.append(self.operand())
        return Node("matrix", start, rows, operands)

    def _measure(self, start: int) -> Node:
        measurement = self.expression()
        if self.accept("->"):
            return self._ended(Node("assign", start, "=", [self.operand(), measurement]))
        return self._ended(Node("discard", start, "", measurement.children))

    def _reset(self, start: int) -> Node:
        return Node(self.advance(), start, "", self.separated(self.operand, ";"))

    _barrier = _reset

    def _call(self, start: int) -> Node:
        """An assignment, or a call: its name, modifiers, arguments and operands."""
        modifiers: list[Node] = []
        while self.version == 3 and self.text in _MODIFIERS:
            at, word = self.start, self.advance()
            arguments = self.separated(self.expression, ")") if self.accept("(") else []
            modifiers.append(Node("modifier", at, word, arguments))
            self.expect("@")
        if self.kind != "name":
            self.expected("a statement")
        name = self._name()
        if self.version == 3 and not modifiers and self.text in ("[", *_ASSIGNMENTS):
            target = self.indexed(name)
            if self.text not in _ASSIGNMENTS:
                self.expected("'='")
            node = self._ended(Node("assign", start, self.advance(), [target, self.expression()]))
            return self._or_switch(node) if target is name and node.text == "=" else node
        arguments = self.separated(self.expression, ")") if self.accept("(") else []
        operands = self.separated(self.operand, ";")
        groups = [_group(start, nodes) for nodes in (modifiers, arguments, operands)]
        return Node("apply", start, "", [name, *groups])
