"""Whether two modules are the same operator, global phase included."""

import re
from collections.abc import Sequence

from xdsl.dialects.builtin import ModuleOp
from xdsl.dialects.func import FuncOp

from rqm_dialect.analysis.dynamics import Dynamics
from rqm_dialect.analysis.equivalence import normal_form
from rqm_dialect.analysis.equivalence.instance import Instance
from rqm_dialect.analysis.equivalence.verdict import Verdict, weakest
from rqm_dialect.errors import RqmError

_PARAMETER_SAMPLES = 3


def compare(first: ModuleOp, second: ModuleOp) -> Verdict:
    """Compare the functions of two modules, in order."""
    functions: list[list[FuncOp]] = []
    for module in (first, second):
        found = [op for op in module.ops if isinstance(op, FuncOp)]
        if len(found) != len(module.ops) or any(len(op.body.blocks) > 1 for op in found):
            return Verdict("undecided", "only functions of one block can be compared")
        functions.append([op for op in found if not op.is_declaration])
    if len(functions[0]) != len(functions[1]):
        return Verdict("different", "the numbers of functions differ")
    verdicts = [_compare(*pair) for pair in zip(*functions)]
    return weakest(verdicts) if verdicts else Verdict("proved", "both are empty", 0.0)


def _decide(first: Instance, second: Instance) -> Verdict:
    """The first verdict of: level 1's normal form, the matrix, the Pauli form, and sampling."""
    if (verdict := normal_form.compare(first, second)) is not None:
        return verdict
    from rqm_dialect.analysis.equivalence import miter, simulation

    reason = "no normal form in common, and too wide to simulate"
    for method in (simulation.compare_matrices, miter.compare, simulation.compare_states):
        try:
            if (verdict := method(first, second)) is not None:
                return verdict
        except RqmError as error:
            reason = error.message
    return Verdict("undecided", reason)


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


def _compare(first: FuncOp, second: FuncOp) -> Verdict:
    try:
        circuits = Dynamics(first), Dynamics(second)
        if circuits[0].interface.qubits != circuits[1].interface.qubits:
            return Verdict("different", "the numbers of qubits differ")
        verdicts: list[Verdict] = []
        aliases, remark = _renamed(*(circuit.interface.parameters for circuit in circuits))
        for seed in range(_PARAMETER_SAMPLES):
            a, b = (Instance(circuit, seed, aliases) for circuit in circuits)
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
