from collections.abc import Callable
from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.pass_manager.base import Pass, from_the_end
from rqm_dialect.pass_manager.context import PassContext


@dataclass(frozen=True)
class CommutePass(Pass):
    """Cancels and merges gates through what commutes with them, judged by geometry.

    A quaternion passes a control if its axis is Z and a target if it is X, and it is split so that
    such a part moves on. Paulis pass CX. Two CX cancel, or merge into one, across any Cliffords and
    any rotations that commute with them. No pair of qubits is used that was not, nor a direction.

        cx %a, %b; rz(0.3) %a; rx(0.2) %b; cx %a, %b   ->   rz(0.3) %a; rx(0.2) %b
    """

    name = "rqm-commute"
    reduces = True
    weight = 6.0

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        coupling = context.coupling

        def cancel(steps: StepList) -> StepList:
            return _kernel.cancel_cx(steps, coupling)

        def orient(steps: StepList, may_add_gates: bool = False) -> StepList:
            return _kernel.orient(steps, coupling, may_add_gates)

        def split(steps: StepList) -> StepList:
            return _kernel.split(steps, False)

        def pass_paulis(steps: StepList) -> StepList:
            return _kernel.split(steps, True)

        steps = split(orient(from_the_end(cancel, cancel(steps))))
        # These leave the CX where they are. Each may remove single-qubit gates, or add some.
        attempts: tuple[Callable[[StepList], StepList], ...] = (
            pass_paulis,
            lambda steps: from_the_end(pass_paulis, steps),
            lambda steps: from_the_end(split, orient(steps, may_add_gates=True)),
            lambda steps: pass_paulis(orient(steps)),
        )
        for attempt in attempts:
            steps = min(attempt(steps), steps, key=len)
        return steps
