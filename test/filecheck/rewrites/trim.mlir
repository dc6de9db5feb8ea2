// RUN: rqm-opt %s -p 'rqm-trim{error=1e-3}' --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-trim{error=1e-3},rqm-peephole' | filecheck %s --check-prefix=CLEANED

// Rounds the angles that save most for their error. A later pass removes the CX that this frees.

// rz(θ) is θ/2 from the identity, so the error pays for either rotation, but not for both.
// CHECK-LABEL: @the_weaker_of_two_goes(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.cx [[A1]], [[B1]]
// CHECK-NEXT: [[B3:%.+]], [[C1:%.+]] = rqm.cx [[B2]], %c
// CHECK-NEXT: [[C2:%.+]] = rqm.u1q <0.9999{{[0-9]*}}, 0.0, 0.0, 0.0007{{[0-9]*}}> [[C1]]
// CHECK-NEXT: [[B4:%.+]], [[C3:%.+]] = rqm.cx [[B3]], [[C2]]
// CHECK-NEXT: func.return [[A2]], [[B4]], [[C3]]
// CLEANED-LABEL: @the_weaker_of_two_goes(
// CLEANED-NEXT: [[B1:%.+]], [[C1:%.+]] = rqm.cx %b, %c
// CLEANED-NEXT: [[C2:%.+]] = rqm.u1q <0.9999{{[0-9]*}}, 0.0, 0.0, 0.0007{{[0-9]*}}> [[C1]]
// CLEANED-NEXT: [[B2:%.+]], [[C3:%.+]] = rqm.cx [[B1]], [[C2]]
// CLEANED-NEXT: func.return %a, [[B2]], [[C3]]
func.func @the_weaker_of_two_goes(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.0012) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %c1 = rqm.cx %b3, %c
  %c2 = rqm.gate rz(0.0015) %c1
  %b5, %c3 = rqm.cx %b4, %c2
  func.return %a2, %b5, %c3 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_strong_interaction_stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz(0.5) [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: func.return [[A2]], [[B3]]
func.func @a_strong_interaction_stays(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.5) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  func.return %a2, %b3 : !rqm.qubit, !rqm.qubit
}
