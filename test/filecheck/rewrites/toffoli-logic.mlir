// RUN: rqm-opt %s -p rqm-toffoli-logic --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-toffoli-logic{merges}' --check | filecheck %s --check-prefix=MERGES

// Makes Toffolis cheaper by what they compute.

// The second Toffoli undoes the first, so the wrong phases of two rccx cancel.
// CHECK-LABEL: @undone(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]], [[C1:%.+]] = rqm.gate rccx %a, %b, %c
// CHECK-NEXT: [[C2:%.+]], [[D1:%.+]] = rqm.cx [[C1]], %d
// CHECK-NEXT: [[A2:%.+]], [[B2:%.+]], [[C3:%.+]] = rqm.gate rccx [[A1]], [[B1]], [[C2]]
// CHECK-NEXT: func.return [[A2]], [[B2]], [[C3]], [[D1]]
func.func @undone(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1, %c1 = rqm.gate ccx %a, %b, %c
  %c2, %d1 = rqm.cx %c1, %d
  %a2, %b2, %c3 = rqm.gate ccx %a1, %b1, %c2
  func.return %a2, %b2, %c3, %d1 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_control_changes(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]], [[C1:%.+]] = rqm.gate ccx %a, %b, %c
// CHECK-NEXT: [[D1:%.+]], [[A2:%.+]] = rqm.cx %d, [[A1]]
// CHECK-NEXT: [[A3:%.+]], [[B2:%.+]], [[C2:%.+]] = rqm.gate ccx [[A2]], [[B1]], [[C1]]
// CHECK-NEXT: func.return [[A3]], [[B2]], [[C2]], [[D1]]
func.func @a_control_changes(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1, %c1 = rqm.gate ccx %a, %b, %c
  %d1, %a2 = rqm.cx %d, %a1
  %a3, %b2, %c2 = rqm.gate ccx %a2, %b1, %c1
  func.return %a3, %b2, %c2, %d1 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// ab ⊕ ac = a(b ⊕ c)
// MERGES-LABEL: @two_shared_wires(
// MERGES-NEXT: [[B1:%.+]], [[C1:%.+]] = rqm.cx %b, %c
// MERGES-NEXT: [[A1:%.+]], [[C2:%.+]], [[D1:%.+]] = rqm.gate ccx %a, [[C1]], %d
// MERGES-NEXT: [[B2:%.+]], [[C3:%.+]] = rqm.cx [[B1]], [[C2]]
// MERGES-NEXT: func.return [[A1]], [[B2]], [[C3]], [[D1]]
func.func @two_shared_wires(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1, %d1 = rqm.gate ccx %a, %b, %d
  %a2, %c1, %d2 = rqm.gate ccx %a1, %c, %d1
  func.return %a2, %b1, %c1, %d2 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
}
