// RUN: rqm-opt %s -p rqm-resynthesize-three-qubit --check | filecheck %s

// Takes CX out of a block on three qubits, and solves for the single-qubit gates.

// Five CX become three. The solution is not unique, and the seed picks this one.
// CHECK-LABEL: @five_become_three(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 0.5486{{[0-9]*}}, -0.8360{{[0-9]*}}, 0.0> %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cx [[A1]], %b
// CHECK-NEXT: [[A3:%.+]], [[C1:%.+]] = rqm.cx [[A2]], %c
// CHECK-NEXT: [[B2:%.+]] = rqm.u1q <0.7059{{[0-9]*}}, -0.3732{{[0-9]*}}, 0.6005{{[0-9]*}}, 0.0396{{[0-9]*}}> [[B1]]
// CHECK-NEXT: [[A4:%.+]] = rqm.u1q <0.4768{{[0-9]*}}, 0.2296{{[0-9]*}}, -0.6687{{[0-9]*}}, -0.5221{{[0-9]*}}> [[A3]]
// CHECK-NEXT: [[B3:%.+]], [[A5:%.+]] = rqm.cx [[B2]], [[A4]]
// CHECK-NEXT: [[B4:%.+]] = rqm.u1q <0.0, 0.3013{{[0-9]*}}, -0.9535{{[0-9]*}}, 0.0> [[B3]]
// CHECK-NEXT: [[C2:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> [[C1]]
// CHECK-NEXT: rqm.gphase(-1.5707{{[0-9]*}})
// CHECK-NEXT: func.return [[A5]], [[B4]], [[C2]]
func.func @five_become_three(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(0.5) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  %a3, %c1 = rqm.cx %a2, %c
  %a4 = rqm.gate h %a3
  %b4 = rqm.gate h %b3
  %b5, %a5 = rqm.cx %b4, %a4
  %a6 = rqm.gate rz(0.5) %a5
  %b6, %a7 = rqm.cx %b5, %a6
  func.return %a7, %b6, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_block_ends_at_a_symbolic_angle(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz(%t) [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: [[A3:%.+]], [[C1:%.+]] = rqm.cx [[A2]], %c
// CHECK-NEXT: [[A4:%.+]] = rqm.gate h [[A3]]
// CHECK-NEXT: [[B4:%.+]] = rqm.gate h [[B3]]
// CHECK-NEXT: [[B5:%.+]], [[A5:%.+]] = rqm.cx [[B4]], [[A4]]
// CHECK-NEXT: [[A6:%.+]] = rqm.gate rz(%t) [[A5]]
// CHECK-NEXT: [[B6:%.+]], [[A7:%.+]] = rqm.cx [[B5]], [[A6]]
// CHECK-NEXT: func.return [[A7]], [[B6]], [[C1]]
func.func @a_block_ends_at_a_symbolic_angle(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %t: f64)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2 = rqm.gate rz(%t) %b1
  %a2, %b3 = rqm.cx %a1, %b2
  %a3, %c1 = rqm.cx %a2, %c
  %a4 = rqm.gate h %a3
  %b4 = rqm.gate h %b3
  %b5, %a5 = rqm.cx %b4, %a4
  %a6 = rqm.gate rz(%t) %a5
  %b6, %a7 = rqm.cx %b5, %a6
  func.return %a7, %b6, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @no_gain(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[A2:%.+]] = rqm.gate ry(0.3) [[A1]]
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: [[C2:%.+]] = rqm.gate ry(0.2) [[C1]]
// CHECK-NEXT: [[A3:%.+]], [[B3:%.+]] = rqm.cx [[A2]], [[B2]]
// CHECK-NEXT: func.return [[A3]], [[B3]], [[C2]]
func.func @no_gain(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %a2 = rqm.gate ry(0.3) %a1
  %b2, %c1 = rqm.cx %b1, %c
  %c2 = rqm.gate ry(0.2) %c1
  %a3, %b3 = rqm.cx %a2, %b2
  func.return %a3, %b3, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
