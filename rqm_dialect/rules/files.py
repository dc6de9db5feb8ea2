"""Reads a file of rules: OpenQASM gates, or MLIR functions, named `NAME_from` and `NAME_to`."""

import os

from rqm_dialect import frontends
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate
from rqm_dialect.ir.verify import verify
from rqm_dialect.program import inlining
from rqm_dialect.rules.rule import Rule, Side, side_of
from rqm_dialect.support.source import Source

_FROM, _TO = "_from", "_to"


def load_rules(path: str | os.PathLike[str]) -> list[Rule]:
    """The rules of a file, in its order. Each is proved, and none matches another's output."""
    source = Source.from_path(os.fsdecode(path))
    try:
        is_mlir = frontends.format_of(source) == "mlir"
        rules = _paired(_functions(source) if is_mlir else _gates(source))
    except RqmError as error:
        raise source.annotate(error) from None
    if not rules:
        raise source.error(f"there is no rule here: expected NAME{_FROM} and NAME{_TO}", 0)
    for rule in rules:
        rule.made = rules[0].made
    return rules


def _paired(sides: dict[str, Side]) -> list[Rule]:
    """Make a rule of each pair `NAME_from` and `NAME_to`. One without the other is an error."""
    rules: list[Rule] = []
    for name, side in sides.items():
        stem = name.rpartition("_")[0]
        other = stem + (_TO if name.endswith(_FROM) else _FROM)
        if other not in sides:
            raise RqmError(f"rule '{stem}' has {name}, but no {other}", side.location)
        if name.endswith(_FROM):
            rules.append(Rule(side, sides[other], stem))
    return rules


def _functions(source: Source) -> dict[str, Side]:
    from rqm_dialect.frontends import mlir

    module = mlir.read(source)
    verify(module)
    inlining.inline(module)
    inlining.unroll(module)
    found = inlining.functions(module)
    return {name: side_of(f) for name, f in found.items() if name.endswith((_FROM, _TO))}


def _gates(source: Source) -> dict[str, Side]:
    from rqm_dialect.frontends.openqasm import version_of
    from rqm_dialect.frontends.openqasm.interpreter import Interpreter

    reader = Interpreter(version_of(source.text))
    reader.read(source)
    sides: dict[str, Side] = {}
    for name, definition in reader.library.defined.items():
        if not name.endswith((_FROM, _TO)):
            continue
        node = definition.node
        location = definition.source.quote(node.start)
        entries = reader.library.body(definition, (*map(Symbolic.of, definition.parameters),), node)
        steps = [(item, wires) for item, wires in entries if type(item) is Gate]
        if len(steps) < len(entries):
            raise RqmError("a rule holds only gates: no barrier, and no opaque gate", location)
        sides[name] = Side(steps, definition.qubits, definition.parameters, location)
    return sides
