"""Puts steps that keep to a device's links into the gates that each of its qubits and links has."""

from collections.abc import Iterable
from functools import cached_property
from itertools import repeat
from weakref import WeakKeyDictionary, proxy

from rqm_dialect import _kernel, gates
from rqm_dialect._kernel import Coupling, StepList
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.device.description import Device, Native
from rqm_dialect.device.single_qubit import QubitGates
from rqm_dialect.device.two_qubit import LinkGates
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, Gate, Step, Wires
from rqm_dialect.ops import MeasureOp
from rqm_dialect.program.steps import Entry, Sealed, pack, repack, unsealed
from rqm_dialect.synthesis.basis import ENTANGLERS, Basis

_FORWARDS, _BACKWARDS = (0, 1), (1, 0)
_TRANSLATORS: "WeakKeyDictionary[Device, Translator]" = WeakKeyDictionary()


class Translator:
    """Translates in two steps: the kernel works in one `basis`, and Python mends the exceptions.

    The exceptions are gates that a qubit or a link lacks, angles out of bounds, and directions. All
    steps are on the device's qubits, as `_kernel.placed_on` gives them.
    """

    @staticmethod
    def of(device: Device) -> "Translator":
        if device not in _TRANSLATORS:
            _TRANSLATORS[device] = Translator(proxy(device))
        return _TRANSLATORS[device]

    def __init__(self, device: Device) -> None:
        self.device = device
        natives = device.natives or ()
        self._singles = [n for n in natives if n.width == 1]
        self._pairs = [n for n in natives if n.width == 2]
        self._kinds: dict[tuple[object, ...], QubitGates | LinkGates] = {}
        self._all_links: Coupling | None = None
        self._on_qubit: dict[int, QubitGates] = {}
        self._on_link: dict[Wires, LinkGates] = {}

    def _qubit(self, qubit: int) -> QubitGates:
        """The gates of a qubit. Qubits with the same gates share the object, and so do links."""
        if qubit not in self._on_qubit:
            own = [n for n in self._singles if self.device.offers(n, (qubit,))]
            kind = self._kinds.setdefault(("qubit", *map(id, own)), QubitGates(own))
            assert isinstance(kind, QubitGates)
            self._on_qubit[qubit] = kind
        return self._on_qubit[qubit]

    def _link(self, site: Wires) -> LinkGates:
        if site not in self._on_link:
            own = [
                (native, order)
                for native in self._pairs
                for order, way in ((_FORWARDS, site), (_BACKWARDS, site[::-1]))
                if self.device.offers(native, way)
            ]
            kind = self._kinds.setdefault(tuple((id(n), o) for n, o in own), LinkGates(own))
            assert isinstance(kind, LinkGates)
            self._on_link[site] = kind
        return self._on_link[site]

    @cached_property
    def _names(self) -> list[str]:
        """The single-qubit gates that the kernel works in. If qubits differ, the general ones."""
        kinds = {self._qubit(qubit) for qubit in self.device.qubits[: self._distinct_qubits]}
        return kinds.pop().names if len(kinds) == 1 else ["u", "rz"]

    @cached_property
    def weak_qubits(self) -> frozenset[int]:
        """The qubits whose gates are not universal, and are outdone by those of another qubit."""
        if self._distinct_qubits == 1:
            return frozenset()
        names = {kind: {*kind.names} for kind in map(self._qubit, self.device.qubits)}
        strong = {kind for kind in names if kind.is_universal} or {
            kind for kind in names if not any(names[kind] < other for other in names.values())
        }
        return frozenset(q for q in self.device.qubits if self._qubit(q) not in strong)

    @property
    def _distinct_qubits(self) -> int:
        """How many qubits must be looked at: one will do if no gate lists its qubits."""
        return self.device.size if any(n.sites is not None for n in self._singles) else 1

    @cached_property
    def _links(self) -> list[Wires]:
        """The device's links. If every pair is linked, one pair stands for all."""
        links = self.device.links
        return (
            list(links) if links is not None else [self.device.qubits[:2]] * (self.device.size > 1)
        )

    @cached_property
    def _entangler(self) -> Native | None:
        """The one two-qubit gate, if every link has it and the kernel can build from it alone."""
        if len(self._pairs) != 1 or not (native := self._pairs[0]).is_free:
            return None
        name = GATES[native.name].name
        # The kernel points each CX the right way, but not the rotations that it makes of blocks.
        return (
            native if name in ENTANGLERS and (name != "rzx" or self.is_everywhere(native)) else None
        )

    @cached_property
    def basis(self) -> Basis | None:
        """The basis that the kernel works in. None if the device takes any gates."""
        if self.device.natives is None:
            return None
        pairs = [self._entangler] if self._entangler else self._pairs
        basis = Basis([*self._names, *dict.fromkeys(native.name for native in pairs)])
        basis.description = f"a device with {{{', '.join(dict.fromkeys(self._titles))}}}"
        basis.operations = self.device.operations or frozenset()
        return basis

    @property
    def _titles(self) -> Iterable[str]:
        return (native.title for native in self.device.natives or ())

    @property
    def is_universal(self) -> bool:
        return self.basis is None or self.basis.is_universal

    @cached_property
    def block_entangler(self) -> str:
        """The entangler that most links build their blocks from."""
        if self._entangler or not self._pairs:
            return self.basis.block_entangler if self.basis else "cx"
        kinds = [self._link(site).block_entangler for site in self._links]
        return max(("cx", "rzz", "iswap"), key=kinds.count)

    @cached_property
    def _is_plain(self) -> bool:
        """Whether every gate of the basis is native everywhere, at any angle, either way round."""
        return (
            self._entangler is not None
            and self.is_uniform
            and all(n.is_free for n in self._singles)
        )

    @cached_property
    def is_uniform(self) -> bool:
        """Whether each gate is on all qubits, or on all links in both directions."""
        return all(map(self.is_everywhere, (*self._singles, *self._pairs)))

    def is_everywhere(self, native: Native) -> bool:
        count = len(self.device.qubits) if native.width == 1 else 2 * len(self._links)
        return native.sites is None or (
            native.width <= 2 and sum(self.device.offers(native, s) for s in native.sites) == count
        )

    def _coupling(self, steps: StepList, sites: Iterable[Wires]) -> Coupling:
        return Coupling(repack(steps, zip(repeat(Gate("cx")), sites)))

    def coupling(self, steps: StepList) -> Coupling:
        """The links, each in the directions in which CX is to point there."""
        if self.device.links is None:
            return Coupling()
        self._all_links = self._all_links or self._coupling(steps, self._directions)
        return self._all_links

    @cached_property
    def _directions(self) -> list[Wires]:
        ways = [way for site in self._links for way in (site, site[::-1])]
        directed = [n for n in self._pairs if not GATES[n.name].symmetric]
        if len(directed) < len(self._pairs) or not directed:
            return ways
        return [way for way in ways if any(self.device.offers(n, way) for n in directed)]

    def rebuilt(self, steps: StepList) -> StepList:
        """The steps in native gates. Every wide gate is taken apart first, even a native one."""
        basis = self.basis
        if basis is None:
            return _kernel.normalized(steps)
        if self._entangler or not self._pairs:
            return self._legal(_kernel.fit_to_basis(steps, basis, self.coupling(steps)))
        kinds = {"rzz": Coupling(repack(steps, ())), "iswap": Coupling(repack(steps, ()))}
        for kind in kinds if basis.is_universal else ():
            sites = [site for site in self._links if self._link(site).block_entangler == kind]
            everywhere = sites and self.device.links is None
            kinds[kind] = Coupling() if everywhere else self._coupling(steps, sites)
        steps = _kernel.with_entanglers(steps, kinds["rzz"], kinds["iswap"])
        return self._legal(_kernel.polish(self._entangled(steps), basis))

    def kept(self, steps: StepList, fuse: bool) -> StepList:
        """As `rebuilt`, but a gate that is native at its place stays as it is.

        With `fuse`, that holds only for gates on several qubits.
        """
        if self.basis is None:
            return steps
        entries: list[Entry] = []
        for item, wires in steps.entries():
            stays = type(item) is Gate and len(wires) > fuse and self._as_native(item, wires)
            entries.append((Sealed([(stays, tuple(range(len(wires))))]) if stays else item, wires))
        return unsealed(self.rebuilt(repack(steps, entries)))

    def _as_native(self, gate: Gate, site: Wires) -> Gate | None:
        """The gate under a name that the device has for it, if it runs as it stands."""
        if (native := self.device.native_for(gate, site)) is None:
            return None
        named = gate.controls or any(n.name == gate.name for n in self.device.variants(gate))
        return gate if named else gate._replace(name=native.name)

    def has_gates_to_keep(self, steps: StepList) -> bool:
        """Whether rebuilding would take apart a native gate on several qubits."""
        return any(
            width > 1
            and (name, controls) != ("cx", 0)
            and (self.basis is None or self.device.variants(Gate(name, (), "1" * controls)))
            for name, controls, width, _ in steps.census()
        )

    def _entangled(self, steps: StepList) -> StepList:
        """Each CX, rzz and iSWAP in the gates of its link."""
        entries: list[Entry] = []
        forms: dict[tuple[Gate, LinkGates], list[Step] | None] = {}
        for item, wires in steps.entries():
            if type(item) is not Gate or len(wires) != 2 or self.device.native_for(item, wires):
                entries.append((item, wires))
                continue
            link = self._link(wires)
            if not item.is_constant or (item, link) not in forms:
                forms[item, link] = link.form_of(item)
            if (form := forms[item, link]) is None:
                raise RqmError(
                    f"the device has no gate on the qubits {wires[0]} and {wires[1]} from which "
                    "CX can be made"
                )
            entries += gates.placed(form, wires)
        return repack(steps, entries)

    def _legal(self, steps: StepList) -> StepList:
        """From the basis to native gates: stand-ins, angles within bounds, and directions."""
        if self._is_plain:
            return steps
        entries: list[Entry] = []
        free: set[tuple[str, Wires]] = set()
        words: dict[tuple[Gate, QubitGates], list[Step]] = {}
        for entry in steps.entries():
            item, wires = entry
            if type(item) is not Gate or not wires or (item.name, wires) in free:
                entries.append(entry)
            elif native := self.device.native_for(item, wires):
                if native.is_free and native.name == item.name:
                    free.add((item.name, wires))
                entries.append((self._as_native(item, wires) or item, wires))
            elif len(wires) == 1:
                key = item, self._qubit(wires[0])
                if not item.is_constant or key not in words:
                    words[key] = self._word(item, wires[0])
                entries += [(gate, on and wires) for gate, on in words[key]]
            else:
                entries.append(self._reversed(item, wires))
        return repack(steps, self._merged(entries) if self._has_long_stand_ins else entries)

    def _reversed(self, gate: Gate, site: Wires) -> Step:
        turned = (
            gate._replace(angles=(*gate.angles[1::-1], gate.angles[2]))
            if gate.name == "ms"
            else gate
        )
        if (GATES[gate.name].symmetric or gate.name == "ms") and self.device.native_for(
            turned, site[::-1]
        ):
            return turned, site[::-1]
        raise RqmError(f"the device has no gate '{gate.name}' on the qubits {site}")

    def _word(self, gate: Gate, qubit: int, again: bool = True) -> list[Step]:
        """A single-qubit gate that the qubit lacks, in those that it has, on the wire 0."""
        own = self._qubit(qubit)
        if self.device.native_for(gate, (qubit,)):
            return [(gate, (0,))]
        word = (own.stand_ins.get(gate.name) or own.single(gate)) if gate.is_constant else None
        if word:
            return [*((each, (0,)) for each in word[0]), gates.phase_step(word[1])]
        if not again:
            raise RqmError(f"qubit {qubit} of the device cannot take any angle in '{gate.name}'")
        # A symbolic angle needs a gate without bounds.
        names = [
            n
            for n in own.names
            if gate.is_constant or n in own.stand_ins or self._is_free(n, qubit)
        ]
        basis = Basis(names)
        basis.description = f"qubit {qubit} of the device"
        parts = _kernel.translate(pack([(gate, (0,))]), basis, Coupling(), True).entries()
        return [
            step
            for part, wires in parts
            if type(part) is Gate
            for step in (self._word(part, qubit, again=False) if wires else [(part, ())])
        ]

    def _is_free(self, name: str, qubit: int) -> bool:
        return any(
            n.name == name and n.is_free and self.device.offers(n, (qubit,)) for n in self._singles
        )

    @property
    def _has_long_stand_ins(self) -> bool:
        kinds = {*self._on_qubit.values()}
        return any(word[1:] for kind in kinds for word, _ in kind.stand_ins.values())

    def _merged(self, entries: list[Entry]) -> list[Entry]:
        """Joins each constant rz to the one just before it, if the sum is native too."""
        result: list[Entry | None] = []
        last: dict[int, tuple[int, float]] = {}
        for item, wires in entries:
            if type(item) is Gate and item.name == "rz" and item.is_constant:
                place, angle = last.get(wires[0], (None, 0.0))
                joined = Gate("rz", (angle + item.values[0],))
                if place is not None and self.device.native_for(joined, wires):
                    result[place], item = None, joined
                last[wires[0]] = len(result), item.values[0]
                result.append((item, wires) if abs(item.values[0]) > qt.NOISE else None)
                continue
            for wire in wires:
                last.pop(wire, None)
            result.append((item, wires))
        return [entry for entry in result if entry]

    def fidelity(self, entries: Iterable[Entry]) -> float:
        """The product of one minus the error rate, over the gates and measurements."""
        device, result = self.device, 1.0
        known: dict[tuple[str, Wires], float] = {}
        for item, wires in entries:
            if type(item) is not Gate:
                if getattr(item, "kind", None) is MeasureOp:
                    result *= 1 - (device.readout_error.get(wires[0]) or 0.0)
                continue
            if (rate := known.get((item.name, wires))) is None:
                rate = device.error_of(item, wires) if wires else 0.0
                if len(device.variants(item)) == 1:
                    known[item.name, wires] = rate
            result *= 1 - rate
        return result
