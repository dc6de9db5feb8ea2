"""The gate table as the kernel knows it, and the answers to what the kernel asks about a gate."""

from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, NoReturn

from rqm_dialect import _kernel
from rqm_dialect.algebra.quaternion import Phased, Z
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, Gate, Step
from rqm_dialect.support import limits

_PLACEHOLDERS = tuple(object() for _ in range(4))


class Origins:
    """Some ops of the source, in order, whose locations and attributes the steps are to keep.

    Among the entries of a step list, `(marker, ())` is no step. It gives consecutive origin numbers
    to the next `len(marker)` entries, or to those before the next marker. The numbers count from 1
    through the whole length of each of `StepList.origin_lists`.
    """

    __slots__ = ()

    def __len__(self) -> int:
        raise NotImplementedError


class _Row(NamedTuple):
    name: str
    main: int
    base: int
    controls: int
    qubits: int
    parameters: int
    fixed: Phased | None
    axes: Sequence[int]
    additive: bool
    symmetric: bool


def _rows() -> list[_Row]:
    place = {name: index for index, name in enumerate(GATES)}
    rows: list[_Row] = []
    for name, row in GATES.items():
        base = GATES[row.base or name]
        controls = row.qubits - base.qubits
        axes = (Z,) * controls + (base.axes or (base.axis,) * base.qubits)
        fixed = row.rotation() if row.rotation and not row.parameters else None
        kin = place[row.name], place[base.name], controls
        sizes = row.qubits, row.parameters
        rows.append(_Row(name, *kin, *sizes, fixed, axes, row.additive, row.symmetric))
    return rows


def _definition(gate: Gate) -> Sequence[Step]:
    from rqm_dialect.synthesis.expand import check_norm, expand_once

    check_norm(gate)
    parts = expand_once(gate)
    assert parts is not None, "the kernel knows the gates that have no definition"
    return parts


@lru_cache(maxsize=256)
def _generic_definition(name: str, controls: str) -> Sequence[Step]:
    angles = tuple(map(Symbolic.of, _PLACEHOLDERS[: GATES[name].parameters]))
    return _definition(Gate(name, angles, controls))


class _Host:
    gate = Gate
    symbolic = Symbolic
    origins = Origins
    placeholders: tuple[Hashable, ...] = _PLACEHOLDERS

    def define(self, gate: Gate, generic: bool) -> Sequence[Step]:
        """A generic definition has the placeholders for its angles, so that one serves for all."""
        if generic:
            return _generic_definition(gate.name, gate.controls)
        return _definition(gate._replace(label=""))

    def undoes(self, first: Gate, second: Gate) -> bool:
        from rqm_dialect.synthesis import modifiers

        wires = tuple(range(first.width))
        return modifiers.undoes((first, wires), (second._replace(label=""), wires))

    def refuse_angle(self) -> NoReturn:
        raise RqmError("angles must be finite")

    def longest(self) -> int:
        return limits.OPERATIONS

    def check_length(self, length: int) -> None:
        limits.check_operations(length)


VOCABULARY = _kernel.Vocabulary(_rows(), _Host())


def speller(names: Iterable[str]) -> _kernel.Speller:
    """What writes a quaternion in these gates: the fewest of them, and then the least angle."""
    return _kernel.Speller(VOCABULARY, names)
