// RUN: rqm-opt %s -p 'rqm-peephole' --check | filecheck %s

// CHECK-LABEL: @words
// CHECK-NEXT: gate sx %a
// CHECK-NEXT: func.return
func.func @words(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate h %a
  %1 = rqm.gate s %0
  %2 = rqm.gate h %1
  func.return %2 : !rqm.qubit
}

// CHECK-LABEL: @through_a_control
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: gate s %
func.func @through_a_control(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0 = rqm.gate t %a
  %1, %2 = rqm.cx %0, %b
  %3 = rqm.gate t %1
  func.return %3, %2 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @conjugation
// CHECK-NEXT: rqm.cz
// CHECK-NEXT: func.return
func.func @conjugation(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0 = rqm.gate h %b
  %1, %2 = rqm.cx %a, %0
  %3 = rqm.gate h %2
  func.return %1, %3 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @not_through_a_target
// CHECK-NEXT: gate t
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: gate t
func.func @not_through_a_target(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0 = rqm.gate t %b
  %1, %2 = rqm.cx %a, %0
  %3 = rqm.gate t %2
  func.return %1, %3 : !rqm.qubit, !rqm.qubit
}
