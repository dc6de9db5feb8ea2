// RUN: rqm-opt %s -p rqm-rebuild-on-links --check | filecheck %s

// Resynthesises a routed block on the pairs that it uses, so that SWAPs merge into their
// neighbours.

// Seven CX become four, and none joins a and c.
// CHECK-LABEL: @bridge(
// CHECK-NEXT: [[B1:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.0, 0.7071{{[0-9]*}}> %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: [[B3:%.+]] = rqm.u1q <0.5, -0.5, 0.5, 0.5> [[B2]]
// CHECK-NEXT: [[A1:%.+]], [[B4:%.+]] = rqm.cx %a, [[B3]]
// CHECK-NEXT: [[B5:%.+]] = rqm.u1q <0.5, 0.5, -0.5, -0.5> [[B4]]
// CHECK-NEXT: [[B6:%.+]], [[C2:%.+]] = rqm.cx [[B5]], [[C1]]
// CHECK-NEXT: [[B7:%.+]] = rqm.u1q <0.5, -0.5, 0.5, 0.5> [[B6]]
// CHECK-NEXT: [[A2:%.+]], [[B8:%.+]] = rqm.cx [[A1]], [[B7]]
// CHECK-NEXT: [[B9:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.7071{{[0-9]*}}, 0.0> [[B8]]
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: func.return [[A2]], [[B9]], [[C2]]
func.func @bridge(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.swap %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %a2, %b3 = rqm.swap %a1, %b2
  func.return %a2, %b3, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_ladder_stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[C1:%.+]] = rqm.cx [[B1]], %c
// CHECK-NEXT: func.return [[A1]], [[B2]], [[C1]]
func.func @a_ladder_stays(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  func.return %a1, %b2, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
