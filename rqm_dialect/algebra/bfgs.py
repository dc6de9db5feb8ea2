"""The quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno, on many problems at once."""

from collections.abc import Callable

import numpy as np

from rqm_dialect.algebra.matrices import Reals

Objective = Callable[[Reals], tuple[Reals, Reals]]
"""From a point in each row to the value and the gradient of that row's own function."""

_SUFFICIENT_DECREASE = 1e-4
_BACKTRACK = 0.3
_NEGLIGIBLE = 1e-15
"""A step shorter than this changes no number near 1."""


def minimize(
    objective: Objective, points: Reals, evaluations: int, curvature: float = 1.0
) -> tuple[Reals, Reals]:
    """The lowest points found, and their values. `curvature` is a guess at the second derivative.

    The rows keep in step: one whose trial fails Armijo's test shortens it for the next evaluation,
    while the others move on.
    """
    count, size = points.shape
    values, gradients = objective(points)
    inverse_hessians = np.tile(np.eye(size) / curvature, (count, 1, 1))
    lengths = np.ones(count)
    for _ in range(evaluations - 1):
        steps = -lengths[:, None] * _times(inverse_hessians, gradients)
        if np.abs(steps).max(initial=0.0) < _NEGLIGIBLE:
            break
        new_values, new_gradients = objective(points + steps)
        slopes = np.minimum(_dot(gradients, steps), 0.0)
        moved = new_values < values + _SUFFICIENT_DECREASE * slopes
        changes = new_gradients - gradients
        bends = _dot(steps, changes)
        # The estimate stays positive definite only if it learns from convex stretches alone.
        convex = moved & (bends > 1e-10 * _dot(steps, steps)) & (bends > 1e-100)
        rho = (convex / np.where(convex, bends, 1.0))[:, None]
        image = rho * _times(inverse_hessians, changes)
        half = (1 + _dot(changes, image))[:, None] * rho / 2 * steps - image
        inverse_hessians += np.stack([steps, half], 2) @ np.stack([half, steps], 1)
        points = np.where(moved[:, None], points + steps, points)
        gradients = np.where(moved[:, None], new_gradients, gradients)
        values = np.where(moved, new_values, values)
        lengths = np.where(convex, 1.0, lengths * np.where(moved, 2.0, _BACKTRACK))
    return points, values


def _dot(first: Reals, second: Reals) -> Reals:
    return np.einsum("ni,ni->n", first, second)


def _times(matrices: Reals, vectors: Reals) -> Reals:
    return (matrices @ vectors[:, :, None])[:, :, 0]
