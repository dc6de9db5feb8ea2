// RUN: rqm-opt %s -p 'repeat(rqm-apply-rules{file="%S/cancel.inc"})' --check | filecheck %s
// RUN: rqm-opt %s -p 'cheapest(sequence(), rqm-apply-rules{file="%S/cancel.inc"})' --check \
// RUN:   | filecheck %s --check-prefix=CHEAPEST

// rqm-apply-rules makes one sweep. The rule in cancel.inc removes a pair of CX.

// The outer pair meets only in the second round.
// CHECK-LABEL: @nested_pairs(
// CHECK-NEXT: func.return %a, %b, %c
// CHEAPEST-LABEL: @nested_pairs(
// CHEAPEST-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHEAPEST-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.cx [[A1]], [[B1]]
// CHEAPEST-NEXT: func.return [[A2]], [[B2]], %c
func.func @nested_pairs(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %b3, %c2 = rqm.cx %b2, %c1
  %a2, %b4 = rqm.cx %a1, %b3
  func.return %a2, %b4, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_ladder_stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C1]]
// CHEAPEST-LABEL: @a_ladder_stays(
// CHEAPEST-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHEAPEST-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHEAPEST-NEXT: func.return [[A1]], [[B2]], [[C1]]
func.func @a_ladder_stays(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  func.return %a1, %b2, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
