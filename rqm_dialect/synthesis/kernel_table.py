"""The gate table as the kernel takes it, and the types and limits that go with it."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, NoReturn

from rqm_dialect.algebra.quaternion import Phased, Z
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, Gate
from rqm_dialect.support import limits

PLACEHOLDERS = tuple(object() for _ in range(4))


class Origins:
    """Some ops of the source, in order, whose locations and attributes the steps are to keep.

    Among the entries of a step list, `(marker, ())` is no step. It gives consecutive origin numbers
    to the next `len(marker)` entries, or to those before the next marker. The numbers count from 1
    through the whole length of each of `StepList.origin_lists`.
    """

    __slots__ = ()

    def __iter__(self) -> Iterator[Any]:
        raise NotImplementedError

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


def rows() -> list[_Row]:
    place = {name: index for index, name in enumerate(GATES)}
    found: list[_Row] = []
    for name, row in GATES.items():
        base = GATES[row.base or name]
        controls = row.qubits - base.qubits
        axes = (Z,) * controls + (base.axes or (base.axis,) * base.qubits)
        fixed = row.rotation() if row.rotation and not row.parameters else None
        kin = place[row.name], place[base.name], controls
        sizes = row.qubits, row.parameters
        found.append(_Row(name, *kin, *sizes, fixed, axes, row.additive, row.symmetric))
    return found


class Callbacks:
    """What the kernel asks of Python, but for the definitions of gates."""

    gate = Gate
    symbolic = Symbolic
    origins = Origins
    placeholders: tuple[Hashable, ...] = PLACEHOLDERS

    def refuse_angle(self) -> NoReturn:
        raise RqmError("angles must be finite")

    def longest(self) -> int:
        return limits.OPERATIONS

    def check_length(self, length: int) -> None:
        limits.check_operations(length)
