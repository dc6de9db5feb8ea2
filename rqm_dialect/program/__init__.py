"""A program on its way through the compiler, in either of its two forms.

It is a module, or a draft: the step list that a reader filled. Passes on steps, counting, the check
and the emitters take either. The ops of a draft are made only when someone asks for the module.
"""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from xdsl.dialects.builtin import ModuleOp
from xdsl.dialects.func import FuncOp

from rqm_dialect._kernel import StepList
from rqm_dialect.ir.copying import copy_of
from rqm_dialect.ir.interface import Interface
from rqm_dialect.ops import GateOp, OpaqueOp
from rqm_dialect.program import inlining
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.program.draft import Draft
from rqm_dialect.program.rewriting import rewrite_block
from rqm_dialect.program.steps import pack
from rqm_dialect.program.wires import blocks, program, trace

if TYPE_CHECKING:
    from rqm_dialect.analysis.metrics import Metrics
    from rqm_dialect.program.dynamics import Dynamics
    from rqm_dialect.synthesis.gate_set import GateSet


_T = TypeVar("_T")


class Program:
    """A draft or a module. It owns, and may change, the builder or the module that it is given."""

    def __init__(self, source: ProgramBuilder | ModuleOp) -> None:
        self._form = source if isinstance(source, ModuleOp) else Draft(source)

    @property
    def has_ops(self) -> bool:
        return isinstance(self._form, ModuleOp)

    @property
    def module(self) -> ModuleOp:
        if isinstance(self._form, Draft):
            self._form = self._form.module()
        return self._form

    def inlined(self, keep: Callable[[FuncOp], bool] = lambda _: False) -> ModuleOp:
        """The module, or a copy in which calls are inlined, but for those that `keep` accepts."""
        module = self.module
        # A function that was fit to keep may cease to be so when its own callees are inlined.
        while not all(keep(inlining.functions(module)[name]) for name in inlining.called(module)):
            module = copy_of(module) if module is self._form else module
            inlining.inline(module, keep, everything=True)
        return module

    def circuit(self, keep: Callable[[FuncOp], bool] = lambda _: False) -> "Dynamics":
        """The program's one function, as it is now. Later passes on a draft leave it unchanged."""
        from rqm_dialect.program.dynamics import Dynamics

        form = self._form
        return form.circuit() if isinstance(form, Draft) else Dynamics(program(self.inlined(keep)))

    def measure(self, gate_set: "GateSet | None" = None) -> "Metrics":
        from rqm_dialect.analysis import metrics

        if isinstance(self._form, Draft):
            return metrics.measure_steps(self._form.steps, gate_set)
        return metrics.measure(self._form, gate_set)

    def outer_blocks(self) -> list[StepList]:
        """The steps of each function. Inner blocks are the bodies of their fences."""
        from rqm_dialect.analysis.metrics import scopes

        if isinstance(self._form, Draft):
            return [self._form.steps]
        regions = (region for scope in scopes(self._form) for region in scope.regions)
        return [pack(trace(block).steps) for region in regions for block in region.blocks]

    def contents(self) -> tuple[set[str], set[str]]:
        """The names of its gates, and the labels of its opaque ops."""
        form, names = self._form, set[str]()
        if isinstance(form, Draft):
            names = {name for name, *_ in form.steps.census()}
            fences = (fence for fence, _ in form.steps.fences())
            if not any(fence.bodies or fence.kind is OpaqueOp for fence in fences):
                return names, set()
            form = form.circuit().function
        found = list(form.walk())
        names.update(op.gate.data for op in found if type(op) is GateOp)
        return names, {op.label.data for op in found if type(op) is OpaqueOp}

    def rewrite(self, transform: Callable[[StepList], StepList]) -> None:
        """Transform each block, inner ones first, but for those of verbatim boxes."""
        if isinstance(self._form, Draft):
            self._form.rewrite(transform)
            return
        for block in blocks(self._form):
            rewrite_block(block, transform)

    def _flat_draft(self) -> Draft | None:
        """The draft, if it has no branch, loop or box."""
        form = self._form
        if isinstance(form, Draft) and not any(fence.bodies for fence, _ in form.steps.fences()):
            return form
        return None

    def copy(self) -> "Program":
        other, draft = copy(self), self._flat_draft()
        other._form = copy(draft) if draft else copy_of(self.module)
        return other

    def replace(self, source: ProgramBuilder) -> None:
        """Take this circuit for the program's own. Its function keeps its name and attributes."""
        if isinstance(self._form, Draft):
            self._form = Draft(source)
            return
        old, module = program(self.inlined()), source.finish()
        new = program(module)
        new.sym_name = old.sym_name
        stated = Interface.of(old).attributes()
        foreign = {key: value for key, value in old.attributes.items() if key not in stated}
        new.attributes = foreign | new.attributes
        self.become(Program(module))

    def become(self, other: "Program") -> None:
        """Take over the other's contents. If this one is a module, that is changed in place."""
        if isinstance(self._form, Draft):
            self._form = other._form
            return
        body = self._form.body
        body.erase_block(body.block)
        other.module.body.move_blocks(body)

    def rewrite_counted(self, transform: Callable[[float, StepList], StepList]) -> None:
        """As `rewrite`, but `transform` is told how often the block can run: inf if unknown."""
        from rqm_dialect.program.dynamics import runs_of

        if draft := self._flat_draft():
            draft.rewrite(partial(transform, 1.0))
            return
        for block, count in runs_of(self.module):
            rewrite_block(block, partial(transform, count))

    def survey(self, look: Callable[[float, StepList], _T]) -> list[_T]:
        """The result of `look` on each block, in the order of `rewrite_counted`."""
        found: list[_T] = []
        self.rewrite_counted(lambda count, steps: found.append(look(count, steps)) or steps)
        return found
