"""The patterns that xDSL's stock `canonicalize` applies to our ops."""

from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from rqm_dialect.ops import GPhaseOp
from rqm_dialect.pass_manager.patterns import final_phase, is_protected, merge_phases
from rqm_dialect.rewrites.eliminate_identity import EliminateIdentity
from rqm_dialect.rewrites.fuse import FuseRun
from rqm_dialect.rewrites.geodesic import CanonicalSign


class MergePhase(RewritePattern):
    """Moves a global phase into the one at the end of its block, and drops a zero one."""

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if type(op) is not GPhaseOp or op.parent is None or is_protected(op, rewriter):
            return
        final = final_phase(op.parent)
        if op is not final or op.slots == (0.0,):
            stated = [op] if final in (op, None) else [op, final]
            merge_phases(op.parent, [phase for phase in stated if phase], (), rewriter)


PATTERNS = (FuseRun(), EliminateIdentity(), CanonicalSign(), MergePhase())
