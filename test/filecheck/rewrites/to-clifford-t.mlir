// RUN: rqm-opt %s -p 'rqm-to-clifford-t{error=0.1}' --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-to-clifford-t{error=0.1},rqm-to-basis{basis=clifford-t fuse=false}' \
// RUN:   | filecheck %s --check-prefix=NAMED

// Approximates single-qubit gates by quaternions of one T gate each, which rqm-to-basis then names.

// The angle is within the error of π/4.
// CHECK-LABEL: @nearly_a_t_gate(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, 0.0, 0.0, 0.3826{{[0-9]*}}> %a
// CHECK-NEXT: func.return [[A1]]
// NAMED-LABEL: @nearly_a_t_gate(
// NAMED-NEXT: [[A1:%.+]] = rqm.gate t %a
// NAMED-NEXT: rqm.gphase(-0.3926{{[0-9]*}})
// NAMED-NEXT: func.return [[A1]]
func.func @nearly_a_t_gate(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate rz(0.78) %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @a_rotation_becomes_a_word(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.2705{{[0-9]*}}, -0.6532{{[0-9]*}}, -0.2705{{[0-9]*}}, -0.6532{{[0-9]*}}> %a
// CHECK-NEXT: [[A2:%.+]] = rqm.u1q <0.2705{{[0-9]*}}, -0.6532{{[0-9]*}}, -0.2705{{[0-9]*}}, -0.6532{{[0-9]*}}> [[A1]]
// CHECK-NEXT: [[A3:%.+]] = rqm.u1q <0.2705{{[0-9]*}}, 0.6532{{[0-9]*}}, -0.2705{{[0-9]*}}, 0.6532{{[0-9]*}}> [[A2]]
// CHECK-NEXT: [[A4:%.+]] = rqm.u1q <0.2705{{[0-9]*}}, 0.6532{{[0-9]*}}, -0.2705{{[0-9]*}}, 0.6532{{[0-9]*}}> [[A3]]
// CHECK-NEXT: [[A5:%.+]] = rqm.u1q <0.2705{{[0-9]*}}, 0.6532{{[0-9]*}}, -0.2705{{[0-9]*}}, 0.6532{{[0-9]*}}> [[A4]]
// CHECK-NEXT: [[A6:%.+]] = rqm.u1q <0.2705{{[0-9]*}}, -0.6532{{[0-9]*}}, -0.2705{{[0-9]*}}, -0.6532{{[0-9]*}}> [[A5]]
// CHECK-NEXT: [[A7:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, 0.3826{{[0-9]*}}, 0.0, 0.0> [[A6]]
// CHECK-NEXT: func.return [[A7]]
func.func @a_rotation_becomes_a_word(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate rz(0.3) %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @an_exact_gate_stays(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate t %a
// CHECK-NEXT: func.return [[A1]]
// NAMED-LABEL: @an_exact_gate_stays(
// NAMED-NEXT: [[A1:%.+]] = rqm.gate t %a
// NAMED-NEXT: func.return [[A1]]
func.func @an_exact_gate_stays(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate t %a
  func.return %a1 : !rqm.qubit
}
