"""A result for a Qiskit target passes IBM's ISA check, and gives the input's outcomes on Aer."""

import io
import operator
import os
import random
import warnings
from functools import cache

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qpy
from qiskit.circuit import (
    CASE_DEFAULT,
    BoxOp,
    BreakLoopOp,
    ContinueLoopOp,
    Delay,
    ForLoopOp,
    IfElseOp,
    Measure,
    Parameter,
    Reset,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit import library as lib
from qiskit.circuit.classical import expr, types
from qiskit.transpiler import InstructionProperties, Target
from qiskit_aer import AerSimulator
from support import assert_same_distribution

from rqm_dialect import RqmWarning, optimize

fake_provider = pytest.importorskip("qiskit_ibm_runtime.fake_provider")
validations = pytest.importorskip("qiskit_ibm_runtime.utils.validations")

EXAMPLES = int(os.environ.get("EXAMPLES", "40"))
FLOW = {
    "if_else": IfElseOp,
    "for_loop": ForLoopOp,
    "while_loop": WhileLoopOp,
    "switch_case": SwitchCaseOp,
    "box": BoxOp,
    "break_loop": BreakLoopOp,
    "continue_loop": ContinueLoopOp,
}
OPERATORS = {
    "BIT_AND": operator.and_,
    "BIT_XOR": operator.xor,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
}
BEYOND_AER = {"box", "store", "switch_on_expression"}
ANGLE = Parameter("angle")


def irregular_target(choose, width):
    """A tree with a few more links. Some qubits lack gates, measurement or reset, some links work
    one way, and some are out of order. The qubits that have gates are connected, and enough."""
    driven = width + choose.randint(0, 2)
    names = choose.sample(range(size := driven + choose.randint(0, 2)), size)
    links = {(names[choose.randrange(max(0, q - 2), q)], names[q]) for q in range(1, size)}
    links |= {tuple(choose.sample(names, 2)) for _ in range(choose.randint(0, 1))}
    target = Target(num_qubits=size)

    def add(operation, sites, rates=(0.001, 0.01, 0.02)):
        properties = {
            site: InstructionProperties(error=choose.choice(rates)) for site in sorted(sites)
        }
        target.add_instruction(operation, properties)

    for gate in choose.choice(
        [[lib.RZGate(ANGLE), lib.SXGate(), lib.XGate()], [lib.RZGate(ANGLE), lib.RYGate(ANGLE)]]
    ):
        add(gate, [(q,) for q in names[:driven]])
    add(
        choose.choice([lib.CXGate(), lib.CZGate(), lib.ECRGate()]),
        links,
        (0.01, 0.02, 0.03, 0.04, 1.0),
    )
    for operation in (Measure(), Reset(), Delay(ANGLE)):
        count = choose.choice([driven, choose.randint(1, driven)])
        add(operation, [(q,) for q in choose.sample(names[:driven], count) + names[driven:]])
    for name, kind in FLOW.items():
        target.add_instruction(kind, name=name)
    return target


def takes_variables(target):
    """Older versions of the validator refuse every assignment."""
    circuit = QuantumCircuit(1)
    circuit.add_var("flag", True)
    return "if_else" in target.operation_names and not validations.is_isa_circuit(circuit, target)


class Writer:
    """Writes a random circuit with the operations that a target has."""

    def __init__(self, choose, width, target, without=()):
        more = ["barrier", "switch_on_expression", *["store"] * takes_variables(target)]
        self.choose, self.width = choose, width
        self.names = {*target.operation_names, *more} - {*without}
        self.bits = ClassicalRegister(3, "c")
        self.out = ClassicalRegister(width, "out")
        self.circuit = QuantumCircuit(QuantumRegister(width, "r"), self.bits, self.out)
        self.variables = 0
        self.gates(4)
        self.block(choose.randint(0, 5), 0)
        measured = choose.sample(range(width), choose.randint(1, width))
        self.circuit.measure(measured, self.out[: len(measured)])

    def qubits(self, count):
        return self.choose.sample(range(self.width), count)

    def gates(self, count):
        for _ in range(count):
            gate = self.choose.choice(
                [
                    lib.XGate(),
                    lib.XGate(),
                    lib.RYGate(0.9),
                    lib.HGate(),
                    lib.CXGate(),
                    lib.CXGate(),
                    lib.CRYGate(2.5),
                    lib.SwapGate(),
                    lib.CCXGate(),
                ]
            )
            if gate.num_qubits <= self.width:
                self.circuit.append(gate, self.qubits(gate.num_qubits))

    def condition(self):
        bits, value = self.bits, self.choose.randrange(4)
        return self.choose.choice(
            [
                (bits[value % 3], value & 1),
                expr.less(bits, value + 1),
                expr.equal(expr.bit_and(bits, 3), value),
                expr.not_equal(expr.bit_xor(bits, 5), value + 4),
            ]
        )

    def block(self, length, depth, jumps=False):
        kinds = ["measure", "measure", "reset", "delay", "barrier"]
        if depth < 2:
            kinds += ["if_else", "if_else", "for_loop", "while_loop", "switch_case", "box", "store"]
        kinds += ["break_loop", "continue_loop"] * 2 * jumps
        for _ in range(length):
            kind = self.choose.choice([k for k in kinds if k in self.names])
            getattr(self, kind)(depth + 1, jumps)
            self.gates(self.choose.randint(0, 3))

    def body(self, depth, jumps):
        self.gates(self.choose.randint(1, 4))
        self.block(self.choose.randint(0, 2), depth, jumps)

    def measure(self, *_):
        self.circuit.measure(*self.qubits(1), self.choose.choice(list(self.bits)))

    def reset(self, *_):
        self.circuit.reset(*self.qubits(1))

    def delay(self, *_):
        self.circuit.delay(160, *self.qubits(1))

    def barrier(self, *_):
        self.circuit.barrier(self.qubits(self.choose.randint(1, self.width)))

    def if_else(self, depth, jumps):
        self.measure()
        with self.circuit.if_test(self.condition()) as otherwise:
            self.body(depth, jumps)
        if self.choose.random() < 0.4:
            with otherwise:
                self.body(depth, jumps)

    def store(self, depth, jumps):
        self.variables += 1
        self.measure()
        variable = self.circuit.add_var(f"v{self.variables}", expr.lift(self.bits, types.Uint(3)))
        self.measure()
        with self.circuit.if_test(expr.equal(variable, self.bits)):
            self.body(depth, jumps)

    def for_loop(self, depth, _):
        with self.circuit.for_loop(
            self.choose.choice([range(2), range(3, 0, -2), (2, 0, 1)])
        ) as index:
            self.circuit.ry(index, *self.qubits(1))
            self.body(depth, True)

    def while_loop(self, depth, _):
        """Each round first measures a fair coin for the condition, so the loop ends."""
        (coin,), bit = self.qubits(1), self.out[-depth]
        self.circuit.measure(coin, bit)
        with self.circuit.while_loop(
            self.choose.choice(
                [
                    (bit, 1),
                    expr.equal(
                        expr.bit_and(self.out, 1 << self.width - depth), 1 << self.width - depth
                    ),
                ]
            )
        ):
            self.circuit.measure(coin, bit)
            self.circuit.h(coin)
            self.circuit.measure(coin, bit)
            self.body(depth, True)

    def switch_case(self, depth, jumps):
        self.measure()
        subjects = [
            self.bits,
            *[expr.bit_and(self.bits, 3)] * ("switch_on_expression" in self.names),
        ]
        with self.circuit.switch(self.choose.choice(subjects)) as case:
            for values in ((0,), (1, 2), (case.DEFAULT,))[: self.choose.randint(1, 3)]:
                with case(*values):
                    self.body(depth, False)

    def box(self, depth, _):
        with self.circuit.box():
            self.body(depth, False)

    def break_loop(self, *_, name="break_loop"):
        self.measure()
        with self.circuit.if_test(self.condition()):
            self.gates(self.choose.randint(0, 3))
            getattr(self.circuit, name)()

    def continue_loop(self, *_):
        self.break_loop(name="continue_loop")


class Shot:
    """One run of a circuit on Qiskit's matrices, with a record of the odds of each measurement.

    Two circuits that measure and reset in one order take the same path from the same seed.
    """

    def __init__(self, circuit, seed):
        self.random, self.values, self.odds = random.Random(seed), {}, []
        used = used_qubits(circuit)
        self.state = np.eye(1, 2 ** len(used), dtype=complex).reshape([2] * len(used))
        self.run(circuit, {qubit: axis for axis, qubit in enumerate(used)}, {})
        self.bits = [self.value(bit) for bit in circuit.clbits]

    def value(self, node):
        if isinstance(node, tuple):
            return self.value(node[0]) == node[1]
        if isinstance(node, ClassicalRegister):
            return sum(self.value(bit) << place for place, bit in enumerate(node))
        if isinstance(node, expr.Binary):
            return OPERATORS[str(node.op).rpartition(".")[2]](
                self.value(node.left), self.value(node.right)
            )
        if isinstance(node, expr.Unary):
            return not self.value(node.operand)
        if isinstance(node, expr.Var):
            return self.values[node] if node.standalone else self.value(node.var)
        return node.value if isinstance(node, expr.Value) else self.values.get(node, 0)

    def apply(self, matrix, axes):
        front = np.moveaxis(self.state, axes[::-1], range(len(axes)))
        front = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
        self.state = np.moveaxis(front, range(len(axes)), axes[::-1])

    def measure(self, axis):
        self.odds.append(one := np.linalg.norm(self.state.take(1, axis)) ** 2)
        bit = int(self.random.random() < one)
        self.apply(np.diag([1 - bit, bit]) / np.sqrt(one if bit else 1 - one), [axis])
        return bit

    def run(self, circuit, axis_of, bound):
        """Returns the name of the jump that ended the block, if one did."""
        for instruction in circuit.data:
            operation, name = instruction.operation, instruction.name
            axes = [axis_of[qubit] for qubit in instruction.qubits]
            if name in ("break_loop", "continue_loop"):
                return name
            if instruction.is_control_flow():
                for block, more in self.blocks(operation):
                    jump = self.run(block, dict(zip(block.qubits, axes)), bound | more)
                    if jump and not name.endswith("loop"):
                        return jump
                    if jump == "break_loop":
                        break
            elif name == "measure":
                self.values[instruction.clbits[0]] = self.measure(*axes)
            elif name == "reset":
                self.apply(lib.XGate().to_matrix() if self.measure(*axes) else np.eye(2), axes)
            elif name == "store":
                self.values[operation.lvalue] = self.value(operation.rvalue)
            elif name not in ("barrier", "delay"):
                angles = [
                    a if type(a) is float else float(a.bind(bound, True)) for a in operation.params
                ]
                self.apply(operation.base_class(*angles).to_matrix(), axes)
        return None

    def blocks(self, operation):
        if operation.name == "for_loop":
            indices, variable, block = operation.params
            yield from ((block, {variable: index} if variable else {}) for index in indices)
        elif operation.name == "while_loop":
            while self.value(operation.condition):
                yield operation.blocks[0], {}
        elif operation.name == "switch_case":
            cases = operation.cases()
            if block := cases.get(self.value(operation.target), cases.get(CASE_DEFAULT)):
                yield block, {}
        elif operation.name == "box" or self.value(operation.condition):
            yield operation.blocks[0], {}
        else:
            yield from ((block, {}) for block in operation.blocks[1:])


def used_qubits(circuit):
    used = {qubit for instruction in circuit.data for qubit in instruction.qubits}
    return [qubit for qubit in circuit.qubits if qubit in used]


def on_aer(circuit, shots=500):
    narrow = QuantumCircuit(used_qubits(circuit), *circuit.cregs)
    for instruction in circuit.data:
        narrow.append(instruction)
    simulator = AerSimulator(method="statevector", seed_simulator=1, enable_truncation=False)
    counts = simulator.run(narrow, shots=shots).result().get_counts()
    return {key: count / shots for key, count in counts.items()}


def assert_runs_alike(circuit, target, level, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*with an error rate of 1", RqmWarning)
        result, report = optimize(circuit, level, check=True, device=target, **options)
    assert report.check.status != "different"
    qpy.dump(result, stream := io.BytesIO())
    (loaded,) = qpy.load(io.BytesIO(stream.getvalue()))
    assert loaded.layout.final_index_layout() == report.final_layout
    validations.validate_isa_circuits([result, loaded], target)
    for seed in range(4):
        found, expected = Shot(result, seed), Shot(circuit, seed)
        assert found.bits == expected.bits
        assert found.odds == pytest.approx(expected.odds, abs=1e-9)
    return result


@pytest.mark.parametrize("seed", range(EXAMPLES))
def test_on_an_irregular_target(seed):
    choose = random.Random(seed)
    target = irregular_target(choose, width := choose.randint(2, 5))
    for_aer = seed % 3 == 0
    circuit = Writer(choose, width, target, BEYOND_AER if for_aer else ()).circuit
    result = assert_runs_alike(
        circuit, target, seed % 4, objective=choose.choice(["cx", "cx", "depth"])
    )
    if for_aer:
        assert_same_distribution(on_aer(result), on_aer(circuit), 0.14)


@cache
def fake(name):
    return getattr(fake_provider, f"Fake{name}")().target


@pytest.mark.parametrize("seed", range(EXAMPLES // 4))
def test_on_ibms_fake_backends(seed):
    """They have cx, ecr, both at once, u3, fractional gates, and links that are out of order."""
    choose = random.Random(seed)
    target = fake(
        ("ManilaV2", "Peekskill", "CairoV2", "BoeblingenV2", "FractionalBackend")[seed % 5]
    )
    assert_runs_alike(Writer(choose, choose.randint(2, 5), target).circuit, target, seed % 4)


@pytest.mark.parametrize("level", range(4))
def test_ibms_fractional_gates_keep_to_their_range(level):
    backend, circuit = fake_provider.FakeFractionalBackend(), QuantumCircuit(3)
    circuit.rzz(2.5, 0, 1)
    circuit.rzz(ANGLE, 1, 2)
    result = optimize(circuit, level, device=backend).circuit.assign_parameters([-0.3])
    validations.validate_isa_circuits([result], backend.target)
