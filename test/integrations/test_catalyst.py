import re

import numpy as np
import pennylane as qml
import pytest
from support import ROOT, assert_close, rqm_opt

catalyst = pytest.importorskip("catalyst", reason="`make test-catalyst` runs this")

from rqm_dialect.integrations.catalyst import optimize  # noqa: E402


def node(body, measurement=qml.state, **options):
    def circuit(x):
        body(x)
        return measurement()

    return qml.QNode(circuit, qml.device("lightning.qubit", wires=3), **options)


def straight(x):
    qml.H(0), qml.S(0), qml.RX(0.3, 0), qml.RY(0.2, 0), qml.T(0), qml.RZ(1, 0)
    qml.T(1), qml.T(1), qml.H(2), qml.X(2), qml.H(2), qml.H(1)
    qml.RZ(x, 1), qml.CNOT([1, 2]), qml.RZ(x, 1), qml.CZ([0, 1]), qml.CNOT([1, 2]), qml.RY(x * x, 2)


def modified(x):
    straight(x)
    qml.Rot(0.1, 0.2, 0.3, 0), qml.adjoint(qml.Rot(0.4, 0.5, 0.6, 0)), qml.adjoint(qml.S(1))
    (
        qml.ctrl(qml.RY(0.3, 1), [0, 2], [0, 1]),
        qml.ctrl(qml.GlobalPhase(0.2), 1),
        qml.GlobalPhase(0.4),
    )
    (
        qml.MultiRZ(x, [0, 1]),
        qml.MultiRZ(0.3, [0, 1, 2]),
        qml.Toffoli([2, 0, 1]),
        qml.PhaseShift(x, 1),
    )
    qml.QubitUnitary(np.array([[0, 1j], [1, 0]]), 2), qml.H(2), qml.T(2)


def branch(x):
    qml.RX(x, 1), qml.S(1), qml.Y(1), qml.H(0), qml.Z(0), qml.Y(0)


def structured(x):
    @qml.for_loop(0, 2)
    def loop(i):
        qml.H(i), qml.T(i), qml.SX(i), qml.RX(x * i, i), qml.CNOT([i, 2]), qml.Y(2), qml.Z(2)

    def region():
        qml.X(1), qml.Y(1), qml.RY(x, 1), qml.T(1), qml.H(1)
        loop()

    straight(x)
    loop()
    qml.adjoint(region)()
    qml.cond(x > 0, branch, branch)(x)


def measuring(x):
    qml.H(0), qml.Z(0), qml.H(0), qml.H(1), qml.T(1)
    outcome = catalyst.measure(0)
    qml.cond(outcome, branch)(x)
    qml.X(0)


@pytest.mark.parametrize(
    ("body", "level"),
    [(straight, 1), (modified, 1), (modified, 3), (structured, 2), (measuring, 2)],
)
def test_the_state_is_unchanged(body, level):
    assert_close(qml.qjit(optimize(level=level)(node(body)))(0.7), qml.qjit(node(body))(0.7))


@pytest.mark.parametrize("method", ["adjoint", "parameter-shift"])
def test_the_gradient_is_unchanged(method):
    plain = node(straight, lambda: qml.expval(qml.X(1) + qml.Z(2)), diff_method=method)
    ours, theirs = (qml.qjit(lambda x, f=f: catalyst.grad(f)(x)) for f in (optimize(plain), plain))
    assert abs(theirs(0.7)) > 0.1
    for x in (0.0, 0.7):
        assert_close(ours(x), theirs(x))


def test_it_leaves_fewer_gates_than_catalysts_own_passes():
    def count(transformed):
        return qml.specs(qml.qjit(transformed), level="device")(0.7).resources.num_gates

    own = qml.transforms.merge_rotations(qml.transforms.cancel_inverses(node(straight)))
    assert count(optimize(node(straight))) <= count(own) - 6


