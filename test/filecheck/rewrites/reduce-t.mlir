// RUN: rqm-opt %s -p 'rqm-reduce-t,rqm-to-basis{basis=clifford-t}' --check | filecheck %s
// RUN: rqm-opt %s -p rqm-reduce-t --check | filecheck %s --check-prefix=ALONE

// Lowers the T count of a diagonal block. rqm-to-basis names the quaternions that it makes.

// T on each of the 15 parities of four wires is the identity. So the 8 that hold d can give way to
// the 7 that do not.
// CHECK-LABEL: @eight_become_seven(
// CHECK-NEXT: [[B1:%.+]] = rqm.gate t %b
// CHECK-NEXT: [[A1:%.+]] = rqm.gate t %a
// CHECK-NEXT: [[C1:%.+]] = rqm.gate t %c
// CHECK-NEXT: [[B2:%.+]], [[A2:%.+]] = rqm.cx [[B1]], [[A1]]
// CHECK-NEXT: [[A3:%.+]] = rqm.gate t [[A2]]
// CHECK-NEXT: [[C2:%.+]], [[A4:%.+]] = rqm.cx [[C1]], [[A3]]
// CHECK-NEXT: [[A5:%.+]] = rqm.gate t [[A4]]
// CHECK-NEXT: [[B3:%.+]], [[A6:%.+]] = rqm.cx [[B2]], [[A5]]
// CHECK-NEXT: [[A7:%.+]] = rqm.gate t [[A6]]
// CHECK-NEXT: [[C3:%.+]], [[B4:%.+]] = rqm.cx [[C2]], [[B3]]
// CHECK-NEXT: [[B5:%.+]] = rqm.gate t [[B4]]
// CHECK-NEXT: [[C4:%.+]], [[A8:%.+]] = rqm.cx [[C3]], [[A7]]
// CHECK-NEXT: [[C5:%.+]], [[B6:%.+]] = rqm.cx [[C4]], [[B5]]
// CHECK-NEXT: func.return [[A8]], [[B6]], [[C5]], %d
func.func @eight_become_seven(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %d1 = rqm.gate t %d
  %a1, %d2 = rqm.cx %a, %d1
  %d3 = rqm.gate t %d2
  %b1, %d4 = rqm.cx %b, %d3
  %d5 = rqm.gate t %d4
  %a2, %d6 = rqm.cx %a1, %d5
  %d7 = rqm.gate t %d6
  %c1, %d8 = rqm.cx %c, %d7
  %d9 = rqm.gate t %d8
  %a3, %d10 = rqm.cx %a2, %d9
  %d11 = rqm.gate t %d10
  %b2, %d12 = rqm.cx %b1, %d11
  %d13 = rqm.gate t %d12
  %a4, %d14 = rqm.cx %a3, %d13
  %d15 = rqm.gate t %d14
  %c2, %d16 = rqm.cx %c1, %d15
  func.return %a4, %b2, %c2, %d16 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @independent_parities_stay(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate t %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cx [[A1]], %b
// CHECK-NEXT: [[B2:%.+]] = rqm.gate t [[B1]]
// CHECK-NEXT: func.return [[A2]], [[B2]]
// ALONE-LABEL: @independent_parities_stay(
// ALONE-NEXT: [[A1:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, 0.0, 0.0, 0.3826{{[0-9]*}}> %a
// ALONE-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cx [[A1]], %b
// ALONE-NEXT: [[B2:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, 0.0, 0.0, 0.3826{{[0-9]*}}> [[B1]]
// ALONE-NEXT: rqm.gphase(0.7853{{[0-9]*}})
// ALONE-NEXT: func.return [[A2]], [[B2]]
func.func @independent_parities_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate t %a
  %a2, %b1 = rqm.cx %a1, %b
  %b2 = rqm.gate t %b1
  func.return %a2, %b2 : !rqm.qubit, !rqm.qubit
}
