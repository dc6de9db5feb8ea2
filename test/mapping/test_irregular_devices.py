"""Devices whose qubits and links are not all alike, and control flow that the dialect cannot state."""

import json

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Annotation, Gate, Instruction, Parameter
from qiskit.circuit.classical import expr, types
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from support import assert_close, assert_same_distribution, distribution

from rqm_dialect import (
    Device,
    RqmError,
    RqmWarning,
    dumps,
    equivalent,
    load,
    loads,
    lower,
    optimize,
)
from rqm_dialect.device import as_device


def line(size, **fields):
    return {"qubits": size, "coupling": [[q, q + 1] for q in range(size - 1)], **fields}


def steps(circuit, places=None):
    """The name and the qubits of every instruction, those in bodies too."""
    for instruction in circuit.data:
        site = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        site = tuple(site if places is None else [places[qubit] for qubit in site])
        yield instruction.name, site
        for block in getattr(instruction.operation, "blocks", ()):
            yield from steps(block, site)


def sites(circuit, name):
    return [site for own, site in steps(circuit) if own == name]


def chain(width):
    circuit = QuantumCircuit(width, width)
    for qubit in range(width):
        circuit.ry(1.0 + qubit, qubit)
    circuit.cx(range(width - 1), range(1, width))
    return circuit


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("links", [line(5), {"qubits": 5}], ids=["line", "all pairs"])
def test_the_layout_takes_the_qubits_that_have_everything(links, level):
    circuit = chain(2)
    circuit.reset(0)
    circuit.measure([0, 1], [0, 1])
    gates = [{"name": "u", "on": [0, 1, 2, 3]}, "cx"]
    operations = [{"name": "measure", "on": [0, 2, 3, 4]}, {"name": "reset", "on": [1, 2, 3, 4]}]
    report = optimize(
        circuit, level, device=links | {"gates": gates, "operations": operations}
    ).report
    assert (sorted(report.final_layout), report.optimized_two_qubit_count) == ([2, 3], 1)


def test_a_full_device_puts_the_measured_wire_where_it_can_be_measured():
    circuit = chain(4)
    circuit.measure(0, 0)
    for end in (0, 3):
        result, report = optimize(
            circuit, device=line(4, operations=[{"name": "measure", "on": [end]}])
        )
        assert (sites(result, "measure"), report.optimized_two_qubit_count) == ([(end,)], 3)


@pytest.mark.parametrize("able", [[0], [0, 4], [1, 2, 4]])
def test_swaps_make_up_for_missing_measurement(able):
    circuit = chain(5)
    circuit.measure([1, 2, 3], [0, 1, 2])
    result, report = optimize(
        circuit, check=True, device=line(5, operations=[{"name": "measure", "on": able}])
    )
    assert {qubit for (qubit,) in sites(result, "measure")} <= {*able}
    assert report.check
    assert_same_distribution(distribution(result), distribution(circuit))
    if len(able) == 3:
        assert "measure" not in result.remove_final_measurements(inplace=False).count_ops()


@pytest.mark.parametrize("gate", ["cz", "cx"])
def test_a_qubit_without_gates_takes_the_wire_that_needs_none(gate):
    circuit = QuantumCircuit(3)
    if gate == "cz":
        circuit.h([1, 2])
    getattr(circuit, gate)([0, 1], [1, 2])
    for driven in ([0, 1], [1, 2]):
        result = optimize(
            circuit, device=line(3, gates=[{"name": "u", "on": driven}, "cz"])
        ).circuit
        assert {*sites(result, "u")} == {(qubit,) for qubit in driven}
        assert_close(Operator.from_circuit(result).data, Operator(circuit).data)


def test_a_targets_own_instructions_go_where_it_has_them():
    target = GenericBackendV2(4, coupling_map=CouplingMap.from_line(4), seed=1).target
    measure, pulse = Instruction("measure_2", 1, 1, []), Gate("pulse", 2, [Parameter("t")])
    target.add_instruction(measure, {(0,): None})
    target.add_instruction(pulse, {(3, 2): None})
    circuit = chain(3)
    circuit.append(Gate("pulse", 2, [0.5]), [0, 2])
    circuit.append(measure, [1], [0])
    circuit.cx(0, 1)
    result, report = optimize(circuit, check=True, device=target)
    assert (sites(result, "pulse"), sites(result, "measure_2")) == ([(3, 2)], [(0,)])
    assert report.check
    circuit.data.pop(-3)
    assert "measure_2" in optimize(circuit, basis=["u", "cx", "measure_2"]).circuit.count_ops()
    device = as_device(target)
    assert as_device(json.dumps(device.as_dict())).operation_sites == device.operation_sites


def test_what_no_qubit_has_gets_a_warning_and_what_none_within_reach_has_an_error():
    module = loads("OPENQASM 3; bit c; c = measure $0;")
    with pytest.warns(RqmWarning, match="has measure, which the device does not list"):
        optimize(module, device=line(2, operations=[{"name": "measure", "on": []}]))
    with pytest.raises(RqmError, match="from qubit 0 to one that has 'measure'"):
        optimize(
            module, device=Device(3, coupling=[(0, 1)], operations=[{"name": "measure", "on": [2]}])
        )


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        ({"name": "measure", "on": [5]}, "no such qubit"),
        ({"name": "reset", "on": [[0, 1]]}, "1 distinct qubit"),
        ({"name": "if_else", "on": [0]}, "takes no 'on'"),
        ({"on": [0]}, "needs the field 'name'"),
        (3, "list of names"),
    ],
)
def test_a_bad_operation_is_refused(operation, message):
    with pytest.raises(RqmError, match=message):
        Device(2, operations=[operation])


