"""What levels 2 to 4 run after level 1 for the objective `t`."""

from functools import partial
from math import ceil

from rqm_dialect.levels.exact import Candidates
from rqm_dialect.levels.parts import WINDOWS_OF_8, DecomposeAndReduce, Reduce
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.groups import any_pair, cheapest, sequence, spare_large_gates
from rqm_dialect.rewrites.anneal import AnnealPass
from rqm_dialect.rewrites.commute import CommutePass
from rqm_dialect.rewrites.merge_rotations import MergeRotationsPass
from rqm_dialect.rewrites.peephole import PeepholePass
from rqm_dialect.rewrites.reduce_t import MOST_ROUNDS, ReduceTPass
from rqm_dialect.rewrites.resynthesize import ResynthesizePass
from rqm_dialect.rewrites.resynthesize_two_qubit import ResynthesizeTwoQubitPass
from rqm_dialect.rewrites.schedule import SchedulePass
from rqm_dialect.rewrites.search import SearchPass
from rqm_dialect.rewrites.to_basis import ToBasisPass

_FOLD = Reduce(finite=True)
_FOLDED = PeepholePass(), DecomposeAndReduce(finite=True)
_IN_BLOCKS = *_FOLDED, ResynthesizeTwoQubitPass(), _FOLD
"""Resynthesis leaves at most three rotations inside a two-qubit block, however many it had."""
_ROUNDS_PER_EFFORT = 5
_best = partial(cheapest, objective="t")


def fewest_t(level: int, basis: str, effort: float) -> Pass:
    """What the level makes for the other objectives is a candidate here too."""
    finish = sequence(*[ToBasisPass(basis, rebuild=True)] * bool(basis), SchedulePass())
    commute, merge = _best(sequence(), CommutePass()), MergeRotationsPass()
    merged = _best(sequence(*_FOLDED, merge), sequence(*_IN_BLOCKS, merge))
    candidates = [Candidates(2, basis, "t"), sequence(merged, commute, finish)]
    if level > 2:
        merge = MergeRotationsPass(any_pair=True)
        rounds = 1 if level == 3 else min(1 + ceil(_ROUNDS_PER_EFFORT * effort), MOST_ROUNDS)
        todd = [_best(merge, sequence(ReduceTPass(rounds, seed), merge)) for seed in (0, 1)]
        starts = _best(
            sequence(*_FOLDED, todd[0]),
            sequence(Candidates(3, basis, "t"), todd[1]),
            sequence(*_IN_BLOCKS, merge),
        )
        windows = ResynthesizePass(passes=(_FOLD,)), WINDOWS_OF_8, AnnealPass()
        fewer_cx = _best(sequence(), sequence(*windows, _FOLD, merge))
        if level > 3:
            search = SearchPass(float(effort), "t", (_FOLD, merge, finish))
            finish = _best(finish, search, as_written=bool(basis))
        candidates.append(any_pair(starts, fewer_cx, commute, finish))
    best = _best(*candidates, as_written=bool(basis))
    return best if basis else spare_large_gates(best)
