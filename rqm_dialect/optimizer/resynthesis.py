"""Rebuilds windows of a circuit from their Pauli graphs. It may use any pair of qubits."""

from collections.abc import Sequence

from rqm_dialect.optimizer import greedy
from rqm_dialect.optimizer.greedy import Strategy
from rqm_dialect.optimizer.pauli_graph import Entangle, PauliGraph
from rqm_dialect.optimizer.steps import Steps, Transform, fused, mirrored, size
from rqm_dialect.optimizer.windows import replace_windows

WIDTH = 64
STRATEGIES = (
    Strategy(discount=0.85, clifford=0.3, depth=0.02),
    Strategy(discount=0.3, clifford=0.02, depth=0.1),
    Strategy(discount=0.5, clifford=0.05, depth=0.02),
)
"""A far-sighted one, a short-sighted and shallow one, and one between. None is best everywhere."""
_PROMISING = 1.15
"""A plan this much longer than its window may still come out shorter from the clean-up."""


def resynthesize(
    steps: Steps,
    width: int = WIDTH,
    strategies: Sequence[Strategy] = STRATEGIES,
    clean_up: Transform | None = None,
) -> Steps:
    """Each window is planned from both ends with each strategy, and replaced only if that pays."""

    def improve(window: Steps, qubits: int) -> Steps | None:
        count = size(window)[0]
        if count < qubits:  # Fewer could not join all its wires.
            return None
        budget = int(count * _PROMISING) if clean_up else count - 1
        best = None
        for reverse in (False, True):
            graph = PauliGraph(mirrored(window) if reverse else window, qubits)
            for strategy in strategies:
                if (plan := greedy.plan(graph, strategy, budget)) is not None:
                    budget = sum(isinstance(move, Entangle) for move in plan) - 1
                    best = graph, plan, reverse
        if best is None:
            return None
        result = best[0].realize(best[1])
        result = mirrored(result) if best[2] else result
        result = clean_up(fused(result)) if clean_up else result
        return result if size(result)[0] < count else None

    return replace_windows(steps, width, improve)
