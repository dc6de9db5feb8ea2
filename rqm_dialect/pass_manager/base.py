"""The one kind of pass."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import perf_counter
from typing import Any, ClassVar, Self, TypeVar, get_args, get_origin

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.passes import ModulePass

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.analysis.metrics import cost
from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.pass_manager import embedding
from rqm_dialect.pass_manager.context import Log, PassContext, Record
from rqm_dialect.pass_manager.hints import hints_of
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body
from rqm_dialect.program.steps import unsealed, with_large_gates_sealed

Unit = TypeVar("Unit", StepList, Program)
"""What a pass runs on: one block, or the whole program."""
MEMBERS = "passes"
"""The field that holds the passes in a pass's brackets. Its other fields are its options."""


@dataclass(frozen=True)
class Pass(ModulePass):
    """A pass defines `transform`, if it works on one block at a time, or else `run`.

    Each has a default in terms of the other, so any pass can stand anywhere in a pipeline.
    """

    weight: ClassVar[float] = 1.0
    """Roughly how long it takes beside other passes, for the display of progress."""
    reduces: ClassVar[bool] = False
    """Whether it works on the normal form, and outside a group is only to make that cheaper."""
    is_listed: ClassVar[bool] = True
    """Whether the report names it. A group only runs other passes, so it is left out."""

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        """The same block in other steps."""
        from rqm_dialect.pass_manager.isolation import as_a_program

        return as_a_program(steps, self.name, self.on, context)

    def run(self, program: Program, context: PassContext) -> Program:
        """The program after the pass."""
        size = sum(len(body.steps) for body in program.bodies()) if context.share else 0
        logs: dict[Block, Log] = {}

        def transform(body: Body) -> StepList:
            part = context.for_block(body.steps, len(body.steps) / (size or 1))
            logs[body.block] = part.log
            if context.spares_large_gates:
                return unsealed(self.on(with_large_gates_sealed(body.steps), part))
            return self.on(body.steps, part) if context.path else self.alone(body.steps, part)

        result, log = program.rewrite(transform), context.log
        if context.wants_hints and not log.placement:  # Hints are on the wires of the input.
            hints = hints_of(program, {block: own.splicings for block, own in logs.items()})
            log.hints = (*log.hints, *hints)
        shown: dict[Block, StepList] = {}

        def stage(records: Mapping[Block, Record]) -> Program:
            for block, record in records.items():
                if isinstance(record.result, StepList):
                    shown[block] = unsealed(record.result)
            return program.with_steps(shown).shared()

        add_records(context, logs, stage)
        return result

    def alone(self, steps: StepList, context: PassContext) -> StepList:
        """`transform` outside any group, where no `cheapest` will judge the result."""
        if not self.reduces:
            return self.on(steps, context)
        start = _kernel.normalized(steps)
        result = self.on(start, context)
        return result if cost(result) < cost(start) else steps

    def on(self, unit: Unit, context: PassContext) -> Unit:
        """Run on a block or on a program, and report the time and the progress."""
        work: Any = self.transform if type(unit) is StepList else self.run
        if not self.is_listed:
            return work(unit, context)
        if share := context.share:
            context.progress.begin(self.name, share)
        start, count = perf_counter(), len(context.log.records)
        result = work(unit, context)
        if len(context.log.records) == count:  # Otherwise it has reported itself, block by block.
            context.record(self.name, perf_counter() - start, result)
            if share:
                context.progress.advance(share)
        return result

    def is_local(self) -> bool:
        """Whether it works on each block by itself, so that a group can do so too."""
        return type(self).transform is not Pass.transform

    def applies(self, steps: StepList, context: PassContext) -> bool:
        """False if the pass can tell quickly that it has nothing to do."""
        return True

    def is_candidate(self, unit: Unit, context: PassContext) -> bool:
        """False if a group that chooses among its passes is to leave this one out."""
        return True

    def work(self) -> float:
        return self.weight

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        """xDSL's way in. The module is changed in place, and is given the bound on any error."""
        context = PassContext(ctx)
        embedding.replace_contents(op, self.on(Program(op), context).take_module())
        embedding.set_error_bound(op, embedding.error_bound(op) + context.log.error)

    @classmethod
    def with_options(cls, options: Mapping[str, str]) -> Self:
        """The pass, from the text of each option."""
        types = {f.name: f.type for f in dataclasses.fields(cls) if f.name != MEMBERS}
        values: dict[str, Any] = {}
        for written, text in options.items():
            if (key := written.replace("-", "_")) not in types:
                raise RqmError(f"{cls.name}: {unknown('option', key, types)}")
            try:
                values[key] = _converted(text, types[key])
            except (KeyError, ValueError):
                raise RqmError(f"{cls.name}: {text!r} is not a valid value for '{key}'") from None
        return cls(**values)

    @classmethod
    def from_spec(cls, spec: Any) -> Self:
        """xDSL would refuse `u,cx` for a string, and `1e-12` or `0` for a float."""
        given = spec.parameters if hasattr(spec, "parameters") else spec.args
        return cls.with_options({k: option_text(tuple(v)) or "true" for k, v in given.items()})

    @classmethod
    def from_pass_spec(cls, spec: Any) -> Self:
        """The name of `from_spec` in older versions of xDSL."""
        return cls.from_spec(spec)


def option_text(value: Any) -> str:
    if type(value) is tuple:
        return ",".join(map(option_text, value))  # pyright: ignore[reportUnknownArgumentType]
    return str(value).lower() if isinstance(value, bool) else str(value)


def _converted(text: str, kind: Any) -> Any:
    if get_origin(kind) is tuple:
        return tuple(_converted(part, get_args(kind)[0]) for part in text.split(",") if part)
    if kind is bool:
        return {"true": True, "1": True, "false": False, "0": False}[text]
    return kind(text)


def add_records(
    context: PassContext,
    logs: Mapping[Block, Log],
    stage: Callable[[Mapping[Block, Record]], Program | None],
) -> None:
    """Join the logs of the blocks. A pass that was kept gets one record for all of them.

    If someone watches, `stage` is given its record on each block, and makes the program after it.
    """
    kept: dict[tuple[tuple[int, ...], str], dict[Block, Record]] = {}
    records: list[Record] = []
    for block, log in logs.items():
        context.log.count_rules(log.rules_fired)
        for record in log.records:
            if record.kept:
                kept.setdefault(record[:2], {})[block] = record
            else:
                records.append(record)
    for (path, name), own in sorted(kept.items(), key=lambda item: item[0][0]):
        seconds = sum(record.seconds for record in own.values())
        records.append(Record(path, name, seconds, stage(own) if context.is_watched else None))
    context.log.records += sorted(records, key=lambda record: record.path)


def from_the_end(algorithm: Callable[[StepList], StepList], steps: StepList) -> StepList:
    """Sweeps the other way, by running on the inverse of the steps and inverting the result."""
    mirror = _kernel.mirrored(steps)
    result = algorithm(mirror)
    return _kernel.normalized(steps) if result.is_copy_of(mirror) else _kernel.mirrored(result)
