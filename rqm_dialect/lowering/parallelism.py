"""Writes the parallelism analysis as text: independent sets of qubits, layers, a critical path."""

from typing import cast

from xdsl.dialects.func import FuncOp

from rqm_dialect.analysis.parallelism import Operation, analyze
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import QUAT, Gate
from rqm_dialect.ir.interface import Interface, elements_of
from rqm_dialect.ops import U1Q
from rqm_dialect.program.body import Body


def to_text(body: Body) -> str:
    qubits = elements_of(Interface.of(cast("FuncOp", body.block.parent_op())).qregs)
    if any(wire >= len(qubits) for _, wires in body.entries for wire in wires):
        raise RqmError("the analysis needs a function whose qubits are all arguments")
    segments, layers, path = analyze(body, len(qubits))

    def describe(operation: Operation) -> str:
        item, wires = operation
        name = (U1Q if item.name == QUAT else item.name) if isinstance(item, Gate) else item.op.name
        return f"{name} {','.join(qubits[wire] for wire in wires)}"

    lines = [f"segments: {len(segments)}"]
    lines += [f"  {i}: {' '.join(qubits[w] for w in wires)}" for i, wires in enumerate(segments)]
    lines.append(f"layers: {len(layers)}")
    lines += [f"  {i}: {'; '.join(map(describe, layer))}" for i, layer in enumerate(layers)]
    lines.append(f"critical path: {len(path)}")
    lines += [f"  {describe(operation)}" for operation in path]
    return "\n".join(lines) + "\n"
