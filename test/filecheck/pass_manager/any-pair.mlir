// RUN: rqm-opt %s -p 'any-pair(rqm-anneal)' --check | filecheck %s
// RUN: rqm-opt %s -p 'sequence(rqm-anneal)' --check | filecheck %s --check-prefix=WITHOUT

// Lets its passes put a CX on a pair of qubits that the block does not join.

// CHECK-LABEL: @a_new_pair(
// CHECK-NEXT: [[A1:%.+]], [[C1:%.+]] = rqm.cx %a, %c
// CHECK-NEXT: func.return [[A1]], %b, [[C1]]
// WITHOUT-LABEL: @a_new_pair(
// WITHOUT-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// WITHOUT-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// WITHOUT-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// WITHOUT-NEXT: [[B4:%.+]], [[C2:%.+]] = rqm.cx [[B3]], [[C1]]
// WITHOUT-NEXT: func.return [[A2]], [[B4]], [[C2]]
func.func @a_new_pair(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %c2 = rqm.cx %b3, %c1
  func.return %a2, %b4, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @nothing_to_gain(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C1]]
func.func @nothing_to_gain(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  func.return %a1, %b2, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
