"""Gate counts and depth."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from rqm_dialect import _kernel
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, QUAT, UNITARY
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.program import Program
from rqm_dialect.program.steps import Fence, depth_of, pack
from rqm_dialect.synthesis.basis import Basis, parse_basis
from rqm_dialect.synthesis.expand import cx_count

if TYPE_CHECKING:
    from rqm_dialect.synthesis.gate_set import GateSet

_Bodies = Mapping[Fence, Sequence["Metrics"]]
"""The counts of the bodies of each branch, loop and box in a block."""


class Metrics(NamedTuple):
    """Counts of gates, opaque ones included. A branch or loop body counts once, as written.

    Measurements, resets, barriers and phases are not gates, and add no depth.
    """

    one_qubit: int = 0
    two_qubit: int = 0
    wider: int = 0
    depth: int = 0
    cx: int | None = None
    """The CX that the gates come to, each taken apart alone. None if that was not counted."""
    blocks: Sequence[tuple[StepList, _Bodies]] = ()
    """What was counted, so that it can be counted again in other gates."""

    @property
    def gates(self) -> int:
        return self.one_qubit + self.two_qubit + self.wider

    @property
    def is_apart(self) -> bool:
        """Whether each gate acts on one qubit, or is worth one CX."""
        return not self.wider and self.cx == self.two_qubit


def cost(steps: StepList) -> tuple[int, int, int]:
    """What the levels minimise: gates on more than one qubit, then all gates, then depth."""
    one, two, wider, depth = steps.count()
    return two + wider, one + two + wider, depth


def measure_steps(steps: StepList, gate_set: "GateSet | None" = None) -> Metrics:
    """With a gate set, the counts and depth are of the gates that the steps come to in that set."""
    fences = steps.fences()
    nested = {
        fence: [measure_steps(body.steps, gate_set) for body in fence.bodies]
        for fence, _ in fences
        if fence.bodies
    }
    opaque = any(fence.kind is OpaqueOp and len(wires) > 1 for fence, wires in fences)
    cx = None if opaque else _cx_in(steps)
    if gate_set is not None:
        steps = gate_set.decompose_one_qubit(steps)
        if nested or not gate_set.has_all(steps):
            steps = pack(gate_set.lower_each(steps.entries()), partial(_depth_added, nested))
    return _with_bodies(steps, nested, cx)


def _depth_added(nested: _Bodies, fence: Fence) -> int:
    return max(body.depth for body in nested[fence]) if fence in nested else depth_of(fence)


def _with_bodies(steps: StepList, nested: _Bodies, cx: int | None) -> Metrics:
    own = Metrics(*steps.count(), cx, [(steps, nested)])
    if not nested:
        return own
    inner = [body for fence, _ in steps.fences() for body in nested.get(fence, ())]
    return combined([own, *inner])._replace(depth=own.depth, blocks=own.blocks)


def translated(counts: Metrics, basis: Basis) -> Metrics:
    """The counts of the same circuit, with each gate rewritten in the basis and nothing merged."""
    parts: list[Metrics] = []
    for steps, bodies in counts.blocks:
        nested = {fence: [translated(b, basis) for b in each] for fence, each in bodies.items()}
        result = _kernel.translate(steps, basis, Coupling(), False)
        if nested:
            result = pack(result.entries(), partial(_depth_added, nested))
        parts.append(_with_bodies(result, nested, _cx_in(result)))
    return combined(parts)


def common_bases(before: Metrics, after: Metrics, basis: Basis | None) -> list[str]:
    """The bases in which an input can be counted to compare it with its result, the best first.

    Counts as written would set one Toffoli against its six CX, or one `h` against `rz, sx, rz`.
    `basis` is the one that the result is in, if any.
    """
    if before.cx is None or not before.blocks:
        return []
    # A simulator keeps wide gates, although the basis that it is routed in has none.
    if basis and after.wider and all(GATES[name].qubits <= 2 for name in basis.written_as):
        return []
    came_apart = not before.is_apart and (not after.wider if basis else after.is_apart)
    return ([basis.text] if basis else []) + (["u,cx"] if came_apart else [])


def in_common_basis(
    circuits: Sequence[Metrics], bases: Sequence[str]
) -> tuple[str, list[Metrics]] | None:
    """The name of the first basis that can express all the circuits, and their counts in it.

    It is None if there is no such basis, or if the first circuit counts the same as written.
    """
    for text in bases:
        try:
            basis = parse_basis(text)  # It refuses a device's custom gates.
            found = [translated(each, basis)._replace(blocks=()) for each in circuits]
        except RqmError:
            continue
        if found[0] == circuits[0]._replace(blocks=()):
            return None
        names = text.split(",")
        return f"{{{', '.join(names)}}}" if len(names) <= 10 else "the result's gates", found
    return None


def _cx_in(steps: StepList) -> int | None:
    """A matrix or a very wide gate would take too long to count."""
    total = 0
    for name, controls, width, number in steps.census():
        if (name, controls, width) == (UNITARY, 0, 2):
            total += 3 * number
        elif width > 12 or (width > 1 and name in (UNITARY, QUAT)):
            return None
        elif width > 1:
            total += cx_count(GATES[name].name, controls) * number
    return total


def combined(parts: Sequence[Metrics]) -> Metrics:
    """Of independent circuits: the counts add up, and the depth is the greatest."""
    one, two, wider, depths, cx, _ = zip(Metrics(cx=0), *parts)
    total = None if None in cx else sum(cx)
    blocks = [block for part in parts for block in part.blocks]
    return Metrics(sum(one), sum(two), sum(wider), max(depths), total, blocks)


def measure(program: Program, gate_set: "GateSet | None" = None) -> Metrics:
    lists = (body.closed if gate_set else body.steps for body in program.scopes())
    return combined([measure_steps(steps, gate_set) for steps in lists])
