from dataclasses import dataclass
from math import fsum, inf

from rqm_dialect._kernel import FINEST_ERROR, Approximation, StepList
from rqm_dialect.pass_manager.spending import CannotApproximate, SpendingPass
from rqm_dialect.program import Program


@dataclass(frozen=True)
class ToCliffordTPass(SpendingPass):
    """Approximates each run of single-qubit gates that has no exact Clifford+T form.

    `error` is for the whole program, in operator norm, and the global phase is kept. A run with a
    share ε of it takes about 3 log2(1/ε) T gates, whatever its axis. The result is quaternions of
    one T gate each, which `rqm-to-basis{basis=clifford-t fuse=false}` spells. Wider gates and
    symbolic angles stay as they are.

        rz(0.3) %a   ->   u1q; u1q; ..., about 18 of them with error=1e-2
    """

    name = "rqm-to-clifford-t"

    def rewrite(self, program: Program, witness: Program | None) -> float:
        words, errors = Approximation(), list[float]()

        def add(count: float, steps: StepList) -> float:
            found = words.add(steps, count)
            if found and count == inf:
                raise CannotApproximate(
                    "a gate with no exact Clifford+T form is in a loop or a function that runs an "
                    "unknown number of times, so no approximation of it would bound the error"
                )
            return found and found * count

        def apply(count: float, steps: StepList) -> StepList:
            result, error = words.apply(steps)
            errors.append(error and error * count)
            return result

        gates = sum(program.survey(add))
        if not words.solve(self.error):
            raise CannotApproximate(
                f"an error of {self.error:.3g} is too small for {gates:.0f} "
                f"{'gate' if gates == 1 else 'gates'} with no exact Clifford+T form: "
                f"each needs {FINEST_ERROR:g}, so allow at least {gates * FINEST_ERROR:g}"
            )
        program.rewrite_counted(apply)
        return fsum(errors)
