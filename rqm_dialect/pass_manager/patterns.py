"""Drives patterns over a module in one forward sweep, and the edits that patterns share.

The edits use only what `PatternRewriter` has in every supported xDSL, so the patterns work in
xDSL's own drivers too.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from xdsl.ir import Attribute, Block, Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern
from xdsl.rewriter import InsertPoint, Rewriter
from xdsl.traits import IsTerminator

from rqm_dialect.algebra.quaternion import Phased, Quaternion
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import QUAT, Gate, Step, phase_step
from rqm_dialect.ir.arithmetic import AngleReader, AngleWriter, erase_unused
from rqm_dialect.ir.internals import (
    bypass,
    copy_name,
    location_of,
    operands_of,
    ops_of,
    replace_chain,
)
from rqm_dialect.ir.naming import has_named_wires
from rqm_dialect.ops import (
    LABEL,
    GateOp,
    GPhaseOp,
    is_verbatim_box,
    label_of,
    qubit,
    set_label,
)
from rqm_dialect.program import Program
from rqm_dialect.program.writer import blueprint, phase_op


class _SweepRewriter(PatternRewriter):
    """Collects the phases of a block, to add them up once at its end."""

    phases: list[Angle]


def _blocks(root: Operation) -> Iterator[Block]:
    """Inner ones first, and none of a verbatim box."""
    for region in () if is_verbatim_box(root) else root.regions:
        for block in region.blocks:
            for op in [op for op in ops_of(block) if op.regions]:
                yield from _blocks(op)
            yield block


def swept(program: Program, *patterns: RewritePattern) -> Program:
    """The program after one `sweep`."""
    sweep(module := program.take_module(), *patterns)
    return Program(module)


def sweep(root: Operation, *patterns: RewritePattern) -> None:
    """Offer each op to the patterns once, in order. Ops that a pattern makes are not offered.

    The ops of a verbatim box are not offered either.
    """
    for block in _blocks(root):
        if block.first_op is None:
            continue
        rewriter = _SweepRewriter(block.first_op)
        rewriter.phases = []
        stated: list[GPhaseOp] = []
        for op in list(ops_of(block)):
            if type(op) is GPhaseOp:
                stated.append(op)
                continue
            try:
                for pattern in patterns:
                    if op.parent is not None:
                        pattern.match_and_rewrite(op, rewriter)
            except RqmError as error:
                raise error.located(location_of(op)) from None
        if rewriter.phases or any(op.operands or op is not final_phase(block) for op in stated):
            merge_phases(block, stated, rewriter.phases, rewriter)


def written_gate(op: GateOp) -> Gate:
    """The gate as the op states it, with the angles that its operands compute."""
    if len(operands_of(op)) > len(op.results):
        return Gate(op.gate.data, AngleReader().angles_of(op), op.states, label_of(op))
    properties: dict[str, Any] = op.properties
    angles, controls = properties.get("angles"), properties.get("controls")
    return Gate(
        properties["gate"].data,
        () if angles is None else angles.data,
        "" if controls is None else controls.data,
        label_of(op) if op.attributes else "",
    )


def is_verbatim(op: Operation) -> bool:
    """Whether the op is inside a verbatim box, where nothing may be rewritten."""
    while (parent := op.parent_op()) is not None:
        if is_verbatim_box(parent):
            return True
        op = parent
    return False


def is_protected(op: Operation, rewriter: PatternRewriter) -> bool:
    """Whether a pattern must leave the op alone. The sweep never offers such an op."""
    return type(rewriter) is not _SweepRewriter and is_verbatim(op)


def _end_of(block: Block) -> InsertPoint:
    last = block.last_op
    if last is not None and last.has_trait(IsTerminator):
        return InsertPoint.before(last)
    return InsertPoint.at_end(block)


def final_phase(block: Block) -> GPhaseOp | None:
    """The block's global phase, if it is where the passes keep it."""
    following = _end_of(block).insert_before
    op = following.prev_op if following else block.last_op
    return op if isinstance(op, GPhaseOp) else None


def add_phase(block: Block | None, phase: Angle, rewriter: PatternRewriter) -> None:
    if block is None or phase == 0.0:
        return
    if isinstance(rewriter, _SweepRewriter):
        rewriter.phases.append(phase)
    else:
        final = final_phase(block)
        merge_phases(block, [final] if final else [], [phase], rewriter)


