"""Describes an SDK's object that passes through, so that two can be compared by their contents.

Objects with equal descriptions do the same on the wires of their ops. The reverse does not hold.
"""

from collections.abc import Hashable, Sequence
from itertools import product
from numbers import Number
from sys import modules
from types import FunctionType, ModuleType
from typing import Any, cast

from rqm_dialect.ir.interface import Interface
from rqm_dialect.ops import Handle

JUMPS = ("break_loop", "continue_loop")
"""The names under which Qiskit's jumps pass through."""
_DEEPEST = 60
_LARGEST = 1_000_000
"""An object that is deeper, or has more parts, is equal only to itself."""
_TABLE_BITS = 10
_CACHES = frozenset(
    """_batch_size _ndim_params _pauli_rep _hash _eigs _mat_cache _grouping_indices
    _overlapping_ops _has_overlapping_wires _id _label _inverse_definition""".split()
)
"""Fields that are computed from the others on demand, or that only name the object."""


class _Itself:
    """Equal only for one and the same object, which it keeps alive."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Itself) and self.value is other.value

    def __hash__(self) -> int:
        return id(self.value)


def _is(value: object, package: str, name: str) -> bool:
    """`isinstance`, without importing the SDK."""
    kinds = type(value).__mro__
    return any(k.__name__ == name and package in str(k.__module__).split(".")[0] for k in kinds)


def numbers_in(value: Any) -> Any:
    """An array of any framework as NumPy's, or None if it is being traced and has no value."""
    import numpy as np

    if (qml := modules.get("pennylane")) is None or type(value) is np.ndarray:
        return np.asarray(value)
    try:
        return None if qml.math.is_abstract(value) else np.asarray(qml.math.unwrap([value])[0])
    except (TypeError, ValueError):
        return None


def plain_gate_angles(handle: Handle) -> list[float] | None:
    """The angles of a Qiskit gate that is only a name, as an opaque gate of OpenQASM is."""
    if handle.sdk != "qiskit" or handle.payload is None:
        return None
    gate = cast("Any", handle.payload)[0]
    if type(gate) is not modules["qiskit.circuit"].Gate or gate.definition is not None:
        return None
    return [*map(float, gate.params)] if all(type(p) in (int, float) for p in gate.params) else None


def is_classical(handle: Handle) -> bool:
    """Whether the object may read or write classical bits or variables, or that is not known."""
    if handle.sdk != "qiskit" or handle.payload is None:
        return handle.payload is None
    operation = cast("Any", handle.payload)[0]
    is_flow = any(_is(operation, "qiskit", name) for name in ("ControlFlowOp", "Store"))
    return is_flow or operation.name in JUMPS or bool(operation.num_clbits)


def described(handle: Handle, interface: Interface) -> Hashable:
    """Of the object behind an op. That has the object's own wires first, in their order."""
    payload: Any = handle.payload
    if payload is None:  # Text has only the name of the SDK.
        return _Itself(handle)
    kept = interface.kept(handle.sdk)
    circuit = kept and kept.circuit
    if handle.sdk == "qiskit":
        operation, _, bits = payload
        return _Walk((), circuit).whole(operation), tuple(bits)
    return _Walk(own_labels(payload), circuit).whole(payload)


def own_labels(payload: Any) -> list[Any]:
    """The wires of a Braket or PennyLane object. A verbatim box has none that can move."""
    choices = ("control", "target"), ("target",), ("wires",), ()
    names = next(c for c in choices if all(getattr(payload, n, None) is not None for n in c))
    return [label for name in names for label in getattr(payload, name)]


