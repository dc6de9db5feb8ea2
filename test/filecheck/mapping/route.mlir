// RUN: rqm-opt %s -p 'rqm-route{device=line:3}' --check --split-input-file | filecheck %s
// RUN: rqm-opt %s -p 'rqm-route{device=line:3 basis=h,rz,cz}' --check --split-input-file \
// RUN:   | filecheck %s --check-prefix=BASIS

// Chooses a layout, and adds SWAPs so that every gate is on a link. `rqm.layout` has the number of
// the circuit's qubits, and where each wire starts and ends.

// A triangle does not fit a line. The SWAP merges into a CX, and so adds one and not three.
// CHECK-LABEL: @triangle(
// CHECK-SAME: rqm.layout = [3 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 2 : i64, 1 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// CHECK-NEXT: [[Q2_1:%.+]], [[Q1_2:%.+]] = rqm.cx %q2, [[Q1_1]]
// CHECK-NEXT: [[Q1_3:%.+]], [[Q2_2:%.+]] = rqm.cx [[Q1_2]], [[Q2_1]]
// CHECK-NEXT: [[Q1_4:%.+]], [[Q0_2:%.+]] = rqm.cx [[Q1_3]], [[Q0_1]]
// CHECK-NEXT: func.return [[Q0_2]], [[Q1_4]], [[Q2_2]]
func.func @triangle(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %c2, %a2 = rqm.cx %c1, %a1
  func.return %a2, %b2, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// -----

// CHECK-LABEL: @a_line_stays(
// CHECK-SAME: rqm.layout = [3 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// CHECK-NEXT: [[Q1_2:%.+]], [[Q2_1:%.+]] = rqm.cx [[Q1_1]], %q2
// CHECK-NEXT: func.return [[Q0_1]], [[Q1_2]], [[Q2_1]]
func.func @a_line_stays(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  func.return %a1, %b2, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// -----

// With a device of its own, the pass also translates.
// BASIS-LABEL: @translated(
// BASIS-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// BASIS-NEXT: [[Q1_1:%.+]] = rqm.gate h %q1
// BASIS-NEXT: [[Q0_1:%.+]], [[Q1_2:%.+]] = rqm.cz %q0, [[Q1_1]]
// BASIS-NEXT: [[Q1_3:%.+]] = rqm.gate h [[Q1_2]]
// BASIS-NEXT: func.return [[Q0_1]], [[Q1_3]], %q2
func.func @translated(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}
