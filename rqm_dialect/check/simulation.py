"""Compares narrow circuits by simulating them.

A circuit that measures is followed along random outcomes, and the other is held to the same ones.
An opaque operation stands for a random unitary, the same in both.
"""

from collections import defaultdict, deque
from random import Random

from rqm_dialect import _check, gates, ops
from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Condition
from rqm_dialect.check.instance import Instance
from rqm_dialect.check.verdict import THRESHOLD, Verdict
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Step, Wires
from rqm_dialect.ir.directive_ops import BLACK_BOXES
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.view import Branch, Loop, Repeat, Switch

MATRIX_QUBITS = 8
STATE_QUBITS = 24
_WORK = 2**35
"""Amplitudes times gates."""
_QUICK = 2**20
"""This much work takes about a millisecond."""
_ITERATIONS = 1000


class _Run:
    def __init__(self, instance: Instance, state: _check.State, seed: int) -> None:
        self.instance, self.state = instance, state
        self.random = Random(seed)
        self.bits = defaultdict[int, bool](bool)
        self.outcomes = defaultdict[int, deque[bool]](deque)
        self.replaying = False
        self.iterations = 0
        self.conditional = False
        """Whether a body has run on a condition. Its phase cannot be observed."""

    def block(self, body: Body) -> None:
        circuit, fences = self.instance.block(body)
        matrices = self.instance.meanings.matrices(circuit)
        for segment, (node, wires) in enumerate(fences):
            self.state.run(circuit, segment, matrices)
            self._node(node, wires)
        self.state.run(circuit, len(fences), matrices)

    def _apply(self, steps: list[Step]) -> None:
        """Of single-qubit gates."""
        self.state.run(self.instance.meanings.circuit(steps), 0, _check.Matrices())

    def _holds(self, condition: Condition) -> bool:
        known = {bit: self.bits[bit] for bit in logic.bits_of(condition)}
        return bool(logic.substitute(condition, known))

    def _node(self, node: Node, wires: Wires) -> None:
        op, circuit = node.op, self.instance.circuit
        signature, flow = self.instance.signature(node), circuit.flow.get(op)
        if isinstance(op, ops.MeasureOp):
            self.bits[circuit.bit_of[op]] = self._collapse(wires[0])
        elif isinstance(op, ops.ResetOp) and self._collapse(wires[0]):
            self._apply([gates.step("x", *wires)])
        elif isinstance(op, BLACK_BOXES):
            random = Random(repr(signature))
            angles = (tuple(random.uniform(0.2, 2.9) for _ in range(3)) for _ in wires)
            self._apply([(Gate("u", own), (wire,)) for own, wire in zip(angles, wires)])
        elif isinstance(op, ops.BoxOp):
            self.block(node.bodies[0])
        elif isinstance(flow, Branch):
            if taken := flow.then if self._holds(flow.condition) else flow.otherwise:
                self.conditional |= not isinstance(flow.condition, bool)
                self.block(taken)
        elif isinstance(flow, Switch):
            value = sum(self.bits[bit] << place for place, bit in enumerate(flow.cases.bits))
            self.conditional = True
            self.block(flow.bodies[flow.cases.chosen(value)])
        elif isinstance(flow, Repeat):
            for index in flow.indices:
                self._count()
                self.instance.enter(flow, index)
                self.block(flow.body)
        elif isinstance(flow, Loop):
            while self._holds(flow.condition):
                self._count()
                self.conditional = True
                self.block(flow.body)
        elif flow is not None:
            self.bits[circuit.bit_of[op]] = self._holds(flow)

    def _count(self) -> None:
        self.iterations += 1
        if self.iterations > _ITERATIONS:
            raise RqmError("a loop runs too long to simulate")

    def _collapse(self, wire: int) -> bool:
        if not self.replaying:
            weights = self.state.weights(wire)
            outcome = self.random.random() * sum(weights) < weights[1]
            self.outcomes[wire].append(outcome)
        elif self.outcomes[wire]:
            outcome = self.outcomes[wire].popleft()
        else:
            raise RqmError("the circuits do not measure alike")
        self.state.project(wire, outcome)
        return outcome


def _extent(first: Instance, second: Instance) -> tuple[list[int], int]:
    """The wires that are used, and the number of steps."""
    wires = {*first.main.circuit.active_wires(), *second.main.circuit.active_wires()}
    return sorted(wires), len(first.circuit.body.steps) + len(second.circuit.body.steps)


def has_quick_matrices(first: Instance, second: Instance) -> bool:
    wires, length = _extent(first, second)
    return len(wires) <= MATRIX_QUBITS and length << 2 * len(wires) <= _QUICK


def _operator_norm(matrix: _check.State, qubits: int) -> float:
    """Or the Frobenius norm, which bounds it and costs less, if that is far below the threshold."""
    if (bound := matrix.norm()) <= THRESHOLD / 1000:
        return bound
    import numpy as np

    entries = np.frombuffer(matrix.to_bytes(), dtype=np.complex128)
    return float(np.linalg.norm(entries.reshape(2**qubits, -1), 2))


def compare_matrices(first: Instance, second: Instance) -> Verdict | None:
    return _compare(first, second, whole=True)


def compare_states(first: Instance, second: Instance) -> Verdict | None:
    return _compare(first, second, whole=False)


def _compare(first: Instance, second: Instance, whole: bool) -> Verdict | None:
    wires, length = _extent(first, second)
    count = len(wires)
    if count > STATE_QUBITS or length << count > _WORK:
        return None
    nodes = [node for instance in (first, second) for node, _ in instance.circuit.nodes]
    dynamic = any(node.kind in (ops.MeasureOp, ops.ResetOp, *BLACK_BOXES) for node in nodes)
    if whole and (dynamic or count > MATRIX_QUBITS or length << 2 * count > _WORK):
        return None
    trials = 1 if not dynamic else 16 if length << count < 2**24 else 2
    error = 0.0

    def start(seed: int) -> _check.State:
        return _check.State.identity(wires) if whole else _check.State.random(wires, seed)

    for trial in range(trials):
        a, b = _Run(first, start(trial), trial), _Run(second, start(trial), trial)
        a.block(first.circuit.body)
        b.outcomes, b.replaying = a.outcomes, True
        b.block(second.circuit.body)
        if any(b.outcomes.values()):
            raise RqmError("the circuits do not measure alike")
        if a.conditional or b.conditional:
            b.state.align(a.state)
        b.state.subtract(a.state)
        distance = _operator_norm(b.state, count) if whole else b.state.norm() / a.state.norm()
        error = max(error, distance)
        if {bit for bit in a.bits if a.bits[bit]} != {bit for bit in b.bits if b.bits[bit]}:
            return Verdict("different", "simulation: the classical bits differ")
    states = f"{trials} random states and outcomes" if dynamic else "a random state"
    status = "different" if not error <= THRESHOLD else "proved" if whole else "sampled"
    return Verdict(status, "full matrix" if whole else f"simulation of {states}", error)
