"""A worker process: it answers one job after another, until its input closes.

A message in either direction is a line with a word and a length, and then that many bytes. The
word of a job is its action, and that of an answer is its HTTP status.
"""

import faulthandler
import gc
import json
import os
import signal
import sys
import traceback
from http import HTTPStatus

from rqm_dialect.driver.compilation import compiling
from rqm_dialect.lowering import BACKENDS
from rqm_dialect.service.handlers import respond
from rqm_dialect.service.messages import EXAMPLE
from rqm_dialect.support import limits

_GRACE = 5
"""Seconds past the time limit at which a worker ends itself, in case the server is gone."""


def _answer(action: str, body: bytes) -> bytes:
    try:
        status, reply = respond(action, body)
        text = json.dumps(reply, allow_nan=False)
    except Exception as error:
        traceback.print_exc()
        status = HTTPStatus.INTERNAL_SERVER_ERROR
        text = json.dumps({"detail": f"the compiler failed with {type(error).__name__}"})
    return f"{status:d} {len(text)}\n{text}".encode()


def serve(time_limit: float, memory_limit: int) -> None:
    limits.fit_into(memory_limit)
    # Ctrl-C reaches every process of the terminal, and it is the server that decides when to stop.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    jobs, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # Passes load on first use, which should not fall to the first request.
    for backend in BACKENDS:
        respond("optimize", json.dumps(EXAMPLE | {"backend": backend}).encode())
    respond("optimize", json.dumps({"qasm": "OPENQASM 3; qubit q;"}).encode())
    gc.freeze()
    answers.write(b"200 0\n")
    answers.flush()
    while heading := jobs.readline():
        action, length = heading.decode().split()
        faulthandler.dump_traceback_later(time_limit + _GRACE, exit=True)
        with compiling():
            answers.write(_answer(action, jobs.read(int(length))))
            answers.flush()
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    serve(float(sys.argv[1]), int(sys.argv[2]))
