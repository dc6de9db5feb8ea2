"""Where a program is on its device, and how the check, the output and the report use that."""

from collections.abc import Sequence
from typing import NamedTuple

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect import lowering
from rqm_dialect.check.approximation import compare_within
from rqm_dialect.check.routed import Hint, compare_routed
from rqm_dialect.check.verdict import Verdict, weakest
from rqm_dialect.device.description import Device
from rqm_dialect.driver.report import Report
from rqm_dialect.ir.interface import Layout
from rqm_dialect.mapping.native import Translator
from rqm_dialect.mapping.verbatim import boxed
from rqm_dialect.program import Program
from rqm_dialect.program.dynamics import Dynamics
from rqm_dialect.synthesis.basis import Basis

_Compared = ModuleOp | Dynamics
_WITH_VERBATIM_BOXES = ("braket", "qasm3")


class Placement(NamedTuple):
    device: Device
    layout: Layout
    """Where each wire of the compile's input starts and ends."""
    hints: Sequence[Hint]
    """Where each branch, loop and box finds its qubits, which the check needs to know."""
    fidelity: float | None
    is_native: bool
    """Whether the gates are the device's."""
    phase: float | str | None = None
    """The global phase, if it has been taken out of the program."""

    @property
    def basis(self) -> Basis | None:
        """The device's gates, once the program is in them."""
        return Translator.of(self.device).basis if self.is_native else None

    def then(self, later: "Placement") -> "Placement":
        return later._replace(layout=self.layout.then(later.layout), hints=())

    def compare(
        self,
        original: _Compared,
        result: _Compared,
        approximations: Sequence[Sequence[_Compared]],
        error: float,
    ) -> Verdict:
        """The verdict on a routed result.

        Approximations come before routing. So the result must equal the last of them exactly, and
        that must be within the error of the original.
        """
        unrouted = approximations[-1][1] if approximations else original
        first, second = (
            each if isinstance(each, Dynamics) else Program(each).circuit()
            for each in (unrouted, result)
        )
        verdict = compare_routed(first, second, self.layout, self.hints)
        if not (verdict and approximations):
            return verdict
        before = compare_within(original, unrouted, approximations, error)
        return weakest([before, verdict])._replace(error=(before.error or 0) + (verdict.error or 0))

    def prepared(self, program: Program, target: str) -> "Placement":
        """Refuses a target that lacks the device's gates, and adds any verbatim boxes."""
        if basis := self.basis:
            lowering.check_basis(program, basis, target)
        if not (self.is_native and self.device.verbatim and target in _WITH_VERBATIM_BOXES):
            return self
        in_boxes, phase = boxed(program.circuit())
        program.replace(in_boxes)
        return self._replace(phase=phase)

    def noted_in(self, report: Report) -> Report:
        count, initial, final = self.layout
        report.initial_layout, report.final_layout = list(initial[:count]), list(final[:count])
        report.estimated_fidelity, report.global_phase = self.fidelity, self.phase
        return report
