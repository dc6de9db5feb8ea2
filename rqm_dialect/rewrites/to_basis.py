from contextlib import suppress
from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.analysis.metrics import cost
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, GateError
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program.steps import pack
from rqm_dialect.synthesis.basis import Basis, SymbolicAngleError, parse_basis


@dataclass(frozen=True)
class ToBasisPass(Pass):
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

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        basis = parse_basis(self.basis)
        try:
            return self._translate(steps, basis, context)
        except SymbolicAngleError as error:
            for (item, _), origin in zip(steps.entries(), steps.origins()):
                if type(item) is Gate and not item.is_constant:
                    error.gate, error.origin = item, abs(origin)
                    break
            raise
        except GateError as error:
            error.origin = culprit(steps, error.origin, basis)
            raise

    def _translate(self, steps: StepList, basis: Basis, context: PassContext) -> StepList:
        if self.rebuild:
            return _kernel.fit_to_basis(steps, basis, context.coupling)
        if basis.is_universal or not self.fuse:
            return _kernel.translate(steps, basis, context.coupling, self.fuse)
        # In a finite basis, a very long run is not recognised once fused, so it stays a word.
        results: list[StepList] = []
        failures: list[RqmError] = []
        for fuse in (True, False):
            try:
                results.append(_kernel.translate(steps, basis, context.coupling, fuse))
            except RqmError as error:
                failures.append(error)
        if not results:
            raise failures[0]
        shorter = _kernel.shorten_words(
            results[-1], "t" in basis.written_as, "tdg" in basis.written_as
        )
        if not shorter.is_copy_of(results[-1]):
            with suppress(RqmError):
                results.append(_kernel.translate(shorter, basis, context.coupling, False))
        return min(results, key=cost)


def culprit(steps: StepList, origin: int, basis: Basis) -> int:
    """The origin of the gate that spoils a product which the basis lacks.

    The product has the origin of its first factor. The culprit is the first gate from there on,
    on the same wires, that the basis lacks too.
    """
    wires = set[int]() if origin else {*_kernel.wire_numbers(steps)}
    for (item, on), number in zip(steps.entries(), map(abs, steps.origins())):
        wires = wires or ({*on} if number == origin else wires)
        if type(item) is Gate and not wires.isdisjoint(on):
            try:
                _kernel.translate(pack([(item, on)]), basis, Coupling(), False)
            except RqmError:
                return number
    return origin
