"""The pass that Catalyst runs: into rqm, through a level, and back."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, StringAttr, f64
from xdsl.ir import Block, Operation
from xdsl.passes import ModulePass

from rqm_dialect.catalyst.idle import mark_idle_wires, shows_idle_wires
from rqm_dialect.catalyst.loops import rotate
from rqm_dialect.catalyst.lowering import lower_boxes
from rqm_dialect.catalyst.pairs import join_neighbours
from rqm_dialect.catalyst.reading import GateRun, runs
from rqm_dialect.catalyst.target import Target, transformed
from rqm_dialect.catalyst.wires import connect_wires, unthread_controls
from rqm_dialect.driver.compilation import compiling
from rqm_dialect.driver.options import Options
from rqm_dialect.gates import GateError, Step
from rqm_dialect.ir.internals import name_of
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.rewrites.peephole import PeepholePass
from rqm_dialect.rewrites.resolve_gates import ResolveGatesPass


@dataclass(frozen=True)
class RoundTripPass(ModulePass):
    """Converts Catalyst's gates to rqm, optimises them, and converts them back.

    It is a single pass, since no op of ours may be left when one of Catalyst's own passes runs.
    """

    name = "rqm-catalyst"

    level: int = 2
    objective: str = "gates"
    effort: float = 1.0
    runtime: str = ""
    gates: str = ""
    """What the QNode's device takes, with spaces between. `runtime` is that device's."""

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        with compiling():
            target = Target.of(op, self.runtime, self.gates.split())
            basis, effort = target.basis or None, float(self.effort)
            options = Options(int(self.level), basis, objective=self.objective, effort=effort)
            keeps_wires = shows_idle_wires(op)
            for block in reversed(list(op.walk_blocks())):
                # A rotated loop has gates around it, even if it runs no round.
                for loop in [inner for inner in block.ops if inner.name == "scf.for"]:
                    if options.level and not keeps_wires:
                        rotate(loop, target)
                connect_wires(block)
                if options.level:
                    join_neighbours(block)
            _optimize_runs(ctx, op, options, target)
            if keeps_wires:
                mark_idle_wires(ctx, op)
            unthread_controls(op)


def _optimize_runs(ctx: Context, module: ModuleOp, options: Options, target: Target) -> None:
    fixed = _without_angles(module)
    blocks = [block for block in module.walk_blocks() if block not in fixed]
    if options.objective != "gates":
        for block in blocks:
            for run in runs(block):
                _replace(run, options, target)
        lower_boxes(ctx, module, target)
        return
    # Catalyst runs a gate on many qubits as one op, so decomposing it rarely pays. The runs of
    # smaller gates between such gates are tried first, and then the whole runs.
    for widest in (2, inf) if options.level else ():
        for block in blocks:
            for run in runs(block, widest):
                if widest == 2 or any(len(gate.results) > 2 for gate in run.ops):
                    _shorten(run, options, target)
        lower_boxes(ctx, module, target)


def _without_angles(module: ModuleOp) -> set[Block]:
    """The blocks of each `while` loop that has no angle, if the parameter-shift rule is applied.

    Catalyst cannot apply that rule to a `while` loop with an angle in it, even a constant one.
    """
    shifted = StringAttr("parameter-shift")
    if not any(op.attributes.get("diff_method") == shifted for op in module.walk()):
        return set()
    if not any(name_of(op).startswith("gradient.") for op in module.get_toplevel_object().walk()):
        return set()

    def has_angle(op: Operation) -> bool:
        return name_of(op).startswith("quantum.") and f64 in op.operand_types

    loops = (op for op in module.walk() if name_of(op) == "scf.while")
    plain = (loop for loop in loops if not any(map(has_angle, loop.walk())))
    return {block for loop in plain for block in loop.walk_blocks()}


def _optimized(run: GateRun, passes: Sequence[Pass], target: Target) -> list[Step] | None:
    """The run after the passes, in the device's gates. None if those cannot express it."""
    try:
        return target.lower(transformed(run.steps, passes))
    except GateError:
        return None


def _replace(run: GateRun, options: Options, target: Target) -> None:
    if run.inputs and (steps := _optimized(run, options.plan(), target)) is not None:
        run.steps = steps
        run.close()


def _shorten(run: GateRun, options: Options, target: Target) -> None:
    """Optimise a run in several ways, and use the best if it has fewer gates than the run."""
    if len(run.ops) < 2 or not run.inputs:
        return
    levels = (options._replace(level=level).plan() for level in {1, options.level})
    ways = ([ResolveGatesPass(), PeepholePass()], *levels)
    found = [steps for way in ways if (steps := _optimized(run, way, target)) is not None]
    costs = [_cost([len(wires) for _, wires in steps]) for steps in found]
    if costs and min(costs) < _cost([len(op.results) for op in run.ops]):
        run.steps = found[costs.index(min(costs))]
        run.close()


def _cost(widths: Sequence[int]) -> tuple[int, int, int]:
    """Count ops by their numbers of qubits: all, multi-qubit, and all but the phase."""
    return len(widths), sum(width > 1 for width in widths), sum(map(bool, widths))
