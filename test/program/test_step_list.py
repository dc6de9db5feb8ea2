"""The kernel gives back what it is handed, and refuses what is malformed."""

import pytest
from support import assert_close

from rqm_dialect import RqmError, _kernel, gates
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.gates import GATES, GPHASE, QUAT, UNITARY, Gate
from rqm_dialect.program import builder
from rqm_dialect.program.steps import pack, repack

CX, H = Gate("cx"), Gate("h")
NAMES = sorted(GATES.keys() - {GPHASE, QUAT, UNITARY})


def test_entries_come_back_with_their_wires_labels_and_fences():
    fence = builder.barrier()
    entries = [
        (Gate("cnot", label="first"), (900, 3)),
        (Gate("u", (0.1, 0.2, 0.3), "1001"), (7, 3, 900, 5, 40)),
        (fence, (3, 5, 7, 40)),
        (Gate(QUAT, (-0.5, 0.5, 0.5, 0.5), label="turn"), (5,)),
        (Gate(UNITARY, (0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0)), (7,)),
        gates.phase_step(0.25),
    ]
    steps = pack(entries)
    assert steps.entries() == entries
    assert steps.fences() == [entries[2]]
    assert (len(steps), steps.widest, steps.count()) == (5, 5, (2, 1, 1, 3))


def test_a_symbolic_angle_keeps_its_leaves():
    ((gate, _),) = pack([(Gate("rzz", (Symbolic({"a": 2.0, "b": -1.0}, 0.5),)), (0, 1))]).entries()
    assert (gate.angles[0].terms, gate.angles[0].constant) == ({"a": 2.0, "b": -1.0}, 0.5)


@pytest.mark.parametrize("controls", ["", "0", "11"])
def test_every_gate_comes_apart_into_its_matrix(controls):
    for name in NAMES:
        for angles in ((0.3, -0.7, 1.1, 1.9), (0.0, 0.0, 0.0, 0.0), (1e6, 0.0, -7.0, 3.0)):
            gate = Gate(name, angles[: GATES[name].parameters], controls)
            if gate.width <= 4:
                parts = _kernel.normalized(pack([(gate, tuple(range(gate.width)))])).entries()
                assert {part.name for part, _ in parts} <= {QUAT, "cx", GPHASE}
                assert_close(gates.product(parts, gate.width), gates.matrix(gate), 1e-12)


@pytest.mark.parametrize(
    "entry",
    [
        (CX, (0,)),
        (CX, (1, 1)),
        (CX, (0, -1)),
        (CX, (0, 2**40)),
        (CX, [0, 1]),
        (CX, ("a", 1)),
        (CX,),
        None,
        (Gate("ccx"), (0, 1, 0)),
        (Gate("nothing"), (0,)),
        (Gate("rx"), (0,)),
        (Gate("rx", ("a",)), (0,)),
        (Gate("x", (), "2"), (0, 1)),
        (Gate("x", (), "111"), (0, 1)),
        (Gate("x", (), "", 3), (0,)),
        (Gate(UNITARY, (1.0,) * 8), (0, 1)),
        (Gate(UNITARY, (1.0, 0.0)), ()),
    ],
)
def test_a_malformed_entry_is_refused(entry):
    with pytest.raises((ValueError, TypeError)):
        pack([entry])


@pytest.mark.parametrize("angle", [float("nan"), float("inf"), Symbolic({"a": float("inf")})])
def test_an_angle_that_is_not_finite_is_refused(angle):
    with pytest.raises(RqmError, match="finite"):
        pack([(Gate("rx", (angle,)), (0,))])


def test_a_replacement_must_fit_its_place():
    steps = pack([(CX, (0, 1)), (CX, (1, 2)), (H, (2,))])
    with pytest.raises(ValueError, match="does not have"):
        repack(steps, [(H, (3,))])
    with pytest.raises(ValueError, match="from its window"):
        _kernel.replace_blocks(steps, lambda _: steps)
    with pytest.raises(ValueError, match="from its window"):
        _kernel.replace_windows(steps, 3, lambda _: pack([(H, (0,))]))
    with pytest.raises(ValueError, match="out of range"):
        _kernel.resynthesize_windows(steps, 257, [], None)
