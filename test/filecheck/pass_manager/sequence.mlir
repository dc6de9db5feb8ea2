// RUN: rqm-opt %s -p 'sequence(rqm-to-u1q, rqm-fuse)' --check | filecheck %s
// RUN: rqm-opt %s -p 'sequence(rqm-fuse, sequence(), rqm-to-u1q)' --check \
// RUN:   | filecheck %s --check-prefix=REVERSED

// Runs its passes in order.

// rqm-fuse multiplies only quaternions, so it must come second.
// CHECK-LABEL: @order_matters(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 0.0, 1.0, 0.0> %a
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]]
// REVERSED-LABEL: @order_matters(
// REVERSED-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
// REVERSED-NEXT: [[A2:%.+]] = rqm.u1q <0.0, 0.0, 0.0, 1.0> [[A1]]
// REVERSED-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// REVERSED-NEXT: func.return [[A2]]
func.func @order_matters(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate x %a
  %a2 = rqm.gate z %a1
  func.return %a2 : !rqm.qubit
}

// CHECK-LABEL: @nothing_to_do(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: func.return [[A1]], [[B1]]
func.func @nothing_to_do(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}
