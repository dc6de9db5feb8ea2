"""The dialect's qubit type and its attributes."""

from typing import NamedTuple

from xdsl.ir import Data, ParametrizedAttribute, TypeAttribute
from xdsl.irdl import irdl_attr_definition
from xdsl.parser import AttrParser
from xdsl.printer import Printer

from rqm_dialect.algebra.logic import Cases, Comparison
from rqm_dialect.algebra.quaternion import Quaternion
from rqm_dialect.ir import syntax
from rqm_dialect.ir.syntax import Slots


@irdl_attr_definition
class QubitType(ParametrizedAttribute, TypeAttribute):
    """A qubit at one moment. It is linear: each value is used exactly once on every path.

    A use in each branch of an `scf.if` is one use. A loop body captures no qubit.
    """

    name = "rqm.qubit"


qubit = QubitType()


@irdl_attr_definition
class QuaternionAttr(Data[Quaternion]):
    """Four floats w, x, y, z, as in `#rqm.quaternion<0.5, 0.5, 0.5, 0.5>`."""

    name = "rqm.quaternion"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Quaternion:
        start = parser.pos
        values = parser.parse_comma_separated_list(
            parser.Delimiter.ANGLE, lambda: syntax.parse_float(parser)
        )
        if len(values) != 4:
            parser.raise_error(f"a quaternion has 4 components, not {len(values)}", start)
        return (values[0], values[1], values[2], values[3])

    def print_parameter(self, printer: Printer) -> None:
        printer.print_string(f"<{', '.join(map(syntax.format_float, self.data))}>")


@irdl_attr_definition
class AnglesAttr(Data[Slots]):
    """Constant angles, with `?` for each that an f64 operand gives: `#rqm.angles<(0.5, ?)>`."""

    name = "rqm.angles"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Slots:
        with parser.in_angle_brackets():
            return syntax.parse_slots(parser)

    def print_parameter(self, printer: Printer) -> None:
        with printer.in_angle_brackets():
            syntax.print_angles(printer, self.data)


@irdl_attr_definition
class ComparisonAttr(Data[Comparison]):
    """A test of classical bits, as in `#rqm.comparison<[0, 1] eq 2>`."""

    name = "rqm.comparison"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Comparison:
        with parser.in_angle_brackets():
            bits, predicate = syntax.parse_indices(parser), parser.parse_identifier()
            return Comparison(predicate, bits, parser.parse_integer(allow_negative=False))

    def print_parameter(self, printer: Printer) -> None:
        predicate, bits, value = self.data
        printer.print_string(f"<{list(bits)} {predicate} {value}>")


@irdl_attr_definition
class CasesAttr(Data[Cases]):
    """Classical bits, and the values of each case: `#rqm.cases<[0, 1] case [0] case [1, 2]>`."""

    name = "rqm.cases"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Cases:
        with parser.in_angle_brackets():
            bits, labels = syntax.parse_indices(parser), list[tuple[int, ...]]()
            while parser.parse_optional_keyword("case"):
                labels.append(syntax.parse_indices(parser))
            return Cases(bits, tuple(labels))

    def print_parameter(self, printer: Printer) -> None:
        bits, labels = self.data
        printer.print_string(f"<{' case '.join(str(list(each)) for each in (bits, *labels))}>")


class Handle(NamedTuple):
    """A reference to an SDK's Python object, so that output for that SDK can reuse the object.

    Two handles are equal only if they refer to the very same object.
    """

    sdk: str
    payload: object = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Handle) and self.sdk == other.sdk and self.payload is other.payload

    def __hash__(self) -> int:
        return hash(self.sdk)


@irdl_attr_definition
class HandleAttr(Data[Handle]):
    """A Python object of an SDK, as in `#rqm.handle<qiskit>`. Text holds only the SDK's name."""

    name = "rqm.handle"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Handle:
        with parser.in_angle_brackets():
            return Handle(parser.parse_identifier())

    def print_parameter(self, printer: Printer) -> None:
        printer.print_string(f"<{self.data.sdk}>")


def angles_attr(slots: Slots) -> AnglesAttr | None:
    """The attribute for a list of angles. An op without angles has none."""
    return AnglesAttr(slots) if slots else None
