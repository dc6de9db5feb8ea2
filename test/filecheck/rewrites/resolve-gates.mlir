// RUN: rqm-opt %s -p rqm-resolve-gates --check | filecheck %s

// Gives each gate its main name in the gate table, or its own op.

// CHECK-LABEL: @aliases(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate p(0.5) %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cx [[A1]], %b
// CHECK-NEXT: [[A3:%.+]], [[B2:%.+]] = rqm.cz [[A2]], [[B1]]
// CHECK-NEXT: [[A4:%.+]], [[B3:%.+]], [[C1:%.+]] = rqm.gate ccx [[A3]], [[B2]], %c
// CHECK-NEXT: func.return [[A4]], [[B3]], [[C1]]
func.func @aliases(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate u1(0.5) %a
  %a2, %b1 = rqm.gate cnot %a1, %b
  %a3, %b2 = rqm.gate ctrl[1] z %a2, %b1
  %a4, %b3, %c1 = rqm.gate ctrl[1, 1] x %a3, %b2, %c
  func.return %a4, %b3, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @open_controls_stay(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.gate ctrl[0] x %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @open_controls_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.gate ctrl[0] x %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @constant_operand(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rx(0.5) %a
// CHECK-NEXT: func.return [[A1]]
func.func @constant_operand(%a: !rqm.qubit) -> !rqm.qubit {
  %t = arith.constant 0.5 : f64
  %0 = rqm.gate rx(%t) %a
  func.return %0 : !rqm.qubit
}
