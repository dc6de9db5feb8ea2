"""Copies of an SDK's circuit that do not fail on the user's metadata."""

from copy import copy, deepcopy
from typing import Any


def copy_circuit(circuit: Any, empty: bool = False) -> Any:
    """What `circuit.copy()` gives or, with `empty`, Qiskit's `copy_empty_like()`.

    Qiskit makes a deep copy of the metadata, which raises if that holds an open file or a lock.
    The copy then gets a dictionary of its own, with the same objects in it.
    """
    metadata = getattr(circuit, "metadata", None)
    if metadata:
        circuit = copy(circuit)
        circuit.metadata = {}
    result = circuit.copy_empty_like() if empty else circuit.copy()
    if metadata:
        try:
            result.metadata = deepcopy(metadata)
        except Exception:  # An object's own `__deepcopy__` may raise anything.
            result.metadata = dict(metadata)
    return result
