"""Other people's passes: xDSL's own, those of a plug-in, and those of other packages."""

import traceback
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.passes import ModulePass

from rqm_dialect.errors import PipelineError, RqmError
from rqm_dialect.ir.verify import InvalidOp, verify
from rqm_dialect.pass_manager import embedding
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.program import Program

_PACKAGE = __name__.partition(".")[0]


@dataclass(frozen=True)
class ForeignPass(Pass):
    """Runs any `ModulePass` on the program's module."""

    inner: ModulePass

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.inner.name)

    def run(self, program: Program, context: PassContext) -> Program:
        module = program.take_module()
        before = embedding.error_bound(module)
        try:
            self.inner.apply(context.xdsl or Context(), module)
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            raise self._failure(error) from None
        # It may have applied a pass of ours that approximates.
        context.add_error(max(0.0, embedding.error_bound(module) - before))
        if context.path:  # The group goes on to read the result, before anyone else can verify it.
            verify_after(self.name, Program(module))
        return Program(module)

    def _failure(self, error: BaseException) -> RqmError:
        """It has the traceback, except for xDSL's own passes, whose source the user cannot mend."""
        if isinstance(error, RqmError):
            summary, location = error.message, error.location
        else:
            summary, location = str(error).strip().partition("\n")[0] or type(error).__name__, None
        message = f"the pass '{self.name}' failed: {summary}"
        is_stock = type(self.inner).__module__.partition(".")[0] == "xdsl"
        return PipelineError(message if is_stock else f"{message}\n{traceback_of(error)}", location)


def verify_after(name: str, program: Program) -> None:
    try:
        verify(program.module)
    except InvalidOp as error:
        message = f"the IR is invalid after the pass '{name}': {error.with_op_name}"
        raise PipelineError(message, error.location) from None


def traceback_of(error: BaseException) -> str:
    """The traceback as text, without our frames and without xDSL's dump of the whole module."""
    start = error.__traceback__
    while start and start.tb_frame.f_globals.get("__name__", "").startswith(f"{_PACKAGE}."):
        start = start.tb_next
    notes: list[str] = getattr(error, "__notes__", [])
    notes[:] = [note for note in notes if '"builtin.module"' not in note]
    if isinstance(error, RqmError):
        error.location = None
    return "".join(traceback.format_exception(type(error), error, start)).rstrip()
