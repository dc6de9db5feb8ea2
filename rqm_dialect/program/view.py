"""A function as a circuit: which bit each outcome goes to, and what each branch tests."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import repeat
from math import inf
from typing import NamedTuple, cast

from xdsl.dialects.builtin import IntegerAttr, f64
from xdsl.dialects.func import FuncOp
from xdsl.ir import Block, Operation, SSAValue

from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Cases, Condition
from rqm_dialect.errors import RqmError
from rqm_dialect.ir.durations import stretch_of
from rqm_dialect.ir.interface import Interface
from rqm_dialect.ir.internals import location_of
from rqm_dialect.ops import MARKERS, BoxOp, CompareOp, DelayOp, MeasureOp, StoreOp, SwitchOp
from rqm_dialect.program import inlining
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.reader import qubits_among, read
from rqm_dialect.support import limits

CONDITIONAL_OPS = ("scf.if", "scf.while", SwitchOp.name)
"""The ops whose bodies run on a classical condition, so that their phase cannot be observed."""
_CONNECTIVES = {"arith.andi": "and", "arith.ori": "or", "arith.xori": "xor"}


class Branch(NamedTuple):
    condition: Condition
    then: Body
    otherwise: Body | None


class Switch(NamedTuple):
    cases: Cases
    bodies: Sequence[Body]
    """One for each case, and then the default."""


class Repeat(NamedTuple):
    indices: range
    counters: list[SSAValue]
    """The f64 values, leaves of angles, that hold the loop variable."""
    body: Body


class Loop(NamedTuple):
    condition: Condition
    body: Body


class CircuitView:
    """A function's body, with its registers and classical flow. Emitters and the check read it."""

    def __init__(self, body: Body) -> None:
        self.body = body
        self.function = function = cast("FuncOp", body.block.parent_op())
        self.interface = interface = Interface.of(function)
        angles = (argument for argument in body.block.args if argument.type == f64)
        self.parameters: dict[Hashable, int] = {value: i for i, value in enumerate(angles)}
        self.nodes = list(body.walk())
        self.bit_of: dict[Operation, int] = {}
        """The bit that each measurement and store writes. One that names none gets a new bit."""
        self.flow: dict[Operation, Branch | Switch | Repeat | Loop | Condition] = {}
        """What each switch and `scf` op does, and the value of each store."""
        self._assign_bits()
        self._writes = [0] * interface.bits
        self._read_at: dict[SSAValue, tuple[Condition, dict[int, int]]] = {}
        self._follow(body)
        for value in body.exit.op.operands if body.exit else ():
            if not qubits_among([value]) and not isinstance(value.owner, MeasureOp):
                message = "a circuit returns only its qubits and measurement outcomes"
                raise RqmError(message, location_of(body.block.last_op or function))

    @staticmethod
    def of(function: FuncOp) -> "CircuitView":
        """The view of a function that has ops for its gates."""
        return CircuitView(read(function.body.block))

    def _assign_bits(self) -> None:
        unstated: list[Operation] = []
        count = self.interface.bits
        for op in _ops_in(self.body):
            if isinstance(op, CompareOp):
                count = max(count, 1 + max(op.comparison.data.bits, default=-1))
            elif isinstance(op, SwitchOp):
                count = max(count, 1 + max(op.cases.data.bits))
            elif isinstance(op, MeasureOp | StoreOp) and op.bit is None:
                unstated.append(op)
            elif isinstance(op, MeasureOp | StoreOp) and op.bit is not None:
                self.bit_of[op] = op.bit.value.data
                count = max(count, self.bit_of[op] + 1)
        self.bit_of.update(zip(unstated, range(count, count + len(unstated))))
        if missing := count + len(unstated) - self.interface.bits:
            self.interface.add_bits("outcome" if self.interface.cregs else "c", missing)

    @cached_property
    def acted_on(self) -> set[int]:
        """The wires that have more than barriers, pragmas and result types."""
        return _acted_on(self.body)

    def stretches(self) -> list[str]:
        """The names of the stretches in the durations of delays and boxes."""
        texts = (
            op.label if isinstance(op, DelayOp) else op.units
            for op in (node.op for node, _ in self.nodes)
            if isinstance(op, DelayOp | BoxOp)
        )
        units = (unit for text in texts if text is not None for unit in text.data.split())
        return list(dict.fromkeys(filter(None, map(stretch_of, units))))

    def written_in(self, body: Body) -> set[int]:
        return {self.bit_of[node.op] for node, _ in body.walk() if node.op in self.bit_of}

    def _follow(self, body: Body) -> None:
        for op, node in _own_ops(body):
            try:
                self._visit(node) if node else self._compute(op)
            except RqmError as error:
                raise error.located(location_of(op)) from None

    def _compute(self, op: Operation) -> None:
        if isinstance(op, CompareOp):
            self._note(op.outcome, logic.compare(*op.comparison.data))
        elif op.name == "arith.constant" and isinstance(op.properties["value"], IntegerAttr):
            self._read_at[op.results[0]] = bool(_integer(op.results[0])), {}
        elif (
            op.name in _CONNECTIVES
            and str(op.results[0].type) == "i1"
            and all(operand in self._read_at for operand in op.operands)
        ):
            (left, early), (right, late) = (self._read_at[value] for value in op.operands)
            joined = logic.connect(_CONNECTIVES[op.name], left, right)
            limits.check(logic.size(joined), limits.COMPARISONS, "comparisons in one condition")
            oldest = {bit: min(early.get(bit, n), n) for bit, n in (early | late).items()}
            self._read_at[op.results[0]] = joined, oldest

    def _visit(self, node: Node) -> None:
        op = node.op
        if op.name.startswith("scf.") and len(op.results) != len(node.gives):
            raise RqmError(f"'{op.name}' may carry only qubits in a circuit")
        if isinstance(op, StoreOp):
            self.flow[op] = self._condition(op.value)
        if op in self.bit_of:
            self._writes[self.bit_of[op]] += 1
        if isinstance(op, MeasureOp):
            self._note(op.outcome, logic.is_set(self.bit_of[op]))
        elif isinstance(op, SwitchOp):
            self.flow[op] = Switch(op.cases.data, node.bodies)
        elif op.name == "scf.if":
            otherwise = next((body for body in node.bodies[1:] if not body.is_empty), None)
            self.flow[op] = Branch(self._condition(op.operands[0]), node.bodies[0], otherwise)
        if op.name in ("scf.for", "scf.while"):
            for bit in {bit for body in node.bodies for bit in self.written_in(body)}:
                self._writes[bit] += 1
        if op.name == "scf.for":
            self.flow[op] = _repeat(node)
        for body in node.bodies:
            self._follow(body)
            if op.name == "scf.while" and body is node.bodies[0]:
                self.flow[op] = self._loop(node)

    def _note(self, value: SSAValue, condition: Condition) -> None:
        self._read_at[value] = condition, {b: self._writes[b] for b in logic.bits_of(condition)}

    def _condition(self, value: SSAValue) -> Condition:
        if value not in self._read_at:
            raise RqmError("a condition must be made of measurements, rqm.compare and logic on i1")
        condition, versions = self._read_at[value]
        for bit, version in versions.items():
            if self._writes[bit] != version:
                raise RqmError(f"this condition tests an old value of bit {bit}, since overwritten")
        return condition

    def _loop(self, node: Node) -> Loop:
        before, after = node.bodies
        if not before.is_empty:
            raise RqmError("the first region of 'scf.while' may only compute the condition")
        assert before.exit is not None
        return Loop(self._condition(before.exit.op.operands[0]), after)


