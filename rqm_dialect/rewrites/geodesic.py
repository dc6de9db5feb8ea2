from dataclasses import dataclass
from math import cos, pi, sin
from struct import Struct

from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from rqm_dialect import _kernel, gates
from rqm_dialect._kernel import StepList
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.gates import GATES, Gate
from rqm_dialect.ops import GateOp, U1qOp, label_of
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.patterns import is_protected, replace, replace_by_rotation, swept
from rqm_dialect.program import Program

_bits = Struct("4d").pack


class CanonicalSign(RewritePattern):
    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if type(op) is not U1qOp:
            return
        written = op.quaternion.data
        q, flip = qt.canonical(written)
        # The bits are compared, so that -0.0 becomes 0.0.
        if _bits(*q) != _bits(*written) and not is_protected(op, rewriter):
            replace_by_rotation([op], (q, flip), rewriter)


class ShortArc(RewritePattern):
    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if type(op) is not GateOp or op.states or is_protected(op, rewriter):
            return
        row = GATES[op.gate.data]
        angle = op.slots[0] if row.axis or row.name == "r" else None
        if angle is None or None in op.slots or -pi < angle <= pi:
            return
        short = qt.wrap(angle)
        overlap = cos(angle / 2) * cos(short / 2) + sin(angle / 2) * sin(short / 2)
        flip = pi if overlap < 0 and row.name != "p" else 0.0
        angles = (short, *(slot or 0.0 for slot in op.slots[1:]))
        gate = Gate(op.gate.data, angles, "", label_of(op))
        replace([op], [(gate, (0,)), gates.phase_step(flip)], rewriter)


@dataclass(frozen=True)
class GeodesicPass(Pass):
    """Chooses the shorter of the two arcs that give each rotation.

    q and -q turn the Bloch sphere alike. The verifier holds w ≥ 0; this pass breaks the tie at
    w = 0, where rounding noise becomes 0 and the first non-zero of x, y, z is made positive.
    It brings the angle of a named single-qubit rotation into (-π, π]. Signs go into the phase.

        %1 = rqm.gate rx(5.0) %0   ->   %1 = rqm.gate rx(-1.2831853071795862) %0
                                        rqm.gphase(3.141592653589793)
    """

    name = "rqm-geodesic"

    def run(self, program: Program, context: PassContext) -> Program:
        return swept(program, CanonicalSign(), ShortArc())

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        return _kernel.take_short_arcs(steps)
