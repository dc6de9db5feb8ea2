"""What each level runs on a device.

A level routes the forms of the levels below it too, and finishes those routes as they would. So it
is never costlier.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

from rqm_dialect._kernel import StepList
from rqm_dialect.device.description import Device
from rqm_dialect.errors import RqmError
from rqm_dialect.levels.exact import LADDERS, MERGES, SMALL, level_four
from rqm_dialect.levels.level_one import LEVEL_1, RESOLVE
from rqm_dialect.levels.parts import WINDOWS_OF_3, WINDOWS_OF_8, DecomposeAndReduce, Reduce
from rqm_dialect.mapping.forms import FormsGroup
from rqm_dialect.mapping.layout import LayoutByErrorPass, LayoutByTrialPass, LayoutWithoutSwapsPass
from rqm_dialect.mapping.native import Translator
from rqm_dialect.mapping.on_device import InPlaceGroup, OnDeviceGroup
from rqm_dialect.mapping.route import RouteBlockPass
from rqm_dialect.mapping.to_native import ToNativePass
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.composite import Pipeline
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.groups import any_pair, cheapest, repeat, sequence, when
from rqm_dialect.program import Program
from rqm_dialect.rewrites.anneal import AnnealPass
from rqm_dialect.rewrites.commute import CommutePass
from rqm_dialect.rewrites.peephole import PeepholePass
from rqm_dialect.rewrites.resynthesize import ResynthesizePass
from rqm_dialect.rewrites.resynthesize_routed import ResynthesizeRoutedPass
from rqm_dialect.rewrites.schedule import SchedulePass
from rqm_dialect.rewrites.toffoli_logic import ToffoliLogicPass
from rqm_dialect.support import limits


@dataclass(frozen=True)
class RebuildOnLinks(Pipeline):
    """Resynthesises routed windows of four widths, and anneals. SWAPs merge into their neighbours.

    `scale` multiplies the beams and the sweeps. `finite` is that of `rqm-reduce`.
    """

    name = "rqm-rebuild-on-links"

    scale: int = 1
    rounds: int = 1
    finite: bool = False

    def plan(self) -> Sequence[Pass]:
        windows = [
            ResynthesizeRoutedPass(width, beam * self.scale, backwards=bool(number % 2))
            for number, (width, beam) in enumerate(((3, 16), (5, 4), (4, 8), (7, 4)))
        ]
        anneal = AnnealPass(20 * self.scale)
        return [repeat(*windows, anneal, Reduce(self.finite), rounds=self.rounds)]


@dataclass(frozen=True)
class KeepNativeGates(Pipeline):
    """Inside `on-device`, translates only the gates that are not native at their place.

    Level 1 also tries with its single-qubit gates fused, and level 2 after `rqm-peephole`.
    """

    name = "rqm-keep-native-gates"

    level: int = 2
    objective: str = "cx"

    def plan(self) -> Sequence[Pass]:
        fused = ToNativePass("wide")
        ways = [[ToNativePass("all")], [fused], [PeepholePass(), fused]][: self.level + 1]
        scheduled = (sequence(*way, *[SchedulePass()] * (self.level > 1)) for way in ways)
        return [cheapest(*scheduled, objective=self.objective, as_written=True)]


@dataclass(frozen=True)
class AddForms(Pipeline):
    """Inside `on-device`, adds the `forms` that a `level` offers the router beyond those below it.

    Level 2 takes the Toffolis apart in several ways. Level 3 rewrites them further, and rebuilds
    windows of three widths. Level 4 searches. The other options are those of `rqm-map-block`.
    """

    name = "rqm-add-forms"

    level: int = 2
    objective: str = "cx"
    effort: float = 1.0
    finite_basis: str = ""

    def plan(self) -> Sequence[Pass]:
        if (level := self.level) not in (2, 3, 4):
            raise RqmError(f"{self.name}: the level must be from 2 to 4")
        finite, commute = bool(self.finite_basis), CommutePass()
        apart, reduce = DecomposeAndReduce(finite=finite), Reduce(finite)
        if level == 2:
            variants = (DecomposeAndReduce(variant, finite) for variant in (1, 2, 3))
            others = (when(each, commute, wide=True, shorter_than=SMALL) for each in variants)
            paired = when(ToffoliLogicPass(), apart, commute, shorter_than=SMALL)
            return [FormsGroup((sequence(apart, commute), *others, paired))]
        if level == 4:
            # Three-qubit blocks are left alone, since the check of a route cannot be told of them.
            search = level_four(self.finite_basis, finite, self.objective, self.effort, False)
            return [FormsGroup((search,))]
        merged = when(any_pair(MERGES, apart, commute), shorter_than=SMALL)
        widest = ResynthesizePass(beam=8, passes=(reduce,))
        rebuilt = (
            any_pair(WINDOWS_OF_3, reduce, commute),
            any_pair(WINDOWS_OF_8, WINDOWS_OF_3, reduce, commute),
            any_pair(widest, WINDOWS_OF_8, WINDOWS_OF_3, AnnealPass(), reduce, commute),
        )
        return [
            FormsGroup((any_pair(LADDERS, apart, commute), merged)),
            FormsGroup(rebuilt, from_smallest=True),
        ]


@dataclass(frozen=True)
class MapBlock(Pipeline):
    """Inside `on-device`, all that a `level` does to a block: layout, routing and what follows.

    `finite-basis` has the device's gates if they are a finite set. Without `links`, every pair of
    its qubits is linked.
    """

    name = "rqm-map-block"

    level: int = 2
    objective: str = "cx"
    effort: float = 1.0
    finite_basis: str = ""
    links: bool = True

    @staticmethod
    def of(device: Device, level: int, objective: str = "cx", effort: float = 1) -> "MapBlock":
        basis = Translator.of(device).basis
        finite = basis.text if basis and not basis.is_universal else ""
        return _map_block(level, objective, float(effort), finite, device.links is not None)

    def plan(self) -> Sequence[Pass]:
        limits.check_level(level := self.level)
        if not self.links:
            return [self.unrouted(self._forms_up_to(level))]
        unrouted = sequence(
            LayoutWithoutSwapsPass(level > 0), KeepNativeGates(level, self.objective)
        )
        routed = self._route(min(level, 1))
        if level > 1:
            # The first level comes last, when it is known whether its route is worth finishing.
            higher = sequence(*self._prepare(), *self._from(2))
            routed = sequence(FormsGroup((sequence(),)), self._best(higher, routed))
        by_error = LayoutByErrorPass(self._finish(2), level, self.objective)
        return [self._best(unrouted, routed), *[by_error] * (level > 0)]

    def unrouted(self, forms: Sequence[Pass]) -> Pass:
        """For a block that keeps to the links already. Every form is finished."""
        kept = sequence(LayoutWithoutSwapsPass(), KeepNativeGates(self.level, self.objective))
        return self._best(sequence(*forms, self._route(self.level)), kept)

    def _best(self, *candidates: Pass) -> Pass:
        return cheapest(*candidates, objective=self.objective, as_written=True)

    def _prepare(self) -> list[Pass]:
        return [*(RESOLVE if self.finite_basis else LEVEL_1), PeepholePass()]

    def _from(self, level: int) -> list[Pass]:
        """The forms that this level adds, and then its route and those of the higher levels."""
        route = self._route(level)
        if level < self.level:
            route = self._best(route, sequence(*self._from(level + 1)))
        return [self._forms(level), route]

    def _forms_up_to(self, level: int) -> list[Pass]:
        higher = [*map(self._forms, range(2, level + 1))]
        return [FormsGroup((sequence(),)), *self._prepare(), *higher] if higher else []

    def _forms(self, level: int) -> Pass:
        if level < 4:
            return AddForms(level, finite_basis=self.finite_basis)
        return AddForms(level, self.objective, self.effort, self.finite_basis)

    def _route(self, level: int) -> Pass:
        effort = self.effort if level > 3 else 1.0
        return RoutePass("", "", level, self.objective, effort, self._finish(level))

    def _finish(self, level: int) -> tuple[Pass, ...]:
        """What follows routing. It keeps to the links."""
        if level < 2:
            return (ToNativePass(),)
        finite = bool(self.finite_basis)
        rebuild = RebuildOnLinks(8, 4, finite) if level > 3 else RebuildOnLinks(finite=finite)
        rebuilt = [rebuild] if level > 2 and self.links else []
        return Reduce(finite), *rebuilt, CommutePass(), ToNativePass(), SchedulePass()


_map_block = lru_cache(maxsize=64)(MapBlock)
"""A pipeline builds its members once, so equal ones are shared between compiles."""


def on_device(group: OnDeviceGroup, level: int, objective: str, effort: float) -> Pass:
    """The group, with the passes of a level in it."""
    of = partial(MapBlock.of, group.target, objective=objective)
    if group.target.links is None:
        return group.holding(*of(level, effort=effort).members)
    return group.holding(LayoutByTrialPass((of(min(level, 2)),)), *of(level, effort=effort).members)


def in_place(device: Device, level: int) -> Pass:
    """What the stage of Qiskit's transpiler runs, since Qiskit has done the routing."""
    block = MapBlock.of(device, level)
    return InPlaceGroup((block.unrouted(()),) if block.links else tuple(block.members), device)


