"""The requests and replies, from which the OpenAPI document is made."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from rqm_dialect.analysis.objectives import OBJECTIVES
from rqm_dialect.support.limits import LEVELS, MOST_EFFORT

Backend = Literal["qiskit", "braket", "pennylane"]

EXAMPLE: dict[str, Any] = {
    "instructions": [
        {"gate": "h", "target": 0},
        {"gate": "t", "target": 0},
        {"gate": "ry", "target": 0, "params": {"theta": 0.25}},
        {"gate": "x", "target": 1},
        {"gate": "x", "target": 1},
        {"gate": "cx", "control": 0, "target": 1},
    ],
    "backend": "qiskit",
    "level": 2,
}

_PHYSICAL = "Whether qubit n is the hardware's qubit n."
_INDEX: dict[str, Any] = {"type": "integer", "minimum": 0}
_INSTRUCTIONS: dict[str, Any] = {
    "items": {
        "type": "object",
        "required": ["gate"],
        "properties": {
            "gate": {"type": ["string", "object"], "examples": ["h", "rx", "cx", "measure"]},
            "target": _INDEX,
            "control": _INDEX,
            "params": {"type": ["object", "array"]},
        },
    }
}


class JsonCircuit(BaseModel):
    """The fields of a circuit in JSON. The JSON reader checks their contents."""

    instructions: list[Any] = Field([], json_schema_extra=_INSTRUCTIONS)
    operations: list[Any] = Field([], description="rqm-compiler's name for `instructions`.")
    num_qubits: int | None = None
    num_clbits: int | None = None
    qregs: list[dict[str, Any]] = Field([], description="Each has a `name` and a `size`.")
    cregs: list[dict[str, Any]] = Field([], description="Each has a `name` and a `size`.")
    parameters: list[str] = []
    physical: bool = Field(False, description=_PHYSICAL)
    global_phase: Any = 0.0
    schema_version: Any = None


class CircuitRequest(JsonCircuit):
    """A circuit under exactly one of `instructions`, `operations`, `qasm` and `mlir`."""

    model_config = ConfigDict(
        extra="forbid", strict=True, json_schema_extra={"examples": [EXAMPLE]}
    )

    qasm: str = Field("", description="OpenQASM 2 or 3. It can include only the standard gates.")
    mlir: str = Field("", description="A module of the rqm dialect.")
    level: int = Field(2, ge=0, le=len(LEVELS) - 1)
    error: float = Field(0, ge=0, le=2, description="How far the result may be, in operator norm.")
    hints: bool = Field(False, description="Also return what a check of level 4 or `error` needs.")
    effort: float = Field(1, gt=0, le=MOST_EFFORT, description="Multiplies the work of level 4.")
    basis: str | list[str] | None = Field(None, description="Gate names, or a preset's name.")
    device: str | dict[str, Any] | None = Field(
        None,
        description="A shape such as `grid:3x4`, or a device's JSON. The reply is routed for it.",
    )
    objective: str = Field("cx", description=f"What is counted first: {', '.join(OBJECTIVES)}.")
    backend: Backend | None = Field(None, description="The SDK whose gates the reply is in.")
    format: Literal["json", "qasm3", "mlir"] = Field("json", description="Of the reply's circuit.")
    optimize: bool = Field(True, description="If false, gates are only translated.")
    shots: int | None = Field(None, ge=1, description="For the client: the server runs nothing.")
    name: Any = Field(None, description="A note, with no effect.")
    description: Any = Field(None, description="A note, with no effect.")
    metadata: Any = Field(None, description="A note, with no effect.")


class Problem(BaseModel):
    detail: str
    line: int | None = Field(None, description="In the `qasm` or `mlir` text, else in the body.")
    column: int | None = None


class Health(BaseModel):
    status: Literal["ok"]
    version: str


class Validation(BaseModel):
    valid: Literal[True]
    warnings: list[Problem]


class Analysis(BaseModel):
    num_qubits: int
    num_clbits: int
    parameters: list[str]
    gate_count: int
    one_qubit_count: int
    two_qubit_count: int
    multi_qubit_count: int
    depth: int
    warnings: list[Problem]


class Report(BaseModel):
    """The report of `optimize`. It also counts one-qubit, two-qubit and wider gates apart."""

    model_config = ConfigDict(extra="allow")

    original_gate_count: int
    optimized_gate_count: int
    original_depth: int
    optimized_depth: int
    passes_applied: list[str]
    backend: Backend | None


class Optimization(BaseModel):
    """The reply of `optimize`. In the format `json`, `loads` reads all of it as a circuit."""

    optimized_circuit: list[dict[str, Any]] | str = Field(
        description="Instructions; or text, which then holds the phase and the registers too."
    )
    global_phase: float | str | dict[str, Any] = 0.0
    num_qubits: int | None = None
    num_clbits: int | None = None
    qregs: list[dict[str, Any]] = Field([], description="Each has a `name` and a `size`.")
    cregs: list[dict[str, Any]] = Field([], description="Each has a `name` and a `size`.")
    parameters: list[str] = []
    physical: bool = Field(False, description=_PHYSICAL)
    report: Report
    hints: list[list[str]] = Field([], description="MLIR before and after each numerical step.")
    warnings: list[Problem]
