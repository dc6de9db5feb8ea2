"""Runs tasks on local processes, on a `concurrent.futures` executor, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from typing import Any, TypeVar

from rqm_dialect.driver.executors import calls, futures, processes
from rqm_dialect.driver.executors.calls import Call, Finished
from rqm_dialect.errors import RqmError, warn

_T = TypeVar("_T")


def run_all(
    work: Callable[..., _T],
    tasks: Iterable[tuple[Any, ...]],
    executor: object = None,
    jobs: int | None = None,
    note: Callable[[str], None] = warn,
) -> Generator[tuple[int, Finished[_T]]]:
    """Call `work` with each task's arguments. Yields each task's index and outcome as it ends.

    A task whose arguments or result cannot be pickled runs in this process, after the others.
    `jobs` is the number of local processes, and `note` is told what holds the batch up.
    Closing the generator drops the unfinished tasks, and kills the local processes.
    """
    arguments, staying = list(tasks), list[int]()

    def travelling() -> Iterator[tuple[int, Call]]:
        for index, task in enumerate(arguments):
            if (data := calls.pickled((work, task))) is None:
                staying.append(index)
            else:
                yield index, Call(data)

    if executor is None:
        replies = processes.run(travelling(), jobs)
    else:
        replies = futures.run(travelling(), executor, note)
    with closing(replies):
        for index, reply in replies:
            if isinstance(reply, RqmError):
                yield index, Finished(reply, [])
            elif (finished := calls.unpickled(reply)) is None:
                staying.append(index)
            else:
                yield index, finished
    for index in staying:
        yield index, calls.attempt(work, arguments[index])
