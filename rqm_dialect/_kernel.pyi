"""The kernel: the step list, and the loops that touch every gate many times.

Each algorithm takes a step list and returns one that is the same operator, global phase included.
The header of the same name under kernel/ describes it. Those that work on the *normal form* (CX,
fused quaternions, symbolic rotations about an axis, and fences) bring their input into it first.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Literal, NoReturn, Protocol, TypeVar

from rqm_dialect.algebra.quaternion import Phased, Quaternion
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.gates import Gate, Step, Wires
from rqm_dialect.program.steps import Entry, Fence
from rqm_dialect.synthesis.basis import Basis
from rqm_dialect.synthesis.kernel_table import Origins

_T = TypeVar("_T")
_Head = TypeVar("_Head")
_Operand = TypeVar("_Operand")
_Weigh = Callable[[Any], int]
"""Gives the depth that a fence adds to its wires, or -1 if it counts as a gate."""
_Entries = Iterable[Entry | tuple[Origins, tuple[()]]]
_Improve = Callable[[StepList], StepList | None]

class Row(Protocol):
    """One name of a gate. `main` and `base` are places in the list of rows."""

    @property
    def name(self) -> str: ...
    @property
    def main(self) -> int: ...
    @property
    def base(self) -> int: ...
    @property
    def controls(self) -> int: ...
    @property
    def qubits(self) -> int: ...
    @property
    def parameters(self) -> int: ...
    @property
    def fixed(self) -> Phased | None: ...
    @property
    def axes(self) -> Sequence[int]: ...
    @property
    def additive(self) -> bool: ...
    @property
    def symmetric(self) -> bool: ...

class Callbacks(Protocol):
    """What the kernel asks of Python.

    An exception that this or a `Basis` raises about a step gets that step's number as `origin`.
    To take gates apart it also needs `define` and `undoes`, which synthesis/vocabulary.py adds.
    """

    gate: type[Gate]
    symbolic: type[Symbolic]
    origins: type[Origins]
    placeholders: tuple[Hashable, ...]
    def refuse_angle(self) -> NoReturn:
        """Raises the error for an angle that is infinite or not a number."""
    def longest(self) -> int: ...
    def check_length(self, length: int) -> None: ...

class Vocabulary:
    """The gate table, as the kernel knows it."""

    def __init__(self, rows: list[Any], callbacks: Callbacks, /) -> None: ...
    def pack(
        self, entries: _Entries, weigh: _Weigh, /, rename: Callable[[Any], Hashable] | None = None
    ) -> StepList:
        """Raises ValueError for a gate with the wrong number of wires or arguments.

        Each leaf of the symbolic angles is replaced by `rename(leaf)`, which must be injective.
        """

class StepList:
    """One block, flat and typed, with its global phase apart. It never changes."""

    def __len__(self) -> int: ...
    @property
    def widest(self) -> int:
        """The most wires that a gate has."""
    def is_copy_of(self, other: StepList, /) -> bool:
        """Whether an algorithm has returned this very list, because it found nothing to do."""
    def entries(self) -> list[Entry]:
        """The steps as Python objects. A phase other than zero comes last."""
    def fences(self) -> list[tuple[Fence, Wires]]: ...
    def origins(self) -> list[int]:
        """By step: n if it is the op with that number, -n if it derives from it, and 0 for none."""
    def origin_lists(self) -> list[Origins]:
        """The markers of all the lists of this block, in the order of their numbers."""
    def columns(
        self, by_name: dict[str, _Head], by_wire: list[_Operand], /
    ) -> list[tuple[list[_Head], list[tuple[_Operand, ...]], list[tuple[float, ...]]] | Entry]:
        """The entries, but with each run of plain gates as three lists, for an emitter to map over.

        A plain gate is constant, has no added control and no label, and has its name in `by_name`.
        The lists hold its item there, the items of its wires, and its arguments.
        """
    def with_entries(self, entries: _Entries, weigh: _Weigh, /) -> StepList:
        """Other steps of the same block, on wires that this list has. They inherit its origins."""
    def with_fences(self, replacements: Sequence[_Entries], weigh: _Weigh, /) -> StepList:
        """The same gates, with a list of entries in the place of each fence, from its origin."""
    def count(self) -> tuple[int, int, int, int]:
        """The gates on one qubit, on two and on more, and the depth."""
    def count_cx(self) -> int: ...
    def census(self) -> list[tuple[str, int, int, int]]:
        """For each kind of gate: its name, added controls and width, and how many there are."""

class Coupling:
    """The pairs of wires that these steps use, and their directions. Without steps, any pair."""

    def __init__(self, steps: StepList = ..., /) -> None: ...
    @property
    def is_limited(self) -> bool: ...
    def connects_all(self, steps: StepList, /) -> bool:
        """Whether each gate is on one wire, or on one of the pairs."""

class DeviceGraph:
    """A device's coupling graph, with its distances. A cost is -log(1 - error rate)."""

    def __init__(
        self,
        qubits: Sequence[tuple[bool, float, float]],
        links: Sequence[tuple[int, int, float]],
        /,
    ) -> None:
        """For each qubit: whether it is usable, and the costs of a gate and of a measurement."""
    def components(self) -> list[list[int]]:
        """The connected components, the largest first."""

