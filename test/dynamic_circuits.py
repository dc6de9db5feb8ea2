"""Random Qiskit circuits with measurements and control flow."""

from math import pi

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.classical import expr
from qiskit.quantum_info import random_statevector, random_unitary
from qiskit_aer import AerSimulator
from support import FAMILIES, QISKIT_GATES, seeds

SEEDS = seeds(0.125)
SHOTS = 400
EVERYTHING = ("measure", "reset", "barrier", "if", "else", "for", "while", "switch", "store")


def random_program(choose, features, family=None, angles=()):
    """It has idle qubits, bits that nothing writes, and measurements in any order.

    `features` are among `EVERYTHING`, "prepare", "initialize", "matrix" and "label".
    `angles` are parameters to use beside numbers.
    """
    width = choose.randint(2, 5)
    cut = choose.randint(1, width)
    qregs = [QuantumRegister(size, name) for size, name in ((cut, "a"), (width - cut, "b")) if size]
    names = choose.sample(["c", "bits", "meas", "flag"], choose.randint(1, 3))
    cregs = [ClassicalRegister(choose.randint(1, 3), name) for name in names]
    circuit = QuantumCircuit(*qregs, *cregs, global_phase=choose.choice([0, 0.3]))
    busy = choose.sample(range(width), choose.randint(2, width))
    family = family or choose.choice([*FAMILIES.values(), " ".join(sorted(QISKIT_GATES))])
    gates = [QISKIT_GATES[name] for name in family.split()]
    gates = [gate for gate in gates if 0 < gate.num_qubits <= len(busy)]

    def angle():
        number = choose.choice([choose.uniform(-4, 4), choose.randint(-4, 8) * pi / 4])
        return number + choose.choice(angles) if angles and choose.random() < 0.3 else number

    def condition():
        register, (first, second) = choose.choice(cregs), choose.choices(circuit.clbits, k=2)
        value = choose.randrange(2**register.size)
        compare = choose.choice([expr.less, expr.not_equal, expr.greater_equal])
        connect = choose.choice([expr.logic_and, expr.logic_or, expr.bit_xor])
        simple = [(first, choose.randint(0, 1)), (register, value)]
        return choose.choice([*simple, *simple, compare(register, value), connect(first, second)])

    def statement(kind, depth):
        qubit, bit = choose.choice(busy), choose.choice(circuit.clbits)
        if kind == "measure":
            circuit.measure(qubit, bit)
        elif kind == "reset":
            circuit.reset(qubit)
        elif kind == "barrier":
            circuit.barrier(choose.sample(busy, 2))
        elif kind == "store":
            circuit.store(bit, expr.logic_not(choose.choice(circuit.clbits)))
        elif kind == "matrix":
            circuit.unitary(random_unitary(4, seed=choose.randrange(99)), choose.sample(busy, 2))
        elif kind == "label":
            circuit.x(qubit, label="noisy")
        elif kind in ("if", "else"):
            with circuit.if_test(condition()) as otherwise:
                block(depth)
            if kind == "else":
                with otherwise:
                    block(depth)
        elif kind == "for":
            with circuit.for_loop(range(choose.randint(1, 3))):
                block(depth)
        elif kind == "while":
            with circuit.while_loop((bit, 1)):
                block(2)
                circuit.reset(qubit)
                circuit.h(qubit)
                circuit.measure(qubit, bit)
        elif kind == "switch":
            register = choose.choice(cregs)
            with circuit.switch(register) as case:
                for value in (choose.randrange(2**register.size), case.DEFAULT):
                    with case(value):
                        block(depth)

    def block(depth):
        for _ in range(choose.randint(1, 4) if depth else choose.randint(5, 30)):
            if features and depth < 2 and choose.random() < 0.25:
                statement(choose.choice([*features, *["measure"] * ("if" in features) * 3]), depth + 1)  # fmt: skip
            else:
                gate = choose.choice(gates)
                wires = choose.sample(busy, gate.num_qubits)
                circuit.append(gate.base_class(*(angle() for _ in gate.params)), wires)

    state = random_statevector(4, seed=choose.randrange(99))
    if "initialize" in features:
        circuit.initialize(state, choose.sample(busy, 2))
    elif "prepare" in features:
        circuit.prepare_state(state, choose.sample(busy, 2))
    for qubit in busy:
        choose.choice([circuit.h, circuit.x, circuit.z])(qubit)
    block(0)
    count = choose.randint(1, min(width, circuit.num_clbits))
    circuit.measure(choose.sample(range(width), count), choose.sample(circuit.clbits, count))
    return circuit


def frequencies(circuit):
    """On Aer, keyed by all the bits, last first. Its truncation fails on idle qubits in a body."""
    simulator = AerSimulator(seed_simulator=1, enable_truncation=False)
    runnable = transpile(circuit, simulator, optimization_level=0)
    counts = simulator.run(runnable, shots=SHOTS).result().get_counts(0)
    return {key.replace(" ", ""): count / SHOTS for key, count in counts.items()}


def assert_same_frequencies(found, expected):
    """Two samples agree to five standard deviations, on outcomes and on each bit."""
    assert {len(key) for key in found} == {len(key) for key in expected}
    events = [{key} for key in {*found, *expected}]
    places = range(len(next(iter(expected))))
    events += [{key for key in {*found, *expected} if key[place] == "1"} for place in places]
    for event in events:
        ours, theirs = (sum(each.get(key, 0) for key in event) for each in (found, expected))
        mean = (ours + theirs) / 2
        spread = abs(2 * mean * (1 - mean) / SHOTS) ** 0.5
        assert abs(ours - theirs) <= 5 * spread + 2 / SHOTS, (event, ours, theirs)
