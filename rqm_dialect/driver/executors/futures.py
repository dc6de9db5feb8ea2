"""Runs tasks on the caller's executor: one of `concurrent.futures`, or a Dask cluster."""

import sys
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from rqm_dialect.driver.executors.calls import Call
from rqm_dialect.errors import RqmError, recorded_warnings, require

PATIENCE = 20.0
"""Seconds for which a Dask cluster may be without workers."""
_POLL = 0.5

_Replies = Generator[tuple[int, bytes | RqmError | None]]


def run(calls: Iterator[tuple[int, Call]], executor: Any, note: Callable[[str], None]) -> _Replies:
    """Yield each call's reply as it comes. `executor` may be a Dask client, cluster or address."""
    with ExitStack() as stack:
        client = _dask_client(executor, stack)
        if client is not None:
            yield from _replies(calls, client.get_executor(pure=False), _Watch(client, note))
        elif hasattr(executor, "submit") and not isinstance(executor, type):
            yield from _replies(calls, executor, None)
        else:
            raise RqmError(
                "the executor must be one such as ProcessPoolExecutor(2), a Dask Client, or a "
                f"Dask scheduler's address, not {executor!r}"
            )


def _dask_client(executor: Any, stack: ExitStack) -> Any:
    """The Dask client for `executor`, or None if it is not Dask's. `stack` closes a new one."""
    distributed = sys.modules.get("distributed")
    if distributed and isinstance(executor, distributed.Client):
        if executor.asynchronous or executor.status != "running":
            raise RqmError("the Dask Client must be open, and not asynchronous")
        return executor
    address = getattr(executor, "scheduler_address", executor)
    if not isinstance(address, str):
        return None
    try:
        client = require("distributed").Client(executor, set_as_default=False, timeout=10)
    except (OSError, ValueError, RuntimeError) as error:
        raise RqmError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    return stack.enter_context(client)


class _Watch:
    """Notices when a Dask cluster has no workers, since its tasks would then wait for ever."""

    def __init__(self, client: Any, note: Callable[[str], None]) -> None:
        self._client, self._note = client, note
        self._name = f"the Dask cluster at {client.scheduler.address}"
        self._empty_since: float | None = None

    def problem(self) -> str | None:
        """The error message once it is time to give up waiting, and until then None."""
        with suppress(Exception):  # A scheduler that does not answer has no workers to offer.
            if self._client.nthreads():
                self._empty_since = None
                return None
        if self._empty_since is None:
            self._empty_since = monotonic()
            self._note(f"{self._name} has no workers; waiting for one")
        # A cluster that has asked for workers, of a job queue say, may take long to get them.
        expected = getattr(self._client.cluster, "plan", None)
        if expected or monotonic() - self._empty_since < PATIENCE:
            return None
        return f"{self._name} has had no workers for {PATIENCE:g} s"


def _replies(
    calls: Iterator[tuple[int, Call]], executor: Executor, watch: _Watch | None
) -> _Replies:
    pending: dict[Future[bytes | None], int] = {}
    done: SimpleQueue[Future[bytes | None]] = SimpleQueue()
    try:
        for index, call in calls:
            try:
                with recorded_warnings():  # Dask would advise against sending large tasks.
                    future = executor.submit(call)
            except Exception as error:
                yield index, _failure(error)
                continue
            pending[future] = index
            future.add_done_callback(done.put)
            while not done.empty():
                yield pending.pop(future := done.get()), _reply(future)
        while pending:
            try:
                future = done.get(timeout=_POLL)
            except Empty:
                if problem := watch and watch.problem():
                    yield from ((index, RqmError(problem)) for index in pending.values())
                    return
                continue
            yield pending.pop(future), _reply(future)
    finally:
        if watch and pending:
            # The batch has its own Dask executor, which cancels all its tasks in one message.
            with suppress(Exception):
                executor.shutdown(wait=False)
        else:
            for future in pending:
                future.cancel()


def _reply(future: Future[bytes | None]) -> bytes | RqmError | None:
    try:
        return future.result()
    except Exception as error:
        return _failure(error)


def _failure(error: Exception) -> RqmError:
    cause = ": ".join(filter(None, (type(error).__name__, str(error))))
    return RqmError(f"the executor failed with {cause}")
