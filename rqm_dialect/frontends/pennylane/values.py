"""Classifies the values that a PennyLane operator may hold: numbers, batches, autodiff arrays."""

from typing import Any

import numpy as np

from rqm_dialect.errors import require
from rqm_dialect.frontends.sdk import Untranslatable

qml = require("pennylane")


def is_differentiated(value: Any) -> bool:
    """Whether the value requires a gradient, or is being traced by JAX or the like."""
    return bool(qml.math.is_abstract(value) or qml.math.requires_grad(value))


def is_differentiable(value: Any) -> bool:
    """Whether the value is differentiated, or is a JAX or Torch array and so might be later.

    A gradient transform builds the tape once from JAX's arrays and once from tracers of them, and
    pairs the parameters of the two, so both have to give the same gates.
    """
    if type(value) is float:
        return False
    return qml.math.get_interface(value) in ("jax", "torch") or is_differentiated(value)


def is_live(value: Any) -> bool:
    """Whether an angle cannot be replaced by a float, because it is differentiable or a batch."""
    return type(value) is not float and bool(is_differentiable(value) or qml.math.ndim(value))


def is_complex(value: Any) -> bool:
    return "complex" in qml.math.get_dtype_name(value)


def unwrapped(value: Any) -> Any:
    """The value as a NumPy array, for checks and for other SDKs. The new tape never uses it."""
    if qml.math.is_abstract(value):
        raise Untranslatable
    try:
        return np.asarray(qml.math.unwrap([value])[0])
    except (TypeError, ValueError):  # A tracer of JAX.
        raise Untranslatable from None
