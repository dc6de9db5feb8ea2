"""The optimiser as a PennyLane transform."""

from collections.abc import Callable, Sequence
from typing import Any

from rqm_dialect import api
from rqm_dialect.errors import require
from rqm_dialect.frontends.pennylane.outline import with_operations
from rqm_dialect.frontends.pennylane.wires import WireOrder

__all__ = ["optimize"]


def _only(results: Sequence[Any]) -> Any:
    """PennyLane's post-processing function for a transform that gives one tape."""
    return results[0]


def _optimize(
    tape: Any,
    level: int = 2,
    basis: str | Sequence[str] | None = None,
    *,
    objective: str | None = None,
    error: float = 0.0,
    device: Any = None,
    effort: float = 1,
) -> tuple[list[Any], Callable[[Sequence[Any]], Any]]:
    """Optimises a QNode, a quantum function or a tape. Gradients pass through it unchanged.

    Without a basis or a device, the objective is by default `gates`: what a simulator pays for.
    """
    if objective is None:
        objective = "gates" if basis is None and device is None else "cx"
    result = api.optimize(
        tape, level, basis, objective=objective, error=error, device=device, effort=effort
    ).circuit
    if device is None and result.wires != tape.wires:
        # A later step may number the wires by first use, as `to_openqasm` does.
        with require("pennylane").QueuingManager.stop_recording():
            operations = WireOrder(tape).arranged(result.operations, strictly=True)
        result = with_operations(result, operations)
    return [result], _only


optimize = require("pennylane").transform(_optimize)
