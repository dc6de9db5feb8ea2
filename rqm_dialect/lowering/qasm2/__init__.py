"""Writes OpenQASM 2: the plain language, or Quantinuum's dialect for a program that needs it."""

from xdsl.dialects.builtin import f64
from xdsl.dialects.func import FuncOp

from rqm_dialect.algebra.symbolic import Call, Symbolic
from rqm_dialect.ir.arithmetic import AngleReader
from rqm_dialect.lowering.qasm2.plain import GATE_SET as GATE_SET
from rqm_dialect.lowering.qasm2.plain import Qasm2Emitter
from rqm_dialect.program import inlining
from rqm_dialect.program.view import CircuitView


def can_define(function: FuncOp) -> bool:
    """Whether a function can be a `gate`. Its angles must be linear in its parameters."""
    reader = AngleReader(functions=True)
    operands = (v for op in function.walk() for v in op.operands if v.type == f64)
    forms = (form for form in map(reader.read, operands) if isinstance(form, Symbolic))
    return inlining.is_gate(function) and not any(Call in map(type, form.terms) for form in forms)


def to_text(circuit: CircuitView) -> str:
    emitter = Qasm2Emitter(circuit)
    sdk_data = emitter.interface.sdk_data
    if sdk_data is not None and sdk_data.sdk == "quantinuum":
        from rqm_dialect.lowering.qasm2 import quantinuum

        if quantinuum.is_needed(emitter):
            emitter = quantinuum.QuantinuumEmitter(circuit)
    return emitter.text()
