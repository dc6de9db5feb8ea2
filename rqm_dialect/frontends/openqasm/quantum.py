"""The statements that act on qubits: gate calls, measurements, resets and barriers."""

import re
from collections.abc import Sequence

from rqm_dialect import gates, limits
from rqm_dialect.errors import RqmError, counted
from rqm_dialect.frontends.openqasm.expressions import Evaluator
from rqm_dialect.frontends.openqasm.library import Definition, Library, check_distinct
from rqm_dialect.frontends.openqasm.registers import Registers
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Bits, Qubits
from rqm_dialect.gates import UNITARY, Gate, Wires
from rqm_dialect.ir import builder
from rqm_dialect.ir.builder import ProgramBuilder
from rqm_dialect.ir.writer import Entry


class QuantumStatements(Evaluator):
    def __init__(self, version: int) -> None:
        super().__init__(version)
        self.program = ProgramBuilder()
        self.registers = Registers(self.program)
        self.library = Library(self)
        self.work: int = 0

    def spend(self, operations: int) -> None:
        self.work += operations
        limits.check_operations(self.work)

    def call_gate(self, node: Node) -> list[Entry]:
        """Apply a gate, and return its steps on the wires 0, 1, ..."""
        callee = self.library.find(node.children[0])
        operands = [self.qubits(operand) for operand in node.children[3].children]
        copies = _copies(operands)
        size = callee.size if isinstance(callee, Definition) else 1
        limits.check_operations(self.work + copies * size)
        steps = self.library.expand(node, callee, len(operands))
        self.spend(copies * max(size, len(steps)))
        for copy in range(
            1 if callee == gates.GPHASE and not node.children[1].children else copies
        ):
            self._emit(steps, tuple(o.wires[0 if o.scalar else copy] for o in operands))
        return steps

    def _emit(self, steps: Sequence[Entry], wires: Wires) -> None:
        check_distinct(wires)
        self.registers.block.steps += gates.placed(steps, wires)

    def _do_matrix(self, node: Node) -> None:
        try:
            entries = re.sub(r"[][\s]", "", node.text).replace("im", "j").split(",")
            numbers = tuple(x for z in map(complex, entries) for x in (z.real, z.imag))
        except ValueError:
            raise RqmError("cannot read the entries of this matrix") from None
        wires = tuple(wire for operand in node.children for wire in self.qubits(operand).wires)
        if problem := gates.defect(UNITARY, numbers, len(wires)):
            raise RqmError(problem)
        self._emit([(Gate(UNITARY, numbers), tuple(range(len(wires))))], wires)

    def measure(self, operand: Node, destination: Bits | None, at: Node) -> Bits:
        wires = self.qubits(operand).wires
        self.spend(len(wires))
        if destination is None:
            destination = Bits(self.registers.bits("outcome", len(wires)))
        bits = destination.indices or ()
        if len(bits) != len(wires):
            raise RqmError(
                f"cannot measure {counted(len(wires), 'qubit')} into {counted(len(bits), 'bit')}"
            )
        location = self.source.place(at.start)
        for wire, bit in zip(wires, bits):
            self.registers.measure(wire, bit, location)
        return destination

    def _wires(self, node: Node) -> list[int]:
        wires: list[int] = []
        for operand in node.children:
            wires += (more := self.qubits(operand).wires)
            self.spend(len(more))
        return wires

    def _do_discard(self, node: Node) -> None:
        if self.version == 2:
            raise RqmError("a measurement needs '->' and a classical bit")
        for wire in self._wires(node):
            self.registers.measure(wire, None, self.source.place(node.start))

    def _do_reset(self, node: Node) -> None:
        if not node.children:
            raise RqmError("expected a qubit to reset")
        for wire in self._wires(node):
            self.registers.block.reset(wire, self.source.place(node.start))

    def _do_barrier(self, node: Node) -> None:
        wires = self._wires(node) if node.children else range(self.program.interface.qubits)
        self.spend(0 if node.children else len(wires))
        if wires:
            step = builder.barrier(self.source.place(node.start))
            self.registers.block.steps.append((step, tuple(dict.fromkeys(wires))))


def _copies(operands: Sequence[Qubits]) -> int:
    """How many times a call is broadcast."""
    sizes = {len(operand.wires) for operand in operands if not operand.scalar}
    if len(sizes) > 1:
        raise RqmError(f"cannot broadcast over registers of different sizes: {sorted(sizes)}")
    return sizes.pop() if sizes else 1
