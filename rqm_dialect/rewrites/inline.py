from dataclasses import dataclass

from rqm_dialect.ir import naming
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program, inlining


@dataclass(frozen=True)
class InlinePass(Pass):
    """Replaces each `func.call` by the body of its function.

    A private function is then removed. Calls of declarations stay, and recursion is an error.

        %1 = func.call @flip(%0)   ->   %1 = rqm.gate x %0
    """

    name = "rqm-inline"

    def run(self, program: Program, context: PassContext) -> Program:
        inlining.inline(module := program.take_module())
        naming.follow_wires(module)
        return Program(module)
