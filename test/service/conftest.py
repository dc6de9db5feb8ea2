"""Real servers, on loopback."""

import json
import re
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import pytest


class Server:
    def __init__(self, process, host, port, log):
        self.process, self.host, self.port, self.log = process, host, port, log
        self.url = f"http://{host}:{port}"

    def connect(self):
        return closing(HTTPConnection(self.host, self.port, timeout=120))

    def ask(self, method, path, body=None):
        with self.connect() as connection:
            connection.request(method, path, body, {"Content-Type": "application/json"})
            response = connection.getresponse()
            return response.status, json.load(response)

    def post(self, action, request):
        body = request if isinstance(request, bytes) else json.dumps(request).encode()
        return self.ask("POST", f"/v1/circuits/{action}", body)

    def workers(self):
        lists = list(Path(f"/proc/{self.process.pid}/task").glob("*/children"))
        if not lists:
            pytest.skip("finding the workers needs Linux's /proc")
        return [int(pid) for path in lists for pid in path.read_text().split()]


@contextmanager
def running(folder, *options):
    command = [sys.executable, "-c", "from rqm_dialect.service.command import main; main()"]
    command += ["--port", "0", "--workers", "1", *map(str, options)]
    log = folder / "log"
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, cwd=folder)
    try:
        deadline = time.monotonic() + 120
        while not (found := re.search(r"running on http://([\d.]+):(\d+) ", log.read_text())):
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        yield Server(process, found[1], int(found[2]), log)
    finally:
        process.terminate()
        try:
            process.wait(60)
        finally:
            process.kill()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("server"), "--max-body", 500_000) as started:
        yield started


@pytest.fixture
def start_server(tmp_path):
    with ExitStack() as stack:
        yield lambda *options: stack.enter_context(running(tmp_path, *options))
