// RUN: rqm-opt %s -p 'rqm-resynthesize-two-qubit' --check | filecheck %s

// CHECK-LABEL: @four_to_two
// CHECK-COUNT-2: rqm.cx
// CHECK-NOT: rqm.cx
func.func @four_to_two(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cx %a, %b
  %2, %3 = rqm.cx %1, %0
  %4, %5 = rqm.cx %3, %2
  %6, %7 = rqm.cx %5, %4
  func.return %7, %6 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @an_easy_block_stays
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: gate rz(0.5)
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: func.return
func.func @an_easy_block_stays(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.cx %a, %b
  %2 = rqm.gate rz(0.5) %1
  %3, %4 = rqm.cx %0, %2
  func.return %3, %4 : !rqm.qubit, !rqm.qubit
}
