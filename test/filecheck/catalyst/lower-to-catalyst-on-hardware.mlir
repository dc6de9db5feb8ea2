// RUN: rqm-opt %s -p rqm-from-catalyst,rqm-to-u1q,rqm-fuse,rqm-lower-to-catalyst \
// RUN:   | filecheck %s

// Braket's runtime has no adjoint flag and no global phase. S and Z make the inverse of S, which is
// written as a rotation. The function does not read the state, so the phase is left out.

// CHECK: [[ANGLE:%.+]] = arith.constant -1.57079632679489
// CHECK-NEXT: [[A1:%.+]] = "quantum.custom"([[ANGLE]], %a) <{gate_name = "RZ",
// CHECK-NOT: adjoint
// CHECK-NEXT: func.return [[A1]]
"func.func"() <{function_type = (!quantum.bit) -> !quantum.bit, sym_name = "f"}> ({
^bb0(%a: !quantum.bit):
  "quantum.device"() <{device_name = "OpenQasmDevice", kwargs = "{}", lib = ""}> : () -> ()
  %0 = "quantum.custom"(%a) {gate_name = "S"} : (!quantum.bit) -> !quantum.bit
  %1 = "quantum.custom"(%0) {gate_name = "PauliZ"} : (!quantum.bit) -> !quantum.bit
  "func.return"(%1) : (!quantum.bit) -> ()
}) : () -> ()
