"""Finds the line of the gate that a compile has failed on.

Gates carry no location through the passes, and the one that fails may be a product or a part of
those that were written. So the written gates are compiled alone until one fails in the same way.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect import frontends
from rqm_dialect.algebra.symbolic import Evaluator, Symbolic
from rqm_dialect.driver.compilation import Compilation
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import Location, RqmError, recorded_warnings
from rqm_dialect.gates import Gate, GateError, Step
from rqm_dialect.ir.arithmetic import AngleReader
from rqm_dialect.ir.internals import location_of, ops_of
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.program.wires import blocks, gate_of
from rqm_dialect.support.source import Source

_Site = tuple[Step, Location]
_MOST_ATTEMPTS = 5000


def locate(
    error: GateError,
    written: Source | ModuleOp,
    work: Callable[[Compilation], object],
    options: Options,
) -> RqmError:
    """The error, at the gate that causes it if one is found. `work` is what has raised it."""
    known: dict[Hashable, str | None] = {}

    def failure(sites: Sequence[_Site]) -> str | None:
        key = tuple(_shape(gate) for (gate, _), _ in sites)
        if key not in known and len(known) < _MOST_ATTEMPTS:
            known[key] = None
            try:
                program = _alone([gate for (gate, _), _ in sites])
                work(Compilation(program, options._replace(check=False, progress=None)))
            except RqmError as other:
                known[key] = other.message if isinstance(other, GateError) else None
        return known.get(key)

    with recorded_warnings():
        sites = _sites_of_module(written) if isinstance(written, ModuleOp) else _sites(written)
        group = next((g for g in _groups(sites) if failure(g) == error.message), list[_Site]())
        culprit = next((site for site in [*group, *sites] if failure([site])), None)
    if culprit is not None:
        error.location = culprit[1]
    return error


def _shape(gate: Gate) -> Gate:
    """Gates that differ only in their symbolic angles fail alike."""
    return gate._replace(angles=tuple(1e300 if type(a) is Symbolic else a for a in gate.angles))


def _alone(gates: Sequence[Gate]) -> ProgramBuilder:
    program = ProgramBuilder()
    wires = tuple(program.interface.add_qubits("q", gates[0].width))
    value = Evaluator(lambda _: program.parameter(f"p{len(program.interface.parameters)}"))
    program.steps = [(g._replace(angles=tuple(map(value, g.angles))), wires) for g in gates]
    return program


def _groups(sites: Sequence[_Site]) -> Iterator[list[_Site]]:
    """Each run of single-qubit gates on a wire and each wider gate, and then each gate alone."""
    runs: dict[int, list[_Site]] = {}
    for site in sites:
        wires = site[0][1]
        if len(wires) == 1:
            runs.setdefault(wires[0], []).append(site)
        elif wires:
            yield from [runs.pop(wire) for wire in wires if wire in runs]
            yield [site]
    yield from runs.values()
    yield from ([site] for site in sites if len(site[0][1]) == 1)


def _sites(source: Source) -> list[_Site]:
    from rqm_dialect.frontends.openqasm.sites import gate_sites

    try:
        return gate_sites(source) if frontends.format_of(source) == "qasm" else []
    except RqmError:  # It was read with its structure, and is too long without.
        return []


def _sites_of_module(module: ModuleOp) -> list[_Site]:
    sites: list[_Site] = []
    angles, wire_of = AngleReader(), dict[object, int]()
    for op in (op for block in blocks(module) for op in ops_of(block)):
        if (gate := gate_of(op, angles)) and (location := location_of(op)):
            given = op.operands[: len(op.results)]
            wires = tuple(wire_of.setdefault(value, len(wire_of)) for value in given)
            wire_of.update(zip(op.results, wires))
            sites.append(((gate, wires), location))
    return sites
