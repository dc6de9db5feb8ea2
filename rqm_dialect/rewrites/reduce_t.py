from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext

MOST_ROUNDS = 10_000


@dataclass(frozen=True)
class ReduceTPass(Pass):
    """Reduces the exact T gates by TOHPE and FastTODD, with no ancilla and no measurement.

    T gates that can all be brought together are a diagonal block in some frame, wherever the
    circuit has its Hadamards. A block of CCZ gates is first written with fewer of them. Each of the
    `rounds` is a search of its own from the `seed`, bounded by work. The result may take more CX,
    and on new pairs of qubits, so do not run it on a routed circuit.

        ccz %a, %b, %c; ccz %d, %e, %f   ->   13 T gates, and not 14
    """

    name = "rqm-reduce-t"

    rounds: int = 1
    seed: int = 0

    def work(self) -> float:
        return 100.0 * self.rounds

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if not 1 <= self.rounds <= MOST_ROUNDS:
            raise RqmError(f"{self.name}: there are from 1 to {MOST_ROUNDS} rounds")
        return _kernel.reduce_t(steps, self.rounds, self.seed % 2**64)
