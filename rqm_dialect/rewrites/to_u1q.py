from dataclasses import dataclass
from functools import lru_cache

from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from rqm_dialect import _kernel, gates
from rqm_dialect._kernel import StepList
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import QUAT, Gate, GateError
from rqm_dialect.ops import GateOp
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.patterns import (
    is_protected,
    replace,
    replace_by_rotation,
    swept,
    written_gate,
)
from rqm_dialect.program import Program

_HINT = "rqm-to-u1q{renormalize=true} rescales it"


def _rotation_of(gate: Gate) -> qt.Phased | None:
    return gates.rotation_of(gates.resolve(gate)) if gate.angles else _without_angles(gate)


@lru_cache(maxsize=256)
def _without_angles(gate: Gate) -> qt.Phased | None:
    return gates.rotation_of(gates.resolve(gate))


@dataclass
class GateToU1q(RewritePattern):
    renormalize: bool = False

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if type(op) is not GateOp or is_protected(op, rewriter):
            return
        gate = written = written_gate(op)
        if gate.name == QUAT:
            gate = gate._replace(angles=self._validated(gate.quaternion))
        if rotation := _rotation_of(gate):
            replace_by_rotation([op], rotation, rewriter)
        elif gate != written:
            replace([op], [(gate, tuple(range(len(op.results))))], rewriter)

    def _validated(self, q: qt.Quaternion) -> qt.Quaternion:
        problem = qt.norm_defect(q)
        if not self.renormalize:
            if problem:
                raise RqmError(f"{problem}; {_HINT}")
            return q
        if not any(q):
            raise RqmError("the zero quaternion cannot be rescaled to unit norm")
        if not problem and abs(sum(c * c for c in q) - 1) < qt.NOISE:
            return q
        w, x, y, z = (component / max(map(abs, q)) for component in q)
        return qt.normalize((w, x, y, z))


@dataclass(frozen=True)
class ToU1qPass(Pass):
    """Turns every constant single-qubit gate into an `rqm.u1q`.

    A unitary is e^(iα) times a unit quaternion, and α goes into the block's `rqm.gphase`.
    A raw `quat` whose norm is not 1 is an error, unless `renormalize` asks for it to be rescaled.

        %1 = rqm.gate x %0   ->   %1 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %0
                                  rqm.gphase(1.5707963267948966)
    """

    name = "rqm-to-u1q"

    renormalize: bool = False

    def run(self, program: Program, context: PassContext) -> Program:
        return swept(program, GateToU1q(self.renormalize))

    def is_local(self) -> bool:
        return not self.renormalize

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if not self.is_local():
            return super().transform(steps, context)
        try:
            return _kernel.to_u1q(steps)
        except GateError as error:
            error.message += f"; {_HINT}"
            raise
