"""The check proves each decomposition that it takes from the optimiser."""

import os
from random import Random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_unitary
from support import matrix

from rqm_dialect import RqmError, equivalent, gates, optimize
from rqm_dialect.check import definitions
from rqm_dialect.check.meanings import Meanings
from rqm_dialect.gates import Gate, step
from rqm_dialect.synthesis import borrowing, controlled, many_controls, vocabulary
from rqm_dialect.synthesis.expand import expand_once

BASES = [
    Gate("x"),
    Gate("h"),
    Gate("p", (0.7,)),
    Gate("ry", (-2.1,)),
    Gate("u", (0.3, 1.1, -0.4)),
    Gate("gphase", (0.9,)),
    Gate("swap"),
    Gate("xx_plus_yy", (0.4, 0.2)),
    gates.matrix_gate(random_unitary(4, seed=1).data),
]


def expanded(gate):
    meanings = Meanings()
    meanings.expanded(meanings.circuit([(gate, tuple(range(gate.width)))]))
    return meanings.error_of([gate])


@pytest.mark.parametrize("base", BASES, ids=lambda gate: gate.name)
def test_every_form_of_a_controlled_gate_is_proved(base):
    counts = range(5, 20) if "EXAMPLES" in os.environ else [13] * (base.name in ("h", "ry"))
    for controls in ("1" * 5 + "0", *("1" * count for count in counts)):
        assert expanded(base._replace(controls=controls)) < 1e-11


def test_the_form_with_two_adders_is_proved():
    assert expanded(Gate("x", (), "1" * 27)) < 1e-11


@pytest.mark.parametrize("seed", range(8))
def test_the_diagrams_bound_the_distance_of_a_damaged_definition(seed):
    choose = Random(seed)
    gate = BASES[seed % len(BASES)]._replace(controls="1" * 6)
    parts, width = expand_once(gates.resolve(gate)), gate.width
    place = choose.choice([i for i, (_, wires) in enumerate(parts) if wires])
    if seed % 2:
        del parts[place]
    else:
        parts.insert(place, step("rz", choose.choice(parts[place][1]), angle=1e-7))
    distance = np.linalg.norm(gates.product(parts, width) - gates.matrix(gate), 2)
    bound = definitions.distance(gate, tuple(parts), width)
    assert distance <= bound + 1e-13
    assert bound < 1e-6 or distance > 1e-8


def with_many_controls(controls, qubits):
    circuit = QuantumCircuit(qubits)
    circuit.cx(range(qubits - 1), range(1, qubits))
    circuit.mcx(list(range(controls)), controls)
    return circuit


def without_a_control(function):
    return lambda controls, *rest: function(controls[1:] if controls[3:] else controls, *rest)


def without_a_step(function):
    return lambda *arguments: function(*arguments)[:-1]


def a_little_off(function):
    return lambda angle, *rest: function(angle * 1.001, *rest)


@pytest.mark.parametrize(
    ("module", "name", "damage", "controls", "qubits"),
    [
        (borrowing, "borrowing_x", without_a_control, 5, 10),
        (borrowing, "borrowing_x", without_a_control, 12, 30),
        (many_controls, "_ladder", without_a_step, 12, 40),
        (many_controls, "_increment", without_a_step, 8, 9),
        (controlled, "phase_on_ones", a_little_off, 8, 9),
    ],
)
def test_a_fault_in_a_decomposition_is_not_proved(
    monkeypatch, module, name, damage, controls, qubits
):
    circuit = with_many_controls(controls, qubits)
    monkeypatch.setattr(module, name, damage(getattr(module, name)))
    monkeypatch.setattr(
        vocabulary, "_generic_definition", vocabulary._generic_definition.__wrapped__
    )
    assert not equivalent(circuit, optimize(circuit, basis="u,cx").circuit)
    with pytest.raises(RqmError, match=r"not equal to the input|cannot be trusted"):
        optimize(circuit, basis="u,cx", check=True)


@pytest.mark.parametrize(("controls", "qubits"), [(5, 7), (12, 30), (8, 10)])
def test_a_right_decomposition_is_proved(controls, qubits):
    circuit = with_many_controls(controls, qubits)
    result = optimize(circuit, basis="u,cx", check=True)
    assert result.report.check.status == "proved"
    if qubits < 8:
        assert np.abs(matrix(result.circuit) - matrix(circuit)).max() < 1e-10
