"""The optimiser as a pass of Catalyst: put `@optimize` between `@qml.qjit` and `@qml.qnode`."""

from typing import Any

from rqm_dialect.catalyst.round_trip import RoundTripPass
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import require

__all__ = ["optimize"]

_transform = require("catalyst.python_interface").compiler_transform(RoundTripPass)


def _device_options(qnode: Any) -> dict[str, str]:
    """What Catalyst knows of the QNode's device, as options of the pass. The IR lacks it."""
    try:
        device = require("catalyst.device").QJITDevice(qnode.device)
    except require("catalyst").CompileError:  # `qjit` will report it.
        return {}
    gates = {
        name: has for name, has in device.capabilities.operations.items() if not has.conditions
    }
    if qnode.diff_method == "adjoint":
        gates = {name: has for name, has in gates.items() if has.differentiable}
    names = [*gates]
    names += [f"Adjoint({name})" for name, has in gates.items() if has.invertible]
    names += [f"C({name})" for name, has in gates.items() if has.controllable]
    return {"runtime": device.backend_name, "gates": " ".join(sorted(names))}


@_transform.custom_qnode_transform
def _(transform: Any, qnode: Any, arguments: Any, options: dict[str, Any]) -> Any:
    return transform.default_qnode_transform(qnode, arguments, options | _device_options(qnode))


def optimize(
    qnode: Any = None, *, level: int = 2, objective: str = "gates", effort: float = 1
) -> Any:
    """Decorates a QNode, as `@optimize` or `@optimize(level=1)`."""
    Options(level, objective=objective, effort=effort).checked()
    options = {"level": level, "objective": objective, "effort": float(effort)}
    return _transform(**options) if qnode is None else _transform(qnode, **options)
