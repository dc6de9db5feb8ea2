"""The base of the emitters of OpenQASM 2 and 3."""

import re
from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

from xdsl.dialects.func import FuncOp

from rqm_dialect.algebra.symbolic import Evaluator, Symbolic
from rqm_dialect.gates import GATES, GPHASE, QUAT, UNITARY, Gate, Wires
from rqm_dialect.ir.interface import elements_of, indices_of, unused_name
from rqm_dialect.ir.naming import wire_names
from rqm_dialect.ir.syntax import format_float
from rqm_dialect.lowering.emitter import Action, Emitter
from rqm_dialect.lowering.names import unique_names
from rqm_dialect.program import inlining
from rqm_dialect.program.view import CircuitView
from rqm_dialect.support import limits
from rqm_dialect.synthesis.gate_set import GateSet

_KEPT_ALIASES = frozenset(("u1", "u3", "cu1", "prx"))
NAMED_GATES = _KEPT_ALIASES | {row.name for row in GATES.values()} - {GPHASE, QUAT, UNITARY}
COMPARISON_SYMBOLS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}


class Formula:
    """The text of a symbolic angle. `+` and `*` build more text, for `Symbolic.evaluate`."""

    def __init__(self, text: str) -> None:
        limits.check(len(text), limits.EXPRESSION_LENGTH, "characters in one expression")
        self.text = text

    def __add__(self, other: "Formula | float") -> "Formula":
        right = show(other)
        if right.startswith("-"):
            return Formula(f"{self.text} - {right[1:]}")
        return Formula(f"{self.text} + {right}")

    def __radd__(self, other: float) -> "Formula":
        return self + other

    def __rmul__(self, factor: float) -> "Formula":
        return Formula(f"{'-' if factor == -1 else format_float(factor) + '*'}{self.text}")


def show(angle: Formula | float) -> str:
    return angle.text if isinstance(angle, Formula) else format_float(angle)


