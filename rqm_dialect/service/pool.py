"""Worker processes under a time limit, behind a bounded queue.

`concurrent.futures` cannot stop one task, and one death breaks its whole pool.
"""

import asyncio
import os
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncGenerator
from contextlib import asynccontextmanager, suppress
from http import HTTPStatus

from fastapi import HTTPException

_LOST = (OSError, EOFError)
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class _Worker:
    """The server's end of the exchange that worker.py describes."""

    def __init__(self, time_limit: float) -> None:
        self._command = (sys.executable, "-P", "-m", f"{__package__}.worker", str(time_limit))
        self._process: Process | None = None

    async def start(self) -> None:
        """Have a process that is ready for a job."""
        if self._process is None or self._process.returncode is not None:
            self._process = await asyncio.create_subprocess_exec(
                *self._command, stdin=PIPE, stdout=PIPE, env=_ONE_THREAD | dict(os.environ)
            )
            await self._receive()

    async def stop(self) -> None:
        if self._process:
            with suppress(ProcessLookupError):
                self._process.kill()
            await self._process.communicate()

    async def ask(self, action: str, body: bytes) -> tuple[int, bytes]:
        assert self._process
        assert self._process.stdin
        self._process.stdin.write(f"{action} {len(body)}\n".encode() + body)
        return await self._receive()

    async def _receive(self) -> tuple[int, bytes]:
        assert self._process
        assert self._process.stdout
        status, length = map(int, (await self._process.stdout.readuntil()).split())
        return status, await self._process.stdout.readexactly(length)


class Pool:
    def __init__(self, workers: int, queue: int, time_limit: float) -> None:
        self._workers = [_Worker(time_limit) for _ in range(workers)]
        self._time_limit = time_limit
        self._places = workers + queue
        self._idle = asyncio.Queue[_Worker]()
        self._replacements = set[asyncio.Task[None]]()

    @asynccontextmanager
    async def running(self) -> AsyncGenerator[None]:
        try:
            await asyncio.gather(*(worker.start() for worker in self._workers))
            for worker in self._workers:
                self._idle.put_nowait(worker)
            yield
        finally:
            await asyncio.gather(*self._replacements)
            await asyncio.gather(*(worker.stop() for worker in self._workers))

    async def run(self, action: str, body: bytes) -> tuple[int, bytes]:
        """The status and the body of the reply."""
        if not self._places:
            detail = "every worker is busy and the queue is full"
            raise HTTPException(HTTPStatus.SERVICE_UNAVAILABLE, detail, {"Retry-After": "1"})
        self._places -= 1
        try:
            return await self._run_on(await self._idle.get(), action, body)
        except TimeoutError:
            detail = f"the compile was stopped at the time limit of {self._time_limit:g} s"
            raise HTTPException(HTTPStatus.GATEWAY_TIMEOUT, detail) from None
        except _LOST:
            detail = "the worker died during the compile, perhaps for lack of memory"
            raise HTTPException(HTTPStatus.BAD_GATEWAY, detail) from None
        finally:
            self._places += 1

    async def _run_on(self, worker: _Worker, action: str, body: bytes) -> tuple[int, bytes]:
        try:
            await worker.start()
            async with asyncio.timeout(self._time_limit):
                answer = await worker.ask(action, body)
        except BaseException:
            task = asyncio.create_task(self._replace(worker))
            self._replacements.add(task)
            task.add_done_callback(self._replacements.discard)
            raise
        self._idle.put_nowait(worker)
        return answer

    async def _replace(self, worker: _Worker) -> None:
        # If the new process fails too, the next request tries again, and reports it.
        with suppress(*_LOST):
            await worker.stop()
            await worker.start()
        self._idle.put_nowait(worker)
