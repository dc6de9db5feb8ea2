"""Puts a whole circuit on a device, block by block, with its measurements, branches and loops."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from xdsl.ir import Block

from rqm_dialect import _kernel, ops
from rqm_dialect._kernel import StepList
from rqm_dialect.device.description import Device
from rqm_dialect.errors import PipelineError, RqmError, counted, warn
from rqm_dialect.gates import Gate, GateError, Wires
from rqm_dialect.ir.interface import Layout
from rqm_dialect.ir.internals import location_of
from rqm_dialect.ir.region_ops import is_brakets_box
from rqm_dialect.mapping.availability import operation_of, parts
from rqm_dialect.mapping.constraints import (
    is_jump,
    keeps_to_links,
    may_jump,
    needs_no_link,
    placed,
    with_natives_sealed,
)
from rqm_dialect.mapping.native import Translator
from rqm_dialect.mapping.results import (
    confined,
    implicit_result,
    wires_to_keep_in_order,
    with_final_results,
)
from rqm_dialect.pass_manager.base import Pass, add_records
from rqm_dialect.pass_manager.composite import in_order
from rqm_dialect.pass_manager.context import Log, PassContext, Record
from rqm_dialect.pass_manager.placement import BlockLayout, Placement, Site
from rqm_dialect.program import Program
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.builder import BlockBuilder
from rqm_dialect.program.rebuilding import Rebuilder
from rqm_dialect.program.steps import located, place_of, repack, unsealed
from rqm_dialect.program.view import Repeat
from rqm_dialect.rewrites.to_basis import culprit


def compile_block(
    passes: Sequence[Pass], steps: StepList, site: Site, context: PassContext
) -> tuple[StepList, BlockLayout]:
    """The block after the passes, on the qubits of the device."""
    context.log.site = site
    steps = unsealed(in_order(passes, with_natives_sealed(steps, site.device), context))
    if (site := context.log.site).layout is not None:
        if not site.fits and not keeps_to_links(steps, site):
            raise PipelineError("a pass after routing has put a gate on qubits that have no link")
        return steps, site.layout
    start = site.pinned or dict(zip(_kernel.wire_numbers(steps), site.device.qubits))
    return placed(steps, site, start)


class Mapper:
    """Runs the passes of `on-device` on each block of a circuit, and builds the new program."""

    def __init__(
        self, program: Program, device: Device, passes: Sequence[Pass], context: PassContext
    ) -> None:
        self._device, self._passes, self._context = device, passes, context
        self._whole = device
        """`_device` is the part of it that the circuit is being put on."""
        self._circuit = program.circuit()

    def mapped(self) -> Program:
        self._check_fit()
        refusals: list[RqmError] = []
        for part in parts(self._whole, self._circuit.nodes):
            try:
                return self._mapped_on(part)
            except PipelineError:
                raise
            except RqmError as error:
                refusals.append(error)
        raise refusals[-1]

    def _mapped_on(self, part: Device) -> Program:
        self._device = part
        self._dead = {link for link, rate in (part.links or {}).items() if rate >= 1}
        self._dead_used: set[Wires] = set()
        self._rebuilder = Rebuilder(self._circuit)
        self._logs: dict[Block, Log] = {}
        self._hints: list[Mapping[int, int]] = []
        self._fidelity = 1.0
        device, body, log = self._device, self._circuit.body, self._context.log
        pinned = self._pinned(body.closed)
        if listed := wires_to_keep_in_order(self._circuit, device):
            others = [wire for wire in _kernel.wire_numbers(body.closed) if wire not in listed]
            self._device, pinned = confined(device, listed, others, pinned)
        if pinned is None and device.links is None:
            pinned = {wire: device.qubits[wire] for wire in _kernel.wire_numbers(body.closed)}
        steps, start = self._compiled(body, body.closed, pinned, True, restores=bool(listed))
        self._add(with_final_results(steps, start), self._rebuilder.program)
        self._rebuilder.program.steps += implicit_result(self._circuit, start)
        program, layout = self._finish(start, self._rebuilder)
        if used := sorted(self._dead_used):
            links = ", ".join(f"{a}-{b}" for a, b in used[:8]) + (", ..." if used[8:] else "")
            warn(
                "the circuit does not fit on the device's working links, so the result uses "
                f"{counted(len(used), 'link')} with an error rate of 1: {links}"
            )
        add_records(self._context, self._logs, self._stage)
        fidelity = self._fidelity if start.is_native and device.has_errors else None
        basis = Translator.of(device).basis if start.is_native else None
        placement = Placement(self._whole, layout, self._hints, fidelity, start.is_native, basis)
        log.placement = log.placement.then(placement) if log.placement else placement
        return program

    def _compiled(
        self,
        body: Body,
        steps: StepList,
        pinned: Mapping[int, int] | None,
        is_main: bool,
        restores: bool = True,
    ) -> tuple[StepList, BlockLayout]:
        site = Site(self._device, pinned, [], restores, fits=self._device.links is None)
        context = self._context.for_block(steps, float(is_main))
        self._logs[body.block] = context.log
        try:
            return compile_block(self._passes, steps, site, context)
        except RqmError as error:
            if isinstance(error, GateError) and (basis := Translator.of(self._device).basis):
                error.origin = culprit(steps, error.origin, basis)
            owner = body.block.parent_op() or self._circuit.function
            raise error.located(place_of(error, steps) or location_of(owner)) from None

    def _stage(self, records: Mapping[Block, Record]) -> Program | None:
        """The program after one pass. With branches or loops, there is none until all have run."""
        record = records.get(self._circuit.body.block)
        is_flat = not any(node.bodies for node, _ in self._circuit.nodes)
        if not is_flat or record is None or not isinstance(record.result, StepList):
            return None
        rebuilder, layout = Rebuilder(self._circuit), record.site and record.site.layout
        rebuilder.add_all(
            located(unsealed(record.result)), rebuilder.program, lambda _node, _wires: ()
        )
        return self._finish(layout, rebuilder)[0] if layout else rebuilder.finish()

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
            is_wide = wires[2:] and device.links is not None and not _is_verbatim(node)
            if isinstance(node.op, ops.OpaqueOp) and is_wide and not needs_no_link(node):
                raise RqmError(
                    f"cannot route {node.op.label.data!r}, which is opaque and on "
                    f"{len(wires)} qubits; decompose it first",
                    location_of(node.op),
                )
        # Another opaque op gets a warning for not being in the basis.
        known = (n for n, _ in circuit.nodes if n.kind is not ops.OpaqueOp or is_jump(n))
        used = {*filter(None, map(operation_of, known))}
        if lacking := [name for name in used if not device.has_operation(name)]:
            warn(f"the result has {', '.join(sorted(lacking))}, which the device does not list")

    @property
    def _is_pinned(self) -> bool:
        """Whether the circuit names the device's qubits itself."""
        return self._circuit.interface.physical or any(
            _is_verbatim(node) for node, _ in self._circuit.nodes
        )

    def _pinned(self, steps: StepList) -> dict[int, int] | None:
        if not self._is_pinned:
            return None
        kept = self._circuit.interface.kept("braket")
        names = range(self._circuit.interface.qubits)
        names = kept.labels if kept and not self._circuit.interface.layout else names
        pinned = {wire: int(names[wire]) for wire in _kernel.wire_numbers(steps)}
        if missing := {*pinned.values()} - {*self._device.qubits}:
            raise RqmError(
                f"the circuit uses the physical qubit {min(missing)}, which the device lacks"
            )
        return pinned

    def _add(self, steps: StepList, into: BlockBuilder) -> BlockBuilder:
        entries = located(steps)
        if self._device.has_errors:
            self._fidelity *= Translator.of(self._device).fidelity(entries)
        if self._dead:
            pairs = (on for item, on in entries if type(item) is Gate and len(on) == 2)
            self._dead_used |= self._dead.intersection((min(on), max(on)) for on in pairs)
        self._rebuilder.add_all(entries, into, self._bodies)
        return into

    def _bodies(self, node: Node, qubits: Wires) -> list[BlockBuilder]:
        pinned = dict(zip(node.wires, qubits))
        self._hints.append(pinned)
        outer, self._fidelity = self._fidelity, 1.0
        result: list[BlockBuilder] = []
        least = 1.0
        for body in self._rebuilder.bodies(node):
            result.append(BlockBuilder())
            for steps in self._body(node, body, pinned):
                self._add(steps, result[-1])
            least, self._fidelity = min(least, self._fidelity), 1.0
        flow = self._circuit.flow.get(node.op)
        runs = (
            -((flow.indices.start - flow.indices.stop) // flow.indices.step)
            if isinstance(flow, Repeat)
            else 1
        )
        self._fidelity = outer * least ** min(max(runs, 0), 10**18)
        return result

    def _body(self, node: Node, body: Body, pinned: Mapping[int, int]) -> list[StepList]:
        if not _is_verbatim(node):
            return self._between_jumps(body, pinned)
        if any(wire != qubit for wire, qubit in pinned.items()):
            message = "a verbatim box names its qubits, but routing has moved them"
            raise RqmError(message, location_of(node.op))
        return [body.closed]

    def _between_jumps(self, body: Body, pinned: Mapping[int, int]) -> list[StepList]:
        """The body in stretches that each undo their SWAPs, since it may end at any jump."""
        if not any(may_jump(node) for node, _ in body.nodes):
            return [self._compiled(body, body.closed, pinned, is_main=False)[0]]
        stretches: list[StepList] = []
        for jumps, entries in groupby(body.entries, lambda entry: may_jump(entry[0])):
            steps = repack(body.closed, entries)
            if jumps:
                stretches.append(placed(steps, Site(self._device, pinned, []), pinned)[0])
            else:
                stretches.append(self._compiled(body, steps, pinned, is_main=False)[0])
        return stretches

    def _finish(self, block: BlockLayout, rebuilder: Rebuilder) -> tuple[Program, Layout]:
        device, program = self._device, rebuilder.program
        count, start = program.interface.qubits, dict(block.start)
        size = device.size if device.names_qubits else count
        # A wire with no step stays on the qubit of its own number if it can. Ancillas come last.
        free = dict.fromkeys([*self._whole.qubits[:size], *range(size)])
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
        layout = Layout(count, initial, tuple(block.permutation[qubit] for qubit in initial))
        if device.names_qubits:
            program.interface.place(layout)
        return rebuilder.finish(), layout


def _is_verbatim(node: Node) -> bool:
    return is_brakets_box(node.op) or ops.is_verbatim_box(node.op)
