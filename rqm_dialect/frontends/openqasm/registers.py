"""Allocates qubits and classical bits, and tracks which bits have values known at compile time.

The IR has classical bits, but no variables. A variable that depends on a measurement is therefore
kept as conditions on the bits that were measured. It is *spilt* into classical bits of its own only
where those conditions no longer give its value.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from rqm_dialect import ops
from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Condition
from rqm_dialect.errors import Location, RqmError
from rqm_dialect.frontends.openqasm import values
from rqm_dialect.frontends.openqasm.values import Bits, Type, Value
from rqm_dialect.program.builder import BlockBuilder, Pending, ProgramBuilder
from rqm_dialect.program.steps import Entry
from rqm_dialect.support import limits

EVERY_QUBIT = -1
"""A placeholder wire for all qubits, as in `barrier;`. It is expanded at the program's end."""
_KEPT_COMPARISONS = 16
"""A digit whose condition has more comparisons than this is read from its spilt bit."""

Digits = list[Condition | None]
"""The digits of a variable. None means that the digit has to be read from its classical bit."""


class Variable:
    """What a name stands for.

    If the value depends on a measurement, the variable has `digits` instead of a `value`. Most such
    variables only copy bits that are still unchanged. So a digit gets a classical bit only when it
    is read and no condition on other bits gives it.
    """

    def __init__(self, value: Value, type: Type | None = None, name: str = "", nesting: int = 0):
        self.value = value
        self.type = type
        """Its declared type. None for a constant, a qubit, an input or a classical register."""
        self.name = name
        self.nesting = nesting
        """The depth of run-time control flow at which it may be assigned to."""
        self.is_register = False
        self.digits: Digits = []
        self.spill_bits: dict[int, int] = {}
        """By a digit's position, the classical bit that it is spilt to, if it has one."""


class _Assignment(Pending):
    """A placeholder step for an assignment to a variable.

    Only at the program's end is it known which digits need classical bits. The step then becomes a
    store for each of those.
    """

    def __init__(self, variable: Variable, digits: Digits, in_loop: bool, at: Location) -> None:
        super().__init__(ops.StoreOp, NotImplemented, at)
        self.variable, self.digits, self.in_loop = variable, digits, in_loop


