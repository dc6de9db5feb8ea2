// RUN: xdsl-opt %s -p rqm-to-u1q,canonicalize | filecheck %s

// CHECK: rqm.u1q <0.0, 0.0, 1.0, 0.0> %a
// CHECK-NOT: rqm.u1q
func.func @f(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate x %a
  %1 = rqm.gate z %0
  func.return %1 : !rqm.qubit
}
