"""Errors and warnings, and the places that they point at."""

import importlib
import re
import warnings
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache, partial
from threading import Lock
from typing import Any, NamedTuple

_EXCERPT_WIDTH = 160
_CHOICES = 10


class Location(NamedTuple):
    """A place in a source. Lines and columns count from 1; `text` is that line, if known."""

    file: str
    line: int
    column: int
    text: str | None = None

    def describe(self, severity: str, message: str) -> str:
        """`file:line:col: severity: message`, then the line with a caret under the column."""
        heading = f"{self.file}:{self.line}:{self.column}: {severity}: {message}"
        if self.text is None:
            return heading
        start = 0 if self.column < _EXCERPT_WIDTH else self.column - _EXCERPT_WIDTH // 2
        excerpt = self.text[start : start + _EXCERPT_WIDTH]
        excerpt = "".join(c if c.isprintable() else " " for c in excerpt)
        return f"{heading}\n{excerpt}\n{' ' * (self.column - 1 - start)}^"


class RqmError(Exception):
    """Input that cannot be read, compiled or written. `location` says where, if it is known."""

    severity = "error"

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.location = location

    def __str__(self) -> str:
        return (
            self.location.describe(self.severity, self.message) if self.location else self.message
        )

    def located(self, location: Location | None) -> "RqmError":
        """Give the error this location unless it has one, and return the error."""
        self.location = self.location or location
        return self


class NoCandidate(RqmError):
    """A pass declines a block that is not for it. Any other candidate's error says more."""


class CannotApproximate(RqmError):
    """No approximation is within the error."""


class PipelineError(RqmError):
    """A pass is misplaced, has crashed or has left invalid IR. No group passes over that."""


class OutOfMemory(RqmError, MemoryError):
    def __init__(self, message: str = "there is not enough memory for this circuit") -> None:
        super().__init__(message)


class RqmWarning(UserWarning):
    """Input that compiles, though perhaps not to what its author meant."""

    severity = "warning"

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(location.describe(self.severity, message) if location else message)
        self.message = message
        self.location = location


def warn(message: str, location: Location | None = None) -> None:
    warnings.warn(RqmWarning(message, location), stacklevel=2)


class _Recorder:
    """Routes each warning to the list of the thread that raised it.

    `warnings.catch_warnings` changes global state, so it is not safe in threads. This class enters
    it once for all the threads that record, and leaves it when the last has finished.
    """

    def __init__(self) -> None:
        self.caught: ContextVar[list[warnings.WarningMessage]] = ContextVar("caught")
        self._lock = Lock()
        self._users = 0
        self._change = ExitStack()

    def start(self) -> None:
        with self._lock:
            if not self._users:
                self._change.enter_context(warnings.catch_warnings())
                warnings.showwarning = partial(self._record, warnings.showwarning)
            warnings.simplefilter("always")
            self._users += 1

    def stop(self) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._change.close()

    def _record(self, show: Callable[..., None], *details: Any) -> None:
        if (caught := self.caught.get(None)) is None:
            show(*details)
        else:
            caught.append(warnings.WarningMessage(*details[:4]))


_recorder = _Recorder()


@contextmanager
def recorded_warnings() -> Generator[list[warnings.WarningMessage]]:
    """Record this thread's warnings, of any category, in a list instead of showing them."""
    caught: list[warnings.WarningMessage] = []
    token = _recorder.caught.set(caught)
    _recorder.start()
    try:
        yield caught
    finally:
        _recorder.stop()
        _recorder.caught.reset(token)


@contextmanager
def collected_warnings() -> Generator[list[RqmWarning]]:
    """Collect this thread's `RqmWarning`s in a list, which is filled when the block ends.

    Warnings of other categories are dropped.
    """
    found: list[RqmWarning] = []
    with recorded_warnings() as caught:
        yield found
    found += (each.message for each in caught if isinstance(each.message, RqmWarning))


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for an unknown name. It suggests the closest known name, or lists a few."""
    from difflib import get_close_matches

    known = list(known)
    choices = f"; expected one of {', '.join(known)}" if 0 < len(known) <= _CHOICES else ""
    if not isinstance(name, str):
        return f"the {kind} must be a name, not a {type(name).__name__}{choices}"
    by_lower_case = {candidate.lower(): candidate for candidate in sorted(known)}
    wanted = name[:80].lower()
    closest = get_close_matches(wanted, by_lower_case, n=4)
    # A typing mistake is rarely in the first letter, so prefer the names that share it.
    closest.sort(key=lambda candidate: candidate[:1] != wanted[:1])
    hint = f"; did you mean '{by_lower_case[closest[0]]}'?" if closest else choices
    return f"unknown {kind} {name[:80]!r}{hint}"


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 qubit" or "2 qubits"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class _MissingExtra(RqmError, ImportError):
    pass


class _Sdk(NamedTuple):
    """An optional package, with the bounds that its extra has in pyproject.toml."""

    distribution: str
    extra: str
    versioned: str
    """The module that has its `__version__`."""
    lowest: str
    too_new: str = ""


_SDKS = {
    "qiskit": _Sdk("qiskit", "qiskit", "qiskit", "2.1"),
    "braket": _Sdk("amazon-braket-sdk", "braket", "braket._sdk", "1.127"),
    "pennylane": _Sdk("pennylane", "pennylane", "pennylane", "0.45", "2"),
    "catalyst": _Sdk("pennylane-catalyst", "catalyst", "catalyst", "0.15", "0.16"),
    "distributed": _Sdk("dask", "dask", "distributed", "2024.8"),
}


def release_of(version: str) -> list[int]:
    """The numbers at the start of a version: [2, 0, 0] for 2.0.0rc1."""
    return [int(number) for number in re.split(r"[^\d.]", version)[0].split(".") if number]


@cache
def _check_version(sdk: _Sdk) -> None:
    version = str(getattr(importlib.import_module(sdk.versioned), "__version__", ""))
    found, limit = release_of(version), release_of(sdk.too_new)
    # A build from a source tree may have no version, or 0.
    if any(found) and (found < release_of(sdk.lowest) or (limit and found >= limit)):
        needed = f"{sdk.lowest} or later" + (sdk.too_new and f", and before {sdk.too_new}")
        raise _MissingExtra(
            f"{sdk.distribution} {version} is installed, but rqm-dialect needs {needed}: "
            f"install the extra, rqm-dialect[{sdk.extra}]"
        )


def require(module: str) -> Any:
    """Import a module of an optional SDK, or raise an error that names the extra to install.

    An SDK of a version that the extra does not allow is an error too.
    """
    package = module.partition(".")[0]
    sdk = _SDKS.get(package)
    try:
        if sdk:
            _check_version(sdk)
        return importlib.import_module(module)
    except _MissingExtra:
        raise
    except ImportError as error:
        extra = sdk.extra if sdk else package
        message = f"cannot import {module}: install the extra, rqm-dialect[{extra}]"
        raise _MissingExtra(message) from error
