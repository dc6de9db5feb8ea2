"""Writes a circuit as JSON: the u1q paper's form, with the further fields of the manual."""

import json
from collections.abc import Iterable
from typing import Any

from rqm_dialect import gates
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.gates import GATES, QUAT, Gate, Step, Wires
from rqm_dialect.lowering.emitter import Action, Emitter
from rqm_dialect.lowering.names import unique_names
from rqm_dialect.ops import U1Q
from rqm_dialect.program.view import CircuitView


def _mend(name: str) -> str:
    """The nearest name that the JSON reader takes for a parameter."""
    name = "".join(c if f"_{c}".isidentifier() or c in "[]" else "_" for c in name)
    return name if name[:1].isidentifier() else f"_{name}"


def _plain(angle: Any) -> Any:
    """An angle as JSON: a number, a parameter's name, or an object with a constant and terms."""
    if not isinstance(angle, Symbolic):
        return angle
    if not angle.constant and list(angle.terms.values()) == [1.0]:
        return next(iter(angle.terms))
    return {"constant": angle.constant, "terms": angle.terms}


def _qubits(key: str, wires: Wires) -> dict[str, Any]:
    return {key: wires[0]} if len(wires) == 1 else {f"{key}s": list(wires)} if wires else {}


class JsonEmitter(Emitter):
    title = "JSON"

    def __init__(self, circuit: CircuitView) -> None:
        super().__init__(circuit)
        self.names = unique_names(self.interface.parameters, _mend, ("pi", "π"), self.title)
        self.parameters = [Symbolic.of(name) for name in self.names]
        self.instructions: list[dict[str, Any]] = []
        self.global_phase: Any = 0.0

    def document(self) -> dict[str, Any]:
        self.run()
        interface = self.interface
        result: dict[str, Any] = {"num_qubits": interface.qubits, "num_clbits": interface.bits}
        for letter, registers in (("q", interface.qregs), ("c", interface.cregs)):
            if [name for name, _ in registers] not in ([], [letter]):
                result[f"{letter}regs"] = [{"name": name, "size": size} for name, size in registers]
        if interface.physical:
            result["physical"] = True
        if free := [self.names[index] for index in self.unbound]:
            result["parameters"] = free
        result["global_phase"] = _plain(self.global_phase)
        return result | {"instructions": self.instructions}

    def lower(self, gate: Gate) -> Iterable[Step]:
        return [(gate, tuple(range(gate.width)))]

    def prepare(self, gate: Gate) -> Action:
        row, states = GATES[gate.name], gates.uncontrolled(gate).controls
        values = [_plain(self.angle(angle)) for angle in gate.angles]
        names = gates.PARAMETER_NAMES.get(row.name, ("theta",) if len(values) == 1 else ())
        extra: dict[str, Any] = {"control_states": states} if "0" in states else {}
        if values:
            extra["params"] = dict(zip(names, values)) or values
        if gate.label:
            extra["label"] = gate.label
        name, count = U1Q if gate.name == QUAT else gate.name, len(states)
        return lambda wires: self.instructions.append(
            {"gate": name}
            | _qubits("control", wires[:count])
            | _qubits("target", wires[count:])
            | extra
        )

    def phase(self, angle: Any) -> None:
        self.global_phase += angle

    def measure(self, wire: int, bit: int) -> None:
        self.instructions.append({"gate": "measure", "target": wire, "clbit": bit})

    def reset(self, wire: int) -> None:
        self.instructions.append({"gate": "reset", "target": wire})

    def barrier(self, wires: Wires, original: Any) -> None:
        self.instructions.append({"gate": "barrier", "targets": list(wires)})


def to_text(circuit: CircuitView) -> str:
    """The JSON text, with one instruction on each line."""
    document = JsonEmitter(circuit).document()
    rows = ",\n".join(f"    {json.dumps(row)}" for row in document.pop("instructions"))
    fields = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in document.items())
    return f'{{\n{fields}  "instructions": [\n{rows}\n  ]\n}}\n'
