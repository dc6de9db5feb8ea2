"""The slips of a first day each get an error that says what to do."""

import pennylane as qml
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import HGate

from rqm_dialect import RqmError, dumps, loads, lower, optimize, optimize_many
from rqm_dialect.errors import require

CIRCUIT = QuantumCircuit(1)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: optimize(HGate()), "a Qiskit QuantumCircuit"),
        (lambda: optimize([CIRCUIT]), "optimize_many"),
        (lambda: optimize("bell.qasm"), "takes a path"),
        (lambda: optimize(qml.QNode(qml.state, qml.device("default.qubit"))), "decorates a QNode"),
        (lambda: dumps(optimize(CIRCUIT)), "result.circuit"),
        (lambda: dumps(CIRCUIT, "html"), "one of mlir, qasm2"),
        (lambda: lower(CIRCUIT, "cirq"), "one of qiskit, braket, pennylane"),
        (lambda: lower(CIRCUIT, object()), "must be a name"),
        (lambda: loads("bell.qasm"), "use load"),
        (lambda: loads("%1 = rqm.h %0"), "write 'rqm.gate h'"),
        (lambda: optimize_many([CIRCUIT], executor=2), "ProcessPoolExecutor"),
    ],
)
def test_the_error_says_what_to_do(call, advice):
    with pytest.raises(RqmError, match=advice):
        call()


def test_a_missing_extra_is_an_import_error_too():
    with pytest.raises(ImportError, match="install the extra") as caught:
        require("no_such_sdk")
    assert isinstance(caught.value, RqmError)
