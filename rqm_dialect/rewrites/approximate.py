from dataclasses import dataclass
from functools import cache
from math import inf

from rqm_dialect import _kernel, gates
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Step
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body
from rqm_dialect.program.steps import Sealed, pack, repack, unsealed
from rqm_dialect.program.view import runs_of
from rqm_dialect.synthesis.group_leaders import Settings, search


class _Replacement(Sealed):
    """The gates that replace a block. They stay a fence until the end, to be replaced only once."""

    def __init__(self, steps: StepList, error: float) -> None:
        super().__init__(steps.entries())
        self.error = error


class _Approximator:
    def __init__(self, settings: Settings, width: int) -> None:
        self.settings, self.width = settings, width
        self._shortest = cache(self._search)

    def _search(self, block: tuple[Step, ...], qubits: int) -> _Replacement | None:
        """Asks for one CX fewer than the best so far has, until the search fails."""
        count, best = sum(len(wires) == 2 for _, wires in block), None
        if count < 2 or not all(gate.is_constant for gate, _ in block):
            return None
        target = gates.product(block, qubits)
        pairs = {tuple(sorted(wires)) for _, wires in block}
        while count:
            fit = search(target, self.settings, pairs, count - 1)
            steps = _kernel.normalized(pack(fit.steps))
            if fit.error > self.settings.error or steps.count_cx() >= count:
                break
            count, best = steps.count_cx(), _Replacement(steps, fit.error)
        return best

    def _improve(self, window: StepList) -> StepList | None:
        block = tuple((item, wires) for item, wires in window.entries() if type(item) is Gate)
        qubits = 1 + max(wire for _, wires in block for wire in wires)
        found = self._shortest(block, qubits)
        return found and repack(window, [(found, tuple(range(qubits)))])

    def run(self, original: StepList) -> tuple[StepList, float]:
        """The new steps, and the sum of the errors of the blocks replaced."""
        steps = original
        if self.width > 2:
            steps = _kernel.replace_windows(steps, self.width, self._improve)
        steps = _kernel.replace_blocks(steps, self._improve)
        errors = [item.error for item, _ in steps.fences() if isinstance(item, _Replacement)]
        if not errors:
            return original, 0.0
        return _kernel.redirect(unsealed(steps), Coupling(original)), sum(errors)


@dataclass(frozen=True)
class ApproximatePass(Pass):
    """Replaces small blocks by strings with fewer CX, found by the Group Leaders search.

    No level runs it. A block has 2 qubits or, with `qubits=3`, up to 3. Its replacement is within
    `error` of it in operator norm, and so has a trace fidelity of at least 1 - error²/2. The search
    tries strings of up to `budget` of the `gates`, and the result is written in u1q and CX.

    The report's `error_bound` is the sum of the errors reached, each as often as it runs. A loop
    with no known count would leave that unbounded, so its body stays as it is.

        cx %a, %b; rz(1e-4) %b; cx %a, %b   ->   (nothing), with error=1e-3
    """

    name = "rqm-approximate"

    error: float = 1e-6
    qubits: int = 2
    gates: str = "u,cx"
    budget: int = 20
    generations: int = 20
    seed: int = 0

    def run(self, program: Program, context: PassContext) -> Program:
        approximator, runs = _Approximator(self._settings(), self.qubits), runs_of(program.bodies())

        def transform(body: Body) -> StepList:
            if runs[body.block] == inf:
                return body.steps
            result, error = approximator.run(body.steps)
            context.add_error(runs[body.block] * error)
            return result

        return program.rewrite(transform)

    def _settings(self) -> Settings:
        try:
            if self.qubits not in (2, 3):
                raise RqmError(f"'qubits' must be 2 or 3, not {self.qubits}")
            return Settings.checked(
                self.gates, self.budget, self.error, self.generations, self.seed
            )
        except RqmError as error:
            raise RqmError(f"{self.name}: {error.message}") from None
