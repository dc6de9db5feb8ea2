import gc
import io
import os
import subprocess
import sys

import pytest
from hypothesis import given
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler.passes import Optimize1qGatesDecomposition
from support import (
    HEADER_2,
    ROOT,
    assert_same,
    circuits,
    qiskit_reads,
    random_circuit,
    shared,
    without_measurements,
)
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.pattern_rewriter import GreedyRewritePatternApplier, PatternRewriteWalker
from xdsl.printer import Printer
from xdsl.transforms.canonicalize import CanonicalizePass
from xdsl.transforms.common_subexpression_elimination import CommonSubexpressionElimination
from xdsl.transforms.dead_code_elimination import DeadCodeElimination
from xdsl.utils.exceptions import VerifyException

from rqm_dialect import RqmError, dumps, frontends, load, loads, optimize
from rqm_dialect.driver.compilation import Compilation
from rqm_dialect.frontends.mlir import context
from rqm_dialect.ir.internals import append_gate
from rqm_dialect.levels.level_one import LEVEL_0, LEVEL_1
from rqm_dialect.ops import CXOp, U1qOp, qubit
from rqm_dialect.rewrites.eliminate_identity import EliminateIdentity
from rqm_dialect.rewrites.fuse import FuseRun
from rqm_dialect.rewrites.to_u1q import GateToU1q


def u1q_ops(module):
    return [op for op in module.walk() if isinstance(op, U1qOp)]


@given(circuits())
def test_levels_0_and_1_are_exact(circuit):
    for level in (0, 1):
        result = optimize(load(circuit), level=level).circuit
        result.verify()
        assert_same(result, circuit)


@given(circuits())
def test_the_kernel_equals_the_patterns_to_the_bit(circuit):
    for level, passes in enumerate((LEVEL_0, LEVEL_1)):
        # Outside a group, each pass runs its patterns. A level is a group.
        on_ops = Compilation(frontends.read_circuit(circuit))
        on_ops.run(passes)
        assert dumps(optimize(load(circuit), level).circuit) == dumps(on_ops.program.module)


@given(circuits())
def test_no_two_u1q_are_adjacent_and_none_is_the_identity(circuit):
    for op in u1q_ops(optimize(load(circuit), level=1).circuit):
        assert not isinstance(op.input.owner, U1qOp)
        assert max(map(abs, op.quaternion.data[1:])) > 5e-13


@given(circuits())
def test_the_patterns_work_in_xdsls_own_driver(circuit):
    module = load(circuit)
    patterns = GreedyRewritePatternApplier([GateToU1q(), FuseRun(), EliminateIdentity()])
    PatternRewriteWalker(patterns).rewrite_module(module)
    assert_same(module, circuit)
    assert not any(isinstance(op.input.owner, U1qOp) for op in u1q_ops(module))


@given(circuits())
def test_stock_passes_keep_the_circuit_and_canonicalize_fuses(circuit):
    module = optimize(load(circuit), level=0).circuit
    for stock in (CommonSubexpressionElimination(), DeadCodeElimination(), CanonicalizePass()):
        stock.apply(context(), module)
        assert_same(module, circuit)
    assert len(u1q_ops(module)) == len(u1q_ops(optimize(load(circuit), level=1).circuit))


@given(circuits())
def test_both_forms_round_trip_bit_for_bit(circuit):
    for module in (load(circuit), optimize(load(circuit), level=1).circuit):
        generic = io.StringIO()
        Printer(generic, print_generic_format=True).print_op(module)
        assert dumps(loads(generic.getvalue())) == dumps(loads(dumps(module))) == dumps(module)


def test_a_gate_made_field_by_field_is_what_xdsl_makes():
    quick, usual = Block(arg_types=[qubit] * 2), Block(arg_types=[qubit] * 2)
    append_gate(quick, CXOp, {}, dict(enumerate(quick.args)), (0, 1))
    usual.add_op(CXOp(*usual.args))
    assert quick.is_structurally_equivalent(usual)
    pairs = [(b.first_op, b.first_op.results[1], b.args[1].first_use) for b in (quick, usual)]
    for ours, theirs in zip(*pairs):
        assert all(type(getattr(ours, key)) is type(value) for key, value in vars(theirs).items())


def test_xdsls_own_verifier_checks_linearity():
    module = loads(HEADER_2 + "qreg q[2]; h q[0]; cx q[0], q[1];")
    cx = next(op for op in module.walk() if isinstance(op, CXOp))
    cx.operands[1] = cx.operands[0]
    with pytest.raises(VerifyException, match="used more than once"):
        module.verify()
    with pytest.raises(RqmError, match="used more than once"):
        optimize(module)


def test_a_long_run_stays_exact():
    circuit = random_circuit("h t rx ry s u", 1, 20_000, seed=1)
    assert_same(optimize(circuit, level=1).circuit, circuit, 1e-11)


def test_the_input_is_not_changed_and_the_collector_is_restored():
    module = loads(HEADER_2 + "qreg q[1]; h q; h q;")
    before = dumps(module)
    result = optimize(module)
    assert isinstance(result.circuit, ModuleOp)
    assert dumps(module) == before != dumps(result.circuit)
    assert gc.isenabled()


def test_the_report_has_the_papers_example():
    circuit = QuantumCircuit(2)
    circuit.h([0, 0])
    circuit.rx(1.5708, 0)
    circuit.cx(0, 1)
    report = optimize(circuit, level=1).report
    assert (report.original_gate_count, report.optimized_gate_count) == (4, 2)
    assert (report.original_depth, report.optimized_depth) == (4, 2)
    assert (report.optimized_one_qubit_count, report.optimized_two_qubit_count) == (1, 1)
    assert report.backend == report.as_dict()["backend"] == "qiskit"
    assert report.passes_applied == [each.name for each in LEVEL_1]


@pytest.mark.parametrize("level", [-1, 5, "2", 1.0])
def test_a_bad_level_is_refused(level):
    with pytest.raises(RqmError, match="level"):
        optimize(QuantumCircuit(1), level=level)


def test_the_output_does_not_depend_on_the_hash_seed():
    program = "from rqm_dialect.cli import main; main()"
    command = [sys.executable, "-c", program, ROOT / "examples/adder.qasm", "-O2"]
    outputs = {
        subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": s}) for s in "12"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize("path", shared("corpus/unitary/*.qasm"))
def test_no_more_gates_than_qiskits_fusion(path):
    unrolled = transpile(
        qiskit_reads(without_measurements(path)), basis_gates=["u", "cx"], optimization_level=0
    )
    theirs = Optimize1qGatesDecomposition(basis=["u", "cx"])(unrolled)
    assert optimize(unrolled, level=1).circuit.size() <= theirs.size()


def test_the_report_counts_wide_gates_as_cx():
    circuit = QuantumCircuit(4)
    circuit.ccx(0, 1, 2)
    circuit.cx(2, 3)
    circuit.ccx(0, 1, 2)
    report = optimize(circuit).report
    assert (report.original_cx_count, report.optimized_cx_count) == (13, 7)
    assert repr(report).splitlines()[3].split() == ["two-qubit", "13", "7"]
