"""A QNode under `qjit` returns the same with our pass as without, on whatever device it has.

Each case comes from its seed. `RETURNED` sets how many there are.
"""

import importlib.util
import random
from functools import partial
from math import pi

import numpy as np
import pennylane as qml
import pytest
from support import seeds

catalyst = pytest.importorskip("catalyst", reason="`make test-catalyst` runs this")

import jax  # noqa: E402
from catalyst.device import get_device_capabilities  # noqa: E402
from pennylane.devices.capabilities import OperatorProperties  # noqa: E402

from rqm_dialect.integrations.catalyst import optimize  # noqa: E402

SEEDS = seeds(0.075)
HAS_BRAKET = importlib.util.find_spec("braket") and importlib.util.find_spec("braket.pennylane_plugin")  # fmt: skip
FIXED = "Hadamard PauliX PauliY PauliZ S T CNOT CZ CY SWAP Toffoli CSWAP".split()
ROTATIONS = "RX RY RZ PhaseShift".split()
WIDER = "IsingXX IsingYY IsingZZ ControlledPhaseShift CRX CRY CRZ IsingXY Rot SingleExcitation GlobalPhase".split()
CHIPS = [
    [*FIXED, *ROTATIONS],
    [*FIXED, *ROTATIONS, *WIDER],
    "RX RY RZ CNOT Hadamard S T".split(),
    "RX RZ CZ PhaseShift".split(),
    "RX RY IsingXX GlobalPhase".split(),
    "Hadamard S T CNOT PauliX".split(),
    "Hadamard RZ CNOT PhaseShift Toffoli".split(),
]


def chip(gates, wires, invertible=(), controllable=()):
    """Lightning, which tells Catalyst that it has only these gates."""
    device = qml.device("lightning.qubit", wires=wires)
    capabilities = get_device_capabilities(device)
    capabilities.operations = {
        name: OperatorProperties(name in invertible, name in controllable, differentiable=True)
        for name in gates
    }
    device.qjit_capabilities, device._to_matrix_ops = capabilities, {}
    return device


def gates_run(qnode, *arguments):
    """The names of the gates that reach the device, such as `Adjoint(S)` and `2C(RX)`."""
    return set(qml.specs(qml.qjit(qnode), level="device")(*arguments).resources.gate_types)


