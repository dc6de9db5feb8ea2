"""Each step says which op of the source it is or derives from, and that changes no result."""

import random
from math import pi

import pytest

from rqm_dialect import RqmError, _kernel
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.gates import GATES, QUAT, Gate
from rqm_dialect.support import limits
from rqm_dialect.synthesis.basis import parse_basis
from rqm_dialect.synthesis.kernel_table import Origins
from rqm_dialect.synthesis.vocabulary import VOCABULARY, decomposer

ANY = _kernel.Coupling()
NAMES = "h h x s t t tdg rz rx u cx cx cx cx cnot cz swap rzz crz ccx ccx".split()
CX, H, T = Gate("cx"), Gate("h"), Gate("t")
BARRIER = object()
# Two lines of four qubits, and a pair.
GROUPS = (0, 1, 2, 3), (4, 5, 6, 7), (8, 9)
LINKS = [(a, a + 1, 0.01) for group in GROUPS for a in group[:-1]]
DEVICE = _kernel.DeviceGraph([(True, 0.0, 0.0)] * 10, LINKS)


class Marker(Origins):
    def __init__(self, length):
        self.length = length

    def __len__(self):
        return self.length


def weigh(_):
    return 0


def pack(entries):
    return VOCABULARY.pack(entries, weigh)


def marked(entries):
    return pack([(Marker(len(entries)), ()), *entries])


def listed(entries):
    """In a form in which equal symbolic angles compare equal."""

    def plain(gate):
        angles = [(a.terms, a.constant) if type(a) is Symbolic else a for a in gate.angles]
        return gate._replace(angles=angles)

    return [(plain(item) if type(item) is Gate else item, wires) for item, wires in entries]


def circuit(seed):
    """Two groups of qubits on each side of a barrier, and last a lone CX."""
    rng = random.Random(seed)

    def gates():
        for _ in range(70):
            row = GATES[name := rng.choice(NAMES)]
            angles = [rng.choice([pi / 4, pi / 2, 1e-3, 0.7]) for _ in range(row.parameters)]
            if seed % 2 and name in ("rz", "rx", "rzz"):
                angles = [Symbolic.of(rng.choice("ab"))]
            gate = Gate(name, tuple(angles), label="mine" * (seed > 3 and rng.random() < 0.2))
            yield gate, tuple(rng.sample(rng.choice(GROUPS[:2]), row.qubits))

    return [*gates(), (BARRIER, tuple(range(10))), *gates(), (CX, GROUPS[2])]


def routed(steps):
    form = steps, [0], list(range(10))
    return _kernel.route([form], DEVICE, 0, False, 10, 1000, 0.0, False, 1)[0][1]


def trimmed(steps):
    trimming = _kernel.Trimming(steps, 0.1)
    by_site = {site: place for place, (site, _, _) in enumerate(trimming.candidates())}
    return trimming.take([*by_site.values()], True)


def approximated(steps):
    approximation = _kernel.Approximation()
    approximation.add(steps := _kernel.normalized(steps), 1)
    assert approximation.solve(0.5)
    return approximation.apply(steps)[0]


def reread(steps):
    """As a pass in Python might, it takes each CZ apart."""
    entries = []
    for item, wires in steps.entries():
        is_cz = type(item) is Gate and item.name == "cz"
        entries += [(H, wires[1:]), (CX, wires), (H, wires[1:])] if is_cz else [(item, wires)]
    return steps.with_entries(entries, weigh)


def call(name, *arguments):
    return lambda steps: getattr(_kernel, name)(steps, *arguments)


