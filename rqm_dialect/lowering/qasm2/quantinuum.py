"""Writes Quantinuum's dialect of OpenQASM 2, which includes hqslib1.inc.

It is used only for a program that was read in that dialect, and that plain OpenQASM 2 cannot hold.
"""

import re
from typing import Any

from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Comparison, Condition, Connective
from rqm_dialect.gates import Wires
from rqm_dialect.lowering.openqasm import COMPARISON_SYMBOLS, arguments
from rqm_dialect.lowering.qasm2.plain import LIBRARY_GATES, ROTATIONS, Qasm2Emitter
from rqm_dialect.ops import StoreOp
from rqm_dialect.program.view import Branch
from rqm_dialect.synthesis.gate_set import GateSet

_DECLARED = re.compile(r"Rxxyyzz_zphase|(?P<dev>sleep|(?:order|group)(?:[2-9]|1[0-9]|20))")
"""The opaque gates of hqslib1.inc, and those that only hqslib1_dev.inc has."""
_SYMBOLS = COMPARISON_SYMBOLS | {"and": "&", "or": "|", "xor": "^"}


def is_needed(plain: Qasm2Emitter) -> bool:
    """Whether the program uses anything that only Quantinuum's dialect has."""
    tests = (flow.condition for flow in plain.circuit.flow.values() if isinstance(flow, Branch))
    return (
        any(map(_DECLARED.fullmatch, plain.fixed_names()))
        or any(node.kind is StoreOp for node, _ in plain.circuit.nodes)
        or any(
            isinstance(test, Comparison)
            and (test.predicate != "eq" or test.bits not in plain.register_of)
            for test in tests
        )
    )


class QuantinuumEmitter(Qasm2Emitter):
    """Adds assignments to bits, conditions on one bit, and comparisons other than `==`."""

    # The cu3 of hqslib1.inc lacks a phase on the control. Its other gates need no definitions.
    gate_set = GateSet(LIBRARY_GATES - {"cu3"}, ROTATIONS)

    def header(self) -> str:
        found = filter(None, map(_DECLARED.fullmatch, self.fixed_names()))
        return "hqslib1_dev.inc" if any(match["dev"] for match in found) else "hqslib1.inc"

    def opaque(self, name: str, angles: list[Any], wires: Wires) -> None:
        if _DECLARED.fullmatch(name):
            self.line(f"{name}{arguments(angles)} {self.operands(wires)};")
        else:
            super().opaque(name, angles, wires)

    def store(self, bit: int, value: Condition) -> None:
        self.line(f"{self.bits[bit]} = {self._expression(value)};")

    def _expression(self, value: Condition) -> str:
        if isinstance(value, bool):
            return str(int(value))
        if isinstance(value, Connective):
            left, right = map(self._expression, value[1:])
            return f"({left} {_SYMBOLS[value.name]} {right})"
        if len(value.bits) > 1:
            return self._expression(logic.bitwise(value))
        (bit,) = (self.bits[index] for index in value.bits)
        return bit if value.value else f"({bit} ^ 1)"

    def condition(self, test: Condition) -> str:
        if isinstance(test, Comparison) and (test.bits in self.register_of or not test.bits[1:]):
            subject = self.register_of.get(test.bits) or self.bits[test.bits[0]]
            return f"if({subject}{_SYMBOLS[test.predicate]}{test.value}) "
        return super().condition(test)
