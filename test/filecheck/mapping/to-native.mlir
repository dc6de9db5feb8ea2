// RUN: rqm-opt %s \
// RUN:   -p 'on-device{device=line:2 basis=rz,h,cz}(rqm-layout-without-swaps, rqm-to-native)' \
// RUN:   --check --split-input-file | filecheck %s
// RUN: rqm-opt %s \
// RUN:   -p 'on-device{device=line:2 basis=rz,h,cz}(rqm-layout-without-swaps, rqm-to-native{keep=all})' \
// RUN:   --check --split-input-file | filecheck %s --check-prefix=KEEP

// Translates a block that is laid out into the gates of the device.

// CHECK-LABEL: @cx_becomes_cz(
// CHECK-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64], [0 : i64, 1 : i64]]
// CHECK-NEXT: [[Q1_1:%.+]] = rqm.gate h %q1
// CHECK-NEXT: [[Q0_1:%.+]], [[Q1_2:%.+]] = rqm.cz %q0, [[Q1_1]]
// CHECK-NEXT: [[Q1_3:%.+]] = rqm.gate h [[Q1_2]]
// CHECK-NEXT: func.return [[Q0_1]], [[Q1_3]]
func.func @cx_becomes_cz(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}

// -----

// Native gates are rebuilt too, unless `keep` says otherwise.
// CHECK-LABEL: @native_gates(
// CHECK-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64], [0 : i64, 1 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]] = rqm.gate rz({{(0\.75|0\.7499)[0-9]*}}) %q0
// CHECK-NEXT: [[Q0_2:%.+]], [[Q1_1:%.+]] = rqm.cz [[Q0_1]], %q1
// CHECK-NEXT: func.return [[Q0_2]], [[Q1_1]]
// KEEP-LABEL: @native_gates(
// KEEP-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64], [0 : i64, 1 : i64]]
// KEEP-NEXT: [[Q0_1:%.+]] = rqm.gate rz(0.5) %q0
// KEEP-NEXT: [[Q0_2:%.+]] = rqm.gate rz(0.25) [[Q0_1]]
// KEEP-NEXT: [[Q0_3:%.+]], [[Q1_1:%.+]] = rqm.cz [[Q0_2]], %q1
// KEEP-NEXT: func.return [[Q0_3]], [[Q1_1]]
func.func @native_gates(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate rz(0.5) %a
  %a2 = rqm.gate rz(0.25) %a1
  %a3, %b1 = rqm.cz %a2, %b
  func.return %a3, %b1 : !rqm.qubit, !rqm.qubit
}
