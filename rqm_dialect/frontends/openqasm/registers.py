"""Declares qubits and bits, and tracks the bits whose values are known at compile time."""

from collections.abc import Sequence

from rqm_dialect import limits
from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Condition
from rqm_dialect.errors import Location, RqmError
from rqm_dialect.frontends.openqasm.values import unsupported
from rqm_dialect.ir.builder import BlockBuilder, ProgramBuilder


class Registers:
    """A constant that is assigned to a bit is held back, since few backends can store one.

    Conditions that it decides never reach the IR, and a measurement that overwrites it cancels it.
    """

    def __init__(self, program: ProgramBuilder) -> None:
        self.program = program
        self.block: BlockBuilder = program
        """Where steps go now."""
        self.in_loop = False
        self._known: dict[int, bool] = {}
        self._assigned_at: dict[int, Location] = {}
        self._touched: set[int] = set()
        self._uses: dict[str, int] = {}

    def qubits(self, name: str, size: int) -> range:
        self._check_kind(physical=False)
        return self.program.interface.add_qubits(name, size)

    def physical_qubit(self, label: str) -> int:
        self._check_kind(physical=True)
        interface = self.program.interface
        wire = int(label[1:12])
        limits.check(wire + 1, limits.QUBITS, "qubits")
        interface.qubits = max(interface.qubits, wire + 1)
        interface.qregs[:] = [("q", interface.qubits)]
        return wire

    def _check_kind(self, physical: bool) -> None:
        interface = self.program.interface
        if interface.qregs and interface.physical != physical:
            raise RqmError("a program cannot have both declared and physical qubits")
        interface.physical = physical

    def bits(self, name: str, size: int) -> range:
        """New bits. Those of a block or subroutine are registers of the program too."""
        self._uses[name] = use = self._uses.get(name, -1) + 1
        return self.program.interface.add_bits(f"{name}_{use}" if use else name, size)

    def measure(self, wire: int, bit: int | None, location: Location) -> None:
        if bit is not None:
            self._overwrite(bit)
        self.block.measure(wire, bit, location)

    def _overwrite(self, bit: int) -> None:
        self._known.pop(bit, None)
        self._touched.add(bit)

    def decide(self, condition: Condition) -> Condition:
        return logic.substitute(condition, self._known) if self._known else condition

    def assign(self, bits: Sequence[int], digits: Sequence[Condition], location: Location) -> None:
        digits = [self.decide(digit) for digit in digits]
        if not all(isinstance(digit, bool) for digit in digits):
            self.flush()
        done: set[int] = set()
        for bit, digit in zip(bits, digits):
            if isinstance(digit, bool):
                self._known[bit], self._assigned_at[bit] = digit, location
            elif digit != logic.is_set(bit):
                if not done.isdisjoint(logic.bits_of(digit)):
                    raise unsupported("an assignment that moves measured bits within a register")
                self._overwrite(bit)
                self.block.store(bit, digit, location)
            done.add(bit)

    def flush(self) -> None:
        """Store what is held back: due on the way into and out of run-time control flow."""
        for bit, value in self._known.items():
            if value or self.in_loop or bit in self._touched:
                self._touched.add(bit)
                self.block.store(bit, value, self._assigned_at[bit])
        self._known.clear()
