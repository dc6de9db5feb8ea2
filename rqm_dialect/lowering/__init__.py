"""Writes the IR as text or as an SDK's circuit.

Each backend is one module, with a gate set, a pass that lowers to it, and an emitter.
"""

import importlib
from collections.abc import Callable
from typing import Any

from xdsl.dialects.func import FuncOp

from rqm_dialect.errors import RqmError, unknown, warn
from rqm_dialect.gates import Gate, resolve
from rqm_dialect.ir import results
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.program import Program
from rqm_dialect.program.results import is_in_state_order, returned_by, with_measurements
from rqm_dialect.program.view import CircuitView
from rqm_dialect.synthesis.basis import NOT_GATES, Basis
from rqm_dialect.synthesis.gate_set import GateSet

BACKENDS = ("qiskit", "braket", "pennylane")
TEXT_FORMATS = ("mlir", "qasm2", "qasm3", "json", "qir", "parallelism", *BACKENDS)


def to_text(program: Program, format: str) -> str:
    if format not in TEXT_FORMATS:
        raise RqmError(unknown("format", format, TEXT_FORMATS))
    if format == "mlir":
        from rqm_dialect.ir import printer

        return printer.to_text(program.module)
    writer = importlib.import_module(f"{__name__}.{format}")
    if format == "parallelism":
        return writer.to_text(program.main())
    return writer.to_text(_circuit(program, format, getattr(writer, "can_define", lambda _: False)))


def _circuit(
    program: Program, target: str, keep: Callable[[FuncOp], bool] = lambda _: False
) -> CircuitView:
    """The circuit to write. A read-out that the target lacks becomes measurements."""
    circuit = program.circuit(keep)
    found = returned_by(circuit.body)
    if target == "pennylane" or len(found) != 1:
        return circuit
    kinds = [*results.READ_OUTS]
    if target == "qasm3" and not is_in_state_order(found[0].wires, circuit):
        kinds.append(results.IMPLICIT)
    measured = with_measurements(program.circuit(), kinds) if found[0].kind in kinds else None
    return measured.circuit() if measured else circuit


def gate_set_of(target: str | None) -> GateSet | None:
    """The gates that a backend or format is written in. None means that it takes any."""
    if target in (None, "mlir"):
        return None
    return getattr(importlib.import_module(f"{__name__}.{target}"), "GATE_SET", None)


def to_object(program: Program, backend: str) -> Any:
    if backend not in BACKENDS:
        raise RqmError(unknown("backend", backend, BACKENDS))
    return importlib.import_module(f"{__name__}.{backend}").to_object(_circuit(program, backend))


def check_basis(program: Program, basis: Basis, target: str) -> None:
    """Check that a result in a basis can be written to the target without leaving the basis.

    It raises if the target lacks one of the gates, and warns of opaque operations that passed
    through.
    """
    bodies = program.scopes()
    nodes = [node for scope in bodies for node, _ in scope.walk()]
    bodies += [body for node in nodes for body in node.bodies]
    names = {name for body in bodies for name, *_ in body.steps.census()}
    labels = {node.op.label.data for node in nodes if type(node.op) is OpaqueOp}
    whole = {node.op.label.data for node in nodes if type(node.op) is OpaqueOp and node.wires}
    whole &= {"if_else", "for_loop", "while_loop", "switch_case", "box"}
    if kept := (labels - NOT_GATES - basis.operations - {"verbatim box"}) | whole:
        warn(
            f"{', '.join(map(repr, sorted(kept)))} passed through, and so is not in "
            f"{basis.description}; decompose it first if the device lacks it"
        )
    if gate_set := gate_set_of(target):
        for name in sorted(names):
            if basis.has(Gate(name)) and not gate_set.has(resolve(Gate(name))):
                message = f"{target} has no gate '{name}', so it cannot hold {basis.description}"
                raise RqmError(message)
