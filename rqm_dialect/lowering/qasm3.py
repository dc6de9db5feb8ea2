"""Writes OpenQASM 3, keeping where it can to the subset that Qiskit's importer reads."""

import re
from collections.abc import Callable, Generator, Iterable
from contextlib import contextmanager
from itertools import groupby
from typing import Any

from rqm_dialect import gates
from rqm_dialect.algebra import channels, logic
from rqm_dialect.algebra.logic import Comparison, Condition, Connective
from rqm_dialect.algebra.symbolic import Evaluator
from rqm_dialect.gates import Gate, Step, Wires
from rqm_dialect.ir import results
from rqm_dialect.ir.durations import Duration, stretch_of
from rqm_dialect.lowering import openqasm
from rqm_dialect.lowering.openqasm import NAMED_GATES, Formula, OpenQasmEmitter, arguments, show
from rqm_dialect.lowering.python import ARC_NAMES
from rqm_dialect.ops import BoxTraits, is_verbatim_box
from rqm_dialect.program import inlining
from rqm_dialect.program.body import Body
from rqm_dialect.program.results import in_brakets_words, returned_by
from rqm_dialect.program.view import Branch, CircuitView, Loop, Repeat, Switch
from rqm_dialect.support.sdk_names import BRAKET
from rqm_dialect.synthesis.gate_set import GateSet

_ROTATIONS = "id x y z h s sdg t tdg sx rx ry rz p".split()
_STDGATES = [*_ROTATIONS, *"u u1 u2 u3 cx cy cz ch cp crx cry crz cu swap ccx cswap".split()]
# Under a control, readers disagree on the phase of U. They agree on rz and ry.
GATE_SET = GateSet(NAMED_GATES - {"cu3", "cu1"}, [*_ROTATIONS, "sxdg", "u"], [*_ROTATIONS, "swap"])
KEYWORDS = frozenset(
    """
    OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end
    return for while in switch case default pragma input output const readonly mutable qreg qubit
    creg bool bit int uint float angle complex array void duration stretch gphase inv pow ctrl
    negctrl durationof delay reset measure barrier true false im pi π tau τ euler ℇ sizeof sin cos
    tan arcsin arccos arctan exp log sqrt mod floor ceiling popcount rotl rotr real imag U
    nop
    """.split()
)
_OPERATORS = {"and": "&&", "or": "||", "xor": "!=", "mul": "*", "div": "/", "pow": "**"}
_SYMBOLS = openqasm.COMPARISON_SYMBOLS | _OPERATORS
_BRAKET_NAMES = {ours: theirs.lower() for ours, theirs in BRAKET.items()} | {"u": "U"}
_NESTED_TESTS = 4
"""A condition of up to this many tests is written as nested `if`s, repeating the body.

Qiskit's importer reads no `&&` or `||`.
"""
_NESTED_CASES = 16
"""The most values in a switch that is written as nested `if` statements."""


