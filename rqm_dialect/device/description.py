"""What a device can do: which gates, on which qubits, with which angles, and how well."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import log1p
from numbers import Integral, Real
from typing import Any, NamedTuple, cast

from rqm_dialect import _kernel, gates
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import RqmError, counted, unknown
from rqm_dialect.gates import GATES, GPHASE, QUAT, UNITARY, Gate, Wires
from rqm_dialect.synthesis.basis import NOT_GATES, is_no_gate, parse_basis

MOST_QUBITS = 1 << 14
CONTROLLED = {"mcx": "x", "mcphase": "p"}
"""Gates under any number of controls, as simulators have them."""
_FIELDS = ("qubits", "gates", "coupling", "readout_error", "operations", "verbatim")
ON_ONE_QUBIT = ("measure", "reset", "delay")
_SHORT_NAMES = {"break_loop": "break", "continue_loop": "continue"}
_GATE_FIELDS = ("name", "on", "angles", "error", "matrix")

Bounds = tuple[float, float] | None
"""The least and the greatest value of an angle, which are equal if it is fixed. None is any."""


class Native(NamedTuple):
    """A gate of a device."""

    name: str
    """A row of the gate table, or a key of `CONTROLLED`. A custom gate is a fixed `unitary`."""
    width: int
    """0 for a gate of any width."""
    bounds: tuple[Bounds, ...]
    sites: Mapping[Wires, float | None] | None
    """Where it runs, with its error rate there. None is on every qubit, or every link both ways."""
    error: float | None
    """Its error rate, where `sites` has none."""
    title: str
    """What the device calls it."""

    @property
    def is_free(self) -> bool:
        return not any(self.bounds)

    def takes(self, angles: Sequence[Any]) -> bool:
        """A symbolic angle could have any value, so no bounds take one."""
        return all(
            not bounds or (type(angle) is not Symbolic and bounds[0] <= angle <= bounds[1])
            for bounds, angle in zip(self.bounds, angles)
        )


class Device:
    """A device, as `optimize(circuit, device=...)` takes it. The arguments are those of its JSON.

    `qubits` is their number, or a list of their numbers if some are missing.

    `coupling` lists the pairs that two-qubit gates may act on, in both directions. Without it, they
    are the pairs that the gates name, or all pairs.

    `gates` is a basis, or a list in which each gate is a name or a mapping with these keys. Without
    it, the result is in single-qubit gates and CX.

    - `name`.
    - `on`: the lists of qubits that it acts on, each in the order of its operands.
    - `angles`: for each angle a number if it is fixed, its two bounds, or None.
    - `error`: its error rate, or a list with one for each entry of `on`.
    - `matrix`: for a custom gate, rows of `[real, imaginary]`, first qubit most significant.

    `readout_error` is one rate, or a list with one for each qubit. `operations` names what the
    device has beside gates and measurement, such as `reset` and `if_else`, if that is known. One
    that only some qubits have, `measure` too, is a mapping with `name` and `on`. With `verbatim`,
    the gates go into a verbatim box, and the global phase into the report.
    """

    def __init__(
        self,
        qubits: int | Sequence[int],
        gates: str | Sequence[str | Mapping[str, Any]] | None = None,
        coupling: Iterable[Sequence[int]] | None = None,
        *,
        readout_error: float | Sequence[float | None] | None = None,
        operations: Iterable[str | Mapping[str, Any]] | None = None,
        verbatim: bool = False,
    ) -> None:
        listed = _qubits(qubits)
        self.qubits = tuple(sorted(listed))
        self.size = self.qubits[-1] + 1
        """One more than the highest number of a qubit."""
        self._present = frozenset(listed)
        self.coupling = None if coupling is None else self._sites(coupling, 2, "'coupling'")
        self.natives = None if gates is None else tuple(map(self._native, _gate_list(gates)))
        self.readout_error = dict(zip(listed, _rates(readout_error, len(listed), "readout_error")))
        self.operation_sites: dict[str, frozenset[Wires]] = {}
        """Where each of the operations runs that do not run everywhere."""
        self.operations = None if operations is None else self._operations(operations)
        if type(verbatim) is not bool:
            raise RqmError("'verbatim' is true or false")
        self.verbatim = verbatim
        self.originals: dict[str, Any] = {}
        """Qiskit's object for each custom gate of its target, by the gate's title."""
        self._by_name: dict[str, list[Native]] = {}
        for native in self.natives or ():
            self._by_name.setdefault(_main(native.name), []).append(native)

    @staticmethod
    def from_dict(fields: Mapping[str, Any]) -> "Device":
        _check_keys(fields, (*_FIELDS, "name", "description"), "qubits", "a device")
        return Device(**{key: fields[key] for key in _FIELDS if key in fields})

    def as_dict(self) -> dict[str, Any]:
        """The description, as JSON holds it."""
        rates = [self.readout_error[qubit] for qubit in self.qubits]
        sites = self.operation_sites
        operations = [
            {"name": name, "on": sorted(map(list, sites[name]))} if name in sites else name
            for name in sorted(self.operations or ())
        ]
        fields = {
            "qubits": self.size if self.size == len(self.qubits) else list(self.qubits),
            "gates": None if self.natives is None else [*map(_fields_of, self.natives)],
            "coupling": None if self.coupling is None else [*map(list, self.coupling)],
            "readout_error": rates if any(rate is not None for rate in rates) else None,
            "operations": None if self.operations is None else operations,
            "verbatim": self.verbatim or None,
        }
        return {key: value for key, value in fields.items() if value is not None}

    def with_gates(self, basis: str | Sequence[str]) -> "Device":
        if self.natives is not None:
            raise RqmError("the device names its own gates, so it cannot go with a basis")
        return Device.from_dict(self.as_dict() | {"gates": parse_basis(basis).text})

    def part(self, qubits: Iterable[int], links: Mapping[Wires, float] | None) -> "Device":
        """The device with only these of its qubits, and these links between them.

        It has the same `size`, so a layout on it is one on the whole device. It is not for JSON.
        """
        part = object.__new__(Device)
        vars(part).update(vars(self))
        vars(part).pop("graph", None)
        part.qubits = tuple(sorted(qubits))
        part._present = present = frozenset(part.qubits)
        vars(part)["links"] = links and {s: r for s, r in links.items() if present.issuperset(s)}
        return part

    def __reduce__(self) -> tuple[Any, ...]:
        return Device.from_dict, (self.as_dict(),), {"originals": self.originals}

    def __repr__(self) -> str:
        links = "all pairs" if self.links is None else counted(len(self.links), "link")
        names = ", ".join(dict.fromkeys(native.title for native in self.natives or ()))
        return f"<Device: {counted(len(self.qubits), 'qubit')}, {links}, {names or 'any gates'}>"

    @cached_property
    def links(self) -> dict[Wires, float] | None:
        """Each usable pair, lower qubit first, with its least error rate. None is all pairs.

        A link whose gates all have the error rate 1 is out of order, and is left out.
        """
        listed = self.listed_links
        return listed and {site: rate for site, rate in listed.items() if rate < 1}

    @cached_property
    def listed_links(self) -> dict[Wires, float] | None:
        """As `links`, with those that are out of order."""
        pairs = [native for native in self.natives or () if native.width == 2]
        anywhere = [native.error for native in pairs if native.sites is None]
        if self.coupling is None and (anywhere or self.natives is None):
            return None
        allowed = None if self.coupling is None else {_ordered(site) for site in self.coupling}
        rates: dict[Wires, list[float | None]] = {}
        for site in sorted(allowed or ()) if anywhere or self.natives is None else ():
            rates[site] = [*anywhere]
        for native in pairs:
            for site, rate in (native.sites or {}).items():
                if allowed is None or _ordered(site) in allowed:
                    rates.setdefault(_ordered(site), []).append(rate)
        return {site: _least(found) for site, found in sorted(rates.items())}

    @cached_property
    def graph(self) -> _kernel.DeviceGraph:
        """The device as the router takes it. A qubit's error rate is the mean over its gates."""
        rates: dict[int, list[float]] = {qubit: [] for qubit in self.qubits}
        for native in self.natives or ():
            for (qubit,), rate in (native.sites or {}).items() if native.width == 1 else ():
                if rate and qubit in rates:
                    rates[qubit].append(rate)
        qubits = [(False, 0.0, 0.0)] * self.size
        for qubit, found in rates.items():
            mean = sum(found) / max(len(found), 1)
            qubits[qubit] = True, _cost(mean), _cost(self.readout_error[qubit] or 0.0)
        links = [(a, b, _cost(rate)) for (a, b), rate in (self.links or {}).items()]
        return _kernel.DeviceGraph(qubits, links)

    @property
    def names_qubits(self) -> bool:
        """Whether it matters which qubit a wire is on. If not, a result has no layout."""
        return self.links is not None or self.verbatim or self.size > len(self.qubits)

    @cached_property
    def has_errors(self) -> bool:
        return any(rate is not None for rate in self.readout_error.values()) or any(
            rate is not None
            for native in self.natives or ()
            for rate in (native.error, *(native.sites or {}).values())
        )

    def offers(self, native: Native, site: Wires) -> bool:
        if native.sites is not None and site not in native.sites:
            return False
        if len(site) < 2 or self.links is None:
            return self._present.issuperset(site)
        return _ordered(site) in self.links if len(site) == 2 else native.sites is not None

    def has_operation(self, name: str) -> bool:
        """Whether any qubit has it. If the device lists no operations, it is assumed to."""
        if name in self.operation_sites:
            return bool(self.operation_sites[name])
        if self.operations is None or name == "measure":
            return True
        return name in self.operations or _SHORT_NAMES.get(name) in self.operations

    def variants(self, gate: Gate) -> Sequence[Native]:
        """The device's gates that this one may be, wherever it is and whatever its angles."""
        name = GATES[gate.name].name
        if gate.controls:
            known = (key for key, base in CONTROLLED.items() if base == name)
            name = "" if "0" in gate.controls else next(known, "")
        return self._by_name.get(name, ())

    def native_for(self, gate: Gate, site: Wires) -> Native | None:
        """The device's gate that runs this one as it stands."""
        for native in self.variants(gate):
            fits = native.width in (0, len(site)) and native.takes(gate.angles)
            if fits and self.offers(native, site):
                return native
        return None

    def error_of(self, gate: Gate, site: Wires) -> float:
        native = self.native_for(gate, site)
        return (native and (native.error if native.sites is None else native.sites[site])) or 0.0

    def _sites(self, listed: Any, width: int, what: str) -> list[Wires]:
        sites: list[Wires] = []
        part = f"an entry of {what}"
        for entry in _listed(listed, what):
            is_alone = type(entry) is not tuple and _is_integer(entry)
            site: list[Any] = [entry] if is_alone else _listed(entry, part)
            if not all(_is_integer(qubit) and qubit in self._present for qubit in site):
                raise RqmError(f"{what} has {entry!r}, but the device has no such qubit")
            if len(set(site)) != len(site) or len(site) != (width or len(site) or 1):
                raise RqmError(f"{what} has {entry!r}, and not {counted(width, 'distinct qubit')}")
            sites.append(tuple(map(int, site)))
        return sites

    def _operations(self, listed: Any) -> frozenset[str]:
        names: set[str] = set()
        for entry in _listed(listed, "'operations'"):
            fields: Any = {"name": entry}
            if isinstance(entry, Mapping):
                fields = cast("Any", entry)
            _check_keys(fields, ("name", "on"), "name", "an operation of a device")
            if not isinstance(name := fields["name"], str):
                raise RqmError("'operations' is a list of names, or of mappings with a name")
            if fields.get("on") is not None:
                if name in NOT_GATES and name not in ON_ONE_QUBIT:
                    raise RqmError(f"{name!r} takes no 'on': a device has it everywhere or nowhere")
                sites = self._sites(fields["on"], int(name in ON_ONE_QUBIT), f"'on' of {name!r}")
                self.operation_sites[name] = frozenset(sites).union(
                    self.operation_sites.get(name, ())
                )
            names.add(name)
        return frozenset(names)

    def _native(self, fields: Mapping[str, Any]) -> Native:
        _check_keys(fields, _GATE_FIELDS, "name", "a gate of a device")
        title = name = fields["name"]
        bounds: tuple[Bounds, ...]
        if isinstance(name, str) and "matrix" in fields:
            if "angles" in fields:
                raise RqmError(f"the gate {title!r} has a matrix, so it takes no angles")
            gate = _matrix_gate(fields["matrix"], title)
            name, width, bounds = UNITARY, gate.width, tuple((v, v) for v in gate.values)
        elif isinstance(name, str) and name in CONTROLLED:
            width, bounds = 0, ()
        elif not isinstance(name, str) or name not in GATES or name in (QUAT, GPHASE):
            raise RqmError(unknown("gate", name, GATES.keys() - {QUAT, GPHASE}))
        else:
            width, count = GATES[name].qubits, GATES[name].parameters
            angles = _listed(fields.get("angles", [None] * count), f"'angles' of {title!r}")
            if len(angles) != count:
                raise RqmError(f"{title!r} has {counted(count, 'angle')}, not {len(angles)}")
            bounds = tuple(_bounds(angle, title) for angle in angles)
        what, error = f"'error' of {title!r}", fields.get("error")
        if fields.get("on") is None:
            if error is not None and not _is_number(error):
                raise RqmError(f"{what} is one number, unless 'on' lists its qubits")
            return Native(name, width, bounds, None, _rates(error, 1, what)[0], title)
        sites = self._sites(fields["on"], width, f"'on' of {title!r}")
        rates = dict(zip(sites, _rates(error, len(sites), what)))
        return Native(name, width, bounds, rates, None, title)


