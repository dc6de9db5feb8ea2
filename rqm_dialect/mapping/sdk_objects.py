"""Moves what a frontend has kept of an SDK's circuit onto the qubits of a device."""

from collections.abc import Mapping
from typing import Any, cast

from rqm_dialect.ir.interface import Interface
from rqm_dialect.ops import Handle


def moved(handle: Handle, interface: Interface, qubits: Mapping[int, int]) -> Handle:
    """The SDK's object behind an opaque op, with each wire on the qubit that `qubits` gives it."""
    payload: Any = handle.payload
    if handle.sdk != "qiskit" or not isinstance(payload, tuple) or not interface.kept("qiskit"):
        return handle
    operation, wires, bits = cast("tuple[Any, tuple[int, ...], Any]", payload)
    return Handle("qiskit", (operation, tuple(qubits[wire] for wire in wires), bits))
