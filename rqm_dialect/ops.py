"""The `rqm` dialect, and its ops that are gates, with their verifiers.

The type, the attributes and the other ops are defined in `ir/`, and exported from here. No op
declares its effects, so generic passes such as `cse` and `dce` leave all of them alone. `__all__`
is the public interface. The other names here are for the rest of this package.
"""

from collections.abc import Sequence
from typing import Self

from xdsl.dialects.builtin import BytesAttr, StringAttr
from xdsl.ir import Dialect, Operation, SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    operand_def,
    opt_prop_def,
    prop_def,
    result_def,
    traits_def,
)
from xdsl.parser import Parser
from xdsl.pattern_rewriter import RewritePattern
from xdsl.printer import Printer
from xdsl.traits import HasCanonicalizationPatternsTrait
from xdsl.utils.exceptions import VerifyException

from rqm_dialect import gates
from rqm_dialect.algebra.quaternion import Quaternion, norm_defect
from rqm_dialect.errors import unknown
from rqm_dialect.ir import syntax
from rqm_dialect.ir.attributes import (
    AnglesAttr,
    CasesAttr,
    ComparisonAttr,
    QuaternionAttr,
    QubitType,
)
from rqm_dialect.ir.attributes import Handle as Handle
from rqm_dialect.ir.attributes import HandleAttr as HandleAttr
from rqm_dialect.ir.attributes import angles_attr as angles_attr
from rqm_dialect.ir.attributes import qubit as qubit
from rqm_dialect.ir.base_ops import AngledOp as AngledOp
from rqm_dialect.ir.base_ops import RqmOp, reject, split_angles
from rqm_dialect.ir.classical_ops import CompareOp, MeasureOp, ResetOp, StoreOp
from rqm_dialect.ir.directive_ops import MARKERS as MARKERS
from rqm_dialect.ir.directive_ops import BarrierOp, DelayOp, NoiseOp, OpaqueOp, PragmaOp, ResultOp
from rqm_dialect.ir.directive_ops import LabelledOp as LabelledOp
from rqm_dialect.ir.internals import DeferredLocation
from rqm_dialect.ir.region_ops import BoxOp, SwitchOp, YieldOp
from rqm_dialect.ir.region_ops import BoxTraits as BoxTraits
from rqm_dialect.ir.region_ops import is_verbatim_box as is_verbatim_box

__all__ = [
    "RQM",
    "BarrierOp",
    "BoxOp",
    "CXOp",
    "CZOp",
    "CompareOp",
    "DelayOp",
    "GPhaseOp",
    "GateOp",
    "ISwapOp",
    "MeasureOp",
    "NoiseOp",
    "OpaqueOp",
    "PragmaOp",
    "QubitType",
    "ResetOp",
    "ResultOp",
    "StoreOp",
    "SwapOp",
    "SwitchOp",
    "U1qOp",
    "YieldOp",
]


class _Canonicalizes(HasCanonicalizationPatternsTrait):
    """The trait through which xDSL's `canonicalize` pass finds our patterns."""

    @classmethod
    def get_canonicalization_patterns(cls) -> tuple[RewritePattern, ...]:
        # xDSL asks an op for its patterns, which makes this the one import that points upwards.
        from rqm_dialect.rewrites.canonicalize import PATTERNS

        return PATTERNS


LABEL = "rqm.label"
"""The discardable attribute that holds a gate's label, such as Qiskit's `label`."""


def label_of(op: Operation) -> str:
    label = op.attributes.get(LABEL)
    # Stock xdsl-opt reads a literal as bytes if it has an escape and is not ASCII.
    if isinstance(label, BytesAttr):
        return label.data.decode(errors="replace")
    return label.data if isinstance(label, StringAttr) else ""


def set_label(op: Operation | None, label: str) -> None:
    if label and op is not None:
        op.attributes[LABEL] = StringAttr(label)


@irdl_op_definition
class U1qOp(RqmOp):
    """A constant single-qubit gate, as the unit quaternion of the matrix wI - i(xX + yY + zZ).

    The components are finite, |‖q‖² - 1| < 1e-9, and w ≥ 0. The verifier never repairs.

        %1 = rqm.u1q <0.5, 0.5, 0.5, 0.5> %0
    """

    name = "rqm.u1q"

    input = operand_def(QubitType)
    output = result_def(QubitType)
    quaternion = prop_def(QuaternionAttr)

    traits = traits_def(_Canonicalizes())

    def __init__(self, quaternion: Quaternion, input: SSAValue) -> None:
        properties = {"quaternion": QuaternionAttr(quaternion)}
        super().__init__(operands=[input], result_types=[qubit], properties=properties)

    def verify_alone(self) -> None:
        q = self.quaternion.data
        reject(norm_defect(q))
        if q[0] < 0:
            raise VerifyException(f"quaternion must have w >= 0, but w is {q[0]!r}")

    def print_body(self, printer: Printer) -> None:
        printer.print_string(" ")
        self.quaternion.print_parameter(printer)
        super().print_body(printer)

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        quaternion = QuaternionAttr(QuaternionAttr.parse_parameter(parser))
        return cls.on(syntax.parse_operands(parser, qubit), quaternion=quaternion)


U1Q = U1qOp.name.removeprefix("rqm.")
"""The name of a quaternion gate in JSON and in reports."""


