import jax
import numpy as np
import pennylane as qml
import pytest
from support import assert_close

from rqm_dialect.integrations.pennylane import optimize

jax.config.update("jax_enable_x64", True)


@qml.qnode(qml.device("default.qubit"))
def plain(x):
    qml.H("a"), qml.T("a"), qml.H("a"), qml.RX(x[0], "a"), qml.RY(x[1], "b"), qml.CNOT(["b", "a"])
    (
        qml.RX(x[1], "a"),
        qml.PhaseShift(x[0], "b"),
        qml.CNOT(["b", "a"]),
        qml.RZ(x[1], "b"),
        qml.CRY(x[0], ["a", "b"]),
    )
    return qml.expval(qml.Y("a") + qml.X("b"))


@pytest.mark.parametrize("point", [[0.0, 0.0], [0.4, -1.3]])
@pytest.mark.parametrize("options", [{}, {"level": 3, "basis": "rx,rz,cz"}])
def test_gradients_under_autograd_and_jax(point, options):
    ours, x = optimize(plain, **options), qml.numpy.array(point, requires_grad=True)
    expected = qml.grad(plain)(x)
    assert np.abs(expected).min() > 0.01
    assert_close(qml.grad(ours)(x), expected)
    for differentiate in (jax.grad, lambda f: jax.jit(jax.grad(f))):
        assert_close(differentiate(ours)(jax.numpy.array(point)), expected)


def test_it_decorates_and_removes_gates():
    @optimize(level=1)
    @qml.qnode(qml.device("default.qubit"))
    def circuit():
        qml.H(0), qml.Z(0), qml.H(0)
        return qml.expval(qml.Z(0))

    assert circuit() == pytest.approx(-1)
    assert qml.workflow.construct_tape(circuit)().operations == [qml.X(0)]
