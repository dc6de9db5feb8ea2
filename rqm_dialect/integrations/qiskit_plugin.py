"""The entry point that Qiskit loads for `transpile(circuit, optimization_method="rqm")`.

Qiskit hides whatever a plug-in raises as it loads, so the stage is imported only when it is asked
for. The error for a Qiskit that is too old then reaches the caller.
"""

from typing import Any


class Plugin:
    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        from rqm_dialect.integrations.qiskit import OptimizationStage

        return OptimizationStage().pass_manager(pass_manager_config, optimization_level)
