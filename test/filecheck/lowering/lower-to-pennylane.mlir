// RUN: rqm-opt %s -p rqm-lower-to-pennylane --check | filecheck %s

// A quaternion becomes one `rot`, unless it is a named gate or a rotation about X, Y or Z.

// CHECK-LABEL: @general(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rot(1.5707{{[0-9]*}}, 1.5707{{[0-9]*}}, 0.0) %a
// CHECK-NEXT: func.return [[A1]]
func.func @general(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <0.5, 0.5, 0.5, 0.5> %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @axis(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rx(1.2870{{[0-9]*}}) %a
// CHECK-NEXT: func.return [[A1]]
func.func @axis(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <0.8, 0.6, 0.0, 0.0> %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @named(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate x %a
// CHECK-NEXT: rqm.gphase(-1.5707{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]]
func.func @named(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @native_gates_stay(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]], [[C1:%.+]] = rqm.gate ccx %a, %b, %c
// CHECK-NEXT: func.return [[A1]], [[B1]], [[C1]]
func.func @native_gates_stay(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1, %c1 = rqm.gate ccx %a, %b, %c
  func.return %a1, %b1, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
