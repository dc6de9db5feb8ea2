// RUN: rqm-opt %s -p 'rqm-layout{device=line:3}' --check --split-input-file | filecheck %s

// Moves the qubits onto those of a device, and changes no gate.

// The qubit a meets both others, so it goes to the middle.
// CHECK-LABEL: @a_star(
// CHECK-SAME: rqm.layout = [3 : i64, [1 : i64, 0 : i64, 2 : i64], [1 : i64, 0 : i64, 2 : i64]]
// CHECK-NEXT: [[Q1_1:%.+]], [[Q0_1:%.+]] = rqm.cx %q1, %q0
// CHECK-NEXT: [[Q1_2:%.+]], [[Q2_1:%.+]] = rqm.cz [[Q1_1]], %q2
// CHECK-NEXT: func.return [[Q0_1]], [[Q1_2]], [[Q2_1]]
func.func @a_star(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %a2, %c1 = rqm.cz %a1, %c
  func.return %a2, %b1, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// -----

// No layout fits, and no SWAP is added: one CX is left off the links.
// CHECK-LABEL: @a_triangle_stays_unrouted(
// CHECK-SAME: rqm.layout = [3 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// CHECK-NEXT: [[Q1_2:%.+]], [[Q2_1:%.+]] = rqm.cx [[Q1_1]], %q2
// CHECK-NEXT: [[Q2_2:%.+]], [[Q0_2:%.+]] = rqm.cx [[Q2_1]], [[Q0_1]]
// CHECK-NEXT: func.return [[Q0_2]], [[Q1_2]], [[Q2_2]]
func.func @a_triangle_stays_unrouted(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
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
