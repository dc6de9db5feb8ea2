"""Compares narrow circuits by simulating them.

A circuit is linear in each of its fences, so a random operator can stand for one: what holds for
that holds for all. Only an outcome that a condition tests has to be chosen, and the other circuit
is held to the same one.
"""

from collections import Counter
from collections.abc import Hashable
from itertools import pairwise, product
from math import inf, pi, tau
from random import Random

from rqm_dialect import _check, gates, ops
from rqm_dialect.check.instance import Instance, unknown_object
from rqm_dialect.check.meanings import operator_norm
from rqm_dialect.check.paths import Plan, Walk, plans_for
from rqm_dialect.check.verdict import THRESHOLD, Verdict
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Step, Wires
from rqm_dialect.program.body import Body, Node

MATRIX_QUBITS = 8
STATE_QUBITS = 24
_WORK = 2**35
"""Amplitudes times gates."""
_QUICK = 2**20
"""This much work takes about a millisecond."""
_LAYERS = 3
"""Of CX in the gate that stands for an opaque one. Any two-qubit gate has that many."""
_FAINTEST = 1e-6
"""Outcomes are steered only while this much of the state's weight is left."""


class _Run(Walk):
    def __init__(
        self, instance: Instance, plan: Plan, seed: int, tested: set[int], state: _check.State
    ) -> None:
        super().__init__(instance, plan, seed, tested)
        self.state, self.seed = state, seed
        self._weight = state.norm() ** 2 if plan else 0.0
        self.uses: Counter[Hashable] | None = None
        """If set, each use of an op that may be no unitary gate gets a stand-in of its own."""

    def block(self, body: Body | None) -> None:
        circuit, fences, _ = self.instance.block(body)
        matrices = self.instance.meanings.matrices(circuit)
        for segment, (node, wires) in enumerate(fences):
            self.state.run(circuit, segment, matrices)
            self.node(node, wires)
        self.state.run(circuit, len(fences), matrices)

    def _apply(self, steps: list[Step]) -> None:
        """Of single-qubit gates and CX."""
        self.state.run(self.instance.meanings.circuit(steps), 0, _check.Matrices())

    def choose(self, wire: int, wanted: bool | None) -> bool:
        weights = self.state.weights(wire)
        if wanted is not None and weights[wanted] > _FAINTEST * max(self._weight, sum(weights)):
            return wanted
        return self.random.random() * sum(weights) < weights[1]

    def act(self, node: Node, wires: Wires, outcome: bool | None) -> None:
        if outcome is not None:
            self.state.project(wires[0], outcome)
        elif node.kind in (ops.MeasureOp, ops.ResetOp):
            # A sum of the operators of both outcomes, with a random phase between them.
            angle = Random(f"{self.seed} {wires} {self.counts[wires[0]]}").uniform(0.2, 2.9)
            self._apply([gates.step("rz", *wires, angle=angle)])
            if node.kind is ops.ResetOp:
                self._apply([gates.step("ry", *wires, angle=pi / 2)])
                self.state.project(wires[0], False)
        else:
            key = self.instance.signature(node)
            if self.uses is not None and not _is_a_gate(node):
                self.uses[key, wires] += 1
                key = key, wires, self.uses[key, wires]
            random = Random(f"{self.seed} {self.instance.meanings.number(key)}")
            self._apply(_entangling(wires, random))


def _is_a_gate(node: Node) -> bool:
    return node.kind in (ops.OpaqueOp, ops.DelayOp, ops.BoxOp) and not unknown_object(node)


def _entangling(wires: Wires, random: Random) -> list[Step]:
    """A random gate that joins all its wires."""

    def turns(on: Wires) -> list[Step]:
        return [(Gate("u", tuple(random.uniform(0.2, 2.9) for _ in range(3))), (w,)) for w in on]

    steps = [gates.phase_step(random.uniform(0, tau)), *turns(wires)]
    for _, pair in product(range(_LAYERS), pairwise(wires)):
        steps += [gates.step("cx", *pair), *turns(pair)]
    return steps


