"""The passes by name, each imported when it is first asked for, and the text of a pipeline."""

import dataclasses
import importlib
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, cast, get_args, get_origin

from xdsl.passes import ModulePass, PassPipeline

from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.pass_manager.base import StepPass
from rqm_dialect.support import limits

PassFactory = Callable[[], type[ModulePass]]

_LOCATIONS = {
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
    "rqm-optimize": "levels.exact:OptimizePass",
    "rqm-layout": "mapping.passes:LayoutPass",
    "rqm-route": "mapping.passes:RoutePass",
    "rqm-approximate": "rewrites.approximate:ApproximatePass",
    "rqm-apply-rules": "rewrites.apply_rules:ApplyRulesPass",
    "rqm-trim": "rewrites.trim:TrimPass",
    "rqm-to-clifford-t": "rewrites.to_clifford_t:ToCliffordTPass",
    "rqm-inline": "rewrites.flatten:InlinePass",
    "rqm-unroll": "rewrites.flatten:UnrollPass",
    "rqm-bind": "rewrites.bind:BindPass",
    "rqm-from-catalyst": "catalyst.reading:FromCatalystPass",
    "rqm-lower-to-catalyst": "catalyst.lowering:LowerToCatalystPass",
    "rqm-lower-to-qir": "lowering.qir:LowerToQirPass",
    "rqm-lower-to-qiskit": "lowering.qiskit:LowerToQiskitPass",
    "rqm-lower-to-braket": "lowering.braket:LowerToBraketPass",
    "rqm-lower-to-pennylane": "lowering.pennylane:LowerToPennyLanePass",
}


def _load(location: str) -> type[ModulePass]:
    module, _, name = location.partition(":")
    return getattr(importlib.import_module(f"rqm_dialect.{module}"), name)


PASSES: dict[str, PassFactory] = {name: partial(_load, at) for name, at in _LOCATIONS.items()}

GROUPS: dict[str, PassFactory] = {
    name: partial(_load, f"pass_manager.groups:{name.title().replace('-', '')}Group")
    for name in ("sequence", "cheapest", "repeat", "when", "any-pair", "spare-large-gates")
}
"""The passes that run other passes, which follow them in brackets."""

_ELEMENT = re.compile(r'\s*(?:([\w.-]+)\s*(\{(?:[^{}"]|"[^"]*")*\})?\s*(\()?|([,)]))\s*')
_OPTION = re.compile(r'\s*([\w-]+)(?:=("[^"]*"|[^\s"]*))?\s*')
_MEMBERS = "passes"
"""The field of a group that holds its passes."""
_ANCHORS = ("builtin.module", "func.func", "any")


class UnknownPass(RqmError):
    pass


class _Open(NamedTuple):
    """A bracket that is not closed yet, with what came before it and what is in it so far."""

    name: str
    options: str
    passes: list[ModulePass]


def parse_pipeline(text: str, available: Mapping[str, PassFactory]) -> list[ModulePass]:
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


def _closed(name: str, options: str, passes: list[ModulePass]) -> list[ModulePass]:
    if name in _ANCHORS:
        if options:
            raise RqmError(f"{name} takes no options")
        return passes
    group = _configure(name, options, GROUPS.get(name) or PASSES[name])
    if not hasattr(group, _MEMBERS):
        raise RqmError(f"{name} takes no passes in brackets")
    for each in passes:
        if not isinstance(each, StepPass):
            raise RqmError(f"{each.name} works on ops, so it cannot run inside {name}(...)")
    return [dataclasses.replace(group, **{_MEMBERS: tuple(passes)})]


def pipeline_text(passes: Sequence[ModulePass], indent: str = "") -> str:
    """What `parse_pipeline` reads, with a line for each pass and only the options that are set."""
    lines: list[str] = []
    for each in passes:
        options = " ".join(
            f"{field.name.replace('_', '-')}={_option_text(getattr(each, field.name))}"
            for field in dataclasses.fields(each)
            if field.name != _MEMBERS and getattr(each, field.name) != field.default
        )
        line = indent + each.name + (f"{{{options}}}" if options else "")
        if members := getattr(each, _MEMBERS, ()):
            line += f"(\n{pipeline_text(members, indent + '  ')}\n{indent})"
        lines.append(f"{line}()" if each.name in GROUPS and not members else line)
    return ",\n".join(lines)


def _option_text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_option_text, cast("tuple[object, ...]", value)))
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return f'"{text}"' if re.search(r"[\s{}]|^$", text) else text


def _configure(name: str, options: str, factory: PassFactory) -> ModulePass:
    if name not in PASSES and name not in GROUPS:
        try:
            text = f"{name}{{{options}}}" if options else name
            return PassPipeline.parse_spec({name: factory}, text).passes[0]
        except Exception as error:  # xDSL raises many kinds of exception here.
            raise RqmError(f"{name}: {str(error).strip().splitlines()[-1].strip()}") from None
    # xDSL's option parser refuses 1e-12 and 0 for a float, so ours are read here.
    pass_class = factory()
    types = {field.name: field.type for field in dataclasses.fields(pass_class)}
    types.pop(_MEMBERS, None)
    if _OPTION.sub("", options):
        raise RqmError(f"{name}: cannot read the options {options!r}")
    values: dict[str, Any] = {}
    for match in _OPTION.finditer(options):
        key, text = match[1].replace("-", "_"), "true" if match[2] is None else match[2].strip('"')
        if key not in types:
            raise RqmError(f"{name}: {unknown('option', key, types)}")
        try:
            values[key] = _convert(text, types[key])
        except (KeyError, ValueError):
            raise RqmError(f"{name}: {text!r} is not a valid value for '{key}'") from None
    return pass_class(**values)


def _convert(text: str, kind: Any) -> Any:
    if get_origin(kind) is tuple:
        return tuple(_convert(part, get_args(kind)[0]) for part in text.split(",") if part)
    return (
        {"true": True, "1": True, "false": False, "0": False}[text] if kind is bool else kind(text)
    )
