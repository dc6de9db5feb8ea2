"""The optimiser as a pass of Catalyst: put `@optimize` between `@qml.qjit` and `@qml.qnode`."""

from dataclasses import dataclass
from math import inf
from typing import Any, cast

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect._kernel import Coupling
from rqm_dialect.catalyst.loops import rotate
from rqm_dialect.catalyst.lowering import LowerToCatalystPass, cost
from rqm_dialect.catalyst.pairs import join_neighbours
from rqm_dialect.catalyst.reading import FromCatalystPass, GateRun, runs
from rqm_dialect.catalyst.wires import connect_wires
from rqm_dialect.driver.compilation import Compilation, compiling
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import require
from rqm_dialect.levels import exact
from rqm_dialect.pass_manager.base import Run, StepPass
from rqm_dialect.pass_manager.groups import SequenceGroup
from rqm_dialect.program.steps import pack
from rqm_dialect.rewrites.peephole import PeepholePass
from rqm_dialect.rewrites.resolve_gates import ResolveGatesPass

__all__ = ["optimize"]


@dataclass(frozen=True)
class _RoundTrip(ModulePass):
    """Converts Catalyst's gates to rqm, optimises them, and converts them back.

    It is a single pass, since no op of ours may be left when one of Catalyst's own passes runs.
    """

    name = "rqm-catalyst"

    level: int = 2
    objective: str = "gates"
    effort: float = 1.0

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        with compiling():
            options = Options(int(self.level), objective=self.objective, effort=float(self.effort))
            for block in reversed(list(op.walk_blocks())) if options.level else ():
                for loop in [inner for inner in block.ops if inner.name == "scf.for"]:
                    rotate(loop)
                connect_wires(block)
                join_neighbours(block)
            if options.objective != "gates":
                compilation = Compilation(op, options, context=ctx)
                compilation.run([FromCatalystPass()])
                compilation.optimize()
                compilation.run([LowerToCatalystPass()])
                return
            # Catalyst runs a gate on many qubits as one op, so decomposing it rarely pays. The runs
            # of smaller gates between such gates are tried first, and then the whole runs.
            for widest in (2, inf) if options.level else ():
                for block in list(op.walk_blocks()):
                    for run in runs(block, widest):
                        if widest == 2 or any(len(gate.results) > 2 for gate in run.ops):
                            _shorten(run, options)
                LowerToCatalystPass().apply(ctx, op)


def _shorten(run: GateRun, options: Options) -> None:
    """Optimise a run in several ways, and use the best if it has fewer gates than the run."""
    if len(run.ops) < 2:
        return
    pipelines = [
        (ResolveGatesPass(), PeepholePass()),
        *(exact.pipeline(n, None, "gates", options.effort) for n in {1, options.level}),
    ]
    steps, candidates = pack(run.steps), list[Any]()
    for passes in pipelines:
        group = SequenceGroup(cast("tuple[StepPass, ...]", passes))
        candidates.append(group.run_alone(steps, Run.unwatched(Coupling(steps))).entries())
    best, widths = min(candidates, key=cost), [len(op.results) for op in run.ops]
    if cost(best) < (len(widths), sum(width > 1 for width in widths), sum(map(bool, widths))):
        run.steps = best
        run.close()


_transform = require("catalyst.python_interface").compiler_transform(_RoundTrip)


def optimize(
    qnode: Any = None, *, level: int = 2, objective: str = "gates", effort: float = 1
) -> Any:
    """Decorates a QNode, as `@optimize` or `@optimize(level=1)`."""
    Options(level, objective=objective, effort=effort).checked()
    options = {"level": level, "objective": objective, "effort": float(effort)}
    return _transform(**options) if qnode is None else _transform(qnode, **options)
