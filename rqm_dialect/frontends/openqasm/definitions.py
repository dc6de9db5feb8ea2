"""The gates that a program defines."""

from collections.abc import Sequence
from typing import NamedTuple

from rqm_dialect import gates
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.support.source import Source


class Statement(NamedTuple):
    """A statement in the body of a gate: a call, a barrier or a `for` loop.

    A call is bound to the gate that its name meant where the definition stood. A loop has a `body`.
    """

    node: Node
    callee: "Callee | None" = None
    wires: gates.Wires = ()
    body: "Sequence[Statement]" = ()


class Definition(NamedTuple):
    """A gate that the program defines. An `opaque` gate has None as its body."""

    name: str
    parameters: Sequence[str]
    qubits: int
    body: Sequence[Statement] | None
    node: Node
    source: Source
    size: int
    """A lower bound on the number of calls in its expansion."""
    depth: int
    """How deeply definitions are nested in it."""
    uses_u: bool
    """Whether its expansion has one of the gates of `_AMBIGUOUS_PHASE`."""


Callee = Definition | str
"""A definition, or the name of a gate of the table."""
