"""The `rqm-serve` command."""

import argparse
import sys
from collections.abc import Callable

from rqm_dialect.support import limits


def _between(kind: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"must be from {low:,} to {high:,}")
        return value

    return number


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        "rqm-serve",
        description="Serves the optimiser over HTTP.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
        allow_abbrev=False,
    )
    result.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    for name, kind, default, help in (
        ("--port", _between(int, 0, 65535), 8000, "the port; 0 takes a free one"),
        ("--workers", _between(int, 1, 1024), min(limits.cores(), 8), "compiles at a time"),
        ("--queue", _between(int, 0, 10**6), 64, "requests that may wait for a worker"),
        ("--time-limit", _between(float, 0.001, 10**6), 30, "seconds for one compile"),
        ("--memory-limit", _between(int, 128, 2**24), 1024, "MiB of memory for one worker"),
        ("--max-body", _between(int, 1, limits.SOURCE_BYTES), 8 * 2**20, "bytes in one request"),
    ):
        result.add_argument(name, type=kind, default=default, metavar="N", help=help)
    return result


def main() -> None:
    arguments = parser().parse_args()
    try:
        import uvicorn

        from rqm_dialect.service.app import create_app
        from rqm_dialect.service.pool import Pool
    except ModuleNotFoundError as error:
        cause = f"cannot import {error.name}: install the extra, rqm-dialect[server]"
        sys.exit(f"rqm-serve: error: {cause}")

    pool = Pool(arguments.workers, arguments.queue, arguments.time_limit, arguments.memory_limit)
    uvicorn.run(create_app(pool, arguments.max_body), host=arguments.host, port=arguments.port)