class _Walk:
    """Turns an object into nested tuples. A wire's label becomes its place in `labels`."""

    def __init__(self, labels: Sequence[Any], circuit: Any) -> None:
        self._places = {label: place for place, label in enumerate(labels)}
        self._circuit = circuit
        """What the reader kept of the circuit whose bits or measurements a condition refers to."""
        self._depth = self._size = 0

    def whole(self, value: object) -> Hashable:
        try:
            return self.of(value)
        except Exception:  # An object of the user's may raise anything.
            return _Itself(value)

    def of(self, value: Any) -> Hashable:
        self._depth, self._size = self._depth + 1, self._size + 1
        if self._depth > _DEEPEST or self._size > _LARGEST:
            raise OverflowError
        result = self._of(value)
        self._depth -= 1
        return result

    def _all(self, *values: Any) -> Hashable:
        return tuple(map(self.of, values))

    def _label(self, label: Any) -> Hashable:
        return "wire", self._places.get(label, (label,))

    def _of(self, value: Any) -> Hashable:
        if _is(value, "braket", "Qubit"):
            return self._label(value)
        if value is None or isinstance(value, Number | str | bytes | range):
            return cast("Hashable", value)
        if isinstance(value, type | FunctionType | ModuleType):
            return _Itself(cast("object", value))
        if type(value) in (list, tuple):
            return self._all(*value)
        if type(value) in (set, frozenset):
            return frozenset(map(self.of, value))
        if type(value) is dict:
            return frozenset(map(self.of, cast("dict[Any, Any]", value).items()))
        if _is(value, "pennylane", "Wires") or _is(value, "braket", "QubitSet"):
            return tuple(map(self._label, value))
        if _is(value, "braket", "Circuit"):
            return "circuit", self._all(*value.instructions)
        if _is(value, "qiskit", "QuantumCircuit"):
            return self._qiskit_circuit(value)
        if _is(value, "qiskit", "ParameterExpression") or _is(value, "sympy", "Basic"):
            return "expression", str(value)
        if _is(value, "qiskit", "Clbit"):
            return value, self._circuit.find_bit(value).index
        if _is(value, "qiskit", "ClassicalRegister"):
            return self._all(*value)
        if hasattr(value, "tocoo"):
            sparse = value.tocoo()
            return self._all("sparse", sparse.shape, sparse.row, sparse.col, sparse.data)
        if hasattr(value, "dtype") and hasattr(value, "shape"):
            return self._array(value)
        if _is(value, "pennylane", "MeasurementValue"):
            return self._truth_table(value)
        if type(value).__name__ == "MidMeasure":
            return self._all(type(value), value.wires, value.reset, value.postselect)
        is_measurement = _is(value, "pennylane", "MeasurementProcess")
        if (
            is_measurement
            or _is(value, "pennylane", "Operator")
            or _is(value, "qiskit", "Instruction")
        ):
            own = cast("dict[str, Any]", vars(value))
            fields = {key: each for key, each in own.items() if key not in _CACHES}
            if is_measurement and self._depth == 1 and not _is(value, "pennylane", "MutualInfoMP"):
                fields.pop("_wires", None)  # Its op has them, whether it names them or not.
            if _is(value, "pennylane", "CompositeOp"):
                fields.pop("_hyperparameters", None)  # A copy of the operands, which goes stale.
            if hasattr(value, "_define") and not self._has_own_definition(value):
                fields.pop("_definition", None)
            kind: object = getattr(value, "base_class", None) or value.__class__
            return _Itself(kind), self.of(fields)
        # What pickling keeps of an object is all that defines it.
        recipe = value.__reduce_ex__(2)
        if isinstance(recipe, str):
            return _Itself(value)
        items = [list(each or ()) for each in recipe[3:5]]
        return self._all(type(value), *recipe[1:3], *items)

    def _truth_table(self, value: Any) -> Hashable:
        """Of a function of a tape's mid-circuit measurements."""
        order = [op for op in self._circuit.tape.operations if _is(op, "pennylane", "MidMeasure")]
        places = [*map(order.index, value.measurements)]
        if len(places) > _TABLE_BITS:
            return self._all(places, value.processing_fn)
        # A function has its arguments in the order of their random identifiers.
        ranks = [sorted(places).index(place) for place in places]
        rows = product((0, 1), repeat=len(places))
        table = [value.processing_fn(*(row[rank] for rank in ranks)) for row in rows]
        return self._all(sorted(places), table)

    @staticmethod
    def _has_own_definition(instruction: Any) -> bool:
        """If not, its definition follows from its other fields, and may not have been built yet."""
        module: str = instruction._define.__module__
        return not module.startswith("qiskit.circuit.library")

    def _array(self, value: Any) -> Hashable:
        array = numbers_in(value)
        if array is None:
            return _Itself(value)
        entries = array.ravel().tolist()
        entries = self._all(*entries) if array.dtype.hasobject else tuple(entries)
        return (array.shape, entries) if array.shape else array.item()

    def _qiskit_circuit(self, circuit: Any) -> Hashable:
        outer, self._circuit = self._circuit, circuit
        rows = [
            (each.operation, [circuit.find_bit(bit).index for bit in (*each.qubits, *each.clbits)])
            for each in circuit.data
        ]
        result = self._all("circuit", circuit.num_qubits, circuit.global_phase, *rows)
        self._circuit = outer
        return result
