"""Puts steps into a hardware basis."""

from collections.abc import Sequence
from typing import Any

from rqm_dialect import gates
from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.algebra.quaternion import HADAMARD, Z
from rqm_dialect.errors import RqmError
from rqm_dialect.gates import GATES, QUAT, Gate, Step, Wires
from rqm_dialect.ir.writer import Entry
from rqm_dialect.optimizer import splitting
from rqm_dialect.optimizer.coupling import Coupling
from rqm_dialect.optimizer.steps import CX, Steps, expanded, fused, u1q
from rqm_dialect.synthesis.basis import PAULI_PAIRS, Basis


def translate(entries: Sequence[Entry], basis: Basis, coupling: Coupling, fuse: bool) -> Steps:
    """Gate by gate, from any gates. Those of the basis stay, unless `fuse` joins them to others."""

    def stays(gate: Gate) -> bool:
        return basis.has(gate) and not (fuse and gate.width == 1 and gate.is_constant)

    def facing(item: Any, wires: Wires) -> Entry:
        """A symmetric gate can come apart into CX that point the right way."""
        if type(item) is not Gate or len(wires) != 2 or item.controls or coupling.allows(*wires):
            return item, wires
        return item, wires[::-1] if GATES[item.name].symmetric and not stays(item) else wires

    steps = _entangled(expanded([facing(*entry) for entry in entries], stays), basis, coupling)
    return _spelt(_with_symbols(steps, basis, fuse), basis)


def fit(steps: Steps, basis: Basis, coupling: Coupling) -> Steps:
    """From the normal form, making the most of the basis's own entangler and rotations."""
    if basis.is_universal and (basis.entangler in PAULI_PAIRS or basis.entangler == "iswap"):
        steps = _by_blocks(steps, basis)
    steps = fused(_entangled(steps, basis, coupling))
    if basis.is_universal and basis.entangler != "cx":
        steps = min(steps, splitting.split(steps), key=len)
    steps = _with_symbols(steps, basis, fuse=True)
    if basis.is_universal and basis.spelt_as.keys().isdisjoint(("u", "rot")):
        steps = splitting.rebalance(steps, basis.price)
    return _spelt(steps, basis)


def _by_blocks(steps: Steps, basis: Basis) -> Steps:
    from rqm_dialect.optimizer import blocks
    from rqm_dialect.synthesis import two_qubit

    if basis.entangler == "iswap":
        return blocks.rebuild(
            steps, blocks.collect(steps), two_qubit.with_iswap, lambda _block, _result: True
        )
    steps = _symbolic_rzz(steps)
    steps = blocks.rebuild(
        steps,
        blocks.collect(steps),
        two_qubit.with_rzz,
        lambda block, result: len(result.entanglers) < len(block.entanglers),
    )
    result: Steps = []
    for item, wires in steps:
        if type(item) is Gate and item.name == "rzz":
            result += gates.placed(basis.rzz(item.angles[0]), wires)
        else:
            result.append((item, wires))
    return result


def _symbolic_rzz(steps: Steps) -> Steps:
    """CX, a symbolic rotation of the target about Z, and CX again are one rzz."""
    result: Steps = []
    history: dict[int, list[int]] = {}
    for item, wires in steps:
        if item is CX:
            on_control, on_target = (history.get(wire, []) for wire in wires)
            if (
                on_control
                and on_control[-1:] == on_target[-2:-1]
                and result[on_control[-1]] == (CX, wires)
            ):
                middle = result[on_target[-1]][0]
                if type(middle) is Gate and GATES[middle.name].axis == Z and middle.name != "p":
                    result[on_control[-1]] = Gate("rzz", middle.angles), wires
                    result[on_target.pop()] = gates.phase_step(0.0)
                    continue
        for wire in wires:
            history.setdefault(wire, []).append(len(result))
        result.append((item, wires))
    return result


def _entangled(steps: Steps, basis: Basis, coupling: Coupling) -> Steps:
    """Each CX as the basis's entangler, pointing the way that the circuit's own gates did."""
    if not any(item is CX for item, _ in steps):
        return steps
    form: Steps = [(CX, (0, 1))]
    if "cx" not in basis.spelt_as:
        form = fused(expanded(basis.cx(), lambda gate: gate.width == 2))
    turns = [u1q(HADAMARD, 0), u1q(HADAMARD, 1)]
    turned = [*turns, *gates.placed(form, (1, 0)), *turns]
    directed = "cx" in basis.spelt_as or basis.entangler in ("ecr", "rzx", "cy")
    result: Steps = []
    for item, wires in steps:
        if item is not CX:
            result.append((item, wires))
        else:
            result += gates.placed(
                turned if directed and not coupling.allows(*wires) else form, wires
            )
    return result


def _with_symbols(steps: Steps, basis: Basis, fuse: bool) -> Steps:
    result: Steps = []
    for item, wires in fused(steps) if fuse else steps:
        if type(item) is Gate and len(wires) == 1 and not item.is_constant and not basis.has(item):
            row = GATES[item.name]
            parts = [*basis.symbolic(row.axis, item.angles[0])]
            parts += [gates.phase_step(item.angles[0] / 2)] if row.name == "p" else []
            result += gates.placed(expanded(parts, lambda gate: not gate.is_constant), wires)
        else:
            result.append((item, wires))
    return fused(result, symbols=False) if fuse else result


def _spelt(steps: Steps, basis: Basis) -> Steps:
    result: Steps = []
    for item, wires in steps:
        parts: list[Step] = [(item, wires)]
        if type(item) is not Gate or not wires:
            result += parts
            continue
        if item.name == QUAT:
            q, flip = qt.canonical(item.quaternion)
            word, phase = basis.spell(q)
            parts = [(gate, wires) for gate in word]
            result += [gates.phase_step(phase + flip)] if phase + flip else []
        for gate, on in parts:
            if not basis.has(gate):
                raise RqmError(f"{basis.description} cannot express the gate '{gate.name}'")
            name = basis.spelt_as[GATES[gate.name].name]
            result.append((gate if name == gate.name else Gate(name, gate.angles), on))
    return result
