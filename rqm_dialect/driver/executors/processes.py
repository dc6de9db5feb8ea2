"""Runs tasks on local worker processes, each with one task at a time.

`ProcessPoolExecutor` cannot stop a running task, and one death breaks its whole pool.
"""

import gc
import signal
from collections.abc import Generator, Iterator
from contextlib import suppress
from multiprocessing import Pipe, Process
from multiprocessing.connection import Connection, wait
from typing import Any

from rqm_dialect.driver.executors.calls import Call
from rqm_dialect.errors import RqmError
from rqm_dialect.support import limits


def _serve(link: Connection, other_end: Connection) -> None:
    """The main loop of a worker: receive a call, run it, and send back the reply."""
    # Ctrl-C reaches every process of the terminal, and it is the caller that stops the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    other_end.close()  # The link then breaks if the caller dies.
    # A collection that visited the objects of a forked parent would copy all their memory pages.
    gc.freeze()
    with suppress(EOFError, OSError):
        while True:
            link.send(link.recv()())


class _Worker:
    def __init__(self) -> None:
        self.link, far_end = Pipe()
        self.process = Process(target=_serve, args=(far_end, self.link), daemon=True)
        try:
            self.process.start()
        except (OSError, AssertionError) as error:
            raise RqmError(f"cannot start a process for the batch: {error}") from None
        finally:
            far_end.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.link.close()


def run(
    calls: Iterator[tuple[int, Call]], jobs: int | None
) -> Generator[tuple[int, bytes | RqmError | None]]:
    """Yield each call's reply as it comes. By default there is a process for each core."""
    jobs = jobs or limits.cores()
    workers: list[_Worker] = []
    idle: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, int]] = {}
    replies: list[tuple[int, bytes | RqmError | None]] = []
    try:
        # The next call is pickled, and replies are handed on, while the workers are busy.
        upcoming = next(calls, None)
        while True:
            while upcoming and len(busy) < jobs:
                if not idle:
                    workers.append(_Worker())
                worker = idle.pop() if idle else workers[-1]
                busy[worker.link] = worker, upcoming[0]
                with suppress(OSError):  # A death shows when the reply is read.
                    worker.link.send(upcoming[1])
                upcoming = next(calls, None)
            yield from replies
            if not busy:
                return
            replies = []
            for link in wait(list(busy)):
                worker, index = busy.pop(link)
                try:
                    replies.append((index, worker.link.recv()))
                    idle.append(worker)
                except (EOFError, OSError):
                    replies.append((index, RqmError("the process that compiled it died")))
                    worker.stop()
    finally:
        for worker in workers:
            worker.stop()
