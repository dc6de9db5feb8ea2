// RUN: rqm-opt %s -p rqm-geodesic --check | filecheck %s

// Chooses the shorter of the two arcs that give each rotation. The sign goes into the phase.

// At w = 0, rounding noise becomes 0 and the first non-zero component is made positive.
// CHECK-LABEL: @tie(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 0.6, 0.0, -0.8> %a
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]]
func.func @tie(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <6.0e-17, -0.6, -0.0, 0.8> %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @long_arc(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rx(-1.2831{{[0-9]*}}) %a
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]]
func.func @long_arc(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate rx(5.0) %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @phase_gates_have_no_sign(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate p(-1.2831{{[0-9]*}}) %a
// CHECK-NEXT: func.return [[A1]]
func.func @phase_gates_have_no_sign(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate p(5.0) %a
  func.return %a1 : !rqm.qubit
}

// Under a control, the sign is not a global phase.
// CHECK-LABEL: @controlled_rotations_stay(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.gate crz(5.0) %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @controlled_rotations_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.gate crz(5.0) %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}
