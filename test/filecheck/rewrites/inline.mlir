// RUN: rqm-opt %s -p rqm-inline --check --split-input-file --verify-diagnostics | filecheck %s

// Replaces each call by the body of its function. A private function is then removed.

// CHECK-NOT: @turn
// CHECK-LABEL: @twice(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rx(%s) %a
// CHECK-NEXT: [[A2:%.+]] = rqm.gate rx(%t) [[A1]]
// CHECK-NEXT: func.return [[A2]]
func.func private @turn(%q: !rqm.qubit, %theta: f64) -> !rqm.qubit {
  %q1 = rqm.gate rx(%theta) %q
  func.return %q1 : !rqm.qubit
}
func.func @twice(%a: !rqm.qubit, %s: f64, %t: f64) -> !rqm.qubit {
  %a1 = func.call @turn(%a, %s) : (!rqm.qubit, f64) -> !rqm.qubit
  %a2 = func.call @turn(%a1, %t) : (!rqm.qubit, f64) -> !rqm.qubit
  func.return %a2 : !rqm.qubit
}

// -----

// CHECK: func.func private @elsewhere
// CHECK-LABEL: @a_call_of_a_declaration_stays(
// CHECK-NEXT: [[A1:%.+]] = func.call @elsewhere(%a)
// CHECK-NEXT: func.return [[A1]]
func.func private @elsewhere(!rqm.qubit) -> !rqm.qubit
func.func @a_call_of_a_declaration_stays(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = func.call @elsewhere(%a) : (!rqm.qubit) -> !rqm.qubit
  func.return %a1 : !rqm.qubit
}

// -----

func.func @again(%a: !rqm.qubit) -> !rqm.qubit {
  // expected-error @+1 {{@again is recursive}}
  %a1 = func.call @again(%a) : (!rqm.qubit) -> !rqm.qubit
  func.return %a1 : !rqm.qubit
}
