"""Whatever a QNode does without the transform, it does with it, with the same numbers.

Each seed draws a circuit (its wire labels, operators, measurements and simulator) and the options
of the transform. `RETURNED` sets how many seeds there are, and `RETURNED_FROM` the first.
"""

import re
from random import Random

import jax
import numpy as np
import pennylane as qml
import pytest
from qiskit.quantum_info import random_unitary
from support import assert_close, seeds

from rqm_dialect import RqmError
from rqm_dialect.errors import RqmWarning
from rqm_dialect.integrations.pennylane import optimize

jax.config.update("jax_enable_x64", True)
pytestmark = [
    pytest.mark.filterwarnings("ignore:.* passed through"),
    pytest.mark.filterwarnings("ignore:.*GlobalPhase operation does not"),
    pytest.mark.filterwarnings("ignore:Casting complex values"),
]

SHOTS = 3000
LABELS = [(0, 1, 2, 3), (0, 1, 2, 3), (0, 1, 2, 7), (5, 3, 9, 1), ("c", "a", 0, "0")]
MATRIX = random_unitary(4, seed=1).data
stack = qml.math.stack


def borrow(x, w):
    with qml.allocate(1, state="zero", restored=True) as work:
        qml.CNOT([w[0], work[0]]), qml.RZ(x, work[0]), qml.CNOT([w[0], work[0]])


def borrow_in_vain(x, w):
    with qml.allocate(1, state="zero", restored=True) as work:
        qml.X(work[0]), qml.X(work[0])


def named(name):
    kind = getattr(qml, name)
    return lambda x, w: kind(*[x, 0.4, x][: kind.num_params], wires=w[: kind.num_wires])


def undone(name):
    return lambda x, w: qml.adjoint(qml.apply(named(name)(x, w)))


