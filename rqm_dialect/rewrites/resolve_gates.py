from dataclasses import dataclass

from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from rqm_dialect import _kernel, gates
from rqm_dialect._kernel import StepList
from rqm_dialect.ops import TWO_QUBIT_OPS, GateOp
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.patterns import is_protected, replace, swept, written_gate
from rqm_dialect.program import Program


class ResolveGate(RewritePattern):
    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if type(op) is not GateOp or is_protected(op, rewriter):
            return
        written = written_gate(op)
        gate = gates.resolve(written)
        canonical = gate.name in TWO_QUBIT_OPS and not gate.controls
        has_angle_operands = len(op.operands) > len(op.results)
        if gate != written or canonical or (has_angle_operands and gate.is_constant):
            replace([op], [(gate, tuple(range(len(op.results))))], rewriter)


@dataclass(frozen=True)
class ResolveGatesPass(Pass):
    """Gives each gate its main name in the gate table.

    Aliases go, a controlled gate takes its own name if it has one, operands that are constant
    become attributes, and cx, cz, swap and iswap become their canonical ops.

        %c, %t = rqm.gate ctrl[1] x %a, %b   ->   %c, %t = rqm.cx %a, %b
        %1 = rqm.gate u1(0.5) %0             ->   %1 = rqm.gate p(0.5) %0
    """

    name = "rqm-resolve-gates"

    def run(self, program: Program, context: PassContext) -> Program:
        return swept(program, ResolveGate())

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        return _kernel.resolve_gates(steps)
