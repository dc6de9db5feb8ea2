// RUN: rqm-opt %s -p rqm-eliminate-identity --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-eliminate-identity{tolerance=1e-6}' | filecheck %s --check-prefix=LOOSE

// Removes single-qubit gates that are within the `tolerance` of the identity.

// rx(2π) is -1, and its sign goes into the phase.
// CHECK-LABEL: @identities(
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: func.return %a
func.func @identities(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <1.0, 0.0, 0.0, 0.0> %a
  %a2 = rqm.gate id %a1
  %a3 = rqm.gate rx(6.283185307179586) %a2
  func.return %a3 : !rqm.qubit
}

// CHECK-LABEL: @a_small_angle_stays(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <1.0, 1.0e-08, 0.0, 0.0> %a
// CHECK-NEXT: func.return [[A1]]
// LOOSE-LABEL: @a_small_angle_stays(
// LOOSE-NEXT: func.return %a
func.func @a_small_angle_stays(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <1.0, 1.0e-08, 0.0, 0.0> %a
  func.return %a1 : !rqm.qubit
}

// LOOSE-LABEL: @a_large_angle_stays(
// LOOSE-NEXT: [[A1:%.+]] = rqm.gate rx(0.001) %a
// LOOSE-NEXT: func.return [[A1]]
func.func @a_large_angle_stays(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate rx(0.001) %a
  func.return %a1 : !rqm.qubit
}
