"""Puts a circuit's gates into verbatim boxes, which a device runs exactly as they are."""

from itertools import groupby

from rqm_dialect import ops
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.quaternion import wrap
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.gates import Gate
from rqm_dialect.program.builder import BlockBuilder, ProgramBuilder
from rqm_dialect.program.dynamics import Dynamics
from rqm_dialect.program.rebuilding import Rebuilder, is_computation
from rqm_dialect.program.wires import Node, Trace


def boxed(circuit: Dynamics) -> tuple[ProgramBuilder, float | str]:
    """Also returns the global phase, which no box can hold. It is text if it has parameters."""
    rebuilder = Rebuilder(circuit)
    phases: list[Angle] = []

    def block(body: Trace, into: BlockBuilder, runs: int) -> BlockBuilder:
        """`runs` is 0 for a body whose phase cannot be observed."""
        steps = [step for step in body.closed_steps() if not is_computation(step[0])]
        phases.extend(
            item.angles[0] * runs for item, wires in steps if isinstance(item, Gate) and not wires
        )
        steps = [(item, wires) for item, wires in steps if wires or type(item) is Node]
        for are_gates, run in groupby(steps, lambda step: type(step[0]) is Gate):
            target = BlockBuilder() if are_gates else into
            rebuilder.add_all(run, target, lambda node, _: bodies(node, runs))
            if are_gates:
                into.box(target, ops.BoxTraits(verbatim=True))
        return into

    def bodies(node: Node, runs: int) -> list[BlockBuilder]:
        if isinstance(node.op, ops.BoxOp) and node.op.box_traits.verbatim:
            inner = BlockBuilder()
            rebuilder.add_all(node.bodies[0].closed_steps(), inner, lambda n, _: bodies(n, runs))
            return [inner]
        indices = getattr(circuit.flow.get(node.op), "indices", None)
        runs *= 1 if isinstance(node.op, ops.BoxOp) else len(indices or ())
        return [block(body, BlockBuilder(), runs) for body in rebuilder.bodies(node)]

    block(circuit.trace, rebuilder.program, 1)
    return rebuilder.program, _shown(symbolic.sum_phases(phases), circuit)


def _shown(phase: Angle, circuit: Dynamics) -> float | str:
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
