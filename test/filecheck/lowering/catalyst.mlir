// RUN: rqm-opt %s -p rqm-from-catalyst | filecheck %s
// RUN: rqm-opt %s -p rqm-from-catalyst,rqm-to-u1q,rqm-fuse,rqm-lower-to-catalyst \
// RUN:   | filecheck %s --check-prefix=BACK

// CHECK:      rqm.box
// CHECK-NEXT: ^bb0
// CHECK-NEXT: rqm.gate sdg
// CHECK-NEXT: rqm.gate t %
// CHECK-NEXT: rqm.gate ctrl[0] rx(%x)
// CHECK-NEXT: rqm.gphase(-0.5)
// CHECK:      "quantum.measure"
// CHECK-NEXT: gate_name = "Mystery"

// BACK-NOT:  rqm.
// BACK:      gate_name = "T"{{.*}} adjoint
// BACK:      "quantum.custom"(%x, {{.*}}gate_name = "RX", operandSegmentSizes = array<i32: 1, 1, 1, 1>
// BACK:      "quantum.gphase"
// BACK-NEXT: "quantum.measure"
// BACK-NEXT: gate_name = "Mystery"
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
