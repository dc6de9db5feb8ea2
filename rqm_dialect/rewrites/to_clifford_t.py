from dataclasses import dataclass
from math import fsum, inf

from rqm_dialect._kernel import FINEST_ERROR, Approximation, StepList
from rqm_dialect.errors import CannotApproximate
from rqm_dialect.ir.internals import location_of
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body
from rqm_dialect.program.view import runs_of
from rqm_dialect.support import limits


@dataclass(frozen=True)
class ToCliffordTPass(Pass):
    """Approximates each run of single-qubit gates that has no exact Clifford+T form.

    `error` is for the whole program, in operator norm, and the global phase is kept. A run with a
    share ε of it takes about 3 log2(1/ε) T gates, whatever its axis. The result is quaternions of
    one T gate each, which `rqm-to-basis{basis=clifford-t fuse=false}` names. Wider gates and
    symbolic angles stay as they are.

        rz(0.3) %a   ->   u1q; u1q; ..., about 18 of them with error=1e-2
    """

    name = "rqm-to-clifford-t"

    error: float = 1e-6

    def run(self, program: Program, context: PassContext) -> Program:
        limits.check_error(self.error, self.name)
        words, errors, runs = Approximation(), list[float](), runs_of(program.bodies())

        def add(body: Body) -> float:
            found = words.add(body.steps, count := runs[body.block])
            if found and count == inf:
                raise CannotApproximate(
                    "a gate with no exact Clifford+T form is in a loop or a function that runs an "
                    "unknown number of times, so no approximation of it would bound the error",
                    location_of(body.block.parent_op() or program.skeleton),
                )
            return found and found * count

        def apply(body: Body) -> StepList:
            result, error = words.apply(body.steps)
            errors.append(error and error * runs[body.block])
            return result

        gates = sum(map(add, program.bodies()))
        if not words.solve(self.error):
            raise CannotApproximate(
                f"an error of {self.error:.3g} is too small for {gates:.0f} "
                f"{'gate' if gates == 1 else 'gates'} with no exact Clifford+T form: "
                f"each needs {FINEST_ERROR:g}, so allow at least {gates * FINEST_ERROR:g}"
            )
        result = program.rewrite(apply)
        context.add_error(fsum(errors), (program, result))
        return result