def merge_phases(
    block: Block, stated: Sequence[GPhaseOp], added: Iterable[Angle], rewriter: PatternRewriter
) -> None:
    """Replace these ops by one at the end of the block, which has the added phases too."""
    reader, end = AngleReader(), _end_of(block)
    phases = [*(angle for op in stated for angle in reader.angles_of(op)), *added]
    if merged := phase_op(phases, AngleWriter(lambda op: insert(op, end, rewriter))):
        insert(merged, end, rewriter)
    for op in stated:
        erase(op, rewriter)


def insert(op: Operation, point: InsertPoint, rewriter: PatternRewriter) -> None:
    Rewriter.insert_op(op, point)
    rewriter.has_done_action = True
    rewriter.handle_operation_insertion(op)


def erase(op: Operation, rewriter: PatternRewriter) -> None:
    """Erase an op whose results are unused, and the arithmetic that only it used."""

    def remove(dead: Operation) -> None:
        rewriter.handle_operation_removal(dead)
        dead.detach()
        dead.drop_all_references()

    operands = [value for value in operands_of(op) if value.type is not qubit]
    rewriter.has_done_action = True
    remove(op)
    erase_unused(operands, remove)


def replace_by_rotation(
    run: Sequence[Operation], rotation: Phased, rewriter: PatternRewriter
) -> None:
    """Replace one gate, or a run of `rqm.u1q` ops, by a canonical quaternion and its phase."""
    q, phase = rotation
    label = label_of(run[0]) if len(run) == 1 and run[0].attributes else ""
    is_plain = len(operands_of(run[0])) == 1 and (len(run) > 1 or not run[0].attributes)
    if not is_plain or type(rewriter) is not _SweepRewriter:
        replace(run, [(Gate(QUAT, q, "", label), (0,)), phase_step(phase)], rewriter)
        return
    # Nothing listens to the sweep, so the new op can take over the values of the old ones.
    replace_chain(run, *_blueprint_of(q))
    if phase:
        rewriter.phases.append(phase)


@lru_cache(maxsize=4096)
def _blueprint_of(q: Quaternion) -> tuple[type[Operation], dict[str, Attribute]]:
    """Equal gates share their attribute, by which the verifier and the printer know them."""
    return blueprint(Gate(QUAT, q))


def replace_by_phase(op: Operation, phase: float, rewriter: PatternRewriter) -> None:
    """Remove a single-qubit gate that is only a phase."""
    if type(rewriter) is not _SweepRewriter or len(operands_of(op)) > 1:
        replace([op], [phase_step(phase)], rewriter)
        return
    add_phase(op.parent, phase, rewriter)
    bypass(op)


def replace(run: Sequence[Operation], steps: Iterable[Step], rewriter: PatternRewriter) -> None:
    """Replace consecutive gates on the same qubits by steps on the wires 0, 1, ...

    The steps take the place of the first gate or, if that comes before an angle that they may
    need, of the last. A gate that replaces a single one is that gate, and keeps its attributes.
    """
    first, last = run[0], run[-1]
    anchor = last if any(len(operands_of(op)) > len(op.results) for op in run) else first
    values = dict(enumerate(operands_of(first)))
    made = insert_steps(steps, values, anchor, first, rewriter)
    if len(run) == len(made) == 1:
        kept = {key: value for key, value in first.attributes.items() if key != LABEL}
        made[0].attributes.update(kept)
    for wire, result in enumerate(last.results):
        rewriter.replace_all_uses_with(result, values[wire])
    for op in reversed(run):
        erase(op, rewriter)


def insert_steps(
    steps: Iterable[Step],
    values: dict[int, SSAValue],
    anchor: Operation,
    source: Operation,
    rewriter: PatternRewriter,
) -> list[Operation]:
    """Make gates before the anchor, with the location of `source`, and move the wires on."""
    point, made = InsertPoint.before(anchor), list[Operation]()
    angles = AngleWriter(lambda op: insert(op, point, rewriter))
    named = has_named_wires(anchor)
    for gate, wires in steps:
        if not wires:
            add_phase(anchor.parent, gate.angles[0], rewriter)
            continue
        qubits = [values[wire] for wire in wires]
        if gate.is_constant:
            op_class, properties = blueprint(gate)
            types = [qubit] * len(wires)
            op = op_class.create(operands=qubits, result_types=types, properties=properties)
        else:
            op = GateOp(gate.name, qubits, [*map(angles.operand, gate.angles)], gate.controls)
        op.location = source.location
        set_label(op, gate.label)
        insert(op, point, rewriter)
        for result, operand in zip(op.results, qubits) if named else ():
            copy_name(result, operand)
        values.update(zip(wires, op.results))
        made.append(op)
    return made
