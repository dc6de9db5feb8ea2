"""`rqm-opt FILE... --output-dir FOLDER`. A bad file is reported, and the others are compiled."""

import argparse
import gc
import os
import sys
from functools import partial
from typing import Any

from rqm_dialect import lowering
from rqm_dialect.batch import run_all
from rqm_dialect.cli.files import as_json, write_all
from rqm_dialect.cli.job import Job, Outcome, describe
from rqm_dialect.errors import RqmError
from rqm_dialect.frontends.source import Source
from rqm_dialect.pipeline import collector_paused

_EXTENSIONS = {"qasm2": "qasm", "qasm3": "qasm", "parallelism": "txt"} | dict.fromkeys(
    lowering.BACKENDS, "py"
)


def _compile(args: argparse.Namespace, source: Source | str) -> tuple[Outcome, list[str]]:
    notes: list[str] = []
    gc.collect()
    with collector_paused():
        loaded = partial(Source.from_path, source) if isinstance(source, str) else source
        return Job(args).run(loaded, lambda text: notes.append(str(text))), notes


def _destinations(args: argparse.Namespace) -> list[str]:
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


def _portable(path: str) -> Source | str:
    """A cluster may not share our files. One that cannot be read fails there, like any other."""
    try:
        return Source.from_path(path)
    except RqmError:
        return path


def compile_many(args: argparse.Namespace) -> int:
    names: list[str] = args.input_file
    destinations, reports, failures = _destinations(args), dict[str, Any](), 0
    tasks = [(args, _portable(name) if args.scheduler else name) for name in names]
    live = sys.stderr.isatty()
    for done, (index, result) in enumerate(run_all(_compile, tasks, args.scheduler, args.jobs), 1):
        name, notes, failed = names[index], list[str](), True
        try:
            if isinstance(result, Exception):
                raise result if isinstance(result, RqmError) else RqmError(repr(result))
            outcome, notes = result
            if not (failed := outcome.failed):
                write_all({destinations[index]: outcome.text})
                reports[name] = outcome.report
        except RqmError as error:
            notes, failed = [*notes, describe(error)], True
        failures += failed
        lines = "".join(
            f"{note if note.startswith(name) else f'{name}: {note}'}\n" for note in notes
        )
        progress = f"[{done}/{len(names)}] {name}"[:78] if done < len(names) else ""
        sys.stderr.write(f"\r\033[K{lines}{progress}" if live else lines)
        sys.stderr.flush()
    if args.report not in (None, "-"):
        write_all(
            {args.report: as_json({name: reports[name] for name in names if name in reports})}
        )
    if failures:
        print(f"rqm-opt: {failures} of {len(names)} files failed", file=sys.stderr)
    return int(failures > 0)
