"""The order of a tape's wires, and how to give new operations the same order.

On a device without `wires`, `qml.state()` and the like list the wires by PennyLane's rule,
`map_to_standard_wires`: sorted if they are just 0, 1, ..., and otherwise in order of first use. The
device applies that rule after it has decomposed what it cannot run. A decomposition may use the
wires in another order, leave one out, or bring in a work wire, and devices differ in what they
decompose. So an operator whose decomposition would change the order has to stay whole and in place.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, takewhile
from operator import is_not
from typing import Any, cast

from rqm_dialect.errors import require

qml = require("pennylane")
_default_qubit_runs = require("pennylane.devices.default_qubit").stopping_condition

_ALWAYS_WHOLE = frozenset(
    """Identity GlobalPhase PauliX PauliY PauliZ Hadamard S T SX RX RY RZ PhaseShift Rot U2 U3 CNOT
    CY CZ SWAP ISWAP ECR CRX CRY CRZ ControlledPhaseShift Toffoli CSWAP MidMeasureMP""".split()
)
"""Operators that keep their wires on `default.qubit`, `default.mixed` and `lightning.qubit`.

None of these devices decomposes them in a way that changes the order of the wires.
"""
_ALLOCATIONS = ("Allocate", "Deallocate")
_SHADOW = qml.measurements.ShadowExpvalMP


class WireOrder:
    """The order in which a tape first uses its wires.

    Some operators have to stay whole and in place. They cut the tape into stretches, and
    `stretches` lists for each the wires that it is the first to use.
    """

    def __init__(self, tape: Any, may_keep_whole: bool = True, prepares: bool = True) -> None:
        """`prepares` says that a state preparation at the start stays one."""
        self.tape = tape
        self._may_keep_whole = may_keep_whole
        self.listed: list[Any] = []
        """The wires of a measurement that names none, in their order on `default.qubit`."""
        self.matters = any(not m.wires or isinstance(m, _SHADOW) for m in _measurements(tape))
        """Whether a result depends on the order: one that names no wires, or a shadow's, whose
        observables PennyLane leaves behind when it renumbers the wires."""
        self.is_sorted = False
        """Whether PennyLane sorts the wires, so that only their number matters."""
        self.fixed = {i for i, op in enumerate(tape.operations) if op.name in _ALLOCATIONS}
        """The positions of the operators that stay whole, and that nothing may move across."""
        self.doubtful: set[int] = set()
        """The positions of the operators whose effect on the order differs between devices."""
        uses = self._on_devices() if self.matters else [op.wires for op in tape.operations]
        self.fixed.update(self.doubtful if may_keep_whole else ())
        self.fixed.update([0] if prepares and tape.num_preps else ())
        self.stretches: list[list[Any]] = [[]]
        seen: set[Any] = set()
        for position, wires in enumerate(uses):
            new = _first_uses(wires, seen)
            if position in self.fixed:
                self.stretches.append([])
            else:
                self.stretches[-1] += new

    def without_preparation(self) -> "WireOrder":
        """The same, once the preparation at the start has become gates."""
        return WireOrder(self.tape, self._may_keep_whole, prepares=False)

    def _on_devices(self) -> list[list[Any]]:
        """For each operator, the wires that it is the first to use on `default.qubit`.

        That device decomposes the fewest operators. This also compares it with a device that
        decomposes as many as possible, and marks as doubtful the operators on which the two differ.
        """
        views = _View(_default_qubit_runs), _View(_is_always_whole)
        differing: set[int] = set()
        uses: list[list[Any]] = []
        for position, op in enumerate(self.tape.operations):
            try:
                fewest, most = (view.add(op, is_first=not position) for view in views)
            except Exception:  # A device may never ask for the decomposition that has failed.
                self.doubtful.add(position)
                fewest = most = list(op.wires)
            if fewest != most or has_work_wires(op):
                differing.add(position)
            uses.append(fewest)
        seen = qml.tape.QuantumScript(views[0].parts, self.tape.measurements)
        place = dict(zip(seen.wires, seen.map_to_standard_wires().wires))
        self.listed = sorted(place, key=place.__getitem__)
        # Our output has no work wires, so PennyLane orders its wires as for these identities.
        identities = [qml.Identity(wire) for wires in uses for wire in wires]
        ours = self._order(identities)
        if self.fixed or self.doubtful or any(self._order(view.parts) != ours for view in views):
            self.doubtful |= differing
        else:
            self.is_sorted = ours == self._order(identities[::-1])
        return uses

    def _order(self, operations: list[Any]) -> dict[Any, int]:
        """The place in the results of each wire that the operations use, by PennyLane's rule."""
        wires = qml.wires.Wires.all_wires([op.wires for op in operations])
        probes = [qml.probs(wires=wires), *self.tape.measurements] if wires else []
        mapped = qml.tape.QuantumScript(operations, probes).map_to_standard_wires()
        return dict(zip(wires, mapped.measurements[0].wires)) if wires else {}

    def arranged(self, operations: Sequence[Any], strictly: bool = False) -> list[Any]:
        """Rearrange new operations so that they first use the wires in the same order as the tape.

        Operations are moved forward where that is enough. Otherwise an `Identity` is added, if a
        result depends on the order or if `strictly` is set.
        """
        strictly = strictly or (self.matters and not self.is_sorted)
        old = set(map(id, self.tape.operations)) if self.matters else set[int]()
        # A decomposition may leave out a wire of an operator that has passed through.
        sure = [op for op in operations if id(op) not in old or _is_always_whole(op)]
        sure += [] if self.matters else self.tape.measurements
        present = {wire for each in sure for wire in each.wires}
        ends = [self.tape.operations[position] for position in sorted(self.fixed)]
        result: list[Any] = []
        rest = iter(operations)
        for wanted, end in zip(self.stretches, [*ends, None]):
            stretch = list(takewhile(partial(is_not, end), rest))
            result += self._hoisted(stretch, wanted, set() if strictly else present)
            result += [] if end is None else [end]
        if self.matters and qml.tape.QuantumScript(result[:1]).num_preps > self.tape.num_preps:
            # A device decomposes a preparation unless it is first.
            result.insert(0, qml.Identity())
        return result

    def _hoisted(self, rest: list[Any], wanted: list[Any], excused: set[Any]) -> list[Any]:
        """Make one stretch use the `wanted` wires first, and in that order.

        The first operation on each wire is moved forward, with those that it depends on. If that
        would use another wire too early, an `Identity` is added instead, unless the wire is
        `excused`.
        """
        result: list[Any] = []
        pending = dict.fromkeys(wanted)
        while pending:
            wire = next(iter(pending))
            cone = _cone(rest, wire)
            touching = [rest[i] for i in cone if not pending.keys().isdisjoint(rest[i].wires)]
            new = [*dict.fromkeys(w for op in touching for w in op.wires if w in pending)]
            is_sure = not self.matters or all(map(_is_always_whole, touching))
            if cone and is_sure and new == list(islice(pending, len(new))):
                result += reversed([rest.pop(i) for i in reversed(cone)])
            else:
                new = [wire]
                result += [] if wire in excused else [qml.Identity(wire)]
            for each in new:
                del pending[each]
        return result + rest


