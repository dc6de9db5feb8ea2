// RUN: xdsl-opt %s -p 'rqm-to-u1q{renormalize}' | filecheck %s
// RUN: not xdsl-opt %s -p rqm-to-u1q 2>&1 | filecheck %s --check-prefix=WITHOUT

// In xDSL's own tool too, an option with no value is true.

// CHECK: [[A1:%.+]] = rqm.u1q <0.6, 0.0, 0.8, 0.0> %a
// CHECK-NEXT: func.return [[A1]]
// WITHOUT: its squared norm is 25.0
func.func @f(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate quat(3, 0, 4, 0) %a
  func.return %a1 : !rqm.qubit
}
