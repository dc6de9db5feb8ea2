// RUN: rqm-opt %s -p rqm-unroll,rqm-resolve-gates --check | filecheck %s

// Replaces each loop that has constant bounds by copies of its body. The loop's variable becomes a
// constant in each, which rqm-resolve-gates moves into the gate.

// CHECK-LABEL: @constant_bounds(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rx(2.0) %a
// CHECK-NEXT: [[A2:%.+]] = rqm.gate rx(4.0) [[A1]]
// CHECK-NEXT: func.return [[A2]]
func.func @constant_bounds(%a: !rqm.qubit) -> !rqm.qubit {
  %one = arith.constant 1 : i64
  %three = arith.constant 3 : i64
  %a1 = scf.for %i = %one to %three step %one iter_args(%q = %a) -> (!rqm.qubit) : i64 {
    %twice = arith.addi %i, %i : i64
    %theta = arith.sitofp %twice : i64 to f64
    %q1 = rqm.gate rx(%theta) %q
    scf.yield %q1 : !rqm.qubit
  }
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @an_unknown_bound_stays(
// CHECK-NEXT: [[ONE:%.+]] = arith.constant 1
// CHECK-NEXT: [[A1:%.+]] = scf.for %i = [[ONE]] to %n step [[ONE]] iter_args([[Q:%.+]] = %a)
// CHECK-NEXT: [[Q1:%.+]] = rqm.gate t [[Q]]
// CHECK-NEXT: scf.yield [[Q1]]
// CHECK-NEXT: }
// CHECK-NEXT: func.return [[A1]]
func.func @an_unknown_bound_stays(%a: !rqm.qubit, %n: i64) -> !rqm.qubit {
  %one = arith.constant 1 : i64
  %a1 = scf.for %i = %one to %n step %one iter_args(%q = %a) -> (!rqm.qubit) : i64 {
    %q1 = rqm.gate t %q
    scf.yield %q1 : !rqm.qubit
  }
  func.return %a1 : !rqm.qubit
}
