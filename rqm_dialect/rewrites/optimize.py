from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect.errors import RqmError
from rqm_dialect.optimizer.levels import Log, Optimizer
from rqm_dialect.optimizer.steps import Transform
from rqm_dialect.rewrites.block_pass import rewrite_blocks
from rqm_dialect.synthesis.basis import parse_basis


@dataclass(frozen=True)
class OptimizePass(ModulePass):
    """Everything that `-O2`, `-O3` and `--basis` do after level 1.

    It runs the passes of the level in rounds on each block, without making ops in between, and
    keeps the result only if it is cheaper: in two-qubit gates, then all gates, then depth.
    """

    name = "rqm-optimize"

    level: int = 2
    basis: str = ""

    def apply(self, ctx: Context, op: ModuleOp, log: Log | None = None) -> None:
        rewrite_blocks(op, self.transform(log))

    def transform(self, log: Log | None = None) -> Transform:
        if not 0 <= self.level <= 3:
            raise RqmError(f"{self.name}: there is no level {self.level}")
        optimizer = Optimizer(parse_basis(self.basis) if self.basis else None, log)
        return lambda steps: optimizer.run(steps, self.level)
