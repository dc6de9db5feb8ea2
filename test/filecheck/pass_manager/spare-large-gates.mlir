// RUN: rqm-opt %s -p 'spare-large-gates(rqm-decompose)' | filecheck %s

// Hides gates with more than 12 controls, and matrices on more than 4 qubits, from its passes.

// CHECK-LABEL: @a_small_gate_comes_apart(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[A2:%.+]] = rqm.cx [[B1]], [[A1]]
// CHECK-NEXT: [[A3:%.+]], [[B3:%.+]] = rqm.cx [[A2]], [[B2]]
// CHECK-NEXT: func.return [[A3]], [[B3]]
func.func @a_small_gate_comes_apart(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.swap %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @thirteen_controls_stay(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]], [[C1:%.+]], [[D1:%.+]], [[E1:%.+]], [[F1:%.+]], [[G1:%.+]], [[H1:%.+]], [[I1:%.+]], [[J1:%.+]], [[K1:%.+]], [[L1:%.+]], [[M1:%.+]], [[N1:%.+]] = rqm.gate ctrl[1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1] x %a, %b, %c, %d, %e, %f, %g, %h, %i, %j, %k, %l, %m, %n
// CHECK-NEXT: func.return [[A1]], [[B1]], [[C1]], [[D1]], [[E1]], [[F1]], [[G1]], [[H1]], [[I1]], [[J1]], [[K1]], [[L1]], [[M1]], [[N1]]
func.func @thirteen_controls_stay(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit, %d: !rqm.qubit, %e: !rqm.qubit, %f: !rqm.qubit, %g: !rqm.qubit, %h: !rqm.qubit, %i: !rqm.qubit, %j: !rqm.qubit, %k: !rqm.qubit, %l: !rqm.qubit, %m: !rqm.qubit, %n: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1, %c1, %d1, %e1, %f1, %g1, %h1, %i1, %j1, %k1, %l1, %m1, %n1 = rqm.gate ctrl[1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1] x %a, %b, %c, %d, %e, %f, %g, %h, %i, %j, %k, %l, %m, %n
  func.return %a1, %b1, %c1, %d1, %e1, %f1, %g1, %h1, %i1, %j1, %k1, %l1, %m1, %n1 : !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit, !rqm.qubit
}
