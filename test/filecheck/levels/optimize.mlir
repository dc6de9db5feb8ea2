// RUN: rqm-opt %s -p rqm-optimize --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-optimize{level=3}' --check | filecheck %s --check-prefix=THREE

// What -O2 to -O4 run after level 1. The result is kept only if it is cheaper.

// X under an open control and under a closed one is X.
// CHECK-LABEL: @open_and_closed(
// CHECK-NEXT: [[B1:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> %b
// CHECK-NEXT: rqm.gphase(1.5707{{[0-9]*}})
// CHECK-NEXT: func.return %a, [[B1]]
func.func @open_and_closed(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.gate ctrl[0] x %a, %b
  %a2, %b2 = rqm.cx %a1, %b1
  func.return %a2, %b2 : !rqm.qubit, !rqm.qubit
}

// Only from level 3 on may a CX join a new pair.
// CHECK-LABEL: @a_new_pair(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: [[B4:%.+]], [[C2:%.+]] = rqm.cx [[B3]], [[C1]]
// CHECK-NEXT: func.return [[A2]], [[B4]], [[C2]]
// THREE-LABEL: @a_new_pair(
// THREE-NEXT: [[A1:%.+]], [[C1:%.+]] = rqm.cx %a, %c
// THREE-NEXT: func.return [[A1]], %b, [[C1]]
func.func @a_new_pair(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %c2 = rqm.cx %b3, %c1
  func.return %a2, %b4, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @no_gain(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.swap %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
// THREE-LABEL: @no_gain(
// THREE-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.swap %a, %b
// THREE-NEXT: func.return [[A1]], [[B1]]
func.func @no_gain(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.swap %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}