def test_links_that_are_out_of_order_are_the_last_resort():
    links = [[0, 1], [1, 2], [0, 2], [2, 3]]
    device = Device(4, ["u", {"name": "cz", "on": links, "error": [0.1, 0.1, 1, 1]}])
    assert {*sites(optimize(chain(3), device=device).circuit, "cz")} == {(0, 1), (1, 2)}
    circuit = chain(4)
    with pytest.warns(RqmWarning, match="1 link with an error rate of 1: 2-3"):
        result = optimize(circuit, device=device).circuit
    assert (0, 2) not in sites(result, "cz")
    assert_close(Operator.from_circuit(result).data, Operator(circuit).data)


def test_a_loop_may_act_on_two_pieces_unless_a_gate_joins_them():
    device = Device(4, coupling=[(0, 1), (2, 3)])
    circuit = QuantumCircuit(4)
    with circuit.for_loop(range(3)):
        circuit.cx([0, 1], [2, 3])
    assert sorted(map(sorted, sites(optimize(circuit, device=device).circuit, "cx"))) == [
        [0, 1],
        [2, 3],
    ]
    circuit.cx(0, 1)
    with pytest.raises(RqmError, match="pieces of 2, 2"):
        optimize(circuit, device=device)


def test_a_directive_needs_no_links():
    circuit = QuantumCircuit(4)
    circuit.x(0)
    circuit.cx([0, 0, 1], [1, 2, 2])
    circuit.save_probabilities_dict([2, 1, 0])
    with pytest.warns(RqmWarning, match="passed through"):
        result = optimize(circuit, basis="u,cx", device="line:5").circuit
    assert AerSimulator().run(result).result().data()["probabilities"] == {0b110: pytest.approx(1)}


class Twirl(Annotation):
    namespace = "twirl"


@pytest.mark.parametrize("options", [{}, {"device": "line:4"}], ids=["basis", "device"])
def test_a_box_keeps_its_annotations_around_translated_gates(options):
    circuit, twirl = QuantumCircuit(3), Twirl()
    with circuit.box([twirl], label="layer", duration=10, unit="ns"):
        circuit.delay(circuit.add_stretch("gap"), 0)
        circuit.ccx(0, 1, 2)
    result = optimize(circuit, basis="ibm", **options).circuit
    assert {name for name, _ in steps(result)} <= {"box", "delay", "rz", "sx", "x", "cz"}
    box = result.data[0].operation
    assert (box.annotations, box.label, box.duration, box.unit) == ([twirl], "layer", 10, "ns")


def test_an_opaque_gate_keeps_the_variable_of_its_loop():
    circuit = QuantumCircuit(2)
    with circuit.for_loop((5, 1)) as index:
        circuit.append(Gate("pulse", 1, [index]), [0])
        circuit.rz(2 * index, 1)
        circuit.h(1)
    with pytest.warns(RqmWarning, match="'pulse' passed through"):
        indices, variable, body = optimize(circuit, basis="rz,sx").circuit.data[0].operation.params
    assert (indices, variable, {*body.parameters}) == ((5, 1), index, {index})
    assert {*body.count_ops()} == {"pulse", "rz", "sx"}


def test_a_block_with_a_register_of_its_own_tests_the_outer_bits():
    block = QuantumCircuit(QuantumRegister(2), own := ClassicalRegister(2, "own"))
    block.store(own, expr.lift(2, types.Uint(2)))
    with block.if_test(expr.equal(expr.bit_and(own, 2), 2)):
        block.h(0)
    circuit = QuantumCircuit(2, 2)
    circuit.if_test((circuit.clbits[0], 0), block, [0, 1], [0, 1])
    store, branch = optimize(circuit, basis="ibm").circuit.data[0].operation.blocks[0].data
    assert store.operation.lvalue.var == circuit.cregs[0]
    assert branch.operation.condition == expr.equal(expr.bit_and(circuit.cregs[0], 2), 2)
    assert "h" not in branch.operation.blocks[0].count_ops()
    circuit.if_test((circuit.clbits[0], 0), block, [0, 1], [1, 0])
    with pytest.warns(RqmWarning, match="'if_else' passed through"):
        optimize(circuit, basis="ibm")


def test_a_branch_that_stores_to_its_own_register_is_not_joined_to_the_next():
    circuit = QuantumCircuit(1, 2)
    for _ in range(2):
        with circuit.if_test((circuit.cregs[0], 0)):
            circuit.x(0)
            circuit.store(circuit.cregs[0], expr.lift(1, types.Uint(2)))
    assert optimize(circuit, basis="ibm").circuit.count_ops() == {"if_else": 2}


def test_the_check_looks_into_a_body_whose_condition_it_cannot_evaluate():
    def branch(gate):
        circuit = QuantumCircuit(1, 2)
        circuit.measure(0, 0)
        with circuit.if_test(expr.equal(expr.bit_and(circuit.cregs[0], 2), 0)):
            getattr(circuit, gate)(0)
        return circuit

    assert optimize(branch("h"), basis="ibm", check=True).report.check
    assert not equivalent(branch("h"), branch("x"))


def test_such_control_flow_goes_through_a_module_but_into_no_text():
    circuit = QuantumCircuit(1, 2)
    with circuit.while_loop(expr.less(expr.bit_xor(circuit.cregs[0], 1), 2)):
        circuit.h(0)
        circuit.measure(0, 1)
    assert lower(load(circuit), "qiskit") == circuit
    with pytest.raises(RqmError, match="cannot hold 'while_loop'"):
        dumps(circuit, "qasm3")
