"""Runs passes on a program, and keeps what the report needs."""

import gc
from collections.abc import Callable, Generator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import partial
from itertools import groupby
from time import perf_counter
from typing import TYPE_CHECKING, cast

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect import _kernel, lowering
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.analysis.metrics import Metrics
from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.analysis.t_gates import TGates, t_gates
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.stages import Stage, stages, timings
from rqm_dialect.errors import OutOfMemory, RqmError
from rqm_dialect.gates import GateError
from rqm_dialect.ir.copying import copy_of
from rqm_dialect.levels import exact as levels
from rqm_dialect.levels import fault_tolerant
from rqm_dialect.mapping.device_pass import DevicePass
from rqm_dialect.pass_manager.base import BlockPass, Record, Run, StepPass
from rqm_dialect.pass_manager.groups import SequenceGroup
from rqm_dialect.pass_manager.hints import History, witnesses
from rqm_dialect.pass_manager.progress import Progress
from rqm_dialect.pass_manager.spending import ApproximatingPass, CannotApproximate, SpendingPass
from rqm_dialect.program import Program
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.synthesis.basis import Basis, SymbolicAngleError, parse_basis

if TYPE_CHECKING:
    from rqm_dialect.check.verdict import Verdict
    from rqm_dialect.driver.report import Report
    from rqm_dialect.mapping.placement import Placement
    from rqm_dialect.program.dynamics import Dynamics

WITHOUT_ERROR = "(the same level, without an error)"
_Steps = tuple[StepPass, ...]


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


