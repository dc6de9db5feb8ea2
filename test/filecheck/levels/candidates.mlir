// RUN: rqm-opt %s -p rqm-candidates --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-candidates{basis=h,cz}' --check | filecheck %s --check-prefix=BASIS

// Tries the candidates of each level up to its own, and keeps the cheapest.

// CHECK-LABEL: @a_swap_absorbs_a_cx(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[A2:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.0, 0.7071{{[0-9]*}}> [[A1]]
// CHECK-NEXT: [[B2:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.0, 0.7071{{[0-9]*}}> [[B1]]
// CHECK-NEXT: [[A3:%.+]], [[B3:%.+]] = rqm.cx [[A2]], [[B2]]
// CHECK-NEXT: [[A4:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.0, 0.7071{{[0-9]*}}> [[A3]]
// CHECK-NEXT: [[B4:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.0, 0.7071{{[0-9]*}}> [[B3]]
// CHECK-NEXT: func.return [[A4]], [[B4]]
// BASIS-LABEL: @a_swap_absorbs_a_cx(
// BASIS-NEXT: [[B1:%.+]] = rqm.gate h %b
// BASIS-NEXT: [[A1:%.+]], [[B2:%.+]] = rqm.cz %a, [[B1]]
// BASIS-NEXT: [[B3:%.+]] = rqm.gate h [[B2]]
// BASIS-NEXT: [[A2:%.+]] = rqm.gate h [[A1]]
// BASIS-NEXT: [[A3:%.+]], [[B4:%.+]] = rqm.cz [[A2]], [[B3]]
// BASIS-NEXT: [[A4:%.+]] = rqm.gate h [[A3]]
// BASIS-NEXT: func.return [[A4]], [[B4]]
func.func @a_swap_absorbs_a_cx(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.swap %a, %b
  %a2, %b2 = rqm.cx %a1, %b1
  func.return %a2, %b2 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @no_gain(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.swap %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @no_gain(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.swap %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}
