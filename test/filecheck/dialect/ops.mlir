// RUN: ROUNDTRIP
// RUN: GENERIC

// AS-WRITTEN: "rqm.u1q"(%{{.*}}) <{quaternion = #rqm.quaternion<0.5, 0.5, 0.5, 0.5>}>
// AS-WRITTEN: gate = "u", angles = #rqm.angles<(0.25, ?, -0.0)>

// CHECK-LABEL: @gates
// CHECK-NEXT: %0 = rqm.u1q <0.5, 0.5, 0.5, 0.5> %a
// CHECK-NEXT: %1 = rqm.gate u(0.25, %theta, -0.0) %b {note = "kept"}
// CHECK-NEXT: %2, %3 = rqm.cx %0, %1
// CHECK-NEXT: %4, %5 = rqm.cz %2, %3
// CHECK-NEXT: %6, %7 = rqm.swap %4, %5
// CHECK-NEXT: %8, %9 = rqm.iswap %6, %7
// CHECK-NEXT: %10, %11 = rqm.gate ctrl[0] h %8, %9
// CHECK-NEXT: rqm.gphase(0.5, %theta)
func.func @gates(%a: !rqm.qubit, %b: !rqm.qubit, %theta: f64) -> (!rqm.qubit, !rqm.qubit) {
  %0 = rqm.u1q <0.5, 0.5, 0.5, 0.5> %a
  %1 = rqm.gate u(0.25, %theta, -0.0) %b {note = "kept"}
  %2, %3 = rqm.cx %0, %1
  %4, %5 = rqm.cz %2, %3
  %6, %7 = rqm.swap %4, %5
  %8, %9 = rqm.iswap %6, %7
  %10, %11 = rqm.gate ctrl[0] h %8, %9
  rqm.gphase(0.5, %theta)
  func.return %10, %11 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @digits
// CHECK-NEXT: <1.0, 1.0e-17, -0.0, 5.0e-324>
// CHECK-NEXT: u(123456789.0, 0.30000000000000004, 1.0e+22)
// CHECK-NEXT: rx(3.141592653589793)
func.func @digits(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <1, 1e-17, -0.0, 4.9406564584124654e-324> %a
  %1 = rqm.gate u(123456789.0, 0.30000000000000004, 1e22) %0
  %2 = rqm.gate rx(0x400921FB54442D18) %1
  func.return %2 : !rqm.qubit
}

// CHECK-LABEL: @others
// CHECK-NEXT: %0, %m = rqm.measure %a
// CHECK-NEXT: %1, %n = rqm.measure %b -> 3
// CHECK-NEXT: %two = rqm.compare <[0, 1] eq 2>
// CHECK-NEXT: rqm.store %two -> 1
// CHECK-NEXT: %2 = rqm.reset %0
// CHECK-NEXT: %3, %4 = rqm.barrier %1, %2
// CHECK-NEXT: %5 = rqm.opaque "pulse"(0.5) [%3]
// CHECK-NEXT: %6 = rqm.opaque "delay" [%4] from qiskit
// CHECK-NEXT: %7 = rqm.box verbatim %5 {
// CHECK-NEXT: ^bb0(%inner: !rqm.qubit):
// CHECK-NEXT: rqm.yield %inner
func.func @others(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %0, %m = rqm.measure %a
  %1, %n = rqm.measure %b -> 3
  %two = rqm.compare <[0, 1] eq 2>
  rqm.store %two -> 1
  %2 = rqm.reset %0
  %3, %4 = rqm.barrier %1, %2
  %5 = rqm.opaque "pulse"(0.5) [%3]
  %6 = rqm.opaque "delay" [%4] from qiskit
  %7 = rqm.box verbatim %5 {
  ^bb0(%inner: !rqm.qubit):
    rqm.yield %inner
  }
  func.return %6, %7 : !rqm.qubit, !rqm.qubit
}
