"""Writes OpenQASM 2. It relies only on the original qelib1.inc, so that any reader takes it."""

import re
from typing import Any

from rqm_dialect.algebra import logic
from rqm_dialect.algebra.logic import Comparison, Condition
from rqm_dialect.errors import warn
from rqm_dialect.gates import Wires
from rqm_dialect.ir.interface import elements_of
from rqm_dialect.lowering.openqasm import NAMED_GATES, OpenQasmEmitter, arguments, show
from rqm_dialect.ops import OpaqueOp
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.view import Branch, CircuitView
from rqm_dialect.synthesis.gate_set import GateSet

ROTATIONS = "id x y z h s sdg t tdg rx ry rz p u u2".split()
_QELIB1 = [*ROTATIONS, *"cx cy cz ch ccx crz cp cu3 u1 u3 cu1".split()]
LIBRARY_GATES = frozenset(_QELIB1)
_QELIB1_NAMES = LIBRARY_GATES - {"p", "u", "cp"}
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
GATE_SET = GateSet(NAMED_GATES, ROTATIONS)
_KEYWORDS = "include qreg creg gate opaque measure reset barrier if pi sin cos tan exp ln sqrt"
_QISKIT_NAMES = (
    "u0 sx sxdg swap cswap crx cry csx cu rxx rzz rccx rc3x c3x c3sqrtx c4x asin acos atan"
)


class Qasm2Emitter(OpenQasmEmitter):
    title = "OpenQASM 2"
    library = GateSet(_QELIB1)
    gate_set = GATE_SET
    written_as = {"p": "u1", "u": "U", "cp": "cu1"}  # noqa: RUF012
    reserved = frozenset((*_QELIB1, *_KEYWORDS.split(), *_QISKIT_NAMES.split()))

    def __init__(self, circuit: CircuitView) -> None:
        super().__init__(circuit)
        self.includes = self.fixed_names().isdisjoint(_QELIB1_NAMES)
        """Whether the output includes qelib1.inc.

        It does not if an opaque gate has one of that file's names. All gates are then defined from
        `U` and `CX`.
        """
        if not self.includes:
            self.library, self.written_as = GateSet(["u", "cx"]), {"u": "U", "cx": "CX"}

    def fixed_names(self) -> set[str]:
        """The names of the opaque gates, since such a gate is identified by nothing else."""
        found = {n.op.label.data for n, _ in self.circuit.nodes if isinstance(n.op, OpaqueOp)}
        return {name for name in found if _NAME.fullmatch(name)} - {*_KEYWORDS.split(), "U", "CX"}

    def header(self) -> str:
        return "qelib1.inc"

    def text(self) -> str:
        self.refuse_unbound("use qasm3, or ")
        self.run()
        include = f'include "{self.header()}";\n' if self.includes else ""
        head = ["OPENQASM 2.0;\n", include, *self.definitions]
        head += [f"qreg {name}[{size}];\n" for name, size in self.qregs]
        head += [f"creg {name}[{size}];\n" for name, size in self.cregs]
        return "".join(head + self.lines)

    def phase(self, angle: Any) -> None:
        # The phase of a branch cannot be observed, and the language has no place for it.
        if not self.prefix.strip():
            self.line(f"// global phase: {show(angle)}")

    def phase_in_definition(self, angle: Any) -> list[str]:
        return []

    def measure(self, wire: int, bit: int) -> None:
        self.line(f"measure {self.qubits[wire]} -> {self.bits[bit]};")

    def barrier(self, wires: Wires, original: Any) -> None:
        self.lines.append(f"barrier {self.operands(wires)};\n")

    def opaque(self, name: str, angles: list[Any], wires: Wires) -> None:
        key = (name, len(angles), len(wires))
        if not wires:
            self.refuse(f"the opaque gate {name!r} on no qubits")
        if key not in self.defined:
            spelt = name
            if name not in self.fixed_names() or name in self.defined.values():
                spelt = self._unused(name)
                warn(
                    f"the opaque gate {name!r} is renamed to {spelt!r}, which {self.title} accepts"
                )
            self.defined[key] = spelt
            parameters = f"({','.join(f'a{i}' for i in range(len(angles)))})" if angles else ""
            qubits = ",".join(f"q{i}" for i in range(len(wires)))
            self.definitions.append(f"opaque {self.defined[key]}{parameters} {qubits};\n")
        self.line(f"{self.defined[key]}{arguments(angles)} {self.operands(wires)};")

    def branch(self, branch: Branch) -> None:
        """Emit a branch as an `if` before each of its statements.

        Each `if` tests the register anew, so only the last statement may change it.
        """
        if self.prefix:
            self.refuse("an 'if' inside an 'if'")
        condition, then, otherwise = branch
        bodies = [(condition, then), *([(logic.negate(condition), otherwise)] if otherwise else [])]
        bodies = [(test, body) for test, body in bodies if not body.is_empty]
        for test, body in bodies:
            self.prefix = self.condition(test)
            if not self.circuit.written_in(body).isdisjoint(logic.bits_of(test)):
                if len(bodies) == 1 and self._measure_whole(body):
                    continue
                if len(bodies) > 1 or not self._only_last_writes(body, logic.bits_of(test)):
                    self.refuse("a branch that goes on after changing its own condition")
            self.block(body)
        self.prefix = ""

    def condition(self, test: Condition) -> str:
        """The `if(...)` that goes before each statement of a branch."""
        if not isinstance(test, Comparison) or test.predicate != "eq":
            self.refuse("an 'else', or a condition other than 'register == value'")
        if test.bits not in self.register_of:
            self.refuse("a condition on a part of a register")
        return f"if({self.register_of[test.bits]}=={test.value}) "

    def _only_last_writes(self, body: Body, bits: set[int]) -> bool:
        """Whether no operation of the body but its last writes one of these bits."""
        last = [item for item, wires in body.entries if wires][-1:]
        return all(
            node in last for node, _ in body.walk() if self.circuit.bit_of.get(node.op) in bits
        )

    def _measure_whole(self, body: Body) -> bool:
        """If the body measures one whole register into another, emit it as a single statement."""
        steps = body.entries
        bits = [self.circuit.bit_of.get(i.op) if type(i) is Node else None for i, _ in steps]
        register = self.register_of.get(tuple(bit if bit is not None else -1 for bit in bits))
        qubits = [self.qubits[wire] for _, wires in steps for wire in wires]
        for name, size in self.qregs:
            if register and qubits == elements_of([(name, size)]):
                self.line(f"measure {name} -> {register};")
                return True
        return False
