"""Reads the SDKs' delays, noise channels and result types into ops that any format can use.

Where one has no such form, the function returns None or raises `Untranslatable`. The SDK's object
then passes through.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rqm_dialect import ops
from rqm_dialect.algebra import channels, symbolic
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.errors import RqmError, require
from rqm_dialect.frontends.sdk import Untranslatable, real
from rqm_dialect.gates import Wires
from rqm_dialect.ir import durations, results
from rqm_dialect.ir.durations import Duration
from rqm_dialect.ops import Handle
from rqm_dialect.program import builder
from rqm_dialect.program.steps import Entry
from rqm_dialect.support.sdk_names import BRAKET_CHANNELS, PENNYLANE_CHANNELS

ReadAngle = Callable[[Any], Angle]


def _noise(name: str, arguments: Sequence[Angle], wires: Wires, handle: Handle) -> Entry | None:
    if channels.defect(name, arguments, len(wires)):
        return None
    return builder.labelled(ops.NoiseOp, name, arguments, handle=handle), wires


def qiskit_duration(amount: Any, unit: str, angle: ReadAngle) -> Duration:
    """Read the duration of a `Delay` or a `BoxOp`."""
    terms = tuple(_terms(amount) if unit == "expr" else [(angle(amount), unit)])
    if durations.defect(*zip(*terms)):
        raise Untranslatable
    return terms


def _terms(length: Any) -> list[tuple[Angle, str]]:
    """The terms of a classical expression that is linear in durations and stretches."""
    expr = require("qiskit.circuit.classical.expr")
    if isinstance(length, expr.Stretch):
        return [(1.0, durations.STRETCH + length.name)]
    if isinstance(length, expr.Value) and hasattr(length.value, "unit"):
        return [(float(length.value.value()), length.value.unit())]
    if not isinstance(length, expr.Binary):
        raise Untranslatable
    name, left, right = str(length.op).rpartition(".")[2], length.left, length.right
    if name in ("ADD", "SUB"):
        sign = 1 if name == "ADD" else -1
        return _terms(left) + [(sign * amount, unit) for amount, unit in _terms(right)]
    if name == "MUL" and not isinstance(getattr(right, "value", None), int | float):
        left, right = right, left
    factor = getattr(right, "value", None)
    if name not in ("MUL", "DIV") or not isinstance(factor, int | float) or not factor:
        raise Untranslatable
    return [(symbolic.call(name.lower(), amount, factor), unit) for amount, unit in _terms(left)]


def qiskit_noise(operation: Any, wires: Wires, handle: Handle) -> Entry | None:
    """Read a `Kraus` instruction, or one of Aer's quantum errors, as a noise channel."""
    info = require("qiskit.quantum_info")
    try:
        if operation.name == "kraus":
            operators = operation.params
        elif operation.name == "quantum_channel" and len(wires) <= 2:
            operators = info.Kraus(operation._quantum_error.to_quantumchannel()).data
        else:
            return None
        arguments = channels.kraus_arguments(operators)
    except (AttributeError, TypeError, ValueError, require("qiskit").QiskitError):
        return None
    return _noise(channels.KRAUS, arguments, wires[::-1], handle)


def braket_noise(instruction: Any, wires: Wires, angle: ReadAngle) -> Entry | None:
    operator, handle = instruction.operator, Handle("braket", instruction)
    if not isinstance(operator, require("braket.circuits").Noise):
        return None
    names = {kind: name for name, kind in BRAKET_CHANNELS.items()}
    try:
        if name := names.get(type(operator).__name__):
            return _noise(name, [*map(angle, operator.parameters)], wires, handle)
        matrices = operator.to_matrix()
    except (Untranslatable, NotImplementedError, TypeError):
        return None
    return _noise(channels.KRAUS, channels.kraus_arguments(matrices), wires, handle)


def braket_results(
    result_types: Sequence[Any],
    wire_of: Mapping[int, int],
    simulated: set[int],
    symbols: Mapping[str, Angle],
) -> list[Entry]:
    """One that names no qubit is about those that have an instruction, or that another names."""
    read = [_braket_result(each, wire_of, symbols) for each in result_types]
    used = tuple(sorted(simulated.union(*(wires for _, _, wires in read))))
    return [
        (builder.labelled(ops.ResultOp, text, angles, None, Handle("braket", each)), wires or used)
        for each, (text, angles, wires) in zip(result_types, read)
    ]


def _braket_result(
    result_type: Any, wire_of: Mapping[int, int], symbols: Mapping[str, Angle]
) -> tuple[str, list[Angle], Wires]:
    """The text, parameters and wires of a result type, from the pragma that Braket writes."""
    forms = require("braket.circuits.serialization")
    physical = forms.OpenQASMSerializationProperties(forms.QubitReferenceType.PHYSICAL)
    try:
        pragma = result_type.to_ir(forms.IRType.OPENQASM, serialization_properties=physical)
        text, parameters = pragma.removeprefix("#pragma braket result "), list[Angle]()
        if text.startswith("adjoint_gradient"):
            text, closer, names = text.rpartition(")")
            text += closer
            parameters = [symbols[name] for name in re.findall(r"\w+", names) if name != "all"]
        text, wires = results.numbered(text, lambda label: wire_of[label])
        results.parse(text, len(wires), results.BRAKET_KINDS)
    except (NotImplementedError, KeyError, RqmError):
        return f"{results.OPAQUE} {result_type.name}", [], ()
    return text, parameters, wires


def pennylane_noise(operation: Any, wires: Wires, handle: Handle) -> Entry | None:
    """Read a channel on one or two wires, if its arguments are plain numbers."""
    qml = require("pennylane")
    if not isinstance(operation, qml.operation.Channel) or len(wires) > 2:
        return None
    data = operation.data
    if any(qml.math.get_interface(value) != "numpy" for value in data):
        return None
    names = {kind: name for name, kind in PENNYLANE_CHANNELS.items()}
    try:
        if name := names.get(type(operation).__name__):
            return _noise(name, [*map(real, data)], wires, handle)
        arguments = channels.kraus_arguments(operation.kraus_matrices())
    except (Untranslatable, NotImplementedError, TypeError, ValueError):
        return None
    return _noise(channels.KRAUS, arguments, wires, handle)
