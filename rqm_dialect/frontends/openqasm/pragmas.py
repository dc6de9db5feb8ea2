"""Parses and evaluates Braket's pragmas: `unitary`, `noise` and `result`."""

import re
from collections.abc import Sequence
from typing import Any

from rqm_dialect import gates, ops
from rqm_dialect.algebra import channels
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.frontends.openqasm.expressions import Evaluator
from rqm_dialect.frontends.openqasm.syntax import ExpressionParser, Node
from rqm_dialect.gates import UNITARY, Gate, Wires
from rqm_dialect.ir import results
from rqm_dialect.program import builder
from rqm_dialect.program.steps import Entry

_PLACEHOLDER = "\0"
_KINDS = ("verbatim", "unitary", "noise", "result")


def parse(parser: ExpressionParser, start: int, end: int) -> Node:
    """Parse a pragma. The current token is `braket`, and the line ends at the offset `end`.

    The children of the node are its name, its arguments and its qubits.
    """
    parser.advance()
    kind, text = parser.text, parser.source.text
    if kind not in _KINDS or parser.start >= end:
        parser.fail(unknown("pragma of Braket's", kind, _KINDS), min(parser.start, end))
    if kind == "result":
        return _parse_result(parser, start, end)
    if kind == "noise":
        parser.advance()
    name = Node("name", parser.start, parser.take("name", "the name of a channel"))
    arguments: list[Node] = []
    rows = ""
    if name.text in (UNITARY, channels.KRAUS):
        closing = text.find(")", parser.start, end)
        if parser.text != "(" or closing < 0:
            parser.expected("matrices in brackets")
        rows = text[parser.end : closing]
        parser.seek(closing + 1)
    else:
        parser.expect("(")
        arguments = parser.separated(parser.expression, ")")
    operands = [parser.operand()]
    while parser.start < end and parser.accept(","):
        operands.append(parser.operand())
    if parser.consumed > end or (parser.start < end and parser.kind != "end"):
        parser.fail("a pragma ends with its qubits, at the end of its line", min(parser.start, end))
    groups = [Node("group", start, "", nodes) for nodes in (arguments, operands)]
    return Node(kind, start, rows, [name, *groups])


def _parse_result(parser: ExpressionParser, start: int, end: int) -> Node:
    """Parse a result type. The node's text is the pragma's, with a placeholder for each operand."""
    text, pieces = parser.source.text, list[str]()
    operands, parameters = list[Node](), list[Node]()
    parser.advance()
    name, position, stop = Node("name", parser.start, parser.text), parser.start, parser.start
    depth = 0
    while parser.start < end and parser.kind != "end":
        depth += (parser.text == "(") - (parser.text == ")")
        is_word = parser.start == name.start or parser.text in ("all", "im")
        if parser.kind not in ("name", "physical") or is_word:
            if name.text != "adjoint_gradient" or depth or parser.text == ")":
                stop = parser.end
            parser.advance()
        elif re.compile(r"[ \t]*(\(|all\b)").match(text, parser.end):
            parser.advance()
        elif name.text == "adjoint_gradient" and not depth:
            parameters.append(parser.operand())
        else:
            pieces.append(text[position : parser.start])
            operands.append(parser.operand())
            position = stop = parser.consumed
    template = _PLACEHOLDER.join([*pieces, text[position:stop]])
    groups = [Node("group", start, "", nodes) for nodes in (parameters, operands)]
    return Node("result", start, template, [name, *groups])


def operation(reader: Evaluator, node: Node) -> Entry:
    """The step of a `unitary` or a `noise` pragma."""
    name, arguments, operands = node.children
    wires = tuple(wire for operand in operands.children for wire in reader.qubits(operand).wires)
    numbers: list[Any] = [*map(reader.angle, arguments.children)]
    if name.text in (UNITARY, channels.KRAUS):
        matrices = results.read_matrices(node.text)
        if len(matrices[0]) != 2 ** min(len(wires), 64):
            raise RqmError(f"a matrix on these qubits has {2 ** min(len(wires), 64)} rows")
        numbers = [x for rows in matrices for row in rows for z in row for x in (z.real, z.imag)]
    defect = gates.defect if node.kind == UNITARY else channels.defect
    if problem := defect(name.text, numbers, len(wires)):
        raise RqmError(problem)
    if node.kind == UNITARY:
        return Gate(UNITARY, tuple(numbers)), wires
    return builder.labelled(ops.NoiseOp, name.text, numbers, reader.source.place(node.start)), wires


def result(reader: Evaluator, node: Node) -> Entry:
    """The step of a `result` pragma. One about all qubits gets its wires from `at_the_end`."""
    _, parameters, operands = node.children
    text, *pieces = node.text.split(_PLACEHOLDER)
    for operand, piece in zip(operands.children, pieces):
        text += ", ".join(f"${wire}" for wire in reader.qubits(operand).wires) + piece
    # To Braket, a one-qubit observable of a whole register is one of all the qubits.
    text = re.sub(r"\b([xyzih])\s*\(\s*\$\d+(, \$\d+)+\s*\)", r"\1 all", text)
    text, wires = results.numbered(" ".join(text.split()), int)
    results.parse(text, len(wires), results.BRAKET_KINDS)
    angles = [*map(reader.angle, parameters.children)]
    if not all(isinstance(angle, Symbolic) for angle in angles):
        raise RqmError("an adjoint gradient is taken with respect to inputs")
    return builder.labelled(ops.ResultOp, text, angles, reader.source.place(node.start)), wires


def at_the_end(requests: Sequence[Entry], steps: Sequence[Entry]) -> list[Entry]:
    """The steps of the result types. Those about all qubits get the wires that the program uses."""
    fences = (ops.PragmaOp, ops.BarrierOp)
    acting = (on for item, on in (*steps, *requests) if getattr(item, "kind", 0) not in fences)
    used: Wires = tuple(sorted({wire for wires in acting for wire in wires}))
    return [(item, wires or used) for item, wires in requests]
