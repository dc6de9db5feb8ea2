"""A device from the capabilities of a Braket device, as JSON holds them."""

from collections.abc import Iterator, Mapping
from itertools import permutations
from math import pi
from statistics import mean
from typing import Any

from rqm_dialect.device.description import Device
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, Wires
from rqm_dialect.support.sdk_names import BRAKET

_NAMES = {theirs.lower(): ours for ours, theirs in BRAKET.items()}
_ANGLES: dict[tuple[str, str], list[list[Any]]] = {
    ("rigetti", "rx"): [[pi / 2], [-pi / 2], [pi], [-pi]],
    ("ionq", "ms"): [[None, None, [0, pi / 2]]],
    ("aqt", "rxx"): [[[0, pi / 2]]],
    ("aqt", "r"): [[[0, pi], None]],
}
"""The angles that a provider's gate is kept to. Capabilities do not state them."""


def read(capabilities: Mapping[str, Any]) -> Device:
    try:
        return _read(capabilities)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else error
        raise RqmError(f"cannot read these as the capabilities of a gate device: {what}") from None


def _read(capabilities: Mapping[str, Any]) -> Device:
    paradigm = capabilities["paradigm"]
    if "nativeGateSet" not in paradigm:
        offered = capabilities["action"]["braket.ir.openqasm.program"]["supportedOperations"]
        return Device(paradigm["qubitCount"], _known(offered))
    calibration = _part(capabilities, "standardized") or _means(_part(capabilities, "provider"))
    singles = {int(q): own for q, own in _part(calibration, "oneQubitProperties").items()}
    names = _known(paradigm["nativeGateSet"])
    connectivity = paradigm["connectivity"]
    graph = _part(connectivity, "connectivityGraph")
    pairs = [(int(a), int(b)) for a, others in graph.items() for b in others]
    sites: dict[str, dict[Wires, float | None]] | None = None
    if connectivity.get("fullyConnected"):
        qubits = sorted(singles or {*map(int, graph)} or range(paradigm["qubitCount"]))
    else:
        sites = _sites(calibration, names, pairs)
        qubits = sorted({qubit for found in sites.values() for site in found for qubit in site})
    header = str(_part(capabilities, "braketSchemaHeader").get("name")).split(".")
    gates: list[dict[str, Any]] = []
    for name in names:
        fields: dict[str, Any] = {"name": name}
        if GATES[name].qubits == 1:
            rates = [_rate(calibration, singles.get(q), readout=False) for q in qubits]
            fields |= {"on": qubits, "error": 0.0 if name == "rz" and any(rates) else rates}
        elif sites is not None:
            fields |= {"on": list(sites.get(name, ())), "error": [*sites.get(name, {}).values()]}
        else:
            fields |= _on_all_pairs(calibration, name, qubits)
        limits = [angles for word in header for angles in _ANGLES.get((word, name), ())]
        gates += [fields | {"angles": angles} for angles in limits] or [fields]
    readout = [_rate(calibration, singles.get(q), readout=True) for q in qubits]
    return Device(qubits, gates, readout_error=readout, verbatim=True)


def _part(fields: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    return fields.get(key) or {}


def _known(names: list[str]) -> list[str]:
    """Our names for these operations. Those that are no gates, such as `barrier`, are left out."""
    return [_NAMES[name.lower()] for name in names if name.lower() in _NAMES]


def _sites(
    calibration: Any, names: list[str], pairs: list[tuple[int, int]]
) -> dict[str, dict[Wires, float | None]]:
    """A pair has the gates that it was calibrated for, which is what Braket's emulator accepts."""
    entanglers = [name for name in names if GATES[name].qubits == 2]
    sites: dict[str, dict[Wires, float | None]] = {name: {} for name in entanglers}
    joined = {*pairs, *((b, a) for a, b in pairs)}
    for name, site, rate in _pair_rates(calibration):
        if name in sites and site in joined:
            sites[name].setdefault(site, rate)
    return sites if any(sites.values()) else {name: dict.fromkeys(pairs) for name in entanglers}


def _pair_rates(calibration: Any) -> Iterator[tuple[str, Wires, float]]:
    for edge, found in _part(calibration, "twoQubitProperties").items():
        for entry in found["twoQubitGateFidelity"]:
            way = entry.get("direction")
            site = (way["control"], way["target"]) if way else tuple(map(int, edge.split("-")))
            yield _NAMES.get(entry["gateName"].lower(), ""), site, 1 - entry["fidelity"]


def _on_all_pairs(calibration: Any, name: str, qubits: list[int]) -> dict[str, Any]:
    """The fields of a gate of a fully connected device, which has it on every pair.

    A pair with no rate for the gate takes that of another gate, or the device's, or else the mean.
    """
    known: dict[frozenset[int], float] = {}
    for _, site, rate in sorted(_pair_rates(calibration), key=lambda found: found[0] != name):
        known.setdefault(frozenset(site), rate)
    usual = _first(calibration.get("twoQubitGateFidelity"))
    if not known:
        return {"error": usual}
    usual = mean(known.values()) if usual is None else usual
    pairs = list(permutations(qubits, 2))
    rates = [known.get(frozenset(pair), usual) for pair in pairs]
    return {"on": pairs, "error": rates} if len({*rates}) > 1 else {"error": [*rates, usual][0]}


def _means(provider: Mapping[str, Any]) -> Mapping[str, Any]:
    """IonQ's own mean fidelities, under the names of the standardised properties."""
    keys = {"1Q": "singleQubitFidelity", "2Q": "twoQubitGateFidelity", "spam": "readoutFidelity"}
    found = {key: _part(_part(provider, "fidelity"), own).get("mean") for own, key in keys.items()}
    return {key: [{"fidelity": value}] for key, value in found.items() if value is not None}


def _first(fidelities: Any) -> float | None:
    return 1 - fidelities[0]["fidelity"] if fidelities else None


def _rate(calibration: Any, qubit: Any, readout: bool) -> float | None:
    """The error rate of a qubit's gates or readout, or the device's if the qubit has none."""
    wanted = ("READOUT",) if readout else ("RANDOMIZED_BENCHMARKING",)
    own = [
        entry
        for entry in (qubit["oneQubitFidelity"] if qubit else ())
        if entry.get("fidelityType") and entry["fidelityType"]["name"].endswith(wanted)
    ]
    return _first(own or calibration.get("readoutFidelity" if readout else "singleQubitFidelity"))
