"""Bounds on input, so that a runaway program is refused before it spends the memory."""

import os
from numbers import Real

from rqm_dialect.errors import RqmError

SOURCE_BYTES = 256 * 2**20
QUBITS = 1_000_000
BITS = 1_000_000
LEVELS = range(5)
MOST_EFFORT = 1_000_000
NESTING = 100
"""The depth of brackets, blocks, includes, and definitions that call definitions."""
OPERATIONS = 10_000_000
"""The operations of a program after its definitions and loops are expanded."""
COMPILE_TIME_ITERATIONS = 20_000
"""The iterations of one `while` loop whose condition is known at compile time."""
COMPARISONS = 256
"""The comparisons in one condition."""
INTEGER_BITS = 4096
MATRIX_QUBITS = 8
"""The qubits of a gate that is given as a matrix."""
CONTROLS = 128
"""The controls on one gate that has to be decomposed."""
EXPRESSION_LENGTH = 1_000_000
"""The characters in the text of one symbolic angle."""


_QUBITS_PER_MIB = 512
_OPERATIONS_PER_MIB = 2048
"""An op takes about 1.5 KiB. Three times as many are allowed, as gates may fuse first."""
_set_by_memory: dict[int, int] = {}
"""Maps each limit that `fit_into` has lowered to the memory in MiB, for the error message."""


class OverMemoryLimit(RqmError):
    """The input is over a limit that `fit_into` set. The service answers with status 413."""


def fit_into(mebibytes: int) -> None:
    """Lower this process's limits on qubits and operations to what that much memory can hold."""
    for name, density in (("QUBITS", _QUBITS_PER_MIB), ("OPERATIONS", _OPERATIONS_PER_MIB)):
        if (limit := density * mebibytes) < globals()[name]:
            globals()[name], _set_by_memory[limit] = limit, mebibytes


def check(amount: int, limit: int, what: str) -> None:
    """Raise if the amount is over the limit. `what` names the things counted, in the plural."""
    if amount > limit:
        if memory := _set_by_memory.get(limit):
            raise OverMemoryLimit(
                f"the memory limit of {memory:,} MiB allows at most {limit:,} {what}"
            )
        raise RqmError(f"over the limit of {limit:,} {what}")


def check_operations(amount: int) -> None:
    check(amount, OPERATIONS, "operations after expanding definitions and loops")


def check_nesting(depth: int) -> None:
    check(depth, NESTING, "levels of nesting")


def check_level(level: object) -> None:
    if type(level) is not int or level not in LEVELS:
        raise RqmError(f"the level must be from 0 to {LEVELS[-1]}, not {level!r}")


def check_effort(effort: object) -> None:
    if type(effort) is bool or not isinstance(effort, Real) or not 0 < float(effort) <= MOST_EFFORT:
        raise RqmError(f"the effort must be above 0 and at most {MOST_EFFORT}, not {effort!r}")


def check_error(error: object, pass_name: str = "") -> None:
    if isinstance(error, bool) or not isinstance(error, Real) or not 0 <= float(error) <= 2:
        problem = f"the error is a distance in operator norm, from 0 to 2, not {error!r}"
        raise RqmError(f"{pass_name}: {problem}" if pass_name else problem)


def cores() -> int:
    """How many cores this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
