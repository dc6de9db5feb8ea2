"""Whatever Python hands the kernel, it answers or raises. `make test-sanitized` finds the rest.

The arguments are drawn by their types in the stub file, so a new function is tried too.
"""

import ast
import os
import random
from math import inf, nan, pi

import pytest
from qiskit.quantum_info import random_unitary
from support import ROOT

from rqm_dialect import RqmError, _kernel
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.gates import GATES, QUAT, UNITARY, Gate, matrix_gate
from rqm_dialect.program import builder
from rqm_dialect.program.steps import pack
from rqm_dialect.synthesis.basis import PRESETS, parse_basis
from rqm_dialect.synthesis.vocabulary import VOCABULARY

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "400")) // 10
REFUSALS = (RqmError, ValueError, TypeError, IndexError)
STUB = ast.parse((ROOT / "rqm_dialect/_kernel.pyi").read_text())
SIGNATURES = {
    node.name: [ast.unparse(argument.annotation) for argument in node.args.posonlyargs]
    for node in STUB.body
    if isinstance(node, ast.FunctionDef) and node.name != "parallel"
}
NAMES = sorted(GATES.keys() - {UNITARY})


class Arguments(random.Random):
    """Mostly sound ones, so that a call gets past the first test of its input."""

    def is_odd(self):
        return self.random() < 0.1

    def real(self):
        if self.is_odd():
            return self.choice([nan, inf, -inf, 1e308, -1.0, 5e-324])
        return self.choice([0.0, 1e-9, 0.01, 1.0, pi / 4, pi / 2, pi, self.random()])

    def integer(self):
        return self.choice([-1, 0, 13, 65, 257, 2**64] if self.is_odd() else [0, 1, 2, 3, 4, 8])

    def integers(self, count, bound):
        if self.is_odd():
            return [self.integer() for _ in range(self.randrange(8))]
        return self.sample(range(max(bound, count)), count)

    def entry(self, names, wires, is_sound):
        def angle():
            if self.is_odd():
                return Symbolic({self.choice("ab"): 1.0 if is_sound else self.real()})
            return self.choice([pi / 4, pi, self.random()]) if is_sound else self.real()

        name = self.choice(names)
        gate = Gate(name, tuple(angle() for _ in range(GATES[name].parameters)))
        if name == QUAT and is_sound:
            gate = Gate(QUAT, (0.6, 0.0, 0.8, 0.0))
        if self.is_odd():
            matrix = matrix_gate(random_unitary(4, self.getrandbits(30)).data)
            gate = self.choice([matrix, gate._replace(controls=self.choice(["1", "01"]))])
        if gate.width > len(wires) or self.random() < 0.03:
            return builder.barrier(), tuple(self.sample(wires, self.randint(0, len(wires))))
        return gate._replace(label="x" * self.is_odd()), tuple(self.sample(wires, gate.width))

    def steps(self):
        wires = self.sample(range(self.choice([6, 6, 70, 2**20])), self.randint(1, 6))
        names = self.choice([NAMES, "h t cx cx".split(), "ccx cx x".split(), [QUAT, "cx", "rz"]])
        is_sound = self.random() < 0.7
        return pack([self.entry(names, wires, is_sound) for _ in range(self.randrange(25))])

    def device(self):
        size = self.randint(1, 8)
        qubits = [(not self.is_odd(), 0.0, self.real()) for _ in range(size)]
        links = [(q, q + 1, 0.01) for q in range(size - 1) if not self.is_odd()]
        extra = [(self.integer(), self.integer(), self.real())] * self.is_odd()
        return _kernel.DeviceGraph(qubits, links + extra)

    def form(self):
        steps = self.steps()
        layout = self.integers(len(_kernel.wire_numbers(steps)), 6)
        return steps, self.needs(steps), self.choice([None, layout])

    def needs(self, steps):
        return [self.choice([0, 1, 3, 5, self.integer()]) for _ in steps.fences()]

    def basis(self):
        return parse_basis(self.choice([*PRESETS, "u,cx", "h,t", "cx", "x,cz", "p,sx,rzx"]))

    def of(self, kind, steps):
        if kind.startswith(("_Improve", "Callable")):
            return self.choice([lambda _: None, lambda window: window, lambda _: self.steps()])
        if kind.startswith("Literal"):
            return self.choice([*ast.literal_eval(kind.removeprefix("Literal")), "none"])
        count = len(_kernel.wire_numbers(steps))
        return {
            "StepList": lambda: steps,
            "int": self.integer,
            "float": self.real,
            "bool": lambda: self.random() < 0.5,
            "Basis": self.basis,
            "OneQubitDecomposer": lambda: self.basis().decomposer,
            "Vocabulary": lambda: VOCABULARY,
            "DeviceGraph": self.device,
            "Coupling": lambda: _kernel.Coupling(*self.choice([[], [steps], [self.steps()]])),
            "Sequence[int]": lambda: self.choice([self.needs(steps), self.integers(count, 8)]),
            "Sequence[tuple[float, float, float]]": lambda: [
                (self.real(), self.real(), self.real()) for _ in range(self.randrange(3))
            ],
            "Sequence[Sequence[complex]]": lambda: (
                random_unitary(self.choice([2, 4, 4]), 1).data * self.choice([1, 1, self.real()])
            ).tolist(),
            "Sequence[tuple[StepList, Sequence[int], Sequence[int] | None]]": lambda: [
                self.form() for _ in range(self.randrange(3))
            ],
        }[kind]()


def call_function(name, draw):
    steps = draw.steps()
    return getattr(_kernel, name)(*[draw.of(kind, steps) for kind in SIGNATURES[name]])


def call_trimming(_, draw):
    trimming = _kernel.Trimming(draw.steps(), draw.real())
    count = len(trimming.candidates())
    return trimming.take(draw.integers(min(count, 2), count), draw.random() < 0.5)


def call_approximation(_, draw):
    words, steps = _kernel.Approximation(), draw.steps()
    words.add(steps, draw.choice([1.0, 3.0, draw.real()]))
    if not draw.is_odd():
        words.solve(draw.choice([0.1, draw.real()]))
    return words.apply(draw.steps() if draw.is_odd() else steps)[0]


def call_decomposer(_, draw):
    return draw.basis().decomposer.decompose((draw.real(), draw.real(), draw.real(), draw.real()))


CALLS = dict.fromkeys(SIGNATURES, call_function) | {
    "Trimming": call_trimming,
    "Approximation": call_approximation,
    "OneQubitDecomposer": call_decomposer,
}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", CALLS)
def test_a_call_gives_sound_steps_or_is_refused(name):
    answers = 0
    for seed in range(ROUNDS):
        try:
            result = CALLS[name](name, Arguments(f"{name} {seed}"))
        except REFUSALS:
            continue
        answers += 1
        if isinstance(result, _kernel.StepList):
            assert len(pack(result.entries())) == len(result)
    assert answers


def test_a_gate_from_the_kernel_hashes_as_one_from_python():
    entries = [(Gate("cx"), (0, 1)), (Gate("rz", (0.5,)), (0,)), (Gate("x", (), "10"), (0, 1, 2))]
    made = pack(entries).entries()
    assert made[0][0] is not entries[0][0]
    assert set(made) == set(entries)
