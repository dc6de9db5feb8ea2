"""`rqm-opt`, on xDSL's driver. Only the result goes to standard output."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from xdsl.dialects.builtin import ModuleOp
from xdsl.printer import Printer
from xdsl.xdsl_opt_main import xDSLOptMain

from rqm_dialect import __version__, frontends, lowering
from rqm_dialect.cli.files import write_all
from rqm_dialect.errors import RqmError, RqmWarning, unknown
from rqm_dialect.frontends.source import Source
from rqm_dialect.pipeline import LEVELS, Compilation
from rqm_dialect.registry import PASSES, parse_pipeline

if TYPE_CHECKING:
    from rqm_dialect.explain import Explanation
    from rqm_dialect.report import Report

_AUTOMATIC = "auto"
_SEPARATOR = "// -----"
_TARGETS = (*lowering.TEXT_FORMATS, "html")
_FORMAT_OF_EXTENSION = {"qasm": "qasm2", "py": "qiskit"} | {f: f for f in _TARGETS}


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit status."""
    try:
        return RqmOpt("An exact optimiser for quantum circuits.", arguments).compile()
    except RqmError as error:
        _show(error)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130


def _note(text: object) -> None:
    print(text, file=sys.stderr)


def _show(problem: RqmError | RqmWarning) -> None:
    _note(problem if problem.location else f"rqm-opt: {problem.severity}: {problem}")


def _usage_error(message: str) -> NoReturn:
    raise RqmError(f"{message} (see --help)")


