// RUN: rqm-opt %s -p rqm-schedule --check | filecheck %s

// Reorders commuting gates, if that lowers the depth.

// CHECK-LABEL: @commuting(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cz %a, %b
// CHECK-NEXT: [[C1:%.+]], [[D1:%.+]] = rqm.cz %c, %d
// CHECK-NEXT: [[B2:%.+]], [[C2:%.+]] = rqm.cz [[B1]], [[C1]]
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C2]], [[D1]]
func.func @commuting(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cz %a, %b
  %b2, %c1 = rqm.cz %b1, %c
  %c2, %d1 = rqm.cz %c1, %d
  func.return %a1, %b2, %c2, %d1 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_ladder_stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: [[C2:%.+]], [[D1:%.+]] = rqm.cx [[C1]], %d
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C2]], [[D1]]
func.func @a_ladder_stays(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %c2, %d1 = rqm.cx %c1, %d
  func.return %a1, %b2, %c2, %d1 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
}
