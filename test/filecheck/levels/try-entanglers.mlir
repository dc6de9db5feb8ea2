// RUN: rqm-opt %s -p rqm-try-entanglers --check | filecheck %s

// Rewrites the block with cz or with rzz, if it then has fewer instructions.

// CHECK-LABEL: @cz(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cz %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @cz(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %b1 = rqm.gate h %b
  %a1, %b2 = rqm.cx %a, %b1
  %b3 = rqm.gate h %b2
  func.return %a1, %b3 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @rzz(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.gate rzz(0.5) %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @rzz(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.5) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  func.return %a2, %b3 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @cx_stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @cx_stays(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}
