"""The evaluation that the u1q paper lays out: four families, three backends, and an ablation."""

import time
from collections import defaultdict

import numpy as np
import pennylane as qml
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_qft_full
from xdsl.context import Context

import rqm_dialect as rqm
from benchmarks.common import MIXED, counts, random_circuit, table
from rqm_dialect.driver.registry import PASSES

BACKENDS = ("qiskit", "braket", "pennylane")
STAGES = ("resolve-gates", "to-u1q", "fuse", "eliminate-identity", "geodesic")
LATER = ("decompose", "fold-phases", "commute", "resynthesize-two-qubit", "resynthesize")


def ghz(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.h(0)
    circuit.cx(range(qubits - 1), range(1, qubits))
    return circuit


def families():
    def drawn(gates, widths):
        return [
            random_circuit(gates if n > 1 else gates.replace(" cx", ""), n, 100, s)
            for n in widths
            for s in range(3)
        ]

    return {
        "rotation-heavy": drawn("rx ry rz rx ry rz rx ry rz cx", (1, 2, 3, 4)),
        "standard gates": drawn("h s t x y z cx", (2, 4, 6)),
        "mixed": drawn(MIXED, (2, 5, 8)),
        "reference": [
            transpile(build(n), basis_gates=["h", "p", "cx"], optimization_level=0)
            for build in (ghz, synth_qft_full)
            for n in (2, 3, 5, 8)
        ],
    }


def inspect(circuit, backend, qubits):
    """The SDK's own matrix, and the wires of each of its gates."""
    if backend == "qiskit":
        wires = [[circuit.find_bit(qubit).index for qubit in i.qubits] for i in circuit.data]
        return Operator(circuit).reverse_qargs().data, wires
    if backend == "braket":
        return circuit.to_unitary(), [
            [*map(int, (*i.control, *i.target))] for i in circuit.instructions
        ]
    return qml.matrix(circuit, wire_order=range(qubits)), [
        list(op.wires) for op in circuit.operations
    ]


def on_backends(_):
    rows = []
    for family, circuits in families().items():
        for backend in BACKENDS:
            totals, error = np.zeros((3, 3), int), 0.0
            for circuit in circuits:
                for level, total in enumerate(totals):
                    result = rqm.lower(rqm.optimize(rqm.load(circuit), level).circuit, backend)
                    unitary, gates = inspect(result, backend, circuit.num_qubits)
                    error = max(
                        error, np.linalg.norm(unitary - Operator(circuit).reverse_qargs().data)
                    )
                    skeleton = QuantumCircuit(circuit.num_qubits)
                    for wires in filter(None, gates):
                        (skeleton.x if len(wires) == 1 else skeleton.cx)(*wires)
                    two, size, depth = counts(skeleton)
                    total += (size - two, two, depth)
            cells = [" → ".join(map(str, column)) for column in totals.T]
            rows.append([f"{family} ({len(circuits)})", backend, *cells, f"{error:.0e}"])
    return (
        "Totals at levels 0 → 1 → 2. Random circuits have 100 gates; the references are Bell, GHZ and QFT, in {h, p, cx}. "
        "The error is the largest Frobenius distance of the SDK's own matrix from the input's, phase included.\n\n"
        + table(["family (circuits)", "backend", "one-qubit", "two-qubit", "depth", "error"], rows)
    )


def ablation(_):
    steps = ["nothing", *STAGES[1:], *LATER]
    cells, times = defaultdict(list), defaultdict(list)
    everything = families()
    for circuits in everything.values():
        totals = np.zeros((len(steps), 2), int)
        for circuit in circuits:
            module = rqm.load(circuit)
            for name in ("nothing", *STAGES, *LATER):
                start = time.perf_counter()
                if name != "nothing":
                    PASSES[f"rqm-{name}"]()().apply(Context(), module)
                times[name].append(time.perf_counter() - start)
                if name in steps:
                    two, size, _ = counts(rqm.lower(module, "qiskit"))
                    totals[steps.index(name)] += (size - two, two)
        for name, (one, two) in zip(steps, totals):
            cells[name].append(f"{one} / {two}")
    for circuit in (c for circuits in everything.values() for c in circuits):
        module = rqm.optimize(rqm.load(circuit), 1).circuit
        for name, work in (
            ("lowering to Qiskit", lambda module=module: rqm.lower(module, "qiskit")),
            ("all of level 1, Qiskit to Qiskit", lambda circuit=circuit: rqm.optimize(circuit, 1)),
        ):
            start = time.perf_counter()
            work()
            times[name].append(time.perf_counter() - start)
    rows = [
        [name if name not in (*STAGES, *LATER) else f"+ `rqm-{name}`", *cells.get(name, [""] * 4)]
        + [f"{1e3 * f(times[name]):.2f}" if name != "nothing" else "" for f in (np.median, max)]
        for name in times
    ]
    return (
        "One-qubit / two-qubit gates after each pass, run once and in this order, and its wall time on one circuit.\n\n"
        + table(["passes", *everything, "median ms", "max ms"], rows)
    )


def warm_ablation(options):
    ablation(options)
    return ablation(options)
