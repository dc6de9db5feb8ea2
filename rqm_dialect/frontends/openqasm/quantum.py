"""The statements that act on qubits: gate calls, measurements, resets, barriers and delays."""

from collections.abc import Sequence

from rqm_dialect import gates
from rqm_dialect.errors import RqmError, counted
from rqm_dialect.frontends.openqasm.expressions import Evaluator
from rqm_dialect.frontends.openqasm.library import Library
from rqm_dialect.frontends.openqasm.registers import Registers
from rqm_dialect.frontends.openqasm.sites import Sites
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Bits, Qubits, register
from rqm_dialect.gates import Wires, check_distinct
from rqm_dialect.ir.durations import Duration
from rqm_dialect.ops import PragmaOp
from rqm_dialect.program import builder
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.program.steps import Entry, from_here
from rqm_dialect.support import limits


class QuantumStatements(Evaluator):
    def __init__(self, version: int) -> None:
        self.program = ProgramBuilder()
        super().__init__(version, Registers(self.program))
        self.library = Library(self)
        self.work: int = 0
        self.lenient = False
        """Whether Quantinuum's extension of version 2 is on: assignments to bits, of any width."""
        self.idle: set[int] = set()
        """The qubits that `nop` has named in the current box."""
        self._results: list[Entry] = []

    def finish(self) -> None:
        self.registers.finish()
        if self._results:
            from rqm_dialect.frontends.openqasm import pragmas

            self.program.steps += pragmas.at_the_end(self._results, self.program.steps)

    def count_operations(self, operations: int) -> None:
        """Count operations towards the limit on the size of a program."""
        self.work += operations
        limits.check_operations(self.work)

    def call_gate(self, node: Node) -> list[Entry]:
        """Apply a gate, and return its steps on the wires 0, 1, ..."""
        name, modifiers, arguments, qubits = node.children
        is_plain = self.version == 3 and not (modifiers.children or arguments.children)
        if name.text == "nop" and is_plain and name.text not in self.library.defined:
            self.idle.update(self._wires(qubits))
            return []
        callee = self.library.find(name)
        operands = [self.qubits(operand) for operand in qubits.children]
        copies = _copies(operands)
        size = self.library.size_of(node, callee)
        limits.check_operations(self.work + copies * size)
        steps = self.library.expand(node, callee, len(operands))
        self.count_operations(max(copies * max(size, len(steps)), 1))
        for copy in range(1 if callee == gates.GPHASE and not modifiers.children else copies):
            self._emit(steps, tuple(o.wires[0 if o.scalar else copy] for o in operands), node)
        return steps

    def _emit(self, steps: Sequence[Entry], wires: Wires, at: Node) -> None:
        check_distinct(wires)
        if steps:
            sites = from_here(Sites(self.source, [at.start] * len(steps)))
            self.registers.block.steps += [sites, *gates.placed(steps, wires)]

    def _do_unitary(self, node: Node) -> None:
        from rqm_dialect.frontends.openqasm import pragmas

        item, wires = pragmas.operation(self, node)
        self._emit([(item, tuple(range(len(wires))))], wires, node)

    _do_noise = _do_unitary

    def _do_result(self, node: Node) -> None:
        from rqm_dialect.frontends.openqasm import pragmas

        self._results.append(pragmas.result(self, node))

    def _do_pragma(self, node: Node) -> None:
        step = builder.labelled(PragmaOp, node.text, (), self.source.place(node.start))
        self.registers.block.steps.append((step, self._every_qubit()))

    def duration(self, node: Node) -> Duration:
        from rqm_dialect.frontends.openqasm import timing

        return self.checked(node, timing.as_duration)

    def _do_delay(self, node: Node) -> None:
        length, operands = node.children
        step = builder.delay(self.duration(length), self.source.place(node.start))
        if wires := tuple(self._wires(operands)) if operands.children else self._every_qubit():
            check_distinct(wires)
            self.registers.block.steps.append((step, wires))

    def measure(self, operand: Node, destination: Bits | None, at: Node) -> Bits:
        wires = self.qubits(operand).wires
        self.count_operations(len(wires))
        if destination is None:
            destination = register(self.registers.bits("outcome", len(wires)))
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
            self.count_operations(len(more))
        return wires

    def _every_qubit(self) -> Wires:
        self.count_operations(self.program.interface.qubits)
        return self.registers.every_qubit()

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
        wires = self._wires(node) if node.children else self._every_qubit()
        if wires:
            step = builder.barrier(self.source.place(node.start))
            self.registers.block.steps.append((step, tuple(dict.fromkeys(wires))))


def _copies(operands: Sequence[Qubits]) -> int:
    """How many times a gate call is applied, when it is broadcast over whole registers."""
    sizes = {len(operand.wires) for operand in operands if not operand.scalar}
    if len(sizes) > 1:
        raise RqmError(f"cannot broadcast over registers of different sizes: {sorted(sizes)}")
    return sizes.pop() if sizes else 1
