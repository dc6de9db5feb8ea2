// RUN: rqm-opt %s -p 'on-device{device=line:3}(rqm-add-forms{level=3}, rqm-route)' --check \
// RUN:   | filecheck %s
// RUN: rqm-opt %s -p 'on-device{device=line:3}(rqm-add-forms{level=3})' --check \
// RUN:   | filecheck %s --check-prefix=ALONE

// Adds the forms of a level for rqm-route to choose from. The block itself stays as it is.

// Level 3 finds the form with one CX, from a to c.
// CHECK-LABEL: @a_form_on_a_new_pair(
// CHECK-SAME: rqm.layout = [3 : i64, [0 : i64, 2 : i64, 1 : i64], [0 : i64, 2 : i64, 1 : i64]]
// CHECK-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// CHECK-NEXT: func.return [[Q0_1]], [[Q1_1]], %q2
// ALONE-LABEL: @a_form_on_a_new_pair(
// ALONE-SAME: rqm.layout = [3 : i64, [0 : i64, 1 : i64, 2 : i64], [0 : i64, 1 : i64, 2 : i64]]
// ALONE-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// ALONE-NEXT: [[Q1_2:%.+]], [[Q2_1:%.+]] = rqm.cx [[Q1_1]], %q2
// ALONE-NEXT: [[Q0_2:%.+]], [[Q1_3:%.+]] = rqm.cx [[Q0_1]], [[Q1_2]]
// ALONE-NEXT: [[Q1_4:%.+]], [[Q2_2:%.+]] = rqm.cx [[Q1_3]], [[Q2_1]]
// ALONE-NEXT: func.return [[Q0_2]], [[Q1_4]], [[Q2_2]]
func.func @a_form_on_a_new_pair(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b
  %b2, %c1 = rqm.cx %b1, %c
  %a2, %b3 = rqm.cx %a1, %b2
  %b4, %c2 = rqm.cx %b3, %c1
  func.return %a2, %b4, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
