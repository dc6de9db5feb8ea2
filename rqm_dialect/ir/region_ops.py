"""The ops that hold regions, `rqm.box` and `rqm.switch`, and their terminator."""

from collections.abc import Sequence
from math import isfinite
from typing import NamedTuple, Self

from xdsl.dialects.builtin import ArrayAttr, StringAttr, UnitAttr
from xdsl.ir import Operation, Region, SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    opt_prop_def,
    prop_def,
    region_def,
    traits_def,
    var_operand_def,
    var_region_def,
    var_result_def,
)
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import HasParent, IsTerminator
from xdsl.utils.exceptions import VerifyException

from rqm_dialect.algebra.logic import Cases
from rqm_dialect.ir import durations, syntax
from rqm_dialect.ir.attributes import AnglesAttr, CasesAttr, QubitType, angles_attr, qubit
from rqm_dialect.ir.base_ops import RqmOp, reject, verify_bits, verify_lines
from rqm_dialect.ir.directive_ops import BarrierOp, OpaqueOp
from rqm_dialect.ir.durations import Duration


class NestingOp(RqmOp):
    """An op with regions. Each takes the op's qubits as arguments, and yields them in order."""

    inputs = var_operand_def(QubitType)
    outputs = var_result_def(QubitType)

    def verify_alone(self) -> None:
        noun = self.name.removeprefix("rqm.")
        for block in (region.block for region in self.regions):
            if not isinstance(block.last_op, YieldOp):
                raise VerifyException(f"each body of a {noun} ends in {YieldOp.name}")
            types = (self.operand_types, block.arg_types, block.last_op.operand_types)
            if any(tuple(found) != tuple(self.result_types) for found in types):
                raise VerifyException(f"a {noun} takes, binds, yields and returns the same qubits")


class BoxTraits(NamedTuple):
    """The optional properties of an `rqm.box`, as Python values."""

    verbatim: bool = False
    label: str | None = None
    duration: Duration = ()
    annotations: tuple[str, ...] = ()
    """The box's OpenQASM 3 annotations, each without its `@`."""
    implicit: bool = False
    """True if the source had no box, but a single statement with annotations."""


@irdl_op_definition
class BoxOp(NestingOp):
    """Runs its body once. No gate moves in or out, and passes leave a `verbatim` body alone.

    It fences all its qubits, also those that the body leaves idle. After `verbatim` may come
    `label "name"`, `duration "ns"(100.0)` with the units of `rqm.delay`, `annotations ["text"]`
    from OpenQASM 3, and `implicit` if the box only stands for an annotated statement.

        %1 = rqm.box verbatim %0 {
        ^bb0(%a: !rqm.qubit):
          %b = rqm.gate x %a
          rqm.yield %b
        }
    """

    name = "rqm.box"

    verbatim = opt_prop_def(UnitAttr)
    label = opt_prop_def(StringAttr)
    units = opt_prop_def(StringAttr)
    amounts = opt_prop_def(AnglesAttr)
    annotations = opt_prop_def(ArrayAttr[StringAttr])
    implicit = opt_prop_def(UnitAttr)
    body = region_def("single_block")

    def __init__(self, qubits: Sequence[SSAValue], body: Region, verbatim: bool = False) -> None:
        super().__init__(
            operands=[qubits],
            result_types=[[qubit] * len(qubits)],
            regions=[body],
            properties={"verbatim": UnitAttr() if verbatim else None},
        )

    @classmethod
    def with_traits(cls, qubits: Sequence[SSAValue], body: Region, traits: BoxTraits) -> Self:
        verbatim, label, duration, annotations, implicit = traits
        box = cls(qubits, body, verbatim)
        optional = {
            "label": None if label is None else StringAttr(label),
            "units": StringAttr(" ".join(unit for _, unit in duration)) if duration else None,
            "amounts": angles_attr(tuple(amount for amount, _ in duration)),
            "annotations": ArrayAttr(map(StringAttr, annotations)) if annotations else None,
            "implicit": UnitAttr() if implicit else None,
        }
        box.properties.update({key: value for key, value in optional.items() if value is not None})
        return box

    @property
    def box_traits(self) -> BoxTraits:
        amounts = () if self.amounts is None else self.amounts.data
        return BoxTraits(
            self.verbatim is not None,
            None if self.label is None else self.label.data,
            () if self.units is None else tuple(zip(amounts, self.units.data.split())),
            tuple(text.data for text in self.annotations or ()),
            self.implicit is not None,
        )

    def verify_alone(self) -> None:
        if not self.results or not isinstance(self.body.block.last_op, YieldOp):
            raise VerifyException(f"a box has at least one qubit, and ends in {YieldOp.name}")
        super().verify_alone()
        verify_lines(*self.box_traits.annotations)
        if self.units is not None or self.amounts is not None:
            amounts = () if self.amounts is None else self.amounts.data
            if not all(amount is not None and isfinite(amount) for amount in amounts):
                raise VerifyException("the duration of a box must be a finite constant")
            units = () if self.units is None else self.units.data.split()
            reject(durations.defect(amounts, units))

    def print_body(self, printer: Printer) -> None:
        for keyword, attribute in (
            ("verbatim", self.verbatim),
            ("label", self.label),
            ("duration", self.units),
            ("annotations", self.annotations),
            ("implicit", self.implicit),
        ):
            if attribute is None:
                continue
            printer.print_string(f" {keyword}")
            if not isinstance(attribute, UnitAttr):
                printer.print_string(" ")
                printer.print_attribute(attribute)
            if keyword == "duration" and self.amounts is not None:
                syntax.print_angles(printer, self.amounts.data)
        super().print_body(printer)
        printer.print_string(" ")
        printer.print_region(self.body)

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        def has(keyword: str) -> bool:
            return parser.parse_optional_keyword(keyword) is not None

        verbatim = has("verbatim")
        label = parser.parse_str_literal() if has("label") else None
        duration: Duration = ()
        if has("duration"):
            units, amounts = parser.parse_str_literal().split(), syntax.parse_slots(parser)
            if not units or len(units) != len(amounts):
                parser.raise_error("a duration has at least one amount, and a unit for each")
            duration = tuple(zip(amounts, units))
        annotations: Sequence[str] = ()
        if has("annotations"):
            annotations = parser.parse_comma_separated_list(
                parser.Delimiter.SQUARE, parser.parse_str_literal
            )
        traits = BoxTraits(verbatim, label, duration, tuple(annotations), has("implicit"))
        return cls.with_traits(syntax.parse_operands(parser, qubit), parser.parse_region(), traits)


