// RUN: rqm-opt %s -p 'cheapest(sequence(), sequence(rqm-decompose, rqm-fold-phases))' --check \
// RUN:   | filecheck %s
// RUN: rqm-opt %s -p 'cheapest{as-written}(rqm-to-basis{basis=h,cx}, rqm-to-basis{basis=h,t,cz})' \
// RUN:   --check | filecheck %s --check-prefix=WRITTEN

// Runs each of its passes on the same input, and keeps the cheapest result.

// CHECK-LABEL: @the_cheapest_wins(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @the_cheapest_wins(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.swap %a, %b
  %a2, %b2 = rqm.swap %a1, %b1
  %a3, %b3 = rqm.cx %a2, %b2
  func.return %a3, %b3 : !rqm.qubit, !rqm.qubit
}

// Of equals the first wins, so a gate that gains nothing from coming apart stays whole.
// CHECK-LABEL: @stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.swap %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @stays(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.swap %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}

// As written, one CZ is cheaper than a CX between two H.
// WRITTEN-LABEL: @counted_as_written(
// WRITTEN-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cz %a, %b
// WRITTEN-NEXT: func.return [[A1]], [[B1]]
func.func @counted_as_written(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %b1 = rqm.gate h %b
  %a1, %b2 = rqm.cx %a, %b1
  %b3 = rqm.gate h %b2
  func.return %a1, %b3 : !rqm.qubit, !rqm.qubit
}

// The first basis cannot make a T gate.
// WRITTEN-LABEL: @a_candidate_that_fails_is_passed_over(
// WRITTEN-NEXT: [[A1:%.+]] = rqm.gate t %a
// WRITTEN-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cz [[A1]], %b
// WRITTEN-NEXT: func.return [[A2]], [[B1]]
func.func @a_candidate_that_fails_is_passed_over(%a: !rqm.qubit, %b: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate t %a
  %a2, %b1 = rqm.cz %a1, %b
  func.return %a2, %b1 : !rqm.qubit, !rqm.qubit
}
