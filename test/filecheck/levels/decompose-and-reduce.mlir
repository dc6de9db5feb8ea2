// RUN: rqm-opt %s -p rqm-decompose-and-reduce --check | filecheck %s

// Takes every gate apart, and then removes CX as rqm-reduce does.

// CHECK-LABEL: @two_interactions_become_one(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[SUM:%.+]] = arith.addf %s, %t
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz([[SUM]]) [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: func.return [[A2]], [[B3]]
func.func @two_interactions_become_one(%a: !rqm.qubit, %b: !rqm.qubit, %s: f64, %t: f64)
    -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.gate rzz(%s) %a, %b
  %a2, %b2 = rqm.gate rzz(%t) %a1, %b1
  func.return %a2, %b2 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_ladder_stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C1]]
func.func @a_ladder_stays(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  func.return %a1, %b2, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
