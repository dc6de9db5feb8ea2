"""The fast path: reads runs of plain gate calls with regular expressions, and not the parser.

Large files hold little else. A statement is split into its head, such as `rz(0.5)`, and its
operands, and the meaning of each is cached. Anything that is not plainly valid is left to the
parser, which reports all errors.
"""

import re
from math import isfinite

from rqm_dialect import gates
from rqm_dialect.frontends.openqasm.library import Library
from rqm_dialect.frontends.openqasm.sites import Sites
from rqm_dialect.frontends.openqasm.values import Qubits
from rqm_dialect.gates import GATES, Gate, Wires
from rqm_dialect.program.steps import Entry, from_here
from rqm_dialect.support import limits
from rqm_dialect.support.source import Source

_LONGEST = 1000
"""A statement with more characters than this is left to the parser."""
_NUMBER = r"\s*-?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)?\s*"
_CALL = re.compile(r"\s*(\w++(?:\s*\([^{}]*\))?)([\w\s,\[\]$]+)", re.ASCII)
_LITERAL_HEAD = re.compile(rf"(\w+)(?:\(({_NUMBER}(?:,{_NUMBER})*)\))?", re.ASCII)
_OPERAND = re.compile(r"\s*(\w+)\[([0-9]{1,9})\]\s*", re.ASCII)
_PHYSICAL = re.compile(r"\s*\$([0-9]{1,9})\s*")


class Shortcut:
    def __init__(self, library: Library) -> None:
        self._library = library
        self._globals = library.evaluator.scopes[0]
        self._statements: dict[str, list[Entry]] = {}
        self._heads: dict[str, tuple[list[Entry], int]] = {}
        self._operands: dict[str, Wires] = {}

    def forget(self) -> None:
        """Clear the caches. Call it when a name may have changed its meaning."""
        self._statements.clear()
        self._heads.clear()

    def learn(self, statement: str, steps: list[Entry], qubits: int) -> None:
        """Cache the head of a call that the parser has read, with the steps that it stands for."""
        match = _CALL.fullmatch(statement)
        if match and "//" not in statement and all(type(item) is Gate for item, _ in steps):
            self._heads[match[1]] = steps, qubits

    def read(self, source: Source, position: int, steps: list[Entry], room: int) -> tuple[int, int]:
        """Append the steps of the calls from `position` on, up to `room` of them.

        Returns the offset of the first statement that the parser has to read, and how many steps
        there were.
        """
        text, sites = source.text, Sites(source)
        find, known, offsets = text.find, self._statements.get, sites.offsets
        steps.append(from_here(sites))
        note = offsets.append
        while (end := find(";", position, position + _LONGEST)) >= 0:
            statement = text[position:end]
            entries = known(statement) or self._work_out(statement)
            if not entries or (room := room - (count := len(entries))) < 0:
                break
            steps += entries
            if count == 1:
                note(position)
            else:
                offsets.extend([position] * count)
            position = end + 1
        if not offsets:
            steps.pop()
        return position, len(offsets)

    def _work_out(self, statement: str) -> list[Entry] | None:
        """The steps of a statement that is not in the cache, or None to leave it to the parser."""
        match = _CALL.fullmatch(statement)
        if match is None:
            return None
        head, operands = match.groups()
        wires = self._operands.get(operands) or self._wires(operands)
        if not wires:
            return None
        known = self._heads.get(head) or self._literal(head)
        if known is None or known[1] != len(wires):
            return None
        steps = known[0]
        if len(steps) == 1 and len(steps[0][1]) == 1 == len(wires):
            entries = [(steps[0][0], wires)]
        else:
            entries = gates.placed(steps, wires)
        if len(self._statements) > limits.QUBITS:
            self.forget()
        self._statements[statement] = entries
        return entries

    def _literal(self, head: str) -> tuple[list[Entry], int] | None:
        """The steps and the width of a head that is a standard gate with numbers for its angles."""
        match = _LITERAL_HEAD.fullmatch(head)
        if match is None:
            return None
        name, arguments = match.groups()
        if name not in self._library.standard or name in self._library.defined:
            return None
        row = GATES[name]
        angles = tuple(map(float, arguments.split(","))) if arguments else ()
        if len(angles) != row.parameters or not all(map(isfinite, angles)):
            return None
        return [(Gate(name, angles), tuple(range(row.qubits)))], row.qubits

    def _wires(self, operands: str) -> Wires | None:
        wires: list[int] = []
        interface = self._library.evaluator.registers.program.interface
        for operand in operands.split(","):
            if "$" in operand:
                match = _PHYSICAL.fullmatch(operand)
                if not (match and interface.physical and int(match[1]) < interface.qubits):
                    return None
                wires.append(int(match[1]))
                continue
            match = _OPERAND.fullmatch(operand)
            variable = self._globals.get(match[1]) if match else None
            if match is None or variable is None or not isinstance(variable.value, Qubits):
                return None
            if int(match[2]) >= len(variable.value.wires):
                return None
            wires.append(variable.value.wires[int(match[2])])
        if len(set(wires)) != len(wires):
            return None
        result = self._operands[operands] = tuple(wires)
        return result
