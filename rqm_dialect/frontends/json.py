"""Reads a circuit from JSON: the u1q paper's request, rqm-circuits 0.1 and 0.2, or rqm-compiler.

The three forms differ only in spelling, so one reader takes them all. It also takes the fields that
we add to the paper's form so that it can hold a whole circuit. The manual lists them.
"""

import json
import re
from collections.abc import Mapping
from typing import Any, cast

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.errors import Location, RqmError, counted, unknown
from rqm_dialect.gates import GATES, QUAT, UNITARY, Gate, Wires
from rqm_dialect.ops import U1Q
from rqm_dialect.program import builder
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.support import limits
from rqm_dialect.support.json_text import parse_json, without_duplicates
from rqm_dialect.support.source import Source

_LISTS = ("instructions", "operations", "optimized_circuit")
_SCHEMA_VERSIONS = ("0.1", "0.2")
_FIELDS = (
    "gate", "target", "targets", "control", "controls", "control_states", "params", "clbit",
    "clbits", "label", "metadata",
)  # fmt: skip
_ANGLE_NAMES = ("angle", "theta", "phi", "lambda", "lam")
_Object = Mapping[str, Any]


def read(source: Source) -> ProgramBuilder:
    document = parse_json(source)
    reader = _Reader(source)
    try:
        return reader.read(document)
    except RqmError as error:
        raise source.annotate(error.located(reader.location())) from None


def _expect(value: Any, kind: type, what: str) -> Any:
    if not isinstance(value, kind) or isinstance(value, bool):
        raise RqmError(f"expected {what}, but found {json.dumps(value)[:40]}")
    return value


def _indices(fields: _Object, key: str) -> list[int]:
    """Read the qubits or bits under `key` or its plural. Each is a number or has an `index`."""
    present = [fields[name] for name in (key, key + "s") if fields.get(name) is not None]
    if len(present) > 1:
        raise RqmError(f"give '{key}' or '{key}s', not both")
    found: list[int] = []
    items = cast("list[Any]", present[0]) if present and isinstance(present[0], list) else present
    for item in items:
        index: Any = cast("_Object", item).get("index") if isinstance(item, dict) else item
        if _expect(index, int, f"an index as the {key}") < 0:
            raise RqmError(f"the {key} cannot be negative")
        limits.check(index + 1, limits.QUBITS, "qubits or bits")
        found.append(index)
    return found


