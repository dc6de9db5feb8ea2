"""Reads text and SDK circuits into the IR. Each reader is imported when it is first needed."""

import importlib
import re
from typing import TYPE_CHECKING, Any

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp

from rqm_dialect.errors import RqmError
from rqm_dialect.ir.verify import verify
from rqm_dialect.program import Program
from rqm_dialect.support.source import BLANK, Source

if TYPE_CHECKING:
    from rqm_dialect.device.description import Device

FORMATS = {"mlir": "mlir", "qasm": "qasm", "qasm2": "qasm", "qasm3": "qasm", "json": "json"}
"""The text format that each file extension, or name given to `--frontend`, stands for."""

_SDK_CLASSES = {
    ("qiskit", "QuantumCircuit"): "qiskit",
    ("braket", "Circuit"): "braket",
    ("pennylane", "QuantumScript"): "pennylane",
}
_HINTS = {
    "str bytes PosixPath WindowsPath TextIOWrapper": "load() takes a path, and loads() text",
    "list tuple": "optimize_many() takes several",
    "Result": "the circuit of a result is result.circuit",
    "QNode": "rqm_dialect.integrations.pennylane.optimize decorates a QNode",
    "DAGCircuit": "rqm_dialect.integrations.qiskit.OptimizePass takes a DAG",
}
"""Advice for the types that are most often passed by mistake, by the names of those types."""
_COMMENTS = re.compile(BLANK, re.DOTALL)
_MLIR_START = re.compile(r'%|"|[#!](?!pragma)|module\b|[a-z_]\w*\.[a-z_]')


def _start_of(source: Source) -> int:
    """The offset of the first character that is neither white space nor in a comment."""
    blank = _COMMENTS.match(source.text)
    return blank.end() if blank else 0


def format_of(source: Source) -> str:
    """The format of a source, `mlir`, `qasm` or `json`, from its extension or else its content."""
    stem, _, extension = source.name.rpartition(".")
    if stem and extension.lower() in FORMATS:
        return FORMATS[extension.lower()]
    start = _start_of(source)
    if source.text.startswith(("{", "["), start):
        return "json"
    return "mlir" if _MLIR_START.match(source.text, start) else "qasm"


def read(
    source: Source,
    format: str | None = None,
    context: Context | None = None,
    implicit_module: bool = True,
    keep_structure: bool = False,
    verifies: bool = True,
) -> Program:
    """Read a source in any text format.

    With `keep_structure`, OpenQASM gives a function for each definition. Only MLIR can give an
    invalid program, so only that is verified, unless `verifies` is false.
    """
    format = format or format_of(source)
    if _start_of(source) == len(source.text):
        if format == "mlir":
            return Program(ModuleOp([]))
        raise source.error("there is no program here", 0)
    if keep_structure and format == "qasm":
        from rqm_dialect.frontends.openqasm import structure

        return Program(structure.read(source))
    reader = importlib.import_module(f"{__name__}.{'openqasm' if format == 'qasm' else format}")
    if format != "mlir":
        return reader.read(source).finish()
    module = reader.read(source, context, implicit_module)
    if verifies:
        verify(module)
    return Program(module)


def sdk_of(circuit: object) -> str:
    """The name of the SDK that a circuit belongs to. It imports no SDK to find out."""
    for base in type(circuit).__mro__:
        if sdk := _SDK_CLASSES.get((str(base.__module__).partition(".")[0], base.__name__)):
            return sdk
    kind = type(circuit).__name__
    hint = next((text for names, text in _HINTS.items() if kind in names.split()), None)
    raise RqmError(
        f"cannot read a {kind}: expected a module from load() or loads(), a Qiskit "
        f"QuantumCircuit, a Braket Circuit or a PennyLane tape{f'; {hint}' if hint else ''}"
    )


def instructions_in(circuit: Any) -> int:
    """The number of instructions in a circuit, as its own SDK counts them."""
    field = {"qiskit": "data", "braket": "instructions", "pennylane": "operations"}
    return len(getattr(circuit, field[sdk_of(circuit)]))


def read_circuit(
    circuit: object,
    any_gates: bool | None = None,
    whole: bool = False,
    device: "Device | None" = None,
) -> Program:
    """Read a circuit of any SDK.

    `any_gates` says where the result will go. With None, it may go to any SDK or format. Otherwise
    it goes back to the same SDK: in any of its gates if True, so that more may pass through, and in
    a basis if False. With `whole`, no operation of a PennyLane tape is decomposed, and for a
    `device` even its state preparation is.
    """
    sdk = sdk_of(circuit)
    reader = importlib.import_module(f"{__name__}.{sdk}")
    if sdk == "pennylane":
        return reader.read(circuit, any_gates, whole, device).finish()
    return reader.read(circuit, bool(any_gates)).finish()
