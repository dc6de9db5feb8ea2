"""The levels, as lists of passes, and the running of them."""

import gc
from collections.abc import Callable, Generator, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import TYPE_CHECKING, Any

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect import lowering
from rqm_dialect.algebra import memo
from rqm_dialect.errors import RqmError, warn
from rqm_dialect.gates import Gate, resolve
from rqm_dialect.ir.builder import ProgramBuilder
from rqm_dialect.ops import GateOp, OpaqueOp
from rqm_dialect.registry import PASSES

if TYPE_CHECKING:
    from rqm_dialect.analysis.equivalence.verdict import Verdict
    from rqm_dialect.analysis.metrics import Metrics
    from rqm_dialect.optimizer.levels import Log
    from rqm_dialect.report import Report
    from rqm_dialect.synthesis.basis import Basis

_LEVEL_0 = ("rqm-resolve-gates", "rqm-to-u1q")
_LEVEL_1 = (*_LEVEL_0, "rqm-fuse", "rqm-eliminate-identity", "rqm-geodesic")
_HIGHER = (*_LEVEL_1, "rqm-optimize")
LEVELS = (_LEVEL_0, _LEVEL_1, _HIGHER, _HIGHER)

Observer = Callable[[str, ModuleOp, float], None]
"""Is told of each pass when it has run: its name, the module, and the seconds that it took."""


@contextmanager
def collector_paused() -> Generator[None]:
    """The IR is many small objects in cycles, and none of them is garbage until a compile ends."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        memo.forget()
        if enabled:
            gc.enable()


def check_level(level: object) -> None:
    if type(level) is not int or not 0 <= level < len(LEVELS):
        raise RqmError(f"the level must be from 0 to {len(LEVELS) - 1}, not {level!r}")


class Compilation:
    """One program on its way through the passes. It changes the module that it is given."""

    def __init__(
        self,
        program: ProgramBuilder | ModuleOp,
        *,
        measure: bool = False,
        check: bool = False,
        observer: Observer | None = None,
        context: Context | None = None,
    ) -> None:
        self._program = program
        self._observer = observer
        self._folded: ProgramBuilder | None = None
        """The builder, if it has done all the work so far, so that its steps are the module's."""
        self._context = context or Context()
        self._original = self.module.clone() if check else None
        self._before = self._measure() if measure else None
        self.passes: list[str] = []
        self.error_bound = 0.0
        self.basis: Basis | None = None
        self.verdict: Verdict | None = None
        self.log: Log | None = None
        """Is shown each form of a block that `rqm-optimize` tries, kept or not."""

    @property
    def module(self) -> ModuleOp:
        if isinstance(self._program, ProgramBuilder):
            self._program = self._program.finish()
        return self._program

    def _measure(self) -> "Metrics":
        from rqm_dialect.analysis import metrics

        if isinstance(self._program, ProgramBuilder):
            return metrics.measure_steps(self._program.steps)
        return metrics.measure(self._program)

    def run(self, passes: Sequence[ModulePass]) -> None:
        for each in passes:
            self._folded = None
            start = perf_counter()
            # A pass that may approximate has `approximate`, which returns the error that it made.
            approximate: Any = getattr(each, "approximate", None)
            if approximate is None:
                each.apply(self._context, self.module)
            else:
                self.error_bound += approximate(self.module)
            self.passes.append(each.name)
            if self._observer:
                self._observer(each.name, self.module, perf_counter() - start)

    def optimize(self, level: int, basis: str | Sequence[str] | None = None) -> None:
        check_level(level)
        native = None
        if basis is not None:
            from rqm_dialect.synthesis.basis import parse_basis

            self.basis = native = parse_basis(basis)
        program = self._program
        if native and not (level and native.is_universal):
            # Fused gates might have no form in this basis, and level 0 keeps the ones that it has.
            self.run([PASSES[_LEVEL_0[0]]()()])
        elif (
            level
            and isinstance(program, ProgramBuilder)
            and program.is_foldable
            and not self._observer
        ):
            program.fold()
            self.passes += _LEVEL_1
            self._folded = program
        else:
            self.run([PASSES[name]()() for name in LEVELS[min(level, 1)]])
        if level > 1 or native:
            self._optimize_blocks(level, native)

    def _optimize_blocks(self, level: int, basis: "Basis | None") -> None:
        from rqm_dialect.rewrites.optimize import OptimizePass

        start, ran = perf_counter(), dict[str, None]()

        def log(name: str, steps: Any) -> None:
            ran.setdefault(name)
            if self.log:
                self.log(name, steps)

        optimize = OptimizePass(level, basis.text if basis else "")
        if (program := self._folded) is None:
            optimize.apply(self._context, self.module, log)
        elif any(type(item) is Gate for item, _ in program.steps):
            try:
                program.steps = optimize.transform(log)(program.steps)
            except RqmError as error:
                raise error.located(program.location) from None
        self.passes += ran
        if self._observer:
            self._observer(OptimizePass.name, self.module, perf_counter() - start)

    def check_target(self, target: str) -> None:
        """Refuse a backend that would have to leave the basis, and tell of what is outside it."""
        if not self.basis:
            return
        from rqm_dialect.synthesis.basis import NOT_GATES

        found = [op for op in self.module.walk() if type(op) in (GateOp, OpaqueOp)]
        labels = {op.label.data for op in found if type(op) is OpaqueOp}
        if kept := labels - NOT_GATES - {"verbatim box"}:
            warn(
                f"{', '.join(map(repr, sorted(kept)))} passed through, and so is not in "
                f"{self.basis.description}; decompose it first if the device lacks it"
            )
        if not (gate_set := lowering.gate_set_of(target)):
            return
        for name in sorted({op.gate.data for op in found if type(op) is GateOp}):
            if self.basis.has(Gate(name)) and not gate_set.has(resolve(Gate(name))):
                raise RqmError(
                    f"{target} has no gate '{name}', so it cannot hold {self.basis.description}"
                )

    def check(self) -> "Verdict":
        """Compare with the input. A difference beyond what was asked for is an error."""
        from rqm_dialect.analysis.equivalence import compare

        assert self._original is not None
        self.verdict = verdict = compare(self._original, self.module)
        allowed = verdict.error is not None and verdict.error <= self.error_bound * (1 + 1e-6)
        if verdict.status == "different" and not allowed:
            raise RqmError(f"the result is not equal to the input: {verdict}")
        return verdict

    def report(self, target: str | None = None) -> "Report":
        """`target` is the backend or text format that the result goes to."""
        from rqm_dialect.analysis import metrics
        from rqm_dialect.report import Report

        assert self._before is not None
        gate_set = lowering.gate_set_of(target)
        if self._folded is None:
            after = metrics.measure(self.module, gate_set)
        else:
            after = metrics.measure_steps(self._folded.steps, gate_set)
        backend = target if target in lowering.BACKENDS else None
        passes = [*self.passes, *([f"rqm-lower-to-{backend}"] if backend else [])]
        return Report(self._before, after, passes, backend, self.error_bound, self.verdict)
