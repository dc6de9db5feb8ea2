// RUN: rqm-opt %s -p 'rqm-approximate{error=1e-3 generations=3}' | filecheck %s
// RUN: rqm-opt %s -p 'rqm-approximate{generations=3}' | filecheck %s --check-prefix=TIGHT

// CHECK-LABEL: @a_weak_interaction_goes
// CHECK-NEXT: func.return %a, %b
// TIGHT-LABEL: @a_weak_interaction_goes
// TIGHT-NEXT: rqm.cx
// TIGHT-NEXT: gate rz(
// TIGHT-NEXT: rqm.cx
// TIGHT-NEXT: func.return
func.func @a_weak_interaction_goes(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cx %a, %b
  %2 = rqm.gate rz(0.0001) %1
  %3, %4 = rqm.cx %0, %2
  func.return %3, %4 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_strong_one_stays
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: gate rz(0.5)
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: func.return
func.func @a_strong_one_stays(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cx %a, %b
  %2 = rqm.gate rz(0.5) %1
  %3, %4 = rqm.cx %0, %2
  func.return %3, %4 : !rqm.qubit, !rqm.qubit
}
