"""Bounds on input, so that a runaway program is refused before it spends the memory."""

from rqm_dialect.errors import RqmError

SOURCE_BYTES = 256 * 2**20
QUBITS = 1_000_000
BITS = 1_000_000
NESTING = 100
"""Brackets, blocks, includes, and definitions that call definitions."""
OPERATIONS = 10_000_000
"""After definitions and loops are expanded."""
COMPILE_TIME_ITERATIONS = 20_000
"""Of one `while` loop whose condition is known at compile time."""
COMPARISONS = 256
"""In one condition."""
INTEGER_BITS = 4096
MATRIX_QUBITS = 8
"""Of a matrix gate."""
CONTROLS = 128
"""On one gate that has to be decomposed."""
EXPRESSION_LENGTH = 1_000_000
"""Characters of one symbolic angle, written out."""


def check(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise RqmError(f"over the limit of {limit:,} {what}")


def check_operations(amount: int) -> None:
    check(amount, OPERATIONS, "operations after expanding definitions and loops")


def check_nesting(depth: int) -> None:
    check(depth, NESTING, "levels of nesting")