class Qasm3Emitter(OpenQasmEmitter):
    title = "OpenQASM 3"
    library = GateSet(_STDGATES)
    gate_set = GATE_SET
    written_as = {"u": "U"}  # noqa: RUF012
    reserved = KEYWORDS.union(_STDGATES, ("CX", "phase", "cphase")) - {"u"}
    verbatim = False

    @property
    def physical(self) -> bool:
        return self.interface.physical

    @staticmethod
    def mend(name: str) -> str:
        name = "".join(c if c.isalpha() or re.match("[0-9]", c) else "_" for c in name)
        return name if name and not name[0].isdigit() else f"_{name}"

    def __init__(self, circuit: CircuitView) -> None:
        super().__init__(circuit)
        self.annotations: dict[str, str] = {}
        """The lines that go before the declaration of each name."""
        self.result_lines: list[str] = []
        self._kept: set[int] = set()
        """The wires that a result type on all qubits has already been made to cover."""
        self._has_identities = False

    def text(self) -> str:
        self.run()
        library = "" if self._is_for_braket() else 'include "stdgates.inc";\n'
        head = [f"OPENQASM 3.0;\n{library}", *self.definitions]
        declarations = [("input float[64]", name) for name in self.inputs]
        declarations += [(f"qubit[{size}]", name) for name, size in self.qregs if size]
        declarations += [(f"bit[{size}]", name) for name, size in self.cregs if size]
        declarations += [("stretch", name) for name in self.stretches.values()]
        head += [f"{self.annotations.get(n, '')}{kind} {n};\n" for kind, n in declarations]
        return "".join(head + self.lines + self.result_lines)

    def _is_for_braket(self) -> bool:
        """Whether it is for a Braket QPU, all in verbatim boxes. Braket has no `stdgates.inc`."""
        boxes = [node for node, _ in self.circuit.nodes if is_verbatim_box(node.op)]
        if not (boxes and self.physical) or self.definitions or self._has_identities:
            return False
        inside = {body.block for box in boxes for body in box.bodies}
        bodies = [self.circuit.body, *(b for node, _ in self.circuit.nodes for b in node.bodies)]
        return all(
            body.block in inside and gates.GATES[item.name].name in _BRAKET_NAMES
            for body in bodies
            for item, wires in body.entries
            if type(item) is Gate and wires
        )

    def _is_a_bare_tape(self) -> bool:
        """Whether it is a tape that asks only for the state or the probabilities of all its wires.

        That is what a circuit without results means, and Qiskit's importer reads no pragma.
        """
        (only, *others), count = returned_by(self.circuit.body), self.interface.qubits
        whole = "state_vector", "probability", results.with_targets("probability", count)
        is_whole = only.text in whole and only.wires == (*range(count),)
        return only.sdk == "pennylane" and is_whole and not (others or self.interface.layout)

    def annotate(self, name: str, text: str) -> None:
        if (spelt := self.renamed.get(name)) is None:
            super().annotate(name, text)
        else:
            self.annotations[spelt] = f"{self.annotations.get(spelt, '')}@{text}\n"

    def columns(self) -> tuple[dict[str, Any], list[Any]] | None:
        return None if self.verbatim else super().columns()

    def lower(self, gate: Gate) -> Iterable[Step]:
        if self.verbatim and gate.name not in (gates.QUAT, gates.UNITARY):
            return [(gate, tuple(range(gate.width)))]
        return super().lower(gate)

    def head(self, gate: Gate, angle: Evaluator) -> str:
        modifiers = ""
        for state, run in groupby(gate.controls):
            count, word = len(list(run)), "ctrl" if state == "1" else "negctrl"
            modifiers += f"{word}({count}) @ " if count > 1 else f"{word} @ "
        if self.verbatim:
            name = _BRAKET_NAMES.get(gates.GATES[gate.name].name, gate.name)
            return modifiers + name + arguments([angle(value) for value in gate.angles])
        return modifiers + ("inv @ sx" if gate.name == "sxdg" else super().head(gate, angle))

    def function(self, name: str, *values: Any) -> Formula:
        if name == "abs":
            return Formula(f"sqrt(({show(values[0])})**2)")
        if name not in _SYMBOLS:
            return Formula(f"{ARC_NAMES.get(name, name)}({show(values[0])})")
        left, right = (t if t.isidentifier() else f"({t})" for t in map(show, values))
        return Formula(f"({left}{_SYMBOLS[name]}{right})")

    def phase(self, angle: Any) -> None:
        self.line(f"gphase({show(angle)});")

    def phase_in_definition(self, angle: Any) -> list[str]:
        matters = isinstance(angle, Formula) or abs(angle) > 1e-14
        return [f"gphase({show(angle)});"] if matters else []

    def measure(self, wire: int, bit: int) -> None:
        self.line(f"{self.bits[bit]} = measure {self.qubits[wire]};")

    def store(self, bit: int, value: Condition) -> None:
        self.line(f"{self.bits[bit]} = {self._expression(value)};")

    @contextmanager
    def _braces(self, opening: str, comment: str = "") -> Generator[None]:
        self.line(f"{opening} {{{comment and f' // {comment}'}")
        self.prefix += "  "
        yield
        self.prefix = self.prefix[:-2]
        self.line("}")

    def _simplified(self, test: Condition) -> Condition:
        """The same condition, in tests of a single bit or of a whole register only."""
        if isinstance(test, Connective):
            return logic.connect(test.name, *map(self._simplified, test[1:]))
        if isinstance(test, bool) or len(test.bits) == 1 or test.bits in self.register_of:
            return test
        return logic.bitwise(test)

    def _expression(self, test: Condition) -> str:
        test = self._simplified(test)
        if isinstance(test, bool):
            return str(test).lower()
        if isinstance(test, Connective):
            sides = (f"({self._expression(side)})" for side in test[1:])
            return f" {_SYMBOLS[test.name]} ".join(sides)
        if len(test.bits) == 1:
            return f"{'' if test.value else '!'}{self.bits[test.bits[0]]}"
        return f"{self.register_of[test.bits]} {_SYMBOLS[test.predicate]} {test.value}"

    def branch(self, branch: Branch) -> None:
        test, then, otherwise = branch
        self._if(test, lambda: self.block(then), otherwise and (lambda: self.block(otherwise)))

    def _if(
        self, test: Condition, then: Callable[[], None], other: Callable[[], None] | None
    ) -> None:
        """Write an `if` whose bodies the two functions emit. A small compound test is nested."""
        test = self._simplified(test)
        if isinstance(test, Comparison) and test.predicate not in ("eq", "ne"):
            test = logic.bitwise(test) if len(test.bits) <= _NESTED_TESTS else test
        if isinstance(test, bool):
            (then if test else other or (lambda: None))()
        elif isinstance(test, Comparison) and test.predicate == "ne":
            self._if(logic.negate(test), other or (lambda: None), then)
        elif isinstance(test, Connective) and logic.size(test) <= _NESTED_TESTS:
            name, left, right = test

            def rest(condition: Condition) -> Callable[[], None]:
                return lambda: self._if(condition, then, other)

            if name == "and":
                self._if(left, rest(right), other)
            else:
                self._if(left, then if name == "or" else rest(logic.negate(right)), rest(right))
        else:
            with self._braces(f"if ({self._expression(test)})"):
                then()
            if other is not None:
                self.lines.pop()
                with self._braces("} else"):
                    other()

    def loop(self, loop: Loop) -> None:
        test = self._simplified(loop.condition)
        if isinstance(test, Comparison) and test.predicate == "ne" and len(test.bits) <= 2:
            test = logic.bitwise(test)
        if isinstance(test, Connective) and test.name == "or" and logic.size(test) == 2:
            # while (a || b) B  is  while (a) B; while (b) { B; while (a) B }
            self.loop(Loop(test.left, loop.body))
            with self._braces(f"while ({self._expression(test.right)})"):
                self.block(loop.body)
                self.loop(Loop(test.left, loop.body))
            return
        with self._braces(f"while ({self._expression(test)})"):
            self.block(loop.body)

    def repeat(self, repeat: Repeat) -> None:
        indices = repeat.indices
        if repeat.counters or not indices:
            # Readers would take an integer variable in an angle for integer arithmetic.
            super().repeat(repeat)
            return
        span = f"[{indices.start}:{indices.step}:{indices[-1]}]"
        with self._braces(f"for int {self.fresh('i')} in {span}"):
            self.block(repeat.body)

    def switch(self, switch: Switch) -> None:
        (bits, labels), bodies = switch
        sdk_data = self.interface.sdk_data
        if sdk_data and sdk_data.sdk == "qiskit" and sum(map(len, labels)) <= _NESTED_CASES:
            # Qiskit's importer reads no `switch`, and a circuit from Qiskit should go back there.
            self._cases(list(zip(switch.cases.conditions(), bodies)))
            return
        pieces = [self.bits[bit].removesuffix("]").split("[") for bit in bits]
        if bits in self.register_of:
            subject = self.register_of[bits]
        elif len({name for name, _ in pieces}) == 1:
            subject = f"{pieces[0][0]}[{{{', '.join(index for _, index in pieces)}}}]"
        else:
            subject = self.fresh("subject")
            parts = (f"{name}[{index}:{index}]" for name, index in pieces)
            self.line(f"let {subject} = {' ++ '.join(parts)};")
        openings = [f"case {', '.join(map(str, values))}" for values in labels]
        openings += [] if bodies[-1].is_empty else ["default"]
        with self._braces(f"switch (uint[{len(bits)}]({subject}))"):
            for opening, body in zip(openings, bodies):
                with self._braces(opening):
                    self.block(body)

    def _cases(self, cases: list[tuple[Condition, Body]]) -> None:
        """Write a switch as a chain of `if` and `else`, each of which tests one value."""
        (test, body), *rest = cases
        if not rest:
            self.block(body)
        elif isinstance(test, Connective):
            self._cases([(test.left, body), (test.right, body), *rest])
        else:
            more = rest[1:] or not rest[0][1].is_empty
            self._if(test, lambda: self.block(body), (lambda: self._cases(rest)) if more else None)

    def box(self, body: Body, traits: BoxTraits, wires: Wires) -> None:
        import json

        if traits.verbatim:
            self.lines.append("#pragma braket verbatim\n")
        for text in traits.annotations:
            self.line(f"@{text}")
        outer, self.verbatim = self.verbatim, self.verbatim or traits.verbatim
        self.forget_plans()
        opening = f"box[{self._duration(traits.duration)}]" if traits.duration else "box"
        comment = "" if traits.label is None else f"label: {json.dumps(traits.label)}"
        with self._braces(opening, comment):
            # `nop` says this too, but Qiskit's importer does not read it.
            used = {wire for _, on in body.entries for wire in on}
            if idle := tuple(wire for wire in wires if wire not in used):
                self.barrier(idle, None)
            self.block(body)
        self.verbatim = outer
        self.forget_plans()

    def annotated(self, body: Body, traits: BoxTraits, wires: Wires) -> None:
        """Write annotations before their statement, or before a box if it has become several."""
        start = len(self.lines)
        self.box(body, traits, wires)
        if not traits.implicit or traits.verbatim:
            return
        opening = start + len(traits.annotations)
        inner = [line.removeprefix("  ") for line in self.lines[opening + 1 : -1]]
        outermost = (line.removeprefix(self.prefix) for line in inner)
        heads = [line for line in outermost if not line.startswith((" ", "}", "@", "gphase("))]
        if len(heads) == 1 and not heads[0].startswith("#"):
            self.lines[opening:] = inner

    def _duration(self, duration: Duration) -> str:
        terms: list[str] = []
        for amount, unit in duration:
            if unit == "ps":
                amount, unit = 1e-3 * amount if isinstance(amount, Formula) else amount / 1e3, "ns"
            factor = f"({amount.text})" if isinstance(amount, Formula) else repr(amount)
            if name := stretch_of(unit):
                terms.append(("" if amount == 1 else f"{factor} * ") + self.stretches[name])
            elif isinstance(amount, Formula):
                terms.append(f"{factor} * 1{unit}")
            else:
                terms.append(factor.removesuffix(".0") + unit)
        return " + ".join(terms).replace("+ -", "- ")

    def delay(self, duration: Duration, wires: Wires) -> None:
        self.line(f"delay[{self._duration(duration)}] {self.operands(wires)};")

    def pragma(self, text: str) -> None:
        self.lines.append(f"#pragma {text}\n")

    def noise(self, name: str, arguments: list[Any], wires: Wires) -> None:
        if name == channels.KRAUS:
            operators = channels.kraus_operators(name, arguments, len(wires))
            texts = [results.write_matrix(operator.tolist()) for operator in operators]
        else:
            texts = [*map(show, arguments)]
        targets = ", ".join(self.qubits[wire] for wire in wires)
        self.pragma(f"braket noise {name}({', '.join(texts)}) {targets}")

    def result_type(self, text: str, parameters: list[Any], wires: Wires, original: Any) -> None:
        pragma = in_brakets_words(text, wires, self.circuit)
        if pragma is None or self._is_a_bare_tape():
            return super().result_type(text, parameters, wires, original)
        text = pragma
        if not results.QUBIT.search(text):
            # Braket's "all" is the qubits in use, so one whose gates cancelled has to stay.
            for wire in sorted({*wires} - self.circuit.acted_on - self._kept):
                self.line(f"id {self.qubits[wire]};")
                self._has_identities = True
            self._kept.update(wires)
        text = results.QUBIT.sub(lambda match: self.qubits[wires[int(match[1])]], text)
        if text.startswith("adjoint_gradient"):
            if not all(show(parameter) in self.inputs for parameter in parameters):
                self.refuse("an adjoint gradient with respect to a bound parameter")
            text += f" {', '.join(map(show, parameters)) or 'all'}"
        self.result_lines.append(f"#pragma braket result {text}\n")


can_define = inlining.is_gate


def to_text(circuit: CircuitView) -> str:
    return Qasm3Emitter(circuit).text()
