"""The entry point through which stock `xdsl-opt` finds the dialect and the passes."""

from xdsl.ir import Dialect
from xdsl.universe import Universe

from rqm_dialect.driver.registry import PASSES


def _dialect() -> Dialect:
    from rqm_dialect.ops import RQM

    return RQM


UNIVERSE = Universe(all_dialects={"rqm": _dialect}, all_passes=PASSES)
