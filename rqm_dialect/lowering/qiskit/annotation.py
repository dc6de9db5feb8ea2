"""An annotation of OpenQASM 3 on a Qiskit box."""

from typing import Any

from rqm_dialect.errors import require

_Annotation: Any = require("qiskit.circuit").Annotation


class TextAnnotation(_Annotation):
    """`@namespace payload`. The whole line, without its `@`, is `openqasm_text`."""

    def __init__(self, text: str) -> None:
        self.openqasm_text = text
        self.namespace, self.payload = [*text.split(None, 1), ""][:2]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TextAnnotation) and self.openqasm_text == other.openqasm_text

    def __hash__(self) -> int:
        return hash(self.openqasm_text)

    def __repr__(self) -> str:
        return f"TextAnnotation({self.openqasm_text!r})"
