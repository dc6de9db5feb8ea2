"""Generated circuits, timing, and tables."""

import gc
import math
import re
import time

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import get_standard_gate_name_mapping

GATES = get_standard_gate_name_mapping()
MIXED = "h x s t rx ry rz u cx cx cx"


def random_circuit(gates, qubits, length, seed):
    """`gates` names them, each as often as it should be likely."""
    random = np.random.default_rng(seed)
    circuit = QuantumCircuit(qubits)
    for name in random.choice(gates.split(), length):
        gate = GATES[name]
        wires = random.choice(qubits, gate.num_qubits, replace=False).tolist()
        circuit.append(gate.base_class(*random.uniform(-3, 3, len(gate.params))), wires, copy=False)
    return circuit


def read_unitary(path):
    """An OpenQASM 2 file without its measurements and barriers."""
    return re.sub(r"\b(measure|barrier)\s[^;]*;", "", re.sub(r"//.*", "", path.read_text()))


def to_qiskit(text):
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def unrolled(circuit):
    return transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)


def counts(circuit):
    return circuit.num_nonlocal_gates(), circuit.size(), circuit.depth()


def timed(work, *arguments, **options):
    """The result and the CPU seconds, with the collection of the garbage that it leaves."""
    gc.collect()
    gc.freeze()
    start = time.process_time()
    result = work(*arguments, **options)
    gc.collect()
    seconds = time.process_time() - start
    gc.unfreeze()
    return result, seconds


def geometric_mean(values):
    return math.exp(np.mean(np.log(list(values))))


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
