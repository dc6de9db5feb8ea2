from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect.ir import naming
from rqm_dialect.program import inlining


@dataclass(frozen=True)
class InlinePass(ModulePass):
    """Replaces each `func.call` by the body of its function.

    A private function is then removed. Calls of declarations stay, and recursion is an error.

        %1 = func.call @flip(%0)   ->   %1 = rqm.gate x %0
    """

    name = "rqm-inline"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        inlining.inline(op)
        naming.follow_wires(op)


@dataclass(frozen=True)
class UnrollPass(ModulePass):
    """Replaces each `scf.for` that has constant bounds by copies of its body.

    The loop's variable becomes a constant in each copy. Over ten million ops are refused.

        scf.for %i = %c0 to %c2 step %c1 { rqm.gate t }   ->   rqm.gate t; rqm.gate t
    """

    name = "rqm-unroll"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        inlining.unroll(op)
        naming.follow_wires(op)
