"""The client's part when a server routes: joining the server's layout to any older one."""

from collections.abc import Mapping
from typing import Any

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect.device.description import Device
from rqm_dialect.ir.interface import Layout
from rqm_dialect.mapping.native import Translator
from rqm_dialect.pass_manager.placement import Placement
from rqm_dialect.program.inlining import main_function
from rqm_dialect.program.view import CircuitView


class RemoteRouting:
    def __init__(self, module: ModuleOp, device: Device) -> None:
        """Make it before the module is sent. It removes any old layout until `finish`."""
        self._module, self.device = module, device
        circuit = CircuitView.of(main_function(module))
        self._interface = circuit.interface
        circuit.function.attributes.pop("rqm.layout", None)

    def finish(self, report: Mapping[str, Any]) -> Placement:
        """Call it once the module holds the server's result, with the handles put back."""
        circuit, old = CircuitView.of(main_function(self._module)), self._interface
        new, unmoved = circuit.interface, tuple(range(old.qubits))
        layout = new.layout
        new.layout = old.layout.then(layout) if old.layout and layout else layout or old.layout
        circuit.function.attributes.update(new.attributes())
        layout = layout or Layout(old.qubits, unmoved, unmoved)
        return Placement(
            self.device,
            layout,
            (),
            report["estimated_fidelity"],
            True,
            Translator.of(self.device).basis,
        )
