// RUN: rqm-opt %s -p 'rqm-resolve-gates' --check | filecheck %s

// CHECK-LABEL: @aliases
// CHECK-NEXT: gate p(0.5)
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: rqm.cz
// CHECK-NEXT: gate ccx
func.func @aliases(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %0 = rqm.gate u1(0.5) %a
  %1, %2 = rqm.gate cnot %0, %b
  %3, %4 = rqm.gate ctrl[1] z %1, %2
  %5, %6, %7 = rqm.gate ctrl[1, 1] x %3, %4, %c
  func.return %5, %6, %7 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @open_controls_stay
// CHECK-NEXT: gate ctrl[0] x
func.func @open_controls_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.gate ctrl[0] x %a, %b
  func.return %0, %1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @constant_operand
// CHECK-NEXT: gate rx(0.5) %a
func.func @constant_operand(%a: !rqm.qubit) -> !rqm.qubit {
  %t = arith.constant 0.5 : f64
  %0 = rqm.gate rx(%t) %a
  func.return %0 : !rqm.qubit
}
