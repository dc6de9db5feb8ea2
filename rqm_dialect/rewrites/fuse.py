from dataclasses import dataclass
from typing import cast

from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.gates import GATES, Gate
from rqm_dialect.ir.arithmetic import AngleReader
from rqm_dialect.ir.internals import operands_of
from rqm_dialect.ops import GateOp, U1qOp
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.patterns import is_protected, replace, replace_by_rotation, swept
from rqm_dialect.program import Program
from rqm_dialect.program.reader import gate_of
from rqm_dialect.synthesis.symbolic_runs import shorten


def _joins_run(op: object, neighbour: Operation) -> bool:
    if type(op) is GateOp:
        symbolic = len(op.results) == 1 and len(op.operands) == 2 and not op.states
        return symbolic and GATES[op.gate.data].axis != 0 and op.parent is neighbour.parent
    return type(op) is U1qOp and op.parent is neighbour.parent


def run_from(op: Operation) -> list[Operation]:
    """The run of u1q ops and symbolic rotations that starts at `op`, or nothing if none does."""
    if not _joins_run(op, op):
        return []
    if _joins_run(next(iter(operands_of(op))).owner, op):
        return []
    run = [op]
    while True:
        (result,) = run[-1].results
        user = result.get_user_of_unique_use()
        if user is None or not _joins_run(user, op):
            return run
        run.append(user)


class FuseRun(RewritePattern):
    """Fuses a whole run, when it is given the first op of it."""

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        run = run_from(op)
        if len(run) < 2 or is_protected(op, rewriter):
            return
        if all(type(member) is U1qOp for member in run):
            product = qt.fuse([member.quaternion.data for member in cast("list[U1qOp]", run)])
            replace_by_rotation(run, product, rewriter)
            return
        reader = AngleReader()
        steps = shorten([cast("Gate", gate_of(member, reader)) for member in run])
        if sum(1 for _, wires in steps if wires) < len(run):
            replace(run, steps, rewriter)


@dataclass(frozen=True)
class FusePass(Pass):
    """Replaces each run of `rqm.u1q` ops on a wire by their product.

    Applying p and then q is q·p. If the product has w < 0, its sign goes into the global phase.
    Symbolic `rx`, `ry`, `rz` and `p` gates merge where they share an axis, and a constant that
    takes such an axis to another axis moves through. Any other op ends a run.

        %1 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %0   ->   %2 = rqm.u1q <0.0, 0.0, 1.0, 0.0> %0
        %2 = rqm.u1q <0.0, 0.0, 0.0, 1.0> %1
    """

    name = "rqm-fuse"

    def run(self, program: Program, context: PassContext) -> Program:
        return swept(program, FuseRun())

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        return _kernel.fuse_runs(steps)
