from random import Random

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from support import as_qiskit, assert_same
from xdsl.context import Context

from rqm_dialect import equivalent, load, optimize
from rqm_dialect.check import logic, miter
from rqm_dialect.gates import Gate, step
from rqm_dialect.rewrites.toffoli_logic import ToffoliLogicPass


def toffolis(width, triples, seed=0):
    wires = Random(seed).sample(range(width), width)
    circuit = QuantumCircuit(width)
    for triple in triples:
        circuit.ccx(*(wires[place] for place in triple))
    return circuit


def chain(controls):
    """Each Toffoli adds one more control. The last wire is the target."""
    return [
        (0, 1, controls),
        *((k + 2, controls + k, controls + k + 1) for k in range(controls - 2)),
    ]


def on_clean_wires(controls, seed=0):
    *up, top = chain(controls)
    return toffolis(2 * controls - 1, [*up, top, *up[::-1]], seed)


def on_borrowed_wires(controls, seed=0):
    foot, *rungs, top = chain(controls)
    ladder = [*rungs[::-1], foot, *rungs]
    return toffolis(2 * controls - 1, [top, *ladder, top, *ladder], seed)


def proved(circuit, level, basis="u,cx"):
    result = optimize(circuit, level, basis, check=True)
    assert result.report.check.status == "proved"
    return result.circuit


@pytest.mark.parametrize("controls", [3, 5, 20])
@pytest.mark.parametrize("decomposed", [False, True])
def test_a_chain_takes_six_cx_a_control(controls, decomposed):
    circuit = on_clean_wires(controls, seed=controls)
    if decomposed:
        circuit = transpile(circuit, basis_gates=["rz", "sx", "cx"], optimization_level=0)
    assert proved(circuit, 2).count_ops()["cx"] == 6 * (controls - 1)


@pytest.mark.parametrize("controls", [4, 5, 16])
@pytest.mark.parametrize("decomposed", [False, True])
def test_a_ladder_is_one_gate_with_many_controls(controls, decomposed):
    circuit = on_borrowed_wires(controls, seed=controls)
    if decomposed:
        circuit = circuit.decompose()
    result = proved(circuit, 3, "clifford-t")
    assert result.count_ops()["cx"] <= 8 * controls - 12
    if controls < 6:
        assert_same(result, circuit)


def test_toffolis_on_shared_wires_become_one():
    circuit = toffolis(5, [(0, 3, 4), (2, 3, 4), (1, 2, 4), (0, 1, 4)])
    assert proved(circuit, 3).count_ops()["cx"] <= 10


def random_logic(seed):
    """A computation, something that may or may not disturb it, and its inverse."""
    random = Random(seed)
    width = random.choice([4, 5, 6])

    def gates(names, count):
        part = QuantumCircuit(width)
        for name in random.choices(names.split(), k=count):
            wires = random.sample(range(width), 4)
            if name == "c3x":
                part.mcx(wires[:3], wires[3])
            elif name == "apart":
                part.compose(toffolis(3, [(0, 1, 2)]).decompose(), wires[:3], inplace=True)
            elif name == "carry":
                part.ccx(*wires[:3])
                part.cx(*wires[:2])
                part.ccx(wires[3], wires[1], wires[2])
            else:
                getattr(part, name)(*wires[: {"cc": 3, "cs": 3, "cx": 2, "cz": 2}.get(name[:2], 1)])
        return part

    first = gates("ccx ccx ccx ccz cswap c3x apart carry cx cx x y t h", random.randint(2, 6))
    if seed % 5 == 0:
        width, first = 7, on_borrowed_wires(4, seed)
        first.data.insert(random.randrange(8), gates("x t cx ccx", 1).data[0])
        return first
    return first.compose(gates("t cz ccx cx x h", random.randint(1, 3))).compose(first.inverse())


@pytest.mark.parametrize("merges", [False, True])
def test_the_pass_is_exact_and_the_check_follows_it(merges, monkeypatch):
    monkeypatch.setattr("rqm_dialect.check.simulation.compare_matrices", lambda *_: None)
    changed = 0
    for seed in range(40):
        circuit = random_logic(seed)
        module = load(circuit)
        ToffoliLogicPass(ladders=True, merges=merges).apply(Context(), module)
        changed += as_qiskit(module) != as_qiskit(load(circuit))
        assert_same(module, circuit)
        # Without matrices, the check cannot see that two such gates cancel.
        if "mcx" not in circuit.count_ops():
            proved(circuit, 2 + merges)
    assert changed > 12


