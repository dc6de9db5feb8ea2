"""How far a compile has come."""

import threading
from collections.abc import Callable

Listener = Callable[[str, float], object]
"""Is told the name of the stage that is running, and the share of the passes' work that is done."""


class Progress:
    """Any thread may report to it. Only the one that made it calls the listener."""

    def __init__(self, listener: Listener | None = None) -> None:
        self._listener = listener
        self._owner = threading.get_ident()
        self._stage = ""
        self._done = self._running = self._told = 0.0

    @property
    def is_heard(self) -> bool:
        return self._listener is not None

    def begin(self, stage: str, share: float = 0.0) -> None:
        """A stage starts that is this share of the work."""
        self._stage, self._running = stage, share
        self.tell()

    def advance(self, share: float) -> None:
        self._done += share
        self._running = 0.0

    def finish(self) -> None:
        self._done = 1.0
        self.tell()

    def tell(self, share_of_stage: float = 0.0) -> None:
        if self._listener and threading.get_ident() == self._owner:
            self._told = min(1.0, max(self._told, self._done + self._running * share_of_stage))
            self._listener(self._stage, self._told)
