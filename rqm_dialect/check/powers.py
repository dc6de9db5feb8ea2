"""Shows that narrow circuits differ whose loops are too long to follow, by powers of matrices."""

import numpy as np

from rqm_dialect import _check, ops
from rqm_dialect.algebra.matrices import Matrix
from rqm_dialect.check.instance import Instance
from rqm_dialect.check.simulation import MATRIX_QUBITS
from rqm_dialect.check.verdict import ROUNDING_OF_A_GATE, THRESHOLD, Verdict
from rqm_dialect.errors import RqmError
from rqm_dialect.program import inlining
from rqm_dialect.program.body import Body
from rqm_dialect.program.view import Repeat

_MOST_FENCES = 1000


def _operator(instance: Instance, body: Body | None, wires: list[int]) -> tuple[Matrix, float]:
    """The matrix of a block, and a bound on its rounding."""
    circuit, fences, steps = instance.block(body)
    result: Matrix = np.eye(1 << len(wires), dtype=np.complex128)
    rounding = (len(steps) + len(result)) * ROUNDING_OF_A_GATE
    for segment, (node, _) in enumerate([*fences, (None, ())]):
        state = _check.State.identity(wires)
        state.run(circuit, segment, instance.meanings.matrices(circuit))
        result = np.frombuffer(state.to_bytes(), np.complex128).reshape(result.shape) @ result
        if node is None or node.kind in ops.MARKERS:
            continue
        if not isinstance(flow := instance.circuit.flow.get(node.op), Repeat):
            raise RqmError("a loop runs too long to follow")
        instance.enter_any(node)
        inner, error = _operator(instance, flow.body, wires)
        rounds = inlining.length(flow.indices)
        rounding += error * rounds
        if rounding > 1 or not instance.counters_read.isdisjoint(flow.counters):
            raise RqmError("a loop runs too long to follow")
        result = np.linalg.matrix_power(inner, rounds) @ result
    return result, rounding


def compare(first: Instance, second: Instance) -> Verdict | None:
    wires = sorted({*first.main.circuit.active_wires(), *second.main.circuit.active_wires()})
    if len(wires) > MATRIX_QUBITS or len(first.circuit.nodes + second.circuit.nodes) > _MOST_FENCES:
        return None
    (a, one), (b, other) = (_operator(each, None, wires) for each in (first, second))
    if not first.phased:
        b = b * np.exp(1j * np.angle(np.vdot(b, a)))
    distance = float(np.linalg.norm(a - b, 2)) - one - other
    return Verdict("different", "powers of matrices", distance) if distance > THRESHOLD else None