def _registers(listed: Any, letter: str, size: int) -> list[tuple[str, int]]:
    """Read `qregs` or `cregs`. If there are none, one register holds all the qubits or bits."""
    registers: list[tuple[str, int]] = []
    for entry in _expect(listed, list, "a list of registers"):
        name = _expect(_expect(entry, dict, "a register").get("name"), str, "a register's name")
        registers.append((name, _expect(entry.get("size"), int, "a register's size")))
    sizes = [length for _, length in registers]
    if registers and (sum(sizes) != size or min(sizes) < 0):
        raise RqmError(f"the sizes in {letter}regs must add up to {size}")
    return registers or ([(letter, size)] if size else [])


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.program = ProgramBuilder()
        self.parameters: dict[str, Angle] = {}
        self.keys: dict[str, int] = {}
        self.list_name = ""
        self.index: int | None = None
        """The position of the instruction that is being read."""
        self.field = ""
        """Outside the instructions, the top-level key that is being read."""
        self._offsets: list[int] = []
        self.limit = {"qubits": limits.QUBITS, "clbits": limits.BITS}

    def location(self) -> Location:
        """Where the current instruction or field starts.

        Python's decoder keeps no positions, so this searches the text.
        """
        text, offsets = self.source.text, self._offsets
        if self.index is None:
            key = re.search(rf'"{self.field}"\s*:', text) if self.field else None
            return self.source.place(key.start() if key else 0)
        try:
            if not offsets:
                pattern = rf'"{self.list_name}"\s*:\s*\[\s*' if self.list_name else r"\[\s*"
                offsets.append(next(re.finditer(pattern, text)).end())
            while len(offsets) <= self.index:
                end = json.JSONDecoder().raw_decode(text, offsets[-1])[1]
                offsets.append(next(re.compile(r",\s*").finditer(text, end)).end())
        except (StopIteration, ValueError):
            return self.source.place(0)
        return self.source.place(offsets[self.index])

    def _get(self, fields: _Object, key: str, default: Any = None) -> Any:
        """A top-level field. Errors then point at it."""
        self.field = key
        return fields.get(key, default)

    def read(self, document: Any) -> ProgramBuilder:
        fields: _Object = {"": document}
        if not isinstance(document, list):
            fields = _expect(document, dict, "an object with a list of instructions")
            self.list_name = next((key for key in _LISTS if key in fields), _LISTS[0])
        if str(self._get(fields, "schema_version", "0.2")) not in _SCHEMA_VERSIONS:
            raise RqmError(f"cannot read schema_version {fields['schema_version']!r}")
        for kind in self.limit:
            if (declared := self._get(fields, f"num_{kind}")) is not None:
                limits.check(_expect(declared, int, f"a number of {kind}"), self.limit[kind], kind)
                if declared < 0:
                    raise RqmError(f"num_{kind} cannot be negative")
                self.limit[kind] = declared
        for name in _expect(self._get(fields, "parameters", []), list, "a list of parameter names"):
            self._angle(_expect(name, str, "a parameter's name"))
        instructions = _expect(self._get(fields, self.list_name), list, "a list of instructions")
        for self.index, instruction in enumerate(instructions):
            try:
                self._instruction(_expect(instruction, dict, "an object"))
            except RqmError as error:
                raise RqmError(f"instruction {self.index}: {error.message}") from None
        self.index = None
        phase = self._angle(self._get(fields, "global_phase", 0.0))
        self.program.steps.append(gates.phase_step(phase))
        used = max(self.program.wires(), default=-1), max(self.program.written, default=-1)
        interface = self.program.interface
        for kind, last, add in zip(self.limit, used, (interface.add_qubits, interface.add_bits)):
            size = max(last + 1, fields.get(f"num_{kind}") or 0)
            for name, length in _registers(self._get(fields, f"{kind[0]}regs", []), kind[0], size):
                add(name, length)
        interface.physical = self._get(fields, "physical", False)
        if type(interface.physical) is not bool:
            raise RqmError("'physical' is true or false")
        self.program.steps = [
            (item, wires or (() if isinstance(item, Gate) else tuple(range(interface.qubits))))
            for item, wires in self.program.steps
            if wires or interface.qubits or isinstance(item, Gate)
        ]
        return self.program

    def _instruction(self, fields: _Object) -> None:
        for key in fields:
            if key not in _FIELDS:
                raise RqmError(unknown("field", key, _FIELDS))
        named = fields.get("gate")
        named = cast("_Object", named).get("name") if isinstance(named, dict) else named
        name: str = _expect(named, str, "a gate's name").lower()
        controls = _indices(fields, "control")
        wires = (*controls, *_indices(fields, "target"))
        if len(set(wires)) != len(wires):
            raise RqmError("the same qubit is used twice")
        self._check_range(wires, "qubits")
        arguments = self._arguments(fields.get("params"))
        if name in ("measure", "reset", "barrier"):
            if controls or not (wires or name == "barrier"):
                raise RqmError(f"'{name}' takes targets, and no control")
            self._directive(name, wires, _indices(fields, "clbit"), arguments)
        else:
            states = fields.get("control_states", "1" * len(controls))
            if not isinstance(states, str) or states.strip("01") or len(states) != len(controls):
                raise RqmError("control_states has a 0 or a 1 for each control")
            gate, label = self._gate(name, arguments, states, len(wires)), fields.get("label")
            gate = gate._replace(label=label) if isinstance(label, str) else gate
            self.program.steps.append((gate, wires))

    def _check_range(self, indices: tuple[int, ...], kind: str) -> None:
        if (last := max(indices, default=-1)) >= self.limit[kind]:
            raise RqmError(f"index {last} is out of range: num_{kind} is {self.limit[kind]}")

    def _directive(self, name: str, wires: Wires, bits: list[int], params: _Object) -> None:
        """Add a measurement, a reset or a barrier."""
        program, location = self.program, self.location()
        if name == "barrier":
            program.steps.append((builder.barrier(location), wires))
            return
        if name == "measure" and not bits:
            # rqm-compiler names outcomes by key. Each key is a bit, in the order of first use.
            key = params.get("key")
            keys = [f"{key} {place}" for place in range(len(wires))]
            bits = [self.keys.setdefault(k, len(self.keys)) for k in keys] if key else list(wires)
        if name == "measure" and len(bits) != len(wires):
            raise RqmError("a measurement needs one clbit for each target")
        self._check_range(tuple(bits), "clbits")
        for place, wire in enumerate(wires):
            if name == "reset":
                program.reset(wire, location)
            else:
                program.measure(wire, bits[place], location)

    def _arguments(self, params: Any) -> _Object:
        """An instruction's parameters by name. Those without a name are keyed by their position."""
        if isinstance(params, dict):
            return cast("_Object", params)
        pairs: list[tuple[str, Any]] = []
        for place, item in enumerate(_expect([] if params is None else params, list, "parameters")):
            if isinstance(item, dict) and "name" in item:
                name = _expect(cast("_Object", item)["name"], str, "a parameter's name")
                value = cast("_Object", item).get("value")
                pairs.append((name, name) if value is None else (name, value))
            else:
                pairs.append((str(place), cast("object", item)))
        return without_duplicates(pairs)

    def _gate(self, name: str, arguments: _Object, states: str, width: int) -> Gate:
        name = QUAT if name == U1Q else name
        row = GATES.get(name)
        if row is None:
            raise RqmError(unknown("gate", name, (*GATES, U1Q, "measure", "reset", "barrier")))
        order = list(map(str, range(len(arguments))))
        if list(arguments) != order:
            arguments = {"lambda" if key == "lam" else key: v for key, v in arguments.items()}
            order = gates.PARAMETER_NAMES.get(row.name, ())
            # rqm-circuits names an unbound angle after its symbol.
            are_angles = all(k in _ANGLE_NAMES or k == v for k, v in arguments.items())
            if row.parameters == 1 and are_angles:
                order = list(arguments)
            if sorted(order) != sorted(arguments):
                wanted = ", ".join(order) or counted(row.parameters, "parameter")
                raise RqmError(f"gate '{name}' takes {wanted}, not {', '.join(arguments)}")
        angles = tuple(self._angle(arguments[key]) for key in order)
        gate = Gate(name, angles)
        # `controls` may list the gate's own controls, which rqm-circuits 0.1 lists as targets.
        added = width - (width - len(states) if name == UNITARY else row.qubits)
        if not 0 <= added <= len(states):
            added = 0
        if "0" in states[added:]:
            raise RqmError("the gate's own controls act on the state 1")
        problem = gates.defect(name, angles, width - added)
        if problem := problem or (name == QUAT and qt.norm_defect(cast("qt.Quaternion", angles))):
            raise RqmError(problem)
        return gate._replace(controls=states[:added])

    def _angle(self, value: Any) -> Angle:
        """Read a number, a parameter's name, or {"constant": c, "terms": {name: coefficient}}."""
        if isinstance(value, str):
            if not value.replace("[", "_").replace("]", "_").isidentifier() or value in ("pi", "π"):
                raise RqmError(f"expected a number or a parameter's name, but found {value[:40]!r}")
            if value not in self.parameters:
                self.parameters[value] = self.program.parameter(value)
            return self.parameters[value]
        if isinstance(value, dict):
            form = cast("_Object", value)
            terms: _Object = _expect(form.get("terms"), dict, "the terms of a sum")
            parts = [self._angle(name) * self._number(factor) for name, factor in terms.items()]
            return symbolic.total([self._number(form.get("constant", 0.0)), *parts])
        return self._number(value)

    @staticmethod
    def _number(value: Any) -> float:
        number = value if isinstance(value, float) else _expect(value, int, "a number")
        if not abs(number) < 1e308:
            raise RqmError("a parameter must be a finite number")
        return float(number)
