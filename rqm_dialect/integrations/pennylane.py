"""The optimiser as a PennyLane transform."""

from collections.abc import Callable, Sequence
from typing import Any

from rqm_dialect import api
from rqm_dialect.errors import require

__all__ = ["optimize"]


def _only(results: Sequence[Any]) -> Any:
    return results[0]


def _optimize(
    tape: Any, level: int = 2, basis: str | Sequence[str] | None = None
) -> tuple[list[Any], Callable[[Sequence[Any]], Any]]:
    """Optimises a QNode, a quantum function or a tape. Gradients pass through it unchanged."""
    return [api.optimize(tape, level, basis).circuit], _only


optimize = require("pennylane").transform(_optimize)