def _group_of(name: str, device: str, basis: str = "") -> OnDeviceGroup:
    if device == "":
        raise RqmError(f"{name} needs a device, such as {name}{{device=line:5}}")
    return OnDeviceGroup(device=device, basis=basis)


@dataclass(frozen=True)
class LayoutPass(Pass):
    """Moves the qubits onto those of a `device`, and changes no gate.

    It looks for a layout that needs no swap. Failing that, it takes the one from which routing did
    best. The function gets an argument for each qubit of the device, and an `rqm.layout`.

        cx %0, %2   ->   cx %0, %1
    """

    name = "rqm-layout"

    device: str = ""

    def run(self, program: Program, context: PassContext) -> Program:
        group = _group_of(self.name, self.device)
        trial = LayoutByTrialPass((MapBlock.of(group.target, 2),), always=True)
        return group.holding(trial).on(program, context)


class RoutePass(RouteBlockPass):
    """Adds SWAPs so that every gate is on a link of a device.

    It chooses the layout too, unless that is fixed. Gates that commute may change places, and a
    SWAP beside a two-qubit block on the same pair merges into it. `level` sets the work of the
    search, which `effort` multiplies at level 4.

    Inside `on-device`, it routes the block or, if there are any, its `forms`. The passes in its
    brackets finish the best few routes, on the links, and the cheapest by the `objective` is kept.

    With a `device` of its own, it stands for all that `--device` runs at that level, translation
    included. A `basis` then gives the gates of a device that names none.

        cx %0, %1; cx %0, %2   ->   cx %1, %0; cx %0, %1; cx %1, %2
    """

    def is_local(self) -> bool:
        return self.device == ""

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if self.is_local():
            return super().transform(steps, context)
        return Pass.transform(self, steps, context)

    def run(self, program: Program, context: PassContext) -> Program:
        group = _group_of(self.name, self.device, self.basis)
        if self.passes:
            raise RqmError(f"{self.name} takes passes in brackets only inside on-device(...)")
        limits.check_effort(self.effort)
        return on_device(group, self.level, self.objective, self.effort).on(program, context)
