// RUN: rqm-opt %s -p 'when{wide}(rqm-peephole)' --check | filecheck %s
// RUN: rqm-opt %s -p 'when{shorter-than=3 entanglers=cz}(rqm-peephole)' --check \
// RUN:   | filecheck %s --check-prefix=SHORT

// Runs its passes on each block that meets every condition. Here they turn two T gates into an S.

// CHECK-LABEL: @wide(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate s %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]], [[C1:%.+]] = rqm.gate ccx [[A1]], %b, %c
// CHECK-NEXT: func.return [[A2]], [[B1]], [[C1]]
func.func @wide(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate t %a
  %a2 = rqm.gate t %a1
  %a3, %b1, %c1 = rqm.gate ccx %a2, %b, %c
  func.return %a3, %b1, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @narrow(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate t %a
// CHECK-NEXT: [[A2:%.+]] = rqm.gate t [[A1]]
// CHECK-NEXT: [[A3:%.+]], [[B1:%.+]] = rqm.cz [[A2]], %b
// CHECK-NEXT: func.return [[A3]], [[B1]]
func.func @narrow(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate t %a
  %a2 = rqm.gate t %a1
  %a3, %b1 = rqm.cz %a2, %b
  func.return %a3, %b1 : !rqm.qubit, !rqm.qubit
}

// SHORT-LABEL: @short_with_cz(
// SHORT-NEXT: func.return %a, %b
func.func @short_with_cz(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cz %a, %b
  %a2, %b2 = rqm.cz %a1, %b1
  func.return %a2, %b2 : !rqm.qubit, !rqm.qubit
}

// SHORT-LABEL: @too_long(
// SHORT-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cz %a, %b
// SHORT-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.cz [[A1]], [[B1]]
// SHORT-NEXT: [[A3:%.+]], [[B3:%.+]] = rqm.cz [[A2]], [[B2]]
// SHORT-NEXT: func.return [[A3]], [[B3]]
func.func @too_long(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cz %a, %b
  %a2, %b2 = rqm.cz %a1, %b1
  %a3, %b3 = rqm.cz %a2, %b2
  func.return %a3, %b3 : !rqm.qubit, !rqm.qubit
}

// SHORT-LABEL: @another_entangler(
// SHORT-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// SHORT-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.cx [[A1]], [[B1]]
// SHORT-NEXT: func.return [[A2]], [[B2]]
func.func @another_entangler(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %a2, %b2 = rqm.cx %a1, %b1
  func.return %a2, %b2 : !rqm.qubit, !rqm.qubit
}
