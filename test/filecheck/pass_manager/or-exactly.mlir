// RUN: rqm-opt %s -p 'or-exactly{compare}(rqm-trim{error=1e-3}, rqm-peephole)' \
// RUN:   --check --split-input-file | filecheck %s
// RUN: rqm-opt %s -p 'or-exactly(rqm-trim{error=1e-3}, rqm-peephole)' --check --split-input-file \
// RUN:   | filecheck %s --check-prefix=FIRST

// The first pass may make an error. With `compare`, the exact result is kept if it is no costlier.
// The whole module is compared, so each function has its own.

// CHECK-LABEL: @the_error_pays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.cx [[A1]], [[B1]]
// CHECK-NEXT: func.return [[A2]], [[B2]]
func.func @the_error_pays(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.0001) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  func.return %a2, %b3 : !rqm.qubit, !rqm.qubit
}

// -----

// rqm-trim drops the rotation, but rqm-peephole saves two CX.
// CHECK-LABEL: @exact_is_cheaper(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz(0.0001) [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: func.return [[A2]], [[B3]], %c
// FIRST-LABEL: @exact_is_cheaper(
// FIRST-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// FIRST-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.cx [[A1]], [[B1]]
// FIRST-NEXT: [[B3:%.+]], [[C1:%.+]] = rqm.cx [[B2]], %c
// FIRST-NEXT: [[B4:%.+]], [[C2:%.+]] = rqm.cx [[B3]], [[C1]]
// FIRST-NEXT: func.return [[A2]], [[B4]], [[C2]]
func.func @exact_is_cheaper(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.0001) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %c1 = rqm.cx %b3, %c
  %b5, %c2 = rqm.cx %b4, %c1
  func.return %a2, %b5, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// -----

// CHECK-LABEL: @nothing_to_gain(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @nothing_to_gain(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}
