// RUN: rqm-opt %s -p 'repeat(rqm-to-u1q, canonicalize)' --check | filecheck %s
// RUN: rqm-opt %s -p 'cheapest(sequence(), sequence(rqm-to-u1q, canonicalize))' --check \
// RUN:   | filecheck %s --check-prefix=CHEAPEST

// A pass of xDSL, which works on ops, can stand in a group beside ours.

// CHECK-LABEL: @fuses(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 0.0, 1.0, 0.0> %a
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]]
// CHEAPEST-LABEL: @fuses(
// CHEAPEST-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 0.0, 1.0, 0.0> %a
// CHEAPEST-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHEAPEST-NEXT: func.return [[A1]]
func.func @fuses(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate x %a
  %a2 = rqm.gate z %a1
  func.return %a2 : !rqm.qubit
}

// CHECK-LABEL: @stays(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
// CHEAPEST-LABEL: @stays(
// CHEAPEST-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHEAPEST-NEXT: func.return [[A1]], [[B1]]
func.func @stays(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}
