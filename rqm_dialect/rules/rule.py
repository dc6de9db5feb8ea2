"""A rule: two circuits that are proved equal, as a pattern that turns one into the other."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple
from weakref import WeakSet

from xdsl.dialects.builtin import ModuleOp
from xdsl.dialects.func import FuncOp
from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from rqm_dialect import gates
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle, Evaluator, Symbolic
from rqm_dialect.errors import Location, RqmError, counted
from rqm_dialect.gates import Gate, Step
from rqm_dialect.ir.arithmetic import AngleReader
from rqm_dialect.ir.copying import copy_of
from rqm_dialect.ir.internals import location_of, name_of
from rqm_dialect.ir.verify import verify
from rqm_dialect.pass_manager.patterns import is_protected
from rqm_dialect.program import inlining
from rqm_dialect.program.reader import gate_of
from rqm_dialect.program.view import CircuitView
from rqm_dialect.rules import angles, proof
from rqm_dialect.rules.matching import Match, Pattern
from rqm_dialect.rules.replacement import splice
from rqm_dialect.synthesis.expand import check_norm

_LONGEST = 1000


class Side(NamedTuple):
    """One circuit of a rule. The leaves of its angles are the names of its parameters."""

    steps: Sequence[Step]
    qubits: int
    parameters: Sequence[str]
    location: Location | None = None


def side_of(function: FuncOp) -> Side:
    """Read one side of a rule from a function, which may hold only gates and arithmetic."""
    circuit = CircuitView.of(function)
    for node, _ in circuit.nodes:
        message = f"a rule holds only gates, and not '{name_of(node.op)}'"
        raise RqmError(message, location_of(node.op))
    steps = [(item, wires) for item, wires in circuit.body.entries if type(item) is Gate]
    if not circuit.parameters.keys() >= {*proof.leaves_of(proof.angles_in(steps))}:
        raise RqmError("the angles of a rule must be made of its parameters", location_of(function))
    names = circuit.interface.parameters
    leaves = {value: Symbolic.of(names[index]) for value, index in circuit.parameters.items()}
    return Side(proof.bound(steps, leaves), circuit.interface.qubits, names, location_of(function))


def _side(circuit: ModuleOp | Side) -> Side:
    if isinstance(circuit, Side):
        return circuit
    if not isinstance(circuit, ModuleOp):  # pyright: ignore[reportUnnecessaryIsInstance]
        raise RqmError(f"a rule is made of two modules, not of a {type(circuit).__name__}")
    verify(circuit)
    module = copy_of(circuit)
    inlining.inline(module, everything=True)
    inlining.unroll(module)
    return side_of(inlining.main_function(module))


class Rule(RewritePattern):
    """Replaces the gates of `before` by those of `after`, wherever a circuit has them.

    The two are compared by matrix when the rule is made. They have the same qubits, and parameters
    that are paired by name or, if the names differ, by position. A difference in global phase goes
    into the circuit's `rqm.gphase`, and any other is an `RqmError`.
    """

    def __init__(self, before: ModuleOp | Side, after: ModuleOp | Side, name: str = "rule") -> None:
        self.name = name
        self.fired = 0
        """How often the rule has been applied."""
        self.made = WeakSet[Operation]()
        """The ops that the rule has made, which it never matches. A file's rules share the set."""
        first, second = _side(before), _side(after)
        try:
            self._prove(first, second)
        except RqmError as error:
            raise RqmError(f"rule '{name}': {error.message}", first.location) from None

    def _prove(self, before: Side, after: Side) -> None:
        """Check that the sides make a valid rule, and prepare the pattern and the replacement."""
        if before.qubits != after.qubits:
            counts = (counted(side.qubits, "qubit") for side in (before, after))
            raise RqmError("one side has {} and the other {}".format(*counts))
        if len(before.steps) + len(after.steps) > _LONGEST:
            raise RqmError(f"over the limit of {_LONGEST:,} gates in a rule")
        for gate, _ in (*before.steps, *after.steps):
            check_norm(gate)
        names = after.parameters
        if not {*names} <= {*before.parameters}:
            if len(names) != len(before.parameters):
                raise RqmError("the two sides must have the same parameters")
            names = before.parameters
        renamed = proof.bound(after.steps, dict(zip(after.parameters, map(Symbolic.of, names))))
        wanted = [(gate, wires) for gate, wires in before.steps if wires]
        if not wanted:
            raise RqmError("there is no gate to be replaced")
        # Drop any global phase of the new side. The comparison finds the one that is needed.
        self._after = [(gate, wires) for gate, wires in renamed if wires]
        self._identity = proof.Identity(wanted, self._after, before.qubits)
        if not _wires(self._after) <= _wires(wanted):
            raise RqmError("the new gates use a qubit that the old ones do not")
        self._pattern = Pattern(wanted)
        self._forms = angles.solution(self._pattern.gates)
        for name in proof.leaves_of(proof.angles_in([*wanted, *self._after])):
            if name not in self._forms:
                raise RqmError(f"the angles of the gates to be replaced do not determine '{name}'")

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if len(op.results) != self._pattern.gates[0].width or is_protected(op, rewriter):
            return
        reader = AngleReader()

        def read(op: Operation) -> Gate | None:
            gate = None if op in self.made else gate_of(op, reader)
            if gate is None or not all(map(symbolic.is_finite, gate.angles)):
                return None
            check_norm(gate)
            return gates.uncontrolled(gate)

        for match in self._pattern.matches(op, read):
            if (steps := self._replacement(match)) is None:
                continue
            ops = [found.op for found in match.found]
            if (made := splice(ops, match.inputs, match.outputs, steps, rewriter)) is not None:
                self.made.update(made)
                self.fired += 1
                return

    def _replacement(self, match: Match) -> list[Step] | None:
        """The steps to put in place of a match, phase included. None if its angles do not fit."""
        found = [each.gate for each in match.found]
        if (values := angles.solve(self._forms, self._pattern.gates, found)) is None:
            return None
        try:
            wanted = proof.bound([(gate, ()) for gate in self._pattern.gates], values)
            steps = proof.bound(self._after, values)
            if not all(map(symbolic.is_finite, proof.angles_in(wanted + steps))):
                return None
            phases = [angles.phase_between(gate, w) for gate, (w, _) in zip(found, wanted)]
            phases.append(self._phase(values))
        except RqmError:  # An angle is not linear, and the rule does not hold at these values.
            return None
        known = [phase for phase in phases if phase is not None]
        if len(known) < len(phases):
            return None
        return [*steps, gates.phase_step(symbolic.sum_phases(known))]

    def _phase(self, values: dict[Hashable, Angle]) -> Angle | None:
        if self._identity.phase is not None:
            return Evaluator(values.__getitem__)(self._identity.phase)
        return None if Symbolic in map(type, values.values()) else self._identity.phase_at(values)


def _wires(steps: Sequence[Step]) -> set[int]:
    return {wire for _, wires in steps for wire in wires}
