// RUN: rqm-opt %s -p rqm-resynthesize --check | filecheck %s

// CHECK-LABEL: @a_new_pair
// CHECK-NEXT: rqm.cx %a, %c
// CHECK-NEXT: func.return
func.func @a_new_pair(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cx %a, %b
  %2, %3 = rqm.cx %1, %c
  %4, %5 = rqm.cx %0, %2
  %6, %7 = rqm.cx %5, %3
  func.return %4, %6, %7 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @no_gain
// CHECK-NEXT: rqm.cz %a, %b
// CHECK-NEXT: rqm.cz %1, %c
func.func @no_gain(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cz %a, %b
  %2, %3 = rqm.cz %1, %c
  func.return %0, %2, %3 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
