"""Measurement and reset, and the ops that read and write classical bits."""

from typing import Self

from xdsl.dialects.builtin import IntegerAttr, i1, i64
from xdsl.ir import SSAValue
from xdsl.irdl import irdl_op_definition, operand_def, opt_prop_def, prop_def, result_def
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.utils.exceptions import VerifyException

from rqm_dialect.algebra.logic import COMPARISONS, Comparison
from rqm_dialect.errors import unknown
from rqm_dialect.ir.attributes import ComparisonAttr, QubitType, qubit
from rqm_dialect.ir.base_ops import RqmOp, verify_bits


@irdl_op_definition
class MeasureOp(RqmOp):
    """Measures in the Z basis. The outcome is an i1 and, after `->`, goes to that classical bit.

    %1, %outcome = rqm.measure %0 -> 3
    """

    name = "rqm.measure"

    input = operand_def(QubitType)
    output = result_def(QubitType)
    outcome = result_def(i1)
    bit = opt_prop_def(IntegerAttr)

    def __init__(self, input: SSAValue, bit: int | None = None) -> None:
        properties = {"bit": None if bit is None else IntegerAttr(bit, i64)}
        super().__init__(operands=[input], result_types=[qubit, i1], properties=properties)

    def verify_alone(self) -> None:
        if self.bit is not None:
            verify_bits(self.bit.value.data)

    def print_body(self, printer: Printer) -> None:
        super().print_body(printer)
        if self.bit is not None:
            printer.print_string(f" -> {self.bit.value.data}")

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        input = parser.resolve_operand(parser.parse_unresolved_operand(), qubit)
        bit = parser.parse_integer() if parser.parse_optional_punctuation("->") else None
        return cls(input, bit)


@irdl_op_definition
class CompareOp(RqmOp):
    """Reads classical bits as an unsigned integer, least significant first, and tests it.

    The predicate is one of eq, ne, lt, le, gt and ge. A bit is 0 until it is written.

        %is_two = rqm.compare <[0, 1] eq 2>
    """

    name = "rqm.compare"

    outcome = result_def(i1)
    comparison = prop_def(ComparisonAttr)

    def __init__(self, comparison: Comparison) -> None:
        """The comparison is a tuple such as `("eq", (0, 1), 2)`."""
        predicate, bits, value = comparison
        attribute = ComparisonAttr(Comparison(predicate, tuple(bits), value))
        super().__init__(result_types=[i1], properties={"comparison": attribute})

    def verify_alone(self) -> None:
        predicate, bits, value = self.comparison.data
        verify_bits(*bits)
        if predicate not in COMPARISONS:
            raise VerifyException(unknown("predicate", predicate, COMPARISONS))
        if value < 0:
            raise VerifyException("bits are compared with a number that is not negative")

    def print_body(self, printer: Printer) -> None:
        printer.print_string(" ")
        self.comparison.print_parameter(printer)

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        return cls(ComparisonAttr.parse_parameter(parser))


@irdl_op_definition
class StoreOp(RqmOp):
    """Writes an i1 to a classical bit.

    rqm.store %value -> 3
    """

    name = "rqm.store"

    value = operand_def(i1)
    bit = prop_def(IntegerAttr)

    def __init__(self, value: SSAValue, bit: int) -> None:
        super().__init__(operands=[value], properties={"bit": IntegerAttr(bit, i64)})

    def verify_alone(self) -> None:
        verify_bits(self.bit.value.data)

    def print_body(self, printer: Printer) -> None:
        super().print_body(printer)
        printer.print_string(f" -> {self.bit.value.data}")

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        value = parser.resolve_operand(parser.parse_unresolved_operand(), i1)
        parser.parse_punctuation("->")
        return cls(value, parser.parse_integer())


@irdl_op_definition
class ResetOp(RqmOp):
    """Puts a qubit into |0⟩.

    %1 = rqm.reset %0
    """

    name = "rqm.reset"

    input = operand_def(QubitType)
    output = result_def(QubitType)

    def __init__(self, input: SSAValue) -> None:
        super().__init__(operands=[input], result_types=[qubit])
