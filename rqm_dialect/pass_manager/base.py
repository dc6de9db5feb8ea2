"""The base of the passes that run on the step list of a block, and the state that they share."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import ClassVar, NamedTuple

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect import _kernel
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.analysis.metrics import cost
from rqm_dialect.pass_manager.hints import Splicing
from rqm_dialect.pass_manager.progress import Progress
from rqm_dialect.program import Program


class Record(NamedTuple):
    """A pass that has run on a block."""

    path: tuple[int, ...]
    """Its place in the pipeline: for each group around it, which member or round it was in."""
    name: str
    seconds: float
    steps: StepList | None
    """Its result, if someone is to see it."""
    kept: bool = True
    """False if it was part of a candidate that lost."""
    splicings: Sequence[Splicing] = ()


class Run:
    """What a pass is given beside the steps: the pairs that it may use, and where to report."""

    def __init__(self, coupling: Coupling, progress: Progress, share: float, shown: bool) -> None:
        self.coupling = coupling
        self.progress = progress
        self.share = share
        """How much of the compile's work this part of the pipeline is."""
        self.shown = shown
        self.path: tuple[int, ...] = ()
        self.records: list[Record] = []
        self.splicings: list[Splicing] = []
        """The running pass adds those that lead to its result, for the check."""

    @staticmethod
    def unwatched(coupling: Coupling) -> "Run":
        return Run(coupling, Progress(), 0.0, shown=False)

    def quiet(self) -> "Run":
        """A run that records and reports nothing, for passes that are part of another's work."""
        result = self.part(0, 0.0)
        result.progress, result.shown, result.records = Progress(), False, []
        return result

    def part(self, number: int, portion: float) -> "Run":
        """The run of one member or round of a group. It adds to the same records."""
        result = Run(self.coupling, self.progress, self.share * portion, self.shown)
        result.path, result.records = (*self.path, number), self.records
        return result

    def kept_splicings(self) -> list[Splicing]:
        """Those that lead to the result of the passes so far."""
        return [each for record in self.records if record.kept for each in record.splicings]

    def drop_since(self, count: int) -> None:
        """Note that the results of all but the first `count` passes were not used."""
        self.records[count:] = [record._replace(kept=False) for record in self.records[count:]]


@dataclass(frozen=True)
class StepPass(ModulePass):
    """A pass that can run on steps, and so inside a group."""

    weight: ClassVar[float] = 1.0
    """Roughly how long it takes beside other passes, for the display of progress."""

    @abstractmethod
    def transform(self, steps: StepList, run: Run) -> StepList:
        """The same operator in other steps."""

    def applies(self, steps: StepList, run: Run) -> bool:
        """False if the pass can tell quickly that it has nothing to do."""
        return True

    def splices(self) -> bool:
        """Whether the check may need to be told of blocks that the pass has replaced."""
        return any(each.splices() for each in getattr(self, "passes", ()))

    def work(self) -> float:
        return self.weight

    def run(self, steps: StepList, run: Run) -> StepList:
        run.progress.begin(self.name, run.share)
        start = perf_counter()
        result = self.transform(steps, run)
        shown = result if run.shown else None
        seconds, splicings, run.splicings = perf_counter() - start, run.splicings, []
        run.records.append(Record(run.path, self.name, seconds, shown, splicings=splicings))
        run.progress.advance(run.share)
        return result


@dataclass(frozen=True)
class BlockPass(StepPass):
    """A pass that runs only on steps."""

    def run_alone(self, steps: StepList, run: Run) -> StepList:
        """Run outside any group. No `cheapest` judges the result then, so a pass may do that."""
        return self.run(steps, run)

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        Program(op).rewrite(lambda steps: self.run_alone(steps, Run.unwatched(Coupling(steps))))


@dataclass(frozen=True)
class ReducingPass(BlockPass):
    """A pass on the normal form: quaternions, CX, symbolic rotations and fences.

    Outside a group, it leaves a block as it is unless it makes it cheaper.
    """

    def run_alone(self, steps: StepList, run: Run) -> StepList:
        start = _kernel.normalized(steps)
        result = self.run(start, run)
        return result if cost(result) < cost(start) else steps


def from_the_end(algorithm: Callable[[StepList], StepList], steps: StepList) -> StepList:
    """Sweeps the other way, by running on the inverse of the steps and inverting the result."""
    mirror = _kernel.mirrored(steps)
    result = algorithm(mirror)
    return _kernel.normalized(steps) if result.is_copy_of(mirror) else _kernel.mirrored(result)