def _acted_on(body: Body) -> set[int]:
    found: set[int] = set()
    for item, wires in body.entries:
        if type(item) is Node and item.kind is BoxOp:
            found |= _acted_on(item.bodies[0])
        elif getattr(item, "kind", None) not in MARKERS:
            found.update(wires)
    return found


def _own_ops(body: Body) -> Iterator[tuple[Operation, Node | None]]:
    """The block's ops in order, but for its gates and terminator, each with its node if any."""
    yield from zip(body.prelude, repeat(None))
    for node, _ in body.nodes:
        yield from zip(node.computation, repeat(None))
        yield node.op, node
    yield from zip(body.exit.computation if body.exit else (), repeat(None))


def _ops_in(body: Body) -> Iterator[Operation]:
    for op, node in _own_ops(body):
        yield op
        for inner in node.bodies if node else ():
            yield from _ops_in(inner)


def _integer(value: SSAValue) -> int:
    owner = value.owner
    constant = isinstance(owner, Operation) and owner.name == "arith.constant"
    attribute = owner.properties["value"] if constant and isinstance(owner, Operation) else None
    if not isinstance(attribute, IntegerAttr):
        raise RqmError("the bounds of 'scf.for' must be constants")
    return attribute.value.data


def repetitions(op: Operation) -> float:
    """How often the op can run in one run of the program: infinite, if that is not known."""
    return _repetitions(op, {})


def _repetitions(op: Operation, runs: dict[Operation, float]) -> float:
    """`runs` caches each function's count. It is infinite meanwhile, which catches recursion."""
    count = 1.0
    while (parent := op.parent_op()) is not None:
        if isinstance(parent, FuncOp) and (parent.prev_op or parent.next_op):
            if parent not in runs:
                runs[parent], name = inf, parent.sym_name.data
                calls = inlining.calls_in(parent.parent_op() or parent)
                counts = (_repetitions(c, runs) for c in calls if inlining.callee_of(c) == name)
                runs[parent] = max(1.0, sum(counts))
            return count and count * runs[parent]
        if parent.name == "scf.while":
            return inf
        if parent.name == "scf.for":
            try:
                count *= len(range(*map(_integer, parent.operands[:3])))
            except (RqmError, ValueError, OverflowError):
                return inf
        op = parent
    return count


def runs_of(bodies: Iterable[Body]) -> dict[Block, float]:
    """How often each block can run: infinite if that is not known, and 1 if it never does."""
    runs: dict[Operation, float] = {}
    firsts = ((body.block, body.block.first_op) for body in bodies)
    return {block: max(1.0, _repetitions(op, runs)) if op else 1.0 for block, op in firsts}


def _repeat(node: Node) -> Repeat:
    start, stop, step = map(_integer, node.op.operands[:3])
    if step <= 0:
        raise RqmError("the step of 'scf.for' must be positive")
    counters: list[SSAValue] = []
    values: list[SSAValue] = [node.bodies[0].block.args[0]]
    for value in values:
        for use in value.uses:
            if use.operation.name in ("arith.index_cast", "arith.sitofp"):
                (counters if use.operation.name == "arith.sitofp" else values).extend(
                    use.operation.results
                )
    return Repeat(range(start, stop, step), counters, node.bodies[0])
