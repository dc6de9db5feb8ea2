from dataclasses import dataclass

from rqm_dialect._kernel import StepList
from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.mapping.constraints import site_of
from rqm_dialect.mapping.native import Translator
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext

_KEPT = ("none", "wide", "all")


@dataclass(frozen=True)
class ToNativePass(Pass):
    """Inside `on-device`, translates a routed block into the gates of each qubit and link.

    `keep` says which gates stay as they are if they are native at their place: `none`, the `wide`
    ones on two qubits or more, or `all`. The others are rebuilt, as by `rqm-to-basis{rebuild}`.

        cx %a, %b   ->   h %b; cz %a, %b; h %b, on a link that has cz
    """

    name = "rqm-to-native"

    keep: str = "none"

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        if self.keep not in _KEPT:
            raise RqmError(f"{self.name}: {unknown('value of keep', self.keep, _KEPT)}")
        site = site_of(self.name, context, is_placed=True)
        translator, layout = Translator.of(site.device), site.layout
        context.log.site = site._replace(layout=layout and layout._replace(is_native=True))
        if self.keep == "none":
            return translator.rebuilt(steps)
        return translator.kept(steps, fuse=self.keep == "wide")
