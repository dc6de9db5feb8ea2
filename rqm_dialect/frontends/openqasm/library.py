"""The gates that a program can call, standard or defined by it, and the expansion of calls."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from rqm_dialect import gates
from rqm_dialect.algebra.symbolic import Angle, Symbolic
from rqm_dialect.errors import RqmError, counted, unknown
from rqm_dialect.frontends.openqasm import casts, values
from rqm_dialect.frontends.openqasm.definitions import Callee, Definition, Statement
from rqm_dialect.frontends.openqasm.expressions import Evaluator
from rqm_dialect.frontends.openqasm.registers import Variable
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Type, Value
from rqm_dialect.gates import GATES, Gate, check_distinct
from rqm_dialect.program import builder
from rqm_dialect.program.inlining import length
from rqm_dialect.program.steps import Entry
from rqm_dialect.support import limits
from rqm_dialect.support.source import Source
from rqm_dialect.synthesis import modifiers

if TYPE_CHECKING:
    from rqm_dialect.frontends.openqasm.workload import Workload

# Other vendors' OpenQASM 2 has gates named like Braket's, in other units, so those are left out.
_NAMES_OF_2 = frozenset(
    "U CX u3 u2 u1 u0 u p id x y z h s sdg t tdg sx sxdg rx ry rz r cx cy cz ch cs csdg csx crx "
    "cry crz cu1 cp cu3 cu swap iswap dcx ecr rxx ryy rzz rzx xx_plus_yy xx_minus_yy ccx ccz cswap "
    "rccx rc3x c3x c3sqrtx c4x gphase".split()
)
_NAMES_OF_3 = frozenset(GATES) - {gates.QUAT, gates.UNITARY, "rot", "crot"}
_AMBIGUOUS_PHASE = ("U", "u3", "u2")
"""The gates whose global phase in the SDKs differs from that in the specification."""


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
        self.provided: dict[str, Definition] = {}
        """The gates of a vendor's include file. The program's own definitions take priority."""
        self.refused: dict[str, str] = {}
        """What a vendor's include file declares and the IR cannot hold, with the error for each."""
        self.subroutines: dict[str, Node] = {}
        self._work = 0
        """How many iterations the loops in gate bodies have run so far."""
        self._expansions: dict[tuple[int, tuple[Angle, ...]], list[Entry]] = {}

    @cached_property
    def workload(self) -> "Workload":
        from rqm_dialect.frontends.openqasm.workload import Workload

        return Workload(self.evaluator, self.defined, self.subroutines)

    def find(self, name: Node) -> Callee:
        if name.text in self.defined:
            return self.defined[name.text]
        if name.text in self.standard:
            return name.text
        if name.text in self.provided:
            return self.provided[name.text]
        message = unknown("gate", name.text, (*self.standard, *self.provided, *self.defined))
        raise self.evaluator.source.error(self.refused.get(name.text, message), name.start)

    def define(self, node: Node) -> None:
        name, parameters, qubits, body = node.children
        source = self.evaluator.source
        if name.text in self.defined:
            raise source.error(f"gate '{name.text}' is already defined", name.start)
        names = [child.text for child in (*parameters.children, *qubits.children)]
        if len(set(names)) != len(names) or not qubits.children:
            message = "a gate needs a qubit, and distinct names for its arguments"
            raise source.error(message, name.start)
        wire_of = {child.text: wire for wire, child in enumerate(qubits.children)}
        names = names[: len(parameters.children)]
        statements = [self._bind(statement, names, wire_of) for statement in body.children]
        callees = list(_callees(statements))
        inner = [callee for callee in callees if isinstance(callee, Definition)]
        size = 1 + sum(s.callee.size if isinstance(s.callee, Definition) else 1 for s in statements)
        if any(statement.node.kind == "for" for statement in statements):
            size = max(size, self.workload.least(body, limits.OPERATIONS, (*names, *wire_of)))
        depth = 1 + max((callee.depth for callee in inner), default=0)
        limits.check_nesting(depth)
        known, uses_u = statements if body else None, any(map(_uses_u, callees))
        self.defined[name.text] = Definition(
            name.text, names, len(wire_of), known, node, source, size, depth, uses_u
        )

    def _bind(self, node: Node, names: Sequence[str], wire_of: dict[str, int]) -> Statement:
        """Check a statement of a gate's body, and resolve its callee and its qubits.

        `names` are the gate's parameters, and the variables of the loops around the statement.
        """
        evaluator, source = self.evaluator, self.evaluator.source
        if node.kind == "for":
            declared, name, over, block = node.children
            self._check_names([declared, over], names)
            inner = [self._bind(each, [*names, name.text], wire_of) for each in block.children]
            return Statement(node, body=inner)
        if node.kind not in ("apply", "barrier"):
            message = "the body of a gate holds only gates, barriers and for loops"
            raise source.error(message, node.start)
        callee = self.find(node.children[0]) if node.kind == "apply" else None
        operands = node.children[3].children if callee else node.children
        for operand in operands:
            if operand.kind != "name" or operand.text not in wire_of:
                raise source.error("expected one of the gate's own qubits", operand.start)
        wires = tuple(wire_of[operand.text] for operand in operands)
        if callee is None:
            return Statement(node, None, tuple(dict.fromkeys(wires or wire_of.values())))
        self._check_names(node.children[1:3], names)
        try:
            check_distinct(wires)
            if not node.children[1].children:
                self.check_arity(callee, len(node.children[2].children), len(wires))
        except RqmError as error:
            raise evaluator.locate(error, node) from None
        return Statement(node, callee, wires)

    def _check_names(self, expressions: Sequence[Node], own: Sequence[str]) -> None:
        """Refuse expressions in a gate's body that use anything but `own` names and constants."""
        evaluator = self.evaluator
        for part in (part for expression in expressions for part in expression.walk()):
            if part.kind in ("measure", "physical"):
                raise evaluator.source.error("a gate can only use constants", part.start)
            if part.kind == "name" and part.text not in own:
                with isolated(evaluator, evaluator.source, {}):
                    evaluator.reference(part)
                    variable = evaluator.variable(part.text)
                if variable.type or isinstance(variable.value, values.Bits | values.Qubits):
                    raise evaluator.source.error("a gate can only use constants", part.start)

    def loop_values(self, loop: Node, room: int) -> Iterator[tuple[Type, Value]]:
        """Yield the type and the value of a `for` loop's variable in each round.

        `room` is the number of operations that the program may still have.
        """
        evaluator = self.evaluator
        declared, _, over, body = loop.children
        items: Sequence[Value]
        if over.kind == "range":
            items = evaluator.span(over)
            if not self.workload.exits(body) - {"continue"}:
                limits.check_operations(limits.OPERATIONS - room + length(items))
        elif over.kind == "set":
            items = [*map(evaluator.evaluate, over.children)]
        else:
            whole = evaluator.evaluate(over)
            if (kind := values.type_of(whole)).kind != "bit":
                raise RqmError(f"a for loop goes over a range, a set or bits, and not over {kind}")
            digits = values.digits_of(whole, kind.size)
            items = [values.from_digits([digit], Type("bit")) for digit in digits]
        own = evaluator.type(declared)
        for item in items:
            yield own, item if own == values.INT and type(item) is int else casts.convert(item, own)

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

    def size_of(self, call: Node, callee: Callee) -> int:
        """A lower bound on the number of operations that `expand` would make."""
        return callee.size if isinstance(callee, Definition) else 1

    def expand(self, call: Node, callee: Callee, qubits: int) -> list[Entry]:
        """Expand a call, with its modifiers applied, into steps on the wires 0 to `qubits` - 1."""
        evaluator = self.evaluator
        angles = tuple(map(evaluator.angle, call.children[2].children))
        changes = [self._modifier(modifier, qubits) for modifier in call.children[1].children]
        width = qubits - sum(len(change) for change in changes if isinstance(change, str))
        self.check_arity(callee, len(angles), width)
        if isinstance(callee, str):
            own = tuple(range(GATES[callee].qubits))
            if callee == gates.GPHASE and evaluator.version == 2:
                # Only PennyLane writes it in version 2, for its GlobalPhase(θ), which is e^(-iθ).
                angles = (-angles[0],)
            steps: list[Any] = [(Gate(callee, angles), own)]
        else:
            steps = self.body(callee, angles, call)
        if not changes:
            return steps
        if not all(isinstance(item, Gate) for item, _ in steps):
            raise RqmError("a modifier cannot apply to an opaque gate or a barrier")
        is_root = any(isinstance(change, float) and change % 1 for change in changes)
        if (width != qubits or is_root) and _uses_u(callee):
            evaluator.warn(
                f"U, u3 and u2 under {'a fractional power' if is_root else 'a control'} have the "
                "matrix that Qiskit, Braket and PennyLane use, which differs from the OpenQASM 3 "
                "specification's by a phase",
                call,
            )
        for change in reversed(changes):
            if isinstance(change, str):
                steps, width = modifiers.control(steps, change), width + len(change)
            else:
                steps = modifiers.power(steps, change, width)
        return steps

    def _modifier(self, node: Node, qubits: int) -> str | float:
        """Evaluate a modifier. `ctrl` and `negctrl` give control states, the others an exponent."""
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

    def body(self, gate: Definition, angles: tuple[Angle, ...], call: Node) -> list[Entry]:
        """The steps of a definition at these angles, with the definitions in it expanded."""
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
                self._run(gate.body, steps)
            self._expansions[key] = steps
        return self._expansions[key]

    def _run(self, body: Sequence[Statement], steps: list[Entry]) -> None:
        evaluator = self.evaluator
        for node, callee, wires, inner in body:
            try:
                if callee is not None:
                    more = self.expand(node, callee, len(wires))
                    limits.check_operations(len(steps) + len(more))
                    steps += gates.placed(more, wires)
                elif node.kind == "barrier":
                    steps.append((builder.barrier(evaluator.source.place(node.start)), wires))
                else:
                    self._run_loop(node, inner, steps)
            except RqmError as error:
                raise evaluator.locate(error, node) from None

    def _run_loop(self, loop: Node, body: Sequence[Statement], steps: list[Entry]) -> None:
        scopes, room = self.evaluator.scopes, limits.OPERATIONS - self._work
        limits.check_operations(self._work + self.workload.least(loop, room))
        for _, value in self.loop_values(loop, room):
            self._work += 1
            limits.check_operations(self._work)
            scopes.append({loop.children[1].text: Variable(value)})
            self._run(body, steps)
            scopes.pop()


def _callees(statements: Sequence[Statement]) -> Iterator[Callee | None]:
    for statement in statements:
        yield statement.callee
        yield from _callees(statement.body)


def _uses_u(callee: Callee | None) -> bool:
    return callee.uses_u if isinstance(callee, Definition) else callee in _AMBIGUOUS_PHASE
