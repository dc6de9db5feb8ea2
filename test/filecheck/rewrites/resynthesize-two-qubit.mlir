// RUN: rqm-opt %s -p rqm-resynthesize-two-qubit --check | filecheck %s

// Rebuilds each block on two qubits with the fewest CX, if that is cheaper.

// CHECK-LABEL: @four_to_two(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.7071{{[0-9]*}}, 0.7071{{[0-9]*}}, 0.0, 0.0> %a
// CHECK-NEXT: [[B1:%.+]] = rqm.u1q <{{(0\.5|0\.4999)[0-9]*}}, {{(0\.5|0\.4999)[0-9]*}}, -{{(0\.5|0\.4999)[0-9]*}}, -{{(0\.5|0\.4999)[0-9]*}}> %b
// CHECK-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.cx [[A1]], [[B1]]
// CHECK-NEXT: [[A3:%.+]] = rqm.u1q <0.7071{{[0-9]*}}, 0.7071{{[0-9]*}}, 0.0, 0.0> [[A2]]
// CHECK-NEXT: [[B3:%.+]] = rqm.u1q <0.7071{{[0-9]*}}, 0.0, 0.0, 0.7071{{[0-9]*}}> [[B2]]
// CHECK-NEXT: [[A4:%.+]], [[B4:%.+]] = rqm.cx [[A3]], [[B3]]
// CHECK-NEXT: [[A5:%.+]] = rqm.u1q <0.7071{{[0-9]*}}, 0.0, 0.0, 0.7071{{[0-9]*}}> [[A4]]
// CHECK-NEXT: [[B5:%.+]] = rqm.u1q <{{(0\.5|0\.4999)[0-9]*}}, -{{(0\.5|0\.4999)[0-9]*}}, -{{(0\.5|0\.4999)[0-9]*}}, {{(0\.5|0\.4999)[0-9]*}}> [[B4]]
// CHECK-NEXT: rqm.gphase(1.5707{{[0-9]*}})
// CHECK-NEXT: func.return [[A5]], [[B5]]
func.func @four_to_two(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %a2 = rqm.cx %b1, %a1
  %a3, %b3 = rqm.cx %a2, %b2
  %b4, %a4 = rqm.cx %b3, %a3
  func.return %a4, %b4 : !rqm.qubit, !rqm.qubit
}

// Two ZZ interactions, of 0.5 and 0.25, are one of 0.75.
// CHECK-LABEL: @two_interactions_become_one(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.7071{{[0-9]*}}, 0.0> %a
// CHECK-NEXT: [[B1:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.7071{{[0-9]*}}, 0.0> %b
// CHECK-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.cx [[A1]], [[B1]]
// CHECK-NEXT: [[B3:%.+]] = rqm.u1q <0.9305{{[0-9]*}}, 0.0, 0.0, 0.3662{{[0-9]*}}> [[B2]]
// CHECK-NEXT: [[A3:%.+]], [[B4:%.+]] = rqm.cx [[A2]], [[B3]]
// CHECK-NEXT: [[A4:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.7071{{[0-9]*}}, 0.0> [[A3]]
// CHECK-NEXT: [[B5:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.7071{{[0-9]*}}, 0.0> [[B4]]
// CHECK-NEXT: func.return [[A4]], [[B5]]
func.func @two_interactions_become_one(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.gate rzz(0.5) %a, %b
  %a2, %b2 = rqm.gate rzz(0.25) %a1, %b1
  func.return %a2, %b2 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @an_easy_block_stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz(0.5) [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: func.return [[A2]], [[B3]]
func.func @an_easy_block_stays(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.5) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  func.return %a2, %b3 : !rqm.qubit, !rqm.qubit
}
