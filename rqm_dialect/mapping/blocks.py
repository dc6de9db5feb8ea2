"""Compiles one block for a device: routes several forms of it, finishes the best, and keeps one."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, cast

from rqm_dialect import _kernel, ops
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.analysis.objectives import objective_named
from rqm_dialect.device.description import Device
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.registry import PASSES, parse_pipeline
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import Gate, Wires
from rqm_dialect.levels import exact
from rqm_dialect.mapping.native import Translator
from rqm_dialect.pass_manager.base import Run, StepPass
from rqm_dialect.pass_manager.groups import attempts, in_order, successes
from rqm_dialect.program.steps import Sealed, repack, unsealed
from rqm_dialect.program.writer import Body, Entry, Fence

_IN_ORDER, _NEIGHBOURS, _ONE_PIECE = 1, 2, 4
"""What a fence asks of the router. See kernel/routing/dag.hpp."""
_WIDEST_TAKEN_APART = 4
_LONGEST_FUSED = 8
"""The most T gates in a run of single-qubit gates that may be fused, in a finite basis."""
_ENTANGLERS = ("cx", "rzz", "iswap")


class _Search(NamedTuple):
    """How hard a level looks for a route. See `RoutingOptions` in kernel/routing/router.hpp."""

    work_per_block: int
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


class Placed(NamedTuple):
    """A block on the qubits of a device."""

    steps: StepList
    start: dict[int, int]
    """The qubit on which each of its wires starts."""
    moved: Sequence[int]
    """For each qubit, where the state that starts on it ends."""


class _Form(NamedTuple):
    """A form of the block, before routing."""

    steps: StepList
    exits: list[int] | None = None
    """If its swaps were taken out: for each wire, the one on which its state ends."""


@lru_cache(maxsize=128)
def _passes(text: str) -> Sequence[StepPass]:
    return cast("list[StepPass]", parse_pipeline(text, PASSES))


def _entangles(body: Body) -> bool:
    """Whether the body has anything that needs two of its qubits to be linked."""
    return any(
        len(wires) > 1 if type(item) is Gate else _needs(cast("Fence", item), wires) > _IN_ORDER
        for item, wires in body.steps
    )


def _needs(fence: Fence, wires: Wires) -> int:
    if fence.kind is ops.BarrierOp or isinstance(fence, Sealed):
        return _NEIGHBOURS if fence.kind is ops.OpaqueOp and len(wires) == 2 else 0
    if len(wires) > 1 and (fence.kind is ops.OpaqueOp or any(map(_entangles, fence.bodies))):
        return _IN_ORDER | (_NEIGHBOURS if len(wires) == 2 else _ONE_PIECE)
    return _IN_ORDER


def needs_of(steps: StepList) -> list[int]:
    """What each fence asks of the router."""
    return [_needs(fence, wires) for fence, wires in steps.fences()]


def has_wide_bodies(steps: StepList) -> bool:
    """Whether a body will need swaps of its own."""
    return any(needs & _ONE_PIECE for needs in needs_of(steps))


class BlockCompiler:
    """A *form* is one of several circuits that equal the block. A *route* is a form with swaps."""

    def __init__(self, device: Device, options: Options) -> None:
        self.device, self.options = device, options
        self.translator = Translator.of(device)
        self.cost = objective_named(options.objective).cost
        self._basis = None if self.translator.is_universal else self.translator.basis
        """The passes need to know the basis only if it is finite."""

    def _run(self, text: str, steps: StepList, coupling: Coupling) -> StepList:
        return in_order(_passes(text), steps, Run.unwatched(coupling))

    def in_place(self, steps: StepList, layout: Sequence[int] | None = None) -> StepList:
        """Optimise a block that keeps to the links already. Its wires stay where they are."""
        steps = self._sealed(steps)
        forms = [steps]
        if self.device.links is None:
            forms = [form.steps for found in self._forms(steps) for form in found]
        layout = _kernel.wire_numbers(steps) if layout is None else layout
        placed = [_kernel.placed_on(form, layout, self._size(layout)) for form in forms]
        tasks = [partial(self._finished, form, self.options.level) for form in placed]
        tasks += self._keeping_natives(placed[0])
        return min(successes(tasks, len(steps)), key=self.cost)

    def _size(self, layout: Sequence[int]) -> int:
        return max(layout, default=0) + 1 if self.device.links is None else self.device.size

    def routed(
        self,
        steps: StepList,
        pinned: Mapping[int, int] | None,
        restore: bool,
        advance: Callable[[str, float], None] = lambda _stage, _share: None,
    ) -> Placed:
        """`pinned` gives the qubit of each wire. With `restore`, all end where they started."""
        steps, wires = self._sealed(steps), _kernel.wire_numbers(steps)
        layout = None if pinned is None else [pinned[wire] for wire in wires]
        advance("rqm-optimize", 0.3)
        by_level = self._forms(steps)
        advance("rqm-route", 0.5)
        routes: list[tuple[Placed, int]] = []
        forms: list[_Form] = []
        for level, found in enumerate(by_level, 1):
            forms += found + ([] if restore or not self.options.level else self._swapless(found))
            for depth_cost in _DEPTH_COSTS[: None if self.options.objective == "depth" else 1]:
                best_few = self._routes(forms, level, depth_cost, layout, restore)
                routes += [(route, level) for route in best_few]
        advance("rqm-to-basis", 0.2)
        if self.options.objective == "cx" and self.translator.blocks_in == "cx" and not self._basis:
            # Level 1 removes no CX after routing, and no level adds any.
            least = min((route.steps.count_cx() for route, _ in routes), default=0)
            routes = [each for each in routes if each[1] > 1 or each[0].steps.count_cx() == least]
        tasks = [partial(self._finished_route, *route) for route in routes]
        if (direct := self._direct(steps, layout)) is not None:
            tasks[:0] = [
                partial(_with_steps, direct, each) for each in self._keeping_natives(direct.steps)
            ]
        if not tasks:
            raise self._too_small(pinned is not None)
        results = successes(tasks, len(steps))
        costs = [self.cost(result.steps) for result in results]
        best = results[costs.index(min(costs))]
        return self._relocated(best) if layout is None else best

    def _too_small(self, pinned: bool) -> RqmError:
        if pinned:
            return RqmError("the circuit joins physical qubits that no path of the device joins")
        sizes = [len(piece) for piece in self.device.graph.pieces()]
        listed = ", ".join(map(str, sizes[:8])) + (", ..." if sizes[8:] else "")
        return RqmError(
            f"the device is in pieces of {listed} qubits, which cannot hold the groups of qubits "
            "that the circuit entangles"
        )

    def _sealed(self, steps: StepList) -> StepList:
        """The steps, with the gates that must stay as they are turned into fences.

        Those are native gates that have a label, since a noise model may go by it, and wide native
        gates, which would come apart into very many.
        """
        if self._basis:
            steps = self._with_words_sealed(steps)
        device, widest = self.device, 2 if self.device.links is not None else steps.widest
        if not _kernel.has_labels(steps) and widest <= _WIDEST_TAKEN_APART:
            return steps

        def stays(item: object, wires: Wires) -> bool:
            if type(item) is not Gate or len(wires) > widest:
                return False
            if not item.label and len(wires) <= _WIDEST_TAKEN_APART:
                return False
            return any(
                self.translator.is_everywhere(n) and n.takes(item.angles)
                for n in device.variants(item)
            )

        return repack(
            steps,
            [
                (Sealed([(item, tuple(range(len(wires))))]) if stays(item, wires) else item, wires)
                for item, wires in steps.entries()
            ],
        )

    def _with_words_sealed(self, steps: StepList) -> StepList:
        """Turns each long Clifford+T word into a fence. Once fused, it may not be recognised."""
        natives = self.device.natives or ()
        letters = {n.name for n in natives if n.width == 1 and self.translator.is_everywhere(n)}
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

    def _forms(self, steps: StepList) -> list[list[_Form]]:
        """For each level from 1 up to that of the options, the forms that it adds."""
        result, coupling = [[_Form(steps)]], Coupling(steps)
        if self.options.level > 1:
            steps = self._run(exact.first_passes(self._basis), steps, coupling)
        known: dict[tuple[int, ...], StepList] = {}

        def add(texts: list[str], source: StepList) -> None:
            """Forms with the same counts are taken for the same form."""
            tasks = [partial(self._run, text, source, coupling) for text in texts]
            # A finite basis may refuse all the forms of a level. Those of lower levels remain.
            for form in attempts(tasks, len(steps)):
                if isinstance(form, RqmError):
                    continue
                if form.count() not in known:
                    known[form.count()] = form
                    result[-1].append(_Form(form))

        for level in range(2, self.options.level + 1):
            fresh, further = exact.candidates(level, self._basis, self.options, steps)
            result.append([])
            add(fresh, steps)
            add(further, min(known.values(), key=StepList.count_cx, default=steps))
        return result

    def _swapless(self, forms: list[_Form]) -> list[_Form]:
        """The forms that gain if their swaps are taken out, and become changes of the layout."""
        result: list[_Form] = []
        for form in forms:
            steps, exits = _kernel.without_swaps(form.steps, needs_of(form.steps))
            if exits != sorted(exits) or (steps.count_cx() < form.steps.count_cx()):
                result.append(_Form(steps, exits))
        return result

    def _routes(
        self,
        forms: list[_Form],
        level: int,
        depth_cost: float,
        layout: list[int] | None,
        restore: bool,
    ) -> list[Placed]:
        per_block, most, keep = _SEARCHES[level]
        effort = self.options.effort if level > 3 else 1
        found = _kernel.route(
            [(form.steps, needs_of(form.steps), layout) for form in forms],
            self.device.graph,
            _ENTANGLERS.index(self.translator.blocks_in),
            self._basis is not None,
            int(per_block * effort),
            int(most * effort),
            depth_cost,
            restore,
            keep,
        )
        result: list[Placed] = []
        for number, steps, start, moved in found:
            form, ends = forms[number], list(moved)
            for wire, exit in enumerate(form.exits or ()):
                ends[start[wire]] = moved[start[exit]]
            result.append(Placed(steps, dict(zip(_kernel.wire_numbers(form.steps), start)), ends))
        return result

    def _direct(self, steps: StepList, layout: list[int] | None) -> Placed | None:
        """The block placed without routing, which spares its native two-qubit gates.

        None if it needs a swap, or has no such gate to spare.
        """
        device, links = self.device, self.device.links or {}
        if self.options.level and not self.translator.has_gates_to_keep(steps):
            return None
        if steps.widest > 2 or has_wide_bodies(steps):
            return None
        if layout is None:
            work = 200 * (device.size + len(_kernel.wire_numbers(steps)))
            layout = _kernel.swapless_layout(steps, device.graph, needs_of(steps), work)
        if layout is None:
            return None
        placed = _kernel.placed_on(steps, layout, device.size)
        for item, wires in placed.entries():
            is_coupled = type(item) is Gate or _needs(cast("Fence", item), wires) & _NEIGHBOURS
            if len(wires) == 2 and is_coupled and (min(wires), max(wires)) not in links:
                return None
        return Placed(placed, dict(zip(_kernel.wire_numbers(steps), layout)), range(device.size))

    def _keeping_natives(self, steps: StepList) -> list[Callable[[], StepList]]:
        """Ways to finish placed steps that keep their native gates."""
        level, translator = self.options.level, self.translator

        def kept(text: str, fuse: bool) -> StepList:
            result = translator.kept(self._run(text, steps, Coupling(steps)), fuse)
            return unsealed(_kernel.schedule(result) if level > 1 else result)

        tasks = [
            partial(kept, "", False),
            partial(kept, "", True),
            partial(kept, "rqm-peephole", True),
        ]
        return [*tasks[: level + 1]]

    def _finished(self, steps: StepList, level: int) -> StepList:
        translator, has_seals = self.translator, any(type(f) is Sealed for f, _ in steps.fences())
        if level > 1:
            text = exact.after_routing(level, self._basis, self.device.links is not None)
            steps = _kernel.schedule(
                translator.rebuilt(self._run(text, steps, translator.coupling(steps)))
            )
        else:
            steps = translator.rebuilt(steps)
        return unsealed(steps) if has_seals else steps

    def _finished_route(self, route: Placed, level: int) -> Placed:
        return route._replace(steps=self._finished(route.steps, min(level, self.options.level)))

    def _relocated(self, placed: Placed) -> Placed:
        """The block, moved to the part of the device that has its shape and the least error."""
        device, steps = self.device, placed.steps
        if not device.has_errors or not self.options.level or has_wide_bodies(steps):
            return placed
        work = 4000 * 3 ** min(self.options.level, 4)
        new = _kernel.best_relocation(steps, device.graph, needs_of(steps), work)
        if new == sorted(new):
            return placed
        steps = _kernel.placed_on(steps, new, device.size)
        if not self.translator.is_uniform:  # The new qubits may have other gates.
            tasks = [partial(self.translator.kept, steps, True), partial(self._finished, steps, 2)]
            try:
                steps = min(successes(tasks, len(steps)), key=self.cost)
            except RqmError:
                return placed
            before, after = (self.translator.fidelity(s.entries()) for s in (placed.steps, steps))
            if self.cost(steps)[0] > self.cost(placed.steps)[0] or after <= before:
                return placed
        moved = [0] * device.size
        for qubit, end in enumerate(placed.moved):
            moved[new[qubit]] = new[end]
        return Placed(steps, {wire: new[qubit] for wire, qubit in placed.start.items()}, moved)


def _with_steps(placed: Placed, make: Callable[[], StepList]) -> Placed:
    return placed._replace(steps=make())
