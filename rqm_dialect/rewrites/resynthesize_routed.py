from dataclasses import dataclass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.base import Pass, from_the_end
from rqm_dialect.pass_manager.context import PassContext


@dataclass(frozen=True)
class ResynthesizeRoutedPass(Pass):
    """Rebuilds windows of up to `width` qubits from their Pauli rotations, on the pairs they use.

    It is `rqm-resynthesize` for a routed circuit. Each Pauli is brought onto one qubit along its
    Steiner tree, and so is each row of the Clifford or CNOT circuit that remains. A swap is part of
    that Clifford, so it merges with the gates around it. `beam` is the width of the search. With
    `backwards`, the windows are cut from the end. A new CX may point either way.

        swap %a, %b; cx %b, %c; swap %a, %b   ->   cx %b, %c; cx %a, %b; cx %b, %c; cx %a, %b
    """

    name = "rqm-resynthesize-routed"
    reduces = True
    weight = 6.0

    width: int = 4
    beam: int = 16
    backwards: bool = False

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if not 3 <= self.width <= 12:
            raise RqmError(f"{self.name}: the width must be from 3 to 12")
        if not 1 <= self.beam <= 4096:
            raise RqmError(f"{self.name}: the beam must be from 1 to 4096")

        def rebuild(steps: StepList) -> StepList:
            return _kernel.resynthesize_on_links(steps, self.width, self.beam)

        return from_the_end(rebuild, steps) if self.backwards else rebuild(steps)
