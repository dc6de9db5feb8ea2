"""The working form of a block: a step list for its gates, and a `Node` for each other op.

Wires are numbered through a whole function: its qubit arguments from 0, and other qubits as they
first appear. Neither class changes once it is made, so programs share them freely.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import cast

from xdsl.ir import Block, Operation, SSAValue

from rqm_dialect import gates
from rqm_dialect._kernel import StepList
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ops import AngledOp, OpaqueOp
from rqm_dialect.program.steps import COUNTS_AS_A_GATE, depth_of, located, pack


class Node:
    """An op that is not a gate. It is a fence in the step list of its block."""

    computation: Sequence[Operation] = ()
    """The ops just before it that touch no qubit and only compute, such as its condition."""
    angles: Mapping[SSAValue, Angle] = {}
    """The linear form of each operand that is an angle."""
    blocks: "Sequence[Body]" = ()
    """All the blocks of its regions."""
    is_scope = False
    """Whether it is a function or a module, whose blocks have wires of their own."""

    def __init__(self, op: Operation, takes: Wires = (), gives: Wires = ()) -> None:
        self.op, self.kind = op, type(op)
        self.takes, self.gives = takes, gives
        """The wires of its qubit operands, and of its qubit results."""
        self.wires = takes
        """Every wire that it takes, captures or gives."""

    @property
    def bodies(self) -> "Sequence[Body]":
        """The blocks that act on its wires: those of a branch, loop or box."""
        return () if self.is_scope else self.blocks

    @property
    def arguments(self) -> list[Angle]:
        """The angles of an opaque gate, a directive or a call, in order."""
        given = [self.angles[value] for value in self.op.operands if value in self.angles]
        if not isinstance(self.op, AngledOp):
            return given
        given.reverse()
        return [given.pop() if slot is None else slot for slot in self.op.slots]

    @property
    def depth(self) -> int:
        if self.kind is OpaqueOp:
            return COUNTS_AS_A_GATE
        return max([body.depth for body in self.bodies]) if self.bodies else 0

    def with_blocks(self, blocks: "Sequence[Body]") -> "Node":
        if all(new is old for new, old in zip(blocks, self.blocks)):
            return self
        node = copy(self)
        node.blocks = blocks
        return node


class Body:
    """One block. Its gates are in `steps`: the gate ops of `block`, if any, may be out of date."""

    def __init__(
        self,
        block: Block,
        steps: StepList,
        arguments: Wires,
        prelude: Sequence[Operation],
        exit: Node | None,
        is_in_ops: bool,
    ) -> None:
        self.block, self.steps = block, steps
        self.arguments = arguments
        """The wires of the block's qubit arguments."""
        self.prelude = prelude
        """The arithmetic that an angle may use and that is no linear form, such as a cast."""
        self.exit = exit
        """The terminator."""
        self.expected = arguments
        """The wires on which the op around the block expects the qubits that it gives back."""
        self.is_in_ops = is_in_ops
        """Whether the ops of `block` still say the same as `steps`."""

    def with_steps(self, steps: StepList) -> "Body":
        if steps.is_copy_of(self.steps):
            return self
        body = Body(self.block, steps, self.arguments, self.prelude, self.exit, is_in_ops=False)
        body.expected = self.expected
        return body

    @cached_property
    def nodes(self) -> list[tuple[Node, Wires]]:
        return cast("list[tuple[Node, Wires]]", self.steps.fences())

    @property
    def has_gates(self) -> bool:
        return len(self.steps) > len(self.nodes)

    @property
    def is_empty(self) -> bool:
        """Whether it does nothing, not even to the phase."""
        return not len(self.steps) and not self.entries

    @cached_property
    def depth(self) -> int:
        return self.steps.count()[3]

    @property
    def returned(self) -> Wires:
        return self.exit.takes if self.exit else ()

    @cached_property
    def closed(self) -> StepList:
        """The steps, then the swaps that returning the qubits in another order amounts to."""
        if self.returned == self.expected or sorted(self.expected) != sorted(self.returned):
            return self.steps
        place = {wire: index for index, wire in enumerate(self.expected)}
        swaps = gates.placed(gates.swaps([place[wire] for wire in self.returned]), self.expected)
        return pack([*located(self.steps), *swaps])

    @cached_property
    def entries(self) -> list[tuple[Gate | Node, Wires]]:
        """`closed`, as Python objects."""
        return cast("list[tuple[Gate | Node, Wires]]", self.closed.entries())

    def walk(self) -> Iterator[tuple[Node, Wires]]:
        """The nodes of this block and of their bodies, in program order."""
        for entry in self.nodes:
            yield entry
            for body in entry[0].bodies:
                yield from body.walk()


def with_nodes(steps: StepList, change: Callable[[Node], Node]) -> StepList:
    """The steps, with `change` applied to each node that has blocks."""
    old = steps.fences()
    new = [change(f) if type(f) is Node and f.blocks else f for f, _ in old]
    if all(fence is same for fence, (same, _) in zip(new, old)):
        return steps
    return steps.with_fences([[(fence, on)] for fence, (_, on) in zip(new, old)], depth_of)
