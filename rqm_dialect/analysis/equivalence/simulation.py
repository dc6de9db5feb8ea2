"""Compares narrow circuits by simulating them.

A circuit that measures is followed along random outcomes, and the other is held to the same ones.
An opaque operation stands for a random unitary, the same in both.
"""

from collections import defaultdict, deque
from random import Random

import numpy as np

from rqm_dialect import gates, ops
from rqm_dialect.algebra import logic, matrices
from rqm_dialect.algebra.logic import Condition
from rqm_dialect.algebra.matrices import Matrix
from rqm_dialect.analysis.dynamics import Branch, Loop, Repeat
from rqm_dialect.analysis.equivalence.instance import Instance
from rqm_dialect.analysis.equivalence.verdict import THRESHOLD, Verdict
from rqm_dialect.analysis.wires import Node, Trace
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires

MATRIX_QUBITS = 8
STATE_QUBITS = 24
_WORK = 2**35
"""Amplitudes times gates."""
_FUSED_QUBITS = 5
_ITERATIONS = 1000


class _Run:
    def __init__(self, instance: Instance, state: Matrix, axes: dict[int, int], seed: int) -> None:
        self.instance, self.state, self.axes = instance, state, axes
        self.random = Random(seed)
        self.bits = defaultdict[int, bool](bool)
        self.outcomes = defaultdict[int, deque[bool]](deque)
        self.replaying = False
        self.iterations = 0
        self.conditional = False
        """Whether a body has run on a condition. Its phase cannot be observed."""
        self._group: list[int] = []
        self._grouped: list[tuple[Matrix, Wires]] = []

    def apply(self, matrix: Matrix, wires: Wires) -> None:
        """Gates are multiplied up in small groups, since each pass over the state is costly."""
        if len({*self._group, *wires}) > _FUSED_QUBITS:
            self.flush()
        self._group += [wire for wire in wires if wire not in self._group]
        self._grouped.append((matrix, wires))

    def flush(self) -> None:
        group, size = self._group, 2 ** len(self._group)
        product = np.eye(size, dtype=complex).reshape((2,) * len(group) + (size,))
        for matrix, wires in self._grouped:
            product = matrices.apply(matrix, product, [group.index(wire) for wire in wires])
        self.state = matrices.apply(product, self.state, [self.axes[wire] for wire in group])
        self._group, self._grouped = [], []

    def block(self, body: Trace) -> None:
        known: dict[Gate, Matrix] = {}
        for item, wires in self.instance.steps(body):
            if isinstance(item, Node):
                self._node(item, wires)
            elif len(wires) > 12:
                raise RqmError("a gate is too wide to simulate")
            else:
                if item not in known:
                    known[item] = gates.matrix(item)
                self.apply(known[item], wires)

    def _holds(self, condition: Condition) -> bool:
        return bool(
            logic.substitute(condition, {b: self.bits[b] for b in logic.bits_of(condition)})
        )

    def _node(self, node: Node, wires: Wires) -> None:
        op, circuit = node.op, self.instance.circuit
        signature, flow = self.instance.signature(node), circuit.flow.get(op)
        if isinstance(op, ops.MeasureOp):
            self.bits[circuit.bit_of[op]] = self._collapse(wires[0])
        elif isinstance(op, ops.ResetOp) and self._collapse(wires[0]):
            self.apply(gates.matrix(Gate("x")), wires)
        elif isinstance(op, ops.OpaqueOp):
            random = np.random.default_rng(Random(repr(signature)).getrandbits(64))
            for wire in wires:
                self.apply(np.linalg.qr(_gaussian(random, (2, 2)))[0], (wire,))
        elif isinstance(op, ops.BoxOp):
            self.block(node.bodies[0])
        elif isinstance(flow, Branch):
            if taken := flow.then if self._holds(flow.condition) else flow.otherwise:
                self.conditional |= not isinstance(flow.condition, bool)
                self.block(taken)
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
        self.flush()
        halves = np.moveaxis(self.state, self.axes[wire], 0)
        weights = [float(np.linalg.norm(half)) ** 2 for half in halves]
        if not self.replaying:
            outcome = self.random.random() * sum(weights) < weights[1]
            self.outcomes[wire].append(outcome)
        elif self.outcomes[wire]:
            outcome = self.outcomes[wire].popleft()
        else:
            raise RqmError("the circuits do not measure alike")
        halves[int(not outcome)] = 0
        # A fixed factor keeps the state from vanishing, and keeps its norm comparable.
        self.state = self.state * 2**0.5
        return outcome


def _gaussian(random: np.random.Generator, shape: tuple[int, ...]) -> Matrix:
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def compare_matrices(first: Instance, second: Instance) -> Verdict | None:
    return _compare(first, second, whole=True)


def compare_states(first: Instance, second: Instance) -> Verdict | None:
    return _compare(first, second, whole=False)


def _compare(first: Instance, second: Instance, whole: bool) -> Verdict | None:
    traces = first.circuit.trace, second.circuit.trace
    active = sorted(
        {wire for trace in traces for _, wires in trace.closed_steps() for wire in wires}
    )
    count, length = len(active), sum(len(trace.steps) for trace in traces)
    if count > STATE_QUBITS or length << count > _WORK:
        return None
    axes = {wire: axis for axis, wire in enumerate(active)}
    nodes = [node for instance in (first, second) for node, _ in instance.circuit.nodes]
    dynamic = any(node.kind in (ops.MeasureOp, ops.ResetOp, ops.OpaqueOp) for node in nodes)
    if whole and (dynamic or count > MATRIX_QUBITS or length << 2 * count > _WORK):
        return None
    trials = 1 if not dynamic else 16 if length << count < 2**24 else 2
    error = 0.0
    for trial in range(trials):
        if whole:
            state = np.eye(2**count, dtype=complex).reshape((2,) * count + (-1,))
        else:
            state = _gaussian(np.random.default_rng(trial), (2,) * count + (1,))
            state /= np.linalg.norm(state)
        a, b = (_Run(instance, state, axes, trial) for instance in (first, second))
        a.block(traces[0])
        b.outcomes, b.replaying = a.outcomes, True
        b.block(traces[1])
        a.flush()
        b.flush()
        if any(b.outcomes.values()):
            raise RqmError("the circuits do not measure alike")
        if a.conditional or b.conditional:
            b.state = b.state * np.exp(1j * np.angle(np.vdot(b.state, a.state)))
        difference = (a.state - b.state).reshape(2**count, -1)
        scale = 1.0 if whole else float(np.linalg.norm(a.state))
        error = max(error, float(np.linalg.norm(difference, 2 if whole else None)) / scale)
        if {bit for bit in a.bits if a.bits[bit]} != {bit for bit in b.bits if b.bits[bit]}:
            return Verdict("different", "simulation: the classical bits differ")
    method = (
        "full matrix"
        if whole
        else "simulation of "
        + (f"{trials} random states and outcomes" if dynamic else "a random state")
    )
    return Verdict(
        "different" if not error <= THRESHOLD else "proved" if whole else "sampled", method, error
    )
