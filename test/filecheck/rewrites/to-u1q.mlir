// RUN: rqm-opt %s -p 'rqm-to-u1q' --check | filecheck %s

// CHECK-LABEL: @phase_is_kept
// CHECK-NEXT: u1q <0.0, 1.0, 0.0, 0.0>
// CHECK-NEXT: gphase(1.5707963267948966)
func.func @phase_is_kept(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate x %a
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @either_sign
// CHECK-NEXT: u1q <0.6, -0.8, 0.0, 0.0>
// CHECK-NEXT: gphase(3.141592653589793)
func.func @either_sign(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate quat(-0.6, 0.8, 0.0, 0.0) %a
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @symbolic_and_wide_gates_stay
// CHECK-NEXT: gate rz(%t)
// CHECK-NEXT: gate ch
// CHECK-NEXT: func.return
func.func @symbolic_and_wide_gates_stay(%a: !rqm.qubit, %b: !rqm.qubit, %t: f64) -> (!rqm.qubit, !rqm.qubit) {
  %0 = rqm.gate rz(%t) %a
  %1, %2 = rqm.gate ch %0, %b
  func.return %1, %2 : !rqm.qubit, !rqm.qubit
}