@irdl_op_definition
class GateOp(AngledOp):
    """Any gate of the gate table, by name or alias.

    `ctrl[...]` adds controls on the given states; they are the leading qubits.
    `quat(w, x, y, z)` is a raw quaternion of either sign, which `rqm-to-u1q` validates.
    `unitary(...)` is a matrix: row by row, real and imaginary parts, first qubit most significant.

        %1 = rqm.gate u(0.25, %theta, 0.0) %0
        %d, %e, %f = rqm.gate ctrl[1, 0] h %a, %b, %c
    """

    name = "rqm.gate"

    gate = prop_def(StringAttr)
    controls = opt_prop_def(StringAttr)

    def __init__(
        self,
        gate: str,
        qubits: Sequence[SSAValue],
        angles: Sequence[float | SSAValue] = (),
        controls: str = "",
    ) -> None:
        """An angle is a float or an f64 value. `controls` has the states, such as "10"."""
        slots, operands = split_angles(angles)
        super().__init__(
            operands=[[*qubits, *operands]],
            result_types=[[qubit] * len(qubits)],
            properties={
                "gate": StringAttr(gate),
                "angles": angles_attr(slots),
                "controls": StringAttr(controls) if controls else None,
            },
        )

    @property
    def states(self) -> str:
        """The state, "0" or "1", that each added control acts on."""
        return self.controls.data if self.controls else ""

    def verify_alone(self) -> None:
        super().verify_alone()
        if self.states.strip("01"):
            raise VerifyException("a control acts on the state 0 or 1")
        if not self.results:
            raise VerifyException("a gate acts on at least one qubit")
        targets = len(self.results) - len(self.states)
        reject(gates.defect(self.gate.data, self.slots, targets))

    def print_body(self, printer: Printer) -> None:
        if self.states:
            printer.print_string(f" ctrl[{', '.join(self.states)}]")
        printer.print_string(f" {self.gate.data}")
        syntax.print_angles(printer, self.slots, self.angle_operands)
        syntax.print_operands(printer, self.qubits)

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        states = syntax.parse_indices(parser) if parser.parse_optional_keyword("ctrl") else ()
        controls = "".join(str(min(state, 2)) for state in states)
        start = parser.pos
        name = parser.parse_identifier()
        if name not in gates.GATES:
            parser.raise_error(unknown("gate", name, gates.GATES), start)
        slots, operands = syntax.parse_angles(parser)
        return cls.on(
            syntax.parse_operands(parser, qubit),
            *operands,
            gate=StringAttr(name),
            angles=angles_attr(slots),
            controls=StringAttr(controls) if controls else None,
        )


class TwoQubitOp(RqmOp):
    """The base of the two-qubit gates that have ops of their own, named as in the gate table."""

    first = operand_def(QubitType)
    second = operand_def(QubitType)
    first_out = result_def(QubitType)
    second_out = result_def(QubitType)

    def __init__(self, first: SSAValue, second: SSAValue) -> None:
        super().__init__(operands=[first, second], result_types=[qubit, qubit])


@irdl_op_definition
class CXOp(TwoQubitOp):
    """X on the second qubit, controlled by the first.

    %c, %t = rqm.cx %a, %b
    """

    name = "rqm.cx"


@irdl_op_definition
class CZOp(TwoQubitOp):
    """The phase -1 on |11⟩.

    %c, %d = rqm.cz %a, %b
    """

    name = "rqm.cz"


@irdl_op_definition
class SwapOp(TwoQubitOp):
    """Exchanges the states of two qubits. It is a gate, never a relabelling.

    %c, %d = rqm.swap %a, %b
    """

    name = "rqm.swap"


@irdl_op_definition
class ISwapOp(TwoQubitOp):
    """Exchanges |01⟩ and |10⟩, each with the phase i.

    %c, %d = rqm.iswap %a, %b
    """

    name = "rqm.iswap"


TWO_QUBIT_OPS: dict[str, type[TwoQubitOp]] = {
    op.name.removeprefix("rqm."): op for op in (CXOp, CZOp, SwapOp, ISwapOp)
}
"""The class of each of those ops, by the name of its gate."""


@irdl_op_definition
class GPhaseOp(AngledOp):
    """The global phase e^(iθ) of its block, where θ is the sum of its angles.

    Passes leave at most one in a block, just before the terminator.

        rqm.gphase(0.25, %theta)
    """

    name = "rqm.gphase"

    traits = traits_def(_Canonicalizes())

    def __init__(self, angle: float, *operands: SSAValue) -> None:
        slots = ((angle,) if angle or not operands else ()) + (None,) * len(operands)
        properties = {"angles": AnglesAttr(slots)}
        super().__init__(operands=[operands], result_types=[()], properties=properties)

    def verify_alone(self) -> None:
        super().verify_alone()
        if self.results or not self.slots:
            raise VerifyException("a global phase has at least one angle, and no qubits")

    def print_body(self, printer: Printer) -> None:
        syntax.print_angles(printer, self.slots, self.operands)

    @classmethod
    def parse_body(cls, parser: Parser) -> Self:
        slots, operands = syntax.parse_angles(parser)
        return cls.on((), *operands, angles=angles_attr(slots))


GATE_OPS = (U1qOp, GateOp, TwoQubitOp, GPhaseOp)
"""Every op that is a gate or a global phase."""
_ON_QUBITS = U1qOp, GateOp, *TWO_QUBIT_OPS.values()
for _op in _ON_QUBITS:
    setattr(_op, "location", DeferredLocation())  # noqa: B010


_CLASSICAL = MeasureOp, CompareOp, StoreOp, ResetOp
_DIRECTIVES = BarrierOp, OpaqueOp, DelayOp, NoiseOp, ResultOp, PragmaOp
RQM = Dialect(
    "rqm",
    [*_ON_QUBITS, GPhaseOp, *_CLASSICAL, *_DIRECTIVES, BoxOp, SwitchOp, YieldOp],
    [QubitType, QuaternionAttr, AnglesAttr, ComparisonAttr, CasesAttr, HandleAttr],
)
