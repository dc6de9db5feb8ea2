"""The optimiser as a PennyLane transform."""

from collections.abc import Callable, Sequence
from typing import Any

from rqm_dialect import api
from rqm_dialect.errors import RqmError, counted, require
from rqm_dialect.frontends.pennylane.measurements import names_no_wires
from rqm_dialect.frontends.pennylane.moving import renamed
from rqm_dialect.frontends.pennylane.outline import rebuilt
from rqm_dialect.frontends.pennylane.wires import WireOrder

__all__ = ["optimize"]

qml = require("pennylane")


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
    wires: Sequence[Any] | None = None,
) -> tuple[list[Any], Callable[[Sequence[Any]], Any]]:
    """Optimises a QNode, a quantum function or a tape. Gradients pass through it unchanged.

    Without a basis or a device, the objective is by default `gates`: what a simulator pays for.
    With a `device`, `wires` are those of the PennyLane device that runs the result, if it has any.
    For a QNode they are found by themselves.
    """
    if objective is None:
        objective = "gates" if basis is None and device is None else "cx"

    def optimized(tape: Any) -> Any:
        return api.optimize(
            tape, level, basis, objective=objective, error=error, device=device, effort=effort
        ).circuit

    with qml.QueuingManager.stop_recording():
        if device is None:
            return [_with_same_first_use(tape, optimized(tape))], _only
        tapes, join = _by_state(tape)
        if wires is None:
            return [*map(optimized, tapes)], join
        return [_within(wires, optimized(_over_all(wires, each))) for each in tapes], join


def _by_state(tape: Any) -> tuple[list[Any], Callable[[Sequence[Any]], Any]]:
    """A tape for each of a batch of prepared states, since each has a circuit of its own.

    PennyLane reliably splits only the batches of plain gates. If another is left, so is the state.
    """
    batched = [op for op in tape.operations if op.batch_size]
    others = {id(op) for op in batched if not isinstance(op, qml.operation.StatePrepBase)}
    if len(others) < len(batched):
        plain = api.optimize(tape, 0).circuit
        if others.isdisjoint(map(id, plain.operations)):
            return qml.transforms.broadcast_expand(plain)
    return [tape], _only


def _with_same_first_use(tape: Any, result: Any) -> Any:
    """A later step may number the wires by first use, as `to_openqasm` does."""
    if result.wires == tape.wires:
        return result
    operations = WireOrder(tape).arranged(result.operations, strictly=True)
    return rebuilt(result, operations, result.measurements)


def _over_all(wires: Sequence[Any], tape: Any) -> Any:
    """If a result names no wires, the tape on all the `wires`, numbered by their places."""
    if unknown := [wire for wire in _static_wires(tape) if wire not in wires]:
        raise qml.exceptions.WireError(f"the QNode's device has no wire {unknown[0]!r}")
    if not any(map(names_no_wires, tape.measurements)):
        return tape
    tape = renamed(tape, {wire: place for place, wire in enumerate(wires)})
    operations = [qml.Identity(range(len(wires))), *tape.operations]
    return rebuilt(tape, operations, tape.measurements)


def _within(wires: Sequence[Any], tape: Any) -> Any:
    """The routed tape, with each qubit that is not among the `wires` renamed to a free one."""
    has_state = any(map(names_no_wires, tape.measurements))
    missing = sorted(qubit for qubit in _static_wires(tape) if has_state or qubit not in wires)
    free = [wire for wire in wires if has_state or wire not in tape.wires]
    if len(missing) > len(free):
        raise RqmError(
            f"the routed circuit uses {counted(len(tape.wires), 'qubit')}, and the QNode's device "
            f"has only {counted(len(wires), 'wire')}: make that without wires"
        )
    return renamed(tape, dict(zip(missing, free))) if missing else tape


def _static_wires(tape: Any) -> list[Any]:
    return [wire for wire in tape.wires if not isinstance(wire, qml.wires.DynamicWire)]


def _on_qnode(transform: Any, qnode: Any, arguments: Any, keywords: dict[str, Any]) -> Any:
    if keywords.get("device") is not None and qnode.device.wires is not None:
        keywords = {"wires": qnode.device.wires} | keywords
    return transform.default_qnode_transform(qnode, arguments, keywords)


optimize = qml.transform(_optimize)
optimize.custom_qnode_transform(_on_qnode)
