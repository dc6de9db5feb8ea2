"""The pass that Catalyst runs: into rqm, through a level, and back."""

from dataclasses import dataclass
from math import inf
from typing import Any

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect.catalyst.loops import rotate
from rqm_dialect.catalyst.lowering import LowerToCatalystPass, cost
from rqm_dialect.catalyst.pairs import join_neighbours
from rqm_dialect.catalyst.reading import FromCatalystPass, GateRun, runs
from rqm_dialect.catalyst.wires import connect_wires
from rqm_dialect.driver.compilation import Compilation, compiling
from rqm_dialect.driver.options import Options
from rqm_dialect.pass_manager.composite import in_order
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.embedding import replace_contents
from rqm_dialect.program import Program
from rqm_dialect.program.steps import pack
from rqm_dialect.rewrites.peephole import PeepholePass
from rqm_dialect.rewrites.resolve_gates import ResolveGatesPass


@dataclass(frozen=True)
class RoundTripPass(ModulePass):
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
                compilation = Compilation(Program(op), options, context=ctx)
                compilation.run([FromCatalystPass(), *options.plan(), LowerToCatalystPass()])
                replace_contents(op, compilation.program.take_module())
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
    levels = (options._replace(level=level).plan() for level in {1, options.level})
    steps = pack(run.steps)
    candidates: list[Any] = [
        in_order(passes, steps, PassContext().for_block(steps, 0.0)).entries()
        for passes in ([ResolveGatesPass(), PeepholePass()], *levels)
    ]
    best, widths = min(candidates, key=cost), [len(op.results) for op in run.ops]
    if cost(best) < (len(widths), sum(width > 1 for width in widths), sum(map(bool, widths))):
        run.steps = best
        run.close()
