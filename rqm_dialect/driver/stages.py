"""What the passes inside a group did, for those who watch a compile: their times and results."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.analysis.metrics import Metrics, measure_steps
from rqm_dialect.ir.copying import copy_of
from rqm_dialect.pass_manager.base import BlockPass, Record, Run
from rqm_dialect.pass_manager.progress import Progress
from rqm_dialect.program import Program

OTHER_CANDIDATES = "(other candidates)"


class Stage(NamedTuple):
    """A pass whose result was used, with the module as it left it."""

    name: str
    module: ModuleOp
    trials: Sequence[tuple[str, Metrics]] = ()
    """On the last stage of a group: each pass of the losing candidates, with its counts."""


def timings(records: Sequence[Record]) -> list[tuple[str, float]]:
    """The seconds of each winning pass, summed over all blocks, and then those of the losers."""
    seconds: dict[tuple[tuple[int, ...], str], float] = {}
    for record in sorted(records, key=lambda record: not record.kept):
        key = (record.path, record.name) if record.kept else ((), OTHER_CANDIDATES)
        seconds[key] = seconds.get(key, 0.0) + record.seconds
    return [(name, total) for (_, name), total in seconds.items()]


def stages(
    each: BlockPass, before: ModuleOp, after: ModuleOp, records: Sequence[Record]
) -> Iterable[Stage]:
    """The module after each pass of the winning candidates.

    No ops existed in between. Passes are deterministic, so each module is made by running them
    again on a copy of the input, and stopping every block at that pass.
    """

    def up_to(path: tuple[int, ...], steps: StepList) -> StepList:
        run = Run(Coupling(steps), Progress(), 0.0, shown=True)
        each.run_alone(steps, run)
        done = [record.steps for record in run.records if record.kept and record.path <= path]
        return next((found for found in reversed(done) if found is not None), steps)

    names = {record.path: record.name for record in records if record.kept}
    *earlier, (_, last) = names.items() or [((), each.name)]
    for path, name in earlier:
        program = Program(copy_of(before))
        program.rewrite(partial(up_to, path))
        yield Stage(name, program.module)
    lost = ((r.name, r.steps) for r in records if not r.kept)
    yield Stage(last, after, [(n, measure_steps(steps)) for n, steps in lost if steps is not None])
