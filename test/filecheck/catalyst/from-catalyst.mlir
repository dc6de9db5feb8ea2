// RUN: rqm-opt %s -p rqm-from-catalyst | filecheck %s

// Turns each run of Catalyst's gates into a box, between casts of its qubits.

// The adjoint flag and the constant control become part of the gate, and Catalyst's phase has the
// other sign. The measurement ends the run.
// CHECK-LABEL: @f(
// CHECK: [[A:%.+]], [[B:%.+]] = builtin.unrealized_conversion_cast %a, %b
// CHECK-NEXT: [[BOX_A:%.+]], [[BOX_B:%.+]] = rqm.box [[A]], [[B]] {
// CHECK-NEXT: ^bb0([[A0:%[0-9]+]]{{ ?}}: !rqm.qubit, [[B0:%[0-9]+]]
// CHECK-NEXT: [[A1:%.+]] = rqm.gate sdg [[A0]]
// CHECK-NEXT: [[A2:%.+]] = rqm.gate t [[A1]]
// CHECK-NEXT: [[A3:%.+]], [[B1:%.+]] = rqm.gate ctrl[0] rx(%x) [[A2]], [[B0]]
// CHECK-NEXT: rqm.gphase(-0.5)
// CHECK-NEXT: rqm.yield [[A3]], [[B1]]
// CHECK-NEXT: }
// CHECK-NEXT: [[A4:%.+]], [[B2:%.+]] = builtin.unrealized_conversion_cast [[BOX_A]], [[BOX_B]]
// CHECK-NEXT: %m, [[B3:%.+]] = "quantum.measure"([[B2]])
// CHECK-NEXT: [[B4:%.+]] = "quantum.custom"([[B3]]) {gate_name = "Mystery"}
// CHECK-NEXT: func.return [[A4]], [[B4]]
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