class _View:
    """A tape as one device sees it, once it has decomposed what it does not run."""

    def __init__(self, runs: Callable[[Any], bool]) -> None:
        self._runs = runs
        self._seen: set[Any] = set()
        self.parts: list[Any] = []
        """The decomposed operators that affect the order of the wires."""

    def add(self, op: Any, is_first: bool) -> list[Any]:
        """Add the tape's next operator, and return the wires that it is the first to use."""
        if op.name in _ALLOCATIONS or (self._seen >= {*op.wires} and not has_work_wires(op)):
            return []
        is_whole = is_first and isinstance(op, qml.operation.StatePrepBase)
        new: list[Any] = []
        for part in [op] if is_whole else self._decomposed(op):
            wires = _first_uses(part.wires, self._seen)
            if wires or getattr(part, "work_wires", None):
                self.parts.append(part)
            new += wires
        return new

    def _decomposed(self, op: Any) -> Iterator[Any]:
        op = op.base if isinstance(op, qml.ops.Conditional) else op
        if self._runs(op) or not op.has_decomposition or type(op) is qml.Snapshot:
            yield op
        else:
            for part in op.decomposition():
                yield from self._decomposed(part)


def has_work_wires(op: Any) -> bool:
    """Whether the operator, or one inside it, names work wires, which its `wires` may leave out."""
    if op.name in _ALWAYS_WHOLE and not getattr(op, "work_wires", None):
        return False
    inside = list(getattr(op, "operands", ()))
    for key, value in getattr(op, "hyperparameters", {}).items():
        if key in ("work_wire", "work_wires") and value is not None and len(qml.wires.Wires(value)):
            return True
        inside += cast("Sequence[Any]", value) if isinstance(value, list | tuple) else [value]
    return any(has_work_wires(each) for each in inside if isinstance(each, qml.operation.Operator))


def _is_always_whole(op: Any) -> bool:
    if type(op) is qml.QubitUnitary:  # A trainable one is decomposed for its gradient.
        return not qml.math.requires_grad(op.data[0])
    if isinstance(op, qml.ops.op_math.Adjoint) and len(op.wires) == 1:
        return op.base.name in _ALWAYS_WHOLE
    return op.name in _ALWAYS_WHOLE


def _measurements(tape: Any) -> list[Any]:
    snapshots = (op for op in tape.operations if type(op) is qml.Snapshot)
    return [*tape.measurements, *(op.hyperparameters["measurement"] for op in snapshots)]


def _first_uses(wires: Iterable[Any], seen: set[Any]) -> list[Any]:
    new = [wire for wire in wires if wire not in seen]
    seen.update(new)
    return new


def _cone(operations: list[Any], wire: Any) -> list[int]:
    """The positions of the first operation on a wire, and of all that it depends on."""
    first = next((i for i, op in enumerate(operations) if wire in op.wires), -1)
    cone: list[int] = []
    wires = {wire}
    for position in range(first, -1, -1):
        op = operations[position]
        if not _is_always_whole(op) or type(op) is qml.ops.MidMeasure:
            return [*range(position + 1), *reversed(cone)]  # It may depend on more than its wires.
        if not wires.isdisjoint(op.wires):
            cone.append(position)
            wires.update(op.wires)
    return cone[::-1]
