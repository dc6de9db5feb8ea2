"""Reads a Braket `Circuit`. Pulses and verbatim boxes pass through as `rqm.opaque`."""

from functools import reduce
from typing import Any

from rqm_dialect import gates
from rqm_dialect.algebra import symbolic
from rqm_dialect.algebra.symbolic import Angle
from rqm_dialect.errors import RqmError, require
from rqm_dialect.frontends.directives import braket_noise, braket_results
from rqm_dialect.frontends.sdk import Untranslatable, matrix_steps, power, real
from rqm_dialect.gates import GPHASE, Gate, Step
from rqm_dialect.ir import results
from rqm_dialect.ir.interface import SdkData
from rqm_dialect.ops import Handle, ResultOp
from rqm_dialect.program import builder
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.support.sdk_names import BRAKET
from rqm_dialect.synthesis import modifiers

_core = require("braket.circuits")
_GATES = {getattr(_core.Gate, name): gate for gate, name in (BRAKET | {GPHASE: "GPhase"}).items()}


def read(circuit: Any, round_trip: bool = False) -> ProgramBuilder:
    """Read a circuit. `round_trip` says that the result goes back to Braket, in any gates.

    Braket's simulator and its `to_unitary` read mixed control states, such as [0, 1], in opposite
    orders. We take the simulator's. On a round trip such a gate passes through, so both stay as
    they were.
    """
    program = ProgramBuilder()
    # `qubits` leaves out one that only a probability or a density matrix is about.
    asked = (r.target for r in circuit.result_types if r.name in ("Probability", "DensityMatrix"))
    labels = sorted({*map(int, circuit.qubits)}.union(*(map(int, each) for each in asked)))
    wire_of = {label: wire for wire, label in enumerate(labels)}
    everything = tuple(program.interface.add_qubits("q", len(labels)))
    instructions = circuit.instructions
    measurements = [i for i in instructions if i.operator.name == "Measure"]
    acting = (i for i in instructions if i.operator.name != "Barrier")
    simulated = {wire_of[qubit] for i in acting for qubit in (*i.control, *i.target)}
    sdk_data = SdkData(simulated)
    sdk_data.labels = labels
    given = (p for i in instructions for p in getattr(i.operator, "parameters", ()))
    own = {p.name: p for p in (*circuit.parameters, *given) if isinstance(p, _core.FreeParameter)}
    sdk_data.parameters = [own[name] for name in sorted(own)]
    program.interface.sdk_data = Handle("braket", sdk_data)
    symbols = {name: program.parameter(name) for name in sorted(own)}
    if measurements:
        program.interface.add_bits("c", len(measurements))
    indices = [instruction.operator._target_index or 0 for instruction in measurements]
    # A measurement of several qubits counts its bits from 0 again, whatever came before it.
    order = indices if len(set(indices)) == len(indices) else range(len(indices))
    rank = {index: bit for bit, index in enumerate(sorted(order))}
    bits = (rank[index] for index in order)

    box = None
    for instruction in instructions:
        name = instruction.operator.name
        wires = tuple(wire_of[qubit] for qubit in (*instruction.control, *instruction.target))
        if name == "StartVerbatimBox":
            box = _core.Circuit()
        elif name == "EndVerbatimBox":
            fence = builder.opaque("verbatim box", handle=Handle("braket", box))
            program.steps.append((fence, everything))
            box = None
        elif box is not None:
            box.add_instruction(instruction)
        elif name == "Measure":
            program.measure(wires[0], next(bits))
        elif name == "Barrier":
            fence = builder.barrier(handle=Handle("braket", instruction))
            program.steps.append((fence, wires or everything))
        else:
            try:
                states = tuple(instruction.control_state)
                if round_trip and states != states[::-1]:
                    raise Untranslatable
                program.steps += gates.placed(_steps(instruction, symbols), wires)
            except Untranslatable:
                program.steps.append(
                    braket_noise(instruction, wires, lambda value: _angle(value, symbols))
                    or (builder.opaque(name, handle=Handle("braket", instruction)), wires)
                )
    if box is not None:
        raise RqmError("a verbatim box is never closed")
    program.steps += braket_results(circuit.result_types, wire_of, simulated, symbols)
    if labels and not (measurements or circuit.result_types):
        order = circuit.qubits if has_physical_qubits(circuit) else labels
        fence = builder.labelled(ResultOp, results.IMPLICIT)
        program.steps.append((fence, tuple(wire_of[qubit] for qubit in order)))
    return program


def has_physical_qubits(circuit: Any) -> bool:
    """If so, Braket's implicit measurement lists the qubits by first use, and not by number."""
    operators = (instruction.operator for instruction in circuit.instructions)
    return any(o.name == "StartVerbatimBox" or o.requires_physical_qubits for o in operators)


def _steps(instruction: Any, symbols: dict[str, symbolic.Symbolic]) -> list[Step]:
    """An instruction as steps on the wires 0, 1, ..., with its power and controls applied."""
    operator, wires = instruction.operator, tuple(range(len(instruction.target)))
    if type(operator) is _core.Gate.Unitary:
        name = operator.ascii_symbols[0]  # Its `display_name`.
        label = "" if name == "U" else name
        steps = gates.labelled(matrix_steps(operator.to_matrix(), wires), label)
    elif type(operator) in _GATES:
        angles = (_angle(p, symbols) for p in getattr(operator, "parameters", ()))
        steps = [(Gate(_GATES[type(operator)], tuple(angles)), wires)]
    else:
        raise Untranslatable
    states = "".join(map(str, instruction.control_state))
    exponent = real(instruction.power)

    def root() -> Any:
        return require("scipy.linalg").fractional_matrix_power(operator.to_matrix(), exponent)

    return modifiers.control(power(steps, exponent, len(wires), root), states)


def _angle(expression: Any, symbols: dict[str, symbolic.Symbolic]) -> Angle:
    """Convert a number, a free parameter or a SymPy expression to an angle."""
    expression = getattr(expression, "expression", expression)
    if not getattr(expression, "free_symbols", None):
        return real(expression)
    if expression.is_Symbol:
        return symbols[expression.name]
    arguments = [_angle(argument, symbols) for argument in expression.args]
    name = type(expression).__name__.lower()
    if name == "add":
        return symbolic.total(arguments)
    if name == "mul":
        return reduce(lambda a, b: symbolic.call("mul", a, b), arguments)
    if name not in symbolic.FUNCTIONS:
        raise Untranslatable
    return symbolic.call(name, *arguments)