def _main(name: str) -> str:
    return GATES[name].name if name in GATES else name


def _ordered(site: Wires) -> Wires:
    return site if site[0] < site[1] else site[::-1]


def _least(rates: Iterable[float | None]) -> float:
    return min((rate for rate in rates if rate is not None), default=0.0)


def _cost(rate: float) -> float:
    return -log1p(-min(rate, 1 - 1e-9))


def _is_integer(value: object) -> bool:
    return type(value) is int or (type(value) is not bool and isinstance(value, Integral))


def _is_number(value: Any) -> bool:
    is_real = type(value) is float or (type(value) is not bool and isinstance(value, Real))
    return is_real and bool(abs(cast("float", value)) < 1e300)


def _listed(value: Any, what: str) -> list[Any]:
    if type(value) in (list, tuple):
        return list(value)
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise RqmError(f"{what} must be a list, not {value!r:.60}")
    return list(cast("Iterable[Any]", value))


def _check_keys(fields: Mapping[str, Any], known: Sequence[str], needed: str, what: str) -> None:
    for key in fields:
        if key not in known:
            raise RqmError(f"in {what}: {unknown('field', key, known)}")
    if needed not in fields:
        raise RqmError(f"{what} needs the field {needed!r}")


def _qubits(qubits: Any) -> list[int]:
    if _is_integer(qubits):
        listed = list(range(min(qubits, MOST_QUBITS + 1)))
    else:
        listed = _listed(qubits, "'qubits', if it is no integer,")
    if not all(map(_is_integer, listed)) or not listed or len(set(listed)) < len(listed):
        raise RqmError("'qubits' is a positive integer, or a list of distinct integers")
    if min(listed) < 0 or max(listed) >= MOST_QUBITS:
        raise RqmError(f"the qubits of a device have numbers from 0 to {MOST_QUBITS - 1:,}")
    return [*map(int, listed)]


