"""Runs the algorithms of a level on one block, and keeps the cheapest result."""

from collections.abc import Callable, Iterator

from rqm_dialect.errors import RqmError
from rqm_dialect.gates import UNITARY, Gate
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.optimizer import native, toffoli
from rqm_dialect.optimizer.cancellation import cancel
from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.orientation import orient
from rqm_dialect.optimizer.peephole import peephole
from rqm_dialect.optimizer.phase_folding import fold_phases
from rqm_dialect.optimizer.scheduling import schedule
from rqm_dialect.optimizer.splitting import split
from rqm_dialect.optimizer.steps import CX, Steps, backwards, cost, fused, normalized, size
from rqm_dialect.synthesis.basis import Basis
from rqm_dialect.synthesis.borrowing import with_borrowing

_ROUNDS = 4
"""Each round is linear, so a bound on them keeps the level linear."""

_STALLED = 0.997
"""A round that leaves this share of the CX is the last."""
_SMALL = 2000
"""Below this many steps, more than one form of the Toffolis is tried."""

_NARROW_WINDOWS = (8, 3)
"""After the widest windows, these find what is local and was outweighed there."""

Log = Callable[[str, Steps], None]


def commute(steps: Steps, coupling: Coupling) -> Steps:
    return backwards(lambda mirror: cancel(mirror, coupling))(cancel(steps, coupling))


def polish(steps: Steps, coupling: Coupling) -> Steps:
    """Leaves the CX where they are, and removes single-qubit gates."""
    steps = split(orient(steps, coupling))
    attempts: tuple[Callable[[Steps], Steps], ...] = (
        lambda s: split(s, pass_paulis=True),
        backwards(lambda s: split(s, pass_paulis=True)),
        lambda s: backwards(split)(orient(s, coupling, bold=True)),
        lambda s: split(orient(s, coupling), pass_paulis=True),
    )
    for attempt in attempts:
        steps = min(attempt(steps), steps, key=len)
    return steps


def _smallest(forms: list[Steps]) -> Steps:
    return min(forms, key=size) if len(forms) > 1 else forms[0]


def _is_unwieldy(item: object) -> bool:
    """Whether a gate would come apart into so many that nothing around it could pay for that."""
    if type(item) is not Gate:
        return False
    return item.width > 4 if item.name == UNITARY else len(item.controls) > 12


class _Whole:
    """Stands in for a gate, as an op that the algorithms leave alone."""

    kind, bodies = OpaqueOp, ()

    def __init__(self, gate: Gate) -> None:
        self.gate = gate