def test_rqm_opt_takes_catalysts_generic_form(tmp_path):
    compiled = qml.qjit(node(structured), target="mlir")
    compiled.jit_compile((0.7,))
    text = compiled.mlir_module.operation.get_asm(print_generic_op_form=True)
    (tmp_path / "in.mlir").write_text(text)
    passes = "rqm-from-catalyst,rqm-to-u1q,rqm-fuse,rqm-eliminate-identity,rqm-lower-to-catalyst"
    status, out, err = rqm_opt(tmp_path / "in.mlir", "-p", passes, "--print-op-generic")
    assert (status, err) == (0, "")
    assert "rqm." not in out
    assert 0 < len(re.findall("quantum.custom", out)) < len(re.findall("quantum.custom", text))


def test_the_real_mlir_parser_reads_our_generic_form():
    from jaxlib.mlir import ir

    from rqm_dialect import dumps, load, loads

    for path in ("dialect/ops.mlir", "frontends/dynamic.qasm"):
        path = ROOT / "test/filecheck" / path
        with ir.Context() as context:
            context.allow_unregistered_dialects = True
            module = ir.Module.parse(rqm_opt(path, "--print-op-generic").out)
            reprinted = module.operation.get_asm(print_generic_op_form=True)
        assert loads(reprinted).is_structurally_equivalent(load(path)), dumps(loads(reprinted))


def gate_count(transformed, *arguments):
    return qml.specs(qml.qjit(transformed), level="device")(*arguments).resources.num_gates


def wide_rotations(x):
    qml.H(0), qml.RY(0.4, 1), qml.RX(0.9, 2)
    qml.MultiRZ(x, [0, 1, 2]), qml.Z(1), qml.MultiRZ(-x, [2, 0, 1]), qml.Z(1)
    qml.PauliRot(2 * x, "XYZ", [0, 1, 2]), qml.PauliRot(-x - x, "XYZ", [0, 1, 2])


def matrices(x):
    first = np.linalg.qr(np.arange(16).reshape(4, 4) ** 2 % 7 + 1j * np.eye(4))[0]
    qml.H(0), qml.RY(x, 1), qml.RX(0.9, 2)
    (
        qml.QubitUnitary(first, [0, 2]),
        qml.SWAP([0, 2]),
        qml.QubitUnitary(first.conj().T, [2, 0]),
        qml.SWAP([0, 2]),
    )
    qml.QubitUnitary(np.array([[0, 1], [1, 0]]), 1), qml.X(1)


def negated(x):
    qml.H(0), qml.RY(0.4, 1), qml.RX(0.9, 2)
    (
        qml.RZ(x / 2 - 1, 0),
        qml.CNOT([0, 1]),
        qml.RZ(1 - 0.5 * x, 0),
        qml.CNOT([0, 1]),
        qml.RX(x, 2),
        qml.RX(-x, 2),
    )


def indexed(x):
    i = (x > 0).astype(int)
    qml.H(0), qml.RY(0.4, 1), qml.RX(0.9, 2)
    (
        qml.RZ(x, i),
        qml.CNOT([i, i + 1]),
        qml.RZ(-x, i),
        qml.H(i - 1),
        qml.CNOT([i, i + 1]),
        qml.H(i - 1),
    )


@pytest.mark.parametrize("body", [wide_rotations, matrices, negated, indexed])
def test_wide_negated_and_indexed_gates_cancel(body):
    assert_close(qml.qjit(optimize(node(body)))(0.7), qml.qjit(node(body))(0.7))
    assert gate_count(optimize(node(body)), 0.7) == 3


def test_indices_that_may_be_equal_are_not_taken_for_different():
    @qml.qnode(qml.device("lightning.qubit", wires=3))
    def circuit(i, j):
        (
            qml.H(i),
            qml.T(j),
            qml.H(i),
            qml.CNOT([i, 2]),
            qml.S(j),
            qml.H(0),
            qml.CNOT([i, 2]),
            qml.Y(j),
        )
        return qml.state()

    compiled = qml.qjit(optimize(circuit))
    for indices in ((0, 0), (0, 1), (1, 1), (1, 2)):
        assert_close(compiled(*indices), circuit(*indices))


