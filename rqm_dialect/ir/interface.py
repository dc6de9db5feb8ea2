"""A program's registers, parameter names and layout, which are attributes of its function."""

from collections.abc import Container, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, cast

from xdsl.dialects.builtin import ArrayAttr, IntegerAttr, StringAttr, UnitAttr, f64, i64
from xdsl.ir import Attribute, Operation

from rqm_dialect.errors import RqmError
from rqm_dialect.ir.attributes import Handle, HandleAttr, qubit
from rqm_dialect.ir.syntax import is_one_line
from rqm_dialect.support import limits

QREGS, PARAMETERS = "rqm.qregs", "rqm.parameters"

Register = tuple[str, int]
"""A register's name and its size."""


def elements_of(registers: Iterable[Register]) -> list[str]:
    """The name of each qubit or bit in turn, such as `q[0]`."""
    return [f"{name}[{index}]" for name, size in registers for index in range(size)]


def indices_of(registers: Iterable[Register]) -> list[tuple[int, ...]]:
    """The numbers of the qubits or bits of each register."""
    ends = accumulate((size for _, size in registers), initial=0)
    return [tuple(range(start, end)) for start, end in pairwise(ends)]


def unused_name(name: str, taken: Container[str]) -> str:
    """The name, with as many underscores after it as it takes to differ from those taken."""
    while name in taken:
        name += "_"
    return name


class Layout(NamedTuple):
    """Where a routed circuit's wires start and end on the device.

    Both permutations list the circuit's own wires first, and then the ancillas that fill the
    device.
    """

    qubits: int
    """How many wires the circuit had before it was routed."""
    initial: tuple[int, ...]
    """For each wire, the qubit of the device on which it starts."""
    final: tuple[int, ...]
    """For each wire, the qubit of the device on which it ends."""

    def then(self, later: "Layout") -> "Layout":
        """The combined layout of a circuit with this layout that is routed again with `later`."""
        added = range(len(self.initial), len(later.initial))
        initial = tuple(later.initial[qubit] for qubit in (*self.initial, *added))
        return Layout(self.qubits, initial, tuple(later.final[q] for q in (*self.final, *added)))


class SdkData:
    """The parts of an SDK's circuit that the IR has no place for.

    The reader keeps them in the attribute `rqm.origin`, and the emitter of the same SDK uses them
    to give back the user's own registers, parameter objects and wire labels.
    """

    def __init__(self, circuit: Any) -> None:
        self.circuit = circuit
        """An empty copy of a Qiskit circuit, a tape's `Outline`, or the wires that Braket uses."""
        self.labels: Sequence[Any] = ()
        """The SDK's name for each wire, as it was before any routing."""
        self.parameters: list[Any] = []
        """The SDK's object for each parameter."""
        self.values: dict[int, float | None] = {}
        """By position, the values of parameters that have one. None is a batch or a tracer."""
        self.measurements: list[Any] = []
        """For each classical bit, the SDK's object for its measurement, if it has such objects."""


