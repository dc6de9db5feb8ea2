"""Many circuits at once: on local processes, on any executor, or on a Dask cluster."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect.errors import RqmError, require
from rqm_dialect.ir.flat import FlatModule

_T = TypeVar("_T")
_Task = tuple[Any, ...]


def optimize_many(
    circuits: Iterable[Any],
    level: int = 2,
    basis: str | Sequence[str] | None = None,
    check: bool = False,
    *,
    executor: Executor | str | None = None,
    return_errors: bool = False,
) -> list[Any]:
    """`optimize` on each circuit. The results are in order, and are those of a serial run.

    `executor` is any `concurrent.futures` executor, which is left open, or the address of a Dask
    scheduler. By default there is a local process for each core. A circuit that fails raises its
    error once all have run or, with `return_errors`, has the error in its place in the list.
    """
    from rqm_dialect.api import Result

    tasks = [(_packed(circuit), level, basis, check) for circuit in circuits]
    results: list[Any] = [None] * len(tasks)
    for index, outcome in run_all(_optimize, tasks, executor):
        failed = isinstance(outcome, Exception)
        results[index] = outcome if failed else Result(_unpacked(outcome[0]), outcome[1])
    for index, result in enumerate(results):
        if isinstance(result, RqmError) and not return_errors:
            raise RqmError(f"circuit {index}: {result.message}", result.location)
        if isinstance(result, Exception) and not return_errors:
            raise result
    return results


def _packed(circuit: Any) -> Any:
    return FlatModule(circuit) if isinstance(circuit, ModuleOp) else circuit


def _unpacked(circuit: Any) -> Any:
    return circuit.restore() if isinstance(circuit, FlatModule) else circuit


def _optimize(circuit: Any, *options: Any) -> tuple[Any, Any]:
    from rqm_dialect.api import optimize

    result = optimize(_unpacked(circuit), *options)
    return _packed(result.circuit), result.report


def run_all(
    work: Callable[..., _T],
    tasks: Sequence[_Task],
    executor: Executor | str | None,
    jobs: int | None = None,
) -> Iterator[tuple[int, _T | Exception]]:
    """Each task's index with its result or error, as they finish."""
    if executor is not None:
        with _connected(executor) as connected:
            yield from _finishing(connected, work, dict(enumerate(tasks)))
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    waiting, workers = dict(enumerate(tasks)), jobs or cores or 1
    while waiting:
        with ProcessPoolExecutor(min(workers, len(waiting))) as pool:
            for index, outcome in _finishing(pool, work, dict(waiting)):
                if not isinstance(outcome, BrokenExecutor):
                    del waiting[index]
                    yield index, outcome
        # A dead worker breaks the pool. Those that may have killed it run again, each alone.
        for index in list(waiting)[: workers + 1]:
            with ProcessPoolExecutor(1) as pool:
                ((_, outcome),) = _finishing(pool, work, {index: waiting.pop(index)})
            died = isinstance(outcome, BrokenExecutor)
            yield index, RqmError("the process that compiled it died") if died else outcome


def _finishing(
    executor: Executor, work: Callable[..., _T], tasks: dict[int, _Task]
) -> Iterator[tuple[int, _T | Exception]]:
    futures: dict[Any, int] = {}
    for index, task in tasks.items():
        try:
            futures[executor.submit(_Call(work, task))] = index
        except BrokenExecutor as error:
            yield index, error
    try:
        for future in as_completed(futures):
            index = futures.pop(future)
            try:
                outcome = future.result()
            except Exception as error:
                outcome = error
            yield index, outcome
    finally:
        for future in futures:
            future.cancel()


class _Call:
    """A task with its arguments inside, where Dask does not search them for graphs of its own.

    Dask pickles and unpickles a task several times on its way, so the arguments are kept as bytes.
    """

    def __init__(self, work: Callable[..., Any], task: _Task | bytes) -> None:
        self._work, self._task = work, task

    def __reduce__(self) -> tuple[Any, ...]:
        if not isinstance(self._task, bytes):
            self._task = _pickled(self._task)
        return _Call, (self._work, self._task)

    def __call__(self) -> Any:
        task = pickle.loads(self._task) if isinstance(self._task, bytes) else self._task
        try:
            return self._work(*task)
        except RqmError as error:
            return error


def _pickled(task: _Task) -> bytes:
    """Dask's pickler also takes the classes that a script defines, but is twice as slow."""
    thorough = sys.modules.get("cloudpickle", pickle)
    with suppress(pickle.PicklingError, AttributeError):
        if b"__main__" not in (data := pickle.dumps(task)) or thorough is pickle:
            return data
    return thorough.dumps(task)


@contextmanager
def _connected(executor: Executor | str) -> Generator[Executor]:
    if not isinstance(executor, str):
        if not hasattr(executor, "submit"):
            raise RqmError(
                "the executor must be one such as ProcessPoolExecutor(2), or a Dask scheduler's "
                f"address, not {executor!r}"
            )
        yield executor
        return
    try:
        client = require("distributed").Client(executor, set_as_default=False, timeout=10)
    except (OSError, ValueError) as error:
        raise RqmError(f"cannot reach the Dask scheduler at {executor}: {error}") from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield client.get_executor(pure=False)
