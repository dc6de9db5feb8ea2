"""What each level runs, as the text of a pipeline. `rqm-opt --print-pipeline` shows it."""

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from xdsl.passes import ModulePass

from rqm_dialect._kernel import StepList
from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.driver.options import LEVELS, Options
from rqm_dialect.driver.registry import PASSES, parse_pipeline
from rqm_dialect.errors import RqmError
from rqm_dialect.levels import fault_tolerant
from rqm_dialect.pass_manager.base import BlockPass, Run, StepPass

if TYPE_CHECKING:
    from rqm_dialect.synthesis.basis import Basis

_LEVEL_0 = "rqm-resolve-gates, rqm-to-u1q"
_LEVEL_1 = f"{_LEVEL_0}, rqm-fuse, rqm-eliminate-identity, rqm-geodesic"

_SMALL = 2000
"""Below this many steps, more than one form of the Toffolis is tried."""


@lru_cache(maxsize=64)
def pipeline(
    level: int, basis: "Basis | None", objective: str = "cx", effort: float = 1
) -> tuple[ModulePass, ...]:
    if basis and not (level and basis.is_universal):
        # Fused gates might have no form in a finite basis, and level 0 keeps the ones that it has.
        first = "rqm-resolve-gates"
    else:
        first = _LEVEL_1 if level else _LEVEL_0
    return tuple(
        parse_pipeline(f"{first}, {_after_level_one(level, basis, objective, effort)}", PASSES)
    )


def _after_level_one(level: int, basis: "Basis | None", objective: str, effort: float) -> str:
    """A level's candidates include those of the levels below it, so it is never costlier."""
    if level < 2:
        return f"rqm-to-basis{{basis={basis.text} fuse={str(level > 0).lower()}}}" if basis else ""
    if objective == "t":
        return fault_tolerant.fewest_t(
            level, basis, effort, partial(_usual, basis=basis, objective="t")
        )
    return _usual(level, basis, objective, effort)


def _usual(level: int, basis: "Basis | None", objective: str, effort: float = 1) -> str:
    rebuilt = [_level_two(basis), _level_three(basis), _level_four(basis, objective, effort)]
    rebuilt = rebuilt[: level - 1]
    cheapest = f"cheapest{{objective={objective}{' as-written' if basis else ''}}}"
    if basis is None and objective == "gates":
        # A simulator has cz and rzz too, and each is one instruction.
        others = (f"rqm-to-basis{{basis=u,rx,ry,rz,p,{name} rebuild}}" for name in ("cz", "rzz"))
        respelt = ", ".join(f"sequence({each}, rqm-to-u1q)" for each in others)
        rebuilt = [f"sequence({each}, {cheapest}(sequence(), {respelt}))" for each in rebuilt]
    if basis is None:
        return f"""spare-large-gates({cheapest}(
            sequence(),
            sequence(rqm-peephole, {cheapest}(
                when{{entanglers=any}}(rqm-fuse, rqm-eliminate-identity, rqm-schedule),
                {", ".join(rebuilt)}))))"""
    to_basis = f"rqm-to-basis{{basis={basis.text}}}"
    as_it_is = f"rqm-to-basis{{basis={basis.text} fuse=false}}"
    kept: list[str] = []
    if entanglers := ",".join(basis.other_entanglers):
        kept.append(f"when{{entanglers={entanglers}}}({to_basis}, rqm-schedule)")
    if not basis.is_universal:
        kept.append(f"sequence({as_it_is}, rqm-peephole{{basis={basis.text}}}, {as_it_is})")
    return f"""{cheapest}(
        {to_basis},
        sequence(rqm-peephole, {cheapest}({", ".join(kept + rebuilt)})))"""


def _level_two(basis: "Basis | None") -> str:
    reasoned = f"when{{shorter-than={_SMALL}}}(rqm-toffoli-logic, {_apart(basis)})"
    return f"sequence(cheapest({_variants(basis, 2)}, {reasoned}), {_finish(basis)})"


def _level_three(basis: "Basis | None") -> str:
    return f"any-pair({_resynthesized(basis, 'beam=8')}, {_finish(basis)})"


def _level_four(basis: "Basis | None", objective: str, effort: float, routed: bool = False) -> str:
    """The form with the fewest CX may not be the one that anneals best, so several are annealed.

    Three-qubit blocks get arbitrary angles, which the basis must have. They are left alone in a
    circuit that will be routed, whose check cannot be told of them.
    """
    anneal = "rqm-anneal{sweeps=200}"
    starts = [
        f"sequence({_resynthesized(basis, 'width=256 beam=64')}, {anneal})",
        f"sequence({_apart(basis)}, {anneal})",
        f"when(rqm-toffoli-logic{{ladders}}, {_apart(basis)}, {anneal})",
        f"when(rqm-toffoli-logic{{ladders merges}}, {_apart(basis)}, {anneal})",
    ]
    options = f"effort={float(effort)} objective={objective}"
    if not routed and (basis is None or (basis.is_universal and not basis.is_inexact)):
        blocks = f"repeat(rqm-resynthesize-three-qubit, {_reduce(basis)})"
        starts.append(f"sequence({_apart(basis)}, {blocks}, {_windows(basis, 'beam=8')})")
        options += " three-qubit"
    cheapest = "cheapest"
    if objective == "depth":
        cheapest += "{objective=depth}"
        starts = [f"{each.removesuffix(')')}, {_finish(None)})" for each in starts]
    return f"""any-pair(
        {cheapest}({", ".join(starts)}),
        rqm-search{{{options}}}({_reduce(basis)}, {_finish(basis)}))"""


