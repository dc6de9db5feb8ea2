"""The flags of `rqm-opt`: those of `xdsl-opt`, our own, and the rules for combining them."""

import argparse
import os
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from rqm_dialect import __version__, frontends, lowering
from rqm_dialect.analysis.objectives import OBJECTIVES
from rqm_dialect.cli.job import SAME_QASM
from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.support.limits import LEVELS

AUTOMATIC = "auto"
_FIRST_IN_HELP = """-h -O --basis --device --objective --error --check --report -o -t -p
    --pass-pipeline --list-passes""".split()
TARGETS = (*lowering.TEXT_FORMATS, "html")
_FORMAT_OF_EXTENSION = {"qasm": SAME_QASM, "py": "qiskit", "ll": "qir"} | {f: f for f in TARGETS}


def _usage_error(message: str) -> NoReturn:
    raise RqmError(f"{message} (see --help)")


def declare(arg_parser: argparse.ArgumentParser) -> None:
    """Adapt a parser that already has the flags of `xdsl-opt`, and add ours to it."""
    arg_parser.prog, arg_parser.error = "rqm-opt", _usage_error
    arg_parser.allow_abbrev = False  # A new option could make an abbreviation ambiguous.
    arg_parser.set_defaults(target=AUTOMATIC)
    actions: dict[str, Any] = arg_parser._option_string_actions  # pyright: ignore[reportPrivateUsage]
    actions["--version"].__class__ = _ShowVersion
    actions["--version"].help = "show the version"
    actions["--passes"].help = "the passes to run, such as rqm-to-u1q,rqm-fuse (see --list-passes)"
    actions["--frontend"].help = "mlir, qasm or json; by default, from the extension or content"
    actions["--target"].help = f"{', '.join(TARGETS)}; by default, from -o, else mlir"
    actions["--target"].type, actions["--target"].choices = _target, None
    actions["--disable-verify"].help = "do not verify the input or the result"
    actions["--verify-diagnostics"].help = "hold the diagnostics to the expected-error comments"
    for name in ("--shrink", "--parsing-diagnostics"):
        actions[name].help = argparse.SUPPRESS
    (inputs,) = (a for a in arg_parser._actions if a.dest == "input_file")  # pyright: ignore[reportPrivateUsage]
    inputs.nargs, inputs.metavar, inputs.help = "*", "FILE", "by default, standard input"
    add = arg_parser.add_argument
    if "--time-passes" not in actions:  # Older xDSL lacks it.
        add("--time-passes", action="store_true", help="print how long each pass takes")
    add("--pass-pipeline", dest="passes", metavar="PASSES", help="the same as -p")
    add("-O", dest="level", type=int, choices=LEVELS, help="the optimisation level")
    add("--error", type=float, metavar="E", help="how far the result may be from the input")
    add("--effort", type=float, metavar="N", help="multiplies the work of the search of -O4")
    add("--basis", help="the gates of the result: a list such as u,cx, or a preset such as ibm")
    add("--device", help="route for a JSON file's device, or line:N, grid:RxC or heavy-hex:D")
    add("--objective", choices=OBJECTIVES, help="what is counted first; by default, cx")
    add("--check", action="store_true", help="compare the result with the input")
    add("--report", metavar="FILE", help="write the counts as JSON; with -, show a table")
    add(
        "--verify-each",
        action="store_true",
        help="verify, and with --check compare, after every pass",
    )
    add(
        "--load-pass-plugin",
        action="append",
        default=[],
        metavar="FILE.py",
        help="register the passes that a Python file defines",
    )
    add("--output-dir", metavar="FOLDER", help="compile each of many files into this folder")
    add(
        "-j",
        dest="jobs",
        type=int,
        help="how many files at once; by default, one for each core",
    )
    add("--scheduler", metavar="ADDRESS", help="compile the files on this Dask cluster")
    add(
        "--threads",
        type=int,
        metavar="N",
        help="how many cores one compile may use; by default, all",
    )
    add(
        "--print-pipeline",
        action="store_true",
        help="print the passes that would run, and stop",
    )
    add("--unfold", action="store_true", help="with --print-pipeline, write out named pipelines")
    add(
        "--print-gate-names",
        action="store_true",
        help="add a comment to each quaternion, with its name or its axis and angle",
    )
    add(
        "--keep-structure",
        action="store_true",
        help="keep the loops and definitions of OpenQASM, and optimise each body once",
    )
    add("--list-passes", action="store_true", help="list the passes")
    parser: Any = arg_parser
    parser.parse_args = partial(_with_late_files, arg_parser)
    first = [actions[name] for name in _FIRST_IN_HELP]
    for listed in (parser._actions, parser._optionals._group_actions):
        listed[:] = [*first, *(action for action in listed if action not in first)]


def settle(args: argparse.Namespace) -> None:
    """Refuse flags that contradict each other, and work out the output format."""
    if args.shrink:
        _usage_error("--shrink works only in xdsl-opt")
    if args.passes and args.level is not None:
        _usage_error("give either a pass pipeline or a level")
    if args.output_dir is None and (args.input_file[1:] or args.scheduler):
        _usage_error("several files, or a scheduler, need --output-dir")
    if args.output_dir is not None and (args.output_file or not args.input_file):
        _usage_error("--output-dir needs input files, and cannot go with -o")
    if args.jobs is not None and args.jobs < 1:
        _usage_error("-j takes a positive number")
    if args.effort is not None and args.level != 4:
        _usage_error("--effort needs -O4")
    if args.unfold and not args.print_pipeline:
        _usage_error("--unfold needs --print-pipeline")
    if args.target == AUTOMATIC:
        extension = os.path.splitext(args.output_file or "")[1][1:].lower()
        args.target = _FORMAT_OF_EXTENSION.get(extension, "mlir")
    if args.target == "html" and args.split_input_file:
        _usage_error("a page shows one program, so it cannot go with --split-input-file")
    if args.report not in (None, "-"):
        _check_report(args.report, [*args.input_file, args.output_file or ""])


def _check_report(path: str, others: Sequence[str]) -> None:
    """Refuse to write the report over a circuit.

    `--report` is easily mistaken for a switch, and would then take the circuit after it as its
    file.
    """
    if os.path.exists(path) and not os.path.isfile(path):
        return
    is_circuit = frontends.FORMATS.get(os.path.splitext(path)[1][1:].lower(), "json") != "json"
    if is_circuit or os.path.realpath(path) in map(os.path.realpath, others):
        _usage_error(f"the report would be written over the circuit {path!r}; give it a file, or -")


def _with_late_files(parser: argparse.ArgumentParser, args: Sequence[str]) -> argparse.Namespace:
    """Parse the arguments, allowing input files both before and after the options."""
    options, rest = parser.parse_known_args(args)
    if flags := [argument for argument in rest if argument.startswith("-")]:
        _usage_error(f"unrecognized arguments: {' '.join(flags)}")
    options.input_file = [*options.input_file, *rest]
    return options


def _target(name: str) -> str:
    if name not in (AUTOMATIC, *TARGETS):
        raise RqmError(unknown("format", name, TARGETS))
    return name


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"rqm-opt {__version__} (xdsl {version('xdsl')})")
        parser.exit()
