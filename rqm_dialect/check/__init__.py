"""Whether two programs are the same operator, global phase included, and return the same."""

from collections.abc import Callable
from functools import partial

from xdsl.dialects.func import FuncOp

from rqm_dialect import ops
from rqm_dialect.check import miter, normal_form, paths, returned, samples, simulation, structure
from rqm_dialect.check.instance import Instance
from rqm_dialect.check.meanings import Meanings, NotUnitaryError
from rqm_dialect.check.verdict import (
    THRESHOLD,
    WHILE_ROUNDS,
    DefinitionError,
    RoundingError,
    Verdict,
    weakest,
    with_repeated_rounding,
)
from rqm_dialect.check.wires import labels_of, on_common_wires
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import UNITARY
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body
from rqm_dialect.program.view import CircuitView, Repeat

_NO_METHOD = "no normal form in common, and too wide to simulate"
_ROUNDING_OF_ANGLES = 1e-14
"""As a share of their size."""


def compare(first: Program, second: Program, phased: bool = True) -> Verdict:
    """Compare the functions of two programs. Unless `phased`, up to a global phase."""
    return structure.compare(first, second, partial(_compare_functions, phased=phased))


def _compare_functions(first: Program, second: Program, phased: bool) -> dict[str, Verdict]:
    """By the name of each function. They are paired by name, unless each program has only one."""
    for module in (first.skeleton, second.skeleton):
        if not all(isinstance(op, FuncOp) and len(op.body.blocks) <= 1 for op in module.ops):
            return {"": Verdict("undecided", "only functions of one block can be compared")}
    try:
        ours, theirs = structure.by_name(first), structure.by_name(second)
    except RqmError as error:
        return {"": Verdict("undecided", error.message)}
    if len(ours) != len(theirs):
        return {"": Verdict("different", "the numbers of functions differ")}
    if len(ours) == 1:
        theirs = dict(zip(ours, theirs.values()))
    if lone := ours.keys() ^ theirs.keys():
        return {"": Verdict("different", f"only one has the function @{min(lone)}")}
    verdicts = {name: _compare(body, theirs[name], phased) for name, body in ours.items()}
    return verdicts or {"": Verdict("proved", "both are empty", 0.0)}


def _compare(first: Body, second: Body, phased: bool) -> Verdict:
    try:
        a, b = CircuitView(first), CircuitView(second)
        if a.interface.qubits != b.interface.qubits:
            return Verdict("different", "the numbers of qubits differ")
        ours, theirs = labels_of(a), labels_of(b)
        if ours and theirs and ours != theirs and returned.origin(a) == returned.origin(b):
            if {*ours} != {*theirs}:
                return Verdict("different", "the labels of the wires differ")
            a, b = (each.circuit() for each in on_common_wires(a, b))
        return _at_samples(returned.measuring_as(a, b), returned.measuring_as(b, a), phased)
    except RqmError as error:
        return Verdict("undecided", error.message)


def _at_samples(first: CircuitView, second: CircuitView, phased: bool) -> Verdict:
    given = samples.given_samples(first.interface, second.interface)
    drawn, remark = samples.random_samples(first.interface.parameters, second.interface.parameters)
    meanings, verdicts, is_linear = Meanings(), list[Verdict](), True
    failure = Verdict("undecided", "no parameter values were found at which all angles are defined")
    for ours, theirs in given or zip(drawn, drawn):
        a, b = Instance(first, meanings, ours, phased), Instance(second, meanings, theirs, phased)
        meanings.repeated_rounding.clear()
        verdict = _with_all_fences(a, b)
        verdict = with_repeated_rounding(verdict, sum(meanings.repeated_rounding.values()))
        if verdict and meanings.has_counted_rounds:
            rounds = f"for {WHILE_ROUNDS} rounds of each while loop"
            verdict = Verdict("sampled", f"{verdict.method}, {rounds}", verdict.error)
        if not (a.sampled or b.sampled):
            return verdict
        is_linear &= a.is_linear and b.is_linear
        # A sample says nothing where an angle has no value, or is so large that rounding shows.
        noise = (a.magnitude + b.magnitude) * _ROUNDING_OF_ANGLES
        is_noise = ours.seed and noise > THRESHOLD and not (verdict.error or 0.0) > noise
        if verdict:
            verdicts.append(verdict)
        elif given or (a.is_defined and b.is_defined and not is_noise):
            return verdict._replace(method=verdict.method + ("" if given else remark))
        if not given and is_linear and len(verdicts) == samples.FOR_LINEAR_ANGLES:
            break
    if not verdicts:
        return failure
    verdict = weakest(verdicts)
    values = "the given" if given else f"{len(verdicts)} random"
    return Verdict("sampled", f"{verdict.method} at {values} parameter values", verdict.error)


