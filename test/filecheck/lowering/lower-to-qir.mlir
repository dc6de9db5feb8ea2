// RUN: rqm-opt %s -p rqm-lower-to-qir --check | filecheck %s

// Rewrites every gate into the quantum instructions of QIR.

// CHECK-LABEL: @general(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate s %a
// CHECK-NEXT: [[A2:%.+]] = rqm.gate ry(1.5707{{[0-9]*}}) [[A1]]
// CHECK-NEXT: rqm.gphase(-0.7853{{[0-9]*}})
// CHECK-NEXT: func.return [[A2]]
func.func @general(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <0.5, 0.5, 0.5, 0.5> %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @named(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate z %a
// CHECK-NEXT: rqm.gphase(-1.5707{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]]
func.func @named(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <0.0, 0.0, 0.0, 1.0> %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @a_gate_that_qir_lacks(
// CHECK-NEXT: [[B1:%.+]] = rqm.gate sdg %b
// CHECK-NEXT: [[A1:%.+]], [[B2:%.+]] = rqm.cx %a, [[B1]]
// CHECK-NEXT: [[B3:%.+]] = rqm.gate s [[B2]]
// CHECK-NEXT: func.return [[A1]], [[B3]]
func.func @a_gate_that_qir_lacks(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.gate cy %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @native_gates_stay(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]], [[C1:%.+]] = rqm.gate ccx %a, %b, %c
// CHECK-NEXT: [[A2:%.+]], [[B2:%.+]] = rqm.gate rzz(0.5) [[A1]], [[B1]]
// CHECK-NEXT: func.return [[A2]], [[B2]], [[C1]]
func.func @native_gates_stay(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1, %c1 = rqm.gate ccx %a, %b, %c
  %a2, %b2 = rqm.gate rzz(0.5) %a1, %b1
  func.return %a2, %b2, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
