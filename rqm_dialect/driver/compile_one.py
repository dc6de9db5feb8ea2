"""Reads, compiles, checks and writes one circuit, of an SDK or a module."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect import frontends, lowering
from rqm_dialect.driver.compilation import Compilation
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.report import Report
from rqm_dialect.errors import RqmError
from rqm_dialect.ir.verify import verify
from rqm_dialect.program import Program
from rqm_dialect.support.sdk_copies import copy_circuit
from rqm_dialect.support.source import Source

_Circuit = TypeVar("_Circuit")
SOURCES = WeakKeyDictionary[ModuleOp, Source]()
"""The OpenQASM text of each module that was read from some, from which an error quotes its line."""


class Result(NamedTuple, Generic[_Circuit]):
    circuit: _Circuit
    """Of the same type as the circuit that came in."""
    report: Report

    def __repr__(self) -> str:
        return repr(self.report)

    def _repr_html_(self) -> str:
        return self.report._repr_html_()  # pyright: ignore[reportPrivateUsage]


def program_of(circuit: object) -> Program:
    if not isinstance(circuit, ModuleOp):
        return frontends.read_circuit(circuit)
    verify(circuit)
    return Program(circuit).shared()


def compile_with(
    work: Callable[[Compilation], None], circuit: _Circuit, options: Options
) -> Result[_Circuit]:
    """Read, compile, check and write a circuit. `work` runs the passes, here or on a server."""
    result = _compiled(work, circuit, options)
    is_free = options.basis is None and options.device is None
    if options.objective != "gates" or not is_free or isinstance(circuit, ModuleOp):
        return result
    # The objective `gates` promises no more instructions than the input had. Reading may take one
    # apart and writing may add one, so that is tested on the SDK's own circuits.
    count = frontends.instructions_in
    if result.report.backend == "pennylane" and result.report.original_gate_count > count(circuit):
        whole = _compiled(work, circuit, options, whole=True)
        result = min(result, whole, key=lambda each: count(each.circuit))
    if count(result.circuit) <= count(circuit):
        return result
    unchanged = Compilation(frontends.read_circuit(circuit, True), options, measure=True)
    if options.check:
        unchanged.check()
    report = unchanged.report()
    report.backend = result.report.backend
    return Result(copy_circuit(circuit), report)


def _compiled(
    work: Callable[[Compilation], None], circuit: _Circuit, options: Options, whole: bool = False
) -> Result[_Circuit]:
    sdk = None if isinstance(circuit, ModuleOp) else frontends.sdk_of(circuit)
    any_gates = options.basis is None and options.device is None
    device = None
    if options.device is not None:
        from rqm_dialect.device import as_device

        device = as_device(options.device, options.basis)
        options = options._replace(device=device, basis=None)

    def read(circuit: object) -> Program:
        if device and sdk == "qiskit":
            from rqm_dialect.device.qiskit import with_matrices

            circuit = with_matrices(circuit, device)
        return frontends.read_circuit(circuit, any_gates, whole, device)

    program = read(circuit) if sdk else program_of(circuit)
    try:
        work(compilation := Compilation(program, options, measure=True))
    except RqmError as error:
        text = SOURCES.get(circuit) if isinstance(circuit, ModuleOp) else None
        raise text.annotate(error) if text else error from None
    if options.check:
        compilation.check()
    compilation.check_target(sdk or "mlir")
    result = (
        lowering.to_object(compilation.program, sdk) if sdk else compilation.program.take_module()
    )
    if device and sdk == "qiskit":
        from rqm_dialect.device.qiskit import with_own_gates

        result = with_own_gates(result, device)
    if options.check:
        from rqm_dialect.driver import read_back

        compilation.check_output(
            lambda checked, phased: (
                read_back.of_object(checked, result, read, phased)
                if sdk
                else read_back.of_module(checked, result)
            )
        )
    return Result(cast("_Circuit", result), compilation.report(sdk))
