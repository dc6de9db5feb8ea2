"""Runs `rqm-opt` on xDSL's driver. Only the result goes to standard output."""

import argparse
import os
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

from xdsl.xdsl_opt_main import xDSLOptMain

from rqm_dialect import frontends
from rqm_dialect.cli import flags
from rqm_dialect.cli.files import as_json, write_all
from rqm_dialect.cli.job import Job, describe
from rqm_dialect.cli.status import StatusLine
from rqm_dialect.driver.registry import GROUPS, PASSES
from rqm_dialect.errors import OutOfMemory, RqmError
from rqm_dialect.support.source import Source


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit status."""
    try:
        return RqmOpt("An exact optimiser for quantum circuits.", arguments).compile()
    except RqmError as error:
        print(describe(error), file=sys.stderr)
        return 1
    except MemoryError:
        print(describe(OutOfMemory()), file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130


class RqmOpt(xDSLOptMain):
    """The command: xDSL's driver and its flags, with our own reading and writing.

    The driver's own registration scans every installed package for plug-ins, which takes much of a
    short run. `lookup` does that only when a pipeline needs one.
    """

    def register_all_dialects(self) -> None:
        pass

    def register_all_frontends(self) -> None:
        # The driver checks names against these tables. `compile` does the reading and writing.
        readers: dict[str, Any] = dict.fromkeys(frontends.FORMATS)
        self.available_frontends = readers

    def register_all_targets(self) -> None:
        writers: dict[str, Any] = dict.fromkeys((flags.AUTOMATIC, *flags.TARGETS))
        self.available_targets = writers

    def register_all_passes(self) -> None:
        self.available_passes.update(PASSES)

    def register_all_arguments(self, arg_parser: argparse.ArgumentParser) -> None:
        super().register_all_arguments(arg_parser)
        flags.declare(arg_parser)

    def setup_pipeline(self) -> None:
        flags.settle(self.args)
        self.job = Job(self.args)

    def compile(self) -> int:
        args = self.args
        if args.list_passes:
            from rqm_dialect.driver import plugins

            listed = PASSES | GROUPS | plugins.installed() | self.job.plugged_in
            for name, factory in listed.items():
                print(f"{name:<27} {plugins.summary(factory)}".rstrip())
            return 0
        if args.print_pipeline:
            print(self.job.pipeline_text())
            return 0
        if args.output_dir is not None:
            from rqm_dialect.cli.many import compile_many

            return compile_many(args)
        if args.input_file in ([], ["-"]):
            source = partial(Source.from_stream, sys.stdin.buffer, "<stdin>", "")
        else:
            source = partial(Source.from_path, args.input_file[0])
        with StatusLine(sys.stderr) as status:
            self.job.progress = status.update if status.is_shown else None
            outcome = self.job.run(source, status.note)
        files = {} if args.output_file in (None, "-") else {args.output_file: outcome.text}
        if not files:
            sys.stdout.flush()
            sys.stdout.buffer.write(outcome.text.encode(errors="backslashreplace"))
            sys.stdout.buffer.flush()
        if args.report not in (None, "-"):
            files[args.report] = as_json(outcome.report)
        if not outcome.failed:
            write_all(files)
        return int(outcome.failed)
