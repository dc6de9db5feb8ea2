// RUN: rqm-opt %s -p rqm-finish --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-finish{basis=rz,sx,cx}' --check | filecheck %s --check-prefix=BASIS

// Removes single-qubit gates, translates into the `basis` if there is one, and lowers the depth.

// CHECK-LABEL: @rotations_merge(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[A2:%.+]] = rqm.u1q <0.9305{{[0-9]*}}, 0.0, 0.0, 0.3662{{[0-9]*}}> [[A1]]
// CHECK-NEXT: func.return [[A2]], [[B1]]
// BASIS-LABEL: @rotations_merge(
// BASIS-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// BASIS-NEXT: [[A2:%.+]] = rqm.gate rz({{(0\.75|0\.7499)[0-9]*}}) [[A1]]
// BASIS-NEXT: func.return [[A2]], [[B1]]
func.func @rotations_merge(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate rz(0.25) %a
  %a2, %b1 = rqm.cx %a1, %b
  %a3 = rqm.gate rz(0.5) %a2
  func.return %a3, %b1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @depth_falls(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[C1:%.+]], [[D1:%.+]] = rqm.cx %c, %d
// CHECK-NEXT: [[C2:%.+]], [[B2:%.+]] = rqm.cx [[C1]], [[B1]]
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C2]], [[D1]]
func.func @depth_falls(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %c1, %b2 = rqm.cx %c, %b1
  %c2, %d1 = rqm.cx %c1, %d
  func.return %a1, %b2, %c2, %d1 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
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
