// RUN: rqm-opt %s -p rqm-anneal --check | filecheck %s

// Removes CX by exact rewrites of three-qubit blocks, on the pairs that the block already joins.

// CHECK-LABEL: @three_become_two(
// CHECK-NEXT: [[B1:%.+]], [[C1:%.+]] = rqm.cx %b, %c
// CHECK-NEXT: [[A1:%.+]], [[B2:%.+]] = rqm.cx %a, [[B1]]
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C1]]
func.func @three_become_two(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %a2, %c2 = rqm.cx %a1, %c1
  func.return %a2, %b2, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// One CX would do, but on a pair that the block does not join.
// CHECK-LABEL: @no_new_pair(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: [[B4:%.+]], [[C2:%.+]] = rqm.cx [[B3]], [[C1]]
// CHECK-NEXT: func.return [[A2]], [[B4]], [[C2]]
func.func @no_new_pair(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %c2 = rqm.cx %b3, %c1
  func.return %a2, %b4, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
