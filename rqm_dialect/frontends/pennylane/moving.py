"""Puts PennyLane's own operators and measurements on the wires that their ops are on now."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

from rqm_dialect.errors import RqmError, require
from rqm_dialect.frontends.pennylane.measurements import names_no_wires

qml = require("pennylane")


def wires_first(operator: Any, labels: Sequence[Any]) -> list[Any]:
    """All the labels, with the operator's own first. The operands of its op are in this order."""
    own = set(operator.wires)
    return [*operator.wires, *(label for label in labels if label not in own)]


class ShadowExpvalMP(qml.measurements.ShadowExpvalMP):
    """PennyLane's own leaves its observables behind when a device renumbers the wires."""

    def map_wires(self: Any, wire_map: Mapping[Any, Any]) -> Any:
        is_one = isinstance(self.H, qml.operation.Operator)
        moved = [each.map_wires(wire_map) for each in ([self.H] if is_one else self.H)]
        return ShadowExpvalMP(moved[0] if is_one else moved, self.seed, self.k)


class Mover:
    """`labels` are those of the tape that the objects come from."""

    def __init__(self, labels: Sequence[Any]) -> None:
        self._labels = labels
        self._moved: dict[Any, Any] = {}
        """The new operator for each mid-circuit measurement so far."""

    def operator(self, old: Any, wires: Sequence[Any]) -> Any:
        labels = old.wires if len(old.wires) == len(wires) else wires_first(old, self._labels)
        names = dict(zip(labels, wires))
        if old.name == "Allocate" and any(names[wire] != wire for wire in old.wires):
            raise RqmError("a wire that is allocated as the tape runs cannot be put on a device")
        if isinstance(old, qml.ops.Conditional):
            return qml.ops.Conditional(self._value(old.meas_val), old.base.map_wires(names))
        if type(old) is qml.Snapshot and names_no_wires(old.hyperparameters["measurement"]):
            raise RqmError("a snapshot must name its wires to follow them onto a device")
        new = old.map_wires(names)
        if isinstance(old, qml.ops.MidMeasure):
            self._moved[old] = new
        return new

    def measurement(self, old: Any, wires: Sequence[Any]) -> Any:
        """Any but the state names its wires afterwards."""
        new, names = copy(old), dict(zip(old.wires, wires))
        if old.mv is not None:
            is_one = isinstance(old.mv, qml.ops.MeasurementValue)
            new.mv = self._value(old.mv) if is_one else [*map(self._value, old.mv)]
        elif isinstance(old, qml.measurements.ShadowExpvalMP):
            new = ShadowExpvalMP(old.H, old.seed, old.k).map_wires(names)
        elif not names_no_wires(old):
            new = old.map_wires(names)
            if isinstance(old, qml.measurements.MutualInfoMP):
                new._wires = _parts(old.raw_wires, names)
        elif type(old) is not qml.measurements.StateMP:
            new._wires = qml.wires.Wires(wires)
        return new

    def _value(self, value: Any) -> Any:
        measurements = [self._moved[each] for each in value.measurements]
        return qml.ops.MeasurementValue(measurements, value.processing_fn)


def _parts(parts: Sequence[Any], names: Mapping[Any, Any]) -> list[Any]:
    return [qml.wires.Wires([names[label] for label in part]) for part in parts]


def renamed(tape: Any, names: Mapping[Any, Any]) -> Any:
    """`qml.map_wires`, which by itself leaves the observables of a shadow where they were."""
    labels = list(dict.fromkeys([*tape.wires, *names]))
    mover = Mover(labels)

    def new(labels: Sequence[Any]) -> list[Any]:
        return [names.get(label, label) for label in labels]

    operations = [mover.operator(op, new(wires_first(op, labels))) for op in tape.operations]
    measurements = [
        each if names_no_wires(each) else mover.measurement(each, new(each.wires))
        for each in tape.measurements
    ]
    return type(tape)(operations, measurements, tape.shots, tape.trainable_params)