def _extent(first: Instance, second: Instance) -> tuple[list[int], int]:
    """The wires that are used, and the number of steps."""
    wires = {*first.main.circuit.active_wires(), *second.main.circuit.active_wires()}
    return sorted(wires), len(first.steps) + len(second.steps)


def has_quick_matrices(first: Instance, second: Instance) -> bool:
    wires, length = _extent(first, second)
    return len(wires) <= MATRIX_QUBITS and length << 2 * len(wires) <= _QUICK


def compare_matrices(first: Instance, second: Instance) -> Verdict | None:
    return _compare(first, second, whole=True)


def compare_states(first: Instance, second: Instance) -> Verdict | None:
    return _compare(first, second, whole=False)


def _black_boxes(instance: Instance) -> list[Node]:
    """The ops that a matrix cannot describe."""
    own = [node for node, _ in instance.main.fences]
    nodes = own + [inner for node in own for body in node.bodies for inner, _ in body.walk()]
    return [
        node
        for node in nodes
        if node.kind not in (*ops.MARKERS, ops.StoreOp)
        and (node.op.box_traits.duration if isinstance(node.op, ops.BoxOp) else not node.bodies)
    ]


def _compare(first: Instance, second: Instance, whole: bool) -> Verdict | None:
    wires, length = _extent(first, second)
    count = len(wires)
    if count > STATE_QUBITS or length << count > _WORK:
        return None
    boxes = _black_boxes(first) + _black_boxes(second)
    if whole and (boxes or count > MATRIX_QUBITS or length << 2 * count > _WORK):
        return None
    steered, tested = plans_for(first, second)
    chances = 16 if length << count < 2**24 else 2
    plans: list[Plan] = [*steered, *[{}] * chances] if tested and boxes else [{}]
    if len(plans) * length << count > 4 * _WORK:
        return None

    def start(seed: int) -> _check.State:
        return _check.State.identity(wires) if whole else _check.State.random(wires, seed)

    def distance(seed: int, plan: Plan, tested: set[int], separately: bool) -> float | None:
        """None if the classical bits differ."""
        a, b = (_Run(each, plan, seed, tested, start(seed)) for each in (first, second))
        a.uses, b.uses = (Counter(), Counter()) if separately else (None, None)
        if not a.together(b):
            return None
        if a.conditional or b.conditional or not first.phased:
            b.state.align(a.state)
        b.state.subtract(a.state)
        if not 0 < (norm := a.state.norm()) < inf:
            raise RqmError("there are too many measurements to simulate")
        error = operator_norm(b.state, count) if whole else b.state.norm() / norm
        if error <= THRESHOLD:
            a.require_room(error)
        return error

    states = f"{len(plans)} random states and outcomes" if plans[1:] else "a random state"
    method, worst = "full matrix" if whole else f"simulation of {states}", 0.0
    has_channels = any(
        n.kind not in (ops.MeasureOp, ops.ResetOp) and not _is_a_gate(n) for n in boxes
    )
    # The stand-in for a measurement with a certain outcome is a phase. Where that is not compared,
    # the outcomes have to be.
    measured = {*first.circuit.bit_of.values(), *second.circuit.bit_of.values()}
    needs_outcomes = (tested or not first.phased) and measured - tested
    choices = [tested, tested | measured] if needs_outcomes else [tested]
    for (seed, plan), bits in product(enumerate(plans), choices):
        if (error := distance(seed, plan, bits, False)) is None:
            return Verdict("different", "simulation: the classical bits differ")
        if not error <= THRESHOLD:
            return Verdict("different", method, error)
        # A channel is a sum of operators, and its uses need not apply the same one.
        if has_channels and not (distance(seed, plan, bits, True) or 0.0) <= THRESHOLD:
            raise RqmError("they are equal only if what passes through is unitary")
        worst = max(worst, error)
    return Verdict("proved" if whole else "sampled", method, worst)