class Registers:
    """The qubits and classical bits of the program that is being read.

    It propagates constants, because few backends can store a value in a bit. A constant that is
    assigned to a bit is held back, and not stored at once. A condition that it decides never
    reaches the IR, and a measurement into the bit makes the store unnecessary.
    """

    def __init__(self, program: ProgramBuilder) -> None:
        self.program = program
        self.block: BlockBuilder = program
        """The block that new steps are appended to."""
        self.in_loop = False
        self.known: dict[int, bool] = {}
        """The value of each classical bit that is known at this point of the program."""
        self.unfinished = False
        """Whether `finish` has placeholders to replace: `EVERY_QUBIT`, or an `_Assignment`."""
        self.outputs: list[Variable] = []
        """Top-level variables that copy measured bits. Their values are results too."""
        self._held: dict[int, Location] = {}
        """The bits whose constant has not been stored yet, with the place of the assignment."""
        self._touched: set[int] = set()
        """The bits that the IR has written, and so may no longer be 0."""
        self._readers: dict[int, dict[Variable, None]] = {}
        """For each bit, the variables whose digits may depend on it."""
        self._uses: dict[str, int] = {}
        self._scratch: list[int] = []
        self._covered = 0
        """How many wires have been put in for `EVERY_QUBIT` so far, to count towards the limit."""

    def qubits(self, name: str, size: int) -> range:
        self._check_kind(physical=False)
        return self.program.interface.add_qubits(name, size)

    def physical_qubit(self, label: str) -> int:
        self._check_kind(physical=True)
        interface = self.program.interface
        wire = int(label[1:].lstrip("0")[:12] or "0")  # Twelve digits are over the limit.
        limits.check(wire + 1, limits.QUBITS, "qubits")
        interface.qubits = max(interface.qubits, wire + 1)
        interface.qregs[:] = [("q", interface.qubits)]
        return wire

    def _check_kind(self, physical: bool) -> None:
        interface = self.program.interface
        if interface.qregs and interface.physical != physical:
            raise RqmError("a program cannot have both declared and physical qubits")
        interface.physical = physical

    def every_qubit(self) -> tuple[int, ...]:
        """The wires for a statement that names no qubit. It also covers those declared later."""
        self.unfinished = True
        return (EVERY_QUBIT,)

    def unique(self, name: str) -> str:
        """The name, with a numeric suffix if it is already in use."""
        self._uses[name] = use = self._uses.get(name, -1) + 1
        return self.unique(f"{name}_{use}") if use else name

    def bits(self, name: str, size: int) -> range:
        """Allocate classical bits. Local ones become registers of the program too."""
        return self.program.interface.add_bits(self.unique(name), size)

    def measure(self, wire: int, bit: int | None, location: Location) -> None:
        if bit is not None:
            self._overwrite(bit)
        self.block.measure(wire, bit, location)

    def _overwrite(self, bit: int) -> None:
        self._held.pop(bit, None)
        self._touched.add(bit)
        self._forget(bit)

    def _forget(self, bit: int) -> None:
        """Note that a bit has changed, so that nothing computed from it is known any more."""
        self.known.pop(bit, None)
        for variable in self._readers.pop(bit, ()):
            variable.digits = [
                None if digit is None or bit in logic.bits_of(digit) else digit
                for digit in variable.digits
            ]

    def forget(self, bits: Collection[int] | None) -> None:
        """Forget these bits, or with None all bits, because a loop that may write them begins."""
        for bit in [*self.known, *self._readers]:
            if bits is None or bit in bits:
                self._forget(bit)

    def decide(self, condition: Condition) -> Condition:
        """Simplify a condition with the bits that are known."""
        return logic.substitute(condition, self.known) if self.known else condition

    def settle(self, bits: Bits) -> Value:
        """The value as a constant if all its bits are known, and otherwise unchanged."""
        if not self.known:
            return bits
        value = values.from_digits([self.decide(digit) for digit in bits.conditions], bits.type)
        if isinstance(value, values.Word):
            return value._replace(reinterpreted=bits.reinterpreted)
        return bits if isinstance(value, Bits) else value

    def assign(self, bits: Sequence[int], digits: Sequence[Condition], location: Location) -> None:
        """Assign digits to classical bits. Constants are held back, and the others are stored."""
        pairs = [(bit, self.decide(digit)) for bit, digit in zip(bits, digits)]
        computed = {b: d for b, d in pairs if not isinstance(d, bool) and d != logic.is_set(b)}
        if computed:
            self.flush()
            self._store_together(self.block, computed, location)
        for bit, digit in pairs:
            if isinstance(digit, bool):
                self._forget(bit)
                self.known[bit], self._held[bit] = digit, location
            elif bit in computed:
                self._overwrite(bit)

    def _store_together(
        self, block: BlockBuilder, stores: Mapping[int, Condition], location: Location | None
    ) -> None:
        """Store into several bits in parallel: none changes while another store needs it."""
        reads = {bit: logic.bits_of(digit) - {bit} for bit, digit in stores.items()}
        readers = Counter(read for each in reads.values() for read in each)
        ready = [bit for bit in reversed([*stores]) if not readers[bit]]
        parked: dict[int, int] = {}
        while reads:
            if ready:
                bit = target = ready.pop()
            else:
                # The remaining stores form a cycle, so one value goes through a scratch bit.
                bit = next(iter(reads))
                if len(parked) == len(self._scratch):
                    self._scratch += self.bits("scratch", 1)
                target = parked[bit] = self._scratch[len(parked)]
            block.store(target, stores[bit], location)
            for read in sorted(reads.pop(bit)):
                readers[read] -= 1
                if not readers[read] and read in reads:
                    ready.append(read)
        for bit, spare in parked.items():
            block.store(bit, logic.is_set(spare), location)

    def flush(self) -> None:
        """Store the held-back constants. Call it on entering and leaving run-time control flow."""
        for bit, location in self._held.items():
            if self.known[bit] or self.in_loop or bit in self._touched:
                self._touched.add(bit)
                self.block.store(bit, self.known[bit], location)
        self._held.clear()

    def read(self, variable: Variable) -> Value:
        """The value of a variable with digits. A digit that needs a classical bit gets one."""
        assert variable.type is not None
        digits, spill_bits = variable.digits, variable.spill_bits
        if homeless := [i for i, d in enumerate(digits) if d is None and i not in spill_bits]:
            spill_bits.update(zip(homeless, self.bits(variable.name, len(homeless))))
        found = [spill_bits[i] if digit is None else digit for i, digit in enumerate(digits)]
        return values.from_digits(found, variable.type)

    def write(self, variable: Variable, value: Value) -> None:
        """Assign a value of the variable's type. Unless it is a constant, call `spill` next."""
        variable.value, variable.digits = value, []
        # The constant may be stored in the variable's bits at any later point, so no other variable
        # can rely on what they hold now.
        for bit in () if isinstance(value, Bits) else variable.spill_bits.values():
            self._forget(bit)

    def spill(self, variable: Variable, location: Location) -> None:
        """Record an assignment that stores the variable in whatever classical bits it gets."""
        if variable.digits:
            return
        assert variable.type is not None
        found = values.digits_of(variable.value, variable.type.size)
        spill_bits = variable.spill_bits
        digits: Digits = [
            None if place in spill_bits and digit == logic.is_set(spill_bits[place]) else digit
            for place, digit in enumerate(found)
        ]
        self.flush()
        self.unfinished = True
        self.block.steps.append((_Assignment(variable, digits, self.in_loop, location), ()))
        changed = {bit for place, bit in spill_bits.items() if digits[place] is not None}
        self.block.written |= changed
        for bit in changed:
            self._forget(bit)

        def is_kept(digit: Condition) -> bool:
            return logic.size(digit) <= _KEPT_COMPARISONS and not changed & logic.bits_of(digit)

        self.restore(variable, [d if d is not None and is_kept(d) else None for d in digits])

    def restore(self, variable: Variable, digits: Digits) -> None:
        """Set a variable's digits without an assignment. Its bits must already hold them."""
        variable.value, variable.digits = None, digits
        for bit in {bit for digit in digits if digit for bit in logic.bits_of(digit)}:
            self._readers.setdefault(bit, {})[variable] = None

    def finish(self) -> None:
        self.flush()
        for variable in self.outputs:
            if variable.digits:
                self.read(variable)
        if self.unfinished:
            self._finish(self.program, tuple(range(self.program.interface.qubits)), set())

    def _finish(self, block: BlockBuilder, everything: tuple[int, ...], touched: set[int]) -> None:
        """Replace a block's placeholders: `EVERY_QUBIT` by wires, and assignments by stores."""
        old: list[tuple[Any, tuple[int, ...]]] = block.steps
        steps: list[Entry] = []
        block.steps = steps
        for item, wires in old:
            if not isinstance(item, Pending):
                steps.append((item, wires))
                continue
            if isinstance(item, _Assignment):
                pairs = ((bit, item.digits[i]) for i, bit in item.variable.spill_bits.items())
                stores = {
                    bit: digit
                    for bit, digit in pairs
                    if digit or (digit is False and (item.in_loop or bit in touched))
                }
                touched.update(stores)
                self._store_together(block, stores, item.location)
                continue
            for body in item.bodies:
                self._finish(body, everything, touched)
            if EVERY_QUBIT not in wires:
                steps.append((item, wires))
            elif everything or item.kind not in (ops.BarrierOp, ops.DelayOp, ops.BoxOp):
                self._covered += len(everything)
                limits.check_operations(self._covered)
                steps.append((item, everything))
            elif item.bodies:
                steps += item.bodies[0].steps