def _with_all_fences(first: Instance, second: Instance) -> Verdict:
    try:
        difference = returned.difference(first, second)
        verdict = Verdict("different", difference) if difference else _decide(first, second)
    except RqmError as error:
        return Verdict("undecided", error.message)
    if not verdict and (unlike := _unlike_objects(first, second)):
        # Two objects with other contents may still do the same.
        return Verdict("undecided", f"{min(unlike)!r} passes through, and is not the same in both")
    return verdict


def _unlike_objects(first: Instance, second: Instance) -> set[str]:
    """The names under which each circuit has an SDK's object that the other lacks."""
    ours, theirs = (
        {
            (op.label.data, each.token(node))
            for node, _ in each.circuit.nodes
            if isinstance(op := node.op, ops.LabelledOp)
        }
        for each in (first, second)
    )
    return {name for name, _ in ours - theirs} & {name for name, _ in theirs - ours}


def _not_unitary(instance: Instance) -> str | None:
    """What is wrong with a gate of the function's own block, if anything is."""
    try:
        instance.block(None)
    except NotUnitaryError as error:
        return error.message
    return None


def _decide(
    first: Instance, second: Instance, is_a_path: bool = False, reduces: bool = True
) -> Verdict:
    """The verdict of the cheapest method that has one. `reduces` allows the Pauli normal form."""
    if problems := [problem for problem in map(_not_unitary, (first, second)) if problem]:
        return Verdict("different" if len(problems) == 1 else "undecided", problems[0])
    errors: list[RqmError] = []

    def attempt(method: Callable[[Instance, Instance], Verdict | None]) -> Verdict | None:
        try:
            return method(first, second)
        except RqmError as error:
            errors.append(error)
            return None

    if (verdict := attempt(normal_form.compare)) is not None:
        return verdict
    # The matrix goes first if it is quick, or if a gate would come apart into very many.
    synthesized = any(gate.controls or gate.name == UNITARY for gate in first.meanings.wide)
    matrix_first = synthesized or simulation.has_quick_matrices(first, second)
    if matrix_first and (verdict := attempt(simulation.compare_matrices)) is not None:
        return verdict
    if reduced := attempt(miter.compare) if reduces else None:
        return reduced
    # The matrix also says by how much two circuits differ, where the Pauli form has only a bound.
    if not matrix_first and (verdict := attempt(simulation.compare_matrices)) is not None:
        return verdict
    if reduced is not None:
        return reduced
    if not is_a_path:
        if (verdict := attempt(_along_paths)) is not None and verdict.status != "undecided":
            return verdict
        if (verdict := attempt(simulation.compare_states)) is not None:
            return verdict
        if Repeat in map(type, (*first.circuit.flow.values(), *second.circuit.flow.values())):
            from rqm_dialect.check import powers

            if (verdict := attempt(powers.compare)) is not None:
                return verdict
    return _undecided(errors, any(node.bodies for node, _ in first.circuit.nodes))


def _along_paths(first: Instance, second: Instance) -> Verdict | None:
    ours, theirs = miter.fences_in(first.steps), miter.fences_in(second.steps)
    if not (ours or theirs):
        return None
    # If the fences match and none has a body, the Pauli normal form has had its try.
    is_new = any(node.bodies for node, _ in ours) or first.outline(ours) != second.outline(theirs)
    return paths.compare(first, second, partial(_decide, is_a_path=True, reduces=is_new))


def _undecided(errors: list[RqmError], has_bodies: bool) -> Verdict:
    """With the most telling of the reasons for which the methods gave up."""
    for error in errors:
        if isinstance(error, DefinitionError):
            return Verdict("undecided", error.message)
    for error in errors:
        if isinstance(error, RoundingError):
            # It is the distance of one block, which is all there is if none has a body.
            return Verdict("undecided", error.message, None if has_bodies else error.distance)
    return Verdict("undecided", errors[-1].message if errors else _NO_METHOD)
