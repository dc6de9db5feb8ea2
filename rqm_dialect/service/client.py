"""The service's client. It works as `optimize` does, but a server runs the passes."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeVar, cast
from urllib.parse import quote, urlsplit

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect import api, lowering
from rqm_dialect.analysis.metrics import Metrics
from rqm_dialect.driver.compilation import Compilation, compiling
from rqm_dialect.driver.compile_one import Result, compile_with
from rqm_dialect.driver.options import Options
from rqm_dialect.driver.report import Report
from rqm_dialect.errors import RqmError, unknown, warn
from rqm_dialect.mapping.remote import RemoteRouting
from rqm_dialect.program import Program
from rqm_dialect.service.simulators import sample
from rqm_dialect.service.transport import Handles

_Circuit = TypeVar("_Circuit")
_CONNECTIONS = {"http": HTTPConnection, "https": HTTPSConnection}
_SHOTS = 1024
_LONGEST_WAIT = 2e6
"""In seconds. A socket counts milliseconds in 31 bits."""
_SENT = ("objective", "effort", "error")
"""The options that are copied into a request under their own names."""


def _seconds(timeout: object) -> float | None:
    if timeout is None:
        return None
    if not isinstance(timeout, Real) or not float(timeout) > 0:
        raise RqmError(f"the timeout must be a positive number of seconds, not {timeout!r}")
    return min(float(timeout), _LONGEST_WAIT)


def _plain(value: object) -> object:
    """JSON's counterpart of a value of another type, such as a number or an array of NumPy's."""
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Mapping):
        return dict(cast("Mapping[object, object]", value))
    if callable(as_list := getattr(value, "tolist", None)):
        return as_list()
    raise TypeError(f"JSON cannot hold a {type(value).__name__}")


class Run(NamedTuple):
    circuit: Any
    """The optimised circuit, as an object of the SDK that ran it."""
    report: Report
    counts: dict[str, int]
    """How often each outcome came, with the bits in that SDK's order."""


