"""Finds the statement that applies each gate, so that an error about a gate can point at it.

The ordinary reader keeps no locations for gates, for speed. This one reads the program again
without the fast path.
"""

from itertools import islice

from rqm_dialect.errors import Location
from rqm_dialect.frontends.openqasm import version_of
from rqm_dialect.frontends.openqasm.interpreter import Interpreter
from rqm_dialect.frontends.openqasm.shortcut import Shortcut
from rqm_dialect.frontends.openqasm.structure import is_repetition
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.gates import Gate, Step
from rqm_dialect.program.writer import Entry
from rqm_dialect.support.source import Source


class _NoShortcut(Shortcut):
    def read(self, text: str, position: int, steps: list[Entry], room: int) -> int:
        return position


class _SiteReader(Interpreter):
    def __init__(self, version: int) -> None:
        super().__init__(version)
        self.shortcut = _NoShortcut(self.library)
        self.sites: list[tuple[Step, Location]] = []

    def check_work(self, node: Node) -> None:
        """Skip the limit, since `--keep-structure` allows loops that are too long to expand.

        `_do_for` runs only two rounds of such a loop, which is enough to meet all its gates.
        """

    def _do_for(self, node: Node) -> None:
        most = 2 if is_repetition(node) and not [*self._assigned(node)] else None
        self._run_rounds(node, islice(self.library.loop_values(node, 2**64), most))

    def call_gate(self, node: Node) -> list[Entry]:
        steps = self.registers.block.steps
        start = len(steps)
        result, location = super().call_gate(node), self.source.place(node.start)
        self.sites += [((g, wires), location) for g, wires in steps[start:] if type(g) is Gate]
        return result


def gate_sites(source: Source) -> list[tuple[Step, Location]]:
    """Each gate of the program, in order, with the statement that applies it."""
    reader = _SiteReader(version_of(source.text))
    reader.read(source)
    return reader.sites
