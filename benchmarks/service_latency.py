"""Times POST /v1/circuits/optimize on loopback, against an `rqm-serve` that it starts.

Each request is another random circuit of 100 gates on 5 qubits, in the paper's JSON form, with
the backend qiskit. Each client keeps its connection, and asks again as soon as it has its reply.

    python benchmarks/service_latency.py
"""

import argparse
import json
import os
import random
import re
import statistics
import subprocess
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

GATES, QUBITS, WARM_UP = 100, 5, 5


def request(seed, level):
    draw = random.Random(seed)
    instructions = []
    for name in draw.choices(["h", "s", "t", "x", "rx", "ry", "rz", "cx", "cx", "cx"], k=GATES):
        target, control = draw.sample(range(QUBITS), 2)
        instructions.append({"gate": name, "target": target})
        if name == "cx":
            instructions[-1]["control"] = control
        elif name.startswith("r"):
            instructions[-1]["params"] = {"theta": draw.uniform(-3, 3)}
    return json.dumps({"instructions": instructions, "backend": "qiskit", "level": level}).encode()


def client(port, bodies):
    """The milliseconds from sending each body to having parsed its reply."""
    times = []
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        for body in bodies:
            start = time.perf_counter()
            connection.request("POST", "/v1/circuits/optimize", body)
            reply = json.load(connection.getresponse())
            times.append(1000 * (time.perf_counter() - start))
            assert reply["report"]["original_gate_count"] == GATES, reply
    return times[WARM_UP:]


def measure(port, level, clients, requests):
    """The median and the 95th percentile in milliseconds, and the requests in a second."""
    bodies = [request(seed, level) for seed in range(requests + WARM_UP * clients)]
    start = time.perf_counter()
    with ThreadPoolExecutor(clients) as threads:
        parts = list(threads.map(lambda i: client(port, bodies[i::clients]), range(clients)))
    rate = len(bodies) / (time.perf_counter() - start)
    times = [each for part in parts for each in part]
    return statistics.median(times), statistics.quantiles(times, n=20)[-1], rate


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--requests", type=int, default=400)
    arguments = parser.parse_args()
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.2f} at the start\n")
    command = [Path(sysconfig.get_path("scripts"), "rqm-serve"), "--port", "0"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as server:
        try:
            found = (re.search(r"running on http://[\d.]+:(\d+)", line) for line in server.stderr)
            port = int(next(filter(None, found))[1])
            print("| level | clients | median, ms | 95th percentile, ms | requests a second |")
            print("| --- | --- | --- | --- | --- |")
            for level, clients in ((1, 1), (1, 8), (2, 1), (2, 8)):
                median, tail, rate = measure(port, level, clients, arguments.requests)
                print(f"| {level} | {clients} | {median:.1f} | {tail:.1f} | {rate:.0f} |")
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
