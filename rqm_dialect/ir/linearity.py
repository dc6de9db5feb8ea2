"""Verifies that qubits are linear: each is used just once on every path, after its definition."""

from collections.abc import Iterable

from xdsl.ir import Block, Operation, Region, SSAValue
from xdsl.traits import IsolatedFromAbove
from xdsl.utils.exceptions import VerifyException

from rqm_dialect.ir.attributes import QubitType
from rqm_dialect.ir.internals import operands_of, ops_of

BRANCHING_OPS = ("scf.if", "scf.index_switch")
"""Ops that run exactly one of their regions, exactly once. Only these may capture a qubit."""


class LinearityError(VerifyException):
    def __init__(self, op: Operation, message: str) -> None:
        super().__init__(message)
        self.op = op


def is_scope(op: Operation) -> bool:
    """Whether the op is isolated from above, as a function is, or is the root."""
    return bool(op.regions) and (
        op.parent is None or op.has_trait(IsolatedFromAbove, value_if_unregistered=False)
    )


def verify_scope(scope: Operation) -> None:
    """Check the body of a function or module, leaving out the scopes nested in it."""
    checker = _Checker()
    for region in scope.regions:
        checker.region(region, scope, set())


def scope_led_by(op: Operation, family: type[Operation]) -> Operation | None:
    """The scope around `op` if `op` is the first op of `family` in it, and else None.

    xDSL gives a dialect no hook to verify a whole function. So the first rqm op of each function
    runs the check for it, and the others skip it.
    """
    current = op
    while True:
        earlier = current.prev_op
        while earlier is not None:
            if _holds(earlier, family):
                return None
            earlier = earlier.prev_op
        parent, region = current.parent_op(), current.parent_region()
        if parent is None or region is None:
            return None
        for sibling in parent.regions[: parent.get_region_index(region)]:
            if any(isinstance(inner, family) for inner in sibling.walk()):
                return None
        if is_scope(parent):
            return parent
        current = parent


def _holds(op: Operation, family: type[Operation]) -> bool:
    """Whether the op is of this family or contains one, leaving out nested scopes."""
    if isinstance(op, family) or not op.regions:
        return isinstance(op, family)
    return not is_scope(op) and any(isinstance(inner, family) for inner in op.walk())


def _name(value: SSAValue) -> str:
    return f" %{value.name_hint}" if value.name_hint else ""


class _Checker:
    """Walks one scope, and tracks by their ids the values that are defined and the qubits used."""

    def __init__(self) -> None:
        self.defined: set[int] = set()
        self.consumed: set[int] = set()

    def region(self, region: Region, owner: Operation, captured: set[int] | None) -> None:
        """Check a region.

        The qubits from outside that it uses are added to `captured`. If that is None, it may use
        none.
        """
        if len(region.blocks) > 1:
            values = (v for b in region.blocks for v in (*b.args, *_results(b)))
            if any(type(value.type) is QubitType for value in values):
                raise LinearityError(owner, "qubits need structured control flow: use scf")
            if is_scope(owner):
                return
        for block in region.blocks:
            self.block(block, owner, captured)

    def block(self, block: Block, owner: Operation, captured: set[int] | None) -> None:
        defined, consumed = self.defined, self.consumed
        live: dict[int, SSAValue] = {id(a): a for a in block.args if type(a.type) is QubitType}
        defined.update(map(id, block.args))
        # A module is a graph region: in it, only qubits must be defined before their use.
        ordered = owner.name != "builtin.module"

        def consume(key: int, op: Operation, name: str) -> None:
            if key in consumed:
                raise LinearityError(op, f"qubit{name} is used more than once")
            if live.pop(key, None) is None:
                if captured is None:
                    message = f"qubit{name} is captured by '{owner.name}': pass it as an argument"
                    raise LinearityError(op, message)
                captured.add(key)
            consumed.add(key)

        for op in ops_of(block):
            for operand in operands_of(op):
                if live.pop(key := id(operand), None) is not None:
                    consumed.add(key)
                    continue
                is_qubit = type(operand.type) is QubitType
                if key not in defined and (is_qubit or ordered):
                    message = f"the definition of operand{_name(operand)} does not dominate its use"
                    raise LinearityError(op, message)
                if is_qubit:
                    consume(key, op, _name(operand))
            if op.regions and not is_scope(op):
                for key in self.regions(op):
                    consume(key, op, "")
            for result in op.results:
                defined.add(key := id(result))
                if type(result.type) is QubitType:
                    live[key] = result
        for value in live.values():
            source = value.owner if isinstance(value.owner, Operation) else owner
            raise LinearityError(source, f"qubit{_name(value)} is never used")
        if not is_scope(owner):
            defined.difference_update(map(id, (*block.args, *_results(block))))

    def regions(self, op: Operation) -> set[int]:
        """Check the regions of an op, and return the qubits that it captures."""
        branches: list[set[int]] = []
        for region in op.regions:
            captured = set[int]() if op.name in BRANCHING_OPS else None
            self.region(region, op, captured)
            branches.append(captured or set())
            self.consumed -= branches[-1]
        if any(captured != branches[0] for captured in branches):
            raise LinearityError(op, "a qubit used in one branch must be used in every branch")
        return branches[0]


def _results(block: Block) -> Iterable[SSAValue]:
    return (result for op in ops_of(block) for result in op.results)
