"""Whether two programs are the same operator, global phase included."""

import re
from collections.abc import Callable, Sequence

from xdsl.dialects.func import FuncOp

from rqm_dialect.check import miter, normal_form, simulation, structure
from rqm_dialect.check.instance import Instance
from rqm_dialect.check.meanings import Meanings, NotUnitaryError
from rqm_dialect.check.verdict import RoundingError, Verdict, weakest
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import UNITARY
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body
from rqm_dialect.program.view import CircuitView

_PARAMETER_SAMPLES = 3


def compare(first: Program, second: Program) -> Verdict:
    """Compare the functions of two programs, in order."""
    return structure.compare(first, second, _compare_functions)


def _compare_functions(first: Program, second: Program) -> Verdict:
    for module in (first.skeleton, second.skeleton):
        if not all(isinstance(op, FuncOp) and len(op.body.blocks) <= 1 for op in module.ops):
            return Verdict("undecided", "only functions of one block can be compared")
    try:
        functions = first.functions(), second.functions()
    except RqmError as error:
        return Verdict("undecided", error.message)
    if len(functions[0]) != len(functions[1]):
        return Verdict("different", "the numbers of functions differ")
    verdicts = [_compare(*pair) for pair in zip(*functions)]
    return weakest(verdicts) if verdicts else Verdict("proved", "both are empty", 0.0)


def _not_unitary(instance: Instance) -> str | None:
    """What is wrong with a gate of the function's own block, if anything is."""
    try:
        instance.block(instance.circuit.body)
    except NotUnitaryError as error:
        return error.message
    return None


def _decide(first: Instance, second: Instance) -> Verdict:
    """The verdict of the cheapest method that has one."""
    if problems := [problem for problem in map(_not_unitary, (first, second)) if problem]:
        return Verdict("different" if len(problems) == 1 else "undecided", problems[0])
    reason = "no normal form in common, and too wide to simulate"
    at_most: float | None = None

    def attempt(method: Callable[[Instance, Instance], Verdict | None]) -> Verdict | None:
        nonlocal reason, at_most
        try:
            return method(first, second)
        except RqmError as error:
            reason = error.message
            # It is the distance of one block, which is all there is if none has a body.
            if isinstance(error, RoundingError) and not first.circuit.flow:
                at_most = error.distance
            return None

    if (verdict := attempt(normal_form.compare)) is not None:
        return verdict
    # The Pauli form takes gates apart as the optimiser does, and the matrix does not. So the matrix
    # goes first if it is quick, or if a gate is taken apart by an algorithm and not by the table.
    synthesized = any(gate.controls or gate.name == UNITARY for gate in first.meanings.wide)
    matrix_first = synthesized or simulation.has_quick_matrices(first, second)
    if matrix_first and (verdict := attempt(simulation.compare_matrices)) is not None:
        return verdict
    if reduced := attempt(miter.compare):
        return reduced
    # The matrix also says by how much two circuits differ, where the Pauli form has only a bound.
    if not matrix_first and (verdict := attempt(simulation.compare_matrices)) is not None:
        return verdict
    verdict = attempt(simulation.compare_states) if reduced is None else reduced
    return Verdict("undecided", reason, at_most) if verdict is None else verdict


def _renamed(first: Sequence[str], second: Sequence[str]) -> tuple[dict[str, str], str]:
    """Pairs the parameters that an export has renamed, as `v[3]` to `v_03_` or `_v_3_`.

    Returns the first's name for each such of the second, and a remark if both still have others.
    """
    own: list[dict[tuple[str, ...], list[str]]] = [{}, {}]
    for found, names in zip(own, ({*first} - {*second}, {*second} - {*first})):
        for name in sorted(names):
            words = tuple(word.lstrip("0") for word in re.findall(r"[^\W_]+", name))
            found.setdefault(words, []).append(name)
    paired = [key for key in own[0] if len(own[0][key]) == len(own[1].get(key, ())) == 1]
    aliases = {own[1].pop(key)[0]: own[0].pop(key)[0] for key in paired}
    if not all(own):
        return aliases, ""
    a, b = (min(found.values())[0] for found in own)
    return aliases, f"; only one has the parameter {a!r}, and only the other {b!r}"


def _compare(first: Body, second: Body) -> Verdict:
    try:
        circuits = CircuitView(first), CircuitView(second)
        if circuits[0].interface.qubits != circuits[1].interface.qubits:
            return Verdict("different", "the numbers of qubits differ")
        verdicts: list[Verdict] = []
        aliases, remark = _renamed(*(circuit.interface.parameters for circuit in circuits))
        meanings = Meanings()
        for seed in range(_PARAMETER_SAMPLES):
            a, b = (Instance(circuit, meanings, seed, aliases) for circuit in circuits)
            verdict = _decide(a, b)
            if not verdict:
                return verdict._replace(method=verdict.method + remark)
            if not (a.sampled or b.sampled):
                return verdict
            method = f"{verdict.method} at {_PARAMETER_SAMPLES} random parameter values"
            verdicts.append(Verdict("sampled", method, verdict.error))
        return weakest(verdicts)
    except RqmError as error:
        return Verdict("undecided", error.message)
