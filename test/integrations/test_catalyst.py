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


def test_fewer_gates_than_catalysts_own_passes_leave():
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
