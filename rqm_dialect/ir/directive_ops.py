"""Barriers, and the ops that a label describes: opaque gates, delays, noise, results, pragmas."""

from collections.abc import Sequence
from typing import Any, Self

from xdsl.dialects.builtin import StringAttr
from xdsl.ir import SSAValue
from xdsl.irdl import irdl_op_definition, opt_prop_def, prop_def, var_operand_def, var_result_def
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.utils.exceptions import VerifyException

from rqm_dialect.algebra import channels
from rqm_dialect.errors import RqmError
from rqm_dialect.ir import durations, syntax
from rqm_dialect.ir.attributes import Handle, HandleAttr, QubitType, angles_attr, qubit
from rqm_dialect.ir.base_ops import AngledOp, RqmOp, reject, split_angles, verify_lines


@irdl_op_definition
class BarrierOp(RqmOp):
    """Does nothing, and no gate on its qubits moves across it.

    %c, %d = rqm.barrier %a, %b
    """

    name = "rqm.barrier"

    inputs = var_operand_def(QubitType)
    outputs = var_result_def(QubitType)
    handle = opt_prop_def(HandleAttr)

    def __init__(self, qubits: Sequence[SSAValue]) -> None:
        super().__init__(operands=[qubits], result_types=[[qubit] * len(qubits)])

    def verify_alone(self) -> None:
        if not self.results or len(self.operands) != len(self.results):
            raise VerifyException("a barrier has at least one qubit, and a result for each")

    def print_body(self, printer: Printer) -> None:
        super().print_body(printer)
        _print_handle(printer, self.handle)

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        return cls.on(syntax.parse_operands(parser, qubit), handle=_parse_handle(parser))


def _print_handle(printer: Printer, handle: HandleAttr | None) -> None:
    if handle is not None:
        printer.print_string(f" from {handle.data.sdk}")


def _parse_handle(parser: Parser) -> HandleAttr | None:
    if parser.parse_optional_keyword("from"):
        return HandleAttr(Handle(parser.parse_identifier()))
    return None


class LabelledOp(AngledOp):
    """The base of the ops that are described by a text, called the label, and a list of angles.

    They are all fences. `handle` refers to the SDK's object that the op was read from, if any.
    """

    label = prop_def(StringAttr)
    handle = opt_prop_def(HandleAttr)

    def __init__(
        self, label: str, qubits: Sequence[SSAValue] = (), angles: Sequence[float | SSAValue] = ()
    ) -> None:
        slots, operands = split_angles(angles)
        super().__init__(
            operands=[[*qubits, *operands]],
            result_types=[[qubit] * len(qubits)],
            properties={"label": StringAttr(label), "angles": angles_attr(slots)},
        )

    def print_body(self, printer: Printer) -> None:
        printer.print_string(" ")
        printer.print_attribute(self.label)
        syntax.print_angles(printer, self.slots, self.angle_operands)
        printer.print_string(" ")
        with printer.in_square_brackets():
            printer.print_list(self.qubits, printer.print_operand)
        _print_handle(printer, self.handle)

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        label = StringAttr(parser.parse_str_literal())
        slots, operands = syntax.parse_angles(parser)
        qubits = syntax.parse_operands(parser, qubit, parser.Delimiter.SQUARE)
        handle = _parse_handle(parser)
        return cls.on(qubits, *operands, label=label, angles=angles_attr(slots), handle=handle)


@irdl_op_definition
class OpaqueOp(LabelledOp):
    """An operation whose meaning is unknown here. It is kept, and nothing moves across it.

    Without `from` it is an `opaque` gate of OpenQASM 2. With it, it stands for an object of that
    SDK, such as a state preparation, and can only be lowered to the same SDK.

        %1 = rqm.opaque "pulse"(0.5) [%0]
        %2 = rqm.opaque "initialize" [%1] from qiskit
    """

    name = "rqm.opaque"

    def __init__(
        self,
        label: str | None = None,
        qubits: Sequence[SSAValue] = (),
        angles: Sequence[float | SSAValue] = (),
        **generic: Any,
    ) -> None:
        """Without a label, the keywords are those of xDSL's generic constructor."""
        if label is None:
            AngledOp.__init__(self, **generic)
        else:
            super().__init__(label, qubits, angles, **generic)


@irdl_op_definition
class DelayOp(LabelledOp):
    """Waits until all its qubits are free, and then leaves them idle for a time.

    The time is a sum. The angles are its amounts, and the label lists their units: `dt`, `ps`,
    `ns`, `us`, `ms`, `s`, or `stretch:name` for a length that the scheduler chooses.

        %1 = rqm.delay "dt"(160.0) [%0]
        %2 = rqm.delay "stretch:g ns"(2.0, -10.0) [%1]
    """

    name = "rqm.delay"

    def verify_alone(self) -> None:
        super().verify_alone()
        reject(durations.defect(self.slots, self.label.data.split()))
        reject(None if self.results else "a delay has at least one qubit")


@irdl_op_definition
class NoiseOp(LabelledOp):
    """A noise channel, with the name and the probabilities that Braket's pragma gives it.

    The angles of `kraus` are its matrices, each laid out as that of a `unitary` gate is.

        %1 = rqm.noise "bit_flip"(0.1) [%0]
    """

    name = "rqm.noise"

    def verify_alone(self) -> None:
        super().verify_alone()
        reject(channels.defect(self.label.data, self.slots, len(self.results)))


@irdl_op_definition
class ResultOp(LabelledOp):
    """One thing that the program returns of its final state, in the words of Braket's pragma.

    `$0` is its first qubit, and a text that names no qubit is about all of them, in their order.
    The angles of an `adjoint_gradient` are the parameters that it is taken with respect to; without
    any, it is taken with respect to all.

    Four kinds are not Braket's. `counts` and `outcomes` are the measured bits, tallied or shot by
    shot. `implicit_measurement` is what Braket returns for a circuit that asks for nothing.
    `opaque`, with a name, stands for an SDK's object that no other has a counterpart for.

        %c, %d = rqm.result "expectation z($0) @ x($1)" [%a, %b]
        %e = rqm.result "opaque VnEntropyMP" [%c] from pennylane
    """

    name = "rqm.result"

    def verify_alone(self) -> None:
        from rqm_dialect.ir import results

        super().verify_alone()
        verify_lines(self.label.data)
        try:
            results.parse(self.label.data, len(self.results))
        except RqmError as error:
            raise VerifyException(error.message) from None


@irdl_op_definition
class PragmaOp(LabelledOp):
    """A pragma of OpenQASM 3 that is meant for another tool. It is kept as text, in its place.

    %c, %d = rqm.pragma "ibm.max_credits 4" [%a, %b]
    """

    name = "rqm.pragma"

    def verify_alone(self) -> None:
        super().verify_alone()
        verify_lines(self.label.data)


BLACK_BOXES = (OpaqueOp, DelayOp, NoiseOp)
"""The ops that act on their qubits in a way that no gate describes."""
MARKERS = (BarrierOp, ResultOp, PragmaOp)
"""The fences that leave the state as it is."""