class Compilation:
    """One program on its way through the passes. It changes the module that it is given."""

    def __init__(
        self,
        source: ProgramBuilder | ModuleOp,
        options: Options = Options(),  # noqa: B008
        *,
        measure: bool = False,
        context: Context | None = None,
    ) -> None:
        self.program = program = Program(source)
        self.options = options.checked()
        self._basis_asked = None if options.basis is None else parse_basis(options.basis)
        self.progress = Progress(options.progress)
        self._context = context
        self._original = self._as_compared(copy=True) if options.check else None
        self._before = program.measure() if measure else None
        self._t_before = self._t_gates(self._before) if self._before else None
        self.passes: list[str] = []
        self.running: ModulePass | None = None
        """The pass that is at work on the module, or that has raised."""
        self.error_bound = 0.0
        self._unwitnessed = 0.0
        """The part of the bound that has no witness, and that the check must allow as it stands."""
        self.keeps_witnesses = options.check
        self.witnesses: list[tuple[Program, Program]] = []
        """The program before and after each approximation or splicing: hints for the check."""
        self.basis: Basis | None = None
        self.placement: Placement | None = None
        self.verdict: Verdict | None = None
        self.observer: Callable[[Stage], None] | None = None
        """Is shown the module after each pass. In a group, only the winning candidate is shown."""
        self.timer: Callable[[str, float], None] | None = None
        """Is told how many seconds each of those passes took."""

    @property
    def module(self) -> ModuleOp:
        return self.program.module

    def optimize(self) -> None:
        """Run the pipeline of the options' level, and basis or device."""
        self.basis = self._basis_asked
        try:
            if self.options.error:
                self._optimize_within_error()
            else:
                self._run_level(pipeline_of(self.options, self.basis))
        except SymbolicAngleError as error:
            raise fault_tolerant.with_names(error, self.program) from None

    def _optimize_within_error(self) -> None:
        """Run the level with the error and without it, and keep the approximation if it is better.

        It is better if it is cheaper, or if the basis cannot express the exact circuit.
        """
        left = float(self.options.error) - self.error_bound
        if left < 0:
            raise RqmError(f"the passes have already made an error of {self.error_bound:.3g}")
        exact = self._exact_twin()
        try:
            self._run_level(pipeline_of(self.options._replace(error=left), self.basis))
        except CannotApproximate as refusal:
            if not exact._can_optimize():
                raise refusal from None
        else:
            spent_nothing = self.error_bound == exact.error_bound
            if spent_nothing or (self.basis and self.basis.is_clifford_t):
                return
            if not exact._can_optimize() or self._cost() < exact._cost():
                return
        self.program.become(exact.program)
        self.passes, self.witnesses = exact.passes, exact.witnesses
        self.error_bound, self.placement = exact.error_bound, exact.placement
        if self.observer:
            self.observer(Stage(WITHOUT_ERROR, self.module))

    def _exact_twin(self) -> "Compilation":
        """A compile of a copy of the program, which may make no further error."""
        twin = copy(self)
        twin.program, twin.options = self.program.copy(), self.options._replace(error=0.0)
        twin.passes, twin.witnesses, twin.observer = [*self.passes], [*self.witnesses], None
        return twin

    def _can_optimize(self) -> bool:
        try:
            self.optimize()
        except RqmError:
            return False
        return True

    def _cost(self) -> list[int]:
        objective = objective_named(self.options.objective)
        as_written = objective.as_written or self.basis is not None
        costs = self.program.survey(
            lambda _, steps: objective.cost(steps if as_written else _kernel.normalized(steps))
        )
        return [sum(column) for column in zip(*costs)]

    def _run_level(self, passes: Sequence[ModulePass]) -> None:
        # Level 1 can run as xDSL patterns, which keep the locations and names of ops, or in the
        # kernel, which is faster. The kernel is used if there are no ops yet, or if later passes
        # will replace them anyway. To that end, the passes are put into one group.
        rebuilds = any(isinstance(each, BlockPass) for each in passes)
        if not self.observer and (rebuilds or not self.program.has_ops):
            passes = [
                each
                for stands_alone, run in groupby(passes, _stands_alone)
                for each in (run if stands_alone else [SequenceGroup(cast("_Steps", tuple(run)))])
            ]
        self.run(passes)

    def run(self, passes: Sequence[ModulePass]) -> None:
        def run_all() -> None:
            works = [each.work() if isinstance(each, BlockPass) else 1.0 for each in passes]
            for each, work in zip(passes, works):
                share = work / (sum(works) or 1.0)
                if isinstance(each, BlockPass):
                    self._run_on_steps(each, share)
                else:
                    self._run_on_program(each, share)

        _kernel.Watch(self.options.thread_count, self.progress.tell).run(run_all)
        if passes:
            self.progress.finish()

    def _run_on_program(self, each: ModulePass, share: float) -> None:
        start = perf_counter()
        if isinstance(each, DevicePass):  # It reports its own stages.
            placement = each.place(self.program, self.progress, share)
            self.placement = self.placement.then(placement) if self.placement else placement
        else:
            self.progress.begin(each.name, share)
            self._apply(each)
            self.progress.advance(share)
        self.passes.append(each.name)
        if self.timer:
            self.timer(each.name, perf_counter() - start)
        if self.observer:
            self.observer(Stage(each.name, self.module))

    def _apply(self, each: ModulePass) -> None:
        if isinstance(each, SpendingPass):
            error, before = each.spend(self.program, self.keeps_witnesses)
            self.error_bound += error
            if before is not None and error:
                self.witnesses.append((before, self.program.copy()))
            return
        module, self.running = self.module, each
        if isinstance(each, ApproximatingPass):
            error = each.approximate(module)
            self.error_bound += error
            self._unwitnessed += error
        else:
            each.apply(self._context or Context(), module)
        self.running = None

    def _run_on_steps(self, each: BlockPass, share: float) -> None:
        before = copy_of(self.module) if self.observer else None
        size = self.program.measure().gates + 1 if self.progress.is_heard else 0
        records: list[Record] = []
        # Copying may turn a draft into a module, on which a search takes other turns. So the copy
        # is made even without a check, which must not change the result.
        start = self.program.copy() if each.splices() else None
        if self.placement or not self.keeps_witnesses:  # Witnesses are on the wires of the input.
            start = None
        histories: list[History] = []

        def transform(steps: StepList) -> StepList:
            part = share * min(1.0, sum(steps.count()[:3]) / size) if size else 0.0
            run = Run(Coupling(steps), self.progress, part, shown=before is not None)
            result = each.run_alone(steps, run)
            records.extend(run.records)
            if start:
                histories.append(History(steps, run.kept_splicings()))
            return result

        self.program.rewrite(transform)
        if start:
            self.witnesses += witnesses(start, histories)
        records.sort(key=lambda record: record.path)
        self.passes += dict.fromkeys(record.name for record in records)
        if self.timer:
            for name, seconds in timings(records):
                self.timer(name, seconds)
        if self.observer and before is not None:
            for stage in stages(each, before, self.module, records):
                self.observer(stage)

    def check_target(self, target: str) -> None:
        """Refuse a backend that lacks a gate of the basis, and warn of ops that are outside it."""
        if self.placement:
            self.placement = self.placement.prepared(self.program, target)
        elif self.basis:
            lowering.check_basis(self.program, self.basis, target)

    def _as_compared(self, copy: bool) -> "ModuleOp | Dynamics":
        if not self.program.has_ops:
            return self.program.circuit()
        return copy_of(self.module) if copy else self.module

    def check(self) -> "Verdict":
        """Compare with the input. A difference beyond what was asked for is an error."""
        from rqm_dialect.check.approximation import compare_within

        assert self._original is not None
        self.progress.begin("check")
        hints = [[p.module if p.has_ops else p.circuit() for p in pair] for pair in self.witnesses]
        result = self._as_compared(copy=False)
        if self.placement:
            verdict = self.placement.compare(self._original, result, hints, self.error_bound)
        else:
            verdict = compare_within(self._original, result, hints, self.error_bound)
        self.verdict = verdict
        allowed = verdict.error is not None and verdict.error <= self._unwitnessed * (1 + 1e-6)
        if verdict.status == "different" and not allowed:
            raise RqmError(f"the result is not equal to the input: {verdict}")
        return verdict

    def report(self, target: str | None = None) -> "Report":
        """`target` is the backend or text format that the result goes to."""
        from rqm_dialect.driver.report import Report

        assert self._before is not None
        after = self.program.measure(lowering.gate_set_of(target))
        backend = target if target in lowering.BACKENDS else None
        passes = [*self.passes, *([f"rqm-lower-to-{backend}"] if backend else [])]
        t = self._t_before, self._t_gates(after)
        outcome = passes, backend, self.error_bound, self.verdict
        report = Report(self._before, after, *outcome, t_gates=t, basis=self.basis_of_result())
        return self.placement.noted_in(report) if self.placement else report

    def basis_of_result(self) -> Basis | None:
        """The basis that was asked for, or the gates of the device."""
        return self.placement.basis if self.placement else self.basis

    def _t_gates(self, counts: Metrics) -> TGates | None:
        """Counted only for the objective `t` or a finite basis, unless a gate is too wide."""
        basis = self._basis_asked
        matter = self.options.objective == "t" or (basis and not basis.is_universal)
        return t_gates(self.program.outer_blocks()) if matter and counts.cx is not None else None


def _stands_alone(each: ModulePass) -> bool:
    """Whether the pass needs the whole program, and so cannot be in a group."""
    return isinstance(each, SpendingPass | DevicePass)


def pipeline_of(options: Options, basis: "Basis | None") -> Sequence[ModulePass]:
    """The passes that the options stand for."""
    exact = partial(
        levels.pipeline, options.level, objective=options.objective, effort=options.effort
    )
    if options.device is not None:
        from rqm_dialect.mapping.passes import pipeline_for_device

        return pipeline_for_device(options, exact)
    return fault_tolerant.within_error(options, basis, exact) if options.error else exact(basis)
