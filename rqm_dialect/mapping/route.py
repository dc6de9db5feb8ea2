from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import NamedTuple

from rqm_dialect import _kernel
from rqm_dialect._kernel import StepList
from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.errors import NoCandidate, RqmError
from rqm_dialect.mapping.availability import on_able_qubits, with_ops_in_place
from rqm_dialect.mapping.constraints import CONNECTED, laid_out, needs_of, placed, site_of
from rqm_dialect.mapping.native import Translator
from rqm_dialect.mapping.to_native import ToNativePass
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import best_of, in_order
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.placement import BlockLayout, Form, Site
from rqm_dialect.program.steps import unsealed
from rqm_dialect.support import limits

_ENTANGLERS = ("cx", "rzz", "iswap")


class _Search(NamedTuple):
    """How hard a level looks for a route. See `RoutingOptions` in kernel/routing/router.hpp."""

    work_per_node: int
    most_work: int
    keep: int


_SEARCHES = (
    _Search(8, 20_000, 1),
    _Search(8, 20_000, 1),
    _Search(60, 100_000, 1),
    _Search(300, 500_000, 2),
    _Search(20_000, 10_000_000, 6),
)
_DEPTH_COSTS = (0.2, 1.0, 3.0)
"""What a layer is worth to the router, in two-qubit gates. The objective `depth` tries each."""


class _Route(NamedTuple):
    """A form on the device's qubits, with its SWAPs."""

    form: Form
    steps: StepList
    layout: BlockLayout


@dataclass(frozen=True)
class RouteBlockPass(Pass):
    """`rqm-route` inside `on-device`. With a `device` it runs a level, so levels/ adds that."""

    name = "rqm-route"

    device: str = ""
    basis: str = ""
    level: int = 1
    objective: str = "cx"
    effort: float = 1.0
    passes: tuple[Pass, ...] = ()

    def work(self) -> float:
        return 1.0 + 20.0 * max(self.level - 1, 0) ** 2 + sum(each.work() for each in self.passes)

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        limits.check_level(self.level)
        limits.check_effort(self.effort)
        cost, start = objective_named(self.objective).cost, perf_counter()
        site = site_of(self.name, context, is_placed=False)
        routes = self._routes(site.forms if any(site.forms) else [[Form(steps)]], site)
        seconds, finishing = perf_counter() - start, sum(each.work() for each in self.passes)
        portion = finishing / self.work()
        context.progress.advance(context.share * (1 - portion))

        def finish(route: _Route, part: PassContext) -> StepList:
            log, paths = part.log, route.form.paths
            log.site = laid_out(site, route.steps, route.layout)
            log.records = [
                each._replace(kept=True) if any(each.path[: len(p)] == p for p in paths) else each
                for each in log.records
            ]
            part.record(self.name, seconds / len(routes), route.steps)
            return unsealed(in_order(self.passes, route.steps, part))

        parts = [context.part(number, portion / len(routes)) for number in range(len(routes))]
        size = len(steps) if all(each.is_local() for each in self.passes) else 0
        tasks = [partial(finish, route) for route in routes]
        return best_of(tasks, parts, size, partial(min, key=cost), context)

    def _routes(self, batches: Sequence[Sequence[Form]], site: Site) -> list[_Route]:
        if site.fits and site.pinned is not None:
            forms = (form for batch in batches for form in batch)
            return [_Route(form, *placed(form.steps, site, site.pinned)) for form in forms]
        forms = [
            form
            for batch in batches
            for form in (
                *batch,
                *(_without_swaps(batch) if self.level and not site.restores else ()),
            )
        ]
        costs = _DEPTH_COSTS[: None if self.objective == "depth" else 1]
        routes = [route for cost in costs for route in self._best_few(forms, cost, site)]
        if not routes:
            raise _too_small(site)
        site.routed_cx.extend(route.steps.count_cx() for route in routes)
        translator = Translator.of(site.device)
        counts_cx = self.objective == "cx" and translator.block_entangler == "cx"
        if counts_cx and translator.is_universal and self.passes == (ToNativePass(),):
            # Translation removes no CX, so a route that has more than another's cannot win.
            routes = [each for each in routes if each.steps.count_cx() == min(site.routed_cx)]
            if not routes:
                raise NoCandidate(f"{self.name}: another candidate has found a better route")
        return routes

    def _best_few(self, forms: list[Form], depth_cost: float, site: Site) -> list[_Route]:
        per_block, most, keep = _SEARCHES[self.level]
        effort = self.effort if self.level > 3 else 1
        translator, wires = Translator.of(site.device), _kernel.wire_numbers(forms[0].steps)
        layout = None if site.pinned is None else [site.pinned[wire] for wire in wires]
        # A body may act on several pieces of a device. Its own routing tells if its gates fit.
        ignored = CONNECTED if layout and site.device.graph.components()[1:] else 0
        found = _kernel.route(
            [(f.steps, [each & ~ignored for each in needs_of(f.steps)], layout) for f in forms],
            site.device.graph,
            _ENTANGLERS.index(translator.block_entangler),
            not translator.is_universal,
            int(per_block * effort),
            int(most * effort),
            depth_cost,
            site.restores,
            keep,
        )
        routes: list[_Route] = []
        for number, steps, start, permutation in found:
            form, ends = forms[number], list(permutation)
            for wire, exit in enumerate(form.exits):
                ends[start[wire]] = permutation[start[exit]]
            routed = on_able_qubits(steps, BlockLayout(dict(zip(wires, start)), ends), site)
            routes.append(_Route(form, *with_ops_in_place(*routed, site)))
        return routes


def _without_swaps(forms: Sequence[Form]) -> list[Form]:
    """The forms that gain if their SWAPs are taken out, and become changes of the layout."""
    for form in forms:
        if form.without_swaps is None:
            steps, exits = _kernel.without_swaps(form.steps, needs_of(form.steps))
            gains = exits != sorted(exits) or steps.count_cx() < form.steps.count_cx()
            other = Form(steps, form.paths)
            other.exits, form.without_swaps = exits, [other] * gains
    return [other for form in forms for other in form.without_swaps or ()]


def _too_small(site: Site) -> RqmError:
    if site.pinned is not None:
        return RqmError("the circuit joins physical qubits that no path of the device joins")
    sizes = [len(piece) for piece in site.device.graph.components()]
    listed = ", ".join(map(str, sizes[:8])) + (", ..." if sizes[8:] else "")
    return RqmError(
        f"the device is in pieces of {listed} qubits, which cannot hold the groups of qubits "
        "that the circuit entangles"
    )