class Client:
    """A client of `rqm-serve`. It keeps no connection, so threads can share it."""

    def __init__(self, url: str = "http://127.0.0.1:8000", timeout: float = 120.0) -> None:
        self._url, self._timeout = url, _seconds(timeout)
        try:
            self._parts = parts = urlsplit(str(url))
            # Each of these raises if its part of the URL cannot go into a request.
            self._path = quote(parts.path.rstrip("/"), safe="/%:@!$&'()+*,;=")
            _ = parts.port, (parts.hostname or "").encode("idna")
        except ValueError as error:
            raise RqmError(f"cannot read the URL {url!r}: {error}") from None
        if self._parts.scheme not in _CONNECTIONS or not self._parts.hostname:
            raise RqmError(f"expected a URL such as http://127.0.0.1:8000, not {url!r}")

    @compiling()
    def optimize(
        self,
        circuit: _Circuit,
        level: int = 2,
        basis: str | Sequence[str] | None = None,
        check: bool = False,
        *,
        objective: str = "cx",
        effort: float = 1,
        error: float = 0.0,
        device: Any = None,
    ) -> Result[_Circuit]:
        """As `rqm_dialect.optimize`. With `check`, the server's result is checked on this side."""
        options = Options(
            level, basis, check, objective=objective, effort=effort, error=error, device=device
        )
        return compile_with(self._compile, circuit, options)

    def _compile(self, compilation: Compilation) -> None:
        """Send the compilation's module to the server, and put the server's result in its place."""
        module = compilation.program.take_module()
        options, log = compilation.options, compilation.log
        remote = None if options.device is None else RemoteRouting(module, options.device)
        handles = Handles(module)
        text = lowering.to_text(Program(module), "mlir")
        request: dict[str, Any] = {"mlir": text, "format": "mlir", "level": options.level}
        # Only what differs from the default is sent, so that an older server can answer.
        defaults = Options()._asdict()
        request |= {k: v for k, v in options._asdict().items() if k in _SENT and v != defaults[k]}
        if compilation.basis:
            request["basis"] = compilation.basis.text
        if options.check and (options.error or options.level > 3):
            request["hints"] = True
        if remote:
            request["device"] = remote.device.as_dict()
        try:
            reply = self._post(request)
        except RqmError as error:
            # A line of the text that was sent would mean nothing to the caller.
            raise RqmError(re.sub(r"^line \d+: ", "", error.message)) from None
        returned = api.loads(reply["optimized_circuit"])
        module.body.erase_block(module.body.block)
        returned.body.move_blocks(module.body)
        handles.restore(module)
        if remote:
            log.placement = remote.finish(reply["report"])
        compilation.program = Program(module)
        compilation.passes += reply["report"]["passes_applied"]
        log.error = reply["report"].get("error_bound", 0.0)
        if not log.error <= options.error:
            raise RqmError(f"{self._url} has made a greater error than was allowed")
        for pair in reply.get("hints", ()):
            before, after = map(api.loads, pair)
            handles.restore(before)
            handles.restore(after)
            log.hints = (*log.hints, (Program(before), Program(after)))

    def run(
        self,
        circuit: Any,
        shots: int | None = None,
        level: int | None = None,
        basis: str | Sequence[str] | None = None,
        *,
        objective: str | None = None,
        error: float | None = None,
        effort: float | None = None,
    ) -> Run:
        """Optimise on the server, then sample here, on the local simulator of the circuit's SDK.

        `circuit` may be a request that names a `backend`. The arguments then override its fields.
        """
        is_request = isinstance(circuit, Mapping)
        given = {"shots": shots, "level": level, "basis": basis}
        given |= {"objective": objective, "error": error, "effort": effort}
        fields = dict(cast("Mapping[str, Any]", circuit)) if is_request else {}
        fields |= {name: value for name, value in given.items() if value is not None}
        of_tape = getattr(getattr(cast("object", circuit), "shots", None), "total_shots", None)
        count = fields.pop("shots", of_tape or _SHOTS)
        if type(count) is not int or count < 1:
            raise RqmError(f"shots must be a positive integer, not {count!r}")
        if is_request:
            optimized, report = self._request(fields)
        elif isinstance(circuit, ModuleOp):
            raise RqmError("a module has no simulator: lower() it to a backend first")
        else:
            optimized, report = self.optimize(circuit, **fields)
        return Run(optimized, report, sample(optimized, cast("str", report.backend), count))

    def _request(self, fields: dict[str, Any]) -> Result[Any]:
        """Send a request that the caller wrote, and lower the reply to its backend."""
        backend = fields.get("backend")
        if backend is None:
            raise RqmError("a request must name the 'backend' to run on")
        if backend not in lowering.BACKENDS:
            raise RqmError(unknown("backend", str(backend), lowering.BACKENDS))
        reply = self._post(fields | {"format": "mlir"})
        stated = reply["report"]
        keys = ("one_qubit_count", "two_qubit_count", "multi_qubit_count", "depth", "cx_count")
        sides = ("original", "optimized")
        before, after = (Metrics(*(stated[f"{side}_{key}"] for key in keys)) for side in sides)
        circuit = api.lower(api.loads(reply["optimized_circuit"]), backend)
        t = [[stated.get(f"{side}_t_{key}") for key in ("count", "depth")] for side in sides]
        bound = stated.get("error_bound", 0.0)
        report = Report(before, after, stated["passes_applied"], backend, bound, t_gates=t)
        for name in ("initial_layout", "final_layout", "estimated_fidelity", "global_phase"):
            setattr(report, name, stated.get(name))
        return Result(circuit, report)

    def _post(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """POST a request to `optimize`, repeat the server's warnings, and return its reply."""
        parts, path = self._parts, f"{self._path}/v1/circuits/optimize"
        try:
            body = json.dumps(request, default=_plain).encode()
        except (TypeError, ValueError, OverflowError, RecursionError) as error:
            raise RqmError(f"cannot send the request: {error}") from None
        try:
            with closing(_CONNECTIONS[parts.scheme](parts.netloc, timeout=self._timeout)) as link:
                link.request("POST", path, body, {"Content-Type": "application/json"})
                response = link.getresponse()
                status, content = response.status, response.read()
        except (OSError, HTTPException, UnicodeError) as error:
            raise RqmError(f"no reply from {self._url}: {error}") from None
        try:
            reply = json.loads(content)
            if status != 200:
                raise RqmError(f"{reply['detail']} (HTTP {status} from {self._url})")
            notes = [warning["detail"] for warning in reply["warnings"]]
        except (ValueError, KeyError, TypeError):
            raise RqmError(f"{self._url} does not answer as rqm-serve (HTTP {status})") from None
        for note in notes:
            warn(note)
        return reply
