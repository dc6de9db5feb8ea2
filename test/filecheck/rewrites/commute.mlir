// RUN: rqm-opt %s -p 'rqm-commute' --check | filecheck %s

// CHECK-LABEL: @own_axes
// CHECK-NEXT: u1q
// CHECK-NEXT: u1q
// CHECK-NEXT: func.return
func.func @own_axes(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cx %a, %b
  %2 = rqm.gate rz(0.3) %0
  %3 = rqm.gate rx(0.2) %1
  %4, %5 = rqm.cx %2, %3
  func.return %4, %5 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @other_axes_stay
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: gate rx
// CHECK-NEXT: rqm.cx
func.func @other_axes_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cx %a, %b
  %2 = rqm.gate rx(5.0e-7) %0
  %3, %4 = rqm.cx %2, %1
  func.return %3, %4 : !rqm.qubit, !rqm.qubit
}
