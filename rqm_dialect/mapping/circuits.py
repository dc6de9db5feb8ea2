"""Compiles a whole circuit for a device, with its measurements, branches and loops.

A body starts from the layout that its op finds, and undoes its own swaps before it ends. So the
layout after a branch does not depend on which way it went.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rqm_dialect import _kernel, ops
from rqm_dialect._kernel import StepList
from rqm_dialect.check.routed import Hint
from rqm_dialect.device.description import Device
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import RqmError, counted, warn
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.ir.interface import Layout
from rqm_dialect.ir.internals import location_of
from rqm_dialect.mapping import origins
from rqm_dialect.mapping.blocks import BlockCompiler, Placed, has_wide_bodies
from rqm_dialect.mapping.placement import Placement
from rqm_dialect.pass_manager.progress import Progress
from rqm_dialect.program.builder import BlockBuilder, ProgramBuilder
from rqm_dialect.program.dynamics import Dynamics, Repeat
from rqm_dialect.program.rebuilding import Rebuilder, is_computation
from rqm_dialect.program.steps import depth_of, pack
from rqm_dialect.program.wires import Node, Trace
from rqm_dialect.program.writer import Entry

_OPERATIONS = {
    "scf.if": "if_else",
    "scf.for": "for_loop",
    "scf.while": "while_loop",
    ops.SwitchOp.name: "switch_case",
    ops.ResetOp.name: "reset",
    ops.DelayOp.name: "delay",
}
"""What `Device.operations` calls each op."""


class Mapped(NamedTuple):
    program: ProgramBuilder
    placement: Placement


class Mapper:
    """Hands each block of a circuit to a `BlockCompiler`, and builds a program of the results."""

    def __init__(self, circuit: Dynamics, device: Device, options: Options) -> None:
        self._circuit, self._device = circuit, device
        self._blocks = BlockCompiler(device, options)
        self._wires = {id(node): wires for node, wires in circuit.nodes}
        self._rebuilder = Rebuilder(circuit, self._moved)
        self._hints: list[Hint] = []
        self._fidelity = 1.0
        self._check_fit()

    def _check_fit(self) -> None:
        circuit, device = self._circuit, self._device
        count = circuit.interface.qubits
        if count > (device.size if self._is_pinned else len(device.qubits)):
            raise RqmError(
                f"the circuit has {counted(count, 'qubit')}, and the device only "
                f"{len(device.qubits):,}",
                location_of(circuit.function),
            )
        for node, wires in circuit.nodes:
            is_wide = wires[2:] and device.links is not None and not _is_verbatim((node, wires))
            if isinstance(node.op, ops.OpaqueOp) and is_wide:
                raise RqmError(
                    f"cannot route {node.op.label.data!r}, which is opaque and on "
                    f"{len(wires)} qubits; decompose it first",
                    location_of(node.op),
                )
        used = {_OPERATIONS.get(node.op.name) for node, _ in circuit.nodes}
        if device.operations is not None and (lacking := {*filter(None, used)} - device.operations):
            warn(f"the result has {', '.join(sorted(lacking))}, which the device does not list")

    @property
    def _is_pinned(self) -> bool:
        """Whether the circuit names the device's qubits itself."""
        return self._circuit.interface.physical or any(map(_is_verbatim, self._circuit.nodes))

    def _pinned(self, steps: StepList) -> dict[int, int] | None:
        if not self._is_pinned:
            return None
        kept = self._circuit.interface.kept("braket")
        names = kept.labels if kept and kept.labels else range(self._circuit.interface.qubits)
        pinned = {wire: int(names[wire]) for wire in _kernel.wire_numbers(steps)}
        if missing := {*pinned.values()} - {*self._device.qubits}:
            raise RqmError(
                f"the circuit uses the physical qubit {min(missing)}, which the device lacks"
            )
        return pinned

    def routed(self, progress: Progress, share: float) -> Mapped:
        device, steps = self._device, _steps_of(self._circuit.trace)
        running = [0.0]

        def advance(stage: str, portion: float) -> None:
            progress.advance(running[0])
            running[0] = share * portion
            progress.begin(stage, running[0])

        pinned = self._pinned(steps)
        if device.links is None:
            advance("rqm-optimize", 1.0)
            start = pinned or {wire: device.qubits[wire] for wire in _kernel.wire_numbers(steps)}
            placed = Placed(
                self._blocks.in_place(steps, [*start.values()]), start, range(device.size)
            )
        else:
            if pinned is None and has_wide_bodies(steps):
                pinned = self._layout_of_all_gates()
            placed = self._blocks.routed(steps, pinned, False, advance)
        self._add(placed.steps, self._rebuilder.program)
        progress.advance(running[0])
        return self._finish(placed)

    def laid_out(self) -> Mapped:
        """Only moves the wires, to where routing would have them start."""
        steps, device = _steps_of(self._circuit.trace), self._device
        start = self._pinned(steps)
        if start is None:
            unrouted = device.links is None
            start = dict(enumerate(device.qubits)) if unrouted else self._layout_of_all_gates()

        def block(body: Trace, into: BlockBuilder) -> BlockBuilder:
            entries = [
                (item, tuple(start[w] for w in on)) for item, on in _steps_of(body).entries()
            ]
            self._rebuilder.add_all(
                entries,
                into,
                lambda node, _: [block(b, BlockBuilder()) for b in self._rebuilder.bodies(node)],
            )
            return into

        block(self._circuit.trace, self._rebuilder.program)
        return self._finish(Placed(steps, start, range(device.size)), routed=False)

    def _layout_of_all_gates(self) -> dict[int, int]:
        """The layout that suits the circuit if each of its bodies runs once."""

        def flat(body: Trace) -> Iterator[Entry]:
            for item, wires in body.closed_steps():
                if isinstance(item, Gate) or not (item.bodies or is_computation(item)):
                    yield item, wires
                else:
                    yield from ((Gate("id"), (wire,)) for wire in wires)
                    for inner in item.bodies:
                        yield from flat(inner)

        options = self._blocks.options
        quick = BlockCompiler(self._device, options._replace(level=min(options.level, 2)))
        return quick.routed(pack(flat(self._circuit.trace)), None, restore=False).start

    def _add(self, steps: StepList, into: BlockBuilder) -> BlockBuilder:
        entries = steps.entries()
        if self._device.has_errors:
            self._fidelity *= self._blocks.translator.fidelity(entries)
        self._rebuilder.add_all(entries, into, self._bodies)
        return into

    def _bodies(self, node: Node, qubits: Wires) -> list[BlockBuilder]:
        pinned = dict(zip(self._wires[id(node)], qubits))
        self._hints.append(pinned)
        outer, self._fidelity = self._fidelity, 1.0
        result: list[BlockBuilder] = []
        least = 1.0
        for body in self._rebuilder.bodies(node):
            try:
                steps = self._body(node, _steps_of(body), pinned)
            except RqmError as error:
                raise error.located(location_of(node.op)) from None
            result.append(self._add(steps, BlockBuilder()))
            least, self._fidelity = min(least, self._fidelity), 1.0
        flow = self._circuit.flow.get(node.op)
        runs = (
            -((flow.indices.start - flow.indices.stop) // flow.indices.step)
            if isinstance(flow, Repeat)
            else 1
        )
        self._fidelity = outer * least ** min(max(runs, 0), 10**18)
        return result

    def _body(self, node: Node, steps: StepList, pinned: Mapping[int, int]) -> StepList:
        if _is_verbatim((node, ())):
            if any(wire != qubit for wire, qubit in pinned.items()):
                raise RqmError("a verbatim box names its qubits, but routing has moved them")
            return steps
        if self._device.links is None:
            return self._blocks.in_place(steps, [pinned[w] for w in _kernel.wire_numbers(steps)])
        return self._blocks.routed(steps, pinned, restore=True).steps

    def _moved(self, handle: ops.Handle, node: Node, qubits: Wires) -> ops.Handle:
        return origins.moved(
            handle, self._circuit.interface, dict(zip(self._wires[id(node)], qubits))
        )

    def _finish(self, placed: Placed, routed: bool = True) -> Mapped:
        device, program = self._device, self._rebuilder.program
        count, start = program.interface.qubits, dict(placed.start)
        is_named = device.links is not None or device.verbatim or device.size > len(device.qubits)
        size = device.size if is_named else count
        # A wire with no step stays on the qubit of its own number if it can. Ancillas come last.
        free = dict.fromkeys([*device.qubits[:size], *range(size)])
        for qubit in start.values():
            free.pop(qubit, None)
        for wire in range(count):
            if (
                wire not in start
                and wire in free
                and (self._is_pinned or wire in device.readout_error)
            ):
                start[wire] = wire
                del free[wire]
        rest = iter(free)
        initial = tuple(start[wire] if wire in start else next(rest) for wire in range(size))
        layout = Layout(count, initial, tuple(placed.moved[qubit] for qubit in initial))
        if is_named:
            program.interface.place(layout)
            program.interface.origin = origins.placed(program.interface.origin, layout, device)
        fidelity = self._fidelity if routed and device.has_errors else None
        return Mapped(program, Placement(device, layout, self._hints, fidelity, routed))


def _is_verbatim(entry: tuple[Node, Wires]) -> bool:
    op = entry[0].op
    if isinstance(op, ops.OpaqueOp):
        return op.label.data == "verbatim box"
    return isinstance(op, ops.BoxOp) and op.box_traits.verbatim


def _steps_of(body: Trace) -> StepList:
    steps = body.packed()
    fences = steps.fences()
    if not any(is_computation(fence) for fence, _ in fences):
        return steps
    kept: list[list[Entry]] = [[] if is_computation(entry[0]) else [entry] for entry in fences]
    return steps.with_fences(kept, depth_of)