# Each takes an angle, which may be trainable, traced or a batch, and four wires.
ROTATIONS = {
    **{
        name: named(name)
        for name in """H T SX X CNOT CZ CH SWAP ECR Toffoli RX RY RZ PhaseShift Rot U3 CRY CRot
        ControlledPhaseShift IsingXY IsingZZ SingleExcitation FermionicSWAP""".split()
    },
    **{f"{name} undone": undone(name) for name in ("H", "CNOT", "RX", "PhaseShift", "CRY")},
    "constant Rot": lambda x, w: qml.Rot(0.1, 0.2, 0.3, w[0]),
    "controlled matrix": lambda x, w: qml.ctrl(qml.QubitUnitary(qml.matrix(qml.Rot(1, 2, 3, 0)), w[0]), w[1]),
    "PauliRot": lambda x, w: qml.PauliRot(x, "XIY", w[:3]),
    "MultiRZ": lambda x, w: qml.MultiRZ(x, w[:3]),
    "ctrl": lambda x, w: qml.ctrl(qml.RX(x, w[0]), w[1:3], [0, 1]),
    "work wire": lambda x, w: qml.ctrl(qml.RX(x, w[0]), w[1:3], work_wires=["work"]),
    "used work wire": lambda x, w: qml.MultiControlledX(w[:3], work_wires=w[3:]),
    "AngleEmbedding": lambda x, w: qml.AngleEmbedding(stack([x, 2 * x], -1), w[:3]),
    "Permute": lambda x, w: qml.Permute([w[0], w[2], w[1]], w[:3]),
    "QubitUnitary": lambda x, w: qml.QubitUnitary(MATRIX, w[:2]),
    "QFT": lambda x, w: qml.QFT(w[:3]),
    "Barrier": lambda x, w: qml.Barrier(w[:2]),
}  # fmt: skip
OPERATORS = {
    **ROTATIONS,
    "GlobalPhase": lambda x, w: qml.GlobalPhase(x),
    "Identity": lambda x, w: qml.Identity(w[:2]),
    "SpecialUnitary": lambda x, w: qml.SpecialUnitary(stack([x, 2 * x, x * x], -1), w[0]),
    "exp": lambda x, w: qml.exp(qml.X(w[0]) @ qml.Z(w[1]), 1j * x),
    "exp of a sum": lambda x, w: qml.exp(qml.X(w[0]) + qml.Z(w[0]) @ qml.Y(w[1]), 1j * x),
    "evolve": lambda x, w: qml.evolve(qml.Y(w[0]) @ qml.Y(w[1]), x),
    "prod": lambda x, w: qml.prod(qml.RY(x, w[0]), qml.CNOT(w[1:3])),
    "pow": lambda x, w: qml.pow(qml.RX(x, w[0]), 3),
    "root": lambda x, w: qml.pow(qml.PhaseShift(-np.pi, w[0]), 0.5),
    "PCPhase": lambda x, w: qml.PCPhase(x, 3, w[:2]),
    "diagonal": lambda x, w: qml.DiagonalQubitUnitary(qml.math.exp(1j * stack([x, -2 * x], -1)), w[0]),
    "layers": lambda x, w: qml.BasicEntanglerLayers(stack([stack([x, -x], -1)], -2), w[:2]),
    "Trotter": lambda x, w: qml.TrotterProduct(qml.X(w[1]) + qml.Z(w[0]) @ qml.Z(w[1]), x),
    "Grover": lambda x, w: qml.GroverOperator(w[:3], work_wires=["work"]),
    "BasisState": lambda x, w: qml.BasisState(np.array([0, 1]), w[:2]),
    "StatePrep": lambda x, w: qml.StatePrep(np.array([0.6, 0.8j]), w[0]),
    "measure": lambda x, w: qml.cond(qml.measure(w[0]), qml.PhaseShift, qml.RY)(x, w[1]),
    "reset": lambda x, w: qml.cond(qml.measure(w[0], reset=True) ^ qml.measure(w[2]), qml.CRX)(x, w[:2]),
    "post-select": lambda x, w: (qml.RY(0.7, w[0]), qml.measure(w[0], postselect=1)),
    "noise": lambda x, w: qml.AmplitudeDamping(0.2, w[0]),
    "allocate": borrow,
    "allocate in vain": borrow_in_vain,
}  # fmt: skip
MEASUREMENTS = {
    "state": lambda w: qml.state(),
    "probs": lambda w: qml.probs(),
    "probs and a far wire": lambda w: (qml.probs(), qml.expval(qml.Z("far"))),
    "probs and a wire": lambda w: (qml.probs(), qml.var(qml.X(w[0]))),
    "some probs": lambda w: qml.probs(w[:2]),
    "density matrix": lambda w: qml.density_matrix(w[:2]),
    "energy": lambda w: qml.expval(qml.X(w[0]) @ qml.Y(w[1]) + 0.5 * qml.Z(w[2]) + qml.X(w[3])),
    "far product": lambda w: [qml.var(qml.H(w[3]) @ qml.Z(w[0])), qml.expval(qml.Hermitian(MATRIX + MATRIX.conj().T, w[2:0:-1]))],
    "projector": lambda w: qml.expval(qml.Projector([0, 1], w[1:3])),
    "Hamiltonian": lambda w: qml.expval(qml.Hamiltonian([0.3, -1.0, 2.0], [qml.Z(w[1]), qml.X(w[2]) @ qml.X(w[0]), qml.I(w[3])])),
    "sparse": lambda w: qml.expval(qml.SparseHamiltonian((qml.Z(0) @ qml.X(1)).sparse_matrix(), w[:2])),
    "rotated probs": lambda w: qml.probs(op=qml.X(w[1]) @ qml.Y(w[0])),
    "entropies": lambda w: (qml.purity(w[:2]), qml.vn_entropy(w[1:2]), qml.mutual_info(w[:1], w[2:])),
    "outcome": lambda w: (qml.expval(m := qml.measure(w[1])), qml.probs(op=[qml.measure(w[0]), m]), qml.expval(qml.Z(w[2]))),
}  # fmt: skip
SAMPLED = {
    "sample": lambda w: qml.sample(),
    "counts": lambda w: qml.counts(),
    "some counts": lambda w: (qml.counts(wires=w[:3], all_outcomes=True), qml.sample(wires=w[2:])),
    "eigenvalues": lambda w: (qml.sample(qml.X(w[0]) @ qml.Z(w[3])), qml.counts(qml.Z(w[1]))),
    "shadow": lambda w: qml.classical_shadow(w[:3], seed=1),
    "shadow energy": lambda w: (qml.Identity(w), qml.shadow_expval([0.3 * qml.Z(wire) for wire in w], seed=1))[1],
    "outcomes": lambda w: qml.counts([qml.measure(w[2]), qml.measure(w[0])]),
}  # fmt: skip
PREPARATIONS = [
    lambda x, w: None,
    lambda x, w: None,
    lambda x, w: None,
    lambda x, w: qml.BasisState(np.array([1, 0, 1]), w[:3]),
    lambda x, w: qml.StatePrep(random_unitary(8, seed=2).data[0], w[:3]),
    lambda x, w: qml.AmplitudeEmbedding(stack([x + 4, x * x + 1, x - 5, 0 * x + 2], -1), w[:2], normalize=True),
]  # fmt: skip
CHIPS = [None, None, None, "line:7", "line:9", "grid:3x3", "full:7", {"qubits": [*range(2, 9)], "coupling": [[2, q] for q in range(3, 9)]}]  # fmt: skip
LISTED = re.compile(
    "which is opaque and on|make that without wires|and the device only|is allocated as|may order its results"
)
"""The refusals and the warning that the manual lists."""
BASES = [None, None, "rx,rz,cz", "u,cx"]
DEVICES = ["default.qubit", "default.qubit", "default.mixed", "lightning.qubit"]


