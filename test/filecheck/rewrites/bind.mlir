// RUN: rqm-opt %s -p 'rqm-bind{names=s values=0.25}' | filecheck %s

// Turns parameters into constants. The bound arguments leave their function.

// CHECK-LABEL: @one_of_two(
// CHECK-SAME: %a: !rqm.qubit, %t: f64)
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rx(0.5) %a
// CHECK-NEXT: [[A2:%.+]] = rqm.gate rz(%t) [[A1]]
// CHECK-NEXT: func.return [[A2]]
func.func @one_of_two(%a: !rqm.qubit, %s: f64, %t: f64) -> !rqm.qubit {
  %twice = arith.addf %s, %s : f64
  %a1 = rqm.gate rx(%twice) %a
  %a2 = rqm.gate rz(%t) %a1
  func.return %a2 : !rqm.qubit
}

// CHECK-LABEL: @another_name_stays(
// CHECK-SAME: %a: !rqm.qubit, %t: f64)
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rz(%t) %a
// CHECK-NEXT: func.return [[A1]]
func.func @another_name_stays(%a: !rqm.qubit, %t: f64) -> !rqm.qubit {
  %a1 = rqm.gate rz(%t) %a
  func.return %a1 : !rqm.qubit
}
