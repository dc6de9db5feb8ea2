// RUN: rqm-opt %s -p rqm-reduce --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-reduce{finite}' --check | filecheck %s --check-prefix=FINITE

// Folds phases both ways and rebuilds two-qubit blocks, while that removes CX.

// CHECK-LABEL: @phases_fold(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[CONSTANT:%.+]] = arith.constant 2.000000e+00
// CHECK-NEXT: [[PRODUCT:%.+]] = arith.mulf [[CONSTANT]], %t
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz([[PRODUCT]]) [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: func.return [[A2]], [[B3]]
func.func @phases_fold(%a: !rqm.qubit, %b: !rqm.qubit, %t: f64) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(%t) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %a3 = rqm.cx %b3, %a2
  %a4 = rqm.gate rz(%t) %a3
  %b5, %a5 = rqm.cx %b4, %a4
  func.return %a5, %b5 : !rqm.qubit, !rqm.qubit
}

// With `finite`, no block is rebuilt.
// CHECK-LABEL: @a_block(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[A2:%.+]] = rqm.u1q <0.9921{{[0-9]*}}, 0.1246{{[0-9]*}}, 0.0, 0.0> [[A1]]
// CHECK-NEXT: [[B2:%.+]] = rqm.u1q <0.9689{{[0-9]*}}, 0.0, 0.0, 0.2474{{[0-9]*}}> [[B1]]
// CHECK-NEXT: [[A3:%.+]], [[B3:%.+]] = rqm.cx [[A2]], [[B2]]
// CHECK-NEXT: func.return [[A3]], [[B3]]
// FINITE-LABEL: @a_block(
// FINITE-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// FINITE-NEXT: [[B2:%.+]] = rqm.u1q <0.9689{{[0-9]*}}, 0.0, 0.0, 0.2474{{[0-9]*}}> [[B1]]
// FINITE-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// FINITE-NEXT: [[B4:%.+]], [[A3:%.+]] = rqm.cx [[B3]], [[A2]]
// FINITE-NEXT: [[B5:%.+]] = rqm.u1q <0.9921{{[0-9]*}}, 0.1246{{[0-9]*}}, 0.0, 0.0> [[B4]]
// FINITE-NEXT: [[B6:%.+]], [[A4:%.+]] = rqm.cx [[B5]], [[A3]]
// FINITE-NEXT: func.return [[A4]], [[B6]]
func.func @a_block(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.5) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %a3 = rqm.cx %b3, %a2
  %b5 = rqm.gate rx(0.25) %b4
  %b6, %a4 = rqm.cx %b5, %a3
  func.return %a4, %b6 : !rqm.qubit, !rqm.qubit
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
