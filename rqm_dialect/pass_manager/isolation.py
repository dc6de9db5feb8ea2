"""Runs a pass that needs a module on one block, as in the brackets of `rqm-search` or `on-device`.

The block becomes a function of its own. Each fence is an opaque op there, and each unknown of an
angle a parameter.
"""

from collections.abc import Callable, Hashable

from rqm_dialect._kernel import StepList
from rqm_dialect.algebra.symbolic import Angle, Evaluator, Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program, builder
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.program.steps import Entry, located, repack


def as_a_program(
    steps: StepList,
    name: str,
    run: Callable[[Program, PassContext], Program],
    context: PassContext,
) -> StepList:
    function, fences = ProgramBuilder(), steps.fences()
    leaves: dict[Hashable, Symbolic] = {}

    def parameter(angle: Angle) -> Angle:
        if not isinstance(angle, Symbolic):
            return angle
        for leaf in angle.terms:
            leaves[leaf] = leaves.get(leaf) or function.parameter(f"p{len(leaves)}")
        return angle.evaluate(leaves.__getitem__)

    numbers = iter(range(len(fences)))
    for item, wires in located(steps):
        if type(item) is Gate:
            item = item._replace(angles=tuple(map(parameter, item.angles)))
        elif hasattr(item, "kind"):
            item = builder.opaque(str(next(numbers)))
        function.steps.append((item, wires))
    function.interface.add_qubits("q", max(function.wires(), default=-1) + 1)
    own = context.quiet()
    circuit = run(function.finish(), own).circuit()
    context.log.count_rules(own.log.rules_fired)
    labels = [node.op.label.data for node, _ in circuit.nodes if type(node.op) is OpaqueOp]
    is_whole = len(labels) == len(circuit.nodes) and labels == [*map(str, range(len(fences)))]
    if own.log.error or own.log.placement or not is_whole or len(circuit.parameters) != len(leaves):
        raise RqmError(f"{name} needs the whole program, and here it is given only one block")
    angle_of = Evaluator(dict(zip(circuit.parameters, map(Symbolic.of, leaves))).__getitem__)
    remaining, entries = iter(fences), list[Entry]()
    for item, wires in located(circuit.body.closed):
        if type(item) is Gate:
            item = item._replace(angles=tuple(map(angle_of, item.angles)))
        entries.append((next(remaining)[0] if hasattr(item, "kind") else item, wires))
    return repack(steps, entries)