class OneQubitDecomposer:
    """Writes quaternions in the single-qubit gates among these names."""

    def __init__(self, vocabulary: Vocabulary, names: Iterable[str], /) -> None: ...
    @property
    def is_universal(self) -> bool: ...
    def decompose(self, q: Quaternion, /) -> tuple[list[Gate], float] | None:
        """Gates in the order in which they apply, and the phase that makes them equal q."""

class Watch:
    """Gives the kernel its threads. `listener` is told the share done of the running algorithm."""

    def __init__(self, threads: int, listener: Callable[[float], object], /) -> None: ...
    def run(self, work: Callable[[], _T], /) -> _T: ...

def parallel(tasks: Sequence[Callable[[], _T]], steps: int, /) -> list[_T]:
    """Runs the tasks on the watch's spare threads, unless a job of this many steps is too small."""

def resolve_gates(steps: StepList, /) -> StepList: ...
def to_u1q(steps: StepList, /) -> StepList: ...
def fuse_runs(steps: StepList, /) -> StepList: ...
def eliminate_identities(steps: StepList, /) -> StepList: ...
def take_short_arcs(steps: StepList, /) -> StepList: ...
def normalized(steps: StepList, /) -> StepList: ...
def mirrored(steps: StepList, /) -> StepList: ...
def peephole(steps: StepList, alphabet: OneQubitDecomposer, /) -> StepList: ...
def decompose(steps: StepList, variant: int, /) -> StepList: ...
def toffoli_logic(
    steps: StepList, coupling: Coupling, ladders: bool, merges: bool, /
) -> list[StepList]:
    """Each form that the circuit passes through, or none if there is nothing to gain."""

def fold_phases(steps: StepList, /) -> StepList: ...
def cancel_cx(steps: StepList, coupling: Coupling, /) -> StepList: ...
def orient(steps: StepList, coupling: Coupling, may_add_gates: bool, /) -> StepList: ...
def redirect(steps: StepList, coupling: Coupling, /) -> StepList: ...
def split(steps: StepList, pass_paulis: bool, /) -> StepList: ...
def resynthesize_blocks(steps: StepList, /) -> StepList: ...
def resynthesize_three_qubit(
    steps: StepList, seed: int, coupling: Coupling, /
) -> tuple[StepList, StepList, list[tuple[int, int, StepList]]]:
    """The result, the input in another order, and the stretches of that which were replaced."""

