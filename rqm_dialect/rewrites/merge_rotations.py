from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext


@dataclass(frozen=True)
class MergeRotationsPass(Pass):
    """Joins rotations into general gates, since in Clifford+T one of those costs what an Rz does.

    Two rotations about anticommuting Pauli operators are one single-qubit gate, in a frame that a
    few CX lead to. Any others about those two or their product join it too. New CX stay on the
    pairs of qubits that the block uses, unless `any-pair` is given.

        cx %a, %b; rz(0.5) %b; cx %a, %b; rx(0.25) %a   ->   cx; u1q; cx, between Cliffords
    """

    name = "rqm-merge-rotations"
    weight = 3.0

    any_pair: bool = False

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        merged = _kernel.merge_rotations(steps, self.any_pair)
        if merged.is_copy_of(steps):
            return steps
        merged = _kernel.cancel_cx(merged, context.coupling)
        return _kernel.redirect(merged, context.coupling)
