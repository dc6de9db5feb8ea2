// RUN: rqm-opt %s -p rqm-fuse | filecheck %s

// CHECK-LABEL: @later_times_earlier
// CHECK-NEXT: u1q <0.0, 0.0, 1.0, 0.0> %a
// CHECK-NEXT: func.return
func.func @later_times_earlier(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
  %1 = rqm.u1q <0.0, 0.0, 0.0, 1.0> %0
  func.return %1 : !rqm.qubit
}

// CHECK-LABEL: @sign_goes_to_phase
// CHECK-NEXT: u1q <0.0, 0.0, 1.0, 0.0> %a
// CHECK-NEXT: gphase(3.141592653589793)
func.func @sign_goes_to_phase(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <0.0, 0.0, 0.0, 1.0> %a
  %1 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %0
  func.return %1 : !rqm.qubit
}

// CHECK-LABEL: @other_ops_end_a_run
// CHECK-NEXT: u1q
// CHECK-NEXT: cx
// CHECK-NEXT: u1q
// CHECK-NEXT: barrier
// CHECK-NEXT: u1q
// CHECK-NEXT: reset
// CHECK-NEXT: u1q
func.func @other_ops_end_a_run(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
  %1, %2 = rqm.cx %0, %b
  %3 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %1
  %4 = rqm.barrier %3
  %5 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %4
  %6 = rqm.reset %5
  %7 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %6
  func.return %7, %2 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @inside_a_branch_but_not_into_it
// CHECK-NEXT: u1q <0.0, 1.0
// CHECK-NEXT: scf.if
// CHECK-NEXT: u1q <1.0, 0.0
// CHECK-NEXT: gphase(3.14
// CHECK-NEXT: scf.yield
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

// CHECK-LABEL: @one_axis
// CHECK-NEXT: [[SUM:%[0-9]+]] = arith.addf %s, %t
// CHECK-NEXT: gate rz([[SUM]]) %a
func.func @one_axis(%a: !rqm.qubit, %s: f64, %t: f64) -> !rqm.qubit {
  %0 = rqm.gate rz(%s) %a
  %1 = rqm.gate rz(%t) %0
  func.return %1 : !rqm.qubit
}

// CHECK-LABEL: @two_axes_stay
// CHECK-NEXT: gate rz(%s)
// CHECK-NEXT: gate rx(%t)
func.func @two_axes_stay(%a: !rqm.qubit, %s: f64, %t: f64) -> !rqm.qubit {
  %0 = rqm.gate rz(%s) %a
  %1 = rqm.gate rx(%t) %0
  func.return %1 : !rqm.qubit
}
