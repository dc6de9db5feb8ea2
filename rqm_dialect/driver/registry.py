"""The passes by name, each imported when it is first asked for, and the text of a pipeline."""

import dataclasses
import importlib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, cast

from xdsl.passes import ModulePass, PassPipeline

from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.pass_manager.base import MEMBERS, Pass, option_text
from rqm_dialect.pass_manager.composite import Pipeline
from rqm_dialect.pass_manager.groups import SequenceGroup
from rqm_dialect.support import limits

PassFactory = Callable[[], type[ModulePass]]

_PASSES = {
    "rqm-resolve-gates": "rewrites.resolve_gates:ResolveGatesPass",
    "rqm-to-u1q": "rewrites.to_u1q:ToU1qPass",
    "rqm-fuse": "rewrites.fuse:FusePass",
    "rqm-eliminate-identity": "rewrites.eliminate_identity:EliminateIdentityPass",
    "rqm-geodesic": "rewrites.geodesic:GeodesicPass",
    "rqm-peephole": "rewrites.peephole:PeepholePass",
    "rqm-toffoli-logic": "rewrites.toffoli_logic:ToffoliLogicPass",
    "rqm-decompose": "rewrites.decompose:DecomposePass",
    "rqm-fold-phases": "rewrites.fold_phases:FoldPhasesPass",
    "rqm-commute": "rewrites.commute:CommutePass",
    "rqm-resynthesize-two-qubit": "rewrites.resynthesize_two_qubit:ResynthesizeTwoQubitPass",
    "rqm-resynthesize-three-qubit": "rewrites.resynthesize_three_qubit:ResynthesizeThreeQubitPass",
    "rqm-resynthesize": "rewrites.resynthesize:ResynthesizePass",
    "rqm-anneal": "rewrites.anneal:AnnealPass",
    "rqm-search": "rewrites.search:SearchPass",
    "rqm-resynthesize-routed": "rewrites.resynthesize_routed:ResynthesizeRoutedPass",
    "rqm-merge-rotations": "rewrites.merge_rotations:MergeRotationsPass",
    "rqm-reduce-t": "rewrites.reduce_t:ReduceTPass",
    "rqm-schedule": "rewrites.schedule:SchedulePass",
    "rqm-to-basis": "rewrites.to_basis:ToBasisPass",
    "rqm-layout": "levels.device:LayoutPass",
    "rqm-route": "levels.device:RoutePass",
    "rqm-layout-by-trial": "mapping.layout:LayoutByTrialPass",
    "rqm-layout-without-swaps": "mapping.layout:LayoutWithoutSwapsPass",
    "rqm-layout-by-error": "mapping.layout:LayoutByErrorPass",
    "rqm-to-native": "mapping.to_native:ToNativePass",
    "rqm-approximate": "rewrites.approximate:ApproximatePass",
    "rqm-apply-rules": "rewrites.apply_rules:ApplyRulesPass",
    "rqm-trim": "rewrites.trim:TrimPass",
    "rqm-to-clifford-t": "rewrites.to_clifford_t:ToCliffordTPass",
    "rqm-inline": "rewrites.inline:InlinePass",
    "rqm-unroll": "rewrites.unroll:UnrollPass",
    "rqm-bind": "rewrites.bind:BindPass",
    "rqm-from-catalyst": "catalyst.reading:FromCatalystPass",
    "rqm-lower-to-catalyst": "catalyst.lowering:LowerToCatalystPass",
    "rqm-lower-to-qir": "lowering.qir:LowerToQirPass",
    "rqm-lower-to-qiskit": "lowering.qiskit:LowerToQiskitPass",
    "rqm-lower-to-braket": "lowering.braket:LowerToBraketPass",
    "rqm-lower-to-pennylane": "lowering.pennylane:LowerToPennyLanePass",
}
_PIPELINES = {
    "rqm-optimize": "levels.plan:Optimize",
    "rqm-candidates": "levels.exact:Candidates",
    "rqm-reduce": "levels.parts:Reduce",
    "rqm-decompose-and-reduce": "levels.parts:DecomposeAndReduce",
    "rqm-rebuild-windows": "levels.parts:RebuildWindows",
    "rqm-finish": "levels.parts:Finish",
    "rqm-try-entanglers": "levels.parts:TryEntanglers",
    "rqm-map-block": "levels.device:MapBlock",
    "rqm-add-forms": "levels.device:AddForms",
    "rqm-keep-native-gates": "levels.device:KeepNativeGates",
    "rqm-rebuild-on-links": "levels.device:RebuildOnLinks",
}
_GROUPS = {
    "sequence": "pass_manager.groups:SequenceGroup",
    "cheapest": "pass_manager.groups:CheapestGroup",
    "repeat": "pass_manager.groups:RepeatGroup",
    "when": "pass_manager.groups:WhenGroup",
    "any-pair": "pass_manager.groups:AnyPairGroup",
    "spare-large-gates": "pass_manager.groups:SpareLargeGatesGroup",
    "or-exactly": "pass_manager.groups:OrExactlyGroup",
    "on-device": "mapping.on_device:OnDeviceGroup",
    "forms": "mapping.forms:FormsGroup",
}


def _load(location: str) -> type[Pass]:
    module, _, name = location.partition(":")
    return getattr(importlib.import_module(f"rqm_dialect.{module}"), name)


