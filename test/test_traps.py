"""The shared circuits of the kinds that have broken other compilers."""

import pytest
from qiskit import qasm3
from support import (
    LEVELS,
    assert_same,
    assert_same_distribution,
    distribution,
    qiskit_reads,
    shared,
)

from rqm_dialect import dumps, load, lower, optimize

pytestmark = pytest.mark.filterwarnings("ignore::rqm_dialect.errors.RqmWarning")

# By number: the lowest level with the rewrite that it needs, and the statements that are left.
RESULTS = {
    1: (1, "gphase(3.141592653589793);"),
    2: (1, "t q[0]; y q[1]; z q[2];"),
    3: (1, "gphase(-1.5707963267948966);"),
    5: (0, "sdg q[0];"),
    6: (2, "cx q[0],q[1];"),
    9: (2, "cx q[0],q[1]; rx(5.0e-07) q[0]; cx q[0],q[1];"),
    10: (2, "cp(6.0e-05) q[1],q[0];"),
    12: (1, "x q[0]; t q[1];"),
    15: (2, "cx q[2],q[1]; cx q[1],q[2];"),
    18: (2, "x q[1];"),
    23: (1, "x q[3]; c[1] = measure q[1]; c[0] = measure q[3];"),
    24: (2, "cx q[1],q[0]; rz(0.75) q[0]; cx q[1],q[0];"),
    25: (2, "rz(a + c + 0.25) q[0]; cx q[0],q[1];"),
    29: (0, "rz(1.5707963272948966) q[0]; rx(-3.14159262) q[1]; ry(7.0e-10) q[2];"),
    33: (1, "y q[0]; barrier q[0]; y q[0];"),
}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("path", shared("traps/*.qasm"))
def test_trap(path, level):
    text = path.read_text()
    original = qasm3.loads(text) if "OPENQASM 3" in text else qiskit_reads(text)
    module = optimize(load(path), level=level, check=True).circuit
    result = lower(module, "qiskit")
    values = {parameter.name: 0.4 * i + 0.1 for i, parameter in enumerate(original.parameters)}
    if original.num_clbits:
        assert_same_distribution(distribution(result, 20), distribution(original, 20))
    else:
        assert_same(result.assign_parameters(values), original.assign_parameters(values), 1e-12)
    lowest, expected = RESULTS.get(int(path.name[:2]), (len(LEVELS), ""))
    if level >= lowest:
        lines = dumps(module, "qasm3").splitlines()[2:]
        assert (
            " ".join(line for line in lines if not line.startswith(("qubit", "bit", "input")))
            == expected
        )
