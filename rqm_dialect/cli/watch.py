"""`--verify-each`: finds the first pass that broke the IR or changed the operator."""

from rqm_dialect.driver.compilation import Compilation, Stage
from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.foreign import verify_after


class Watch:
    def __init__(self, compilation: Compilation, verifies: bool) -> None:
        self._compilation, self._verifies = compilation, verifies
        self._original = compilation.program if compilation.options.check else None
        self._inner: list[Stage] = []
        """The stages of the running group so far. They are compared only if the group fails."""

    def after_pass(self, stage: Stage) -> None:
        if self._verifies:
            verify_after(stage.name, stage.program)
        if self._original is None:
            return
        if stage.program is not self._compilation.program:
            self._inner.append(stage)
            return
        try:
            self._compilation.check()
        except RqmError as error:
            from rqm_dialect.check import compare

            # A routed stage differs as it stands, so the last pass is named for all of those.
            found = () if self._compilation.log.placement else self._inner
            wrong = (s for s in found if compare(self._original, s.program).status == "different")
            name = next(wrong, stage).name
            raise RqmError(f"the pass '{name}' changed the operator: {error.message}") from None
        self._inner.clear()
