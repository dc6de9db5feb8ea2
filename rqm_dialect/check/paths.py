"""Follows two circuits through their loops and branches, along the same outcomes.

What is left of each on such a *path* is straight-line code. So circuits can be compared whose
control flow is written differently, as after an export that has no `switch` or no `else`.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from random import Random

from rqm_dialect import ops
from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Comparison, Condition, Connective
from rqm_dialect.check import objects
from rqm_dialect.check.instance import Instance, Steps, unknown_object
from rqm_dialect.check.verdict import THRESHOLD, WHILE_ROUNDS, RoundingError, Verdict, weakest
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ir.arithmetic import is_arithmetic
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.view import Branch, CircuitView, Loop, Repeat, Switch

Plan = Mapping[int, bool]
"""The outcome that each measurement into some bits is to have. The others are random."""

_ITERATIONS = 1000
_STEPS = 2_000_000
"""On all paths together."""
_RANDOM_PATHS = 12
_STEERED_ROUNDS = 2
"""After so many rounds of a `while` loop, the outcomes are those that end it."""
_UNLIKE = "the circuits do not measure alike"


class Walk:
    """One run of a circuit. The first of a pair chooses the outcomes, and the second follows."""

    def __init__(self, instance: Instance, plan: Plan, seed: int, tested: set[int]) -> None:
        self.instance, self.plan, self.random = instance, dict(plan), Random(seed)
        self.tested = tested
        """The bits that a condition of either circuit reads. No other needs an outcome."""
        self.bits: dict[int, Hashable] = {}
        """The value of each bit that is not 0, or which measurement it holds."""
        self.counts = defaultdict[int, int](int)
        """How often each wire has been measured or reset."""
        self.outcomes: dict[tuple[int, int], bool] = {}
        """By wire and count."""
        self.leader: Walk | None = None
        self.iterations = self.rounds = 0
        """Of all loops, and of `while` loops."""
        self.most_iterations = _ITERATIONS
        self.conditional = False
        """Whether a body has run on a condition. Its phase cannot be observed."""

    def block(self, body: Body | None) -> None:
        raise NotImplementedError

    def act(self, node: Node, wires: Wires, outcome: bool | None) -> None:
        """Apply an op that is no control flow. A measurement into a tested bit has an outcome."""
        raise NotImplementedError

    def choose(self, wire: int, wanted: bool | None) -> bool:
        return self.random.random() < 0.5 if wanted is None else wanted

    def together(self, follower: "Walk") -> bool:
        """Run both. Returns whether they end with the same classical bits."""
        self.block(None)
        follower.leader = self
        follower.block(None)
        if follower.counts != self.counts:
            raise RqmError(_UNLIKE)
        ours, theirs = ({b: v for b, v in each.bits.items() if v} for each in (self, follower))
        return ours == theirs

    def require_room(self, error: float) -> None:
        """Raise unless the error would stay small if the `while` loops ran for longer."""
        if self.rounds and (error := error * WHILE_ROUNDS / self.rounds) > THRESHOLD:
            raise RoundingError(error)

    def node(self, node: Node, wires: Wires) -> None:
        op, circuit = node.op, self.instance.circuit
        flow = circuit.flow.get(op)
        if isinstance(op, ops.MeasureOp | ops.ResetOp):
            self._collapse(node, wires[0], circuit.bit_of.get(op))
        elif isinstance(op, ops.BoxOp):
            # Its duration is a wait, as a delay is.
            if op.box_traits.duration:
                self.act(node, tuple(sorted(wires)), None)
            self.block(node.bodies[0])
        elif isinstance(flow, Branch):
            if taken := flow.then if self._holds(flow.condition) else flow.otherwise:
                self.conditional |= not isinstance(flow.condition, bool)
                self.block(taken)
        elif isinstance(flow, Switch):
            value = sum(bool(self.bits.get(bit)) << i for i, bit in enumerate(flow.cases.bits))
            self.conditional = True
            self.block(flow.bodies[flow.cases.chosen(value)])
        elif isinstance(flow, Repeat):
            for index in flow.indices:
                self._count()
                self.instance.enter(flow, float(index))
                self.block(flow.body)
        elif isinstance(flow, Loop):
            self._loop(flow)
        elif flow is not None:
            self.bits[circuit.bit_of[op]] = self._holds(flow)
        elif node.kind not in ops.MARKERS and not is_arithmetic(op):
            self.instance.signature(node)
            self.act(node, wires, None)

    def _holds(self, condition: Condition) -> bool:
        known = {bit: bool(self.bits.get(bit)) for bit in logic.bits_of(condition)}
        return bool(logic.substitute(condition, known))

    def _loop(self, loop: Loop) -> None:
        plan, rounds = self.plan, 0
        while self._holds(loop.condition):
            self._count()
            self.conditional, self.rounds, rounds = True, self.rounds + 1, rounds + 1
            if rounds >= _STEERED_ROUNDS:
                # The bits that end it may be computed from others, so those are left to chance.
                ending = _satisfying(logic.negate(loop.condition), self.random)
                self.plan = ending if rounds % 2 == 0 else {}
            self.block(loop.body)
        self.plan = plan

    def _count(self) -> None:
        self.iterations += 1
        if self.iterations > self.most_iterations:
            raise RqmError("a loop runs too long to follow")

    def _collapse(self, node: Node, wire: int, bit: int | None) -> None:
        self.counts[wire] += 1
        key, outcome = (wire, self.counts[wire]), None
        if bit is not None and bit in self.tested:
            if self.leader is None:
                self.outcomes[key] = self.choose(wire, self.plan.get(bit))
            elif key not in self.leader.outcomes:
                raise RqmError(_UNLIKE)
            outcome = (self.leader or self).outcomes[key]
        if bit is not None:
            self.bits[bit] = key if outcome is None else outcome
        self.act(node, (wire,), outcome)


def _satisfying(condition: Condition, random: Random) -> dict[int, bool]:
    """Values of its bits for which a condition holds, unless its parts contradict each other."""
    if isinstance(condition, bool):
        return {}
    if isinstance(condition, Comparison):
        predicate, bits, value = condition
        near = (v for v in (value, value + 1, value - 1) if 0 <= v < 1 << len(bits))
        found = next((v for v in near if logic.COMPARISONS[predicate](v, value)), value)
        return {bit: bool(found >> place & 1) for place, bit in enumerate(bits)}
    one, other = random.sample(condition[1:], 2)
    other = other if condition.name == "and" else logic.negate(other)
    return _satisfying(other, random) | _satisfying(one, random)


def _cases(condition: Condition) -> Iterator[Condition]:
    """Ways for a condition to hold, each of which is to be tried."""
    if isinstance(condition, Connective) and condition.name == "or":
        yield from _cases(condition.left)
        yield from _cases(condition.right)
    else:
        yield condition


def _wishes(circuit: CircuitView, body: Body, outer: Plan, random: Random) -> Iterator[Plan]:
    """For each way through each condition, the bits that lead there."""
    for node, _ in body.nodes:
        flow = circuit.flow.get(node.op)
        ways: list[tuple[Condition, Body | None]] = [(True, inner) for inner in node.bodies]
        if isinstance(flow, Switch):
            ways = list(zip(flow.cases.conditions(), flow.bodies))
        elif isinstance(flow, Branch | Loop):
            otherwise = flow.otherwise if isinstance(flow, Branch) else None
            ways = [(flow.condition, flow[1]), (logic.negate(flow.condition), otherwise)]
        elif isinstance(flow, Comparison | Connective):
            ways = [(flow, None), (logic.negate(flow), None)]
        for condition, inner in ways:
            wishes = [{**outer, **_satisfying(case, random)} for case in _cases(condition)]
            yield from wishes
            yield from _wishes(circuit, inner, wishes[0], random) if inner else ()


def plans_for(first: Instance, second: Instance) -> tuple[list[Plan], set[int]]:
    """Outcomes that lead into each branch, however rare by chance, and the bits that are tested."""
    plans: list[dict[int, bool]] = []
    tested: set[int] = set()
    for circuit in (first.circuit, second.circuit):
        for node, wires in circuit.nodes:
            handle = unknown_object(node) if node.kind is ops.OpaqueOp else None
            if handle and (objects.is_classical(handle) or not wires):
                raise RqmError("an operation that passes through may depend on classical data")
        for flow in circuit.flow.values():
            if isinstance(flow, Switch):
                tested.update(flow.cases.bits)
            elif not isinstance(flow, Repeat):
                tested |= logic.bits_of(flow.condition if isinstance(flow, Branch | Loop) else flow)
        for wish in filter(None, _wishes(circuit, circuit.body, {}, Random(0))):
            fitting = (p for p in plans if all(p.get(b, v) == v for b, v in wish.items()))
            if (plan := next(fitting, None)) is None:
                plans.append(plan := {})
            plan.update(wish)
    return [*plans], tested


class _Trace(Walk):
    """Collects the steps of a path."""

    def __init__(self, instance: Instance, plan: Plan, seed: int, tested: set[int]) -> None:
        super().__init__(instance, plan, seed, tested)
        self.steps: Steps = []

    def block(self, body: Body | None) -> None:
        for item, wires in self.instance.steps if body is None else body.entries:
            if isinstance(item, Gate):
                self.steps.append((item if item.is_constant else self.instance.bound(item), wires))
            else:
                self.node(item, wires)
        if len(self.steps) > _STEPS:
            raise RqmError("the paths are too long to follow")

    def act(self, node: Node, wires: Wires, outcome: bool | None) -> None:
        self.steps.append((self.instance.frozen(node), wires))

    def without_final_measurements(self) -> tuple[Steps, set[tuple[int, int]]]:
        """Also returns the wire and the bit of each of those, since their order means nothing."""
        last = {wire: place for place, (_, wires) in enumerate(self.steps) for wire in wires}
        final = {
            place: (wire, self.instance.circuit.bit_of[item.op])
            for wire, place in last.items()
            if isinstance(item := self.steps[place][0], Node) and item.kind is ops.MeasureOp
        }
        return [step for i, step in enumerate(self.steps) if i not in final], {*final.values()}


def compare(
    first: Instance, second: Instance, straight: Callable[[Instance, Instance], Verdict | None]
) -> Verdict | None:
    """`straight` compares the steps of two paths. It decides only if the circuits have one each."""
    plans, tested = plans_for(first, second)
    verdicts: list[Verdict] = []
    seen: set[Hashable] = set()
    length = 0
    is_unrolled = any(Repeat not in map(type, e.circuit.flow.values()) for e in (first, second))
    plans += [{} for _ in range(_RANDOM_PATHS if tested else 1)]
    for seed, plan in enumerate(plans):
        a, b = _Trace(first, plan, seed, tested), _Trace(second, plan, seed, tested)
        if is_unrolled:  # A loop may then run for as long as the circuit that has none.
            a.most_iterations = b.most_iterations = (
                _ITERATIONS + len(first.steps) + len(second.steps)
            )
        has_same_bits = a.together(b)
        if (outcomes := frozenset(a.outcomes.items())) in seen:
            continue
        seen.add(outcomes)
        (ours, measured), (theirs, also_measured) = (w.without_final_measurements() for w in (a, b))
        length += len(ours) + len(theirs)
        if not has_same_bits or measured != also_measured or length > _STEPS:
            return None
        phased = first.phased and not (a.conditional or b.conditional)
        verdict = straight(first.along(ours, phased), second.along(theirs, phased))
        if not tested:
            return verdict
        # No state may lead along this path, so a difference on it shows nothing.
        if not verdict:
            return None
        a.require_room(verdict.error or 0.0)
        verdicts.append(verdict)
    verdict = weakest(verdicts)
    return Verdict("sampled", f"{verdict.method} along {len(seen)} paths", verdict.error)
