"""What a pass is given beside the program, and where it reports what it has done."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from xdsl.context import Context

from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.pass_manager.hints import Hint, Splicing
from rqm_dialect.pass_manager.placement import Placement, Site
from rqm_dialect.pass_manager.progress import Progress
from rqm_dialect.program import Program

_T = TypeVar("_T")


def _copy(value: _T) -> _T:
    """`copy.copy` takes longer than many a pass on a small block."""
    result = object.__new__(type(value))
    result.__dict__.update(value.__dict__)
    return result


class Record(NamedTuple):
    """A pass that has run."""

    path: tuple[int, ...]
    """Its place in the pipeline: for each group around it, which member or round it was in."""
    name: str
    seconds: float
    result: StepList | Program | None
    """What it made, if someone watches."""
    site: Site | None = None
    kept: bool = True
    """False if it was part of a candidate that lost."""


class Log:
    """What the passes so far have done to a program or a block.

    Each candidate of a group gets a `fork`, and only the winner's is adopted. So passes replace the
    fields, and never change them in place.
    """

    error = 0.0
    """A bound on the distance from the input, in operator norm."""
    unhinted_error = 0.0
    """The part of it that has no hint, and that the check must allow as it stands."""
    hints: Sequence[Hint] = ()
    placement: Placement | None = None
    rules_fired: Mapping[str, int] = {}
    splicings: Sequence[Splicing] = ()
    """For a block. They become hints once every block is done."""
    site: Site | None = None
    """For a block inside `on-device`."""

    def __init__(self) -> None:
        self.records: list[Record] = []

    def fork(self) -> "Log":
        log = _copy(self)
        log.records = self.records.copy()
        return log

    def adopt(self, winner: "Log | None", forks: Sequence["Log"]) -> None:
        """Go on from the winner, which is one of the forks. The others are recorded as lost."""
        count = len(self.records)
        records = (winner or self).records[:count]
        for fork in forks:
            own = fork.records[count:]
            records += own if fork is winner else [each._replace(kept=False) for each in own]
        vars(self).update(vars(winner or self), records=records)

    def count_rules(self, fired: Mapping[str, int]) -> None:
        before = self.rules_fired
        self.rules_fired = {**before, **{k: before.get(k, 0) + n for k, n in fired.items()}}


class PassContext:
    def __init__(self, xdsl: Context | None = None, progress: Progress | None = None) -> None:
        self.xdsl = xdsl
        self.log = Log()
        self.progress = progress or Progress()
        self.share = 0.0
        """How much of the compile's work this part of the pipeline is, if anyone listens."""
        self.path: tuple[int, ...] = ()
        """See `Record.path`. It is empty outside any group."""
        self.is_watched = False
        """Whether someone is to see the result of each pass."""
        self.wants_hints = False
        self.spares_large_gates = False
        self._coupling: Coupling | None = None

    @property
    def coupling(self) -> Coupling:
        """The pairs of wires, and their directions, on which a pass may put a CX."""
        site = self.log.site
        return (site and site.links) or self._coupling or Coupling()

    def part(self, number: int, portion: float, coupling: Coupling | None = None) -> "PassContext":
        """The context of one member or round of a group. It has the same log."""
        part = _copy(self)
        part.path, part.share = (*self.path, number), self.share * portion
        part._coupling = coupling or self._coupling
        return part

    def for_block(self, steps: StepList, portion: float) -> "PassContext":
        """The context of one block of a program, with a log of its own."""
        part = _copy(self)
        part.log, part.share = Log(), self.share * portion
        part._coupling = self._coupling or Coupling(steps)
        return part

    def quiet(self, coupling: Coupling | None = None) -> "PassContext":
        """A context for passes that are part of another's work, and that nobody sees."""
        part = self.part(0, 0.0, coupling or self.coupling)
        part.log, part.progress, part.is_watched = Log(), Progress(), False
        return part

    def record(self, name: str, seconds: float, result: StepList | Program) -> None:
        shown = None
        if self.is_watched:
            shown = result.shared() if isinstance(result, Program) else result
        self.log.records.append(Record(self.path, name, seconds, shown, self.log.site))

    def add_error(self, error: float, hint: Hint | None = None) -> None:
        """Report an approximation, with the hint that lets the check confirm its bound."""
        self.log.error += error
        if hint is None:
            self.log.unhinted_error += error
        elif error and self.wants_hints:
            self.log.hints = (*self.log.hints, (hint[0].shared(), hint[1].shared()))