def _gate_list(listed: Any) -> list[Mapping[str, Any]]:
    names = parse_basis(listed).text.split(",") if isinstance(listed, str) else listed
    result: list[Mapping[str, Any]] = []
    for entry in _listed(names, "'gates'"):
        if isinstance(entry, Mapping):
            result.append(cast("Mapping[str, Any]", entry))
        elif not isinstance(entry, str) or not is_no_gate(entry):
            result.append({"name": entry})
    if not result:
        raise RqmError("the device has no gates")
    return result


def _rates(given: Any, count: int, what: str) -> list[float | None]:
    is_shared = given is None or isinstance(given, Real)
    rates: list[Any] = [given] * count if is_shared else _listed(given, what)
    if len(rates) != count:
        raise RqmError(f"{what} must have {counted(count, 'rate')}, not {len(rates)}")
    for rate in rates:
        if rate is not None and not (_is_number(rate) and 0 <= float(rate) <= 1):
            raise RqmError(f"{what} has {rate!r:.60}, but an error rate is from 0 to 1")
    return [None if rate is None else float(rate) for rate in rates]


def _bounds(angle: Any, title: str) -> Bounds:
    if angle is None:
        return None
    ends = [angle, angle] if isinstance(angle, Real) else _listed(angle, f"an angle of {title!r}")
    if len(ends) != 2 or not all(map(_is_number, ends)) or ends[0] > ends[1]:
        raise RqmError(f"an angle of {title!r} is a number, two bounds in rising order, or null")
    return float(ends[0]), float(ends[1])


