"""Reads OpenQASM 2 and 3. One parser and one interpreter serve both versions.

The interpreter is a chain of classes, each of which extends the one before:

- `expressions.Evaluator`: scopes and expressions.
- `quantum.QuantumStatements`: gates, measurements, barriers and delays.
- `classical.ClassicalStatements`: declarations and assignments.
- `control.ControlFlow`: branches, loops and boxes.
- `interpreter.Interpreter`: files, includes and subroutines.

A statement whose node has the kind `k` is run by the method `_do_k`. In these modules, "the
specification" is that of OpenQASM 3, and a "digit" is one bit of a value, as distinct from a
classical bit of the program.
"""

import re

from rqm_dialect.frontends.openqasm.interpreter import Interpreter
from rqm_dialect.program.builder import ProgramBuilder
from rqm_dialect.support.source import BLANK, Source

_HEADER = re.compile(BLANK + r"OPENQASM\s+(\d)", re.DOTALL)
_COMMENT = r"//[^\n]*"
_SIGNS_OF_3 = (
    r"stdgates\.inc|(?:^|[;{}])\s*(?:qubit|bit|input|const|def|let|for|while|gphase)\b|[$@]"
)
_SIGNS_OF_2 = r"(?:qelib1|hqslib1(?:_dev)?)\.inc|\b(?:qreg|opaque)\b"


def version_of(text: str) -> int:
    """The version in the header. Without a header it is 3, unless the text looks like version 2."""
    if header := _HEADER.match(text):
        return 2 if header[1] == "2" else 3
    code = re.sub(_COMMENT, "", text)
    return 2 if re.search(_SIGNS_OF_2, code) and not re.search(_SIGNS_OF_3, code) else 3


def read(source: Source) -> ProgramBuilder:
    return Interpreter(version_of(source.text)).read(source)