def resynthesize_windows(
    steps: StepList,
    width: int,
    strategies: Sequence[tuple[float, float, float]],
    clean_up: Callable[[StepList], StepList] | None,
    beam: int = 1,
    slack: float = 0.0,
    /,
) -> StepList: ...
def anneal(
    steps: StepList,
    sweeps: int,
    temperature: float,
    seed: int,
    accepts_ties: bool,
    for_depth: bool,
    coupling: Coupling,
    /,
) -> StepList: ...
def replace_blocks(steps: StepList, improve: _Improve, /) -> StepList: ...
def replace_windows(steps: StepList, width: int, improve: _Improve, /) -> StepList: ...
def schedule(steps: StepList, /) -> StepList: ...
def translate(steps: StepList, basis: Basis, coupling: Coupling, fuse: bool, /) -> StepList: ...
def fit_to_basis(steps: StepList, basis: Basis, coupling: Coupling, /) -> StepList: ...
def polish(steps: StepList, basis: Basis, /) -> StepList: ...
def with_entanglers(steps: StepList, rzz: Coupling, iswap: Coupling, /) -> StepList: ...
def resynthesize_on_links(steps: StepList, width: int, beam: int, /) -> StepList: ...
def has_labels(steps: StepList, /) -> bool: ...
def wire_numbers(steps: StepList, /) -> list[int]:
    """The wires that the steps may use, in rising order. A layout has a qubit for each."""

def placed_on(steps: StepList, layout: Sequence[int], qubits: int, /) -> StepList: ...
def without_swaps(steps: StepList, needs: Sequence[int], /) -> tuple[StepList, list[int]]: ...
def swapless_layout(
    steps: StepList, device: DeviceGraph, needs: Sequence[int], work: int, /
) -> list[int] | None: ...
def best_relocation(
    steps: StepList, device: DeviceGraph, needs: Sequence[int], work: int, /
) -> list[int]: ...
def route(
    forms: Sequence[tuple[StepList, Sequence[int], Sequence[int] | None]],
    device: DeviceGraph,
    entangler: int,
    finite: bool,
    work_per_node: int,
    most_work: int,
    depth_cost: float,
    restore: bool,
    keep: int,
    /,
) -> list[tuple[int, StepList, list[int], list[int]]]:
    """Each form comes with the needs of its fences, and with a layout if it has to keep to one.

    Returns the best few: the form's number, its steps, its layout, and `Routed::moved`.
    """

def decompose_one_qubit(steps: StepList, decomposer: OneQubitDecomposer, /) -> StepList: ...
def two_qubit_steps(
    vocabulary: Vocabulary,
    unitary: Sequence[Sequence[complex]],
    entangler: Literal["cx", "rzz", "iswap"],
    /,
) -> list[Step]: ...

FINEST_ERROR: float
"""The least error that a gate can be approximated with."""
ROTATION_PRICE: int
"""The T gates that a gate with no exact word is taken to cost."""

def count_t(steps: StepList, /) -> tuple[int, int, int]:
    """The exact T gates, their depth, and the gates that would have to be approximated."""

def shorten_words(steps: StepList, t: bool, tdg: bool, /) -> StepList:
    """Each exact run as quaternions of one T gate each, for a basis with one of these or both."""

def merge_rotations(steps: StepList, any_pair: bool, /) -> StepList: ...
def reduce_t(steps: StepList, rounds: int, seed: int, /) -> StepList: ...

class Approximation:
    """Clifford+T words for the gates of some blocks, within one error. The result is not exact."""

    def add(self, steps: StepList, repetitions: float, /) -> int:
        """Returns how many gates of the block have no exact word."""
    def solve(self, error: float, /) -> bool:
        """Returns False if the error leaves less than `FINEST_ERROR` for a gate."""
    def apply(self, steps: StepList, /) -> tuple[StepList, float]:
        """A block that was added, with its words, and how far it has moved at most."""

class Trimming:
    """The small rotations and interactions of a block that cost at most this error to drop."""

    def __init__(self, steps: StepList, error: float, /) -> None: ...
    def candidates(self) -> list[tuple[int, float, float]]:
        """The site of each, its error, and the CX that it saves. A site takes one at most."""
    def take(self, chosen: Sequence[int], rounded: bool, /) -> StepList:
        """Unless `rounded`, an exact form that differs from that only in single-qubit gates."""
