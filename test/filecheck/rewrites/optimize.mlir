// RUN: rqm-opt %s -p 'rqm-optimize' --check | filecheck %s

// CHECK-LABEL: @open_and_closed
// CHECK-NEXT: u1q <0.0, 1.0, 0.0, 0.0> %b
// CHECK-NEXT: gphase
func.func @open_and_closed(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.gate ctrl[0] x %a, %b
  %2, %3 = rqm.cx %0, %1
  func.return %2, %3 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @no_gain
// CHECK-NEXT: rqm.swap
// CHECK-NEXT: func.return
func.func @no_gain(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.swap %a, %b
  func.return %0, %1 : !rqm.qubit, !rqm.qubit
}
