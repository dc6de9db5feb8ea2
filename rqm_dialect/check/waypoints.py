"""Circuits that may lie between a block and its optimised form.

The Pauli normal form cannot follow a rewrite that rests on what Toffolis compute, nor a gate that
moves across one with many controls before that is taken apart. So the optimiser is asked for the
forms that it would take the block through. They are only proposals: the check proves each equal to
the one before, and a wrong one is of no use.
"""

from collections.abc import Iterator, Sequence
from typing import cast

from rqm_dialect import _kernel
from rqm_dialect.check.instance import Steps
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.program.body import Node
from rqm_dialect.program.steps import pack
from rqm_dialect.synthesis.basis import parse_basis


def _prepared(steps: Sequence[tuple[Gate | Node, Wires]], fused: bool) -> _kernel.StepList:
    """As a level has it before any gate is taken apart. In a finite basis it fuses nothing."""
    start = _kernel.resolve_gates(pack(steps))
    if fused:
        start = _kernel.eliminate_identities(_kernel.fuse_runs(_kernel.to_u1q(start)))
    return _kernel.peephole(start, parse_basis("clifford-t").decomposer)


def starts_from(steps: Sequence[tuple[Gate | Node, Wires]]) -> Iterator[list[Steps]]:
    """Each form that a level could have taken apart, as a route of its own."""
    for fused in (True, False):
        yield [cast("Steps", _prepared(steps, fused).entries())]


def routes_from(steps: Sequence[tuple[Gate | Node, Wires]]) -> Iterator[list[Steps]]:
    """Each list of forms that a level's Toffoli logic could have gone through."""
    start = _prepared(steps, fused=True)
    routed, free = _kernel.Coupling(start), _kernel.Coupling()
    ends: list[Steps] = []
    for options in ((free, True, False), (routed, False, False), (free, True, True)):
        forms = [cast("Steps", form.entries()) for form in _kernel.toffoli_logic(start, *options)]
        if forms and forms[-1] not in ends:
            ends.append(forms[-1])
            yield forms
