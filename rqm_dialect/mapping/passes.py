"""Layout and routing, as passes on a module with one circuit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xdsl.passes import ModulePass

from rqm_dialect.device import Device, as_device
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import RqmError
from rqm_dialect.levels.fault_tolerant import within_error
from rqm_dialect.mapping.circuits import Mapped, Mapper
from rqm_dialect.mapping.device_pass import DevicePass
from rqm_dialect.mapping.native import Translator
from rqm_dialect.pass_manager.progress import Progress
from rqm_dialect.program import Program
from rqm_dialect.synthesis.basis import Basis, parse_basis


def _device_of(each: DevicePass, basis: str = "") -> Device:
    if each.device == "":
        raise RqmError(f"{each.name} needs a device, such as {each.name}{{device=line:5}}")
    return as_device(each.device, basis or None)


@dataclass(frozen=True)
class LayoutPass(DevicePass):
    """Moves the qubits onto those of a `device`, and changes no gate.

    It looks for a layout that needs no swap. Failing that, it takes the one from which routing did
    best. The function gets an argument for each qubit of the device, and an `rqm.layout`.

        cx %0, %2   ->   cx %0, %1
    """

    name = "rqm-layout"

    def mapped(self, program: Program, progress: Progress, share: float) -> Mapped:
        return Mapper(program.circuit(), _device_of(self), Options()).laid_out()


@dataclass(frozen=True)
class RoutePass(DevicePass):
    """Adds swaps so that every gate is on a link of a `device`, and translates into its gates.

    It chooses the layout too, unless the qubits are physical already. Gates that commute may change
    places, and a swap beside a block on the same pair merges into it. From `level` 2 on it routes
    several of that level's candidates, and optimises the best again within the links. This is all
    that `--device` runs. A `basis` gives the gates of a device that names none.

        cx %0, %1; cx %0, %2   ->   cx %1, %0; cx %0, %1; cx %1, %2
    """

    name = "rqm-route"

    basis: str = ""
    level: int = 1
    objective: str = "cx"
    effort: float = 1.0

    def mapped(self, program: Program, progress: Progress, share: float) -> Mapped:
        options = Options(self.level, objective=self.objective, effort=self.effort).checked()
        device = _device_of(self, self.basis)
        return Mapper(program.circuit(), device, options).routed(progress, share)


def pipeline_for_device(
    options: Options, level: Callable[[Basis | None], Sequence[ModulePass]]
) -> list[ModulePass]:
    """The passes for options that name a device. `level` gives those for a basis alone.

    Routing adds no T gate and makes no error, so T gates are reduced and the error is spent before
    it. From Python, the pass's device may be anything that `optimize` takes, and not only text.
    """
    text = "" if options.basis is None else parse_basis(options.basis).text
    route = RoutePass(options.device, text, options.level, options.objective, options.effort)
    if not options.error and options.objective != "t":
        return [route]
    device = _device_of(route, text)
    own = Translator.of(device).basis
    basis = own if own and own.is_clifford_t else None

    def first(basis_now: Basis | None) -> Sequence[ModulePass]:
        return level(basis_now) if basis or options.objective == "t" else ()

    return [*(within_error(options, basis, first) if options.error else first(basis)), route]