def _matrix_gate(rows: Any, title: str) -> Gate:
    what = f"'matrix' of {title!r}"
    listed = [_listed(row, f"a row of {what}") for row in _listed(rows, what)]
    pairs = [
        [entry.real, entry.imag] if isinstance(entry, Real | complex) else _listed(entry, what)
        for row in listed
        for entry in row
    ]
    if len(listed) not in (2, 4, 8) or any(len(row) != len(listed) for row in listed):
        raise RqmError(f"{what} must be square, on one to three qubits")
    if not all(len(pair) == 2 and all(map(_is_number, pair)) for pair in pairs):
        raise RqmError(f"each entry of {what} is a number, or its real and imaginary parts")
    gate = Gate(UNITARY, tuple(float(part) for pair in pairs for part in pair))
    if problem := gates.defect(UNITARY, gate.angles, gate.width):
        raise RqmError(f"in {what}: {problem}")
    return gate


def _fields_of(native: Native) -> dict[str, Any]:
    fields: dict[str, Any] = {"name": native.name}
    if native.name == UNITARY and native.bounds:
        parts = [bounds[0] for bounds in native.bounds if bounds]
        entries, side = [parts[i : i + 2] for i in range(0, len(parts), 2)], 2**native.width
        rows = [entries[i : i + side] for i in range(0, len(entries), side)]
        fields = {"name": native.title, "matrix": rows}
    elif not native.is_free:
        fields["angles"] = [bounds and list(bounds) for bounds in native.bounds]
    if native.sites is not None:
        fields["on"] = [*map(list, native.sites)]
        if any(rate is not None for rate in native.sites.values()):
            fields["error"] = list(native.sites.values())
    elif native.error is not None:
        fields["error"] = native.error
    return fields
