"""Puts a circuit's gates into verbatim boxes, which a device runs exactly as they are.

Some devices take only a program that is one box, so only what cannot be in a box ends one.
"""

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from rqm_dialect import gates, ops
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.quaternion import wrap
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.device.description import Device
from rqm_dialect.gates import Gate
from rqm_dialect.ir.region_ops import may_be_verbatim
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.builder import BlockBuilder
from rqm_dialect.program.rebuilding import Rebuilder
from rqm_dialect.program.results import returned_by
from rqm_dialect.program.steps import Entry, located
from rqm_dialect.program.view import CircuitView


def boxed(circuit: CircuitView, device: Device) -> tuple[Program, float | str]:
    """Also returns the global phase, which no box can hold. It is text if it has parameters."""
    rebuilder = Rebuilder(circuit)
    phases: list[Angle] = []

    def block(body: Body, into: BlockBuilder, runs: int, first: Iterable[Entry] = ()) -> None:
        """`runs` is 0 for a body whose phase cannot be observed."""
        steps = [*first]
        for item, wires in located(body.closed):
            if type(item) is Gate and not wires:
                phases.append(item.angles[0] * runs)
            elif type(item) is Node and _is_bare_box(item):
                steps += located(item.bodies[0].closed)
            else:
                steps.append((item, wires))
        steps = _with_read_out_last(steps) if body is circuit.body else steps
        for is_inside, run in groupby(steps, lambda step: _fits_in_a_box(step[0])):
            target = BlockBuilder() if is_inside else into
            rebuilder.add_all(run, target, lambda node, _: bodies(node, runs))
            if is_inside:
                into.box(target, ops.BoxTraits(verbatim=True))

    def bodies(node: Node, runs: int) -> list[BlockBuilder]:
        result = [BlockBuilder() for _ in rebuilder.bodies(node)]
        if ops.is_verbatim_box(node.op):
            entries = located(node.bodies[0].closed)
            rebuilder.add_all(entries, result[0], lambda inner, _: bodies(inner, runs))
            return result
        indices = getattr(circuit.flow.get(node.op), "indices", None)
        runs *= 1 if isinstance(node.op, ops.BoxOp) else len(indices or ())
        for body, into in zip(rebuilder.bodies(node), result):
            block(body, into, runs)
        return result

    idle = (step for qubit in _idle(circuit, device) for step in _identity(device, qubit))
    block(circuit.body, rebuilder.program, 1, idle)
    return rebuilder.finish(), _shown(symbolic.sum_phases(phases), circuit)


def _is_bare_box(node: Node) -> bool:
    return isinstance(node.op, ops.BoxOp) and node.op.box_traits == ops.BoxTraits(verbatim=True)


def _fits_in_a_box(item: object) -> bool:
    return type(item) is not Node or may_be_verbatim(item.op)


def _with_read_out_last(steps: list[Entry]) -> list[Entry]:
    """Moves the final measurements and the results to the end.

    A barrier that no gate follows is left out: there is nothing for it to keep apart.
    """
    kept, last, busy = list[Entry](), list[Entry](), set[int]()
    may_read_bits = False
    for item, wires in reversed(steps):
        kind = item.kind if isinstance(item, Node) else None
        is_final = busy.isdisjoint(wires)
        if kind is ops.ResultOp or (kind is ops.MeasureOp and is_final and not may_read_bits):
            last.append((item, wires))
        elif kind is not ops.BarrierOp or not is_final:
            kept.append((item, wires))
            busy.update(() if kind is ops.BarrierOp else wires)
            may_read_bits |= not _fits_in_a_box(item)
    return kept[::-1] + last[::-1]


def _idle(circuit: CircuitView, device: Device) -> list[int]:
    """The qubits that need a gate and have none: for a result about all, or to have a box."""
    returned = returned_by(circuit.body)
    covered = {wire for each in returned if each.covers_the_state for wire in each.wires}
    bodies = [circuit.body, *(body for node, _ in circuit.nodes for body in node.bodies)]
    acting = (on for body in bodies for item, on in body.entries if _acts(item))
    busy = {wire for wires in acting for wire in wires}
    if busy or covered:
        return sorted(covered - busy)
    return [next((wires[0] for _, wires in circuit.nodes if wires), device.qubits[0])]


def _acts(item: Gate | Node) -> bool:
    return isinstance(item, Gate) or item.kind is ops.OpaqueOp


def _identity(device: Device, qubit: int) -> list[Entry]:
    """The fewest repetitions of a native gate that are exactly the identity, if any are."""
    natives = [n for n in device.natives or () if n.width == 1 and device.offers(n, (qubit,))]
    candidates = [
        Gate(n.name, tuple(min(max(0.0, b[0]), b[1]) if b else 0.0 for b in n.bounds))
        for n in natives
    ]
    for count in (1, 2, 4, 8):
        for gate in candidates or [Gate("id")]:
            if np.abs(gates.product([(gate, (0,))] * count, 1) - np.eye(2)).max() < 1e-14:
                return [(gate, (qubit,))] * count
    return []


def _shown(phase: Angle, circuit: CircuitView) -> float | str:
    if not isinstance(phase, symbolic.Symbolic):
        return wrap(phase)

    def leaf(value: object) -> str:
        if isinstance(value, symbolic.Call):
            return f"{value.name}({', '.join(map(text, value.arguments))})"
        index = circuit.parameters.get(value)
        return "index" if index is None else circuit.interface.parameters[index]

    def text(angle: Angle) -> str:
        if not isinstance(angle, symbolic.Symbolic):
            return repr(angle)
        terms = (f"{factor!r} * {leaf(value)}" for value, factor in angle.terms.items())
        return " + ".join([*terms, repr(angle.constant)])

    return text(phase)
