"""Compiles one source as the command's options say."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, NamedTuple

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp

from rqm_dialect import frontends, lowering
from rqm_dialect.cli import lookup
from rqm_dialect.driver.compilation import Compilation, Stage, compiling
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.registry import (
    GROUPS,
    PASSES,
    pipeline_text,
    walk,
)
from rqm_dialect.errors import RqmError, RqmWarning, collected_warnings, counted
from rqm_dialect.ir import naming
from rqm_dialect.pass_manager.progress import Listener
from rqm_dialect.program import Program
from rqm_dialect.support.source import Source

if TYPE_CHECKING:
    from rqm_dialect.cli.watch import Watch
    from rqm_dialect.explain import Explanation

SAME_QASM = "qasm"
"""The target that is OpenQASM 3 for input in that version, and else OpenQASM 2."""
_FIND_THE_PASS = " (a pass left this; --verify-each says which)"
_SEPARATOR = "// -----"


class Outcome(NamedTuple):
    text: str
    report: Any
    """The report for `--report`, or a list of them for a split file."""
    failed: bool


def describe(problem: RqmError | RqmWarning) -> str:
    """An error or a warning as the command prints it."""
    return str(problem) if problem.location else f"rqm-opt: {problem.severity}: {problem}"


def _options(args: argparse.Namespace) -> Options:
    """The options that the flags give. A basis alone implies level 1, and the others level 2."""
    names = ("level", "basis", "check", "threads", "objective", "effort", "error", "device")
    given = {name: value for name in names if (value := getattr(args, name)) is not None}
    implied = Options(
        level=2 if given.keys() & {"objective", "error", "device"} else 1,
        threads=None if args.output_dir is None else 1,
    )
    return implied._replace(**given).checked()


class Job:
    """What one command does with each source: read it, run the passes, check it, and write it."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        # A page shows the IR itself, so nothing is lowered for it.
        self.target: str = "mlir" if args.target == "html" else args.target
        self.context = Context(allow_unregistered=args.allow_unregistered_dialect)
        self.plugged_in = lookup.load_plugins(args.load_pass_plugin, self.context)
        """The passes of the files given to `--load-pass-plugin`."""
        self.passes = lookup.pipeline(args.passes, self.plugged_in, self.context)
        asked = (args.level, args.basis, args.objective, args.error, args.device)
        self._optimizes = any(option is not None for option in asked)
        self.options = _options(args)
        self.progress: Listener | None = None
        self.context.allow_unregistered |= any(
            "catalyst" in each.name for each in walk(self.passes)
        )

    def pipeline_text(self) -> str:
        """Everything that the options run, as `--pass-pipeline` takes it."""
        planned = self.options.plan() if self._optimizes else ()
        return pipeline_text([*self.passes, *planned], self.args.unfold)

    def _show(self, stage: str, share: float) -> None:
        if self.progress:
            self.progress(stage, share)

    def run(self, source: Source | Callable[[], Source], note: Callable[[object], None]) -> Outcome:
        """Compile a source, or the source that a function reads.

        `note` is called with each message for standard error.
        """
        if not isinstance(source, Source):
            with collected_warnings() as found:
                source = source()
            for warning in found:
                note(describe(warning))
        self._note, self._failed = note, False
        self._reports: list[dict[str, Any]] = []
        text = f"{_SEPARATOR}\n".join([self._attempt(chunk) for chunk in self._chunks(source)])
        return Outcome(
            text, self._reports[0] if len(self._reports) == 1 else self._reports, self._failed
        )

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
        with collected_warnings() as found:
            try:
                with compiling():
                    text = self._compile(source)
            except RqmError as error:
                problems.append(source.annotate(error))
        problems[:0] = found
        if self.args.verify_diagnostics:
            from rqm_dialect.cli.expectations import mismatches

            problems = [*mismatches(source, problems)]
        elif self.args.parsing_diagnostics:
            return text + "".join(f"{problem}\n" for problem in problems)
        for problem in problems:
            self._note(describe(problem))
            self._failed |= isinstance(problem, RqmError)
        return text

    def _format(self, source: Source) -> str:
        name = self.args.frontend
        return frontends.FORMATS[name] if name else frontends.format_of(source)

    def _compile(self, source: Source) -> str:
        args = self.args
        self._show("reading", 0.0)
        format = self._format(source)
        if args.target == SAME_QASM:
            from rqm_dialect.frontends.openqasm import version_of

            self.target = f"qasm{version_of(source.text) if format == 'qasm' else 2}"
        foreign = any(each.name not in PASSES | GROUPS for each in walk(self.passes))
        if format == "mlir" or foreign:
            lookup.register_dialects(self.context)
        implicit, verifies = not args.no_implicit_module, not args.disable_verify
        program = frontends.read(
            source, format, self.context, implicit, args.keep_structure, verifies
        )
        compilation = Compilation(
            program,
            self.options._replace(progress=self.progress),
            measure=args.report is not None,
            context=self.context,
        )
        if args.print_between_passes or args.verify_each or args.target == "html":
            compilation.observer = self._after_pass
        if args.time_passes:
            compilation.timer = lambda name, time: self._note(
                f"Pass {name} took {time:.6f} seconds"
            )
        self._explanation: Explanation | None = None
        if args.target == "html":
            from rqm_dialect import explain

            self._explanation = explain.Explanation(source.name, compilation)
        self._watch: Watch | None = None
        if args.verify_each:
            from rqm_dialect.cli import watch

            self._watch = watch.Watch(compilation, verifies)
        try:
            compilation.run(self.passes)
        except Exception as error:
            if foreign and not isinstance(error, RqmError | MemoryError):
                # One of our passes may have tripped over what an earlier pass left.
                self._verify(compilation.program.module, _FIND_THE_PASS)
            raise
        for name, count in (fired := compilation.log.rules_fired).items():
            self._note(f"rule '{name}' fired {counted(count, 'time')}")
        if self._optimizes:
            compilation.optimize()
        if compilation.passes and (self.passes or self.target == "mlir"):
            self._verify(compilation.program.module, _FIND_THE_PASS if foreign else "")
            if foreign and verifies:
                naming.follow_wires(compilation.program.module)
        if args.check:
            compilation.check()
        compilation.check_target(self.target)
        self._show("writing", 1.0)
        text = self._text(compilation.program)
        if args.check:
            self._read_back(compilation, text)
        if args.report is not None:
            report = compilation.report(self.target)
            self._reports.append(report.as_dict() | ({"rules_fired": fired} if fired else {}))
            if args.report == "-":
                self._note(report)
        return text

    def _read_back(self, compilation: Compilation, text: str) -> None:
        from rqm_dialect.driver import read_back

        if self.target in read_back.TEXT_FORMATS and not self._explanation:
            if self.target == "mlir":
                lookup.register_dialects(self.context)
            compilation.check_output(
                lambda checked, phased: read_back.of_text(
                    checked, text, self.target, phased, self.context
                )
            )
        if self.args.report != "-":
            self._note(f"check: {compilation.verdict}")

    def _verify(self, module: ModuleOp, hint: str = "") -> None:
        from rqm_dialect.ir.verify import verify

        try:
            if not self.args.disable_verify:
                verify(module)
        except RqmError as error:
            raise RqmError(error.message + hint, error.location) from None

    def _after_pass(self, stage: Stage) -> None:
        if self._explanation:
            self._explanation.after_pass(stage)
        if self.args.print_between_passes:
            self._note(f"// IR after {stage.name}:\n{self._mlir(stage.program.module)}")
        if self._watch:
            self._watch.after_pass(stage)

    def _text(self, program: Program) -> str:
        if self._explanation:
            return self._explanation.page()
        if self.target == "mlir":
            return self._mlir(program.module)
        return lowering.to_text(program, self.target)

    def _mlir(self, module: ModuleOp) -> str:
        from rqm_dialect.ir import printer

        args = self.args
        with naming.names_as_attributes(module) if args.print_op_generic else nullcontext():
            text = printer.to_text(
                module,
                self.context.loaded_dialects,
                args.syntax_highlight,
                print_generic_format=args.print_op_generic,
                print_properties_as_attributes=args.print_no_properties,
                print_debuginfo=args.print_debuginfo,
            )
        if args.print_gate_names:
            from rqm_dialect.cli.gate_names import with_gate_names

            return with_gate_names(text)
        return text
