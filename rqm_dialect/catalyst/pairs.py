"""Cancels and merges adjacent Catalyst gates in place, also those that our table lacks.

This runs before the optimiser, and its result stays wherever the optimiser finds nothing shorter.
"""

from xdsl.ir import Block, Operation, SSAValue
from xdsl.rewriter import InsertPoint, Rewriter

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.euler import euler_angles
from rqm_dialect.algebra.symbolic import Angle, Symbolic, is_finite
from rqm_dialect.catalyst.reading import gate_name, is_adjoint, operands_of_type
from rqm_dialect.catalyst.values import Values
from rqm_dialect.catalyst.wires import GATE_OPS
from rqm_dialect.ir.arithmetic import AngleWriter
from rqm_dialect.ir.internals import name_of

_SELF_INVERSE = "Hadamard PauliX PauliY PauliZ CNOT CY CZ SWAP Toffoli CSWAP".split()
_ADDITIVE = """RX RY RZ PhaseShift CRX CRY CRZ ControlledPhaseShift IsingXX IsingYY IsingZZ IsingXY
    SingleExcitation SingleExcitationPlus SingleExcitationMinus DoubleExcitation
    DoubleExcitationPlus DoubleExcitationMinus quantum.multirz quantum.paulirot""".split()


def join_neighbours(block: Block) -> None:
    values = Values()
    for op in list(block.ops):
        earlier = qubits_of(op)[0].owner if name_of(op) in GATE_OPS and op.results else None
        if not isinstance(earlier, Operation) or earlier.parent is not block:
            continue
        if list(earlier.results) != qubits_of(op) or not is_twin(earlier, op, values):
            continue
        if (angles := joined(op, earlier, values, reverse=True)) is not None:
            values.spare += [*earlier.operands, *op.operands]
            restate(op, angles)
            bypass(earlier)
    values.tidy()


def qubits_of(op: Operation) -> list[SSAValue]:
    return [value for value in op.operands if value.type == op.results[0].type]


def is_self_inverse(op: Operation) -> bool:
    return gate_name(op) in _SELF_INVERSE


def is_twin(first: Operation, second: Operation, values: Values) -> bool:
    """Whether two gates are of the same kind, with the same control states."""
    if name_of(first) != name_of(second) or first.operand_types != second.operand_types:
        return False
    stated = ("gate_name", "pauli_product")
    if any(first.get_attr_or_prop(key) != second.get_attr_or_prop(key) for key in stated):
        return False
    states = zip(*(operands_of_type(each, "i1") for each in (first, second)))
    return all(values.gap(*pair) == 0 for pair in states)


def joined(
    kept: Operation, other: Operation, values: Values, reverse: bool = False
) -> list[Angle] | None:
    """Merge two gates for which `is_twin` holds, and return the new angles for `kept`.

    `kept` runs before `other` or, with `reverse`, after it. An empty list means that the two
    cancel, and None that they cannot be merged.
    """
    name, pair = gate_name(kept) or name_of(kept), (kept, other)
    own, more = ([values.angle(v, kept) for v in operands_of_type(g, "f64")] for g in pair)
    sign = 1.0 if is_adjoint(kept) == is_adjoint(other) else -1.0
    same = all(a - b == 0.0 for a, b in zip(own, more))
    if name == "quantum.unitary":
        same = values.first(kept.operands[0]) is values.first(other.operands[0])
    angles: list[Angle]
    if is_self_inverse(kept) or (same and sign < 0):
        return []
    if name in _ADDITIVE and len(own) == 1:
        angles = [own[0] + more[0] * sign]
    elif name in ("Rot", "CRot") and Symbolic not in map(type, own + more):
        # Under the kept gate's adjoint flag, the order of the two is the opposite.
        factors = [_rot(more, sign), _rot(own, 1.0)][:: 1 if reverse == is_adjoint(kept) else -1]
        angles = [*euler_angles(qt.multiply(*factors), qt.Z, qt.Y)]
    else:
        return None
    if all(angle == 0.0 for angle in angles):
        return []
    return angles if all(map(is_finite, angles)) else None


def restate(op: Operation, angles: list[Angle]) -> None:
    """Give a gate the angles that `joined` returned, or remove it if there are none."""
    writer = AngleWriter(lambda made: Rewriter.insert_op(made, InsertPoint.before(op)))
    for index, angle in enumerate(angles):
        op.operands[index] = writer.value(angle)
    if not angles:
        bypass(op)


def _rot(angles: list[Angle], sign: float) -> qt.Quaternion:
    """The quaternion of a `Rot` gate, or of its inverse if `sign` is negative."""
    result = qt.IDENTITY
    for axis, angle in zip((qt.Z, qt.Y, qt.Z), angles):
        assert not isinstance(angle, Symbolic)
        result = qt.multiply(qt.rotation(axis, angle), result)
    return result if sign > 0 else qt.conjugate(result)


def bypass(op: Operation) -> None:
    """Remove a gate, and connect its input qubits to the users of its results."""
    for result, operand in zip(op.results, qubits_of(op)):
        result.replace_all_uses_with(operand)
    Rewriter.erase_op(op)