class RqmOpt(xDSLOptMain):
    """The stock registration scans every installed package for plug-ins, which is most of a short
    run, so it happens only when a pipeline names a pass that is not ours."""

    def register_all_dialects(self) -> None:
        pass

    def register_all_frontends(self) -> None:
        # The driver checks names against these tables. `compile` does the reading and writing.
        readers: dict[str, Any] = dict.fromkeys(frontends.FORMATS)
        self.available_frontends = readers

    def register_all_targets(self) -> None:
        writers: dict[str, Any] = dict.fromkeys((_AUTOMATIC, *_TARGETS))
        self.available_targets = writers

    def register_all_passes(self) -> None:
        self.available_passes.update(PASSES)

    def register_all_arguments(self, arg_parser: argparse.ArgumentParser) -> None:
        super().register_all_arguments(arg_parser)
        arg_parser.prog, arg_parser.error = "rqm-opt", _usage_error
        arg_parser.set_defaults(target=_AUTOMATIC)
        actions: dict[str, Any] = arg_parser._option_string_actions  # pyright: ignore[reportPrivateUsage]
        actions["--version"].__class__ = _ShowVersion
        actions["--version"].help = "show the version"
        actions[
            "--passes"
        ].help = "the passes to run, such as rqm-to-u1q,rqm-fuse (see --list-passes)"
        actions["--frontend"].help = "mlir, qasm or json; by default, from the extension or content"
        actions["--target"].help = f"{', '.join(_TARGETS)}; by default, from -o, else mlir"
        actions["--target"].type, actions["--target"].choices = _target, None
        actions["--verify-diagnostics"].help = "hold the diagnostics to the expected-error comments"
        for name in ("--shrink", "--parsing-diagnostics"):
            actions[name].help = argparse.SUPPRESS
        add = arg_parser.add_argument
        add("--pass-pipeline", dest="passes", metavar="PASSES", help="the same as -p")
        add("-O", dest="level", type=int, choices=range(len(LEVELS)), help="the optimisation level")
        add("--basis", help="the gates of the result: a list such as u,cx, or the name of a preset")
        add("--check", action="store_true", help="compare the result with the input")
        add("--report", metavar="FILE", help="write the counts as JSON; with -, show a table")
        add("--verify-each", action="store_true", help="verify the IR after every pass")
        add("--list-passes", action="store_true", help="list the passes")

    def setup_pipeline(self) -> None:
        args = self.args
        if args.passes and args.level is not None:
            _usage_error("give either a pass pipeline or a level")
        try:
            self.passes = parse_pipeline(args.passes, self.available_passes)
        except RqmError:
            from xdsl.universe import Universe

            self.available_passes = Universe.get_multiverse().all_passes | self.available_passes
            self.passes = parse_pipeline(args.passes, self.available_passes)
        self.target: str = args.target
        if self.target == _AUTOMATIC:
            extension = os.path.splitext(args.output_file or "")[1][1:].lower()
            self.target = _FORMAT_OF_EXTENSION.get(extension, "mlir")
        self.explains = self.target == "html"
        self.explanation: Explanation | None = None
        if self.explains:
            # The page shows the IR itself, so nothing is lowered for it.
            self.target = "mlir"
            if args.split_input_file:
                _usage_error("a page shows one program, so it cannot go with --split-input-file")

    def compile(self) -> int:
        args = self.args
        if args.list_passes:
            for name, factory in PASSES.items():
                print(f"{name:<28}{(factory().__doc__ or '').splitlines()[0]}")
            return 0
        if args.input_file in (None, "-"):
            source = Source.from_stream(sys.stdin.buffer, "<stdin>", "")
        else:
            source = Source.from_path(args.input_file)
        self.reports: list[Report] = []
        self.failed = False
        outputs = [self._attempt(chunk) for chunk in self._chunks(source)]
        text = f"{_SEPARATOR}\n".join(outputs)
        files = {} if args.output_file in (None, "-") else {args.output_file: text}
        if not files:
            sys.stdout.flush()
            sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
            sys.stdout.buffer.flush()
        if args.report not in (None, "-"):
            import json

            documents = [report.as_dict() for report in self.reports]
            content = documents[0] if len(documents) == 1 else documents
            files[args.report] = json.dumps(content, indent=2) + "\n"
        if not self.failed:
            write_all(files)
        return int(self.failed)

    def _chunks(self, source: Source) -> Iterator[Source]:
        if not self.args.split_input_file:
            yield source
            return
        line = 1
        for text in source.text.split(_SEPARATOR):
            yield Source(text, source.name, source.folder, line)
            line += text.count("\n")

    def _attempt(self, source: Source) -> str:
        """Compile one chunk, and show or verify its diagnostics."""
        problems: list[RqmError | RqmWarning] = []
        text = ""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RqmWarning)
            try:
                text = self._compile(source)
            except RqmError as error:
                problems.append(source.annotate(error))
        problems[:0] = [w.message for w in caught if isinstance(w.message, RqmWarning)]
        if self.args.verify_diagnostics:
            from rqm_dialect.cli.expectations import mismatches

            problems = [*mismatches(source, problems)]
        elif self.args.parsing_diagnostics:
            return text + "".join(f"{problem}\n" for problem in problems)
        for problem in problems:
            _show(problem)
            self.failed |= isinstance(problem, RqmError)
        return text

    def _compile(self, source: Source) -> str:
        args = self.args
        format = frontends.FORMATS[args.frontend] if args.frontend else frontends.format_of(source)
        foreign = [each for each in self.passes if each.name not in PASSES]
        if format == "mlir" or foreign:
            self._register_dialects()
        program = frontends.read(source, format, self.ctx, not args.no_implicit_module)
        if isinstance(program, ModuleOp):
            self._verify(program)
        watched = args.print_between_passes or args.time_passes or args.verify_each or foreign
        compilation = Compilation(
            program,
            measure=args.report is not None,
            check=args.check,
            observer=self._after_pass if watched or self.explains else None,
            context=self.ctx,
        )
        if self.explains:
            from rqm_dialect.explain import Explanation

            self.explanation = Explanation(source.name, compilation)
        try:
            compilation.run(self.passes)
        except RqmError:
            raise
        except Exception as error:
            if not foreign:
                raise
            raise RqmError(f"a pass failed: {str(error).partition(chr(10))[0]}") from None
        if args.level is not None or args.basis is not None:
            compilation.optimize(1 if args.level is None else args.level, args.basis)
        if compilation.passes and (self.passes or self.target == "mlir"):
            self._verify(compilation.module)
        if args.check:
            verdict = compilation.check()
            if args.report != "-":
                _note(f"check: {verdict}")
        compilation.check_target(self.target)
        text = self._text(compilation.module)
        if args.report is not None:
            self.reports.append(compilation.report(self.target))
            if args.report == "-":
                _note(self.reports[-1])
        return text

    def _register_dialects(self) -> None:
        from rqm_dialect.frontends.mlir import dialects

        registered = set(self.ctx.registered_dialect_names)
        for name, factory in dialects().items():
            if name not in registered:
                self.ctx.register_dialect(name, factory)

    def _verify(self, module: ModuleOp) -> None:
        from rqm_dialect.ir.verify import verify

        if not self.args.disable_verify:
            verify(module)

    def _after_pass(self, name: str, module: ModuleOp, seconds: float) -> None:
        if self.explanation:
            self.explanation.after_pass(name, module)
        if self.args.time_passes:
            _note(f"Pass {name} took {seconds:.6f} seconds")
        if self.args.verify_each:
            self._verify(module)
        if self.args.print_between_passes:
            _note(f"// IR after {name}:\n{self._mlir(module)}")

    def _text(self, module: ModuleOp) -> str:
        if self.explanation:
            return self.explanation.page()
        return (
            self._mlir(module) if self.target == "mlir" else lowering.to_text(module, self.target)
        )

    def _mlir(self, module: ModuleOp) -> str:
        args, stream, printer_class = self.args, io.StringIO(), Printer
        if args.syntax_highlight:
            from xdsl.syntax_printer import SyntaxPrinter as printer_class
        printer = printer_class(
            stream=stream,
            print_generic_format=args.print_op_generic,
            print_properties_as_attributes=args.print_no_properties,
            print_debuginfo=args.print_debuginfo,
        )
        printer.print_op(module)
        printer.print_metadata(self.ctx.loaded_dialects)
        return stream.getvalue() + "\n"


def _target(name: str) -> str:
    if name not in (_AUTOMATIC, *_TARGETS):
        raise RqmError(unknown("format", name, _TARGETS))
    return name


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"rqm-opt {__version__} (xdsl {version('xdsl')})")
        parser.exit()
