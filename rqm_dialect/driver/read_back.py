"""Reads what a compile has written, and compares it with the program that it was written from."""

import re
from collections.abc import Callable
from typing import Any

from xdsl.context import Context
from xdsl.dialects.builtin import ArrayAttr, ModuleOp, StringAttr

from rqm_dialect import frontends, ops
from rqm_dialect.check import compare
from rqm_dialect.check.objects import JUMPS
from rqm_dialect.check.verdict import Verdict
from rqm_dialect.check.wires import labels_of, on_common_wires, renumbered
from rqm_dialect.errors import RqmError, collected_warnings
from rqm_dialect.ir import results
from rqm_dialect.ir.interface import PARAMETERS, Interface, Layout
from rqm_dialect.ir.region_ops import is_brakets_box
from rqm_dialect.ir.verify import verify
from rqm_dialect.program import Program, inlining
from rqm_dialect.program.results import in_brakets_words, returned_by
from rqm_dialect.program.view import CircuitView
from rqm_dialect.support.source import Source

TEXT_FORMATS = ("mlir", "qasm2", "qasm3", "json")
"""Those that have a reader."""
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_SINGLE_PRECISION = 1e-6
"""The rounding of an angle that a framework has computed in 32 bits."""


def of_module(program: Program, module: ModuleOp) -> Verdict:
    """For a module that holds a program's gates as ops."""
    return _attempt(lambda: verify(module) or compare(program, Program(module)))


def of_text(
    program: Program, text: str, format: str, phased: bool, context: Context | None = None
) -> Verdict:
    def read() -> Verdict:
        source = Source(_COLOUR.sub("", text) if format == "mlir" else text, "<output>")
        if format != "mlir":
            # OpenQASM 2 has no place for a global phase.
            return _compare_text(program, source, format, phased and format != "qasm2")
        found = frontends.read(source, format, context)
        if found.module.is_structurally_equivalent(program.module):
            return Verdict("proved", "the same ops", 0.0)
        return compare(program, found, phased)

    return _attempt(read)


def _compare_text(program: Program, source: Source, format: str, phased: bool) -> Verdict:
    has_calls = bool(inlining.called(program.skeleton))
    has_loops = any(op.name == inlining.FOR for op in program.skeleton.walk())
    # Only OpenQASM 3 has loops, and JSON has no definitions either.
    has_structure = has_calls or has_loops
    if format == "json" or (format == "qasm2" and has_loops):
        program, has_structure = _copy(program.circuit()) if has_calls else program, False
    found = frontends.read(source, frontends.FORMATS[format], keep_structure=has_structure)
    mains = [inlining.main_function(each.skeleton) for each in (program, found)]
    ours, theirs = map(Interface.of, mains)
    if len(ours.parameters) == len(theirs.parameters) and ours.parameters:
        # The format may have needed other names, but they are declared in the same order.
        mains[1].attributes[PARAMETERS] = ArrayAttr(map(StringAttr, ours.parameters))
    has_results = any(isinstance(op, ops.ResultOp) for op in mains[0].walk())
    if has_results and not _can_hold_results(circuit := program.circuit(), format):
        program, found = (_copy(each, ops.ResultOp) for each in (circuit, found.circuit()))
    if theirs.physical and theirs.qubits < ours.qubits:  # Idle physical qubits are not declared.
        found = renumbered(found.circuit(), range(theirs.qubits), ours.qubits)
    return _unless_renamed(compare(program, found, phased), program, found)


def _can_hold_results(circuit: CircuitView, format: str) -> bool:
    """If not, the emitter has warned of those that it left out."""
    returned = returned_by(circuit.body)
    if len(returned) == 1 and returned[0].kind in results.READ_OUTS:
        return True
    if len(returned) == 1 and returned[0].kind == results.IMPLICIT:
        return format == "qasm3"
    return format == "qasm3" and all(in_brakets_words(r.text, r.wires, circuit) for r in returned)


def _copy(circuit: CircuitView, leaving_out: type | None = None) -> Program:
    size = circuit.interface.qubits
    return renumbered(circuit, range(size), size, leaving_out)


