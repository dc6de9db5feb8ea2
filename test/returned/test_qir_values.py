"""QIR on qirrunner records the bits that the input gives on Aer, whatever the options.

Each case comes from its seed. `RETURNED` sets how many there are.
"""

import random
import re
from collections import Counter

import pyqir
import pytest
import qirrunner
from dynamic_circuits import (
    EVERYTHING,
    SEEDS,
    SHOTS,
    assert_same_frequencies,
    frequencies,
    random_program,
)
from qiskit import qasm3
from support import FAMILIES

from rqm_dialect import Device, dumps, loads, optimize

DEVICES = [
    (range(5), [[0, 1], [1, 2], [2, 3], [3, 4]]),
    (range(1, 6), [[1, 3], [2, 3], [4, 3], [5, 3]]),
    ([0, 2, 3, 5, 7, 8], [[0, 2], [2, 3], [3, 5], [5, 7], [7, 8], [8, 0]]),
]


def recorded(text):
    """For each shot, its records: kind, value and label."""
    assert pyqir.Module.from_ir(pyqir.Context(), text).verify() is None
    # qirrunner 0.9.7 is wrong for an ry after rx gates that add up to π. So rx runs as h, rz, h.
    rx = r"(?m)^  call void @__quantum__qis__rx__body\((double \S+) (.*)\)$"
    parts = ("h__body(\\2)", "rz__body(\\1 \\2)", "h__body(\\2)")
    text = re.sub(rx, "\n".join(f"  call void @__quantum__qis__{part}" for part in parts), text)
    for callee in ("h__body(%Qubit*)", "rz__body(double, %Qubit*)"):
        if (line := f"declare void @__quantum__qis__{callee}\n") not in text:
            text += line
    handler = qirrunner.OutputHandler()
    qirrunner.run_bytes(text.encode(), shots=SHOTS, rng_seed=1, output_fn=handler.handle)
    shots = handler.get_output().split("START")[1:]
    return [re.findall(r"OUTPUT\t(\w+)\t(\w+)\t(.*)", shot) for shot in shots]


@pytest.mark.parametrize("seed", SEEDS)
def test_qirrunner_records_the_bits_that_aer_measures(seed):
    choose = random.Random(seed)
    basis = choose.choice([None, None, "rz,rx,cz", "rx,ry,rxx", "ry,rz,cx", "clifford-t"])
    features = choose.choice([("barrier",), ("measure", "reset"), EVERYTHING, EVERYTHING])
    finite = basis == "clifford-t"
    features += () if finite else choose.choice([(), ("matrix",), ("prepare",)])
    family = FAMILIES[choose.choice(["Clifford+T", "Toffoli"])] if finite else None
    circuit = random_program(choose, features, family)
    qubits, links = choose.choice([*DEVICES, *[(None, None)] * 3])
    source = circuit
    if choose.random() < 0.3 and not {"store", "matrix", "prepare"} & {*features}:
        source = loads(qasm3.dumps(circuit))
    result = optimize(
        source,
        choose.choice([0, 1, 2, 2, 3, 3, 4]),
        basis,
        device=qubits and Device(list(qubits), coupling=links),
        error=choose.choice([0, 0, 1e-3]),
        objective=choose.choice(["cx", "cx", "depth", "gates", "t"]),
        effort=0.01,
    )
    text = dumps(result.circuit, "qir")
    shots = recorded(text)

    shape = [("TUPLE", str(len(circuit.cregs)))]
    for register in circuit.cregs:
        shape.append(("ARRAY", str(register.size), register.name))
        shape += [f"{register.name}[{index}]" for index in range(register.size)]
    first, *rest = shots[0]
    assert [first[:2], *(each if each[0] == "ARRAY" else each[2] for each in rest)] == shape
    assert len({label for _, _, label in shots[0]}) == len(shots[0])
    if qubits:
        used = re.findall(r"%Qubit\* (?:null|inttoptr \(i64 (\d+))", text)
        assert {int(number or 0) for number in used} <= {*qubits}

    bits = ([value in ("1", "true") for kind, value, _ in shot if kind in ("RESULT", "BOOL")] for shot in shots)  # fmt: skip
    counts = Counter("".join(str(int(bit)) for bit in each[::-1]) for each in bits)
    found = {key: count / SHOTS for key, count in counts.items()}
    assert_same_frequencies(found, frequencies(circuit))
