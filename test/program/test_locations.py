"""A gate that survives keeps its location and attributes. A new one has that of a gate it replaces."""

import re

import pytest
from support import FAMILIES, HEADER_3, random_circuit, rqm_opt
from xdsl.dialects.builtin import IntegerAttr, i64

from rqm_dialect import RqmError, dumps, load, loads, optimize
from rqm_dialect.ops import GATE_OPS, BarrierOp

OPTIONS = [
    *({"level": level} for level in range(4)),
    {"level": 4, "effort": 0.05},
    {"basis": "ibm"},
    {"basis": "u,cx", "error": 1e-3},
    {"level": 3, "objective": "t"},
    {"level": 0, "device": "line:4"},
    {"level": 3, "device": "grid:2x2", "basis": "rz,sx,x,cx"},
]


def stretches(module):
    """The gates between one barrier and the next."""
    found = [[]]
    for op in module.walk():
        if isinstance(op, BarrierOp):
            found.append([])
        elif isinstance(op, GATE_OPS) and op.results:
            found[-1].append(op)
    return found


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("family", ["phases", "Toffoli"])
def test_every_gate_is_located_at_one_that_it_comes_from(family, options):
    circuit = random_circuit(FAMILIES[family], 4, 15, seed=1)
    circuit.barrier()
    circuit.cx(0, 1)
    circuit.barrier()
    circuit.compose(random_circuit(FAMILIES[family], 4, 15, seed=2), inplace=True)
    module = loads(dumps(load(circuit)))
    given = stretches(module)
    for op in (op for stretch in given for op in stretch):
        op.attributes["my.line"] = IntegerAttr(op.location.line.data, i64)
    result = stretches(optimize(module, **options).circuit)
    for before, after in zip(given, result, strict=True):
        if "device" not in options:  # A SWAP may be ahead of its gate.
            assert {op.location for op in after} <= {op.location for op in before}
    made = [op for stretch in result for op in stretch]
    assert {op.location for op in made} <= {op.location for stretch in given for op in stretch}
    tagged = [op for op in made if "my.line" in op.attributes]
    assert all(op.attributes["my.line"].value.data == op.location.line.data for op in tagged)
    assert len({op.location for op in tagged}) == len(tagged)
    if options.get("basis") != "ibm":  # It has no CX.
        assert given[1][0].location in {op.location for op in tagged}


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_openqasm_gives_each_gate_its_line_and_column(level, tmp_path):
    lines = [
        "qubit[4] q; bit c;",
        "",
        "  cx q[0], q[1];  cx q[1], q[2]; // two",
        "c = measure q[0];",
    ]
    lines += ["if (c)", "\tcx q[2], q[3];", "gate g a, b { cx a, b; }", "g q[3], q[0];"]
    (path := tmp_path / "in.qasm").write_text("\n".join(lines))
    out = rqm_opt(path, level, "--print-debuginfo").out
    assert re.findall(r'rqm\.cx.*qasm":(\d+:\d+)', out) == ["3:3", "3:19", "6:2", "8:1"]


@pytest.mark.parametrize("options", [{"level": 0}, {"level": 3}, {"device": "line:2"}], ids=str)
def test_an_error_is_at_the_gate_that_the_basis_lacks(options):
    text = HEADER_3 + "qubit[2] q;\nh q[0]; cx q[0], q[1];\nt q[1];\nrx(0.3) q[1];\nh q[1];"
    with pytest.raises(RqmError) as caught:
        optimize(loads(text), basis="h,t,cx", **options)
    assert caught.value.location[1:] == (6, 1, "rx(0.3) q[1];")
