"""Finds the gates of a rule among the ops of a block: subgraph matching, by backtracking.

The search starts from one op, and follows wires to the pattern's other gates. A gate may be placed
in several ways, because its controls, or the qubits of a symmetric gate, can be permuted.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from xdsl.ir import Operation, SSAValue

from rqm_dialect import gates
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, Gate, Step, Wires
from rqm_dialect.ir.internals import operands_of
from rqm_dialect.rules.angles import phase_between


class _Link(NamedTuple):
    """An edge of the pattern: a wire from qubit `output` of a gate to `input` of the next."""

    source: int
    output: int
    target: int
    input: int


class Found(NamedTuple):
    """An op that matches one gate of the pattern."""

    op: Operation
    gate: Gate
    order: Wires
    """For each qubit of the pattern's gate, the position of that qubit in the op."""


class Match(NamedTuple):
    found: list[Found]
    """The op for each gate of the pattern."""
    inputs: dict[int, SSAValue]
    """The value of each of the pattern's wires before the match."""
    outputs: dict[int, SSAValue]


def _roles(name: str, controls: str, width: int) -> list[str]:
    """The role of each qubit of a gate, such as "1" for a control. Equal roles may be swapped.

    The target of a diagonal gate such as z acts like one more control.
    """
    if name in ("z", "s", "sdg", "t", "tdg", "p"):
        return [*controls, "1"]
    targets = range(width - len(controls))
    return [*controls, *("target" if GATES[name].symmetric else f"target {n}" for n in targets)]


class Pattern:
    """The gates that a rule replaces, with the links between them."""

    def __init__(self, steps: Sequence[Step]) -> None:
        """The steps must be connected by their wires, and none may be a global phase."""
        self.gates = [gates.uncontrolled(gate) for gate, _ in steps]
        self._wires = [wires for _, wires in steps]
        self._links: list[list[_Link]] = [[] for _ in steps]
        self._first: dict[int, tuple[int, int]] = {}
        self._last: dict[int, tuple[int, int]] = {}
        for position, wires in enumerate(self._wires):
            for index, wire in enumerate(wires):
                if wire in self._last:
                    link = _Link(*self._last[wire], position, index)
                    self._links[link.source].append(link)
                    self._links[position].append(link)
                self._first.setdefault(wire, (position, index))
                self._last[wire] = position, index
        self._route: dict[int, _Link | None] = {0: None}
        """For each gate but the first, the link by which the search reaches it."""
        reached = [0]
        for position in reached:
            for link in self._links[position]:
                if (other := link.source + link.target - position) not in self._route:
                    self._route[other] = link
                    reached.append(other)
        if len(reached) < len(steps):
            raise RqmError("the gates to be replaced must all be connected by their wires")
        self._order = reached
        """The order in which the search looks for the gates, which is breadth first."""

    def matches(self, op: Operation, read: Callable[[Operation], Gate | None]) -> Iterator[Match]:
        """Yield each match in which `op` is the pattern's first gate.

        Symbolic angles are left for the caller to compare. `read` gives an op's gate, or None if
        the op may not be matched.
        """
        found: dict[int, Found] = {}
        searches = [self._place(0, op, found, read)]
        while searches:
            position = self._order[len(searches) - 1]
            found.pop(position, None)
            if (choice := next(searches[-1], None)) is None:
                searches.pop()
                continue
            found[position] = choice
            if len(found) == len(self.gates):
                if match := self._match([found[n] for n in range(len(found))]):
                    yield match
                continue
            position = self._order[len(searches)]
            other = self._neighbour(position, found)
            if other is not None and other.parent is op.parent:
                searches.append(self._place(position, other, found, read))

    def _neighbour(self, position: int, found: dict[int, Found]) -> Operation | None:
        """The op that has to be the gate at this position, given the gates found so far."""
        link = self._route[position]
        assert link is not None
        if link.target == position:
            return _output(found[link.source], link.output).get_user_of_unique_use()
        owner = _input(found[link.target], link.input).owner
        return owner if isinstance(owner, Operation) else None

    def _place(
        self,
        position: int,
        op: Operation,
        found: dict[int, Found],
        read: Callable[[Operation], Gate | None],
    ) -> Iterator[Found]:
        """Yield each order of an op's qubits in which it fits this gate and those found so far."""
        wanted, width = self.gates[position], len(self._wires[position])
        if len(op.results) != width or any(each.op is op for each in found.values()):
            return
        if (gate := read(op)) is None or len(gate.controls) != len(wanted.controls):
            return
        if wanted.is_constant and gate.is_constant and not _are_equal(gate, wanted):
            return
        for order in _orders((gate.name, gate.controls), (wanted.name, wanted.controls), width):
            known = found | {position: Found(op, gate, order)}
            if all(
                _output(known[link.source], link.output) is _input(known[link.target], link.input)
                for link in self._links[position]
                if link.source in known and link.target in known
            ):
                yield known[position]

    def _match(self, found: list[Found]) -> Match | None:
        inputs = {wire: _input(found[n], index) for wire, (n, index) in self._first.items()}
        outputs = {wire: _output(found[n], index) for wire, (n, index) in self._last.items()}
        # Two wires of the pattern must not be one wire of the circuit.
        are_distinct = {*inputs.values()}.isdisjoint(outputs.values())
        return Match(found, inputs, outputs) if are_distinct else None


@lru_cache(maxsize=4096)
def _are_equal(gate: Gate, wanted: Gate) -> bool:
    return phase_between(gate, wanted) is not None


@lru_cache(maxsize=256)
def _orders(gate: tuple[str, str], wanted: tuple[str, str], width: int) -> list[Wires]:
    """The permutations of a gate's qubits that give them the roles of the wanted gate's."""
    roles, others = _roles(*gate, width), _roles(*wanted, width)
    orders = [order for order in permutations(range(width)) if [roles[n] for n in order] == others]
    return orders or [tuple(range(width))] * (gate[1] == wanted[1])


def _input(found: Found, index: int) -> SSAValue:
    return operands_of(found.op)[found.order[index]]


def _output(found: Found, index: int) -> SSAValue:
    return found.op.results[found.order[index]]
