"""The base classes of the ops, and the checks that several of their verifiers share."""

from collections.abc import Sequence
from math import isfinite
from typing import Self

from xdsl.dialects.builtin import f64
from xdsl.ir import Attribute, SSAValue
from xdsl.irdl import IRDLOperation, opt_prop_def, var_operand_def, var_result_def
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.utils.exceptions import VerifyException

from rqm_dialect.errors import counted
from rqm_dialect.ir import linearity, syntax
from rqm_dialect.ir.attributes import AnglesAttr, QubitType, qubit
from rqm_dialect.ir.syntax import Slots
from rqm_dialect.support import limits


class RqmOp(IRDLOperation):
    """The base of the dialect's ops. Qubits come first among the operands and among the results.

    A subclass defines `verify_alone`, `print_body` and `parse_body`. This class adds the dictionary
    of discardable attributes to the syntax, and the linearity of qubits to the verifier.
    """

    def verify_(self) -> None:
        self.verify_alone()
        if scope := linearity.scope_led_by(self, RqmOp):
            linearity.verify_scope(scope)

    def verify_alone(self) -> None:
        """Check the op's own rules that IRDL cannot state. It looks at no other op."""

    def print(self, printer: Printer) -> None:
        self.print_body(printer)
        printer.print_op_attributes(self.attributes)

    def print_body(self, printer: Printer) -> None:
        syntax.print_operands(printer, self.operands)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        op = cls.parse_body(parser)
        syntax.parse_attributes(parser, op)
        return op

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        return cls.on(syntax.parse_operands(parser, qubit))

    @classmethod
    def on(
        cls, qubits: Sequence[SSAValue], *others: SSAValue, **properties: Attribute | None
    ) -> Self:
        """Make the op from its qubits, its other operands and its properties.

        It gets a result for each qubit. A property that is None is left out.
        """
        return cls.create(
            operands=[*qubits, *others],
            result_types=[qubit] * len(qubits),
            properties={key: value for key, value in properties.items() if value is not None},
        )


class AngledOp(RqmOp):
    """An op with angles. Each angle is a constant, or an f64 operand that follows the qubits."""

    inputs = var_operand_def()
    outputs = var_result_def(QubitType)
    angles = opt_prop_def(AnglesAttr)

    @property
    def slots(self) -> Slots:
        """The angles in order, with None for each that an operand gives."""
        return self.angles.data if self.angles else ()

    @property
    def qubits(self) -> Sequence[SSAValue]:
        return self.operands[: len(self.results)]

    @property
    def angle_operands(self) -> Sequence[SSAValue]:
        return self.operands[len(self.results) :]

    def verify_alone(self) -> None:
        qubits, angles = len(self.results), self.slots.count(None)
        if list(self.operand_types) != [qubit] * qubits + [f64] * angles:
            raise VerifyException(
                f"expected {counted(qubits, 'qubit')}, one for each result, "
                f"and then {counted(angles, 'f64 operand')}"
            )
        if not all(slot is None or isfinite(slot) for slot in self.slots):
            raise VerifyException("angles must be finite")


def split_angles(angles: Sequence[float | SSAValue]) -> tuple[Slots, list[SSAValue]]:
    """Separate a constructor's angles into the slots of the attribute and the operands."""
    slots = tuple(None if isinstance(angle, SSAValue) else float(angle) for angle in angles)
    return slots, [angle for angle in angles if isinstance(angle, SSAValue)]


def verify_bits(*bits: int) -> None:
    if not all(0 <= bit < limits.BITS for bit in bits):
        raise VerifyException(f"a classical bit's index must be from 0 to {limits.BITS - 1:,}")


def reject(problem: str | None) -> None:
    """Fail verification with this message, if there is one."""
    if problem:
        raise VerifyException(problem)


def verify_lines(*texts: str) -> None:
    if not all(map(syntax.is_one_line, texts)):
        raise VerifyException("a pragma or an annotation is one line of text")
