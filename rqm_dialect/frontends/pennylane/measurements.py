"""Reads a tape's final measurements as the text of `rqm.result`."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np

from rqm_dialect.errors import RqmError, require
from rqm_dialect.frontends.pennylane.values import is_live
from rqm_dialect.frontends.sdk import Untranslatable, real
from rqm_dialect.ir import results

qml = require("pennylane")
_kinds = qml.measurements
_OF_OBSERVABLES = {
    _kinds.ExpectationMP: "expectation",
    _kinds.VarianceMP: "variance",
    _kinds.SampleMP: "sample",
}
_OF_WIRES = {
    _kinds.ProbabilityMP: "probability",
    _kinds.DensityMatrixMP: "density_matrix",
    _kinds.CountsMP: "counts",
    _kinds.SampleMP: "outcomes",
}
_WIDEST_MATRIX = 4

_Terms = list[tuple[float, list[str]]]
"""A sum of tensor products: each coefficient, with the text of its factors."""


def names_no_wires(measurement: Any) -> bool:
    """Whether the measurement is about all wires, in the order that the device gives them."""
    return not measurement.wires and measurement.obs is None and measurement.mv is None


def wires_of(measurement: Any, listed: Sequence[Any]) -> Sequence[Any]:
    """The wires that a measurement acts on. One of earlier outcomes acts on none."""
    if measurement.mv is not None:
        return ()
    return listed if names_no_wires(measurement) else measurement.wires


def text_of(measurement: Any) -> str:
    """Its `$n` are the positions in `wires_of`. What has no counterpart is `opaque`."""
    kind, count = measurement.__class__, len(measurement.wires)
    is_plain = measurement.mv is None and not any(
        getattr(measurement, option, None) is not default
        for option, default in (("_dtype", None), ("all_outcomes", False))
        if hasattr(measurement, option)
    )
    if is_plain and measurement.obs is None and measurement.eigvals() is None:
        if kind is _kinds.StateMP and not count:
            return "state_vector"
        if kind in _OF_WIRES:
            return results.with_targets(_OF_WIRES[kind], count).strip()
    elif is_plain and measurement.obs is not None and count and kind in _OF_OBSERVABLES:
        places = {label: f"${place}" for place, label in enumerate(measurement.wires)}
        try:
            if terms := _terms(measurement.obs, places):
                return f"{_OF_OBSERVABLES[kind]} {' + '.join(_term(*each) for each in terms)}"
        except (Untranslatable, RqmError):
            pass
    return f"{results.OPAQUE} {kind.__name__}"


def _term(coefficient: float, factors: list[str]) -> str:
    return ("" if coefficient == 1 else f"{coefficient!r} * ") + (" @ ".join(factors) or "i($0)")


def _terms(observable: Any, places: Mapping[Any, str]) -> _Terms:
    if (words := observable.pauli_rep) is not None and type(observable) is not qml.Hadamard:
        return [
            (_number(weight), [f"{p.lower()}({places[label]})" for label, p in word.items()])
            for word, weight in words.items()
        ]
    targets = ", ".join(places[label] for label in observable.wires)
    if type(observable) is qml.Hadamard:
        return [(1.0, [f"h({targets})"])]
    if isinstance(observable, qml.ops.SProd):
        scalar = _number(observable.scalar)
        return [(scalar * weight, factors) for weight, factors in _terms(observable.base, places)]
    if isinstance(observable, qml.ops.Sum):
        return [term for operand in observable.operands for term in _terms(operand, places)]
    if isinstance(observable, qml.ops.Prod) and not observable.has_overlapping_wires:
        choices = product(*(_terms(operand, places) for operand in observable.operands))
        return [(prod(c for c, _ in each), [f for _, fs in each for f in fs]) for each in choices]
    is_constant = not any(
        qml.math.requires_grad(x) or qml.math.get_interface(x) not in ("numpy", "autograd")
        for x in observable.data
    )
    if not is_constant or not observable.has_matrix or len(observable.wires) > _WIDEST_MATRIX:
        raise Untranslatable
    matrix = np.asarray(observable.matrix(), dtype=complex)
    if (
        matrix.ndim != 2
        or not np.isfinite(matrix).all()
        or not np.allclose(matrix, matrix.conj().T)
    ):
        raise Untranslatable
    return [(1.0, [f"hermitian({results.write_matrix(matrix.tolist())}) {targets}"])]


def _number(value: Any) -> float:
    if is_live(value):
        raise Untranslatable
    return real(value)