class Optimizer:
    def __init__(self, basis: Basis | None, log: Log | None = None) -> None:
        self.basis = basis
        self.continuous = basis is None or basis.is_universal
        """Whether new angles may be made. A finite basis has no form for most."""
        self._log = log

    def done(self, name: str, steps: Steps) -> Steps:
        if self._log:
            self._log(name, steps)
        return steps

    def run(self, entries: Steps, level: int) -> Steps:
        """Each level's candidates include those of the levels below, so it is never costlier."""
        if self.basis is None and any(_is_unwieldy(item) for item, _ in entries):
            hidden = [
                (_Whole(item) if _is_unwieldy(item) else item, wires) for item, wires in entries
            ]
            result = self.run(hidden, level)
            return [(item.gate if type(item) is _Whole else item, wires) for item, wires in result]
        results: list[Steps] = []
        failures: list[RqmError] = []
        for candidate in self._candidates(entries, level):
            try:
                results.append(candidate())
            except RqmError as error:
                failures.append(error)
        if not results:
            raise failures[0]
        if self.basis is not None or len(results) == 1:
            return min(results, key=cost)
        # Gates are counted in {u1q, cx}, but a wide gate is not taken apart for its depth alone.
        forms = [normalized(steps) for steps in results]
        sizes = [size(form) for form in forms]
        tied = [i for i, found in enumerate(sizes) if found == min(sizes)]
        if tied[0] == 0 and len(tied) > 1:
            depth = cost(forms[0])[2]
            tied = [i for i in tied if i == 0 or cost(forms[i])[2] <= depth]
        return results[min(tied, key=lambda i: cost(results[i])[2]) if tied[1:] else tied[0]]

    def _candidates(self, entries: Steps, level: int) -> Iterator[Callable[[], Steps]]:
        basis, coupling = self.basis, Coupling(entries)

        def translated(steps: Steps, fuse: bool) -> Steps:
            if basis is None:
                return fused(steps)
            return self.done("rqm-to-basis", native.translate(steps, basis, coupling, fuse))

        def finished(steps: Steps, coupling: Coupling) -> Steps:
            if basis is not None:
                steps = self.done("rqm-to-basis", native.fit(steps, basis, coupling))
            return self.done("rqm-schedule", schedule(steps))

        if basis is None:
            yield lambda: entries
        else:
            yield lambda: translated(entries, fuse=level > 0)
            if level and not self.continuous:
                yield lambda: translated(entries, fuse=False)
        if level < 2:
            return
        named = self.done("rqm-peephole", peephole(entries))
        # Where the result may keep other gates than CX, keeping them may be best.
        kept = (gate for gate, wires in named if len(wires) > 1 and type(gate) is Gate)
        if any(gate != CX and (basis is None or basis.has(gate)) for gate in kept):
            yield lambda: schedule(translated(named, fuse=True))
        if basis is not None and not self.continuous:
            alphabet = basis.fixed_gates
            yield lambda: translated(peephole(translated(named, False), alphabet), False)
        starts = self._decompositions(named, 2 if len(named) < _SMALL else 1)
        reduced = _smallest([self.reduce(start, coupling) for start in starts])
        yield lambda: finished(self.polish(reduced, coupling), coupling)
        if level > 2:
            yield lambda: finished(self.polish(self._resynthesized(named), Coupling()), Coupling())

    def _resynthesized(self, steps: Steps) -> Steps:
        """Level 3. A long circuit gets fewer attempts, so that the time stays near linear."""
        from rqm_dialect.optimizer.resynthesis import STRATEGIES, WIDTH, resynthesize

        def reduce(steps: Steps) -> Steps:
            return self.reduce(steps, Coupling())

        small = len(steps) < _SMALL
        steps = _smallest([*map(reduce, self._decompositions(steps, 4 if small else 1))])
        clean_up = Optimizer(self.basis).reduce
        strategies = STRATEGIES if len(steps) < 4 * _SMALL else STRATEGIES[:2]
        steps = resynthesize(steps, WIDTH, strategies, lambda window: clean_up(window, Coupling()))
        for width in _NARROW_WINDOWS:
            steps = resynthesize(steps, width, STRATEGIES[:1])
        return reduce(self.done("rqm-resynthesize", steps))

    def _decompositions(self, steps: Steps, variants: int) -> list[Steps]:
        wide = any(len(wires) > 2 and type(item) is Gate for item, wires in steps)
        steps = with_borrowing(steps) if wide else steps
        forms = [toffoli.decompose(steps, variant) for variant in range(variants if wide else 1)]
        return [self.done("rqm-decompose", form) for form in forms]

    def polish(self, steps: Steps, coupling: Coupling) -> Steps:
        return self.done("rqm-commute", polish(steps, coupling))

    def reduce(self, steps: Steps, coupling: Coupling) -> Steps:
        """Removes CX gates, until a round removes next to none."""
        count = size(steps)[0]
        for _ in range(_ROUNDS):
            before = count
            for _ in range(_ROUNDS):
                steps = self.done("rqm-fold-phases", fold_phases(steps))
                steps = self.done("rqm-commute", cancel(steps, coupling))
                earlier, count = count, size(steps)[0]
                if count >= earlier * _STALLED:
                    break
            steps = self.done("rqm-fold-phases", backwards(fold_phases)(steps))
            steps = self.done("rqm-commute", commute(steps, coupling))
            if self.continuous:
                from rqm_dialect.optimizer.blocks import resynthesize

                steps = self.done("rqm-resynthesize-two-qubit", resynthesize(steps))
            if (count := size(steps)[0]) >= before * _STALLED:
                break
        return steps
