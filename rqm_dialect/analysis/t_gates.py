"""T count and T depth."""

from collections.abc import Iterable
from typing import NamedTuple

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList


class TGates(NamedTuple):
    """Wider gates count as their definitions do. A branch or loop body counts once, as written."""

    total: int
    depth: int
    """The most T gates on any path."""


def t_gates(blocks: Iterable[StepList]) -> TGates | None:
    """Of independent blocks. None if some gate has no exact Clifford+T form."""
    total = deepest = 0
    for steps in blocks:
        fences = steps.fences()
        depths = dict.fromkeys((fence for fence, _ in fences), 0)
        for fence, _ in fences:
            if (inner := t_gates(body.steps for body in fence.bodies)) is None:
                return None
            total, depths[fence] = total + inner.total, inner.depth
        weighed = steps.with_fences([[entry] for entry in fences], depths.__getitem__)
        own, depth, rotations = _kernel.count_t(weighed)
        if rotations:
            return None
        total, deepest = total + own, max(deepest, depth)
    return TGates(total, deepest)