PLAIN = """resolve_gates to_u1q eliminate_identities take_short_arcs normalized fold_phases
resynthesize_blocks schedule""".split()
ALGORITHMS = {
    **{name: call(name) for name in PLAIN},
    "fuse_runs": lambda steps: _kernel.fuse_runs(_kernel.to_u1q(steps)),
    "mirrored": lambda steps: _kernel.mirrored(_kernel.mirrored(steps)),
    "peephole": call("peephole", decomposer("h s sdg t tdg x z".split())),
    "decompose": call("decompose", 0),
    "toffoli_logic": lambda steps: [steps, *_kernel.toffoli_logic(steps, ANY, True, False)][-1],
    "toffoli merges": lambda steps: [steps, *_kernel.toffoli_logic(steps, ANY, True, True)][-1],
    "cancel_cx": call("cancel_cx", ANY),
    "orient": call("orient", ANY, True),
    "redirect": call("redirect", _kernel.Coupling(pack([(CX, (a, b)) for a, b, _ in LINKS]))),
    "split": call("split", True),
    "three qubits": lambda steps: _kernel.resynthesize_three_qubit(steps, 1, ANY)[0],
    "windows": call("resynthesize_windows", 4, [(0.85, 0.3, 0.02)], None, 1, 0.2),
    "anneal": call("anneal", 4, 0.1, 1, True, False, ANY),
    "replace_blocks": call("replace_blocks", reread),
    "replace_windows": call("replace_windows", 3, _kernel.fold_phases),
    "on links": call("resynthesize_on_links", 4, 2),
    "translate": call("translate", parse_basis("rz,sx,x,cx"), ANY, False),
    "translate to cz": call("translate", parse_basis("u,cz"), ANY, True),
    "fit_to_basis": call("fit_to_basis", parse_basis("u,cx"), ANY),
    "fit to rzz": call("fit_to_basis", parse_basis("rz,rx,rzz"), ANY),
    "polish": call("polish", parse_basis("rz,sx,x,cx")),
    "decompose_one_qubit": lambda steps: _kernel.decompose_one_qubit(
        _kernel.normalized(steps), decomposer(["rz", "ry"])
    ),
    "with_entanglers": call("with_entanglers", ANY, _kernel.Coupling(pack([]))),
    "shorten_words": call("shorten_words", True, True),
    "merge_rotations": call("merge_rotations", True),
    "reduce_t": call("reduce_t", 1, 0),
    "approximation": approximated,
    "trimming": trimmed,
    "placed_on": call("placed_on", list(range(10)), 10),
    "without_swaps": lambda steps: _kernel.without_swaps(steps, [0])[0],
    "route": routed,
    "with_entries": reread,
}
MOVE_GATES = {"without_swaps", "route"}
LACK_CX = {"translate to cz", "fit to rzz"}


def is_same_gate(first, second):
    """Up to the name and the phase."""

    def parts(gate):
        steps = _kernel.normalized(pack([(gate, tuple(range(gate.width)))]))
        return [(item._replace(label=""), on) for item, on in listed(steps.entries()) if on]

    def are_close(a, b):
        if a.name != QUAT or b.name != QUAT:
            return a == b
        return abs(sum(x * y for x, y in zip(a.angles, b.angles))) == pytest.approx(1, abs=1e-12)

    ours, theirs = parts(first), parts(second)
    return len(ours) == len(theirs) and all(
        are_close(a, b) and on == other for (a, on), (b, other) in zip(ours, theirs)
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ALGORITHMS)
def test_origins_follow_their_gates_and_change_no_result(name, seed):
    source = circuit(seed)
    result, plain = ALGORITHMS[name](marked(source)), ALGORITHMS[name](pack(source))
    assert listed(result.entries()) == listed(plain.entries())
    assert not any(plain.origins())

    origins = result.origins()
    intact = [number for number in origins if number > 0]
    assert len(origins) == len(result)
    assert all(origins)
    assert len(set(intact)) == len(intact)
    assert name in LACK_CX or len(source) in intact
    barrier, is_late = source.index((BARRIER, tuple(range(10)))) + 1, False
    for number, (item, wires) in zip(origins, result.entries()):
        old, old_wires = source[abs(number) - 1]
        if item is BARRIER:
            assert number == barrier
            is_late = True
            continue
        assert abs(number) != barrier
        assert (abs(number) > barrier) == is_late
        assert wires[0] // 4 == old_wires[0] // 4
        if number > 0:
            assert is_same_gate(item, old)
            assert name in MOVE_GATES or wires == old_wires


