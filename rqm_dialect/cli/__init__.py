"""The `rqm-opt` command."""

import gc
import sys

from rqm_dialect.cli.startup import import_driver


def main() -> None:
    # A compile makes many objects and little garbage. Not collecting, neither while xDSL loads nor
    # when the interpreter exits, saves about a quarter of a short run.
    gc.disable()
    import_driver()
    from rqm_dialect.cli.tool import run

    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
