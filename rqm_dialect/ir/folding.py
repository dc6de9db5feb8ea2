"""Level 1 on steps that have not become ops yet, so that an op doomed to go is never made.

The result equals that of the separate passes bit for bit, and a test holds it so.
"""

from collections.abc import Sequence
from typing import Any, cast

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import Phased, Quaternion
from rqm_dialect.gates import QUAT, Gate, Wires
from rqm_dialect.ir.writer import Entry


def fold(steps: Sequence[Entry], qubits: int) -> list[Entry]:
    """Resolve, convert, fuse and eliminate. The steps are constant, and have no nested bodies."""
    rotations: dict[Gate, Phased] = {}
    resolved: dict[Gate, Gate] = {}
    open_runs: list[list[Quaternion] | None] = [None] * qubits
    kept: list[tuple[Any, Wires]] = []
    stated: list[float] = []
    converted: list[float] = []
    for item, wires in steps:
        if type(item) is Gate:
            if len(wires) == 1:
                rotation = rotations.get(item) or gates.rotation_of(gates.resolve(item))
                if rotation is not None:
                    rotations[item] = q, phase = rotation
                    if phase:
                        converted.append(phase)
                    run = open_runs[wires[0]]
                    if run is None:
                        run = open_runs[wires[0]] = []
                        kept.append((run, wires))
                    run.append(q)
                    continue
            elif not wires:
                stated.append(item.values[0])
                continue
            item = resolved.get(item) or resolved.setdefault(item, gates.resolve(item))
        for wire in wires:
            open_runs[wire] = None
        kept.append((item, wires))

    result: list[Entry] = []
    fused: dict[tuple[Quaternion, ...], tuple[Gate | None, float]] = {}
    flips: list[float] = []
    for entry in kept:
        if type(entry[0]) is not list:
            result.append(entry)
            continue
        key = tuple(cast("list[Quaternion]", entry[0]))
        outcome = fused.get(key)
        if outcome is None:
            q, flip = (key[0], 0.0) if len(key) == 1 else qt.fuse(key)
            outcome = fused[key] = None if qt.is_identity(q) else Gate(QUAT, q), flip
        if outcome[0] is not None:
            result.append((outcome[0], entry[1]))
        if outcome[1]:
            flips.append(outcome[1])
    phase = qt.sum_phases([qt.sum_phases([qt.sum_phases(stated), *converted]), *flips])
    return [*result, gates.phase_step(phase)] if phase else result
