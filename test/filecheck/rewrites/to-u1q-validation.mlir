// RUN: rqm-opt %s -p rqm-to-u1q --verify-diagnostics
// RUN: rqm-opt %s -p 'rqm-to-u1q{renormalize=true}' | filecheck %s

// CHECK: rqm.u1q <0.6, 0.0, 0.8, 0.0>
func.func @f(%a: !rqm.qubit) -> !rqm.qubit {
  // expected-error @below {{its squared norm is 25.0}}
  %0 = rqm.gate quat(3, 0, 4, 0) %a
  func.return %0 : !rqm.qubit
}
