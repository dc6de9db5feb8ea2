"""What a block asks of the passes that put it on a device: of its fences, and of its gates."""

from collections.abc import Mapping
from typing import Any, cast

from rqm_dialect import _kernel, ops
from rqm_dialect._kernel import StepList
from rqm_dialect.device.description import Device
from rqm_dialect.errors import PipelineError
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.mapping.native import Translator
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.placement import BlockLayout, Site
from rqm_dialect.program.body import Body, Node
from rqm_dialect.program.steps import Entry, Fence, Sealed, repack, sealed

IN_ORDER, ON_A_LINK, CONNECTED = 1, 2, 4
"""What a fence asks of the router, as bits. The kernel's router defines them."""
JUMPS = ("break_loop", "continue_loop")
"""The opaque ops that leave the body of a loop early. Each is a fence on all the loop's wires."""
_WIDEST_TAKEN_APART = 4
_LONGEST_FUSED = 8
"""The most T gates in a run of single-qubit gates that may be fused, in a finite basis."""


def site_of(name: str, context: PassContext, is_placed: bool) -> Site:
    """The site, for a pass that needs the block to be on the device's qubits, or not yet."""
    if (site := context.log.site) is None:
        raise PipelineError(f"{name} runs only inside on-device(...)")
    if is_placed != (site.layout is not None):
        problem = (
            "must come after layout and routing" if is_placed else "finds the block routed already"
        )
        raise PipelineError(f"{name} {problem}")
    return site


def placed(steps: StepList, site: Site, start: Mapping[int, int]) -> tuple[StepList, BlockLayout]:
    """The block on these qubits, with no SWAP."""
    device, qubits = site.device, [start[wire] for wire in _kernel.wire_numbers(steps)]
    size = max(qubits, default=0) + 1 if device.links is None else device.size
    return _kernel.placed_on(steps, qubits, size), BlockLayout(start, range(device.size))


def laid_out(site: Site, steps: StepList, layout: BlockLayout) -> Site:
    """The site of a block that has just been put on the device's qubits."""
    return site._replace(forms=(), layout=layout, links=Translator.of(site.device).coupling(steps))


def _entangles(body: Body) -> bool:
    """Whether the body has anything that needs two of its qubits to be linked."""
    return body.steps.widest > 1 or any(each > IN_ORDER for each in needs_of(body.steps))


def is_jump(fence: Gate | Fence) -> bool:
    op = fence.op if isinstance(fence, Node) else None
    return isinstance(op, ops.OpaqueOp) and op.handle is not None and op.label.data in JUMPS


def needs_no_link(fence: Fence) -> bool:
    """Whether it is opaque, but no interaction: a jump, a snapshot, or one of Aer's `save_*`."""
    handle = getattr(fence.op, "handle", None) if isinstance(fence, Node) else None
    original: Any = handle and handle.data.payload
    if handle and handle.data.sdk == "pennylane":
        return getattr(original, "name", None) == "Snapshot"
    operation = cast("Any", original)[0] if type(original) is tuple else None
    return is_jump(fence) or getattr(operation, "_directive", False)


def may_jump(fence: Gate | Fence) -> bool:
    """Whether it is a jump, or holds one that leaves the loop around it."""
    if not isinstance(fence, Node) or fence.op.name in ("scf.for", "scf.while"):
        return False
    return is_jump(fence) or any(may_jump(node) for body in fence.bodies for node, _ in body.nodes)


def needs(fence: Fence, wires: Wires) -> int:
    if fence.kind is ops.BarrierOp or isinstance(fence, Sealed):
        return ON_A_LINK if fence.kind is ops.OpaqueOp and len(wires) == 2 else 0
    if needs_no_link(fence):
        return IN_ORDER
    if len(wires) > 1 and (fence.kind is ops.OpaqueOp or any(map(_entangles, fence.bodies))):
        return IN_ORDER | (ON_A_LINK if len(wires) == 2 else CONNECTED)
    return IN_ORDER


def needs_of(steps: StepList) -> list[int]:
    """What each fence asks of the router."""
    return [needs(fence, wires) for fence, wires in steps.fences()]


def keeps_to_links(steps: StepList, site: Site) -> bool:
    """Whether every gate and fence that needs a link is on one."""
    links = site.device.links
    if links is None or site.links is None:
        return True
    pairs = (on for fence, on in steps.fences() if needs(fence, on) & ON_A_LINK)
    return site.links.connects_all(steps) and all((min(on), max(on)) in links for on in pairs)


def has_wide_bodies(steps: StepList) -> bool:
    """Whether a body will need SWAPs of its own."""
    return any(each & CONNECTED for each in needs_of(steps))


def with_natives_sealed(steps: StepList, device: Device) -> StepList:
    """The steps, with the gates that must stay as they are turned into fences.

    Those are native gates that have a label, since a noise model may go by it, and wide native
    gates, which would come apart into very many.
    """
    translator = Translator.of(device)
    if not translator.is_universal:
        steps = _with_words_sealed(steps, translator)
    widest = 2 if device.links is not None else steps.widest
    if not _kernel.has_labels(steps) and widest <= _WIDEST_TAKEN_APART:
        return steps

    def stays(gate: Gate, wires: Wires) -> bool:
        if len(wires) > widest or (not gate.label and len(wires) <= _WIDEST_TAKEN_APART):
            return False
        natives = device.variants(gate)
        return any(translator.is_everywhere(n) and n.takes(gate.angles) for n in natives)

    return sealed(steps, stays)


def _with_words_sealed(steps: StepList, translator: Translator) -> StepList:
    """Turns each long Clifford+T word into a fence. Once fused, it may not be recognised."""
    natives = translator.device.natives or ()
    letters = {n.name for n in natives if n.width == 1 and translator.is_everywhere(n)}
    entries: list[Entry] = []
    runs: dict[int, list[Gate]] = {}

    def close(wire: int) -> None:
        run = runs.pop(wire, [])
        if sum(gate.name in ("t", "tdg") for gate in run) > _LONGEST_FUSED:
            entries.append((Sealed([(gate, (0,)) for gate in run]), (wire,)))
        else:
            entries.extend((gate, (wire,)) for gate in run)

    for item, wires in steps.entries():
        if type(item) is Gate and len(wires) == 1 and item.name in letters:
            runs.setdefault(wires[0], []).append(item)
            continue
        for wire in wires:
            close(wire)
        entries.append((item, wires))
    for wire in [*runs]:
        close(wire)
    return repack(steps, entries)
