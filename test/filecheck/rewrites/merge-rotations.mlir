// RUN: rqm-opt %s -p rqm-merge-rotations --check | filecheck %s

// Joins rotations about anticommuting Pauli operators into one general gate.

// A rotation on the target passes the CX, and joins the one before it.
// CHECK-LABEL: @two_become_one(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]] = rqm.u1q <0.9613{{[0-9]*}}, 0.1207{{[0-9]*}}, -0.0308{{[0-9]*}}, 0.2454{{[0-9]*}}> [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: func.return [[A2]], [[B3]]
func.func @two_become_one(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.5) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  %b4 = rqm.gate rx(0.25) %b3
  func.return %a2, %b4 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @commuting_ones_stay_apart(
// CHECK-NEXT: [[B1:%.+]] = rqm.u1q <0.8, 0.0, 0.0, 0.6> %b
// CHECK-NEXT: [[A1:%.+]], [[B2:%.+]] = rqm.cx %a, [[B1]]
// CHECK-NEXT: [[B3:%.+]] = rqm.u1q <0.6, 0.0, 0.0, 0.8> [[B2]]
// CHECK-NEXT: func.return [[A1]], [[B3]]
func.func @commuting_ones_stay_apart(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %b1 = rqm.u1q <0.8, 0.0, 0.0, 0.6> %b
  %a1, %b2 = rqm.cx %a, %b1
  %b3 = rqm.u1q <0.6, 0.0, 0.0, 0.8> %b2
  func.return %a1, %b3 : !rqm.qubit, !rqm.qubit
}
