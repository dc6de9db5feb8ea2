"""Compares a routed circuit with its input, through its layouts.

The qubits of the routed circuit are renamed by the initial layout, and swaps are added that undo
the final one. Before each op that is no gate, swaps and a renaming bring it onto the wires that the
input has it on. That changes no operator, whatever the wires are, so nothing that the router says
of its work is trusted: a wrong hint can only prevent a proof.
"""

from collections.abc import Iterator, Mapping, Sequence

from rqm_dialect import ops
from rqm_dialect.check import compare
from rqm_dialect.check.approximation import compare_within
from rqm_dialect.check.objects import JUMPS
from rqm_dialect.check.verdict import Verdict, in_series
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires, step
from rqm_dialect.ir.interface import Layout
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.builder import BlockBuilder
from rqm_dialect.program.rebuilding import Rebuilder
from rqm_dialect.program.view import CircuitView, Loop, Repeat

Hint = Mapping[int, int]
"""For an op with bodies: the qubit on which each of its wires then is."""


def compare_placed(
    original: Program,
    result: Program,
    layout: Layout,
    hints: Sequence[Hint],
    approximations: Sequence[Sequence[Program]],
    error: float,
) -> Verdict:
    """The verdict on the result of a compile for a device.

    Approximations come before routing. So the result must equal the last of them exactly, and that
    must be within the error of the original.
    """
    unrouted = approximations[-1][1] if approximations else original
    verdict = compare_routed(unrouted.circuit(), result.circuit(), layout, hints)
    if not (verdict and approximations):
        return verdict
    before = compare_within(original, unrouted, approximations, error)
    return in_series([before, verdict])


def compare_routed(
    original: CircuitView, routed: CircuitView, layout: Layout, hints: Sequence[Hint] = ()
) -> Verdict:
    size = len(layout.initial)
    if original.interface.qubits != layout.qubits or routed.interface.qubits != size:
        return Verdict("different", "the numbers of qubits differ")
    sides = Rebuilder(original), Rebuilder(routed)
    for side in sides:
        side.program.interface.widen(size)
        side.program.interface.layout = layout  # So that both have their numbers for labels.
    start, end = ({qubit: wire for wire, qubit in enumerate(each)} for each in layout[1:])
    try:
        into = sides[0].program, sides[1].program
        _Aligner(sides, iter(hints)).block((original.body, routed.body), into, start, end)
        # A result is about the final state, so it has to name the qubits on which its wires end.
        for side, names in zip(sides, (range(size), end)):
            for node, qubits in side.circuit.nodes:
                if node.kind is ops.ResultOp:
                    side.add(node, tuple([names[qubit] for qubit in qubits]), side.program, ())
    except RqmError as error:
        return Verdict("undecided", error.message)
    verdict = compare(sides[0].finish(), sides[1].finish())
    return verdict._replace(method=f"{verdict.method}, through the layouts")


def _steps(body: Body) -> list[tuple[Gate | Node, Wires]]:
    return [step for step in body.entries if getattr(step[0], "kind", None) not in ops.MARKERS]


class _Aligner:
    """Walks the input and the routed circuit together, and rebuilds both on the input's wires."""

    def __init__(self, sides: tuple[Rebuilder, Rebuilder], hints: Iterator[Hint]) -> None:
        self._first, self._second = sides
        self._hints = hints
        self._loop: Mapping[int, int] = {}
        """The wire that each qubit holds at both ends of the body of the innermost loop."""

    def block(
        self,
        bodies: tuple[Body, Body],
        into: tuple[BlockBuilder, BlockBuilder],
        start: Mapping[int, int],
        end: Mapping[int, int],
    ) -> None:
        """`start` and `end` give the wire of the input that each qubit holds."""
        names, holders = dict(start), {wire: qubit for qubit, wire in start.items()}

        def rename(wanted: Mapping[int, int]) -> None:
            for qubit, wire in wanted.items():
                if (old := names[qubit]) != wire:
                    into[1].steps.append(step("swap", old, wire))
                    other = holders[wire]
                    names[qubit], holders[wire] = wire, qubit
                    names[other], holders[old] = old, other

        expected, steps = iter(_steps(bodies[0])), _steps(bodies[1])
        # The final layout is undone after the last step that can move a qubit, and not at the very
        # end, so that final measurements stay final.
        moving = (i for i, (item, on) in enumerate(steps) if on[1:] or getattr(item, "bodies", ()))
        last = max(moving, default=-1)
        if last < 0:
            rename(end)
        for place, (item, qubits) in enumerate(steps):
            if isinstance(item, Gate):
                into[1].steps.append((self._second.gate(item), tuple([names[q] for q in qubits])))
            else:
                other, wires = self._next_op(expected, into[0])
                shape = item.kind, len(item.bodies)
                if other is None or (other.kind, len(other.bodies)) != shape:
                    raise RqmError("the ops other than gates do not correspond")
                hint = next(self._hints, None) if item.bodies else None
                wanted = zip(wires, qubits) if hint is None else hint.items()
                rename({qubit: wire for wire, qubit in wanted})
                if isinstance(item.op, ops.OpaqueOp) and item.op.label.data in JUMPS:
                    # The rest of the body, which would undo the SWAPs so far, does not run.
                    rename(self._loop)
                self._op((other, item), (wires, tuple([names[q] for q in qubits])), into, names)
            if place == last:
                rename(end)
        rename(end)  # A measurement or a reset after the last such step may have renamed again.
        if self._next_op(expected, into[0])[0] is not None:
            raise RqmError("the ops other than gates do not correspond")

    def _next_op(
        self, steps: Iterator[tuple[Gate | Node, Wires]], into: BlockBuilder
    ) -> tuple[Node | None, Wires]:
        for item, wires in steps:
            if not isinstance(item, Gate):
                return item, wires
            into.steps.append((self._first.gate(item), wires))
        return None, ()

    def _op(
        self,
        nodes: tuple[Node, Node],
        wires: tuple[Wires, Wires],
        into: tuple[BlockBuilder, BlockBuilder],
        names: Mapping[int, int],
    ) -> None:
        made: list[tuple[BlockBuilder, BlockBuilder]] = []
        outer = self._loop
        if isinstance(self._first.circuit.flow.get(nodes[0].op), Loop | Repeat):
            self._loop = dict(names)
        for bodies in zip(self._first.bodies(nodes[0]), self._second.bodies(nodes[1])):
            made.append((BlockBuilder(), BlockBuilder()))
            self.block(bodies, made[-1], names, names)
        self._loop = outer
        if made:
            # A body's swaps may pass through other wires. Both ops are given all of those.
            used = {*wires[0], *wires[1]}.union(*(body.wires() for pair in made for body in pair))
            wires = tuple(sorted(used)), tuple(sorted(used))
            for body in made[0]:
                body.steps += [step("id", wire) for wire in wires[0]]
        for side, rebuilder in enumerate((self._first, self._second)):
            rebuilder.add(nodes[side], wires[side], into[side], [pair[side] for pair in made])
