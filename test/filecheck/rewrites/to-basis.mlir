// RUN: rqm-opt %s -p 'rqm-to-basis{basis=rz,sx,x,cz}' --check | filecheck %s

// CHECK-LABEL: @hadamard
// CHECK-NEXT: rz(1.5707963267948966)
// CHECK-NEXT: gate sx
// CHECK-NEXT: rz(1.5707963267948966)
// CHECK-NEXT: gphase(0.785
func.func @hadamard(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate h %a
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @native_gates_stay
// CHECK-NEXT: gate x
// CHECK-NEXT: rqm.cz
// CHECK-NEXT: func.return
func.func @native_gates_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0 = rqm.gate x %a
  %1, %2 = rqm.cz %0, %b
  func.return %1, %2 : !rqm.qubit, !rqm.qubit
}
