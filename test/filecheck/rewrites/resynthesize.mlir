// RUN: rqm-opt %s -p rqm-resynthesize --check | filecheck %s

// Rebuilds windows from their Pauli rotations, on any pairs of qubits, if that saves CX.

// CHECK-LABEL: @a_new_pair(
// CHECK-NEXT: [[A1:%.+]], [[C1:%.+]] = rqm.cx %a, %c
// CHECK-NEXT: func.return [[A1]], %b, [[C1]]
func.func @a_new_pair(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %c2 = rqm.cx %b3, %c1
  func.return %a2, %b4, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// The rotation is about Z ⊗ Z on a and c, so b is not needed.
// CHECK-LABEL: @a_symbolic_rotation(
// CHECK-NEXT: [[C1:%.+]], [[A1:%.+]] = rqm.cx %c, %a
// CHECK-NEXT: [[A2:%.+]] = rqm.gate rz(%t) [[A1]]
// CHECK-NEXT: [[C2:%.+]], [[A3:%.+]] = rqm.cx [[C1]], [[A2]]
// CHECK-NEXT: func.return [[A3]], %b, [[C2]]
func.func @a_symbolic_rotation(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %t: f64)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.swap %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %c2 = rqm.gate rz(%t) %c1
  %b3, %c3 = rqm.cx %b2, %c2
  %a2, %b4 = rqm.swap %a1, %b3
  func.return %a2, %b4, %c3 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @no_gain(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cz %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cz [[B1]], %c
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C1]]
func.func @no_gain(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cz %a, %b
  %b2, %c1 = rqm.cz %b1, %c
  func.return %a1, %b2, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
