"""A circuit gives the same counts, state and expectation values after our part of `transpile`.

Each case comes from its seed. `RETURNED` sets how many there are.
"""

import random

import numpy as np
import pytest
from dynamic_circuits import (
    EVERYTHING,
    SEEDS,
    assert_same_frequencies,
    frequencies,
    random_program,
)
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.exceptions import QiskitError
from qiskit.primitives import StatevectorEstimator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap, PassManager
from qiskit_aer import AerSimulator
from support import FAMILIES, assert_close

from rqm_dialect.integrations.qiskit import OptimizePass

FLOW = ["if_else", "while_loop", "for_loop", "switch_case"]
BASES = "rz sx x cx|rz sx x cz|rz sx x ecr|u cx|rx ry rxx|rz rx rzz cz|r cz|rz rx iswap".split("|")
LINKS = [
    [[0, 1], [2, 1], [2, 3], [4, 3]],
    [*map(list, CouplingMap.from_ring(6))],
    [*map(list, CouplingMap.from_grid(2, 3))],
]


def options_of(choose, circuit, finite):
    """The arguments of `transpile`, other than the circuit and the stage."""
    basis = (
        ["h", "s", "sdg", "t", "tdg", "x", "z", "cx"] if finite else choose.choice(BASES).split()
    )
    links = choose.choice(LINKS[bool({"iswap", "rxx", "rzz"} & {*basis}) :])
    kinds = ["basis", "both"] if finite else ["backend"] * 4 + ["basis", "both", "links", "aer", ""]
    kind = choose.choice(kinds)
    options = {"optimization_level": choose.choice([1, 2, 2, 3, 3]), "seed_transpiler": 1}
    if kind == "backend":
        width = 1 + max(map(max, links))
        options["backend"] = GenericBackendV2(width, basis, coupling_map=links, control_flow=True, seed=1)  # fmt: skip
    if kind == "aer":
        options["backend"] = AerSimulator()
    if kind in ("basis", "both"):
        options["basis_gates"] = basis + FLOW
    if kind in ("links", "both"):
        options["coupling_map"] = links
    if kind in ("backend", "links", "both") and choose.random() < 0.3:
        options["initial_layout"] = choose.sample(range(5), circuit.num_qubits)
    return options


def staged(circuit, options, check):
    """Check our stage's result, unless Qiskit's own pipeline fails that check too."""
    try:
        check(transpile(circuit, **options))
    except (QiskitError, AssertionError) as error:
        pytest.skip(f"Qiskit fails by itself: {str(error)[:80]}")
    result = transpile(circuit, optimization_method="rqm", **options)
    check(result)
    if isinstance(backend := options.get("backend"), GenericBackendV2):
        assert_supported(result, backend.target, range(result.num_qubits))


def assert_supported(circuit, target, places):
    for instruction in circuit.data:
        site = tuple(places[circuit.find_bit(qubit).index] for qubit in instruction.qubits)
        if instruction.is_control_flow():
            for block in instruction.operation.blocks:
                assert_supported(block, target, site)
        elif instruction.name not in ("barrier", "store"):
            assert target.instruction_supported(instruction.name, site), (instruction.name, site)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_stage_keeps_the_counts(seed):
    choose = random.Random(seed)
    finite = choose.random() < 0.1
    features = choose.choice(
        [("barrier", "label"), ("measure", "reset"), EVERYTHING[:-1], EVERYTHING]
    )
    features += () if finite else choose.choice([(), ("matrix",), ("prepare",), ("initialize",)])
    angles = list(ParameterVector("θ", choose.choice([0, 0, 3])))
    circuit = random_program(choose, features, FAMILIES["Clifford+T"] if finite else None, angles)
    values = dict(zip(angles, [0.4, -1.1, 2.5]))
    expected = frequencies(circuit.assign_parameters(values, strict=False))

    def check(result):
        assert result.cregs == circuit.cregs
        assert list(result.parameters) == list(circuit.parameters)
        found = frequencies(result.assign_parameters(values, strict=False))
        assert_same_frequencies(found, expected)

    staged(circuit, options_of(choose, circuit, finite), check)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_stage_keeps_the_matrix_and_a_batch_of_expectation_values(seed):
    choose = random.Random(f"estimator {seed}")
    finite = choose.random() < 0.1
    features = ("barrier", "label") + (() if finite else ("matrix",))
    angles = list(ParameterVector("θ", choose.choice([0, 3])))
    family = FAMILIES["Clifford+T"] if finite else None
    measured = random_program(choose, choose.choice([(), features]), family, angles)
    circuit = QuantumCircuit(*measured.qregs, global_phase=measured.global_phase)
    for instruction in measured.data:
        if instruction.name != "measure":
            circuit.append(instruction)
    words = ["".join(choose.choices("IXYZ", k=circuit.num_qubits)) for _ in range(3)]
    observable = SparsePauliOp(words, [1, -0.5, 2])
    batch = np.random.default_rng(seed).uniform(-3, 3, (2, circuit.num_parameters))

    def estimate(each, operator):
        return StatevectorEstimator().run([(each, operator, batch)]).result()[0].data.evs

    def check(result):
        assert list(result.parameters) == list(circuit.parameters)
        found = estimate(result, observable.apply_layout(result.layout))
        assert_close(found, estimate(circuit, observable), 1e-6)
        ancillas = np.eye(2 ** (result.num_qubits - circuit.num_qubits))
        expected = np.kron(ancillas, Operator(circuit.assign_parameters(batch[0])).data)
        assert_close(Operator.from_circuit(result.assign_parameters(batch[0])).data, expected, 1e-6)

    # Otherwise Qiskit's earlier stages may borrow an idle qubit as if it were at zero.
    staged(circuit, options_of(choose, circuit, finite) | {"qubits_initially_zero": False}, check)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_pass_keeps_the_counts(seed):
    choose = random.Random(f"pass {seed}")
    features = choose.choice([("barrier", "label"), EVERYTHING]) + choose.choice([(), ("matrix",)])
    circuit = source = random_program(choose, features)
    level = choose.randint(0, 4)
    if level <= 2 and choose.random() < 0.5:
        source = transpile(circuit, basis_gates=["u", "cx", *FLOW], coupling_map=LINKS[1], optimization_level=0, seed_transpiler=1)  # fmt: skip
    ours = OptimizePass(
        level,
        choose.choice([None, "ibm", "u,cx", "quantinuum", "rigetti-iswap"]),
        objective=choose.choice(["cx", "depth", "gates", "t"]),
        error=choose.choice([0, 1e-3]),
        effort=0.01,
    )
    result = PassManager([ours]).run(source)
    assert (result.qregs, result.cregs) == (source.qregs, source.cregs)
    assert_same_frequencies(frequencies(result), frequencies(circuit))
