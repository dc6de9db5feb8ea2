"""The public functions."""

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar, cast

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect import frontends, lowering
from rqm_dialect.driver.compilation import Compilation, compiling
from rqm_dialect.driver.compile_one import SOURCES, Result, compile_with, program_of
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import RqmError
from rqm_dialect.ir.interface import Interface, Layout
from rqm_dialect.pass_manager.progress import Listener
from rqm_dialect.support.source import Source, decode

if TYPE_CHECKING:
    from rqm_dialect.check.verdict import Verdict

_Circuit = TypeVar("_Circuit")


@compiling()
def optimize(
    circuit: _Circuit,
    level: int = 2,
    basis: str | Sequence[str] | None = None,
    check: bool = False,
    *,
    device: Any = None,
    objective: str = "cx",
    error: float = 0.0,
    effort: float = 1,
    threads: int | None = None,
    progress: Listener | None = None,
) -> Result[_Circuit]:
    """Optimise a module, a Qiskit or Braket circuit, or a PennyLane tape, leaving it unchanged.

    The result is the same operator, global phase included. `basis` is a list of gate names or the
    name of a preset. With `check`, the result is compared with the input: the verdict is in the
    report, and a difference is an error. `effort` multiplies the work of level 4's search.

    With a `device`, the result is laid out and routed for it, in its gates, and the report has the
    layouts. It is a `Device`, a Qiskit backend or `Target`, a Braket device or its capabilities,
    the path of a JSON file, or a shape such as `line:5`, `grid:3x4` or `heavy-hex:7`.

    `objective` is what is counted first: `cx` for two-qubit gates, `depth`, `t` for T gates, or
    `gates` for the instructions as they stand, which is what a simulator pays for.

    `error` is how far the whole result may be from the input, in operator norm. With it, a
    Clifford+T basis takes any rotation, and others take fewer gates. The report bounds the error.

    `threads` is how many cores the compile may use: by default all, and the result is the same for
    any number. `progress` is called now and then with the name of a stage and the share done.
    """
    options = Options(
        level,
        basis,
        check,
        threads,
        progress,
        objective=objective,
        effort=effort,
        error=error,
        device=device,
    )
    return compile_with(Compilation.optimize, circuit, options)


@compiling()
def load(source: Any, *, keep_structure: bool = False) -> ModuleOp:
    """A module, from the path of an MLIR, OpenQASM or JSON file, or from an SDK's circuit.

    With `keep_structure`, the definitions of OpenQASM stay functions, and a loop whose body does
    not use its index stays a loop. Otherwise both are expanded.
    """
    if isinstance(source, str | os.PathLike):
        return _parse(Source.from_path(os.fsdecode(cast("str", source))), keep_structure)
    return program_of(source).take_module()


@compiling()
def loads(text: str | bytes, *, keep_structure: bool = False) -> ModuleOp:
    """A module, from MLIR, OpenQASM or JSON text. It reads no file, not even an included one."""
    if not isinstance(cast("object", text), str | bytes):
        raise RqmError(f"loads() takes text, not a {type(text).__name__}")
    name = "<string>"
    if isinstance(text, str) and re.fullmatch(r"[^\s;{]{1,500}\.(qasm[23]?|mlir|json)", text):
        raise RqmError(f"loads() takes text; to read a file, use load({text!r})")
    return _parse(
        Source(text if isinstance(text, str) else decode(text, name), name), keep_structure
    )


@compiling()
def dumps(module: Any, format: str = "mlir") -> str:
    """The text of a module: `mlir`, `qasm2`, `qasm3`, `json`, or Python for a backend."""
    return lowering.to_text(program_of(module), format)


@compiling()
def lower(module: Any, backend: str) -> Any:
    """The circuit of a module, as an object of `qiskit`, `braket` or `pennylane`."""
    return lowering.to_object(program_of(module), backend)


@compiling()
def equivalent(first: Any, second: Any) -> "Verdict":
    """Compare two modules or SDK circuits, global phase included.

    The verdict is true if they were found equal. Its `status` is `proved`, `sampled`, `different`
    or `undecided`, and it has the `method` and the `error`. If they differ as they stand and just
    one has a layout, they are compared through that.
    """
    from rqm_dialect.check import compare

    programs = program_of(first), program_of(second)
    verdict = compare(*programs)
    if verdict:
        return verdict
    layouts = [*map(_layout_of, (first, second))]
    if layouts.count(None) != 1:
        return verdict
    from rqm_dialect.check.routed import compare_routed

    plain, routed = programs if layouts[0] is None else programs[::-1]
    return compare_routed(plain.circuit(), routed.circuit(), next(filter(None, layouts)))


def _layout_of(circuit: Any) -> Layout | None:
    if isinstance(circuit, ModuleOp):
        functions = [op for op in circuit.ops if "rqm.layout" in op.attributes]
        return Interface.of(functions[0]).layout if functions else None
    from rqm_dialect.lowering.qiskit.layout import layout_of

    return layout_of(circuit) if frontends.sdk_of(circuit) == "qiskit" else None


def _parse(source: Source, keep_structure: bool) -> ModuleOp:
    try:
        module = frontends.read(source, keep_structure=keep_structure).take_module()
        if frontends.format_of(source) == "qasm":
            SOURCES[module] = source
        return module
    except RqmError as error:
        raise source.annotate(error) from None