@irdl_op_definition
class SwitchOp(NestingOp):
    """Reads classical bits as an unsigned integer, and runs the body of the case that lists it.

    There is a body for each case, and a last one for all other values.

        %1 = rqm.switch <[0, 1] case [1, 2]> (%0) {
        ^bb0(%a: !rqm.qubit):
          %b = rqm.gate x %a
          rqm.yield %b
        }, {
        ^bb0(%a: !rqm.qubit):
          rqm.yield %a
        }
    """

    name = "rqm.switch"

    cases = prop_def(CasesAttr)
    bodies = var_region_def("single_block")

    def __init__(self, cases: Cases, qubits: Sequence[SSAValue], bodies: Sequence[Region]) -> None:
        """The cases are the bits and each case's values, such as `((0, 1), ((0,), (1, 2)))`."""
        bits, labels = cases
        super().__init__(
            operands=[qubits],
            result_types=[[qubit] * len(qubits)],
            regions=[bodies],
            properties={"cases": CasesAttr(Cases(tuple(bits), tuple(map(tuple, labels))))},
        )

    def verify_alone(self) -> None:
        super().verify_alone()
        bits, labels = self.cases.data
        verify_bits(*bits)
        values = [value for case in labels for value in case]
        if not bits or not labels or len(self.regions) != len(labels) + 1:
            raise VerifyException("a switch has bits, cases, and one body more than it has cases")
        fits = all(0 <= value < 1 << len(bits) for value in values)
        if not all(labels) or len(set(values)) != len(values) or not fits:
            raise VerifyException("each case of a switch has values of its own, which fit the bits")

    def print_body(self, printer: Printer) -> None:
        printer.print_string(" ")
        self.cases.print_parameter(printer)
        printer.print_string(" ")
        with printer.in_parens():
            printer.print_list(self.operands, printer.print_operand)
        printer.print_string(" ")
        printer.print_list(self.regions, printer.print_region)

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        cases = CasesAttr.parse_parameter(parser)
        qubits = syntax.parse_operands(parser, qubit, parser.Delimiter.PAREN)
        bodies = parser.parse_comma_separated_list(parser.Delimiter.NONE, parser.parse_region)
        return cls(cases, qubits, bodies)


@irdl_op_definition
class YieldOp(RqmOp):
    """Ends a body of an `rqm.box` or an `rqm.switch`.

    rqm.yield %a, %b
    """

    name = "rqm.yield"

    inputs = var_operand_def(QubitType)

    traits = traits_def(IsTerminator(), HasParent(BoxOp, SwitchOp))

    def __init__(self, qubits: Sequence[SSAValue]) -> None:
        super().__init__(operands=[qubits])

    def print_body(self, printer: Printer) -> None:
        if self.operands:
            super().print_body(printer)

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        operands = parser.parse_optional_undelimited_comma_separated_list(
            parser.parse_optional_unresolved_operand, parser.parse_unresolved_operand
        )
        return cls([parser.resolve_operand(operand, qubit) for operand in operands or ()])


def is_verbatim_box(op: Operation) -> bool:
    """Whether the op is a box in which nothing may be rewritten."""
    return isinstance(op, BoxOp) and op.verbatim is not None


def may_be_verbatim(op: Operation) -> bool:
    """Whether a verbatim box may hold the op beside gates: a barrier, or a box of Braket's own."""
    return isinstance(op, BarrierOp) or is_brakets_box(op)


def is_brakets_box(op: Operation) -> bool:
    """Whether the op stands for a verbatim box of a Braket circuit, which passes through."""
    return isinstance(op, OpaqueOp) and op.label.data == "verbatim box"
