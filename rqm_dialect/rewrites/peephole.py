from dataclasses import dataclass

from rqm_dialect.optimizer.peephole import peephole
from rqm_dialect.optimizer.steps import Steps, cost
from rqm_dialect.rewrites.block_pass import BlockPass


@dataclass(frozen=True)
class PeepholePass(BlockPass):
    """Shortens circuits of named gates, and leaves them in named gates.

    Words in Clifford+T become shorter words, with no more T gates. A gate cancels its inverse, and
    T, S and Z meet, through whatever commutes with them. H on both sides of a target turns CX into
    CZ and back. Run it before `rqm-to-u1q`, or instead of it.

        h %a; s %a; h %a         ->   sx %a
        t %a; cx %a, %b; t %a    ->   cx %a, %b; s %a
    """

    name = "rqm-peephole"

    def transform(self, steps: Steps) -> Steps:
        result = peephole(steps)
        return result if cost(result) < cost(steps) else steps
