// RUN: rqm-opt %s -p rqm-to-u1q --check | filecheck %s

// Writes each constant single-qubit gate as a unit quaternion with w ≥ 0, and a global phase.

// CHECK-LABEL: @phase_is_kept(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
// CHECK-NEXT: rqm.gphase(1.5707{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]]
func.func @phase_is_kept(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate x %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @either_sign(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.6, -0.8, 0.0, 0.0> %a
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]]
func.func @either_sign(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate quat(-0.6, 0.8, 0.0, 0.0) %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @symbolic_and_wide_gates_stay(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rz(%t) %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.gate ch [[A1]], %b
// CHECK-NEXT: func.return [[A2]], [[B1]]
func.func @symbolic_and_wide_gates_stay(%a: !rqm.qubit, %b: !rqm.qubit, %t: f64)
    -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate rz(%t) %a
  %a2, %b1 = rqm.gate ch %a1, %b
  func.return %a2, %b1 : !rqm.qubit, !rqm.qubit
}
