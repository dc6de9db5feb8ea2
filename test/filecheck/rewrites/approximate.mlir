// RUN: rqm-opt %s -p 'rqm-approximate{error=1e-3 generations=3}' --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-approximate{generations=3}' --check | filecheck %s --check-prefix=TIGHT

// Replaces a small block by one with fewer CX that is within the `error`, by default 1e-6.

// CHECK-LABEL: @a_weak_interaction_goes(
// CHECK-NEXT: func.return %a, %b
// TIGHT-LABEL: @a_weak_interaction_goes(
// TIGHT-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// TIGHT-NEXT: [[B2:%.+]] = rqm.gate rz(0.0001) [[B1]]
// TIGHT-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// TIGHT-NEXT: func.return [[A2]], [[B3]]
func.func @a_weak_interaction_goes(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.0001) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  func.return %a2, %b3 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_strong_one_stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz(0.5) [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: func.return [[A2]], [[B3]]
func.func @a_strong_one_stays(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.5) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  func.return %a2, %b3 : !rqm.qubit, !rqm.qubit
}
