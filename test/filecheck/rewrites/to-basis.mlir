// RUN: rqm-opt %s -p 'rqm-to-basis{basis=rz,sx,x,cz}' --check | filecheck %s
// RUN: rqm-opt %s -p 'rqm-to-basis{basis=rz,sx,x,cz fuse=false}' --check \
// RUN:   | filecheck %s --check-prefix=UNFUSED

// Rewrites every gate into a basis, and keeps the global phase.

// CHECK-LABEL: @hadamard(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rz(1.5707{{[0-9]*}}) %a
// CHECK-NEXT: [[A2:%.+]] = rqm.gate sx [[A1]]
// CHECK-NEXT: [[A3:%.+]] = rqm.gate rz(1.5707{{[0-9]*}}) [[A2]]
// CHECK-NEXT: rqm.gphase(0.7853{{[0-9]*}})
// CHECK-NEXT: func.return [[A3]]
func.func @hadamard(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate h %a
  func.return %a1 : !rqm.qubit
}

// CHECK-LABEL: @another_entangler(
// CHECK-NEXT: [[B1:%.+]] = rqm.gate rz(1.5707{{[0-9]*}}) %b
// CHECK-NEXT: [[B2:%.+]] = rqm.gate sx [[B1]]
// CHECK-NEXT: [[B3:%.+]] = rqm.gate rz(1.5707{{[0-9]*}}) [[B2]]
// CHECK-NEXT: [[A1:%.+]], [[B4:%.+]] = rqm.cz %a, [[B3]]
// CHECK-NEXT: [[B5:%.+]] = rqm.gate rz(1.5707{{[0-9]*}}) [[B4]]
// CHECK-NEXT: [[B6:%.+]] = rqm.gate sx [[B5]]
// CHECK-NEXT: [[B7:%.+]] = rqm.gate rz(1.5707{{[0-9]*}}) [[B6]]
// CHECK-NEXT: rqm.gphase(1.5707{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]], [[B7]]
func.func @another_entangler(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @a_run(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rz({{(0\.75|0\.7499)[0-9]*}}) %a
// CHECK-NEXT: func.return [[A1]]
// UNFUSED-LABEL: @a_run(
// UNFUSED-NEXT: [[A1:%.+]] = rqm.gate rz(0.5) %a
// UNFUSED-NEXT: [[A2:%.+]] = rqm.gate rz(0.25) [[A1]]
// UNFUSED-NEXT: func.return [[A2]]
func.func @a_run(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.gate rz(0.5) %a
  %a2 = rqm.gate rz(0.25) %a1
  func.return %a2 : !rqm.qubit
}

// CHECK-LABEL: @native_gates_stay(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate x %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cz [[A1]], %b
// CHECK-NEXT: func.return [[A2]], [[B1]]
func.func @native_gates_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate x %a
  %a2, %b1 = rqm.cz %a1, %b
  func.return %a2, %b1 : !rqm.qubit, !rqm.qubit
}
