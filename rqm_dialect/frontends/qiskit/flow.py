"""Control flow that the dialect cannot state in full, but whose bodies have to be compiled.

Such an instruction is read as the op of its kind, on classical bits of its own that stand for its
condition. An opaque op before it stands for setting them, so that nothing takes them for zero.
Each body starts with an opaque op on no qubits. That holds a `Heading`, from which the emitter
writes the instruction again around the new bodies.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from rqm_dialect.errors import require
from rqm_dialect.frontends.sdk import Untranslatable
from rqm_dialect.gates import Wires
from rqm_dialect.ops import Handle
from rqm_dialect.program import builder
from rqm_dialect.program.steps import Entry

_core = require("qiskit.circuit")
_Instruction: Any = _core.Instruction


class Heading(_Instruction):
    """A control-flow instruction without its bodies, a jump, or the test of a condition.

    Its parameters are the `arguments` and `keywords` of the circuit's method that opens it, the
    values of each case of a switch, and the variables and stretches that this body declares. Only
    the heading of a body has `arguments`.
    """

    def __init__(
        self,
        name: str,
        arguments: Sequence[Any] = (),
        keywords: Mapping[str, Any] = {},
        cases: Sequence[Any] = (),
        declared: Sequence[Any] = (),
    ) -> None:
        parts = arguments, keywords.items(), cases, declared
        # It is never put into a circuit. Its bit says that it depends on classical data.
        _Instruction.__init__(self, name, 0, 1, [*map(tuple, parts)])

    def step(self, wires: Wires = ()) -> Entry:
        return builder.opaque(self.name, handle=Handle("qiskit", (self, 1, []))), wires


def declared_in(block: Any) -> list[Any]:
    return [*block.iter_declared_vars(), *block.iter_declared_stretches()]


def headings(op: Any, circuit: Any, bit_of: Mapping[Any, int]) -> list[Heading]:
    """One for each body. `bit_of` gives the place in `circuit` of each bit around `op`."""
    keywords, cases = {"label": op.label}, ()
    if isinstance(op, _core.ForLoopOp):
        arguments = op.params[:2]
    elif isinstance(op, _core.BoxOp):
        arguments = [tuple(op.annotations)]
        keywords |= {"duration": op.duration, "unit": op.unit}
    elif isinstance(op, _core.SwitchCaseOp):
        arguments = [on_bits_of(circuit, op.target, bit_of)]
        cases = [values for values, _ in op.cases_specifier()]
    elif isinstance(op, _core.IfElseOp | _core.WhileLoopOp):
        arguments = [on_bits_of(circuit, op.condition, bit_of)]
    else:
        raise Untranslatable
    return [Heading(op.name, arguments, keywords, cases, declared_in(b)) for b in op.blocks]


def on_bits_of(circuit: Any, value: Any, bit_of: Mapping[Any, int]) -> Any:
    """A condition, a register or an expression of a nested block, on the outer circuit's bits."""
    bits = {inner: circuit.clbits[index] for inner, index in bit_of.items()}
    mapper = require("qiskit.circuit._classical_resource_map").VariableMapper(circuit.cregs, bits)
    try:
        return mapper.map_condition(value) if type(value) is tuple else mapper.map_target(value)
    except (KeyError, ValueError):  # The outer circuit has no register of those bits.
        raise Untranslatable from None
