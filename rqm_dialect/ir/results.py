"""The text of an `rqm.result`, which says what a program returns of its final state.

The syntax is that of `#pragma braket result`, such as `expectation z($0) @ x($1)`, with a few more
kinds. `$0` is the op's first qubit, `$1` its second, and so on. A text that names none is about all
of the op's qubits, in their order.
"""

import re
from collections.abc import Callable, Sequence
from math import isfinite
from typing import NamedTuple

from rqm_dialect.errors import RqmError, counted, unknown

OF_STATES = ("state_vector", "amplitude", "probability", "density_matrix")
OF_OBSERVABLES = ("expectation", "variance", "sample", "adjoint_gradient")
BRAKET_KINDS = (*OF_STATES, *OF_OBSERVABLES)
READ_OUTS = ("counts", "outcomes")
"""The bits of a measurement in the computational basis: tallied, or shot by shot."""
IMPLICIT = "implicit_measurement"
"""The `counts` that Braket returns for a circuit that asks for nothing."""
OPAQUE = "opaque"
"""A result that only its SDK knows. The SDK's name for it follows."""
QUBIT = re.compile(r"\$([0-9]{1,9})")

_KINDS = (*BRAKET_KINDS, *READ_OUTS, IMPLICIT, OPAQUE)
_TARGETS = r"\$[0-9]{1,9}(?:\s*,\s*\$[0-9]{1,9})*|all\b"
_COEFFICIENT = re.compile(r"\s*([-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?)\s*\*")
_FACTOR = re.compile(
    rf"\s*(?:(?P<name>[xyzih])\s*(?:\(\s*(?P<inner>{_TARGETS})\s*\)|(?<=\s)all\b)"
    rf"|hermitian\s*\((?P<rows>[^()]*)\)\s*(?P<outer>{_TARGETS}))\s*(?P<next>[-@+]|\Z)"
)


class Factor(NamedTuple):
    """One factor of a tensor product of observables."""

    name: str
    """`x`, `y`, `z`, `i`, `h` or `hermitian`."""
    targets: tuple[int, ...] | None
    """Its qubits. None means that it is measured on each qubit separately."""
    matrix: list[list[complex]]


class Term(NamedTuple):
    """One term of an observable: a coefficient times a tensor product."""

    coefficient: float
    factors: list[Factor]


class Request(NamedTuple):
    """A parsed result type."""

    kind: str
    targets: tuple[int, ...] | None = None
    """The qubits of a probability, a density matrix or a read-out. None stands for all."""
    states: tuple[str, ...] = ()
    """The basis states of an amplitude."""
    observable: tuple[Term, ...] = ()

    @property
    def covers_the_state(self) -> bool:
        """Whether no SDK lets it name its qubits, so that it lists those in use, in their order."""
        if self.observable:
            return self.observable[0].factors[0].targets is None
        return self.kind in OF_STATES[:2]


def kind_of(text: str) -> str:
    return [*text.split(None, 1), ""][0]


def with_targets(kind: str, qubits: int) -> str:
    """The text of a result that names each of its qubits."""
    return f"{kind} {', '.join(f'${place}' for place in range(qubits))}"


def write_matrix(rows: list[list[complex]]) -> str:
    def entry(z: complex) -> str:
        return repr(z.real) + (f" {'+-'[z.imag < 0]} {abs(z.imag)!r}im" if z.imag else "")

    return "[" + ", ".join(f"[{', '.join(map(entry, row))}]" for row in rows) + "]"


def read_matrices(text: str) -> list[list[list[complex]]]:
    """Square matrices as Braket writes them: `[[0, -1im], [1im, 0]], ...`."""
    text = re.sub(r"\s", "", text).replace("im", "j").replace("+-", "-").replace("--", "+")
    try:
        if not (text.startswith("[[") and text.endswith("]]")):
            raise ValueError
        matrices = [
            [[complex(entry) for entry in row.split(",")] for row in matrix.split("],[")]
            for matrix in text[2:-2].split("]],[[")
        ]
    except ValueError:
        raise RqmError("cannot read the entries of this matrix") from None
    rows = [row for matrix in matrices for row in matrix]
    if len({*map(len, matrices), *map(len, rows)}) != 1:
        raise RqmError("a matrix must be square, and all of a channel's the same size")
    if not all(isfinite(z.real) and isfinite(z.imag) for row in rows for z in row):
        raise RqmError("the entries of a matrix must be finite")
    return matrices


