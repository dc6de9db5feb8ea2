// RUN: rqm-opt %s -p rqm-from-catalyst,rqm-to-u1q,rqm-fuse,rqm-lower-to-catalyst \
// RUN:   | filecheck %s

// Turns each box that rqm-from-catalyst made back into Catalyst's gates.

// The inverse of S, and T, have fused into one quaternion, which is the inverse of T.
// CHECK-LABEL: @f(
// CHECK-NOT: unrealized_conversion_cast
// CHECK: [[A1:%.+]] = "quantum.custom"(%a) <{gate_name = "T", {{.*}} adjoint}>
// CHECK-NEXT: [[OFF:%.+]] = arith.constant false
// CHECK-NEXT: [[B1:%.+]], [[A2:%.+]] = "quantum.custom"(%x, %b, [[A1]], [[OFF]]) <{gate_name = "RX",
// CHECK-SAME: operandSegmentSizes = array<i32: 1, 1, 1, 1>
// CHECK-NEXT: [[PHASE:%.+]] = arith.constant 5.000000e-01
// CHECK-NEXT: "quantum.gphase"([[PHASE]])
// CHECK-NEXT: %m, [[B2:%.+]] = "quantum.measure"([[B1]])
// CHECK-NEXT: [[B3:%.+]] = "quantum.custom"([[B2]]) {gate_name = "Mystery"}
// CHECK-NEXT: func.return [[A2]], [[B3]]
"func.func"() <{function_type = (!quantum.bit, !quantum.bit, f64) -> (!quantum.bit, !quantum.bit), sym_name = "f"}> ({
^bb0(%a: !quantum.bit, %b: !quantum.bit, %x: f64):
  %0 = "quantum.custom"(%a) {adjoint, gate_name = "S"} : (!quantum.bit) -> !quantum.bit
  %1 = "quantum.custom"(%0) {gate_name = "T"} : (!quantum.bit) -> !quantum.bit
  %off = "arith.constant"() <{value = false}> : () -> i1
  %2:2 = "quantum.custom"(%x, %b, %1, %off) {gate_name = "RX"} : (f64, !quantum.bit, !quantum.bit, i1) -> (!quantum.bit, !quantum.bit)
  %tensor = "stablehlo.constant"() <{value = dense<5.000000e-01> : tensor<f64>}> : () -> tensor<f64>
  %half = "tensor.extract"(%tensor) : (tensor<f64>) -> f64
  "quantum.gphase"(%half) : (f64) -> ()
  %m, %3 = "quantum.measure"(%2#0) : (!quantum.bit) -> (i1, !quantum.bit)
  %4 = "quantum.custom"(%3) {gate_name = "Mystery"} : (!quantum.bit) -> !quantum.bit
  "func.return"(%2#1, %4) : (!quantum.bit, !quantum.bit) -> ()
}) : () -> ()

// CHECK-LABEL: @an_unknown_gate_stays(
// CHECK-NEXT: [[A1:%.+]] = "quantum.custom"(%a) {gate_name = "Mystery"}
// CHECK-NEXT: func.return [[A1]]
"func.func"() <{function_type = (!quantum.bit) -> !quantum.bit, sym_name = "an_unknown_gate_stays"}> ({
^bb0(%a: !quantum.bit):
  %0 = "quantum.custom"(%a) {gate_name = "Mystery"} : (!quantum.bit) -> !quantum.bit
  "func.return"(%0) : (!quantum.bit) -> ()
}) : () -> ()
