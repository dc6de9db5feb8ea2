// RUN: rqm-opt %s -p 'on-device{device=line:3}(rqm-map-block)' --check --split-input-file \
// RUN:   | filecheck %s

// All that a level does to a block on a device: layout, routing and translation.

// Level 2 cancels the CX between a and c first, and what is left needs no SWAP.
// CHECK-LABEL: @reduced_before_routing(
// CHECK-SAME: rqm.layout = [3 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// CHECK-NEXT: [[Q1_2:%.+]], [[Q2_1:%.+]] = rqm.cx [[Q1_1]], %q2
// CHECK-NEXT: [[Q0_2:%.+]] = rqm.gate rz(%t) [[Q0_1]]
// CHECK-NEXT: func.return [[Q0_2]], [[Q1_2]], [[Q2_1]]
func.func @reduced_before_routing(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %t: f64)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %c1 = rqm.cx %a, %c
  %a2 = rqm.gate rz(%t) %a1
  %a3, %c2 = rqm.cx %a2, %c1
  %a4, %b1 = rqm.cx %a3, %b
  %b2, %c3 = rqm.cx %b1, %c2
  func.return %a4, %b2, %c3 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// -----

// CHECK-LABEL: @a_triangle_is_routed(
// CHECK-SAME: rqm.layout = [3 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 2 : i64, 1 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// CHECK-NEXT: [[Q2_1:%.+]], [[Q1_2:%.+]] = rqm.cx %q2, [[Q1_1]]
// CHECK-NEXT: [[Q1_3:%.+]], [[Q2_2:%.+]] = rqm.cx [[Q1_2]], [[Q2_1]]
// CHECK-NEXT: [[Q1_4:%.+]], [[Q0_2:%.+]] = rqm.cx [[Q1_3]], [[Q0_1]]
// CHECK-NEXT: func.return [[Q0_2]], [[Q1_4]], [[Q2_2]]
func.func @a_triangle_is_routed(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %c2, %a2 = rqm.cx %c1, %a1
  func.return %a2, %b2, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// -----

// CHECK-LABEL: @a_line_stays(
// CHECK-SAME: rqm.layout = [3 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// CHECK-NEXT: [[Q1_2:%.+]], [[Q2_1:%.+]] = rqm.cx [[Q1_1]], %q2
// CHECK-NEXT: func.return [[Q0_1]], [[Q1_2]], [[Q2_1]]
func.func @a_line_stays(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  func.return %a1, %b2, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
