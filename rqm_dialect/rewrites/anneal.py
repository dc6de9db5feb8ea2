from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext

_TEMPERATURE = 0.04
_FULL_LENGTH = 800
"""A block with more CX than this gets fewer sweeps, so that the work stays the same."""
_MOST_SWEEPS = 10**9


def sweeps_for(steps: StepList, sweeps: int) -> int:
    return sweeps * _FULL_LENGTH // max(steps.count_cx(), _FULL_LENGTH)


@dataclass(frozen=True)
class AnnealPass(Pass):
    """Removes CX by simulated annealing over exact rewrites of three-qubit blocks.

    A step gathers a few CX on three qubits, through whatever commutes with them. It replaces them
    by another Clifford circuit that has a place for each of their rotations: the shortest there
    is, else one as long or, early on, one CX longer. Between steps, rotations move to other wires
    that carry their Pauli operator. So gates on shared wires come to share one parity network.

    Each of the `sweeps` takes three steps for each CX, or fewer in a block of over 800 CX. Only
    pairs of qubits that the block already joins are used, except inside `any-pair`.

        cx %a, %b; cx %b, %c; cx %a, %c   ->   cx %b, %c; cx %a, %b
    """

    name = "rqm-anneal"
    reduces = True

    sweeps: int = 40
    seed: int = 0

    def work(self) -> float:
        return 2.0 * self.sweeps

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if not (0 <= self.sweeps <= _MOST_SWEEPS and 0 <= self.seed < 2**64):
            raise RqmError(f"{self.name}: the sweeps or the seed are out of range")
        sweeps = sweeps_for(steps, self.sweeps)
        if sweeps:
            steps = _kernel.anneal(
                steps, sweeps, _TEMPERATURE, self.seed, False, False, context.coupling
            )
        return _kernel.redirect(steps, context.coupling)
