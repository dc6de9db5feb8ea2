from dataclasses import dataclass
from math import hypot, sqrt

from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from rqm_dialect import _kernel, gates
from rqm_dialect._kernel import StepList
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.errors import RqmError
from rqm_dialect.ops import GateOp, U1qOp
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.patterns import is_protected, replace_by_phase, swept, written_gate
from rqm_dialect.program import Program
from rqm_dialect.program.view import repetitions


@dataclass
class EliminateIdentity(RewritePattern):
    tolerance: float = qt.TOLERANCE
    error: float = 0.0
    """The sum of the distances from the identity of what has been removed inexactly."""

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        rotation = None
        if type(op) is U1qOp:
            rotation = op.quaternion.data, 0.0
        elif type(op) is GateOp and op.gate.data != gates.QUAT:
            rotation = gates.rotation_of(written_gate(op))
        if rotation is None:
            return
        (w, x, y, z), phase = rotation
        distance = hypot(x, y, z) * sqrt(2 / (1 + w))
        if distance < self.tolerance and not is_protected(op, rewriter):
            if distance >= qt.TOLERANCE:
                self.error += distance * repetitions(op)
            replace_by_phase(op, phase, rewriter)


@dataclass(frozen=True)
class EliminateIdentityPass(Pass):
    """Removes single-qubit gates that are the identity, and keeps their phase.

    The test is ‖q - 1‖ < `tolerance`, which bounds every entry of the matrix. A looser tolerance
    approximates, and the report's `error_bound` then says by how much.

        %1 = rqm.u1q <1.0, 0.0, 0.0, 0.0> %0   ->   (nothing)
    """

    name = "rqm-eliminate-identity"

    tolerance: float = qt.TOLERANCE

    def run(self, program: Program, context: PassContext) -> Program:
        if not 0 <= self.tolerance < 1:
            raise RqmError(f"{self.name}: the tolerance must be at least 0 and below 1")
        pattern = EliminateIdentity(max(self.tolerance, 5e-324))
        result = swept(program, pattern)
        context.add_error(pattern.error)
        return result

    def is_local(self) -> bool:
        return self.tolerance == qt.TOLERANCE

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if not self.is_local():
            return super().transform(steps, context)
        return _kernel.eliminate_identities(steps)
