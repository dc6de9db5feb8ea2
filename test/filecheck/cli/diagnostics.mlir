// RUN: not rqm-opt %s --split-input-file 2>&1 | filecheck %s
// RUN: not rqm-opt %s --split-input-file --verify-diagnostics 2>&1 | filecheck %s --check-prefix=VERIFY

// VERIFY: error: expected error "nothing" was not produced
func.func @f(%a: !rqm.qubit) -> !rqm.qubit {
  // expected-error @below {{nothing}}
  %0 = rqm.gate h %a
  func.return %0 : !rqm.qubit
}

// -----

// VERIFY: error: unexpected error:
// CHECK: diagnostics.mlir:17:3: error: {{.*}} w >= 0
// CHECK-NOT: Traceback
func.func @f(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <-1.0, 0.0, 0.0, 0.0> %a
  func.return %0 : !rqm.qubit
}
