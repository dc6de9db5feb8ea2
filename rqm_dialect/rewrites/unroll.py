from dataclasses import dataclass

from rqm_dialect.ir import naming
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program, inlining


@dataclass(frozen=True)
class UnrollPass(Pass):
    """Replaces each `scf.for` that has constant bounds by copies of its body.

    The loop's variable becomes a constant in each copy. Over ten million ops are refused.

        scf.for %i = %c0 to %c2 step %c1 { rqm.gate t }   ->   rqm.gate t; rqm.gate t
    """

    name = "rqm-unroll"

    def run(self, program: Program, context: PassContext) -> Program:
        inlining.unroll(module := program.take_module())
        naming.follow_wires(module)
        return Program(module)
