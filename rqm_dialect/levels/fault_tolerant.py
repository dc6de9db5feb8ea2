"""What the levels run for the objective `t`, and what an `error` adds to a level."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import ceil

from xdsl.passes import ModulePass

from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.registry import PASSES, parse_pipeline
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GateError
from rqm_dialect.program import Program
from rqm_dialect.synthesis.basis import INEXACT, Basis, SymbolicAngleError, parse_basis

_FOLD = "repeat(repeat(rqm-fold-phases), rqm-fold-phases{backwards})"
_PLAIN = f"rqm-peephole, rqm-decompose{{borrow}}, {_FOLD}"
_BLOCKS = f"{_PLAIN}, rqm-resynthesize-two-qubit, {_FOLD}"
"""Resynthesis leaves at most three rotations inside a two-qubit block, however many it had."""
_ROUNDS_PER_EFFORT = 5
_TIDIED = 500_000
"""In a result of fewer gates than this, the CX around a dropped rotation are cancelled."""


def _best(*candidates: str, as_written: bool = False) -> str:
    sequences = ", ".join(f"sequence({candidate})" for candidate in candidates)
    return f"cheapest{{objective=t{' as-written' if as_written else ''}}}({sequences})"


def fewest_t(level: int, basis: Basis | None, effort: float, usual: Callable[[int], str]) -> str:
    """The pipeline of a level from 2 to 4 for the objective `t`.

    `usual` gives what a level runs for the other objectives, whose result is a candidate here too.
    """
    from rqm_dialect.rewrites.reduce_t import MOST_ROUNDS

    finish = (
        f"rqm-to-basis{{basis={basis.text} rebuild}}, rqm-schedule" if basis else "rqm-schedule"
    )
    merge = "rqm-merge-rotations"
    near = _best(f"{_PLAIN}, {merge}", f"{_BLOCKS}, {merge}")
    candidates = [usual(2), f"{near}, {_best('', 'rqm-commute')}, {finish}"]
    if level > 2:
        merge += "{any-pair}"
        rounds = 1 if level == 3 else min(1 + ceil(_ROUNDS_PER_EFFORT * effort), MOST_ROUNDS)
        reduce = [
            _best(merge, f"rqm-reduce-t{{rounds={rounds} seed={seed}}}, {merge}") for seed in (0, 1)
        ]
        starts = _best(f"{_PLAIN}, {reduce[0]}", f"{usual(3)}, {reduce[1]}", f"{_BLOCKS}, {merge}")
        windows = f"rqm-resynthesize({_FOLD}), rqm-resynthesize{{width=8 strategies=1}}, rqm-anneal"
        fewer_cx = f"{_best('', f'{windows}, {_FOLD}, {merge}')}, {_best('', 'rqm-commute')}"
        if level > 3:
            search = f"rqm-search{{effort={float(effort)} objective=t}}({_FOLD}, {merge}, {finish})"
            finish = _best(finish, search, as_written=bool(basis))
        candidates.append(f"any-pair({starts}, {fewer_cx}, {finish})")
    text = _best(*candidates, as_written=bool(basis))
    return text if basis else f"spare-large-gates({text})"


def within_error(
    options: Options, basis: Basis | None, exact: Callable[[Basis | None], Sequence[ModulePass]]
) -> Sequence[ModulePass]:
    """The passes of a level that may make an error. `exact` gives those that may not, by basis.

    Clifford+T words come last, when the fewest gates need one. In other bases, small rotations go
    first, so that the level removes the CX around them.
    """
    error = f"{{error={float(options.error)!r}}}"
    if basis is None or not basis.is_clifford_t:
        trim = parse_pipeline(f"rqm-trim{error}", PASSES) if options.level > 1 else []
        return [*trim, *exact(basis)]
    spell = f"rqm-to-basis{{basis={basis.text} fuse=false}}"
    last = f"rqm-to-clifford-t{error}, {spell}"
    if not {"t", "tdg"} <= basis.spelt_as.keys():
        last += f", rqm-to-basis{{basis={basis.text}}}"  # T and T† become the one that it has.
    if options.level > 1:
        last += f", when{{shorter-than={_TIDIED}}}(rqm-peephole{{basis={basis.text}}}, {spell})"
    return [*exact(parse_basis(f"{basis.text},{INEXACT}")), *parse_pipeline(last, PASSES)]


def with_names(error: SymbolicAngleError, program: Program) -> RqmError:
    """The error, with the names of the parameters that its gate depends on."""
    angles = error.gate.angles if error.gate else ()
    leaves = [leaf for angle in angles if isinstance(angle, Symbolic) for leaf in angle.terms]
    with suppress(RqmError):
        circuit = program.circuit()
        places = sorted({circuit.parameters[leaf] for leaf in leaves if leaf in circuit.parameters})
        known = circuit.interface.parameters
        # A function of a parameter, such as its sine, is a leaf of its own.
        if names := ", ".join(repr(known[place]) for place in places or range(len(known))):
            named = GateError(f"{error.message}: bind {names} first", error.gate)
            return named.located(error.location)
    return error
