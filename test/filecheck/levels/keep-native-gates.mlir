// RUN: rqm-opt %s \
// RUN:   -p 'on-device{device=line:2 basis=rz,h,cz}(rqm-layout-without-swaps, rqm-keep-native-gates{level=0})' \
// RUN:   --check --split-input-file | filecheck %s
// RUN: rqm-opt %s \
// RUN:   -p 'on-device{device=line:2 basis=rz,h,cz}(rqm-layout-without-swaps, rqm-keep-native-gates)' \
// RUN:   --check --split-input-file | filecheck %s --check-prefix=FUSED

// Translates only the gates that are not native. Above level 0, it also tries to shorten the rest.

// CHECK-LABEL: @only_the_cx_changes(
// CHECK-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64], [0 : i64, 1 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]] = rqm.gate rz(0.5) %q0
// CHECK-NEXT: [[Q1_1:%.+]] = rqm.gate h %q1
// CHECK-NEXT: [[Q0_2:%.+]], [[Q1_2:%.+]] = rqm.cz [[Q0_1]], [[Q1_1]]
// CHECK-NEXT: [[Q1_3:%.+]] = rqm.gate h [[Q1_2]]
// CHECK-NEXT: func.return [[Q0_2]], [[Q1_3]]
func.func @only_the_cx_changes(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate rz(0.5) %a
  %a2, %b1 = rqm.cx %a1, %b
  func.return %a2, %b1 : !rqm.qubit, !rqm.qubit
}

// -----

// CHECK-LABEL: @native_gates_stay(
// CHECK-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64], [0 : i64, 1 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]] = rqm.gate rz(0.5) %q0
// CHECK-NEXT: [[Q0_2:%.+]] = rqm.gate rz(0.25) [[Q0_1]]
// CHECK-NEXT: [[Q0_3:%.+]], [[Q1_1:%.+]] = rqm.cz [[Q0_2]], %q1
// CHECK-NEXT: func.return [[Q0_3]], [[Q1_1]]
// FUSED-LABEL: @native_gates_stay(
// FUSED-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64], [0 : i64, 1 : i64]]
// FUSED-NEXT: [[Q0_1:%.+]] = rqm.gate rz({{(0\.75|0\.7499)[0-9]*}}) %q0
// FUSED-NEXT: [[Q0_2:%.+]], [[Q1_1:%.+]] = rqm.cz [[Q0_1]], %q1
// FUSED-NEXT: func.return [[Q0_2]], [[Q1_1]]
func.func @native_gates_stay(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate rz(0.5) %a
  %a2 = rqm.gate rz(0.25) %a1
  %a3, %b1 = rqm.cz %a2, %b
  func.return %a3, %b1 : !rqm.qubit, !rqm.qubit
}
