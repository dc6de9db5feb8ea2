// RUN: rqm-opt %s -p rqm-lower-to-braket --check | filecheck %s

// CHECK-LABEL: @general
// CHECK-NEXT: gate {{.*}}
// CHECK-NEXT: gate {{.*}}
// CHECK-NEXT: gphase
func.func @general(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <0.5, 0.5, 0.5, 0.5> %a
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @axis
// CHECK-NEXT: gate rx(1.28700221758656{{[0-9]*}})
// CHECK-NEXT: func.return
func.func @axis(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <0.8, 0.6, 0.0, 0.0> %a
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @named
// CHECK-NEXT: gate x %a
// CHECK-NEXT: func.return
func.func @named(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
  rqm.gphase(1.5707963267948966)
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @native_gates_stay
// CHECK-NEXT: gate ccx
func.func @native_gates_stay(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %0, %1, %2 = rqm.gate ccx %a, %b, %c
  func.return %0, %1, %2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
