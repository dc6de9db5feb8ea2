// RUN: rqm-opt %s -p 'on-device{device=line:3}(rqm-peephole, rqm-route)' \
// RUN:   --check --split-input-file | filecheck %s
// RUN: rqm-opt %s -p 'on-device{device=line:3}()' --check --split-input-file \
// RUN:   | filecheck %s --check-prefix=EMPTY

// Gives the function an argument for each qubit of the device, and runs its passes on each block.
// `rqm.layout` has the number of the circuit's qubits, and where each wire starts and ends.

// With no passes, the gates stay as they are.
// CHECK-LABEL: @a_spare_qubit(
// CHECK-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]] = rqm.u1q <0.7071{{[0-9]*}}, 0.0, 0.0, 0.7071{{[0-9]*}}> %q0
// CHECK-NEXT: [[Q0_2:%.+]], [[Q1_1:%.+]] = rqm.cx [[Q0_1]], %q1
// CHECK-NEXT: rqm.gphase(0.7853{{[0-9]*}})
// CHECK-NEXT: func.return [[Q0_2]], [[Q1_1]], %q2
// EMPTY-LABEL: @a_spare_qubit(
// EMPTY-SAME: rqm.layout = [2 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// EMPTY-NEXT: [[Q0_1:%.+]] = rqm.gate t %q0
// EMPTY-NEXT: [[Q0_2:%.+]] = rqm.gate t [[Q0_1]]
// EMPTY-NEXT: [[Q0_3:%.+]], [[Q1_1:%.+]] = rqm.cx [[Q0_2]], %q1
// EMPTY-NEXT: func.return [[Q0_3]], [[Q1_1]], %q2
func.func @a_spare_qubit(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate t %a
  %a2 = rqm.gate t %a1
  %a3, %b1 = rqm.cx %a2, %b
  func.return %a3, %b1 : !rqm.qubit, !rqm.qubit
}

// -----

// CHECK-LABEL: @a_triangle(
// CHECK-SAME: rqm.layout = [3 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 2 : i64, 1 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// CHECK-NEXT: [[Q2_1:%.+]], [[Q1_2:%.+]] = rqm.cx %q2, [[Q1_1]]
// CHECK-NEXT: [[Q1_3:%.+]], [[Q2_2:%.+]] = rqm.cx [[Q1_2]], [[Q2_1]]
// CHECK-NEXT: [[Q1_4:%.+]], [[Q0_2:%.+]] = rqm.cx [[Q1_3]], [[Q0_1]]
// CHECK-NEXT: func.return [[Q0_2]], [[Q1_4]], [[Q2_2]]
func.func @a_triangle(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %c2, %a2 = rqm.cx %c1, %a1
  func.return %a2, %b2, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
