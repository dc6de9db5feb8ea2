// RUN: rqm-opt %s -p 'repeat(rqm-resynthesize-two-qubit)' --check | filecheck %s
// RUN: rqm-opt %s -p 'repeat{rounds=1}(rqm-resynthesize-two-qubit)' --check \
// RUN:   | filecheck %s --check-prefix=ONCE

// Runs its passes again while a round removes CX, up to `rounds` times.

// The middle block is the identity. Only when it has gone do the outer CX meet.
// CHECK-LABEL: @a_second_round(
// CHECK-NEXT: func.return %a, %b, %c
// ONCE-LABEL: @a_second_round(
// ONCE-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// ONCE-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.cx [[A1]], [[B1]]
// ONCE-NEXT: func.return [[A2]], [[B2]], %c
func.func @a_second_round(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %b3, %c2 = rqm.cx %b2, %c1
  %a2, %b4 = rqm.cx %a1, %b3
  func.return %a2, %b4, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @nothing_to_gain(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C1]]
func.func @nothing_to_gain(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  func.return %a1, %b2, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
