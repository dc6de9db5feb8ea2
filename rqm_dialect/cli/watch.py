"""`--verify-each`: finds the first pass that broke the IR or changed the operator."""

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect.driver.compilation import Compilation, Stage
from rqm_dialect.errors import RqmError
from rqm_dialect.ir.copying import copy_of
from rqm_dialect.ir.verify import InvalidOp, verify


class Watch:
    def __init__(self, compilation: Compilation, verifies: bool) -> None:
        self._compilation, self._verifies = compilation, verifies
        self._original = copy_of(compilation.module) if compilation.options.check else None
        self._inner: list[Stage] = []
        """The stages of the running group so far. They are compared only if the group fails."""

    def after_pass(self, stage: Stage) -> None:
        if self._verifies:
            try:
                verify(stage.module)
            except InvalidOp as error:
                message = f"the IR is invalid after the pass '{stage.name}': {error.with_op_name}"
                raise RqmError(message, error.location) from None
        if self._original is None:
            return
        if stage.module is not self._compilation.module:
            self._inner.append(stage)
            return
        try:
            self._compilation.check()
        except RqmError as error:
            name = self._first_to_differ(self._original) or stage.name
            raise RqmError(f"the pass '{name}' changed the operator: {error.message}") from None
        self._inner.clear()

    def _first_to_differ(self, original: ModuleOp) -> str | None:
        from rqm_dialect.check import compare

        differing = (s for s in self._inner if compare(original, s.module).status == "different")
        return next((stage.name for stage in differing), None)
