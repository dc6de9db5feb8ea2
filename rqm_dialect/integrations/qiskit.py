"""The optimiser as a pass of Qiskit's transpiler, and as its optimisation stage."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from rqm_dialect.api import optimize
from rqm_dialect.device import Device, as_device
from rqm_dialect.device.qiskit import with_matrices, with_own_gates
from rqm_dialect.driver.compilation import Compilation, compiling
from rqm_dialect.driver.compile_one import compile_with
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import RqmError, RqmWarning, require
from rqm_dialect.levels.device import in_place
from rqm_dialect.support.sdk_copies import copy_circuit

__all__ = ["OptimizePass"]

_transpiler = require("qiskit.transpiler")
_converters = require("qiskit.converters")
_plugins = require("qiskit.transpiler.preset_passmanagers.plugin")
_BEFORE = "rqm_stage_input"
"""The key under which `_Remember` keeps the stage's input in Qiskit's property set."""


class OptimizePass(_transpiler.TransformationPass):
    """Runs `optimize` on the circuit. After routing, keep the level at 2 or below."""

    def __init__(
        self,
        level: int = 2,
        basis: str | Sequence[str] | None = None,
        *,
        objective: str = "cx",
        error: float = 0.0,
        effort: float = 1,
    ) -> None:
        _transpiler.TransformationPass.__init__(self)
        Options(level, objective=objective, error=error, effort=effort).checked()
        self.level, self.basis = level, basis
        self._keywords: dict[str, Any] = {"objective": objective, "error": error, "effort": effort}

    def run(self, dag: Any) -> Any:
        circuit = _converters.dag_to_circuit(dag, copy_operations=False)
        self.property_set.pop("node_start_time", None)  # The schedule of the old instructions.
        result = optimize(circuit, self.level, self.basis, **self._keywords).circuit
        return _converters.circuit_to_dag(result, copy_operations=False)


class _Remember(_transpiler.AnalysisPass):
    """Keeps the circuit and its layout as they are before Qiskit's own stage changes them."""

    def run(self, dag: Any) -> None:
        layout = self.property_set["layout"]
        self.property_set[_BEFORE] = _converters.dag_to_circuit(dag), layout and layout.copy()


class _Improve(_transpiler.TransformationPass):
    """Replaces the result of Qiskit's own stage by ours, if that is cheaper and fits the target."""

    def __init__(self, level: int, target: Any, is_routed: bool) -> None:
        _transpiler.TransformationPass.__init__(self)
        self.level, self.target, self.is_routed = level, target, is_routed
        self.device: Device | None = None
        with suppress(RqmError):  # A target may have no gates, or none that we know.
            self.device = None if target is None else as_device(target)

    def run(self, dag: Any) -> Any:
        theirs = _converters.dag_to_circuit(dag, copy_operations=False)
        for source in (self._input(), theirs):
            ours = self._optimized(source)
            if ours is not None and _cost(ours) <= _cost(theirs) and self._fits(ours):
                return _converters.circuit_to_dag(ours, copy_operations=False)
        return dag

    def _input(self) -> Any:
        """The stage's input, moved to the layout that Qiskit's own stage may have chosen since."""
        circuit, old = self.property_set.pop(_BEFORE)
        new = self.property_set["layout"]
        if old is None or old == new:
            return circuit
        moved = copy_circuit(circuit, empty=True)
        moved.global_phase = 0
        return moved.compose(circuit, [new[old[qubit]] for qubit in range(circuit.num_qubits)])

    def _optimized(self, circuit: Any) -> Any:
        """Our result for a circuit, or None if we cannot compile it.

        Qiskit has already translated the circuit, so an operation such as a `Clifford` is native to
        the target, and passes through without a warning.
        """
        device = self.device
        with warnings.catch_warnings(), compiling(), suppress(RqmError):
            warnings.filterwarnings("ignore", ".* passed through", RqmWarning)
            if device is None:
                options = Options(min(self.level, 2) if self.is_routed else self.level)
                return compile_with(Compilation.optimize, circuit, options).circuit
            work = partial(Compilation.run, passes=[in_place(device, self.level)])
            result = compile_with(work, with_matrices(circuit, device), Options()).circuit
            return with_own_gates(result, device)
        return None

    def _fits(self, circuit: Any, places: Sequence[int] | None = None) -> bool:
        """Whether the target supports every instruction. `places` maps a nested block's qubits."""
        if self.target is None or not len(self.target):
            return True
        place_of = dict(zip(circuit.qubits, places or range(circuit.num_qubits)))
        known = set[tuple[str, tuple[int, ...]]]()
        for instruction in circuit.data:
            name, site = instruction.name, tuple([place_of[q] for q in instruction.qubits])
            if (name, site) not in known and not instruction.is_directive():
                if name != "store" and not self.target.instruction_supported(name, site):
                    return False
                known.add((name, site))
            blocks = instruction.operation.blocks if instruction.is_control_flow() else ()
            if not all(self._fits(block, site) for block in blocks):
                return False
        return True


def _cost(circuit: Any) -> tuple[int, int]:
    """The number of multi-qubit gates, and of all instructions. A nested block counts once."""
    if not circuit.has_control_flow_op():
        return circuit.num_nonlocal_gates(), circuit.size()
    costs = [(0, 0)]
    for instruction in circuit.data:
        if instruction.is_control_flow():
            costs += map(_cost, instruction.operation.blocks)
        elif not instruction.is_directive():
            costs.append((int(len(instruction.qubits) > 1), 1))
    return sum(cost[0] for cost in costs), sum(cost[1] for cost in costs)


class OptimizationStage(_plugins.PassManagerStagePlugin):
    """The plug-in behind `transpile(circuit, backend, optimization_method="rqm")`."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        config, level = pass_manager_config, 2 if optimization_level is None else optimization_level
        if not level:
            return None
        target = config.target
        if target is None and config.basis_gates:
            target = _transpiler.Target.from_configuration(
                config.basis_gates, coupling_map=config.coupling_map
            )
        plugins = _plugins.PassManagerStagePluginManager()
        theirs = plugins.get_passmanager_stage("optimization", "default", config, level)
        ours = _Improve(level, target, config.coupling_map is not None)
        return _transpiler.PassManager([_Remember(), theirs.to_flow_controller(), ours])
