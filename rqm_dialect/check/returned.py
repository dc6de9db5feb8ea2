"""Compares what two circuits return. A result is about the final state, wherever its op stands."""

from collections.abc import Hashable

from rqm_dialect import ops
from rqm_dialect.check.instance import Instance, unknown_object
from rqm_dialect.gates import Wires
from rqm_dialect.ir import results
from rqm_dialect.program.results import Returned, returned_by, with_measurements
from rqm_dialect.program.view import CircuitView


def measuring_as(circuit: CircuitView, other: CircuitView) -> CircuitView:
    """With measurements for a read-out of its bits, if that is how the other circuit has it."""
    if not other.bit_of or returned_by(other.body):
        return circuit
    measured = with_measurements(circuit, (*results.READ_OUTS, results.IMPLICIT))
    return measured.circuit() if measured else circuit


def difference(first: Instance, second: Instance) -> str | None:
    """What differs, if anything does."""
    a, b = first.circuit, second.circuit
    if a.bit_of and b.bit_of and a.interface.bits != b.interface.bits:
        return "the numbers of classical bits differ"
    if all(outcomes := [_outcomes(a), _outcomes(b)]) and outcomes[0] != outcomes[1]:
        return "the functions return other outcomes"
    is_converted = origin(a) != origin(b)
    ours, theirs = (
        [r for step in returned_by(each.circuit.body) for r in _requests(each, step, is_converted)]
        for each in (first, second)
    )
    if not (ours and theirs):
        # Some SDKs and formats cannot ask for a result, and some always do.
        asked = returned_by(a.body) + returned_by(b.body)
        if is_converted or all(map(_goes_without_saying, asked)):
            return None
    return None if ours == theirs else "they return other results"


def _goes_without_saying(result: Returned) -> bool:
    return result.kind == results.IMPLICIT and [*result.wires] == sorted(result.wires)


def origin(circuit: CircuitView) -> str | None:
    return circuit.interface.sdk_data and circuit.interface.sdk_data.sdk


def _outcomes(circuit: CircuitView) -> list[int]:
    """The bits whose measurements the function returns."""
    values = circuit.body.exit.op.operands if circuit.body.exit else ()
    owners = (value.owner for value in values if value.type != ops.qubit)
    return [circuit.bit_of[op] for op in owners if isinstance(op, ops.MeasureOp)]


def _requests(instance: Instance, result: Returned, is_converted: bool) -> list[Hashable]:
    """Equal for results that ask the same of the same wires, however their texts name those.

    Between SDKs, a result also equals its counterpart: an observable on each qubit is a result for
    each, and the implicit measurement is the probabilities.
    """
    node, text, wires, _ = result
    if unknown_object(node):
        return [(instance.signature(node), wires)]

    def on(targets: Wires | None) -> Wires:
        return wires if targets is None else tuple(wires[place] for place in targets)

    def request(default: Wires | None) -> Hashable:
        terms = tuple(
            (
                instance.near(coefficient),
                frozenset(
                    (name, on(places or default), tuple(map(tuple, rows)))
                    for name, places, rows in factors
                ),
            )
            for coefficient, factors in observable
        )
        return kind, terms or on(targets), states, *map(instance.near, node.arguments)

    kind, targets, states, observable = results.parse(text, len(wires))
    if is_converted and kind == results.IMPLICIT:
        kind = "probability"
    if is_converted and observable and result.covers_the_state:
        return [request((place,)) for place in range(len(wires))]
    return [request(None)]
