"""The optimiser as a pass of Catalyst: put `@optimize` between `@qml.qjit` and `@qml.qnode`."""

from typing import Any

from rqm_dialect.catalyst.round_trip import RoundTripPass
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import require

__all__ = ["optimize"]

_transform = require("catalyst.python_interface").compiler_transform(RoundTripPass)


def optimize(
    qnode: Any = None, *, level: int = 2, objective: str = "gates", effort: float = 1
) -> Any:
    """Decorates a QNode, as `@optimize` or `@optimize(level=1)`."""
    Options(level, objective=objective, effort=effort).checked()
    options = {"level": level, "objective": objective, "effort": float(effort)}
    return _transform(**options) if qnode is None else _transform(qnode, **options)
