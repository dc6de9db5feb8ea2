"""The passes that choose a block's layout: before routing, instead of it, and after it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import cast

from rqm_dialect import _kernel
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.errors import NoCandidate, PipelineError, RqmError
from rqm_dialect.gates import Gate
from rqm_dialect.mapping import constraints
from rqm_dialect.mapping.availability import has_misplaced, on_able_qubits, relocated
from rqm_dialect.mapping.constraints import (
    has_wide_bodies,
    keeps_to_links,
    laid_out,
    needs_of,
    placed,
    site_of,
)
from rqm_dialect.mapping.native import Translator
from rqm_dialect.mapping.to_native import ToNativePass
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import best_of, in_order
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.placement import BlockLayout, Site
from rqm_dialect.program.steps import Entry, pack, unsealed


@dataclass(frozen=True)
class LayoutByTrialPass(Pass):
    """Inside `on-device`, fixes the layout of a circuit whose branches or loops need SWAPs.

    The passes in its brackets route a trial circuit, in which each body runs once, and their
    initial layout is taken. With `always`, that is done for any circuit whose layout is free.
    """

    name = "rqm-layout-by-trial"

    passes: tuple[Pass, ...] = ()
    always: bool = False

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        site = site_of(self.name, context, is_placed=False)
        if site.pinned is not None or not (self.always or has_wide_bodies(steps)):
            return steps
        flat = pack(_each_body_once(unsealed(steps).entries()))
        flat = constraints.with_natives_sealed(flat, site.device)
        trial = context.quiet(Coupling(flat))
        trial.log.site = Site(site.device, None, [])
        in_order(self.passes, flat, trial)
        if (layout := trial.log.site.layout) is None:
            raise RqmError(f"{self.name} needs passes that route: {self.name}(rqm-route)")
        context.log.site = site._replace(pinned=layout.start)
        return steps


def _each_body_once(entries: Iterable[Entry]) -> Iterator[Entry]:
    for item, wires in entries:
        if isinstance(item, Gate) or not item.bodies:
            yield item, wires
        else:
            yield from ((Gate("id"), (wire,)) for wire in wires)
            for body in item.bodies:
                yield from _each_body_once(body.entries)


@dataclass(frozen=True)
class LayoutWithoutSwapsPass(Pass):
    """Inside `on-device`, puts a block on qubits where it needs no SWAP, and changes no gate.

    It fails if it finds no such layout, so in `cheapest` it is then no candidate. Routing rebuilds
    every two-qubit gate, so this is how native ones can stay. With `for-native-gates`, it also
    fails for a block that has none other than CX.

        cx %0, %2   ->   cx %0, %1
    """

    name = "rqm-layout-without-swaps"

    for_native_gates: bool = False

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        site = site_of(self.name, context, is_placed=False)
        device, start, wires = site.device, site.pinned, _kernel.wire_numbers(steps)
        refusal = NoCandidate(f"{self.name} has found no layout that needs no SWAP")
        if self.for_native_gates and not Translator.of(device).has_gates_to_keep(steps):
            raise NoCandidate(f"{self.name}: the block has no native gate to keep")
        if not site.fits and (steps.widest > 2 or has_wide_bodies(steps)):
            raise refusal
        if start is None:
            work = 200 * (device.size + len(wires))
            found = _kernel.swapless_layout(steps, device.graph, needs_of(steps), work)
            if found is None:
                raise refusal
            start = dict(zip(wires, found))
        steps, layout = on_able_qubits(*placed(steps, site, start), site)
        site = laid_out(site, steps, layout)
        if not site.fits and (not keeps_to_links(steps, site) or has_misplaced(steps, device)):
            raise refusal
        context.log.site = site
        return steps


@dataclass(frozen=True)
class LayoutByErrorPass(Pass):
    """Inside `on-device`, moves a routed block to the qubits of its shape with the least error.

    It does nothing if the layout is fixed, or the device states no error rates. Each `level`
    triples the work of the search. If the new qubits have other gates, the block is translated
    again, or finished by the passes in the brackets, and moves only if it is then no costlier.
    """

    name = "rqm-layout-by-error"

    passes: tuple[Pass, ...] = ()
    level: int = 2
    objective: str = "cx"

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        site = site_of(self.name, context, is_placed=True)
        device, old = site.device, cast("BlockLayout", site.layout)
        if site.pinned is not None or not device.has_errors or has_wide_bodies(steps):
            return steps
        work = 4000 * 3 ** min(max(self.level, 0), 4)
        new = _kernel.best_relocation(steps, device.graph, needs_of(steps), work)
        if new == sorted(new):
            return steps
        moved, translator = _kernel.placed_on(steps, new, device.size), Translator.of(device)
        if has_misplaced(moved, device):
            return steps
        if old.is_native and not translator.is_uniform:
            cost = objective_named(self.objective).cost
            quiet = context.quiet()
            quiet.log.site = site
            tasks = [partial(ToNativePass("wide").on, moved), partial(in_order, self.passes, moved)]
            parts = [quiet.part(number, 0.0) for number in range(1 + bool(self.passes))]
            try:
                moved = best_of(tasks, parts, len(steps), partial(min, key=cost), quiet)
            except PipelineError:
                raise
            except RqmError:
                return steps
            before, after = (translator.fidelity(each.entries()) for each in (steps, moved))
            if cost(moved)[0] > cost(steps)[0] or after <= before:
                return steps
        context.log.site = site._replace(layout=relocated(old, new))
        return moved
