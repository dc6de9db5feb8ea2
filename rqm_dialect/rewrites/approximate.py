from dataclasses import dataclass
from functools import cache, partial
from math import inf

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect import gates
from rqm_dialect.analysis.dynamics import repetitions
from rqm_dialect.analysis.wires import blocks
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Step
from rqm_dialect.optimizer.blocks import collect
from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.orientation import redirect
from rqm_dialect.optimizer.steps import Steps, fused, normalized, size
from rqm_dialect.optimizer.windows import replace_windows
from rqm_dialect.rewrites.block_pass import rewrite_block
from rqm_dialect.synthesis.group_leaders import Fit, Settings, search


class _Approximator:
    """Until the end a `Fit` stands for each replaced block, so that none is replaced twice."""

    def __init__(self, settings: Settings, width: int) -> None:
        self.settings, self.width = settings, width
        self.improve = cache(self._improve)

    def _improve(self, block: tuple[Step, ...], qubits: int) -> Steps | None:
        """Asks for one CX fewer than the best so far has, until the search fails."""
        count, best = size(list(block))[0], None
        if count < 2 or not all(gate.is_constant for gate, _ in block):
            return None
        target = gates.product(block, qubits)
        pairs = {tuple(sorted(wires)) for _, wires in block}
        while count:
            fit = search(target, self.settings, pairs, count - 1)
            steps = normalized(fit.steps)
            if fit.error > self.settings.error or size(steps)[0] >= count:
                break
            count, best = size(steps)[0], fit._replace(steps=steps)
        return best and [(best, tuple(range(qubits)))]

    def run(self, original: Steps) -> tuple[Steps, float]:
        """The new steps, and the sum of the errors of the blocks replaced."""
        steps = normalized(original)
        if self.width > 2:
            steps = replace_windows(steps, self.width, lambda w, n: self.improve(tuple(w), n))
        changes: dict[int, Steps] = {}
        for block in collect(steps):
            members = [steps[index] for index in block.members]
            local = tuple((gate, tuple(map(block.wires.index, on))) for gate, on in members)
            if better := self.improve(local, 2):
                changes |= {index: [] for index in block.members}
                changes[block.members[-1]] = gates.placed(better, block.wires)
        steps = [part for index, step in enumerate(steps) for part in changes.get(index, [step])]
        errors = [item.error for item, _ in steps if type(item) is Fit]
        if not errors:
            return original, 0.0
        result: Steps = []
        for item, wires in steps:
            result += gates.placed(item.steps, wires) if type(item) is Fit else [(item, wires)]
        return redirect(fused(result), Coupling(original)), sum(errors)


@dataclass(frozen=True)
class ApproximatePass(ModulePass):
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

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        self.approximate(op)

    def approximate(self, module: ModuleOp) -> float:
        """Run the pass, and return a bound on its error in operator norm."""
        approximator, errors = _Approximator(self._settings(), self.qubits), list[float]()

        def transform(count: float, steps: Steps) -> Steps:
            result, error = approximator.run(steps)
            errors.append(count * error)
            return result

        for block in blocks(module):
            if block.first_op and (count := repetitions(block.first_op)) != inf:
                rewrite_block(block, partial(transform, count))
        return sum(errors)

    def _settings(self) -> Settings:
        try:
            if self.qubits not in (2, 3):
                raise RqmError(f"'qubits' must be 2 or 3, not {self.qubits}")
            return Settings.checked(
                self.gates, self.budget, self.error, self.generations, self.seed
            )
        except RqmError as error:
            raise RqmError(f"{self.name}: {error.message}") from None
