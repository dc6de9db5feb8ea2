// RUN: rqm-opt %s -p 'rqm-decompose' --check | filecheck %s

// CHECK-LABEL: @swap
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: rqm.cx
// CHECK-NEXT: func.return
func.func @swap(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %1 = rqm.swap %a, %b
  func.return %0, %1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @toffoli
// CHECK-COUNT-6: rqm.cx
// CHECK-NOT: rqm.cx
func.func @toffoli(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %0, %1, %2 = rqm.gate ccx %a, %b, %c
  func.return %0, %1, %2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
