// RUN: rqm-opt %s -p rqm-commute --check | filecheck %s

// Cancels and merges gates through what commutes with them.

// A rotation about Z passes a control, and one about X a target, so the two CX meet.
// CHECK-LABEL: @own_axes(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.9887{{[0-9]*}}, 0.0, 0.0, 0.1494{{[0-9]*}}> %a
// CHECK-NEXT: [[B1:%.+]] = rqm.u1q <0.9950{{[0-9]*}}, 0.0998{{[0-9]*}}, 0.0, 0.0> %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @own_axes(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %a2 = rqm.gate rz(0.3) %a1
  %b2 = rqm.gate rx(0.2) %b1
  %a3, %b3 = rqm.cx %a2, %b2
  func.return %a3, %b3 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @rotations_merge_through_a_control(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[A2:%.+]] = rqm.u1q <0.9305{{[0-9]*}}, 0.0, 0.0, 0.3662{{[0-9]*}}> [[A1]]
// CHECK-NEXT: func.return [[A2]], [[B1]]
func.func @rotations_merge_through_a_control(%a: !rqm.qubit, %b: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate rz(0.25) %a
  %a2, %b1 = rqm.cx %a1, %b
  %a3 = rqm.gate rz(0.5) %a2
  func.return %a3, %b1 : !rqm.qubit, !rqm.qubit
}

// No angle is too small to count.
// CHECK-LABEL: @other_axes_stay(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[A2:%.+]] = rqm.gate rx(5.0e-07) [[A1]]
// CHECK-NEXT: [[A3:%.+]], [[B2:%.+]] = rqm.cx [[A2]], [[B1]]
// CHECK-NEXT: func.return [[A3]], [[B2]]
func.func @other_axes_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %a2 = rqm.gate rx(5.0e-7) %a1
  %a3, %b2 = rqm.cx %a2, %b1
  func.return %a3, %b2 : !rqm.qubit, !rqm.qubit
}
