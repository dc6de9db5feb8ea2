"""Turns the body of a request into its reply. All of this runs in a worker process."""

import json
from collections.abc import Callable, Iterable
from http import HTTPStatus
from typing import Any, NoReturn

from pydantic import ValidationError

from rqm_dialect import frontends, lowering
from rqm_dialect.analysis import metrics
from rqm_dialect.device import shapes
from rqm_dialect.driver.compilation import Compilation
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.registry import PASSES, parse_pipeline
from rqm_dialect.errors import RqmError, RqmWarning, collected_warnings, unknown, warn
from rqm_dialect.gates import Gate, Step
from rqm_dialect.lowering.json import JsonEmitter
from rqm_dialect.program import Program
from rqm_dialect.program.view import CircuitView
from rqm_dialect.service.messages import CircuitRequest, JsonCircuit
from rqm_dialect.support import limits
from rqm_dialect.support.source import Source, decode

Reply = dict[str, Any]

_TEXTS = ("qasm", "mlir")
_CIRCUITS = ("instructions", "operations", *_TEXTS)


def respond(action: str, body: bytes) -> tuple[HTTPStatus, Reply]:
    with collected_warnings() as found:
        try:
            reply = _ACTIONS[action](*_read(Source(decode(body, "body"), "body")))
        except RqmError as error:
            return _status_of(error), _problem(error)
    return HTTPStatus.OK, reply | {"warnings": [*map(_problem, found)]}


def _status_of(error: BaseException | None) -> HTTPStatus:
    """The HTTP status for an error.

    It looks at the whole chain of exceptions, since a reader may have wrapped `OverMemoryLimit`.
    """
    while error is not None:
        if isinstance(error, limits.OverMemoryLimit):
            return HTTPStatus.REQUEST_ENTITY_TOO_LARGE
        error = error.__context__
    return HTTPStatus.UNPROCESSABLE_ENTITY


def _problem(problem: RqmError | RqmWarning) -> Reply:
    if problem.location is None:
        return {"detail": problem.message}
    text, line, column, _ = problem.location
    place = f"line {line}: " if text in _TEXTS else ""
    return {"detail": place + problem.message, "line": line, "column": column}


def _read(body: Source) -> tuple[CircuitRequest, Program]:
    """Parse a request and its circuit. The sources get no folder, so they cannot include a file."""
    request = _request(body)
    given = request.model_fields_set
    forms = given.intersection(_CIRCUITS)
    if len(forms) != 1:
        raise RqmError(f"give the circuit under exactly one of {', '.join(_CIRCUITS)}")
    if (form := forms.pop()) not in _TEXTS:
        return request, frontends.read(body, "json")
    if stray := given.intersection(JsonCircuit.model_fields):
        raise RqmError(f"'{min(stray)}' belongs to a JSON circuit, and cannot go with '{form}'")
    return request, frontends.read(Source(getattr(request, form), form), form)


def _request(body: Source) -> CircuitRequest:
    if not body.text.lstrip().startswith("{"):
        raise RqmError("the body must be a JSON object; OpenQASM text goes in its field 'qasm'")
    try:
        fields = json.loads(body.text)
    except json.JSONDecodeError as error:
        raise body.error(f"invalid JSON on line {error.lineno}: {error.msg}", error.pos) from None
    except (RecursionError, ValueError):
        raise RqmError("the JSON has too deep a nesting or too long a number") from None
    for name in fields:
        if name not in CircuitRequest.model_fields:
            raise RqmError(unknown("field", name, CircuitRequest.model_fields))
    try:
        return CircuitRequest.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        raise RqmError(f"field '{first['loc'][0]}': {first['msg']}") from None


def _analyze(_: CircuitRequest, program: Program) -> Reply:
    interface, counts = program.circuit().interface, metrics.measure(program)
    return {
        "num_qubits": interface.qubits,
        "num_clbits": interface.bits,
        "parameters": interface.parameters,
        "gate_count": counts.gates,
        "one_qubit_count": counts.one_qubit,
        "two_qubit_count": counts.two_qubit,
        "multi_qubit_count": counts.wider,
        "depth": counts.depth,
    }


def _validate(request: CircuitRequest, program: Program) -> Reply:
    if "mlir" in request.model_fields_set:
        # The other readers check a raw quaternion themselves. In MLIR, level 0 does.
        Compilation(program, Options(0)).optimize()
    return {"valid": True}


def _optimize(request: CircuitRequest, program: Program) -> Reply:
    backend, format = request.backend, request.format
    if backend and format == "qasm3":
        raise RqmError("OpenQASM 3 has gates of its own: choose among them with 'basis'")
    if not request.optimize and request.level and "level" in request.model_fields_set:
        raise RqmError(f"'optimize' is false, but 'level' is {request.level}")
    if request.shots:
        warn("the server runs no shots: Client.run takes them on a local simulator")
    level = request.level if request.optimize else 0
    # Text is a shape, and never the path of a file.
    device = shapes.named(request.device) if isinstance(request.device, str) else request.device
    given = request.model_dump(include={"objective", "effort", "error"})
    options = Options(level, request.basis, threads=1, device=device, **given)
    compilation = Compilation(program, options, measure=True)
    compilation.context.wants_hints = request.hints
    if request.optimize or request.basis is not None or device is not None:
        compilation.optimize()
    compilation.check_target(backend or format)
    report = compilation.report(backend or format).as_dict()
    rest: Reply = {"report": report}
    if request.hints:
        rest["hints"] = [[lowering.to_text(p, "mlir") for p in w] for w in compilation.log.hints]
    if format == "json":
        fields = _Instructions(compilation.program.circuit(), backend).document()
        return {"optimized_circuit": fields.pop("instructions"), **fields, **rest}
    if backend:
        compilation.run(parse_pipeline(f"rqm-lower-to-{backend}", PASSES))
    text = lowering.to_text(compilation.program, format)
    return {"optimized_circuit": text, **rest}


class _Instructions(JsonEmitter):
    """Writes JSON instructions, in the gates of the request's backend if it names one."""

    def __init__(self, circuit: CircuitView, backend: str | None) -> None:
        super().__init__(circuit)
        self._gates = lowering.gate_set_of(backend)

    def lower(self, gate: Gate) -> Iterable[Step]:
        return self._gates.lower(gate) if self._gates else super().lower(gate)

    def refuse(self, feature: str) -> NoReturn:
        super().refuse(f"{feature}; set 'format' to 'qasm3' or 'mlir'")


_ACTIONS: dict[str, Callable[[CircuitRequest, Program], Reply]] = {
    "validate": _validate,
    "analyze": _analyze,
    "optimize": _optimize,
}
