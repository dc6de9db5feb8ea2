"""The gates that a program can call: those of the table, and its own, expanded."""

from collections.abc import Generator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from rqm_dialect import gates, limits
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.errors import RqmError, counted, unknown
from rqm_dialect.frontends.openqasm.expressions import Evaluator, Variable
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.source import Source
from rqm_dialect.gates import GATES, Gate, Step
from rqm_dialect.ir import builder
from rqm_dialect.ir.writer import Entry
from rqm_dialect.synthesis import modifiers

# Other vendors' OpenQASM 2 has gates named like Braket's, in other units, so those are left out.
_NAMES_OF_2 = frozenset(
    "U CX u3 u2 u1 u0 u p id x y z h s sdg t tdg sx sxdg rx ry rz r cx cy cz ch cs csdg csx crx "
    "cry crz cu1 cp cu3 cu swap iswap dcx ecr rxx ryy rzz rzx xx_plus_yy xx_minus_yy ccx ccz cswap "
    "rccx rc3x c3x c3sqrtx c4x".split()
)
_NAMES_OF_3 = frozenset(GATES) - {gates.QUAT, gates.UNITARY, "rot", "crot"}
_AMBIGUOUS_PHASE = ("U", "u3", "u2")


class Definition(NamedTuple):
    """A gate of the program's own. Each call in its body is bound to the gate it meant then."""

    name: str
    parameters: Sequence[str]
    qubits: int
    body: "Sequence[tuple[Node, Callee | None, gates.Wires]] | None"
    source: Source
    size: int
    """The number of calls that expanding it takes."""
    depth: int
    uses_u: bool


Callee = Definition | str


@contextmanager
def isolated(evaluator: Evaluator, source: Source, scope: dict[str, Variable]) -> Generator[None]:
    """Evaluate in the body of a gate or subroutine, which sees only the globals and `scope`."""
    saved = evaluator.scopes, evaluator.source
    evaluator.scopes, evaluator.source = [saved[0][0], scope], source
    try:
        yield
    finally:
        evaluator.scopes, evaluator.source = saved


