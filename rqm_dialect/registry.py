"""The passes by name, each imported when it is first asked for, and the text of a pipeline."""

import dataclasses
import importlib
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, get_args, get_origin

from xdsl.passes import ModulePass, PassPipeline

from rqm_dialect.errors import RqmError, unknown

PassFactory = Callable[[], type[ModulePass]]

_LOCATIONS = {
    "rqm-resolve-gates": "rewrites.resolve_gates:ResolveGatesPass",
    "rqm-to-u1q": "rewrites.to_u1q:ToU1qPass",
    "rqm-fuse": "rewrites.fuse:FusePass",
    "rqm-eliminate-identity": "rewrites.eliminate_identity:EliminateIdentityPass",
    "rqm-geodesic": "rewrites.geodesic:GeodesicPass",
    "rqm-peephole": "rewrites.peephole:PeepholePass",
    "rqm-decompose": "rewrites.decompose:DecomposePass",
    "rqm-fold-phases": "rewrites.fold_phases:FoldPhasesPass",
    "rqm-commute": "rewrites.commute:CommutePass",
    "rqm-resynthesize-two-qubit": "rewrites.resynthesize_two_qubit:ResynthesizeTwoQubitPass",
    "rqm-resynthesize": "rewrites.resynthesize:ResynthesizePass",
    "rqm-schedule": "rewrites.schedule:SchedulePass",
    "rqm-to-basis": "rewrites.to_basis:ToBasisPass",
    "rqm-optimize": "rewrites.optimize:OptimizePass",
    "rqm-approximate": "rewrites.approximate:ApproximatePass",
    "rqm-bind": "rewrites.bind:BindPass",
    "rqm-from-catalyst": "frontends.catalyst:FromCatalystPass",
    "rqm-lower-to-catalyst": "lowering.catalyst:LowerToCatalystPass",
    "rqm-lower-to-qiskit": "lowering.qiskit:LowerToQiskitPass",
    "rqm-lower-to-braket": "lowering.braket:LowerToBraketPass",
    "rqm-lower-to-pennylane": "lowering.pennylane:LowerToPennyLanePass",
}


def _load(location: str) -> type[ModulePass]:
    module, _, name = location.partition(":")
    return getattr(importlib.import_module(f"rqm_dialect.{module}"), name)


PASSES: dict[str, PassFactory] = {name: partial(_load, at) for name, at in _LOCATIONS.items()}

_ELEMENT = re.compile(r'\s*(?:([\w.-]+)\s*(\(|\{(?:[^{}"]|"[^"]*")*\})?|([,)]))\s*')
_OPTION = re.compile(r'\s*([\w-]+)(?:=("[^"]*"|[^\s"]*))?\s*')
_ANCHORS = ("builtin.module", "func.func", "any")


class UnknownPass(RqmError):
    pass


def parse_pipeline(text: str, available: Mapping[str, PassFactory]) -> list[ModulePass]:
    """`a,b{option=value}`, with or without MLIR's `builtin.module(func.func(...))` around it."""
    passes: list[ModulePass] = []
    position = depth = 0
    while text[position:].strip():
        match = _ELEMENT.match(text, position)
        name, suffix, punctuation = match.groups() if match else (None, None, None)
        depth += (suffix == "(") - (punctuation == ")")
        if match is None or depth < 0:
            raise RqmError(f"cannot read the pass pipeline from {text[position:][:40]!r} on")
        position = match.end()
        if suffix == "(" and name not in _ANCHORS:
            raise RqmError(unknown("pipeline anchor", name or "", _ANCHORS))
        if name and suffix != "(":
            if name not in available:
                raise UnknownPass(unknown("pass", name, available))
            passes.append(_configure(name, (suffix or "")[1:-1], available[name]))
    if depth:
        raise RqmError("the pass pipeline lacks a closing ')'")
    return passes


def _configure(name: str, options: str, factory: PassFactory) -> ModulePass:
    if name not in PASSES:
        try:
            text = f"{name}{{{options}}}" if options else name
            return PassPipeline.parse_spec({name: factory}, text).passes[0]
        except (
            Exception
        ) as error:  # xDSL raises several kinds, and some are not Exceptions of its own.
            raise RqmError(f"{name}: {str(error).strip().splitlines()[-1].strip()}") from None
    # xDSL's option parser refuses 1e-12 and 0 for a float, so ours are read here.
    pass_class = factory()
    types = {field.name: field.type for field in dataclasses.fields(pass_class)}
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
