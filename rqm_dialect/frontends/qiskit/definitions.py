"""The circuit that Qiskit's `transpile` puts in place of an operation that is no standard gate."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from types import SimpleNamespace
from typing import Any

from rqm_dialect.errors import require

_core = require("qiskit.circuit")
_library = require("qiskit.circuit.library")

_AXES = {letter: axis for axis in ("X+-", "Yrl", "Z01") for letter in axis}
"""Each Pauli letter with the projectors onto its eigenstates, as `SparseObservable` spells them."""


def definition_of(op: Any) -> Any:
    """The operation's own definition, or None."""
    try:
        return getattr(op, "definition", None)
    except (TypeError, ValueError, require("qiskit").QiskitError):
        return None  # A definition that is made from a matrix needs every parameter bound.


def synthesis_of(op: Any) -> Any:
    """A circuit on the operation's own qubits, which assumes nothing of their state, or None."""
    if (definition := definition_of(op)) is not None:
        return definition
    if isinstance(op, _library.WeightedSumGate):
        return _weighted_sum(op)
    if op.name in _plugins().op_names():
        circuit = _core.QuantumCircuit(op.num_qubits, op.num_clbits)
        circuit.append(op, circuit.qubits, circuit.clbits)
        passes = require("qiskit.transpiler.passes")
        result = passes.HighLevelSynthesis(qubits_initially_zero=False)(circuit)
        return None if op.name in result.count_ops() else result
    if isinstance(op, _core.Gate) and op.name not in _library.get_standard_gate_name_mapping():
        return next(iter(_core.SessionEquivalenceLibrary.get_entry(op)), None)
    return None


@cache
def _plugins() -> Any:
    module = require("qiskit.transpiler.passes.synthesis.plugin")
    return module.HighLevelSynthesisPluginManager()


def _weighted_sum(op: Any) -> Any:
    """One controlled increment for each bit of each weight. Qiskit's adder needs qubits at zero."""
    circuit = _core.QuantumCircuit(op.num_qubits)
    for control, weight in enumerate(op.params):
        for place in range(op.num_sum_qubits):
            lowest = op.num_state_qubits + place
            targets = range(lowest, op.num_qubits) if int(weight) >> place & 1 else ()
            for target in reversed(targets):
                circuit.mcx([control, *range(lowest, target)], target)
    return circuit


def rotations_of(op: Any) -> list[tuple[str, list[int], Any]] | None:
    """A `PauliEvolutionGate` as the rotations of its product formula, for a time of 1.

    Each has its letters, their qubits and its angle. There are none if the gate asks for a circuit
    of its own making, or has a projector or an unbound coefficient.
    """
    if type(op) is not _library.PauliEvolutionGate:
        return None
    synthesis, formula = require("qiskit.synthesis"), op.synthesis
    if type(formula) not in (synthesis.LieTrotter, synthesis.SuzukiTrotter):
        return None
    settings = formula.settings if formula.atomic_evolution is None else None
    if not settings or settings["insert_barriers"] or settings["cx_structure"] != "chain":
        return None
    try:
        rotations = formula.expand(SimpleNamespace(operator=op.operator, time=1.0))
    except (TypeError, ValueError):
        return None
    are_plain = (isinstance(angle, float) and not word.strip("XYZ") for word, _, angle in rotations)
    return rotations if all(are_plain) else None


def is_one_choice(op: Any) -> bool:
    """Whether the operation's definition is just one of several circuits that may stand for it.

    A state preparation fixes one column of a matrix, and a product formula only approximates an
    evolution whose terms do not commute.
    """
    if not isinstance(op, _library.PauliEvolutionGate):
        return isinstance(op, _library.StatePreparation)
    synthesis = require("qiskit.synthesis")
    if isinstance(op.synthesis, synthesis.MatrixExponential):
        return False
    return not (isinstance(op.synthesis, synthesis.SuzukiTrotter) and _commutes(op.operator))


def _commutes(operator: Any) -> bool:
    """Whether the terms are sure to commute. A projector has to share its axis with the others."""
    terms = list(_terms(operator))
    axes: dict[int, set[str]] = {}
    for term in terms:
        for qubit, letter in term.items():
            axes.setdefault(qubit, set()).add(_AXES[letter])
    # Only the qubits with several axes matter, and without the rest most terms are alike.
    distinct = {frozenset(item for item in t.items() if len(axes[item[0]]) > 1) for t in terms}
    for first, second in combinations(map(dict[int, str], distinct), 2):
        pairs = (first[qubit] + second[qubit] for qubit in first.keys() & second.keys())
        clashes = [pair for pair in pairs if _AXES[pair[0]] != _AXES[pair[1]]]
        if len(clashes) % 2 or "".join(clashes).strip("XYZ"):
            return False
    return True


def _terms(operator: Any) -> Iterator[dict[int, str]]:
    for part in [operator] if hasattr(operator, "to_sparse_list") else operator:
        for letters, qubits, _ in part.to_sparse_list():
            yield dict(zip(qubits, letters))