def draw(
    seed,
    operators=OPERATORS,
    measurements=MEASUREMENTS,
    devices=DEVICES,
    spare=(),
    length=7,
    bases=BASES,
    chips=CHIPS,
    errors=(0, 0, 0, 1e-4),
    preparations=PREPARATIONS,
    **options,
):
    """A QNode of three angles, and the same under the transform."""
    random = Random(seed)
    labels = random.choice(LABELS)
    chosen = [
        (random.choice([*operators]), random.randrange(3), random.sample(labels, 4))
        for _ in range(random.randint(1, length))
    ]
    measurement, measured = random.choice([*measurements]), random.sample(labels, 4)
    wires = [*labels, "work", "far", *spare] if spare or random.random() < 0.25 else None
    device = qml.device(random.choice(devices), wires=wires and [*wires, "lent"], seed=seed)
    settings = {
        "level": random.randint(0, 3),
        "basis": random.choice(bases),
        "device": random.choice(chips),
        "error": random.choice(errors),
    }
    settings["error"] *= bool(settings["level"])
    prepare, prepared = random.choice(preparations), random.sample(labels, 4)
    print(preparations.index(prepare), prepared, chosen, measurement, measured, device, settings)

    def circuit(x):
        prepare(x[0], prepared)
        for name, index, on in chosen:
            operators[name](x[index], on)
        return (MEASUREMENTS | SAMPLED)[measurement](measured)

    plain = qml.QNode(circuit, device, **options)
    # Entropies have an infinite slope at zero.
    return plain, optimize(plain, **settings), 1e-7 + 30 * settings["error"]


def compare(do, plain, ours, tolerance, truth=None):
    """`truth` gives the right answer where PennyLane's own method may be wrong. Either will do."""
    try:
        expected = do(plain)
    except Exception:
        return
    if not all(np.isfinite(leaf).all() for leaf in jax.tree.leaves(expected)):
        return
    try:
        found = do(ours)
    except (RqmError, RqmWarning) as error:
        if LISTED.search(str(error)):
            return
        raise
    if truth and not np.allclose(found, expected, rtol=0, atol=tolerance):
        return assert_close(found, truth(), 1e-5 + tolerance)
    assert jax.tree.structure(found) == jax.tree.structure(expected)
    for mine, theirs in zip(*map(jax.tree.leaves, (found, expected)), strict=True):
        assert np.shape(mine) == np.shape(theirs)
        assert_close(mine, theirs, tolerance)


def statistics(result):
    """Sampled results as their shapes and their means, which a few thousand shots settle."""
    if isinstance(result, tuple):
        return [*map(statistics, result)]
    if isinstance(result, dict):
        signs = [[int(bit) for bit in key] if isinstance(key, str) else [key] for key in result]
        return np.average(signs, 0, [*result.values()]) / 2
    if result.shape[:2] == (2, SHOTS):  # A shadow: its bits, in each of the three bases.
        return [((1 - 2 * result[0]) * (result[1] == basis)).mean(0) for basis in range(3)]
    return (np.array(result.shape), result.mean(0) / 2) if len(result) == SHOTS else result


def slopes(node, x):
    return np.array([(node(x + step) - node(x - step)) / 2e-5 for step in 1e-5 * np.eye(3)])


def point(seed):
    """Every fourth is at zero, where a wrong decomposition still has the right matrix."""
    return np.random.default_rng(seed).uniform(-3, 3, 3) * bool(seed % 4)


