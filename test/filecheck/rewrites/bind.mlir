// RUN: rqm-opt %s -p 'rqm-bind{names=s values=0.25}' | filecheck %s

// CHECK-LABEL: @one_of_two
// CHECK-SAME: (%a: !rqm.qubit, %t: f64)
// CHECK-NEXT: gate rx(0.5) %a
// CHECK-NEXT: gate rz(%t)
func.func @one_of_two(%a: !rqm.qubit, %s: f64, %t: f64) -> !rqm.qubit {
  %d = arith.addf %s, %s : f64
  %0 = rqm.gate rx(%d) %a
  %1 = rqm.gate rz(%t) %0
  func.return %1 : !rqm.qubit
}
