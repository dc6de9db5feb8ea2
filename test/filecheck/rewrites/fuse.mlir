// RUN: rqm-opt %s -p rqm-fuse --check | filecheck %s

// Replaces each run of quaternions on a wire by their product.

// k · i = j
// CHECK-LABEL: @later_times_earlier(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 0.0, 1.0, 0.0> %a
// CHECK-NEXT: func.return [[A1]]
func.func @later_times_earlier(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
  %a2 = rqm.u1q <0.0, 0.0, 0.0, 1.0> %a1
  func.return %a2 : !rqm.qubit
}

// i · k = -j
// CHECK-LABEL: @sign_goes_to_phase(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 0.0, 1.0, 0.0> %a
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]]
func.func @sign_goes_to_phase(%a: !rqm.qubit) -> !rqm.qubit {
  %a1 = rqm.u1q <0.0, 0.0, 0.0, 1.0> %a
  %a2 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a1
  func.return %a2 : !rqm.qubit
}

// CHECK-LABEL: @other_ops_end_a_run(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cx [[A1]], %b
// CHECK-NEXT: [[A3:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> [[A2]]
// CHECK-NEXT: [[A4:%.+]] = rqm.barrier [[A3]]
// CHECK-NEXT: [[A5:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> [[A4]]
// CHECK-NEXT: [[A6:%.+]] = rqm.reset [[A5]]
// CHECK-NEXT: [[A7:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> [[A6]]
// CHECK-NEXT: func.return [[A7]], [[B1]]
func.func @other_ops_end_a_run(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
  %a2, %b1 = rqm.cx %a1, %b
  %a3 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a2
  %a4 = rqm.barrier %a3
  %a5 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a4
  %a6 = rqm.reset %a5
  %a7 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a6
  func.return %a7, %b1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @one_axis(
// CHECK-NEXT: [[SUM:%.+]] = arith.addf %s, %t
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rz([[SUM]]) %a
// CHECK-NEXT: func.return [[A1]]
func.func @one_axis(%a: !rqm.qubit, %s: f64, %t: f64) -> !rqm.qubit {
  %a1 = rqm.gate rz(%s) %a
  %a2 = rqm.gate rz(%t) %a1
  func.return %a2 : !rqm.qubit
}

// CHECK-LABEL: @two_axes_stay(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rz(%s) %a
// CHECK-NEXT: [[A2:%.+]] = rqm.gate rx(%t) [[A1]]
// CHECK-NEXT: func.return [[A2]]
func.func @two_axes_stay(%a: !rqm.qubit, %s: f64, %t: f64) -> !rqm.qubit {
  %a1 = rqm.gate rz(%s) %a
  %a2 = rqm.gate rx(%t) %a1
  func.return %a2 : !rqm.qubit
}

// CHECK-LABEL: @inside_a_branch_but_not_into_it(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
// CHECK-NEXT: scf.if %c
// CHECK-NEXT: [[A2:%.+]] = rqm.u1q <1.0, 0.0, 0.0, 0.0> [[A1]]
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: scf.yield [[A2]]
// CHECK-NEXT: else
// CHECK-NEXT: scf.yield [[A1]]
func.func @inside_a_branch_but_not_into_it(%a: !rqm.qubit, %c: i1) -> !rqm.qubit {
  %0 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
  %r = scf.if %c -> (!rqm.qubit) {
    %1 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %0
    %2 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %1
    scf.yield %2 : !rqm.qubit
  } else {
    scf.yield %0 : !rqm.qubit
  }
  func.return %r : !rqm.qubit
}
