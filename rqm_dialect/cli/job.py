"""Compiles one source as the command's options say."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp

from rqm_dialect import frontends, lowering
from rqm_dialect.cli import lookup
from rqm_dialect.driver.compilation import Compilation, Stage, compiling, pipeline_of
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.registry import (
    GROUPS,
    PASSES,
    pipeline_text,
)
from rqm_dialect.errors import RqmError, RqmWarning, collected_warnings, counted
from rqm_dialect.gates import GateError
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
        self.context.allow_unregistered |= any("catalyst" in each.name for each in self.passes)

    def pipeline_text(self) -> str:
        """Everything that the options run, as `--pass-pipeline` takes it."""
        from rqm_dialect.synthesis.basis import parse_basis

        names = self.options.basis
        basis = None if names is None else parse_basis(names)
        return pipeline_text(
            [
                *self.passes,
                *(pipeline_of(self.options, basis) if self._optimizes else ()),
            ]
        )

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
                    try:
                        text = self._compile(source)
                    except GateError as error:
                        raise self._at_its_gate(error, source) from None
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

    def _at_its_gate(self, error: GateError, source: Source) -> RqmError:
        """Locate an error at its gate's statement, by reading and compiling the source again."""
        from rqm_dialect.driver import blame

        def work(compilation: Compilation) -> None:
            compilation.run(
                [
                    each
                    for each in self.passes
                    if each.name in PASSES | GROUPS and each.name != "rqm-bind"
                ]
            )
            if self._optimizes:
                compilation.optimize()

        if self._format(source) != "mlir":
            return blame.locate(error, source, work, self.options)
        module = frontends.read(source, "mlir", self.context, not self.args.no_implicit_module)
        return blame.locate(error, cast("ModuleOp", module), work, self.options)

    def _compile(self, source: Source) -> str:
        args = self.args
        self._show("reading", 0.0)
        format = self._format(source)
        if args.target == SAME_QASM:
            from rqm_dialect.frontends.openqasm import version_of

            self.target = f"qasm{version_of(source.text) if format == 'qasm' else 2}"
        foreign = any(each.name not in PASSES | GROUPS for each in self.passes)
        if format == "mlir" or foreign:
            lookup.register_dialects(self.context)
        program = frontends.read(
            source, format, self.context, not args.no_implicit_module, args.keep_structure
        )
        if isinstance(program, ModuleOp):
            self._verify(program)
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

            self._watch = watch.Watch(compilation, verifies=not args.disable_verify)
        self._run_passes(compilation)
        fired = self._rules_fired()
        if self._optimizes:
            compilation.optimize()
        if compilation.passes and (self.passes or self.target == "mlir"):
            self._verify(compilation.module, _FIND_THE_PASS if foreign else "")
            if foreign and not args.disable_verify:
                naming.follow_wires(compilation.module)
        if args.check:
            verdict = compilation.check()
            if args.report != "-":
                self._note(f"check: {verdict}")
        compilation.check_target(self.target)
        self._show("writing", 1.0)
        text = self._text(compilation.program)
        if args.report is not None:
            report = compilation.report(self.target)
            self._reports.append(report.as_dict() | ({"rules_fired": fired} if fired else {}))
            if args.report == "-":
                self._note(report)
        return text

    def _run_passes(self, compilation: Compilation) -> None:
        try:
            compilation.run(self.passes)
        except (Exception, SystemExit) as error:
            from rqm_dialect.driver import plugins

            culprit = compilation.running
            if culprit and not plugins.is_ours(culprit) and not isinstance(error, MemoryError):
                raise plugins.failure(culprit, error) from None
            if not isinstance(error, RqmError) and not all(map(plugins.is_ours, self.passes)):
                # One of our passes may have tripped over what an earlier pass left.
                self._verify(compilation.module, _FIND_THE_PASS)
            raise

    def _rules_fired(self) -> dict[str, int]:
        """Show and return how often each rule of `rqm-apply-rules` was applied."""
        fired: dict[str, int] = {}
        for each in self.passes:
            for rule in getattr(each, "rules", ()) if each.name in PASSES else ():
                fired[rule.name] = fired.get(rule.name, 0) + rule.fired
        for name, count in fired.items():
            self._note(f"rule '{name}' fired {counted(count, 'time')}")
        return fired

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
            self._note(f"// IR after {stage.name}:\n{self._mlir(stage.module)}")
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
