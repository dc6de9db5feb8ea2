"""`optimize_many`: compiles circuits in parallel, with the same outcome as a serial run."""

from collections.abc import Iterable, Sequence, Set
from concurrent.futures import Executor
from contextlib import closing, suppress
from pickle import PicklingError
from typing import Any, cast

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect.driver.compilation import Compilation, compiling
from rqm_dialect.driver.compile_one import Result, compile_with
from rqm_dialect.driver.executors import run_all
from rqm_dialect.driver.options import Options
from rqm_dialect.errors import RqmError
from rqm_dialect.ir.copying import FlatModule

_PLAIN_NUMBERS = ("builtins", "numpy", "scipy", "pennylane")
"""The packages whose numbers can be sent to another process without losing a gradient."""


def optimize_many(
    circuits: Iterable[Any],
    level: int = 2,
    basis: str | Sequence[str] | None = None,
    check: bool = False,
    *,
    executor: Executor | str | Any = None,
    return_errors: bool = False,
    threads: int = 1,
    objective: str = "cx",
    effort: float = 1,
    error: float = 0.0,
    device: Any = None,
) -> list[Any]:
    """`optimize` on each circuit. The results and warnings are those of a serial run, in order.

    `executor` is any `concurrent.futures` executor, or a Dask client, cluster or scheduler's
    address. It is left open. By default there is a local process for each core. A circuit that
    fails raises its error once all have run or, with `return_errors`, has the error in its place.
    `threads` is how many cores each circuit may use.
    """
    if not isinstance(cast("object", circuits), Iterable):
        raise RqmError(f"optimize_many() takes a list of circuits, not a {type(circuits).__name__}")
    options = Options(
        level, _listed(basis), check, threads, objective=objective, effort=effort, error=error
    )
    if device is not None:
        from rqm_dialect.device import as_device

        # Read the device here, since a worker may lack its file or the backend's session.
        options = options._replace(device=as_device(device, options.basis), basis=None)
    tasks = [(_Parcel(circuit), options) for circuit in circuits]
    with closing(run_all(_optimize, tasks, executor)) as finishing:
        finished = dict(finishing)
    results: list[Any] = []
    for _, outcome in sorted(finished.items()):
        outcome.repeat_warnings()
        value = outcome.value
        results.append(
            value if isinstance(value, Exception) else Result(value[0].circuit, value[1])
        )
    for index, result in enumerate(results):
        if isinstance(result, RqmError) and not return_errors:
            raise RqmError(f"circuit {index}: {result.message}", result.location)
        if isinstance(result, Exception) and not return_errors:
            raise result
    return results


def _listed(basis: Any) -> Any:
    """Make a list of a basis that is a set or an iterator, so that each task can have a copy."""
    if not isinstance(basis, str):
        with suppress(TypeError):  # `optimize` says what is wrong with it.
            return sorted(basis) if isinstance(cast("object", basis), Set) else list(basis)
    return basis


@compiling()
def _optimize(parcel: "_Parcel", options: Options) -> tuple["_Parcel", Any]:
    result = compile_with(Compilation.optimize, parcel.circuit, options)
    return _Parcel(result.circuit), result.report


class _Parcel:
    """Wraps a circuit to control how it is pickled on its way to or from a worker.

    A module travels as a `FlatModule`. A tape that is being differentiated refuses to be pickled,
    and so is compiled in the caller's process.
    """

    def __init__(self, circuit: Any) -> None:
        self.circuit = circuit

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self.circuit, ModuleOp):
            return _restored, (FlatModule(self.circuit),)
        if _is_differentiated(self.circuit):
            raise PicklingError("a copy of this tape would lose its gradient")
        return _Parcel, (self.circuit,)


def _restored(flat: FlatModule) -> _Parcel:
    return _Parcel(flat.restore())


def _is_differentiated(circuit: Any) -> bool:
    """Whether this is a PennyLane tape with parameters of autograd, JAX, PyTorch or the like."""
    if not hasattr(circuit, "trainable_params"):
        return False
    values: list[object] = circuit.get_parameters(trainable_only=False)
    return any(type(value).__module__.partition(".")[0] not in _PLAIN_NUMBERS for value in values)
