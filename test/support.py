"""Oracles that share no arithmetic with the package, and circuits to try on them."""

import contextlib
import io
import os
import re
from math import pi
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Statevector, random_statevector
from qiskit_aer import AerSimulator

from rqm_dialect import lower
from rqm_dialect.cli.tool import run

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
LEVELS = range(4)
"""Those without a search. Level 4 has tests of its own."""
HEADER_2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HEADER_3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
QISKIT_GATES = {
    name: gate
    for name, gate in get_standard_gate_name_mapping().items()
    if name not in ("measure", "reset", "delay")
}


def shared(pattern):
    """The files of the shared material that match, as test parameters, or one that skips."""
    found = [pytest.param(path, id=path.stem) for path in sorted(SHARED.glob(pattern))]
    return found or [pytest.param(None, marks=pytest.mark.skip(f"../shared/{pattern} is absent"))]


def shared_file(name):
    if not (SHARED / name).exists():
        pytest.skip(f"../shared/{name} is absent")
    return SHARED / name


def qiskit_reads(text):
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def without_measurements(path):
    return re.sub(r"(?m)^\s*(measure|barrier)[^;]*;", "", path.read_text())


def as_qiskit(circuit):
    return circuit if isinstance(circuit, QuantumCircuit) else lower(circuit, "qiskit")


def matrix(circuit):
    """By Qiskit, with the first qubit most significant."""
    return Operator(as_qiskit(circuit)).reverse_qargs().data


def assert_close(found, expected, tolerance=1e-10):
    assert np.abs(np.asarray(found) - np.asarray(expected)).max() < tolerance


def assert_same(found, expected, tolerance=1e-10):
    """As matrices, global phase included; or on a random state, if they are wide."""
    found, expected = as_qiskit(found), as_qiskit(expected)
    if expected.num_qubits <= 6:
        assert_close(matrix(found), matrix(expected), tolerance)
    else:
        state = random_statevector(2**expected.num_qubits, seed=1)
        # Qiskit 2.1 multiplies the state that it is given by a circuit's global phase.
        ours, theirs = (Statevector(state.data.copy()).evolve(each) for each in (found, expected))
        assert np.linalg.norm(ours.data - theirs.data) < tolerance


def assert_same_up_to_phase(found, expected):
    overlap = np.vdot(matrix(found), matrix(expected))
    assert_close(matrix(found) * overlap / abs(overlap), matrix(expected))


def distribution(circuit, shots=2000):
    """Outcome frequencies on Aer, keyed by all the bits, last first."""
    simulator = AerSimulator(seed_simulator=1)
    runnable = transpile(as_qiskit(circuit), simulator, optimization_level=0)
    counts = simulator.run(runnable, shots=shots).result().get_counts()
    return {key.replace(" ", ""): count / shots for key, count in counts.items()}


def assert_same_distribution(found, expected, tolerance=0.06):
    assert max(abs(found.get(k, 0) - expected.get(k, 0)) for k in {*found, *expected}) < tolerance


def names(circuit):
    return [instruction.name for instruction in as_qiskit(circuit).data]


def executed(source):
    """What a script that we wrote calls `circuit`."""
    namespace = {}
    exec(source, namespace)
    return namespace["circuit"]


def damaged_text(text, choose, most=2):
    """With up to `most` places at which tokens are dropped, inserted or replaced."""
    tokens = re.findall(r"\w+|\s+|.", text)
    extras = [*tokens, "-1", "0", "1e999", "nan", "9" * 20, "\0", "null", "[]", "{}", "é"]
    for _ in range(choose.randint(1, most)):
        place = choose.randrange(len(tokens))
        tokens[place : place + choose.randint(0, 2)] = choose.sample(extras, choose.randint(0, 1))
    return "".join(tokens)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def rqm_opt(*arguments):
    out, err = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run([str(argument) for argument in arguments])
    out.seek(0)
    return Outcome(status, out.read(), err.getvalue())


angles = st.one_of(
    st.floats(-7, 7),
    st.integers(-8, 8).map(lambda k: k * pi / 4),
    st.tuples(st.integers(-4, 4), st.integers(4, 15)).map(lambda p: p[0] * pi / 2 + 10.0 ** -p[1]),
)


@st.composite
def circuits(draw, gates=tuple(QISKIT_GATES), qubits=4, length=25):
    width = draw(st.integers(1, qubits))
    usable = [name for name in gates if QISKIT_GATES[name].num_qubits <= width]
    circuit = QuantumCircuit(width, global_phase=draw(angles))
    for name in draw(st.lists(st.sampled_from(usable), max_size=length)):
        gate = QISKIT_GATES[name]
        wires = draw(st.permutations(range(width)))[: gate.num_qubits]
        circuit.append(gate.base_class(*(draw(angles) for _ in gate.params)), wires)
    return circuit


def random_circuit(gates, qubits, length, seed, pairs=None):
    random = np.random.default_rng(seed)
    circuit = QuantumCircuit(qubits)
    for name in random.choice(gates.split(), length):
        gate = QISKIT_GATES[name]
        wires = random.permutation(qubits)[: gate.num_qubits].tolist()
        if pairs and gate.num_qubits == 2:
            wires = pairs[random.integers(len(pairs))]
        circuit.append(gate.base_class(*random.uniform(-4, 4, len(gate.params))), wires)
    return circuit


FAMILIES = {
    "Clifford": "h s sdg x y z sx cx cx cz swap",
    "Clifford+T": "h t tdg s x cx cx cx",
    "phases": "rz t cx cx cx x cp rzz",
    "Toffoli": "ccx ccx ccz cx x h cswap",
    "rotations": "rx ry rz u cx cx cy iswap ecr",
}


def seeds(share):
    """The seeds of a test of returned values. `RETURNED` is how many a share of 1 stands for."""
    first = int(os.environ.get("RETURNED_FROM", "0"))
    return range(first, first + max(1, round(share * int(os.environ.get("RETURNED", "40")))))