def test_a_wide_product_is_not_taken_for_zero():
    """The control that changes does so on one input in 2^20, which sampling would miss."""
    circuit = QuantumCircuit(42)
    circuit.ccx(39, 40, 41)
    circuit.compose(on_borrowed_wires(20).copy(), range(39), inplace=True)
    circuit.cx(Random(0).sample(range(39), 39)[-1], 39)
    circuit.ccx(39, 40, 41)
    module = load(circuit)
    ToffoliLogicPass().apply(Context(), module)
    on_last = [each.name for each in as_qiskit(module).data if circuit.qubits[41] in each.qubits]
    assert on_last == ["ccx", "ccx"]


def test_level_two_keeps_a_routed_toffoli_on_its_pairs():
    line = [(0, 1), (1, 2), (2, 1), (1, 0)]
    circuit = QuantumCircuit(3)
    for _ in range(2):
        for (control, target), turn in zip([(0, 1), (1, 2)] * 4, [-1, 1, 0, -1, 0, -1, 0, 0]):
            circuit.cx(control, target)
            circuit.p(turn * 0.7853981633974483, target)
        circuit.h(2)
    result = optimize(circuit, 2, "u,cx").circuit
    pairs = {tuple(result.find_bit(q).index for q in each.qubits) for each in result.data}
    assert {pair for pair in pairs if len(pair) == 2} <= set(line)
    assert_same(result, circuit)


def test_parameters_and_measurements_may_stand_between_a_pair():
    circuit = QuantumCircuit(31, 1)
    circuit.compose(on_borrowed_wires(16), inplace=True)
    circuit.rz(Parameter("t"), 3)
    circuit.measure(3, 0)
    circuit.compose(on_borrowed_wires(16, seed=1), inplace=True)
    result = optimize(circuit, 3, "u,cx", check=True)
    assert result.report.check.method.startswith("Boolean functions")
    assert result.circuit.count_ops()["cx"] <= 2 * (8 * 16 - 12)


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_fault_is_never_proved(seed):
    circuit = on_borrowed_wires(13)
    result = proved(circuit, 3)
    assert equivalent(result, circuit).status == "proved"
    random, faulty = Random(seed), result.copy()
    place = random.randrange(len(result.data))
    if seed % 3 == 0:
        del faulty.data[place]
    elif seed % 3 == 1:
        fault = QuantumCircuit(*result.qregs)
        fault.rz(1e-6, random.randrange(result.num_qubits))
        faulty.data.insert(place, fault.data[0])
    else:
        faulty.global_phase += 1e-6
    assert equivalent(circuit, faulty).status == "different"


def test_a_wrong_proposal_proves_nothing(monkeypatch):
    """Relative-phase gates around an X on their control are not the Toffolis that they replace."""
    circuit, wrong = QuantumCircuit(30), QuantumCircuit(30)
    for each, gate in ((circuit, circuit.ccx), (wrong, wrong.rccx)):
        for low in range(0, 30, 3):
            gate(low, low + 1, low + 2)
            each.x(low)
            gate(low, low + 1, low + 2)

    def routes_from(steps):
        yield [steps, [(Gate("rccx") if g.name == "ccx" else g, on) for g, on in steps]]

    monkeypatch.setattr(miter, "routes_from", routes_from)
    assert not equivalent(circuit, wrong)


def test_paths_and_windows_tell_unequal_logic_apart():
    middle = [step("cx", 2, 3)]
    exact, relative = step("ccx", 0, 1, 2), step("rccx", 0, 1, 2)
    assert logic.distance_by_paths([exact, *middle, exact], [relative, *middle, relative]) < 1e-12
    assert logic.distance_by_paths([exact, *middle, exact], [relative, *middle, exact]) > 0.5
    assert logic.distance_by_paths([exact, step("h", 2)], [step("h", 2), exact]) is None
    both, fold = [exact, step("ccx", 0, 3, 2)], step("cx", 3, 1)
    assert logic.equal_by_windows(both, [fold, exact, fold])
    assert not logic.equal_by_windows(both, [fold, exact])
    assert not logic.equal_by_windows(both, [fold, relative, fold])
    assert not logic.equal_by_windows(both, [*both, fold])