@pytest.mark.parametrize("seed", seeds(3))
def test_the_results_are_unchanged(seed):
    x = qml.numpy.array(point(seed)) if seed % 3 else point(seed)
    compare(lambda node: node(x), *draw(seed))


@pytest.mark.parametrize("seed", seeds(1))
def test_batched_results_are_unchanged(seed):
    x = np.outer(point(seed), [1.0, 0.5])
    compare(lambda node: node(x), *draw(1000 + seed, devices=["default.qubit", "default.mixed"]))


@pytest.mark.parametrize("seed", seeds(1))
def test_gradients_are_unchanged(seed):
    method = ["backprop", "parameter-shift", "adjoint"][seed % 3]
    devices = ["default.qubit", "lightning.qubit"][: 1 + (method != "backprop")]
    drawn, x = draw(seed, measurements=["energy"], devices=devices, diff_method=method), point(seed)
    compare(lambda node: qml.grad(node)(qml.numpy.array(x)), *drawn, lambda: slopes(drawn[0], x))


def gradient(framework, function, weights):
    if framework == "torch":
        torch = pytest.importorskip("torch")
        function(tensor := torch.tensor(weights, requires_grad=True)).backward()
        return tensor.grad.numpy()
    if framework == "jax":
        return jax.grad(function)(jax.numpy.array(weights))
    return qml.grad(function)(qml.numpy.array(weights))


@pytest.mark.parametrize("seed", seeds(0.6))
def test_gradients_beside_a_batch_of_data_are_unchanged(seed):
    framework, method = ["autograd", "torch", "jax"][seed % 3], ["backprop", "parameter-shift"][seed % 2]  # fmt: skip
    drawn = draw(seed, ROTATIONS, ["energy"], ["default.qubit"], diff_method=method)
    data, weights = point(seed + 1) if seed % 5 else 0.4, point(seed)[:2]

    def loss(node):
        return lambda w: qml.math.sum(node([data, w[0], w[1]]) ** 2) + 0 * w[0]

    compare(lambda node: gradient(framework, loss(node), weights), *drawn)


@pytest.mark.parametrize("seed", seeds(0.6))
def test_samples_are_unchanged(seed):
    # Beside a work wire, PennyLane's own `shadow_expval` measures the wrong wires.
    operators = {name: make for name, make in OPERATORS.items() if name not in ("post-select", "Grover", "work wire")}  # fmt: skip
    plain, ours, _ = draw(seed, operators, SAMPLED, ["default.qubit"], length=4, shots=SHOTS)  # fmt: skip
    compare(lambda node: statistics(node(point(seed))), plain, ours, 0.12)


@pytest.mark.parametrize("seed", seeds(0.3))
def test_the_metric_tensor_is_unchanged(seed):
    # PennyLane's metric of a CRY is wrong in another way than that of its adjoint, and that
    # of a trainable U3 is wrong too.
    operators = {
        name: make
        for name, make in ROTATIONS.items()
        if name not in ("CRY", "CRY undone", "CRot", "Rot", "U3")
    }
    drawn = {
        "operators": operators,
        "devices": ["default.qubit"],
        "spare": ["aux"],
        "bases": BASES[:3],
        "chips": [None],
        "preparations": PREPARATIONS[:1],
    }
    x = point(seed)

    def fubini_study():
        state = draw(seed, measurements=["state"], **drawn)[0]
        tangents = slopes(state, x)
        overlaps = tangents.conj() @ state(x)
        return (tangents.conj() @ tangents.T - np.outer(overlaps, overlaps.conj())).real

    def metric(node):
        array = jax.numpy.array if seed % 5 == 4 else qml.numpy.array
        return qml.metric_tensor(node, aux_wire="aux")(array(x))

    compare(metric, *draw(seed, measurements=["energy"], **drawn), fubini_study)


@pytest.mark.parametrize("seed", seeds(0.1))
def test_vmap_and_a_jitted_jacobian_are_unchanged(seed):
    nodes = draw(seed, measurements=["probs", "energy"], devices=["default.qubit"], length=3)
    x = jax.numpy.array(point(seed))
    if seed % 2:
        compare(lambda node: jax.vmap(node)(stack([x, 0.5 * x + 1])), *nodes)
    else:
        compare(lambda node: jax.jit(jax.jacobian(node))(x), *nodes)
