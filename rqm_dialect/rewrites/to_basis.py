from contextlib import suppress
from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.analysis.metrics import cost
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate
from rqm_dialect.pass_manager.base import BlockPass, Run
from rqm_dialect.synthesis.basis import Basis, SymbolicAngleError, parse_basis


@dataclass(frozen=True)
class ToBasisPass(BlockPass):
    """Rewrites every gate into a basis: `rqm-to-basis{basis=rz,sx,x,cz}`, or a preset.

    Each run of single-qubit gates takes the Euler form with the fewest gates, and then the least
    total angle. A gate that the basis cannot express exactly is an error.

    With `fuse=false`, the gates that the basis has stay as they are. With `rebuild`, none does: all
    become CX first, each block on two qubits is then made in the basis's own entangler, and
    rotations move between neighbouring gates where that shortens them.

        %1 = rqm.u1q <0.0, 0.7071067811865476, 0.0, 0.7071067811865476> %0   ->   rz; sx; rz
    """

    name = "rqm-to-basis"

    basis: str = "u,cx"
    fuse: bool = True
    rebuild: bool = False

    def transform(self, steps: StepList, run: Run) -> StepList:
        try:
            return self._translate(steps, parse_basis(self.basis), run)
        except SymbolicAngleError as error:
            found = (item for item, _ in steps.entries() if type(item) is Gate)
            error.gate = next((g for g in found if g.width and not g.is_constant), None)
            raise

    def _translate(self, steps: StepList, basis: Basis, run: Run) -> StepList:
        if self.rebuild:
            return _kernel.fit_to_basis(steps, basis, run.coupling)
        if basis.is_universal or not self.fuse:
            return _kernel.translate(steps, basis, run.coupling, self.fuse)
        # In a finite basis, a very long run is not recognised once fused, so it stays a word.
        results: list[StepList] = []
        failures: list[RqmError] = []
        for fuse in (True, False):
            try:
                results.append(_kernel.translate(steps, basis, run.coupling, fuse))
            except RqmError as error:
                failures.append(error)
        if not results:
            raise failures[0]
        shorter = _kernel.shorten_words(results[-1], "t" in basis.spelt_as, "tdg" in basis.spelt_as)
        if not shorter.is_copy_of(results[-1]):
            with suppress(RqmError):
                results.append(_kernel.translate(shorter, basis, run.coupling, False))
        return min(results, key=cost)
