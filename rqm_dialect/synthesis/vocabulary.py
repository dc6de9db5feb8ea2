"""The kernel's gate table, with the answers to what the kernel asks about a gate."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from rqm_dialect import _kernel
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.gates import GATES, Gate, Step
from rqm_dialect.synthesis import modifiers
from rqm_dialect.synthesis.expand import check_norm, expand_once
from rqm_dialect.synthesis.kernel_table import PLACEHOLDERS, Callbacks, rows


def _definition(gate: Gate) -> Sequence[Step]:
    check_norm(gate)
    parts = expand_once(gate)
    assert parts is not None, "the kernel knows the gates that have no definition"
    return parts


@lru_cache(maxsize=256)
def _generic_definition(name: str, controls: str) -> Sequence[Step]:
    angles = tuple(map(Symbolic.of, PLACEHOLDERS[: GATES[name].parameters]))
    return _definition(Gate(name, angles, controls))


class _Definitions(Callbacks):
    def define(self, gate: Gate, generic: bool) -> Sequence[Step]:
        """A generic definition has the placeholders for its angles, so that one serves for all."""
        if generic:
            return _generic_definition(gate.name, gate.controls)
        return _definition(gate._replace(label=""))

    def undoes(self, first: Gate, second: Gate) -> bool:
        wires = tuple(range(first.width))
        return modifiers.undoes((first, wires), (second._replace(label=""), wires))


VOCABULARY = _kernel.Vocabulary(rows(), _Definitions())


def decomposer(names: Iterable[str]) -> _kernel.OneQubitDecomposer:
    """What writes a quaternion in these gates: the fewest of them, and then the least angle."""
    return _kernel.OneQubitDecomposer(VOCABULARY, names)
