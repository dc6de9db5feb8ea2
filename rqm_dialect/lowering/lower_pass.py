"""The base of the passes that rewrite every gate into a backend's gate set."""

from dataclasses import dataclass
from typing import ClassVar

from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from rqm_dialect.ir.arithmetic import AngleReader
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.patterns import is_protected, replace, swept
from rqm_dialect.program import Program
from rqm_dialect.program.reader import gate_of
from rqm_dialect.synthesis.gate_set import GateSet


class LowerGate(RewritePattern):
    def __init__(self, gate_set: GateSet) -> None:
        self.gate_set = gate_set

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        gate = gate_of(op, AngleReader()) if op.results else None
        if gate is None or is_protected(op, rewriter):
            return
        steps = self.gate_set.lower(gate)
        if [part for part, _ in steps] != [gate]:
            replace([op], steps, rewriter)


@dataclass(frozen=True)
class LowerPass(Pass):
    gate_set: ClassVar[GateSet]

    def run(self, program: Program, context: PassContext) -> Program:
        return swept(program, LowerGate(self.gate_set))