def numbered(text: str, wire_of: Callable[[int], int]) -> tuple[str, tuple[int, ...]]:
    """Renumber each `$label` in the text from 0, in order of first use.

    Returns the new text, and the wire that each new number stands for.
    """
    places: dict[int, int] = {}
    text = QUBIT.sub(lambda m: f"${places.setdefault(wire_of(int(m[1])), len(places))}", text)
    return text, tuple(places)


def parse(text: str, qubits: int, kinds: Sequence[str] = _KINDS) -> Request:
    """Parse the text of an `rqm.result` on this many qubits, or raise an `RqmError`."""
    kind, rest = [*text.split(None, 1), "", ""][:2]
    rest = rest.strip()
    if kind not in kinds:
        raise RqmError(unknown("result type", kind, kinds))
    if any(int(place) >= qubits for place in QUBIT.findall(rest)):
        raise RqmError(f"this result has only {counted(qubits, 'qubit')}")
    if kind == "adjoint_gradient" and (inner := re.fullmatch(r"expectation\s*\((.*)\)", rest)):
        return Request(kind, observable=_observable(inner[1]))
    if kind in OF_OBSERVABLES[:3]:
        return Request(kind, observable=_observable(rest))
    if kind == "amplitude" and re.fullmatch(r'"[01]+"(?:\s*,\s*"[01]+")*', rest):
        return Request(kind, states=tuple(re.findall("[01]+", rest)))
    if (kind in ("state_vector", IMPLICIT) and not rest) or (kind == OPAQUE and rest):
        return Request(kind)
    if kind in (*OF_STATES[2:], *READ_OUTS) and re.fullmatch(f"(?:{_TARGETS})?", rest):
        return Request(kind, _targets(rest))
    raise RqmError(f"cannot read the arguments of the result type '{kind}'")


def _targets(text: str) -> tuple[int, ...] | None:
    targets = tuple(map(int, QUBIT.findall(text)))
    if len(set(targets)) != len(targets):
        raise RqmError("the same qubit is used twice in one result")
    return targets or None


def _observable(text: str) -> tuple[Term, ...]:
    terms: list[Term] = []
    position, joint = 0, "+"
    while joint:
        if joint != "@":
            scale = _COEFFICIENT.match(text, position)
            position = scale.end() if scale else position
            try:
                coefficient = float(scale[1]) if scale else 1.0
            except ValueError:
                raise RqmError("cannot read the coefficient of this observable") from None
            terms.append(Term(-coefficient if joint == "-" else coefficient, []))
        match = _FACTOR.match(text, position)
        if match is None:
            raise RqmError("expected an observable, such as z(q[0]) @ x(q[1])")
        terms[-1].factors.append(_factor(match))
        position, joint = match.end(), match["next"]
    for _, factors in terms:
        targets = [target for factor in factors for target in factor.targets or ()]
        alone = len(terms) == 1 == len(factors)
        if len(set(targets)) != len(targets) or not (alone or all(f.targets for f in factors)):
            raise RqmError("the factors of an observable must act on different qubits")
    return tuple(terms)


def _factor(match: re.Match[str]) -> Factor:
    targets = _targets(match["inner"] or match["outer"] or "")
    if match["name"]:
        # Braket applies a one-qubit observable of a whole register to each of its qubits.
        return Factor(match["name"], targets if targets and len(targets) == 1 else None, [])
    matrix, *others = read_matrices(match["rows"])
    if others or len(matrix) != 2 ** len(targets or (0,)):
        raise RqmError("the matrix of this observable does not fit its qubits")
    return Factor("hermitian", targets, matrix)
