"""What an `error` adds to a level."""

from collections.abc import Callable, Sequence

from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.groups import sequence, when
from rqm_dialect.rewrites.peephole import PeepholePass
from rqm_dialect.rewrites.to_basis import ToBasisPass
from rqm_dialect.rewrites.to_clifford_t import ToCliffordTPass
from rqm_dialect.rewrites.trim import TrimPass
from rqm_dialect.synthesis.basis import INEXACT, Basis, parse_basis

_TIDIED = 500_000
"""In a result of fewer gates than this, the CX around a dropped rotation are cancelled."""


def within_error(
    level: int, basis: Basis | None, error: float, exact: Callable[[Basis | None], Sequence[Pass]]
) -> list[Pass]:
    """The passes of a level that may make an error. `exact` gives those that may not, by basis.

    Clifford+T words come last, when the fewest gates need one. In other bases, small rotations go
    first, so that the level removes the CX around them.
    """
    if basis is None or not basis.is_clifford_t:
        return [*[TrimPass(error)] * (level > 1), *exact(basis)]
    unfused = ToBasisPass(basis.text, fuse=False)
    last: list[Pass] = [unfused]
    if not {"t", "tdg"} <= basis.written_as.keys():
        last.append(ToBasisPass(basis.text))  # T and T† become the one that it has.
    if level > 1:
        last.append(when(PeepholePass(basis.text), unfused, shorter_than=_TIDIED))
    return [*exact(parse_basis(f"{basis.text},{INEXACT}")), ToCliffordTPass(error), sequence(*last)]
