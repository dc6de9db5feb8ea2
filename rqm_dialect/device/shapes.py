"""The named coupling graphs. Their qubits are numbered as in Qiskit's `CouplingMap`."""

import re
from functools import lru_cache

from rqm_dialect.device.description import MOST_QUBITS, Device
from rqm_dialect.errors import RqmError

FORMS = "line:N, ring:N, grid:RxC, heavy-hex:D or full:N"
_SHAPE = re.compile(r"(line|ring|grid|heavy-hex|full):(.*)", re.DOTALL)
_Links = list[tuple[int, int]]


def is_shape(text: str) -> bool:
    return _SHAPE.fullmatch(text) is not None


@lru_cache(maxsize=4)
def named(text: str) -> Device:
    kind, _, size = text.partition(":")
    count = "0*[1-9][0-9]{0,8}"
    sizes = f"{count}x{count}" if kind == "grid" else count
    if not is_shape(text) or not re.fullmatch(sizes, size):
        raise RqmError(f"cannot read the shape {text!r}: expected {FORMS}, with positive sizes")
    n, *columns = (int(part.lstrip("0")) for part in size.split("x"))
    if kind == "heavy-hex" and n % 2 == 0:
        raise RqmError(f"the distance of a heavy-hex lattice is odd, not {n}")
    qubits = (5 * n * n - 2 * n - 1) // 2 if kind == "heavy-hex" else n * (columns or [1])[0]
    if qubits > MOST_QUBITS:
        raise RqmError(f"{text} has {qubits:,} qubits, and a device at most {MOST_QUBITS:,}")
    if kind == "full":
        return Device(qubits)
    links = _heavy_hex(n) if kind == "heavy-hex" else _grid(n, qubits // n)
    return Device(qubits, coupling=links + ([(n - 1, 0)] if kind == "ring" and n > 2 else []))


def _grid(rows: int, columns: int) -> _Links:
    count = rows * columns
    across = [(q, q + 1) for q in range(count) if (q + 1) % columns]
    return across + [(q, q + columns) for q in range(count - columns)]


def _heavy_hex(distance: int) -> _Links:
    """The data qubits of the heavy-hexagon code come first, then its syndromes, then its flags."""
    d, per_row = distance, (distance + 1) // 2
    first_flag = d * d + (d - 1) * per_row

    def along(row: int, place: int) -> int:
        """Data qubits and flags alternate along a row."""
        return (first_flag + row * (d - 1) if place % 2 else row * d) + place // 2

    links = [(along(row, i), along(row, i + 1)) for row in range(d) for i in range(2 * d - 2)]
    for row in range(d - 1):
        places = [*range(1, 2 * d - 2, 4), 2 * d - 2] if row % 2 else [0, *range(3, 2 * d - 2, 4)]
        for syndrome, place in enumerate(places, d * d + row * per_row):
            links += [(along(row, place), syndrome), (along(row + 1, place), syndrome)]
    return links
