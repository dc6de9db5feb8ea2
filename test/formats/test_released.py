"""Files that a release wrote open whole. Add samples for a new format, and never edit these."""

import json
import re
from pathlib import Path

import pytest
from qiskit import QuantumCircuit

from rqm_dialect import Device, dumps, load, lower, optimize
from rqm_dialect.ops import RQM, LabelledOp

HERE = Path(__file__).parent
IN_BOTH_FORMS = ["0.1", "directives", "handles", "results", "routed", "structure", "verbatim"]


def unlabelled(text):
    """Versions of xDSL number blocks differently, and one doubles a space in `scf.for`."""
    return re.sub(r"\^bb\d+", "^bb", text).replace(")  :", ") :")


@pytest.mark.parametrize("name", IN_BOTH_FORMS)
def test_mlir_prints_as_it_was_written_and_its_generic_form_is_the_same_module(name):
    module = load(path := HERE / f"{name}.mlir")
    assert unlabelled(dumps(module)) == unlabelled(path.read_text(encoding="utf-8"))
    assert load(HERE / f"{name}.generic.mlir").is_structurally_equivalent(module)


def test_the_samples_have_every_op_property_and_attribute_of_the_dialect():
    ops = [op for name in IN_BOTH_FORMS for op in load(HERE / f"{name}.mlir").walk()]
    for kind in RQM.operations:
        samples = [op for op in ops if type(op) is kind]
        assert samples, kind.name
        if issubclass(kind, LabelledOp):  # These share their properties and their syntax.
            samples = [op for op in ops if isinstance(op, LabelledOp)]
        wanted = kind.get_irdl_definition().properties.keys()
        assert {key for op in samples for key in op.properties} >= wanted, kind.name
    stated = "label qregs cregs parameters physical layout annotations origin".split()
    assert {key for op in ops for key in op.attributes} >= {f"rqm.{key}" for key in stated}


def test_the_generic_form_keeps_the_names_of_arguments():
    assert "rx(theta)" in dumps(load(HERE / "argument-names.generic.mlir"), "qasm3")


@pytest.mark.parametrize("name", ["0.1.json", "routed.json"])
def test_json_is_written_back_with_every_field(name):
    assert json.loads(dumps(load(HERE / name), "json")) == json.loads((HERE / name).read_bytes())


def test_a_routed_module_keeps_its_layout():
    layout = lower(load(HERE / "routed.mlir"), "qiskit").layout
    assert layout.final_index_layout() == [0, 2, 1]


def test_the_comment_on_a_box_in_openqasm_is_its_label():
    (box,) = lower(load(HERE / "labelled-box.qasm"), "qiskit").data
    assert (box.operation.label, box.operation.duration) == ("echo", 160)


def test_a_device_as_the_client_sends_it_is_read_whole():
    fields = json.loads((HERE / "device.written.json").read_bytes())
    assert Device(**fields).as_dict() == fields


@pytest.mark.parametrize(("name", "qubits"), [("device.json", 12), ("device.written.json", 4)])
def test_a_circuit_compiles_for_a_device_from_its_file(name, qubits):
    circuit = QuantumCircuit(2)
    circuit.cz(0, 1)
    module, report = optimize(load(circuit), check=True, device=HERE / name)
    assert len(next(iter(module.ops)).args) == qubits
    assert report.check
    assert 0.9 < report.estimated_fidelity <= 1