def test_markers_number_the_entries_after_them():
    first, second, third = Marker(5), Marker(2), Marker(1)
    phase = Gate("gphase", (0.5,)), ()
    entries = [(H, (0,)), (first, ()), (H, (0,)), phase, (BARRIER, (0,)), (second, ())]
    steps = pack(entries + [(T, (0,))] * 3)
    assert steps.origins() == [0, 1, 3, 6, 7, 0]
    assert steps.with_entries([(third, ()), (H, (0,))], weigh).origins() == [8]
    assert steps.origin_lists() == [first, second, third]
    assert pack([(H, (0,))]).origin_lists() == []


def test_a_product_and_a_part_derive_from_their_gates():
    steps = marked([(H, (0,)), (T, (0,)), (H, (1,)), (Gate("swap"), (0, 1))])
    assert _kernel.normalized(steps).origins() == [-1, 3, -4, -4, -4]


def test_the_router_keeps_the_gates_that_it_only_moves():
    source = [(CX, (0, 3)), (T, (0,)), (CX, (0, 2)), (CX, (1, 3)), (H, (3,))]
    source += [(BARRIER, tuple(range(10)))]
    assert {2, 5} <= set(routed(marked(source)).origins())


def test_a_gate_keeps_its_origin_and_label_while_a_fence_hides_it():
    source = [(H._replace(label="mine"), (0,)), (Gate("cnot"), (0, 1)), (T, (1,))]
    steps = marked(source).with_entries([(object(), (0,)), (CX, (0, 1)), (H, (1,))], weigh)
    steps = steps.with_entries(source, weigh)
    assert (steps.entries(), steps.origins()) == (source, [1, 2, -3])


def test_edited_entries_are_aligned_with_the_old_ones():
    source = [(T, (0,)), (Gate("cz"), (0, 1)), (T, (0,)), (CX, (0, 1)), (H, (1,))]
    origins = reread(marked(source)).origins()
    assert origins[:3] + origins[4:] == [1, -2, -2, 3, 4, 5]


def test_entries_take_the_origin_of_the_fence_that_they_replace():
    steps = marked([(BARRIER, (0,))] * 3)
    groups = [[(H, (0,))], [(H, (0,)), (T, (0,))], [(Marker(1), ()), (H, (0,))]]
    assert steps.with_fences(groups, weigh).origins() == [1, -2, -2, 4]


def test_leaves_are_renamed_once_each():
    def rotation(leaf):
        return Gate("rz", (Symbolic.of(leaf),)), (0,)

    seen = []
    steps = VOCABULARY.pack(map(rotation, "aba"), weigh, lambda x: seen.append(x) or x.upper())
    assert (seen, listed(steps.entries())) == (["a", "b"], listed(map(rotation, "ABA")))
    again = steps.with_entries([*steps.entries(), rotation("A")], weigh)
    assert len(_kernel.normalized(again).entries()[0][0].angles[0].terms) == 2


@pytest.mark.parametrize(
    ("gate", "basis"),
    [
        (Gate("rz", (0.3,)), "h,t,cx"),
        (Gate("rz", (Symbolic.of("a"),)), "h,t,cx"),
        (Gate("swap"), "h,rz"),
        (Gate(QUAT, (2.0, 0.0, 0.0, 0.0)), "u,cx"),
    ],
)
def test_an_error_names_the_origin_of_its_step(gate, basis):
    source = [(H, (2,)), (gate, tuple(range(gate.width)))]
    for steps, origin in (marked(source), 2), (pack(source), 0):
        with pytest.raises(RqmError) as caught:
            _kernel.translate(steps, parse_basis(basis), ANY, False)
        assert caught.value.origin == origin


@pytest.mark.parametrize("algorithm", [_kernel.normalized, call("decompose", 0)])
def test_the_gate_that_makes_a_list_too_long_is_named(algorithm, monkeypatch):
    monkeypatch.setattr(limits, "OPERATIONS", 10)
    with pytest.raises(RqmError) as caught:
        algorithm(marked([(H, (3,)), (Gate("ccx"), (0, 1, 2))]))
    assert caught.value.origin == 2
