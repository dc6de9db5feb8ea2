// RUN: rqm-opt %s -p 'rqm-geodesic' --check | filecheck %s

// CHECK-LABEL: @tie
// CHECK-NEXT: u1q <0.0, 0.6, 0.0, -0.8>
// CHECK-NEXT: gphase(3.141592653589793)
func.func @tie(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <6.0e-17, -0.6, -0.0, 0.8> %a
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @long_arc
// CHECK-NEXT: rx(-1.2831853071795862)
// CHECK-NEXT: gphase(3.141592653589793)
func.func @long_arc(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate rx(5.0) %a
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @phase_gates_have_no_sign
// CHECK-NEXT: p(-1.2831853071795862)
// CHECK-NEXT: func.return
func.func @phase_gates_have_no_sign(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate p(5.0) %a
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @controlled_rotations_stay
// CHECK-NEXT: crz(5.0)
// CHECK-NEXT: func.return
func.func @controlled_rotations_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.gate crz(5.0) %a, %b
  func.return %0, %1 : !rqm.qubit, !rqm.qubit
}
