"""Converts between our `Layout` and Qiskit's `TranspileLayout`."""

from collections.abc import Sequence
from typing import Any

from rqm_dialect.errors import require
from rqm_dialect.ir.interface import Layout, unused_name


def layout_of(circuit: Any) -> Layout | None:
    if circuit.layout is None:
        return None
    initial: list[int] = circuit.layout.initial_index_layout()
    final = circuit.layout.final_layout
    moved = range(len(initial)) if final is None else [final[qubit] for qubit in circuit.qubits]
    # A layout that an importer made does not say how many of its qubits are ancillas.
    count: int | None = circuit.layout._input_qubit_count
    count = len(initial) if count is None else count
    return Layout(count, tuple(initial), tuple(moved[qubit] for qubit in initial))


def on_device(empty: Any, layout: Layout) -> Any:
    """An empty circuit like this one, but on the device's qubits, and with the layout."""
    core, taken = require("qiskit.circuit"), {register.name for register in empty.cregs}
    qubits = core.QuantumRegister(len(layout.initial), unused_name("q", taken))
    result = core.QuantumCircuit(qubits, name=empty.name, metadata=empty.metadata)
    result.add_bits(empty.clbits)
    for register in empty.cregs:
        result.add_register(register)
    for variable in empty.iter_input_vars():
        result.add_input(variable)
    for captured in empty.iter_captures():
        result.add_capture(captured)
    for variable in empty.iter_declared_vars():
        result.add_uninitialized_var(variable)
    for stretch in empty.iter_declared_stretches():
        result.add_stretch(stretch)
    virtual, registers = list(empty.qubits), list(empty.qregs)
    if (earlier := layout_of(empty)) is not None:
        layout, mapping = earlier.then(layout), empty.layout.input_qubit_mapping
        virtual = sorted(mapping, key=mapping.get)
        registers = list(empty.layout.initial_layout.get_registers())
    give_layout(result, layout, virtual, registers)
    return result


def give_layout(
    circuit: Any, layout: Layout, wires: Sequence[Any] = (), of_registers: Sequence[Any] = ()
) -> None:
    """Set a circuit's `TranspileLayout`.

    `wires` and `of_registers` are the qubits and registers that it had before routing, if known.
    """
    core, transpiler = require("qiskit.circuit"), require("qiskit.transpiler")
    size, virtual, registers = len(layout.initial), list(wires), list(of_registers)
    if not virtual:
        registers = [core.QuantumRegister(layout.qubits, "q")]
        virtual += registers[0]
    if size > len(virtual):
        name = unused_name("ancilla", {register.name for register in registers if register})
        # Up to Qiskit 2.3, QPY cannot read a layout that has an `AncillaRegister`.
        registers.append(core.QuantumRegister(size - len(virtual), name))
        virtual += registers[-1]
    initial = transpiler.Layout(dict(zip(virtual, layout.initial)))
    for register in filter(None, registers):
        initial.add_register(register)
    qubits = circuit.qubits
    final = {qubits[start]: end for start, end in zip(layout.initial, layout.final)}
    # Qiskit has no public way to give a circuit a layout.
    circuit._layout = transpiler.TranspileLayout(
        initial,
        {qubit: index for index, qubit in enumerate(virtual)},
        transpiler.Layout(final),
        _input_qubit_count=layout.qubits,
        _output_qubit_list=list(qubits),
    )
