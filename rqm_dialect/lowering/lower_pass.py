"""The base of the passes that rewrite every gate into a backend's gate set."""

from dataclasses import dataclass
from typing import ClassVar

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.passes import ModulePass
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from rqm_dialect.ir.arithmetic import AngleReader
from rqm_dialect.pass_manager.patterns import is_protected, replace, sweep
from rqm_dialect.program.wires import gate_of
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
class LowerPass(ModulePass):
    gate_set: ClassVar[GateSet]

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        sweep(op, LowerGate(self.gate_set))
