"""Writes an Amazon Braket `Circuit`, or Python source that builds one as `circuit`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from rqm_dialect import gates
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import UNITARY, Gate, Step, Wires
from rqm_dialect.ir import results
from rqm_dialect.ir.region_ops import may_be_verbatim
from rqm_dialect.lowering.emitter import Action, Emitter
from rqm_dialect.lowering.lower_pass import LowerPass
from rqm_dialect.lowering.names import unique_names
from rqm_dialect.lowering.python import ARC_NAMES, OPERATORS, Live, Script, matrix_rows
from rqm_dialect.lowering.qasm3 import KEYWORDS
from rqm_dialect.ops import BoxTraits
from rqm_dialect.program.body import Body
from rqm_dialect.program.results import in_brakets_words, returned_by
from rqm_dialect.program.view import CircuitView
from rqm_dialect.support.sdk_names import BRAKET
from rqm_dialect.synthesis.gate_set import GateSet

_ROTATIONS = "x y z h s sdg t tdg sx sxdg rx ry rz".split()
# Binding a parameter makes Braket forget the controls of its gate.
GATE_SET = GateSet([*BRAKET, UNITARY], _ROTATIONS, BRAKET, controls_symbols=False)
_RESERVED = KEYWORDS | {"b", "q", "dim", "waveform", "port", "frame"}


@dataclass(frozen=True)
class LowerToBraketPass(LowerPass):
    """Rewrites every gate into Braket's: each `rqm.u1q` becomes at most three rotations.

    Of the Euler forms it takes the one with the fewest gates, then the least total angle.
    A named gate comes out as itself, and no rotation has the angle zero.

        %1 = rqm.u1q <0.8, 0.6, 0.0, 0.0> %0   ->   %1 = rqm.gate rx(1.2870022175865687) %0
    """

    name = "rqm-lower-to-braket"
    gate_set = GATE_SET


def _mend(name: str) -> str:
    """The nearest name that Braket takes for a parameter."""
    name = re.sub(r"\W", "_", name)
    return name if name.isidentifier() else f"_{name}"


class BraketEmitter(Emitter):
    """Builds a Braket circuit.

    Braket measures only at the end, in the order of the bits, so measurements are collected and
    added last. It has no idle qubits, so a qubit without a gate gets an identity. The implicit
    measurement is written out only if Braket's own would have other qubits or another order.
    """

    title, sdk, gate_set = "Braket", "braket", GATE_SET

    def __init__(self, circuit: CircuitView, runner: Live) -> None:
        super().__init__(circuit, live=not isinstance(runner, Script))
        self.runner = runner
        self.core = runner.module("braket.circuits", "circuits")
        if self.sdk_data:
            self.parameters = self.sdk_data.parameters
        else:
            names = unique_names(self.interface.parameters, _mend, _RESERVED, self.title)
            self.parameters = [
                runner.bind(f"p{i}", self.core.FreeParameter(name)) for i, name in enumerate(names)
            ]
        self.result = runner.bind("circuit", self.core.Circuit())
        self.measured: dict[int, int] = {}
        """For each classical bit, the wire that is measured into it."""
        self.finished: set[int] = set()
        """The wires that have been measured, and so can take no more gates."""
        self.busy: set[int] = set()
        """The wires that have had an instruction."""
        self.in_barriers: set[int] = set()
        self.global_phase: Any = None
        self.result_types: list[Any] = []
        self.covered: set[int] = set()
        """The wires of the result types that name no qubits, and so need an instruction on each."""
        self.implicit: Wires | None = None
        """The wires of the implicit measurement, if the program states one."""
        self.has_box = self.is_in_box = False

    def build(self) -> Any:
        runner, layout = self.runner, self.interface.layout
        self.run()
        if self.implicit is None and layout and not (self.measured or self.result_types):
            self.implicit = layout.final[: layout.qubits]
        for wire in sorted(self._kept() - self.busy - self.finished):
            self.prepare(Gate("id"))((wire,))
        if self.measured and self.result_types:
            if not self.interface.kept("pennylane"):
                self.refuse("both measurements and result types")
            self.leave_out("result types, which cannot follow a measurement")
            self.result_types = []
        if self.global_phase is not None:
            runner.do(self.result.gphase(self.global_phase))
        if self.implicit and not (
            self.measured or self.result_types or self._measures_implicitly()
        ):
            if self.sdk_data and not layout:  # Result types can still be added to this.
                first = self.core.Circuit().i([self.labels[wire] for wire in self.implicit])
                self.result = first.add_circuit(self.result)
            else:
                self.measured = dict(enumerate(self.implicit))
        if self.measured:
            targets = [self.labels[wire] for _, wire in sorted(self.measured.items())]
            runner.do(self.result.measure(targets))
        for place, result_type in enumerate(self.result_types):
            if (
                self.live
                and not (self.sdk_data and not layout)
                and result_type in self.result_types[:place]
            ):
                self.leave_out("a result type that is the same as an earlier one")
            runner.do(self.result.add_result_type(result_type))
        if unused := [self.parameters[i] for i in self.unbound if i not in self.used_parameters]:
            runner.do(self.result.parameters.update(unused))
        return self.result

    def _kept(self) -> set[int]:
        """The wires that get an identity if they are idle, so that no result loses them."""
        asked = {wire for each in returned_by(self.circuit.body) for wire in each.wires}
        if self.interface.physical:
            return self.covered if self.has_box else asked.union(self.implicit or ())
        if self.sdk_data:
            return self.sdk_data.circuit
        return asked if self.result_types else {*range(len(self.labels))}

    def _measures_implicitly(self) -> bool:
        """Whether Braket, left to itself, measures the same qubits in the same order."""
        wanted = [self.labels[wire] for wire in self.implicit or ()]
        if not self.live:
            used = sorted(self.labels[wire] for wire in self.busy | self.in_barriers)
            return not self.has_box and wanted == used
        from rqm_dialect.frontends.braket import has_physical_qubits

        used = [*self.result.qubits]
        return wanted == (used if has_physical_qubits(self.result) else sorted(used))

    def _targets(self, wires: Wires) -> list[Any]:
        if not self.finished.isdisjoint(wires):
            self.refuse("a mid-circuit measurement (a measured qubit is used again)")
        self.busy.update(wires)
        return [self.labels[wire] for wire in wires]

    def lower(self, gate: Gate) -> Iterator[Step]:
        for part, wires in super().lower(gate):
            states = part.controls
            if states == states[::-1]:
                yield part, wires
                continue
            # Braket's `to_unitary` and its simulator read control states in opposite orders. They
            # agree on controls that are all 1, so each 0 becomes a 1 between X gates.
            flips = [gates.step("x", wire) for wire, state in zip(wires, states) if state == "0"]
            yield from (*flips, (part._replace(controls="1" * len(states)), wires), *flips)

    def prepare(self, gate: Gate) -> Action:
        count = len(gate.controls)
        if gate.name == UNITARY:
            numpy = self.runner.module("numpy", "np")
            name = {"display_name": gate.label} if gate.label else {}
            operator = self.core.Gate.Unitary(numpy.array(matrix_rows(gate.values)), **name)
        else:
            operator = getattr(self.core.Gate, BRAKET[gate.name])(*map(self.angle, gate.angles))

        def add(wires: Wires) -> None:
            targets = self._targets(wires)
            controls = {"control": targets[:count], "control_state": gate.controls} if count else {}
            instruction = self.core.Instruction(operator, targets[count:], **controls)
            self.runner.do(self.result.add_instruction(instruction))

        return add

    def function(self, name: str, *arguments: Any) -> Any:
        if name in OPERATORS:
            return OPERATORS[name](*arguments)
        if name == "abs":
            self.refuse("the absolute value of a parameter")
        module = self.runner.module("braket.parametric", "parametric")
        return getattr(module, ARC_NAMES.get(name, name))(*arguments)

    def phase(self, angle: Any) -> None:
        # Braket overwrites one gphase with another of the same moment, so there is only one.
        self.global_phase = angle if self.global_phase is None else self.global_phase + angle

    def measure(self, wire: int, bit: int) -> None:
        if bit in self.measured:
            self.refuse("a second measurement into one classical bit")
        self._targets((wire,))
        self.measured[bit] = wire
        self.finished.add(wire)

    def barrier(self, wires: Wires, original: Any) -> None:
        # Measurements move to the end, so a barrier may well cover a measured qubit.
        everything = original is not None and not (original.target or self.is_in_box)
        if self.interface.physical and len(wires) == len(self.labels) and not self.sdk_data:
            # Naming a qubit that the program never uses would add it to the results.
            used = self.circuit.acted_on
            wires = tuple(wire for wire in wires if wire in used) or wires
        if everything and self.sdk_data and not self.result.qubits:
            # Braket refuses this barrier on a circuit that has no qubit yet.
            self.prepare(Gate("id"))((min((self._kept() & {*wires}) or wires),))
        self.in_barriers.update(wires)
        self.runner.do(self.result.barrier(None if everything else [self.labels[w] for w in wires]))

    def restore(self, original: Any, wires: Wires) -> None:
        if not isinstance(original, self.core.Circuit):
            count, labels = len(original.control), self._targets(wires)
            controls = {"control": labels[:count], "control_state": original.control_state}
            moved = partial(self.core.Instruction, original.operator, labels[count:], **controls)
            is_same = labels == [*original.control, *original.target]
            self.result.add_instruction(original if is_same else moved(power=original.power))
            return
        assert self.sdk_data is not None
        wire_of = dict(zip(self.sdk_data.labels, wires))
        if any(self.labels[wire_of[qubit]] != qubit for qubit in original.qubits):
            raise RqmError("a verbatim box names its qubits, but routing has moved them")
        self.busy.update(wire_of[qubit] for qubit in original.qubits)
        if self.is_in_box:
            self.result.add_circuit(original)
        else:
            self.result.add_verbatim_box(original)
        self.has_box = True

    def noise(self, name: str, arguments: list[Any], wires: Wires) -> None:
        from rqm_dialect.lowering import directives

        channel = directives.braket_noise(self.runner, name, arguments, len(wires))
        instruction = self.core.Instruction(channel, self._targets(wires))
        self.runner.do(self.result.add_instruction(instruction))

    def result_type(self, text: str, parameters: list[Any], wires: Wires, original: Any) -> None:
        from rqm_dialect.lowering import directives

        if text == results.IMPLICIT:
            self.implicit = wires
        elif original is not None and not self.interface.layout:
            self.result_types.append(original)
        elif (pragma := in_brakets_words(text, wires, self.circuit)) is not None:
            labels = [self.labels[wire] for wire in wires]
            self.result_types += [directives.braket_result(self.runner, pragma, parameters, labels)]
            self.covered.update(() if results.QUBIT.search(pragma) else wires)
        elif original is not None:
            raise RqmError(f"the result type {original.name} cannot follow its qubits on a device")
        else:
            super().result_type(text, parameters, wires, original)

    def box(self, body: Body, traits: BoxTraits, wires: Wires) -> None:
        if traits.duration:
            self.refuse("a box with a duration")
        if not traits.verbatim or not all(
            may_be_verbatim(node.op) for node, on in body.nodes if on
        ):
            self.refuse("a box, other than a verbatim one that holds only gates and barriers")
        for item, _ in body.entries:
            if isinstance(item, Gate) and item.width and not self.gate_set.has(gates.resolve(item)):
                self.refuse(f"the gate {item.name!r} in a verbatim box")
        outer, self.result = self.result, self.runner.bind("verbatim", self.core.Circuit())
        self.is_in_box = self.has_box = True
        self.block(body)
        self.runner.do(outer.add_verbatim_box(self.result))
        self.result, self.is_in_box = outer, False


def to_object(circuit: CircuitView) -> Any:
    with BraketEmitter(circuit, Live()) as emitter:
        return emitter.build()


def to_text(circuit: CircuitView) -> str:
    script = Script()
    BraketEmitter(circuit, script).build()
    return script.text()
