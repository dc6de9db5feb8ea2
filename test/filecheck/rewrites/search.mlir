// RUN: rqm-opt %s -p 'rqm-search{effort=0.2}' --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-search{effort=0.2}(rqm-to-basis{basis=rz,h,cz})' --check \
// RUN:   | filecheck %s --check-prefix=FINISHED

// Anneals in seeded rounds, and keeps the cheapest result. Passes in brackets finish each try.

// CHECK-LABEL: @three_become_two(
// CHECK-NEXT: [[B1:%.+]], [[C1:%.+]] = rqm.cx %b, %c
// CHECK-NEXT: [[A1:%.+]], [[B2:%.+]] = rqm.cx %a, [[B1]]
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C1]]
// FINISHED-LABEL: @three_become_two(
// FINISHED-NEXT: [[C1:%.+]] = rqm.gate h %c
// FINISHED-NEXT: [[B1:%.+]], [[C2:%.+]] = rqm.cz %b, [[C1]]
// FINISHED-NEXT: [[C3:%.+]] = rqm.gate h [[C2]]
// FINISHED-NEXT: [[B2:%.+]] = rqm.gate h [[B1]]
// FINISHED-NEXT: [[A1:%.+]], [[B3:%.+]] = rqm.cz %a, [[B2]]
// FINISHED-NEXT: [[B4:%.+]] = rqm.gate h [[B3]]
// FINISHED-NEXT: func.return [[A1]], [[B4]], [[C3]]
func.func @three_become_two(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %a2, %c2 = rqm.cx %a1, %c1
  func.return %a2, %b2, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// One CX would do, but outside `any-pair` a routed circuit stays routed.
// CHECK-LABEL: @no_new_pair(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: [[B4:%.+]], [[C2:%.+]] = rqm.cx [[B3]], [[C1]]
// CHECK-NEXT: func.return [[A2]], [[B4]], [[C2]]
func.func @no_new_pair(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %c2 = rqm.cx %b3, %c1
  func.return %a2, %b4, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
