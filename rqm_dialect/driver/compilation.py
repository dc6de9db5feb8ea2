"""Takes one program through its passes, the check and the report."""

import gc
from collections.abc import Callable, Generator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, NamedTuple

from xdsl.context import Context

from rqm_dialect import _kernel, lowering
from rqm_dialect._kernel import StepList
from rqm_dialect.analysis import metrics
from rqm_dialect.analysis.metrics import Metrics
from rqm_dialect.analysis.t_gates import TGates, t_gates
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import OutOfMemory, RqmError
from rqm_dialect.gates import GateError
from rqm_dialect.ir.arithmetic import leaves_in
from rqm_dialect.pass_manager import embedding
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import parts_for
from rqm_dialect.pass_manager.context import PassContext, Record
from rqm_dialect.pass_manager.progress import Progress
from rqm_dialect.program import Program
from rqm_dialect.synthesis.basis import Basis, SymbolicAngleError, parse_basis

if TYPE_CHECKING:
    from rqm_dialect.check.verdict import Verdict
    from rqm_dialect.driver.report import Report

OTHER_CANDIDATES = "(other candidates)"
_WITH_VERBATIM_BOXES = ("braket", "qasm3")


@contextmanager
def compiling() -> Generator[None]:
    """Pauses the collector, and turns a lack of memory into an error of ours.

    The IR is many small objects in cycles, and none of them is garbage until a compile ends.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    except MemoryError:
        raise OutOfMemory from None
    except GateError as error:  # Its gate may hold values of the IR, which cannot be pickled.
        raise RqmError(error.message, error.location) from None
    finally:
        if enabled:
            gc.enable()


class Stage(NamedTuple):
    """A pass whose result was used, with the program as it left it."""

    name: str
    program: Program
    trials: Sequence[tuple[str, Metrics]] = ()
    """On the last stage of a group: each pass of the losing candidates, with its counts."""


class Compilation:
    def __init__(
        self,
        program: Program,
        options: Options = Options(),  # noqa: B008
        *,
        measure: bool = False,
        context: Context | None = None,
    ) -> None:
        self.program = program
        self.options = options.checked()
        self.basis = None if options.basis is None else parse_basis(options.basis)
        self.context = PassContext(context, Progress(options.progress))
        self.context.wants_hints = options.check
        self.log = self.context.log
        self._original = program.shared() if options.check else None
        self._checked: Program | None = None
        self._before = metrics.measure(program) if measure else None
        self._t_before = self._t_gates(self._before) if self._before else None
        self._phase: float | str | None = None
        """The global phase, if it has been taken out of the program."""
        self.passes: list[str] = []
        """The names of those that have run."""
        self.verdict: Verdict | None = None
        self.observer: Callable[[Stage], None] | None = None
        """Is shown the program after each pass. In a group, only the winning candidate is shown."""
        self.timer: Callable[[str, float], None] | None = None
        """Is told how many seconds each of those passes took."""

    def optimize(self) -> None:
        """Run the level of the options, within what the passes so far have left of the error."""
        options = self.options
        if options.error and options.error < self.log.error:
            raise RqmError(f"the passes have already made an error of {self.log.error:.3g}")
        self.run(options.plan(spent=self.log.error))

    def run(self, passes: Sequence[Pass]) -> None:
        context, log = self.context, self.log
        context.share, context.is_watched = float(context.progress.is_heard), bool(self.observer)
        stated = embedding.error_bound(self.program.skeleton) - log.error

        def run_all() -> None:
            for each, part in zip(passes, parts_for(passes, context)):
                part.path, log.records = (), []
                self.program = each.on(self.program, part)
                self._tell(each, log.records)

        try:
            _kernel.Watch(self.options.thread_count, context.progress.tell).run(run_all)
        except SymbolicAngleError as error:
            raise _with_names(error, self.program) from None
        if log.error and embedding.error_bound(self.program.skeleton):  # It has to stay true.
            self.program = Program(self.program.take_module())
            embedding.set_error_bound(self.program.skeleton, max(stated, 0.0) + log.error)
        if passes:
            context.progress.finish()

    def _tell(self, each: Pass, records: Sequence[Record]) -> None:
        """Pass on what one pass of the pipeline has done, with all the passes inside it."""
        self.passes += dict.fromkeys(record.name for record in records)
        kept = [record for record in records if record.kept]
        lost = [record for record in records if not record.kept]
        if self.timer:
            for record in kept:
                self.timer(record.name, record.seconds)
            if lost:
                self.timer(OTHER_CANDIDATES, sum(record.seconds for record in lost))
        if self.observer:
            for record in kept[:-1]:
                if isinstance(record.result, Program):
                    self.observer(Stage(record.name, record.result))
            trials = [(r.name, _measure(r.result)) for r in lost if r.result is not None]
            self.observer(Stage(kept[-1].name if kept else each.name, self.program, trials))

    def check_target(self, target: str) -> None:
        """Refuse a backend that lacks a gate of the basis, and warn of ops that are outside it.

        For a device that runs only verbatim boxes, it also puts the gates into those.
        """
        if basis := self.basis_of_result():
            lowering.check_basis(self.program, basis, target)
        placement = self.log.placement
        is_native = placement and placement.is_native
        if placement and is_native and placement.device.verbatim and target in _WITH_VERBATIM_BOXES:
            from rqm_dialect.mapping.verbatim import boxed

            self.program, self._phase = boxed(self.program.circuit(), placement.device)

    def check(self) -> "Verdict":
        """Compare with the input. A difference beyond what was asked for is an error."""
        from rqm_dialect.check.approximation import compare_within
        from rqm_dialect.check.verdict import DefinitionError

        assert self._original is not None
        self.context.progress.begin("check")
        log, sides = self.log, (self._original, self.program)
        if placement := log.placement:
            from rqm_dialect.check.routed import compare_placed

            verdict = compare_placed(
                *sides, placement.layout, placement.hints, log.hints, log.error
            )
        else:
            verdict = compare_within(*sides, log.hints, log.error)
        self.verdict = verdict
        allowed = verdict.error is not None and verdict.error <= log.unhinted_error * (1 + 1e-6)
        if verdict.status == "different" and not allowed:
            raise RqmError(f"the result is not equal to the input: {verdict}")
        if DefinitionError.PREFIX in verdict.method:
            raise RqmError(f"the result cannot be trusted: {verdict.method}")
        self._checked = self.program
        return verdict

    def check_output(self, read_back: Callable[[Program, bool], "Verdict"]) -> "Verdict":
        """Extend the verdict of `check` to what has been written since.

        `read_back` is given the program that was checked, and whether to compare the global phase.
        """
        from rqm_dialect.check.verdict import in_series

        assert self.verdict is not None
        assert self._checked is not None
        written = read_back(self._checked, self._phase is None)
        if written.status == "different":
            raise RqmError(f"what was written is not equal to the result: {written}")
        if self.verdict:
            whole = in_series([self.verdict, written])
            is_weaker = whole.status != self.verdict.status
            method = f"reading back: {written.method}" if is_weaker else self.verdict.method
            self.verdict = whole._replace(method=method)
        return self.verdict

    def report(self, target: str | None = None) -> "Report":
        """`target` is the backend or text format that the result goes to."""
        from rqm_dialect.driver.report import Report

        assert self._before is not None
        after = metrics.measure(self.program, lowering.gate_set_of(target))
        backend = target if target in lowering.BACKENDS else None
        t = self._t_before, self._t_gates(after)
        outcome = [*self.passes], backend, self.log.error, self.verdict
        report = Report(self._before, after, *outcome, t_gates=t, basis=self.basis_of_result())
        if placement := self.log.placement:
            count, initial, final = placement.layout
            report.initial_layout, report.final_layout = list(initial[:count]), list(final[:count])
            report.estimated_fidelity, report.global_phase = placement.fidelity, self._phase
        return report

    def basis_of_result(self) -> Basis | None:
        """The basis that was asked for, or the gates of the device."""
        return self.log.placement.basis if self.log.placement else self.basis

    def _t_gates(self, counts: Metrics) -> TGates | None:
        """Counted only for the objective `t` or a finite basis, unless a gate is too wide."""
        matter = self.options.objective == "t" or (self.basis and not self.basis.is_universal)
        if not matter or counts.cx is None:
            return None
        return t_gates(body.steps for body in self.program.scopes())


def _with_names(error: SymbolicAngleError, program: Program) -> RqmError:
    """The error, with the names of the parameters that its gate depends on."""
    leaves = leaves_in(error.gate.angles if error.gate else ())
    with suppress(RqmError):
        circuit = program.circuit()
        places = sorted({circuit.parameters[leaf] for leaf in leaves if leaf in circuit.parameters})
        known = circuit.interface.parameters
        if names := ", ".join(repr(known[place]) for place in places or range(len(known))):
            return RqmError(f"{error.message}: bind {names} first", error.location)
    return error


def _measure(result: StepList | Program) -> Metrics:
    return metrics.measure(result) if isinstance(result, Program) else metrics.measure_steps(result)