def native(x):
    qml.Rot(0.1, 0.2, 0.3, 0), qml.Rot(0.4, 0.5, 0.6, 0), qml.H(1), qml.T(1), qml.Toffoli([0, 1, 2])
    qml.MultiRZ(x, [0, 1, 2]), qml.MultiRZ(0.2, [0, 1, 2]), qml.CRY(x, [0, 1]), qml.SWAP([1, 2])
    qml.FlipSign([1, 0, 1], range(3)), qml.GroverOperator(range(3))
    qml.SingleExcitation(x, [0, 1]), qml.adjoint(qml.SingleExcitation(x, [0, 1]))


def looped(x, varying=False):
    @qml.for_loop(0, 5)
    def loop(i):
        (
            qml.H(0),
            qml.RX(x, 0),
            qml.adjoint(qml.S(1)),
            qml.CNOT([0, 1]),
            qml.RY(x * i if varying else x, 2),
            qml.CZ([2, 1]),
        )
        qml.RX(0.3, 0), qml.H(0), qml.S(1), qml.RY(0.2, 2)

    @qml.for_loop(0, (x > 1).astype(int))
    def never(i):
        qml.T(1), qml.CNOT([0, 1]), qml.adjoint(qml.T(1))

    qml.RY(0.4, 0), qml.RX(0.5, 1)
    loop()
    never()


def test_a_gate_that_depends_on_the_index_stays_in_its_loop():
    circuit = node(lambda x: looped(x, varying=True))
    assert_close(qml.qjit(optimize(circuit))(0.7), qml.qjit(circuit)(0.7))


def test_rot_gates_merge_with_any_adjoint_flags():
    def rots(x):
        for wire, flags in enumerate(((0, 1, 1), (1, 1, 0), (0, 0, 1))):
            for n, flag in enumerate(flags):
                gate = qml.Rot(0.1 + n, 2.2 * n + 1, 0.3, wire)
                qml.adjoint(gate) if flag else None

    assert_close(qml.qjit(optimize(node(rots)))(0.7), node(rots)(0.7))


@pytest.mark.parametrize("body", [native, modified, looped])
def test_it_never_leaves_more_gates_than_catalysts_own_passes(body):
    own = qml.transforms.merge_rotations(qml.transforms.cancel_inverses(node(body)))
    assert gate_count(optimize(node(body)), 0.7) <= gate_count(own, 0.7)
    assert_close(qml.qjit(optimize(node(body)))(0.7), qml.qjit(node(body))(0.7))


def test_the_decorator_takes_an_effort():
    ours = optimize(node(straight), level=4, effort=0.01)
    assert_close(qml.qjit(ours)(0.7), qml.qjit(node(straight))(0.7))


@pytest.mark.parametrize(("level", "objective"), [(0, "cx"), (0, "gates"), (2, "gates")])
def test_a_controlled_phase_keeps_its_place_on_its_controls(level, objective):
    def body(x):
        qml.H(0), qml.H(1), qml.T(1), qml.T(1), qml.S(1), qml.Z(1)
        qml.ctrl(qml.GlobalPhase(x), [0, 1], [0, 1]), qml.ctrl(qml.GlobalPhase(0.2), [0, 1])
        qml.H(0)

    ours = optimize(node(body), level=level, objective=objective)
    assert_close(qml.qjit(ours)(0.7), node(body)(0.7))


def test_a_while_loop_gains_no_angle_under_the_parameter_shift_rule():
    def step(i):
        qml.H(0), qml.T(0), qml.H(0), qml.T(0), qml.H(0), qml.S(0), qml.T(0)
        return i + 1

    def body(x):
        qml.RX(x, 0)
        qml.while_loop(lambda i: i < 2)(step)(0)

    plain = node(body, lambda: qml.expval(qml.Z(0)), diff_method="parameter-shift")
    ours, theirs = (qml.qjit(lambda x, f=f: catalyst.grad(f)(x)) for f in (optimize(plain), plain))
    assert abs(theirs(0.7)) > 0.1
    assert_close(ours(0.7), theirs(0.7))
