"""Writes QIR 1.0 as LLVM text, in the base profile if possible and else in the adaptive profile.

Qubit n is wire n, and result n is classical bit n. A QIR result can only be written by a
measurement. So a bit that is assigned to, or that only some paths measure, is held in an SSA value
of type i1, with phi nodes where paths join. Its register is then recorded as booleans.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Condition, Connective
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ir.interface import Register, indices_of, unused_name
from rqm_dialect.ir.syntax import format_float
from rqm_dialect.lowering.emitter import Action, Emitter
from rqm_dialect.lowering.lower_pass import LowerPass
from rqm_dialect.lowering.names import element_of, unique_names
from rqm_dialect.ops import StoreOp
from rqm_dialect.program.body import Body
from rqm_dialect.program.view import Branch, CircuitView, Loop, Switch
from rqm_dialect.synthesis.gate_set import GateSet

_ROTATIONS = "x y z h s sdg t tdg rx ry rz".split()
GATE_SET = GateSet([*_ROTATIONS, *"cx cz swap ccx rxx ryy rzz".split()], _ROTATIONS)
_SPELT = {"sdg": "s__adj", "tdg": "t__adj"}
_IRREVERSIBLE = ("qis__mz__body", "qis__reset__body")
_FLAGS = (
    'i32 1, !"qir_major_version", i32 1',
    'i32 7, !"qir_minor_version", i32 0',
    'i32 1, !"dynamic_qubit_management", i1 false',
    'i32 1, !"dynamic_result_management", i1 false',
)
_CONDITIONAL_LOOPS = 'i32 7, !"backwards_branching", i2 2'


def _pointer(kind: str, index: int) -> str:
    return f"%{kind}* inttoptr (i64 {index} to %{kind}*)" if index else f"%{kind}* null"


def _register_labels(registers: Sequence[Register]) -> list[str]:
    """Labels that differ from each other, and from those of the bits, such as `c[0]`.

    A label ends at a null byte, and a runtime prints it in a line of tab-separated fields.
    """

    def mend(name: str) -> str:
        name = "".join(letter if letter.isprintable() else "_" for letter in name) or "_"
        element = element_of(name)
        return f"{element[0]}_{element[1]}" if element else name

    return unique_names((name for name, _ in registers), mend, (), QirEmitter.title)


class QirEmitter(Emitter):
    title = "QIR"
    gate_set = GATE_SET

    def __init__(self, circuit: CircuitView) -> None:
        super().__init__(circuit)
        self._lines: list[str] = []
        self._declared: dict[str, str] = {}
        self._constants: list[str] = []
        self._numbers = count()
        self._label = "body"
        """The label of the basic block that is being written."""
        self._values: dict[int, str] = {}
        """The current i1 of each bit that is held in an SSA value."""
        self._in_result: set[int] = set()
        """The bits that are held in their QIR result. A bit that is in neither is 0."""
        self._stored = {bit for op, bit in circuit.bit_of.items() if isinstance(op, StoreOp)}
        self._used: set[int] = set()
        self._measured: dict[int, int] = {}
        """For each qubit that has been measured, the index of that line."""
        self._adaptive = self._has_loop = False
        self._zero: int | None = None
        """In the base profile, the result that stands for the bits that nothing writes."""

    def text(self) -> str:
        self.refuse_unbound()
        self._lines.append("entry:")
        self._call("rt__initialize", "i8* null")
        self._enter("body")
        self.run()
        # The base profile needs a spare qubit for an unwritten bit, and hardware may have none.
        self._adaptive |= self.interface.physical and len(self._in_result) < self.interface.bits
        qubits = self.interface.qubits if self._adaptive else self._measure_last()
        self._record()
        profile = "adaptive_profile" if self._adaptive else "base_profile"
        flags = [*_FLAGS, *[_CONDITIONAL_LOOPS] * self._has_loop]
        parts = [
            ["%Qubit = type opaque", "%Result = type opaque"],
            self._constants,
            ["define i64 @main() #0 {", *self._lines, "  ret i64 0", "}"],
            self._declared.values(),
            [
                'attributes #0 = { "entry_point" "output_labeling_schema"="labeled" '
                f'"qir_profiles"="{profile}" "required_num_qubits"="{qubits}" '
                f'"required_num_results"="{self.interface.bits}" }}',
                'attributes #1 = { "irreversible" }',
            ],
            [f"!llvm.module.flags = !{{{', '.join(f'!{n}' for n in range(len(flags)))}}}"],
            [f"!{n} = !{{{flag}}}" for n, flag in enumerate(flags)],
        ]
        return "\n\n".join("\n".join(part) for part in parts) + "\n"

    def _measure_last(self) -> int:
        """Move the measurements into a block of their own, as the base profile demands.

        That profile records only results, so a bit that nothing writes gets its 0 by measuring an
        idle qubit. Returns the number of qubits needed, which may be one more for that.
        """
        places = {*self._measured.values()}
        measurements = [self._lines[place] for place in sorted(places)]
        self._lines[:] = [line for place, line in enumerate(self._lines) if place not in places]
        self._enter("measurements")
        self._lines += measurements
        qubits = self.interface.qubits
        self._zero = next((b for b in range(self.interface.bits) if b not in self._in_result), None)
        if self._zero is None:
            return qubits
        idle = next(wire for wire in count() if wire not in self._used)
        self._call("qis__mz__body", _pointer("Qubit", idle), _pointer("Result", self._zero))
        return max(qubits, idle + 1)

    def _record(self) -> None:
        """Record the output: a tuple with an array for each classical register, bit 0 first."""
        cregs = self.interface.cregs
        names = _register_labels(cregs)
        records = [("tuple", f"i64 {len(cregs)}", unused_name("bits", names))]
        for name, bits in zip(names, indices_of(cregs)):
            as_results = not self._adaptive or self._in_result.issuperset(bits)
            records.append(("array", f"i64 {len(bits)}", name))
            for index, bit in enumerate(bits):
                if as_results:
                    result = bit if bit in self._in_result else self._zero or 0
                    records.append(("result", _pointer("Result", result), f"{name}[{index}]"))
                else:
                    # Without `zeroext`, a native runtime may read the other bits of the byte too.
                    records.append(("bool", f"i1 zeroext {self._bit(bit)}", f"{name}[{index}]"))
        self._enter("output")
        for kind, value, label in records:
            self._call(f"rt__{kind}_record_output", value, self._string(label))

    def _string(self, text: str) -> str:
        """Add a global string constant, and return an argument that points to it."""
        data = text.encode() + b"\0"
        spelt = "".join(chr(b) if 31 < b < 127 and b not in b'"\\' else f"\\{b:02X}" for b in data)
        name, kind = f"@{len(self._constants)}", f"[{len(data)} x i8]"
        self._constants.append(f'{name} = internal constant {kind} c"{spelt}"')
        return f"i8* getelementptr inbounds ({kind}, {kind}* {name}, i32 0, i32 0)"

    def _callee(self, name: str, arguments: Sequence[str], result: str) -> str:
        """The text of a call. The function is declared when it is first used."""
        if name not in self._declared:
            types = [argument.partition(" ")[0] for argument in arguments]
            signature = ", ".join(types) + " writeonly" * (name == "qis__mz__body")
            attributes = " #1" * (name in _IRREVERSIBLE)
            self._declared[name] = f"declare {result} @__quantum__{name}({signature}){attributes}"
        return f"call {result} @__quantum__{name}({', '.join(arguments)})"

    def _call(self, name: str, *arguments: str) -> None:
        self._lines.append(f"  {self._callee(name, arguments, 'void')}")

    def _compute(self, instruction: str) -> str:
        """Emit an instruction, and return the name of its value."""
        name = f"%v{next(self._numbers)}"
        self._lines.append(f"  {name} = {instruction}")
        return name

    def _enter(self, label: str) -> None:
        """End the current basic block with a jump to a new one."""
        self._lines.append(f"  br label %{label}")
        self._begin(label)

    def _begin(self, label: str) -> None:
        self._lines.append(f"{label}:")
        self._label = label

    def _qubits(self, wires: Wires) -> list[str]:
        self._adaptive |= not self._measured.keys().isdisjoint(wires)
        self._used.update(wires)
        return [_pointer("Qubit", wire) for wire in wires]

    def prepare(self, gate: Gate) -> Action:
        name = f"qis__{_SPELT.get(gate.name, f'{gate.name}__body')}"
        angles = [f"double {format_float(self.angle(angle))}" for angle in gate.angles]
        return lambda wires: self._call(name, *angles, *self._qubits(wires))

    def phase(self, angle: Any) -> None:
        self._lines.append(f"  ; global phase: {format_float(angle)}")

    def barrier(self, wires: Wires, original: Any) -> None:
        self._call("qis__barrier__body")

    def reset(self, wire: int) -> None:
        self._adaptive = True
        self._call("qis__reset__body", *self._qubits((wire,)))

    def measure(self, wire: int, bit: int) -> None:
        self._adaptive |= bit in self._in_result
        self._call("qis__mz__body", *self._qubits((wire,)), _pointer("Result", bit))
        self._measured[wire] = len(self._lines) - 1
        if bit in self._values:
            self._values[bit] = self._read(bit)
        else:
            self._in_result.add(bit)

    def store(self, bit: int, value: Condition) -> None:
        self._adaptive = True
        self._values[bit] = self._test(value)
        self._in_result.discard(bit)

    def _read(self, bit: int) -> str:
        return self._compute(self._callee("rt__read_result", [_pointer("Result", bit)], "i1"))

    def _bit(self, bit: int) -> str:
        return self._read(bit) if bit in self._in_result else self._values.get(bit, "false")

    def _test(self, condition: Condition) -> str:
        """Compute the i1 of a condition, with logic on single bits, which every backend has."""
        if isinstance(condition, bool):
            return str(condition).lower()
        if isinstance(condition, Connective):
            # A comparison of a long register is a deep tree that leans left.
            rest: list[Connective] = []
            while isinstance(condition, Connective):
                rest.append(condition)
                condition = condition.left
            value = self._test(condition)
            for name, _, right in reversed(rest):
                value = self._compute(f"{name} i1 {value}, {self._test(right)}")
            return value
        predicate, bits, number = condition
        if predicate in ("ne", "ge", "gt"):
            return self._compute(f"xor i1 {self._test(logic.negate(condition))}, true")
        if len(bits) > 1 or predicate != "eq":
            return self._test(logic.bitwise(condition))
        value = self._bit(condition.bits[0])
        return value if number else self._compute(f"xor i1 {value}, true")

    def _follow(self, *bodies: Body | None) -> list[int]:
        """Prepare for control flow. Returns the bits that need a phi node after these bodies."""
        self._adaptive = True
        written = {bit for body in bodies if body for bit in self.circuit.written_in(body)}
        bits = sorted(bit for bit in written if bit in self._stored or bit not in self._in_result)
        self._values |= {bit: self._bit(bit) for bit in bits}
        self._in_result.difference_update(bits)
        return bits

    def branch(self, branch: Branch) -> None:
        self._if(self._test(branch.condition), branch.then, branch.otherwise)

    def switch(self, switch: Switch) -> None:
        tests = [self._test(condition) for condition in switch.cases.conditions()]
        for test, body in zip(tests, switch.bodies):
            if not body.is_empty:
                self._if(test, body, None)

    def _if(self, test: str, then: Body, otherwise: Body | None) -> None:
        bits, number = self._follow(then, otherwise), next(self._numbers)
        before, end = self._values, f"continue{number}"
        other = f"else{number}" if otherwise else end
        self._lines.append(f"  br i1 {test}, label %then{number}, label %{other}")
        arrivals = [] if otherwise else [(before, self._label)]
        for label, body in ((f"then{number}", then), (other, otherwise)):
            if body:
                self._begin(label)
                self._values = dict(before)
                self.block(body)
                arrivals.append((self._values, self._label))
                self._lines.append(f"  br label %{end}")
        self._begin(end)
        self._values = before | {bit: self._compute(_phi(bit, arrivals)) for bit in bits}

    def loop(self, loop: Loop) -> None:
        bits, number = self._follow(loop.body), next(self._numbers)
        self._has_loop, entry = True, (self._values, self._label)
        self._enter(f"while{number}")
        start = len(self._lines)
        # The phis are completed once the body has been written.
        self._values = (at_test := self._values | {bit: self._compute("") for bit in bits}).copy()
        test = self._test(loop.condition)
        self._lines.append(f"  br i1 {test}, label %do{number}, label %done{number}")
        self._begin(f"do{number}")
        self.block(loop.body)
        self._lines.append(f"  br label %while{number}")
        for place, bit in enumerate(bits, start):
            self._lines[place] += _phi(bit, [entry, (self._values, self._label)])
        self._begin(f"done{number}")
        self._values = at_test


def _phi(bit: int, arrivals: Sequence[tuple[dict[int, str], str]]) -> str:
    return "phi i1 " + ", ".join(f"[ {values[bit]}, %{label} ]" for values, label in arrivals)


@dataclass(frozen=True)
class LowerToQirPass(LowerPass):
    """Rewrites every gate into the quantum instructions that `-t qir` writes.

    Those are x, y, z, h, s, t and their adjoints, rx, ry, rz, cx, cz, swap, ccx, rxx, ryy and rzz.

        %1 = rqm.u1q <0.0, 0.0, 0.0, 1.0> %0   ->   %1 = rqm.gate z %0
    """

    name = "rqm-lower-to-qir"
    gate_set = GATE_SET


def to_text(circuit: CircuitView) -> str:
    with QirEmitter(circuit) as emitter:
        return emitter.text()
