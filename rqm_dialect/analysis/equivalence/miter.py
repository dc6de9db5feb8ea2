"""Decides levels 2 and 3 at any width, by reducing B†A to a normal form of Pauli rotations.

If nothing is left, the circuits are equal. If a little is left, it is multiplied out, to show that
they differ. If much is left, this method has no verdict.
"""

from collections import defaultdict
from contextlib import suppress
from math import cos, sin
from random import Random

from rqm_dialect import gates, ops
from rqm_dialect.algebra import pauli_group
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.pauli_group import Pauli
from rqm_dialect.algebra.quaternion import X, Z
from rqm_dialect.analysis.equivalence.instance import Instance
from rqm_dialect.analysis.equivalence.pauli_product import PauliProduct, Span
from rqm_dialect.analysis.equivalence.verdict import THRESHOLD, Verdict, weakest
from rqm_dialect.analysis.wires import Node, Trace
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import QUAT, Gate, Step, Wires
from rqm_dialect.synthesis import modifiers
from rqm_dialect.synthesis.borrowing import may_borrow, with_borrowing
from rqm_dialect.synthesis.expand import expand

_METHOD = "Pauli normal form"
_CYCLES = 4
_TERMS = 2**12


class _Flattened:
    """A block as CX and quaternions.

    Barriers and final measurements are left out. Any other op is a random gate on each of its
    wires: the operator is linear in each, so what holds for random ones holds for all.
    """

    def __init__(self, instance: Instance, body: Trace, borrow: bool) -> None:
        self.steps: list[Step] = []
        self.nodes: list[tuple[Node, Wires]] = []
        self.has_stand_ins = False
        entries = list(instance.steps(body))
        entries = [
            entry
            for entry in (with_borrowing(entries) if borrow else entries)
            if getattr(entry[0], "kind", None) is not ops.BarrierOp
        ]
        last = {wire: index for index, (_, wires) in enumerate(entries) for wire in wires}
        known: dict[Gate, list[Step]] = {}
        for index, (item, wires) in enumerate(entries):
            if isinstance(item, Gate):
                if item not in known:
                    known[item] = expand(item, lambda _: False)
                self.steps += gates.placed(known[item], wires)
                continue
            self.nodes.append((item, wires))
            if item.kind is not ops.MeasureOp or last[wires[0]] != index:
                self.has_stand_ins = True
                random = Random(len(self.nodes))
                for wire in wires:
                    for axis in (X, Z):
                        self.steps.append(
                            (Gate(QUAT, qt.rotation(axis, random.uniform(0.2, 1.3))), (wire,))
                        )


def _multiply(steps: list[Step], into: PauliProduct, wire_of: dict[int, int], eager: bool) -> None:
    nearby: dict[int, list[Span]] = {}
    for gate, on in steps:
        wires = [wire_of[wire] for wire in on]
        if len(wires) == 2:
            span = into.cx(*wires)
            for wire in wires:
                nearby.get(wire, []).append(span)
                nearby[wire] = [span]
            if eager:
                into.collapse_pair(span)
        elif wires:
            into.gate(gate.quaternion, wires[0], nearby.setdefault(wires[0], []), eager)
        else:
            into.phases.append(gate.values[0])


def _deviation(miter: PauliProduct) -> float | None:
    """A lower bound on the distance from every multiple of the identity, from ‖W† P W - P‖."""
    worst = None
    for wire in range(len(miter.tableau.x)):
        for axis in (X, Z):
            pauli, sign = pauli_group.unsigned(miter.tableau.row(wire, axis))
            terms: dict[Pauli, float] = {pauli: sign}
            for rotation in reversed(miter.rotations):
                following = defaultdict[Pauli, float](float)
                for pauli, weight in terms.items():
                    if pauli_group.anticommute(pauli, rotation.pauli):
                        other, sign = pauli_group.unsigned(
                            pauli_group.turned(pauli, rotation.pauli, 1)
                        )
                        following[other] += weight * sign * sin(rotation.angle)
                        weight *= cos(rotation.angle)
                    following[pauli] += weight
                if len(terms := following) > _TERMS:
                    return worst
            own = pauli_group.single(wire, axis)
            terms[own] = terms.get(own, 0.0) - 1.0
            worst = max(worst or 0.0, sum(weight * weight for weight in terms.values()) ** 0.5 / 2)
            if worst > 100 * THRESHOLD:
                return worst
    return worst


def _compare(
    first: Instance, second: Instance, bodies: tuple[Trace, Trace], phased: bool
) -> Verdict | None:
    """Two forms of a gate with many controls do not reduce to each other, so both are tried."""
    if any(may_borrow(body.steps) for body in bodies):
        with suppress(RqmError):
            if (verdict := _reduce(first, second, bodies, phased, borrow=True)) is not None:
                return verdict
    return _reduce(first, second, bodies, phased, borrow=False)


def _reduce(
    first: Instance, second: Instance, bodies: tuple[Trace, Trace], phased: bool, borrow: bool
) -> Verdict | None:
    a, b = _Flattened(first, bodies[0], borrow), _Flattened(second, bodies[1], borrow)
    if [(first.signature(n), w) for n, w in a.nodes] != [
        (second.signature(n), w) for n, w in b.nodes
    ]:
        return None
    inner: list[Verdict] = []
    for (one, _), (other, _) in zip(a.nodes, b.nodes):
        if len(one.bodies) != len(other.bodies):
            return None
        first.enter_any(one)
        second.enter_any(other)
        for pair in zip(one.bodies, other.bodies):
            verdict = _compare(first, second, pair, one.op.name not in ("scf.if", "scf.while"))
            if not verdict:
                return None
            inner.append(verdict)
    active = sorted({wire for _, wires in a.steps + b.steps for wire in wires})
    wire_of = {wire: place for place, wire in enumerate(active)}
    miter = PauliProduct(len(active))
    _multiply(a.steps, miter, wire_of, eager=False)
    _multiply(modifiers.inverse(b.steps), miter, wire_of, eager=True)
    for _ in range(_CYCLES):
        length = len(miter.rotations)
        miter.cycle()
        if len(miter.rotations) == length:
            break
    generic = a.has_stand_ins or b.has_stand_ins
    if not miter.rotations and miter.tableau.is_identity():
        phase = abs(miter.phase() or 0.0) if phased else 0.0
        if miter.error + phase <= THRESHOLD:
            return weakest(
                [Verdict("sampled" if generic else "proved", _METHOD, miter.error + phase), *inner]
            )
        if phase - miter.error > THRESHOLD:
            return Verdict("different", f"{_METHOD}: only the global phase differs", phase)
    elif not generic and len(miter.rotations) <= 200:
        deviation = _deviation(miter)
        if deviation is not None and deviation - miter.error > THRESHOLD:
            return Verdict("different", _METHOD, deviation - miter.error)
    return None


def compare(first: Instance, second: Instance) -> Verdict | None:
    return _compare(first, second, (first.circuit.trace, second.circuit.trace), phased=True)
