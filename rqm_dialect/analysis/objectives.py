"""What a compile can be asked to minimise. Adding an objective is one row of the table."""

from collections.abc import Callable
from typing import NamedTuple

from rqm_dialect._kernel import ROTATION_PRICE, StepList, count_t, normalized
from rqm_dialect.analysis.metrics import cost
from rqm_dialect.errors import RqmError, unknown


class Objective(NamedTuple):
    cost: Callable[[StepList], tuple[int, ...]]
    """What is counted first, and then what breaks ties. Unless `as_written`, depth is last."""
    as_written: bool
    """Whether a wide gate counts as one even without a basis, and not as what it comes to."""

    def cost_in_normal_form(self, steps: StepList) -> tuple[int, ...]:
        return self.cost(normalized(steps))


def _depth_first(steps: StepList) -> tuple[int, ...]:
    entanglers, gates, depth = cost(steps)
    return depth, entanglers, gates


def _gates_first(steps: StepList) -> tuple[int, ...]:
    entanglers, gates, depth = cost(steps)
    return gates, entanglers, depth


def _t_first(steps: StepList) -> tuple[int, ...]:
    exact, _, rotations = count_t(steps)
    return exact + ROTATION_PRICE * rotations, *cost(steps)


OBJECTIVES = {
    "cx": Objective(cost, as_written=False),
    "depth": Objective(_depth_first, as_written=True),
    "t": Objective(_t_first, as_written=False),
    "gates": Objective(_gates_first, as_written=True),
}


def objective_named(name: object) -> Objective:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise RqmError(unknown("objective", str(name), OBJECTIVES))
    return OBJECTIVES[name]
