"""`rqm-opt FILE... --output-dir FOLDER`. A bad file is reported, and the others are compiled."""

import argparse
import gc
import os
import sys
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

from rqm_dialect import lowering
from rqm_dialect.cli.files import as_json, write_all
from rqm_dialect.cli.job import Job, Outcome, describe
from rqm_dialect.driver.compilation import compiling
from rqm_dialect.driver.executors import run_all
from rqm_dialect.driver.executors.calls import Finished, attempt
from rqm_dialect.errors import RqmError, RqmWarning
from rqm_dialect.support.source import Source

_EXTENSIONS = {"qasm2": "qasm", "qasm3": "qasm", "qir": "ll", "parallelism": "txt"} | dict.fromkeys(
    lowering.BACKENDS, "py"
)


def _compile(args: argparse.Namespace, read: Callable[[], Source]) -> tuple[Outcome, list[str]]:
    notes: list[str] = []
    gc.collect()
    with compiling():
        return Job(args).run(read, lambda text: notes.append(str(text))), notes


def _destinations(args: argparse.Namespace) -> list[str]:
    """The output path of each input. Refuses paths that collide, and makes the folder."""
    extension = _EXTENSIONS.get(args.target, args.target)
    claimed = {os.path.realpath(path): f"the input {path}" for path in args.input_file}
    if args.report not in (None, "-"):
        claimed[os.path.realpath(args.report)] = "the report"
    paths: list[str] = []
    for source in args.input_file:
        stem = os.path.splitext(os.path.basename(source))[0]
        paths.append(path := os.path.join(args.output_dir, f"{stem}.{extension}"))
        if other := claimed.get(os.path.realpath(path)):
            raise RqmError(f"the result of {source} would overwrite {other}")
        claimed[os.path.realpath(path)] = f"that of {source}"
    try:
        os.makedirs(args.output_dir, exist_ok=True)
    except OSError as error:
        raise RqmError(f"cannot make {args.output_dir!r}: {error.strerror}") from None
    return paths


def _reader(path: str, is_remote: bool) -> Callable[[], Source]:
    """A function that gives a file's source in a worker.

    A cluster may not share our file system. For one, the file is read here, and the function
    carries its text with any warning or error from reading it.
    """
    if not is_remote:
        return partial(Source.from_path, path)
    return partial(_received, attempt(Source.from_path, (path,)), os.getcwd())


def _received(reading: Finished[Source], folder: str) -> Source:
    """On a cluster's worker, unpack a source that the caller has read."""
    reading.repeat_warnings()
    if isinstance(source := reading.value, Exception):
        raise source
    if os.getcwd() != folder:
        source.folder = os.path.join(folder, source.folder or "")
    return source


class _Batch:
    """Writes each result as it comes, and keeps its entry for the report."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.names: list[str] = args.input_file
        self.destinations = _destinations(args)
        self.entries: dict[str, Any] = {}
        self.failures = 0

    def accept(self, index: int, result: tuple[Outcome, list[str]] | Exception) -> None:
        name, notes = self.names[index], list[str]()
        try:
            if isinstance(result, Exception):
                raise result if isinstance(result, RqmError) else RqmError(repr(result))
            outcome, notes = result
            if not outcome.failed:
                write_all({self.destinations[index]: outcome.text})
                self.entries[name] = outcome.report
        except RqmError as error:
            notes = [*notes, describe(error)]
        if name not in self.entries:
            headings = (note.partition("\n")[0] for note in notes)
            self.entries[name] = {"error": "\n".join(h for h in headings if ": error: " in h)}
            self.failures += 1
        done, total = len(self.entries), len(self.names)
        _show(
            [note if note.startswith(name) else f"{name}: {note}" for note in notes],
            f"[{done}/{total}] {name}"[:78] if done < total else "",
        )

    def report(self) -> dict[str, Any]:
        unfinished = {"error": "the batch ended before this file was compiled"}
        return {name: self.entries.get(name, unfinished) for name in self.names}


def _show(notes: list[str], progress: str = "") -> None:
    lines = "".join(f"{note}\n" for note in notes)
    sys.stderr.write(f"\r\033[K{lines}{progress}" if sys.stderr.isatty() else lines)
    sys.stderr.flush()


def _warn(text: str) -> None:
    _show([describe(RqmWarning(text))])


def compile_many(args: argparse.Namespace) -> int:
    batch, total = _Batch(args), len(args.input_file)
    tasks = ((args, _reader(name, bool(args.scheduler))) for name in batch.names)
    try:
        with closing(run_all(_compile, tasks, args.scheduler, args.jobs, _warn)) as finishing:
            for index, finished in finishing:
                batch.accept(index, finished.value)
    except KeyboardInterrupt:
        _show([f"rqm-opt: interrupted after {len(batch.entries)} of {total} files"])
        raise
    finally:
        if batch.entries and args.report not in (None, "-"):
            write_all({args.report: as_json(batch.report())})
    if batch.failures:
        _show([f"rqm-opt: {batch.failures} of {total} files failed"])
    return int(batch.failures > 0)
