"""Pickles a task for a worker, and the task's outcome for the caller.

Both travel as bytes that are pickled here. An executor then has nothing that it could fail to
pickle, and Dask does not search the arguments for graphs of its own.
"""

import pickle
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, NamedTuple, TypeVar

from rqm_dialect.errors import RqmError, recorded_warnings, release_of

_T = TypeVar("_T")
_shown: dict[Any, Any] = {}
"""Python's record of the warnings that it has shown, for the filters that show each only once."""


class Finished(NamedTuple, Generic[_T]):
    """The outcome of a task: its value or its exception, and the warnings that it raised."""

    value: _T | Exception
    warnings: list[warnings.WarningMessage]

    def repeat_warnings(self) -> None:
        """Issue the task's warnings in this process, under its filters."""
        for each in self.warnings:
            warnings.warn_explicit(
                each.message, each.category, each.filename, each.lineno, registry=_shown
            )


def attempt(work: Callable[..., _T], arguments: tuple[Any, ...]) -> Finished[_T]:
    with recorded_warnings() as caught:
        try:
            return Finished(work(*arguments), caught)
        except Exception as error:
            return Finished(error, caught)


class Call:
    """A pickled function with its arguments. Calling it gives a pickled `Finished`, or None."""

    def __init__(self, data: bytes) -> None:
        self._data = data

    def __call__(self) -> bytes | None:
        try:
            work, arguments = pickle.loads(self._data)
        except Exception as error:
            return pickled(Finished(RqmError(f"the worker cannot unpickle it: {error}"), []))
        finished = attempt(work, arguments)
        if isinstance(error := finished.value, Exception) and not isinstance(error, RqmError):
            error.add_note("".join(["In the worker:\n", *traceback.format_tb(error.__traceback__)]))
        return pickled(finished)


def pickled(value: object) -> bytes | None:
    """The pickled value, or None if it cannot be pickled.

    cloudpickle, which Dask loads, can also send the classes that a script defines. It is twice as
    slow, so it is used only where the standard pickler is not enough.
    """
    thorough = sys.modules.get("cloudpickle", pickle)
    if sys.version_info >= (3, 14) and release_of(getattr(thorough, "__version__", "")) < [3, 1, 1]:
        thorough = pickle  # An older one, such as Braket pins, overflows the stack there.
    with suppress(Exception):
        if b"__main__" not in (data := pickle.dumps(value)) or thorough is pickle:
            return data
    with suppress(Exception):
        return thorough.dumps(value)
    return None


def unpickled(reply: bytes | None) -> Finished[Any] | None:
    with suppress(Exception):
        return None if reply is None else pickle.loads(reply)
    return None
