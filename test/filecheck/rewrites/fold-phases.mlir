// RUN: rqm-opt %s -p rqm-fold-phases --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-fold-phases{backwards}' --check | filecheck %s --check-prefix=BACKWARDS

// Merges rotations of the same parity of wires, and removes the CX pairs that this frees.

// Both rotations are of a ⊕ b.
// CHECK-LABEL: @one_parity(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[CONSTANT:%.+]] = arith.constant 2.500000e-01
// CHECK-NEXT: [[SUM:%.+]] = arith.addf %t, [[CONSTANT]]
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz([[SUM]]) [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: func.return [[A2]], [[B3]]
func.func @one_parity(%a: !rqm.qubit, %b: !rqm.qubit, %t: f64) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(%t) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %a3 = rqm.cx %b3, %a2
  %a4 = rqm.gate rz(0.25) %a3
  %b5, %a5 = rqm.cx %b4, %a4
  func.return %a5, %b5 : !rqm.qubit, !rqm.qubit
}

// The direction of the sweep decides which rotation takes the sum.
// CHECK-LABEL: @through_a_control(
// CHECK-NEXT: [[SUM:%.+]] = arith.addf %s, %t
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rz([[SUM]]) %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cx [[A1]], %b
// CHECK-NEXT: func.return [[A2]], [[B1]]
// BACKWARDS-LABEL: @through_a_control(
// BACKWARDS-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// BACKWARDS-NEXT: [[SUM:%.+]] = arith.addf %t, %s
// BACKWARDS-NEXT: [[A2:%.+]] = rqm.gate rz([[SUM]]) [[A1]]
// BACKWARDS-NEXT: func.return [[A2]], [[B1]]
func.func @through_a_control(%a: !rqm.qubit, %b: !rqm.qubit, %s: f64, %t: f64)
    -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate rz(%s) %a
  %a2, %b1 = rqm.cx %a1, %b
  %a3 = rqm.gate rz(%t) %a2
  func.return %a3, %b1 : !rqm.qubit, !rqm.qubit
}

// Both rz are on the wire a, but the rx between them does not commute with them.
// CHECK-LABEL: @a_rotation_between(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rz(0.5) %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cx [[A1]], %b
// CHECK-NEXT: [[A3:%.+]] = rqm.gate rx(0.1) [[A2]]
// CHECK-NEXT: [[A4:%.+]], [[B2:%.+]] = rqm.cx [[A3]], [[B1]]
// CHECK-NEXT: [[A5:%.+]] = rqm.gate rz(0.5) [[A4]]
// CHECK-NEXT: func.return [[A5]], [[B2]]
func.func @a_rotation_between(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate rz(0.5) %a
  %a2, %b1 = rqm.cx %a1, %b
  %a3 = rqm.gate rx(0.1) %a2
  %a4, %b2 = rqm.cx %a3, %b1
  %a5 = rqm.gate rz(0.5) %a4
  func.return %a5, %b2 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @other_parities_stay(
// CHECK-NEXT: [[B1:%.+]] = rqm.gate rz(0.5) %b
// CHECK-NEXT: [[A1:%.+]], [[B2:%.+]] = rqm.cx %a, [[B1]]
// CHECK-NEXT: [[B3:%.+]] = rqm.gate rz(0.25) [[B2]]
// CHECK-NEXT: func.return [[A1]], [[B3]]
func.func @other_parities_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %b1 = rqm.gate rz(0.5) %b
  %a1, %b2 = rqm.cx %a, %b1
  %b3 = rqm.gate rz(0.25) %b2
  func.return %a1, %b3 : !rqm.qubit, !rqm.qubit
}
