// RUN: rqm-opt %s -p 'rqm-schedule' --check | filecheck %s

// CHECK-LABEL: @commuting
// CHECK-NEXT: rqm.cz %a, %b
// CHECK-NEXT: rqm.cz %c, %d
func.func @commuting(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cz %a, %b
  %2, %3 = rqm.cz %1, %c
  %4, %5 = rqm.cz %3, %d
  func.return %0, %2, %4, %5 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_ladder_stays
// CHECK-NEXT: rqm.cx %a, %b
// CHECK-NEXT: rqm.cx %1, %c
func.func @a_ladder_stays(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cx %a, %b
  %2, %3 = rqm.cx %1, %c
  %4, %5 = rqm.cx %3, %d
  func.return %0, %2, %4, %5 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
}