class Case:
    """A random QNode of one vector. The gates crowd onto few wires, so that many merge."""

    def __init__(self, seed, kind):
        self.random = choose = random.Random(f"{kind} {seed}")
        self.kind, self.width = kind, choose.randint(3, 4)
        self.busy = choose.sample(range(self.width), choose.randint(2, self.width))
        self.gates = self.invertible = self.controllable = [*FIXED, *ROTATIONS, *WIDER]
        self.device = qml.device("lightning.qubit", wires=self.width)
        if kind == "chip":
            self.gates = choose.choice(CHIPS)
            self.invertible, self.controllable = (
                [name for name in self.gates if choose.random() < share]
                for share in choose.choices([0, 0, 0.6, 1], k=2)
            )
            self.device = chip(self.gates, self.width, self.invertible, self.controllable)
        elif kind == "braket":
            self.gates, self.invertible, self.controllable = [*FIXED, *ROTATIONS], [], []
            self.device = qml.device("braket.local.qubit", wires=self.width)
        self.method = (
            choose.choice(["adjoint", "parameter-shift"]) if kind == "gradient" else "best"
        )
        self.capture = kind in ("lightning", "gradient") and choose.random() < 0.25
        if self.capture:  # Catalyst then decomposes nothing for a gradient.
            self.gates, self.controllable = [*FIXED, *ROTATIONS, *WIDER[:4]], []
        elif kind == "lightning" and choose.random() < 0.2:
            self.device = qml.device("lightning.qubit")
        self.shots = 50 if kind == "lightning" and choose.random() < 0.25 else None
        if kind == "braket" and choose.random() < 0.5:
            self.shots = 2000
        self.options = {
            "level": choose.choice([0, 1, 2, 2, 3, 3, 4]),
            "objective": choose.choice(["gates", "gates", "gates", "cx", "depth", "t"]),
            "effort": 0.01,
        }
        parts = [*self.preparation(), self.block(self.gates, 0)]
        if "Hadamard" in self.gates and choose.random() < 0.5:
            parts.append(lambda x, i: [qml.H(wire) for wire in [*range(self.width)] * 2])
        count = 1 if kind in ("gradient", "braket") else choose.randint(1, 3)
        results = [self.measurement() for _ in range(count)]

        def circuit(x):
            for part in parts:
                part(x, 0)
            return results[0]() if count == 1 else tuple(result() for result in results)

        self.qnode = qml.QNode(circuit, self.device, diff_method=self.method, shots=self.shots)

    def wires(self, count):
        return self.random.sample(
            self.busy if count <= len(self.busy) else range(self.width), count
        )

    def preparation(self):
        choose, wires = self.random, self.wires(2)
        state = np.array([complex(choose.gauss(), choose.gauss()) for _ in range(4)])
        bits = np.array(choose.choices([0, 1], k=2))
        ways = [
            [lambda x, i: qml.StatePrep(state / np.linalg.norm(state), wires)],
            [lambda x, i: qml.BasisState(bits, wires)],
        ]
        ways = ways if self.kind == "lightning" else []
        if "RX" in self.gates:
            ways.append([lambda x, i: [qml.RX(0.4 + wire, wire) for wire in self.busy]])
        return choose.choice([*ways, []])

    def angle(self):
        choose = self.random
        k, number = choose.randrange(2), choose.choice([choose.uniform(-4, 4), pi / 4 * choose.randint(-4, 8)])  # fmt: skip
        return choose.choice([
            lambda x, i: number,
            lambda x, i: number,
            lambda x, i: x[k],
            lambda x, i: number - x[k] / 2,
            lambda x, i: x[0] * x[1] + i,
        ])  # fmt: skip

    def gate(self, names):
        choose, name = self.random, self.random.choice(names)
        make = getattr(qml, name)
        angles = [self.angle() for _ in range(make.num_params)]
        wires = self.wires(make.num_wires or 1)
        inverted = name in self.invertible and choose.random() < 0.25
        spare = [wire for wire in range(self.width) if wire not in wires]
        controlled = (
            name in self.controllable
            and names is self.gates
            and choose.random() < (0.7 if name == "GlobalPhase" else 0.15)
        )
        controls = choose.sample(spare, min(len(spare), choose.randint(1, 2)) * controlled)
        states = choose.choices([False, True], k=len(controls))
        moves = not controls and choose.random() < 0.05

        def apply(x, i):
            on = [(wire + i) % self.width for wire in wires] if moves else wires
            operation = make(*(angle(x, i) for angle in angles), wires=on)
            operation = qml.adjoint(operation) if inverted else operation
            return qml.ctrl(operation, controls, states) if controls else operation

        return apply

    def block(self, names, depth):
        choose = self.random
        few = choose.sample(names, min(len(names), choose.randint(3, 8)))
        parts = []
        for _ in range(choose.randint(2, 7) if depth else choose.randint(6, 22)):
            if depth < 2 and choose.random() < 0.1:
                parts.append(self.structure(names, depth + 1))
            elif parts and choose.random() < 0.2:
                parts.append(choose.choice(parts[-3:]))
            else:
                parts.append(self.gate(choose.choice([few, few, names])))
        parts += parts[:1] * (choose.random() < 0.5)

        def apply(x, i):
            for part in parts:
                part(x, i)

        return apply

    def structure(self, names, depth):
        if self.kind == "gradient":  # Catalyst decomposes no gate in a region for a gradient.
            names = [name for name in names if name not in WIDER[4:]]
        choose, invertible = self.random, [name for name in names if name in self.invertible]
        kinds = ["for", "for", "if", "while"] + ["adjoint"] * bool(invertible)
        if self.kind == "lightning" and names is self.gates:
            kinds += ["wide"] + ["measure", "measure"] * (not self.shots and not self.capture)
        kind, rounds, wires = choose.choice(kinds), choose.randint(0, 4), self.wires(3)
        if kind == "while" and self.method == "parameter-shift":  # It takes no angle there.
            names, depth = FIXED, 2
        body, other = (self.block(invertible if kind == "adjoint" else names, depth) for _ in "ab")
        reset, angle, word = (
            choose.random() < 0.5,
            self.angle(),
            "".join(choose.choices("XYZ", k=3)),
        )
        matrix = np.linalg.qr([[complex(choose.gauss(), choose.gauss()) for _ in "abcd"] for _ in "abcd"])[0]  # fmt: skip

        def apply(x, i):
            if kind == "for":
                qml.for_loop(0, rounds)(lambda j: body(x, j))()
            elif kind == "while":
                qml.while_loop(lambda j: j < rounds)(lambda j: (body(x, j), j + 1)[1])(0)
            elif kind == "if":
                qml.cond(x[rounds % 2] > 0, lambda: body(x, i), lambda: other(x, i))()
            elif kind == "adjoint":
                qml.adjoint(lambda: body(x, i))()
            elif kind == "measure":
                qml.cond(catalyst.measure(wires[0], reset), lambda: body(x, i))()
            else:
                qml.MultiRZ(angle(x, i), wires), qml.QubitUnitary(matrix, wires[:2])
                qml.PauliRot(angle(x, i), word, wires), qml.GlobalPhase(angle(x, i))

        return apply

    def measurement(self):
        choose = self.random
        wires = choose.sample(range(self.width), choose.randint(1, self.width))
        paulis = choose.choices([qml.X, qml.Y, qml.Z], k=len(wires))

        def product():
            factors = [pauli(wire) for pauli, wire in zip(paulis[:2], wires)]
            return qml.prod(*factors) if factors[1:] else factors[0]

        def total():
            return qml.dot([0.7, *range(1, len(wires) + 1)], [product(), *map(qml.Z, wires)])

        expectations = [lambda: qml.expval(product()), lambda: qml.expval(total())]
        if self.kind == "gradient":
            shifted = [partial(qml.probs, wires)] * (self.method != "adjoint")
            return choose.choice([*expectations, *shifted])
        if self.kind == "braket" and self.shots:
            return choose.choice([expectations[0], qml.probs, *[partial(qml.probs, wires)] * 2])
        if self.kind == "braket":
            return choose.choice([expectations[0], lambda: qml.var(product())])
        if self.shots:
            return choose.choice([qml.sample, partial(qml.sample, wires=wires), partial(qml.counts, wires=wires)])  # fmt: skip
        hermitian = np.array([[1, 2 - 1j], [2 + 1j, -3]])
        return choose.choice([
            *expectations, qml.state, qml.state, qml.state, qml.probs, partial(qml.probs, wires),
            lambda: qml.var(product()), lambda: qml.expval(qml.Hermitian(hermitian, wires[0])),
        ])  # fmt: skip

    def run(self, qnode):
        """With the same seed and the same probabilities, the simulator draws the same outcomes."""
        function = (lambda x: qml.jacobian(qnode)(x)) if self.kind == "gradient" else qnode
        seed = {"seed": 5} if self.kind == "lightning" else {}
        compiled = qml.qjit(function, capture=self.capture, **seed)
        return [compiled(np.array(x)) for x in ([0.7, -1.3], [0.0, 0.4])]

    def check(self, tolerance):
        try:
            expected = self.run(self.qnode)
        except Exception as error:
            pytest.skip(f"Catalyst cannot run the input: {str(error)[-100:]}")
        found = self.run(optimize(self.qnode, **self.options))
        assert jax.tree.structure(found) == jax.tree.structure(expected)
        for ours, theirs in zip(jax.tree.leaves(found), jax.tree.leaves(expected)):
            np.testing.assert_allclose(ours, theirs, atol=tolerance, rtol=0, strict=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_lightning_returns_the_same(seed):
    Case(seed, "lightning").check(1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_gradient_is_the_same(seed):
    Case(seed, "gradient").check(1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_device_with_few_gates_gets_only_those(seed):
    case, x = Case(seed, "chip"), np.array([0.7, -1.3])
    case.check(1e-9)
    for name in gates_run(optimize(case.qnode, **case.options), x) - gates_run(case.qnode, x):
        base = name.rstrip(")").rpartition("(")[2]
        assert base in case.gates, name
        assert "Adjoint(" not in name or base in case.invertible, name
        assert "C(" not in name or base in case.controllable, name


@pytest.mark.skipif(not HAS_BRAKET, reason="it needs amazon-braket-pennylane-plugin")
@pytest.mark.parametrize("seed", SEEDS)
def test_brakets_simulator_returns_the_same(seed):
    case = Case(seed, "braket")
    # That runtime takes no seed, and rounds each angle to nine digits.
    case.check(0.16 if case.shots else 1e-6)


def test_no_adjoint_flag_is_written_where_the_device_has_none():
    def step(i):
        qml.RX(0.1, 1), qml.CZ([0, 1]), qml.RX(0.2, 1)

    @qml.qnode(chip([*FIXED, *ROTATIONS], 2))
    def circuit():
        qml.H(0), qml.CNOT([0, 1]), qml.S(0), qml.Z(0)
        qml.for_loop(0, 4)(step)()
        return qml.expval(qml.Y(0) @ qml.X(1))

    ours = optimize(level=2)(circuit)
    assert gates_run(ours) == {"Hadamard", "CNOT", "RZ", "RX", "CZ"}
    np.testing.assert_allclose(qml.qjit(ours)(), qml.qjit(circuit)(), atol=1e-12)


@pytest.mark.parametrize(
    ("gates", "result", "expected"),
    [
        ("RZ PhaseShift GlobalPhase", qml.state, "GlobalPhase"),
        ("RZ PhaseShift", qml.state, "RZ PhaseShift"),
        ("RZ", qml.state, "PauliX PauliY PauliZ"),
        ("RZ", qml.probs, ""),
    ],
)
def test_a_global_phase_is_kept_where_it_shows(gates, result, expected):
    @qml.qnode(chip(f"PauliX PauliY PauliZ RX RY CNOT {gates}".split(), 1))
    def circuit():
        qml.X(0), qml.Y(0), qml.Z(0)
        return result()

    assert gates_run(optimize(circuit)) == {*expected.split()}
    np.testing.assert_allclose(qml.qjit(optimize(circuit))(), qml.qjit(circuit)(), atol=1e-12)


def test_a_device_without_wires_keeps_those_whose_gates_cancel():
    def step(i):
        qml.H(4), qml.T(4), qml.H(4)

    @qml.qnode(qml.device("lightning.qubit"))
    def circuit(wire, rounds):
        qml.X(wire), qml.X(wire), qml.H(0)
        qml.for_loop(0, rounds)(step)()
        return qml.state()

    ours, theirs = qml.qjit(optimize(circuit)), qml.qjit(circuit)
    for arguments in ((2, 0), (1, 3)):
        np.testing.assert_allclose(ours(*arguments), theirs(*arguments), atol=1e-12, strict=True)


@pytest.mark.skipif(not HAS_BRAKET, reason="it needs amazon-braket-pennylane-plugin")
def test_brakets_probabilities_keep_their_order_when_a_wire_falls_idle():
    @qml.qnode(qml.device("braket.local.qubit", wires=3), shots=3)
    def circuit():
        qml.H(0), qml.H(0), qml.X(1), qml.X(2), qml.X(2)
        return qml.probs(wires=[1, 0])

    assert qml.qjit(optimize(circuit))().tolist() == [0, 0, 1, 0]