def of_object(
    program: Program, circuit: Any, read: Callable[[Any], Program], phased: bool
) -> Verdict:
    """`read` reads an SDK's circuit as the input was read. Only boxed ones are not `phased`."""

    def attempt() -> Verdict:
        expected, sdk = program.circuit(), frontends.sdk_of(circuit)
        if sdk == "qiskit" and _layout_of(circuit) != _expected_layout(expected.interface):
            return Verdict("different", "the layouts differ")
        is_boxed = sdk == "braket" and not phased
        wanted, found = program, read(_unboxed(circuit, expected) if is_boxed else circuit)
        ours, theirs = labels_of(expected), labels_of(view := found.circuit())
        if not {*theirs} <= {*ours}:
            return Verdict("different", "the labels of the wires differ")
        if theirs != ours or (ours and _opaque_names(program)):
            wanted, found = on_common_wires(expected, view)
        elif not _opaque_names(program).isdisjoint(JUMPS):  # A jump's loop may have gained wires.
            wanted, found = _copy(expected), _copy(view)
        verdict = _unless_renamed(compare(wanted, found, phased), wanted, found)
        if verdict.status == "different" and sdk == "pennylane":
            return _unless_read_otherwise(verdict, wanted.circuit(), circuit, found.circuit())
        return verdict

    return _attempt(attempt)


def _attempt(read_and_compare: Callable[[], Verdict]) -> Verdict:
    try:
        with collected_warnings():  # They are about the input, and have been given.
            return read_and_compare()
    except RqmError as error:
        return Verdict("undecided", error.message)


def _layout_of(circuit: Any) -> Layout | None:
    from rqm_dialect.lowering.qiskit.layout import layout_of

    return layout_of(circuit)


def _expected_layout(interface: Interface) -> Layout | None:
    """That of a Qiskit circuit, which may have had one before."""
    kept = interface.kept("qiskit")
    earlier, later = _layout_of(kept.circuit) if kept else None, interface.layout
    return earlier.then(later) if earlier and later else earlier or later


def _unboxed(circuit: Any, expected: CircuitView) -> Any:
    """A Braket circuit with only the input's own verbatim boxes, since a box is not read."""
    handles = (getattr(n.op, "handle", None) for n, _ in expected.nodes if is_brakets_box(n.op))
    boxes = [handle.data.payload for handle in handles if handle]
    plain = [
        each for each in circuit.instructions if not each.operator.name.endswith("VerbatimBox")
    ]
    result, place = type(circuit)(), 0
    while place < len(plain):
        inside = boxes[0].instructions if boxes else None
        if inside is not None and plain[place : place + len(inside)] == inside:
            result.add_verbatim_box(boxes.pop(0))
            place += len(inside)
        else:
            result.add_instruction(plain[place])
            place += 1
    if circuit.result_types or any(each.operator.name == "Measure" for each in plain):
        return result.add(circuit.result_types)
    # With a box, the implicit measurement takes the qubits in the order of their first use.
    return result.measure(list(circuit.qubits))


def _opaque_names(program: Program) -> set[str]:
    return {op.label.data for op in program.skeleton.walk() if isinstance(op, ops.OpaqueOp)}


def _unless_renamed(verdict: Verdict, expected: Program, found: Program) -> Verdict:
    """An operation that is known by its name alone cannot be followed to another."""
    if verdict.status == "different" and (new := _opaque_names(found) - _opaque_names(expected)):
        return Verdict("undecided", f"the meaning of {min(new)!r} is unknown")
    return verdict


def _unless_read_otherwise(
    verdict: Verdict, expected: CircuitView, tape: Any, found: CircuitView
) -> Verdict:
    """A difference may come from how a tape is read, which depends on the whole of it."""
    ours, theirs = (
        [(n.op.label.data, len(on)) for n, on in each.nodes if isinstance(n.op, ops.OpaqueOp)]
        for each in (expected, found)
    )
    written = [op.name for op in tape.operations]
    if ours != theirs and all(name in written for name, _ in ours):
        return Verdict("undecided", "other operations pass through than did in the input")
    kept = found.interface.kept()
    sizes = [
        getattr(getattr(v, "dtype", None), "itemsize", 8) for v in (kept and kept.parameters) or ()
    ]
    is_rounding = (verdict.error or 1.0) < _SINGLE_PRECISION * len(written)
    if min(sizes, default=8) < 8 and is_rounding:
        return Verdict("sampled", "single precision", verdict.error)
    return verdict