class Library:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.standard = _NAMES_OF_2 if evaluator.version == 2 else _NAMES_OF_3
        self.defined: dict[str, Definition] = {}
        self._expansions: dict[tuple[int, tuple[Angle, ...]], list[Entry]] = {}

    def find(self, name: Node) -> Callee:
        if name.text in self.defined:
            return self.defined[name.text]
        if name.text in self.standard:
            return name.text
        message = unknown("gate", name.text, (*self.standard, *self.defined))
        raise self.evaluator.source.error(message, name.start)

    def define(self, node: Node) -> None:
        name, parameters, qubits, body = node.children
        source = self.evaluator.source
        if name.text in self.defined:
            raise source.error(f"gate '{name.text}' is already defined", name.start)
        names = [child.text for child in (*parameters.children, *qubits.children)]
        if len(set(names)) != len(names) or not qubits.children:
            raise source.error(
                "a gate needs a qubit, and distinct names for its arguments", name.start
            )
        wire_of = {child.text: wire for wire, child in enumerate(qubits.children)}
        names = names[: len(parameters.children)]
        calls = [self._bind(statement, names, wire_of) for statement in body.children]
        inner = [callee for _, callee, _ in calls if isinstance(callee, Definition)]
        depth = 1 + max((callee.depth for callee in inner), default=0)
        limits.check_nesting(depth)
        self.defined[name.text] = Definition(
            name.text,
            names,
            len(wire_of),
            calls if body else None,
            source,
            1 + len(calls) + sum(callee.size - 1 for callee in inner),
            depth,
            any(_uses_u(callee) for _, callee, _ in calls),
        )

    def _bind(
        self, node: Node, parameters: Sequence[str], wire_of: dict[str, int]
    ) -> tuple[Node, Callee | None, gates.Wires]:
        evaluator, source = self.evaluator, self.evaluator.source
        if node.kind not in ("apply", "barrier"):
            raise source.error("the body of a gate holds only gates and barriers", node.start)
        callee = self.find(node.children[0]) if node.kind == "apply" else None
        operands = node.children[3].children if callee else node.children
        for operand in operands:
            if operand.kind != "name" or operand.text not in wire_of:
                raise source.error("expected one of the gate's own qubits", operand.start)
        wires = tuple(wire_of[operand.text] for operand in operands)
        if callee is None:
            return node, None, tuple(dict.fromkeys(wires or wire_of.values()))
        pending = list(node.children[1:3])
        while pending:
            pending += (part := pending.pop()).children
            if part.kind == "name" and part.text not in parameters:
                with isolated(evaluator, source, {}):
                    evaluator.angle(part)
                    if evaluator.variable(part.text).kind != "const":
                        raise source.error("a gate can only use constants", part.start)
        try:
            check_distinct(wires)
            if not node.children[1].children:
                self.check_arity(callee, len(node.children[2].children), len(wires))
        except RqmError as error:
            raise evaluator.locate(error, node) from None
        return node, callee, wires

    @staticmethod
    def check_arity(callee: Callee, angles: int, qubits: int) -> None:
        if isinstance(callee, str):
            name, expected, width = callee, GATES[callee].parameters, GATES[callee].qubits
        else:
            name, expected, width = callee.name, len(callee.parameters), callee.qubits
        if angles != expected:
            raise RqmError(f"gate '{name}' takes {counted(expected, 'parameter')}, not {angles}")
        if qubits != width and (name != gates.GPHASE or qubits < 0):
            raise RqmError(f"gate '{name}' acts on {counted(width, 'qubit')}, not {qubits}")

    def expand(self, call: Node, callee: Callee, qubits: int) -> list[Entry]:
        """A call with its modifiers, as steps on the wires 0 to `qubits` - 1."""
        evaluator = self.evaluator
        angles = tuple(map(evaluator.angle, call.children[2].children))
        changes = [self._modifier(modifier, qubits) for modifier in call.children[1].children]
        width = qubits - sum(len(change) for change in changes if isinstance(change, str))
        self.check_arity(callee, len(angles), width)
        if isinstance(callee, str):
            own = tuple(range(GATES[callee].qubits))
            steps: list[Any] = [(Gate(callee, angles), own)]
        else:
            steps = self._body(callee, angles, call)
        if not changes:
            return steps
        if not all(isinstance(item, Gate) for item, _ in steps):
            raise RqmError("a modifier cannot apply to an opaque gate or a barrier")
        if width != qubits and _uses_u(callee):
            evaluator.warn(
                "U, u3 and u2 under a control have the matrix that Qiskit, Braket and PennyLane "
                "use, which differs from the OpenQASM 3 specification's by a phase",
                call,
            )
        modified: list[Step] = steps
        for change in reversed(changes):
            if isinstance(change, str):
                modified, width = modifiers.control(modified, change), width + len(change)
            else:
                modified = modifiers.power(modified, change, width)
        return list(modified)

    def _modifier(self, node: Node, qubits: int) -> str | float:
        """The control states that a modifier adds, or its exponent."""
        evaluator, word = self.evaluator, node.text
        if len(node.children) not in {"inv": (0,), "pow": (1,)}.get(word, (0, 1)):
            raise evaluator.source.error(f"wrong number of arguments for '{word}'", node.start)
        if word in ("inv", "pow"):
            exponent = evaluator.angle(node.children[0]) if node.children else -1.0
            if isinstance(exponent, Symbolic):
                raise RqmError("unsupported feature: a parameter as the exponent of 'pow'")
            return exponent
        count = evaluator.integer(node.children[0]) if node.children else 1
        if not 1 <= count <= qubits:
            raise RqmError(f"cannot have {count} controls on {counted(qubits, 'qubit')}")
        return ("1" if word == "ctrl" else "0") * count

    def _body(self, gate: Definition, angles: tuple[Angle, ...], call: Node) -> list[Entry]:
        evaluator = self.evaluator
        if gate.body is None:
            location = evaluator.source.place(call.start)
            return [(builder.opaque(gate.name, angles, location), tuple(range(gate.qubits)))]
        key = (id(gate), angles)
        if key not in self._expansions:
            limits.check_operations(gate.size)
            steps: list[Entry] = []
            scope = {name: Variable(angle) for name, angle in zip(gate.parameters, angles)}
            with isolated(evaluator, gate.source, scope):
                for node, callee, wires in gate.body:
                    if callee is None:
                        steps.append((builder.barrier(gate.source.place(node.start)), wires))
                        continue
                    try:
                        inner = self.expand(node, callee, len(wires))
                        limits.check_operations(len(steps) + len(inner))
                    except RqmError as error:
                        raise evaluator.locate(error, node) from None
                    steps += gates.placed(inner, wires)
            self._expansions[key] = steps
        return self._expansions[key]


def _uses_u(callee: Callee | None) -> bool:
    return callee.uses_u if isinstance(callee, Definition) else callee in _AMBIGUOUS_PHASE


def check_distinct(wires: Sequence[int]) -> None:
    if len(set(wires)) != len(wires):
        raise RqmError("the same qubit is used twice in one operation")
