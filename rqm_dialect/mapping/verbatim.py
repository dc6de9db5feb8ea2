"""Puts a circuit's gates into verbatim boxes, which a device runs exactly as they are."""

from itertools import groupby

from rqm_dialect import ops
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.quaternion import wrap
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.gates import Gate
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.builder import BlockBuilder
from rqm_dialect.program.rebuilding import Rebuilder
from rqm_dialect.program.steps import located
from rqm_dialect.program.view import CircuitView


def boxed(circuit: CircuitView) -> tuple[Program, float | str]:
    """Also returns the global phase, which no box can hold. It is text if it has parameters."""
    rebuilder = Rebuilder(circuit)
    phases: list[Angle] = []

    def block(body: Body, into: BlockBuilder, runs: int) -> BlockBuilder:
        """`runs` is 0 for a body whose phase cannot be observed."""
        steps = located(body.closed)
        phases.extend(
            item.angles[0] * runs for item, wires in steps if isinstance(item, Gate) and not wires
        )
        steps = [(item, wires) for item, wires in steps if wires or type(item) is not Gate]
        for are_gates, run in groupby(steps, lambda step: type(step[0]) is not Node):
            target = BlockBuilder() if are_gates else into
            rebuilder.add_all(run, target, lambda node, _: bodies(node, runs))
            if are_gates:
                into.box(target, ops.BoxTraits(verbatim=True))
        return into

    def bodies(node: Node, runs: int) -> list[BlockBuilder]:
        if isinstance(node.op, ops.BoxOp) and node.op.box_traits.verbatim:
            inner = BlockBuilder()
            rebuilder.add_all(located(node.bodies[0].closed), inner, lambda n, _: bodies(n, runs))
            return [inner]
        indices = getattr(circuit.flow.get(node.op), "indices", None)
        runs *= 1 if isinstance(node.op, ops.BoxOp) else len(indices or ())
        return [block(body, BlockBuilder(), runs) for body in rebuilder.bodies(node)]

    block(circuit.body, rebuilder.program, 1)
    return rebuilder.finish(), _shown(symbolic.sum_phases(phases), circuit)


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