def _resynthesized(basis: "Basis | None", options: str) -> str:
    return f"""
        cheapest(
            {_variants(basis, 4)},
            when(rqm-toffoli-logic{{ladders}}, {_apart(basis)}),
            when{{shorter-than={_SMALL}}}(rqm-toffoli-logic{{ladders merges}}, {_apart(basis)})),
        {_windows(basis, options)}"""


def _windows(basis: "Basis | None", options: str) -> str:
    """Narrow windows follow the widest, since a plan for a wide one may miss a local saving."""
    return f"""
        rqm-resynthesize{{{options}}}({_reduce(basis)}),
        rqm-resynthesize{{width=8 strategies=1}},
        rqm-resynthesize{{width=3 strategies=1}},
        rqm-anneal,
        {_reduce(basis)}"""


def _variants(basis: "Basis | None", count: int) -> str:
    others = (f"when{{wide shorter-than={_SMALL}}}({_apart(basis, n)})" for n in range(1, count))
    return f"sequence({_apart(basis)}), {', '.join(others)}"


def _apart(basis: "Basis | None", variant: int = 0) -> str:
    return f"rqm-decompose{{variant={variant} borrow}}, {_reduce(basis)}"


def _reduce(basis: "Basis | None") -> str:
    """Removes CX. Two-qubit resynthesis makes new angles, for which a finite basis has no form."""
    blocks = ", rqm-resynthesize-two-qubit" if basis is None or basis.is_universal else ""
    return f"repeat(repeat(rqm-fold-phases), rqm-fold-phases{{backwards}}{blocks})"


def _finish(basis: "Basis | None") -> str:
    to_basis = f"rqm-to-basis{{basis={basis.text} rebuild}}, " if basis else ""
    return f"rqm-commute, {to_basis}rqm-schedule"


def first_passes(basis: "Basis | None") -> str:
    """What comes before the candidates."""
    return f"{'rqm-resolve-gates' if basis else _LEVEL_1}, rqm-peephole"


def candidates(
    level: int, basis: "Basis | None", options: Options, steps: StepList
) -> tuple[list[str], list[str]]:
    """The forms that a level offers a router, since the smallest is often not the best to route.

    The first list starts from the steps, and the second from the smallest form so far.
    """
    is_small, apart = len(steps) < _SMALL, _apart(basis)
    if level == 2:
        count = 4 if steps.widest > 2 and is_small else 1
        fresh = [_apart(basis, variant) for variant in range(count)]
        fresh += [f"rqm-toffoli-logic, {apart}"] * is_small
        return [f"{each}, rqm-commute" for each in fresh], []
    if level > 3:
        return [_level_four(basis, options.objective, options.effort, routed=True)], []
    reduce, narrow = _reduce(basis), "rqm-resynthesize{width=3 strategies=1}"
    wider = f"rqm-resynthesize{{width=8 strategies=1}}, {narrow}"
    logic = ["ladders", "ladders merges"][: 1 + is_small]
    rebuilt = (narrow, wider, f"rqm-resynthesize{{beam=8}}({reduce}), {wider}, rqm-anneal")
    return (
        [f"any-pair(rqm-toffoli-logic{{{each}}}, {apart}, rqm-commute)" for each in logic],
        [f"any-pair({each}, {reduce}, rqm-commute)" for each in rebuilt],
    )


def after_routing(level: int, basis: "Basis | None", has_links: bool) -> str:
    """It keeps to the coupling. Swaps merge into the gates around them."""
    reduce, scale = _reduce(basis), 1 if level < 4 else 8
    windows = "".join(
        f"rqm-resynthesize-routed{{width={width} beam={beam * scale} backwards={number % 2}}}, "
        for number, (width, beam) in enumerate(((3, 16), (5, 4), (4, 8), (7, 4)))
    )
    windows += f"rqm-anneal{{sweeps={20 * scale}}}, "
    rebuilt = (
        f"repeat{{rounds={1 if level < 4 else 4}}}({windows}{reduce}), "
        if level > 2 and has_links
        else ""
    )
    return f"{reduce}, {rebuilt}rqm-commute"


@dataclass(frozen=True)
class OptimizePass(BlockPass):
    """Everything that `-O2` to `-O4` and `--basis` do after level 1.

    `rqm-opt -O2 --print-pipeline` shows the passes that it stands for. It keeps their result only
    if that is cheaper: in two-qubit gates, then all gates, then depth, or by the `objective`.
    """

    name = "rqm-optimize"

    level: int = 2
    basis: str = ""
    objective: str = "cx"
    effort: float = 1.0

    def splices(self) -> bool:
        return self.level > 3

    def run(self, steps: StepList, run: Run) -> StepList:
        return self.transform(steps, run)

    def transform(self, steps: StepList, run: Run) -> StepList:
        from rqm_dialect.synthesis.basis import parse_basis

        if self.level not in LEVELS:
            raise RqmError(f"{self.name}: there is no level {self.level}")
        basis = parse_basis(self.basis) if self.basis else None
        objective_named(self.objective)
        for each in _stands_for(self.level, basis, self.objective, self.effort):
            assert isinstance(each, StepPass)
            steps = each.run(steps, run)
        return steps


@lru_cache(maxsize=64)
def _stands_for(
    level: int, basis: "Basis | None", objective: str, effort: float
) -> list[ModulePass]:
    return parse_pipeline(_after_level_one(level, basis, objective, effort), PASSES)