class OpenQasmEmitter(Emitter):
    """Writes statements as lines of text.

    `library` has the gates of the version's standard include file. Any other gate gets a definition
    at the top of the output, in terms of those. `written_as` has the gates that the version names
    differently.
    """

    library: GateSet
    written_as: dict[str, str]
    reserved: ClassVar[frozenset[str]]

    def __init__(self, circuit: CircuitView) -> None:
        super().__init__(circuit)
        interface = self.interface
        free = [interface.parameters[index] for index in self.unbound]
        registers = [] if self.physical else interface.qregs
        wanted = [*free, *(name for name, _ in registers + interface.cregs)]
        stretches = self.circuit.stretches()
        wanted += stretches
        self.names = unique_names(wanted, self.mend, self.reserved | self.fixed_names(), self.title)
        self.renamed = dict(zip(wanted[::-1], self.names[::-1]))
        names = iter(self.names)
        self.inputs = [next(names) for _ in free]
        formulas = map(Formula, self.inputs)
        self.parameters = [
            None if i in self.known else next(formulas) for i in range(len(interface.parameters))
        ]
        self.qregs = [(next(names), size) for _, size in registers]
        self.cregs = [(next(names), size) for _, size in interface.cregs]
        self.stretches = dict(zip(stretches, names))
        self.names += self.fixed_names()
        self.qubits = elements_of(self.qregs)
        if self.physical:
            self.qubits = [f"${wire}" for wire in range(interface.qubits)]
        self.bits = elements_of(self.cregs)
        self.register_of = dict(zip(indices_of(self.cregs), (name for name, _ in self.cregs)))
        self.definitions: list[str] = []
        self.defined: dict[object, str] = {}
        self.lines: list[str] = []
        self.prefix: str = ""
        """What starts each line: the indentation or, in version 2, the current `if(...)`."""

    @property
    def physical(self) -> bool:
        return False

    def fixed_names(self) -> set[str]:
        """The names that must be kept as they are. A register with one of them is renamed."""
        return set()

    @staticmethod
    def mend(name: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "_", name)
        return name if name[:1].islower() else f"r_{name}"

    @abstractmethod
    def phase_in_definition(self, angle: Any) -> list[str]: ...

    def line(self, text: str) -> None:
        self.lines.append(f"{self.prefix}{text}\n")

    def operands(self, wires: Wires) -> str:
        return ",".join([self.qubits[wire] for wire in wires])

    def head(self, gate: Gate, angle: Evaluator) -> str:
        """A gate's statement up to its operands, such as `rz(0.5)`. It may define the gate."""
        name = self.written_as.get(gate.name, gate.name)
        if gate.name not in self.library.native:
            name = self.defined.get(gate.name) or self._define(gate.name)
        return name + arguments([angle(value) for value in gate.angles])

    def prepare(self, gate: Gate) -> Action:
        head, qubits, append = self.head(gate, self.angle), self.qubits, self.lines.append
        if gate.width == 1:
            return lambda wires: append(f"{self.prefix}{head} {qubits[wires[0]]};\n")
        if gate.width == 2:
            return lambda w: append(f"{self.prefix}{head} {qubits[w[0]]},{qubits[w[1]]};\n")
        return lambda wires: append(f"{self.prefix}{head} {self.operands(wires)};\n")

    def columns(self) -> tuple[dict[str, Any], list[Any]] | None:
        return self._heads, self.qubits

    @cached_property
    def _heads(self) -> dict[str, str]:
        """The statement head of each gate that needs no definition."""
        names = self.library.native & self.gate_set.native
        return {name: self.head(Gate(name), self.angle) for name in names}

    def emit_columns(self, heads: list[Any], operands: list[Any], angles: list[Any]) -> None:
        prefix, join = self.prefix, ",".join
        self.lines += [
            f"{prefix}{head}({join(map(format_float, values))}) {join(qubits)};\n"
            if values
            else f"{prefix}{head} {join(qubits)};\n"
            for head, qubits, values in zip(heads, operands, angles)
        ]

    def fresh(self, name: str) -> str:
        """Reserve a name that nothing in the output has yet, and return it."""
        name = unused_name(name, self.names)
        self.names.append(name)
        return name

    def _define(self, name: str) -> str:
        """Write the definition of a gate that the library lacks, and return the name it gets."""
        row = GATES[name]
        parameters = [f"a{i}" for i in range(row.parameters)]
        angle, body, phases = Evaluator(Formula), list[str](), list[Any]()
        for part, wires in self.library.lower(Gate(name, tuple(map(Symbolic.of, parameters)))):
            if wires:
                body.append(f"{self.head(part, angle)} {','.join(f'q{wire}' for wire in wires)};")
            else:
                phases.append(part.angles[0])
        body += self.phase_in_definition(angle(sum(phases, 0.0)))
        self.defined[name] = spelt = self.fresh(name)
        signature = spelt + arguments([Formula(parameter) for parameter in parameters])
        qubits = ",".join(f"q{wire}" for wire in range(row.qubits))
        self.definitions.append(f"gate {signature} {qubits} {{ {' '.join(body)} }}\n")
        return spelt

    def call(self, function: FuncOp, angles: list[Any], wires: Wires) -> None:
        name = self.defined.get(function) or self._define_function(function)
        self.line(f"{name}{arguments(angles)} {self.operands(wires)};")

    def _define_function(self, function: FuncOp) -> str:
        """Write a function as a `gate` definition, and return its name in the output.

        The emitter's state is swapped for the function's while the body is written, and then put
        back.
        """
        for call in inlining.calls_in(function):
            callee = self.functions.get(inlining.callee_of(call))
            if callee is not None and callee not in self.defined:
                self._define_function(callee)
        outer = self.circuit, self.parameters, self.known, self.qubits, self.lines, self.prefix
        self.circuit = circuit = CircuitView.of(function)
        self.defined[function] = name = self._unused(function.sym_name.data)
        formals = [*map(self._unused, circuit.interface.parameters)]
        self.qubits = [*map(self._unused, wire_names(circuit.interface.qregs))]
        self.parameters, self.known = [*map(Formula, formals)], {}
        self.lines, self.prefix = [], "  "
        self.forget_plans()
        self.block(circuit.body)
        head = f"gate {name}{arguments(self.parameters)} {','.join(self.qubits)}"
        self.definitions.append(f"{head} {{\n{''.join(self.lines)}}}\n")
        for local in (*formals, *self.qubits):
            self.names.remove(local)
        self.circuit, self.parameters, self.known, self.qubits, self.lines, self.prefix = outer
        self.forget_plans()
        return name

    def _unused(self, name: str) -> str:
        """As `fresh`, for a name that may be invalid or reserved."""
        name = self.mend(name)
        is_taken = name in self.reserved or name in self.library.native
        return self.fresh(f"{name}_" if is_taken else name)

    def reset(self, wire: int) -> None:
        self.line(f"reset {self.qubits[wire]};")

    def barrier(self, wires: Wires, original: Any) -> None:
        self.line(f"barrier {self.operands(wires)};")


def arguments(angles: list[Any]) -> str:
    return f"({','.join(map(show, angles))})" if angles else ""