class Interface:
    """The registers, parameters and layout of one function.

    The function's qubit arguments are its wires, in order, and its f64 arguments are its
    parameters.
    """

    def __init__(self) -> None:
        self.qregs: list[Register] = []
        self.cregs: list[Register] = []
        self.parameters: list[str] = []
        self.physical = False
        """Whether wire n is the hardware's qubit n, written `$n`."""
        self.layout: Layout | None = None
        self.annotations: list[tuple[str, str]] = []
        """OpenQASM 3 annotations on declarations: the declared name, and the text."""
        self.sdk_data: Handle | None = None
        self.qubits = 0
        self.bits = 0

    def add_qubits(self, name: str, size: int) -> range:
        limits.check(self.qubits + size, limits.QUBITS, "qubits")
        self.qregs.append((name, size))
        self.qubits += size
        return range(self.qubits - size, self.qubits)

    def add_bits(self, name: str, size: int) -> range:
        limits.check(self.bits + size, limits.BITS, "classical bits")
        self.cregs.append((name, size))
        self.bits += size
        return range(self.bits - size, self.bits)

    def widen(self, qubits: int) -> None:
        """Replace all quantum registers by a single one of this size."""
        gone = {name for name, _ in self.qregs}
        self.annotations = [each for each in self.annotations if each[0] not in gone]
        taken = {*self.parameters, *(name for name, _ in self.cregs)}
        self.qregs, self.qubits = [(unused_name("q", taken), qubits)], qubits

    def place(self, layout: Layout) -> None:
        """Record that the circuit has been routed, so that its wires are now a device's qubits."""
        self.widen(len(layout.initial))
        self.physical = True
        self.layout = self.layout.then(layout) if self.layout else layout

    def kept(self, sdk: str | None = None) -> SdkData | None:
        """The `SdkData` that the reader kept, if any. With `sdk`, only if it is from that SDK."""
        if self.sdk_data is None or sdk not in (None, self.sdk_data.sdk):
            return None
        return cast("SdkData | None", self.sdk_data.payload)

    def attributes(self) -> dict[str, Attribute]:
        result: dict[str, Attribute] = {}
        for key, registers in ((QREGS, self.qregs), ("rqm.cregs", self.cregs)):
            if registers:
                pairs = ([StringAttr(name), IntegerAttr(size, i64)] for name, size in registers)
                result[key] = ArrayAttr(ArrayAttr[Attribute](pair) for pair in pairs)
        if self.parameters:
            result[PARAMETERS] = ArrayAttr(map(StringAttr, self.parameters))
        if self.physical:
            result["rqm.physical"] = UnitAttr()
        if self.layout:
            ends = (ArrayAttr(map(_integer, each)) for each in self.layout[1:])
            result["rqm.layout"] = ArrayAttr[Attribute]([IntegerAttr(self.layout[0], i64), *ends])
        if self.annotations:
            texts = (ArrayAttr(map(StringAttr, pair)) for pair in self.annotations)
            result["rqm.annotations"] = ArrayAttr(texts)
        if self.sdk_data is not None:
            result["rqm.origin"] = HandleAttr(self.sdk_data)
        return result

    @staticmethod
    def of(function: Operation) -> "Interface":
        """Read the interface from a function's attributes. Missing names get defaults."""
        self, attributes = Interface(), function.attributes
        block = function.regions[0].first_block
        arguments = block.args if block else ()
        qubits = sum(type(argument.type) is type(qubit) for argument in arguments)
        for register in _registers(attributes.get(QREGS)):
            self.add_qubits(*register)
        if qubits and not self.qregs:
            self.add_qubits("q", qubits)
        for register in _registers(attributes.get("rqm.cregs")):
            self.add_bits(*register)
        angles = [argument for argument in arguments if argument.type == f64]
        names = _elements(attributes.get(PARAMETERS))
        self.parameters = [name.data for name in names if isinstance(name, StringAttr)]
        if not names:
            self.parameters = [a.name_hint or f"p{i}" for i, a in enumerate(angles)]
        if self.qubits != qubits or len(self.parameters) != len(angles):
            raise RqmError("rqm.qregs and rqm.parameters must match the function's arguments")
        self.physical = "rqm.physical" in attributes
        if "rqm.layout" in attributes:
            self.layout = _layout(attributes["rqm.layout"], qubits)
        self.annotations = [*map(_annotation, _elements(attributes.get("rqm.annotations")))]
        if isinstance(sdk_data := attributes.get("rqm.origin"), HandleAttr):
            self.sdk_data = sdk_data.data
        return self


@lru_cache(maxsize=4096)
def _integer(value: int) -> Attribute:
    return IntegerAttr(value, i64)


def _elements(attribute: Attribute | None) -> Sequence[Attribute]:
    if isinstance(attribute, ArrayAttr):
        return cast("ArrayAttr[Attribute]", attribute).data
    if attribute is None:
        return ()
    raise RqmError(f"expected an array, not {attribute}")


def _layout(attribute: Attribute, qubits: int) -> Layout:
    def number(element: Attribute) -> int:
        return element.value.data if isinstance(element, IntegerAttr) else -1

    match _elements(attribute):
        case (count, *ends) if len(ends) == 2 and 0 <= number(count) <= qubits:
            initial, final = (tuple(map(number, _elements(each))) for each in ends)
            if sorted(initial) == sorted(final) == list(range(qubits)):
                return Layout(number(count), initial, final)
        case _:
            pass
    raise RqmError("rqm.layout is a number of wires, and two permutations of the qubits")


def _annotation(pair: Attribute) -> tuple[str, str]:
    match _elements(pair):
        case (StringAttr(data=name), StringAttr(data=text)) if is_one_line(text):
            return name, text
        case _:
            raise RqmError(f'an annotation is written ["name", "one line of text"], not {pair}')


def _registers(attribute: Attribute | None) -> Iterator[Register]:
    for pair in _elements(attribute):
        match _elements(pair):
            case (StringAttr(data=name), IntegerAttr(value=size)) if size.data >= 0:
                yield name, size.data
            case _:
                raise RqmError(f'a register is written ["name", size], not {pair}')
