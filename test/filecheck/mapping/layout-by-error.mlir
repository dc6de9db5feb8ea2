// RUN: rqm-opt %s \
// RUN:   -p 'on-device{device="%S/noisy-line.json"}(rqm-route, rqm-to-native, rqm-layout-by-error)' \
// RUN:   --check | filecheck %s
// RUN: rqm-opt %s -p 'on-device{device=line:3}(rqm-route, rqm-to-native, rqm-layout-by-error)' \
// RUN:   --check | filecheck %s --check-prefix=EVEN

// Moves a routed block to the qubits with the least error. In noisy-line.json, the link from 1 to 2
// is the better one. line:3 states no error rates, so there the block stays.

// CHECK-LABEL: @one_link(
// CHECK-SAME: rqm.layout = [2 : i64, [1 : i64, 2 : i64, 0 : i64], [1 : i64, 2 : i64, 0 : i64]]
// CHECK-NEXT: [[Q1_1:%.+]], [[Q2_1:%.+]] = rqm.cx %q1, %q2
// CHECK-NEXT: func.return %q0, [[Q1_1]], [[Q2_1]]
// EVEN-LABEL: @one_link(
// EVEN-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// EVEN-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// EVEN-NEXT: func.return [[Q0_1]], [[Q1_1]], %q2
func.func @one_link(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}
