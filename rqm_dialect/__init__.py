"""An exact optimiser for quantum circuits, as an xDSL dialect of unit quaternions."""

import importlib
from typing import TYPE_CHECKING

from rqm_dialect.errors import RqmError, RqmWarning

if TYPE_CHECKING:
    from rqm_dialect.api import dumps, equivalent, load, loads, lower, optimize
    from rqm_dialect.device import Device
    from rqm_dialect.driver.batch import optimize_many

__version__ = "0.1.0"
__all__ = [
    "Device",
    "RqmError",
    "RqmWarning",
    "dumps",
    "equivalent",
    "load",
    "loads",
    "lower",
    "optimize",
    "optimize_many",
]


def __getattr__(name: str) -> object:
    # xDSL loads on first use, so that `rqm-opt` can pause the collector before it does.
    if name in __all__:
        module = {"optimize_many": "driver.batch", "Device": "device"}.get(name, "api")
        return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
