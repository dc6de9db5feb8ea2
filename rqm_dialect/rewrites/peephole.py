from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.analysis.metrics import cost
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.synthesis.basis import parse_basis

_CLIFFORD_T = "h,s,sdg,t,tdg,x,y,z,sx,sxdg"


@dataclass(frozen=True)
class PeepholePass(Pass):
    """Shortens circuits of named gates, and leaves them in named gates.

    Words in Clifford+T become shorter words, with no more T gates. A gate cancels its inverse, and
    T, S and Z meet, through whatever commutes with them. H on both sides of a target turns CX into
    CZ and back. Run it before `rqm-to-u1q`, or instead of it.

    With a `basis`, the new single-qubit gates are from that.

        h %a; s %a; h %a         ->   sx %a
        t %a; cx %a, %b; t %a    ->   cx %a, %b; s %a
    """

    name = "rqm-peephole"

    basis: str = ""

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        return _kernel.peephole(steps, parse_basis(self.basis or _CLIFFORD_T).decomposer)

    def alone(self, steps: StepList, context: PassContext) -> StepList:
        result = self.on(steps, context)
        return result if cost(result) < cost(steps) else steps
