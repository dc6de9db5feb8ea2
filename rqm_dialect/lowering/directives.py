"""Builds the SDKs' own objects for delays, noise channels and result types."""

import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

from rqm_dialect.algebra import channels
from rqm_dialect.errors import RqmError
from rqm_dialect.ir import durations, results
from rqm_dialect.ir.durations import Duration
from rqm_dialect.lowering.python import Live
from rqm_dialect.support.sdk_names import BRAKET_CHANNELS, PENNYLANE_CHANNELS

_BRAKET_RESULTS = {kind: kind.title().replace("_", "") for kind in results.BRAKET_KINDS}
_PENNYLANE_OF_WIRES = {
    "probability": "probs",
    results.IMPLICIT: "probs",
    "density_matrix": "density_matrix",
    "counts": "counts",
    "outcomes": "sample",
}
_PENNYLANE_OBSERVABLES = {"x": "X", "y": "Y", "z": "Z", "i": "Identity", "h": "Hadamard"}


def _observable(terms: Sequence[results.Term], make: Callable[[results.Factor], Any]) -> Any:
    """A sum of tensor products, from the SDK's object for each factor."""
    products = ((c, reduce(lambda a, b: a @ b, map(make, factors))) for c, factors in terms)
    return reduce(operator.add, [each if c == 1 else c * each for c, each in products])


def _kraus_operators(runner: Live, name: str, arguments: Sequence[Any], qubits: int) -> list[Any]:
    if not all(type(argument) is float for argument in arguments):
        raise RqmError(f"the noise channel {name!r} needs numbers here: bind its parameters first")
    if problem := channels.defect(name, arguments, qubits):
        raise RqmError(problem)
    numpy = runner.module("numpy", "np")
    return [numpy.array(k.tolist()) for k in channels.kraus_operators(name, arguments, qubits)]


def qiskit_noise(runner: Live, name: str, arguments: Sequence[Any], qubits: int) -> Any:
    """A `Kraus` instruction for a channel. Qiskit takes its first qubit as least significant."""
    info = runner.module("qiskit.quantum_info", "quantum_info")
    return info.Kraus(_kraus_operators(runner, name, arguments, qubits)).to_instruction()


def qiskit_duration(
    runner: Live, duration: Duration, stretch: Callable[[str], Any]
) -> tuple[Any, str | None]:
    """A duration as Qiskit takes it: an amount and a unit, or a classical expression and None."""

    def whole(amount: Any, unit: str) -> Any:
        if unit != "dt" or type(amount) is not float:
            return amount
        if not amount.is_integer():
            raise RqmError(f"Qiskit cannot express {amount}dt, which is not a whole number")
        return int(amount)

    if len(duration) == 1 and duration[0][1] in durations.UNITS:
        return whole(*duration[0]), duration[0][1]
    core = runner.module("qiskit.circuit", "qc")
    expr = runner.module("qiskit.circuit.classical.expr", "expr")
    total = None
    # A `Duration` may not be negative, so such terms are subtracted from the others.
    for amount, unit in sorted(duration, key=lambda term: type(term[0]) is float and term[0] < 0):
        if type(amount) is not float:
            raise RqmError("Qiskit cannot express a parameter in a sum of durations")
        if name := durations.stretch_of(unit):
            term = stretch(name) if abs(amount) == 1 else expr.mul(stretch(name), abs(amount))
        else:
            term = expr.lift(getattr(core.Duration, unit)(whole(abs(amount), unit)))
        total = term if total is None else (expr.sub if amount < 0 else expr.add)(total, term)
    return total, None


def braket_noise(runner: Live, name: str, arguments: Sequence[Any], qubits: int) -> Any:
    noise = runner.module("braket.circuits", "circuits").Noise
    try:
        if name in BRAKET_CHANNELS:
            return getattr(noise, BRAKET_CHANNELS[name])(*arguments)
        return noise.Kraus(_kraus_operators(runner, name, arguments, qubits))
    except (TypeError, ValueError) as error:
        raise RqmError(f"Braket refuses the noise channel {name!r}: {error}") from None


def braket_result(runner: Live, text: str, parameters: Sequence[Any], labels: Sequence[int]) -> Any:
    core, request = runner.module("braket.circuits", "circuits"), results.parse(text, len(labels))
    make = getattr(core.ResultType, _BRAKET_RESULTS[request.kind])
    if request.kind in ("state_vector", "amplitude"):
        return make(list(request.states)) if request.states else make()
    if not request.observable:
        return make([labels[place] for place in request.targets or ()] or None)

    def factor(each: results.Factor) -> Any:
        arguments = [runner.module("numpy", "np").array(each.matrix)] if each.matrix else []
        return getattr(core.Observable, each.name.title())(*arguments)

    terms = request.observable
    targets = [[labels[i] for each in term.factors for i in each.targets or ()] for term in terms]
    arguments = [_observable(terms, factor), targets if targets[1:] else targets[0] or None]
    if request.kind == "adjoint_gradient":
        if any(type(parameter) is float for parameter in parameters):
            raise RqmError("an adjoint gradient cannot be taken with respect to a bound parameter")
        arguments.append(list(parameters) or None)
    return make(*arguments)


def pennylane_noise(runner: Live, name: str, arguments: Sequence[Any], labels: list[Any]) -> Any:
    qml = runner.module("pennylane", "qml")
    if name in PENNYLANE_CHANNELS:
        return getattr(qml, PENNYLANE_CHANNELS[name])(*arguments, wires=labels)
    return qml.QubitChannel(_kraus_operators(runner, name, arguments, len(labels)), wires=labels)


def pennylane_measurements(runner: Live, text: str, labels: list[Any]) -> list[Any]:
    """The measurements for a result. The list is empty if PennyLane has none."""
    qml, request = runner.module("pennylane", "qml"), results.parse(text, len(labels))
    if request.kind == "state_vector":
        return [qml.state()]
    if name := _PENNYLANE_OF_WIRES.get(request.kind):
        return [getattr(qml, name)(wires=[labels[i] for i in request.targets or ()] or labels)]
    name = {"expectation": "expval", "variance": "var", "sample": "sample"}.get(request.kind)
    if name is None:
        return []

    def factor(default: int, each: results.Factor) -> Any:
        wires = [labels[place] for place in each.targets or (default,)]
        if each.matrix:
            return qml.Hermitian(runner.module("numpy", "np").array(each.matrix), wires=wires)
        return getattr(qml, _PENNYLANE_OBSERVABLES[each.name])(wires=wires)

    places = range(1 if request.observable[0].factors[0].targets else len(labels))
    return [getattr(qml, name)(_observable(request.observable, partial(factor, i))) for i in places]
