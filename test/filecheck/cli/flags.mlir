// RUN: rqm-opt --pass-pipeline 'builtin.module(func.func(rqm-to-u1q,rqm-fuse))' < %s | filecheck %s
// RUN: rqm-opt %s -O1 --print-between-passes --time-passes --report - -o %t 2>&1 | filecheck %s --check-prefix=ERR
// RUN: rqm-opt %s -O1 --print-between-passes --time-passes 2>/dev/null | filecheck %s

// ERR: Pass rqm-to-u1q took
// ERR: IR after rqm-to-u1q
// ERR: gates 2 1
// CHECK-NOT: after

// CHECK-LABEL: @f
// CHECK-NEXT: u1q <0.0, 0.0, 1.0, 0.0>
func.func @f(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate x %a
  %1 = rqm.gate z %0
  func.return %1 : !rqm.qubit
}