def _lazily(locations: Mapping[str, str]) -> dict[str, PassFactory]:
    return {name: partial(_load, at) for name, at in locations.items()}


PIPELINES = _lazily(_PIPELINES)
"""The passes that stand for a sequence of others."""
PASSES = _lazily(_PASSES) | PIPELINES
GROUPS = _lazily(_GROUPS)
"""The passes that only run other passes, which follow them in brackets."""

_ELEMENT = re.compile(r'\s*(?:([\w.-]+)\s*(\{(?:[^{}"]|"[^"]*")*\})?\s*(\()?|([,)]))\s*')
_OPTION = re.compile(r'\s*([\w-]+)(?:=("[^"]*"|[^\s"]*))?\s*')
_LINE = 110
_ANCHORS = ("builtin.module", "func.func", "any")


class UnknownPass(RqmError):
    pass


class _Open(NamedTuple):
    """A bracket that is not closed yet, with what came before it and what is in it so far."""

    name: str
    options: str
    passes: list[Pass]


def parse_pipeline(text: str, available: Mapping[str, PassFactory]) -> list[Pass]:
    """`a,b{option=value},group(c,d)`, with or without MLIR's `builtin.module(...)` around it."""
    stack = [_Open("", "", [])]
    position, end = 0, len(text.rstrip())
    while position < end:
        match = _ELEMENT.match(text, position)
        if match is None or (match[4] == ")" and len(stack) == 1):
            raise RqmError(f"cannot read the pass pipeline from {text[position:][:40]!r} on")
        position = match.end()
        name, options = match[1], (match[2] or "")[1:-1]
        if match[3]:
            if name not in (*_ANCHORS, *GROUPS, *PASSES):
                raise RqmError(unknown("pipeline anchor", name, (*_ANCHORS, *GROUPS)))
            stack.append(_Open(name, options, []))
            limits.check_nesting(len(stack))
        elif match[4] == ")":
            closed = stack.pop()
            stack[-1].passes.extend(_closed(*closed))
        elif name in GROUPS:
            raise RqmError(f"{name} takes its passes in brackets: {name}(...)")
        elif name:
            if name not in available:
                raise UnknownPass(unknown("pass", name, available))
            stack[-1].passes.append(_configure(name, options, available[name]))
    if stack[1:]:
        raise RqmError("the pass pipeline lacks a closing ')'")
    return stack[0].passes


def _closed(name: str, options: str, passes: list[Pass]) -> list[Pass]:
    if name in _ANCHORS:
        if options:
            raise RqmError(f"{name} takes no options")
        return passes
    group = _configure(name, options, GROUPS.get(name) or PASSES[name])
    if not hasattr(group, MEMBERS):
        raise RqmError(f"{name} takes no passes in brackets")
    return [dataclasses.replace(group, **{MEMBERS: tuple(passes)})]


def _configure(name: str, options: str, factory: PassFactory) -> Pass:
    if name not in PASSES and name not in GROUPS:
        from rqm_dialect.pass_manager.foreign import ForeignPass

        try:
            text = f"{name}{{{options}}}" if options else name
            return ForeignPass(PassPipeline.parse_spec({name: factory}, text).passes[0])
        except Exception as error:  # xDSL raises many kinds of exception here.
            raise RqmError(f"{name}: {str(error).strip().splitlines()[-1].strip()}") from None
    if _OPTION.sub("", options):
        raise RqmError(f"{name}: cannot read the options {options!r}")
    found = _OPTION.finditer(options)
    texts = {each[1]: "true" if each[2] is None else each[2].strip('"') for each in found}
    return cast("type[Pass]", factory()).with_options(texts)


def pipeline_text(passes: Sequence[Pass], unfolds: bool = False, indent: str = "") -> str:
    """What `parse_pipeline` reads, with only the options that are set.

    An inner group is on one line if it fits. With `unfolds`, each named pipeline is written out.
    """
    lines: list[str] = []
    for each in passes:
        if unfolds and isinstance(each, Pipeline):
            each = SequenceGroup(tuple(each.members))
        line, members = indent + _head(each), getattr(each, MEMBERS, ())
        if members or each.name in GROUPS:
            inner = pipeline_text(members, unfolds, indent + "  ")
            short = f"{line}({re.sub(r'(?m)^ *', '', inner).replace(chr(10), ' ')})"
            fits = len(short) <= _LINE and inner.count("\n") < len(members) and indent
            long = f"{line}(\n{inner}" + (")" if indent else "\n)")
            line = short if fits or not members else long
        lines.append(line)
    return ",\n".join(lines)


def _head(each: Pass) -> str:
    holder = getattr(each, "inner", each)
    options: list[str] = []
    for field in dataclasses.fields(holder):
        if field.name != MEMBERS and (value := getattr(holder, field.name)) != field.default:
            text = option_text(value)
            text = f'"{text}"' if re.search(r"[\s{}]|^$", text) else text
            options.append(f"{field.name.replace('_', '-')}={text}")
    return each.name + (f"{{{' '.join(options)}}}" if options else "")


def walk(passes: Sequence[Pass]) -> Iterator[Pass]:
    """The passes, and those in their brackets."""
    for each in passes:
        yield each
        yield from walk(getattr(each, MEMBERS, ()))
