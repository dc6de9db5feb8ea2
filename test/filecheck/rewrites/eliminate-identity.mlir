// RUN: rqm-opt %s -p rqm-eliminate-identity | filecheck %s
// RUN: rqm-opt %s -p 'rqm-eliminate-identity{tolerance=1e-6}' | filecheck %s --check-prefix=LOOSE

// CHECK-LABEL: @identities
// CHECK-NEXT: gphase(3.141592653589793)
// CHECK-NEXT: func.return %a
func.func @identities(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <1.0, 0.0, 0.0, 0.0> %a
  %1 = rqm.gate id %0
  %2 = rqm.gate rx(6.283185307179586) %1
  func.return %2 : !rqm.qubit
}

// LOOSE-NOT: rqm.u1q
// CHECK-LABEL: @a_small_angle_stays
// CHECK-NEXT: u1q <1.0, 1.0e-10
func.func @a_small_angle_stays(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <1.0, 1.0e-10, 0.0, 0.0> %a
  func.return %0 : !rqm.qubit
}
