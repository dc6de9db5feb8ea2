// RUN: rqm-opt %s -p rqm-peephole --check | filecheck %s

// Shortens circuits of named gates, and leaves them in named gates.

// CHECK-LABEL: @words(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate sx %a
// CHECK-NEXT: func.return [[A1]]
func.func @words(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate h %a
  %a2 = rqm.gate s %a1
  %a3 = rqm.gate h %a2
  func.return %a3 : !rqm.qubit
}

// CHECK-LABEL: @through_a_control(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[A2:%.+]] = rqm.gate s [[A1]]
// CHECK-NEXT: func.return [[A2]], [[B1]]
func.func @through_a_control(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate t %a
  %a2, %b1 = rqm.cx %a1, %b
  %a3 = rqm.gate t %a2
  func.return %a3, %b1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @conjugation(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cz %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @conjugation(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %b1 = rqm.gate h %b
  %a1, %b2 = rqm.cx %a, %b1
  %b3 = rqm.gate h %b2
  func.return %a1, %b3 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @not_through_a_target(
// CHECK-NEXT: [[B1:%.+]] = rqm.gate t %b
// CHECK-NEXT: [[A1:%.+]], [[B2:%.+]] = rqm.cx %a, [[B1]]
// CHECK-NEXT: [[B3:%.+]] = rqm.gate t [[B2]]
// CHECK-NEXT: func.return [[A1]], [[B3]]
func.func @not_through_a_target(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %b1 = rqm.gate t %b
  %a1, %b2 = rqm.cx %a, %b1
  %b3 = rqm.gate t %b2
  func.return %a1, %b3 : !rqm.qubit, !rqm.qubit
}
