// RUN: rqm-opt %s -p 'on-device{device=line:3}(rqm-layout-by-trial{always}(rqm-route))' \
// RUN:   --check --split-input-file | filecheck %s
// RUN: rqm-opt %s -p 'on-device{device=line:3}(rqm-layout-by-trial(rqm-route))' \
// RUN:   --check --split-input-file | filecheck %s --check-prefix=PLAIN

// Routes a trial circuit with the passes in its brackets, and takes only the initial layout.

// Without `always`, a circuit that has no branch or loop stays where it is.
// CHECK-LABEL: @a_star(
// CHECK-SAME: rqm.layout = [3 : i64, [1 : i64, 0 : i64, 2 : i64], [1 : i64, 0 : i64, 2 : i64]]
// CHECK-NEXT: [[Q1_1:%.+]], [[Q0_1:%.+]] = rqm.cx %q1, %q0
// CHECK-NEXT: [[Q1_2:%.+]], [[Q2_1:%.+]] = rqm.cx [[Q1_1]], %q2
// CHECK-NEXT: func.return [[Q0_1]], [[Q1_2]], [[Q2_1]]
// PLAIN-LABEL: @a_star(
// PLAIN-SAME: rqm.layout = [3 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// PLAIN-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// PLAIN-NEXT: [[Q0_2:%.+]], [[Q2_1:%.+]] = rqm.cx [[Q0_1]], %q2
// PLAIN-NEXT: func.return [[Q0_2]], [[Q1_1]], [[Q2_1]]
func.func @a_star(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %a2, %c1 = rqm.cx %a1, %c
  func.return %a2, %b1, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// -----

// The body needs a in the middle. Its layout is chosen before the loop, so `always` is not needed.
// PLAIN-LABEL: @a_star_in_a_loop(
// PLAIN-SAME: rqm.layout = [3 : i64, [1 : i64, 0 : i64, 2 : i64], [1 : i64, 0 : i64, 2 : i64]]
// PLAIN: iter_args([[Q0:%.+]] = %q0, [[Q1:%.+]] = %q1, [[Q2:%.+]] = %q2)
// PLAIN-NEXT: [[Q1_1:%.+]], [[Q0_1:%.+]] = rqm.cx [[Q1]], [[Q0]]
// PLAIN-NEXT: [[Q1_2:%.+]], [[Q2_1:%.+]] = rqm.cx [[Q1_1]], [[Q2]]
// PLAIN-NEXT: scf.yield [[Q0_1]], [[Q1_2]], [[Q2_1]]
func.func @a_star_in_a_loop(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %one = arith.constant 1 : i64
  %four = arith.constant 4 : i64
  %a1, %b1, %c1 = scf.for %i = %one to %four step %one iter_args(%p = %a, %q = %b, %r = %c)
      -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) : i64 {
    %p1, %q1 = rqm.cx %p, %q
    %p2, %r1 = rqm.cx %p1, %r
    scf.yield %p2, %q1, %r1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
  }
  func.return %a1, %b1, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
