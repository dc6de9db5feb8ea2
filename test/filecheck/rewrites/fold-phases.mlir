// RUN: rqm-opt %s -p 'rqm-fold-phases' --check | filecheck %s

// CHECK-LABEL: @one_parity
// CHECK: rqm.cx
// CHECK: gate rz
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: func.return
func.func @one_parity(%a: !rqm.qubit, %b: !rqm.qubit, %t: f64) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cx %a, %b
  %2 = rqm.gate rz(%t) %1
  %3, %4 = rqm.cx %0, %2
  %5, %6 = rqm.cx %4, %3
  %7 = rqm.gate rz(0.25) %6
  %8, %9 = rqm.cx %5, %7
  func.return %9, %8 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_rotation_between
// CHECK-NOT: rz(1.0)
// CHECK: func.return
func.func @a_rotation_between(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0 = rqm.gate rz(0.5) %a
  %1, %2 = rqm.cx %b, %0
  %3 = rqm.gate rx(0.1) %2
  %4, %5 = rqm.cx %1, %3
  %6 = rqm.gate rz(0.5) %5
  func.return %6, %4 : !rqm.qubit, !rqm.qubit
}
