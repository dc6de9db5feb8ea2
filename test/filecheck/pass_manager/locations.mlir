// RUN: rqm-opt %s --print-debuginfo -O0 | filecheck %s --check-prefixes=CHECK,APART
// RUN: rqm-opt %s --print-debuginfo -O1 | filecheck %s --check-prefixes=CHECK,FUSED
// RUN: rqm-opt %s --print-debuginfo -O2 | filecheck %s --check-prefixes=CHECK,FUSED,REDUCED
// RUN: rqm-opt %s --print-debuginfo -O3 | filecheck %s --check-prefixes=CHECK,FUSED,REDUCED
// RUN: rqm-opt %s --print-debuginfo -O4 --effort 0.1 \
// RUN:   | filecheck %s --check-prefixes=CHECK,FUSED,REDUCED
// RUN: rqm-opt %s --print-debuginfo -O2 --device line:3 \
// RUN:   | filecheck %s --check-prefixes=CHECK,FUSED,REDUCED

// A gate that survives keeps its location and the attributes of other dialects. A gate that
// replaces others has the location of one of them.

// CHECK-LABEL: @f(
// APART-NEXT: rqm.u1q {{.*}} loc("f.py":1:1)
// APART-NEXT: rqm.u1q {{.*}} loc("f.py":2:1)
// FUSED-NEXT: rqm.u1q {{.*}} loc("f.py":{{[12]}}:1)
// CHECK-NEXT: rqm.cx {{.*}} {my.tag = 1 : i64} loc("f.py":3:1)
// CHECK-NEXT: rqm.u1q <0.6, 0.0, 0.8, 0.0> {{.*}} {my.tag = 2 : i64} loc("f.py":4:1)
// CHECK-NEXT: rqm.cx {{.*}} {my.tag = 3 : i64} loc("f.py":5:1)
// From level 2 on, the last two CX cancel, so the block is rebuilt around the gates above.
// REDUCED-NOT: rqm.cx
// CHECK: rqm.measure {{.*}} {my.tag = 4 : i64} loc("f.py":8:1)
func.func @f(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1 = rqm.gate h %a loc("f.py":1:1)
  %a2 = rqm.gate t %a1 loc("f.py":2:1)
  %a3, %b1 = rqm.cx %a2, %b {my.tag = 1} loc("f.py":3:1)
  %b2 = rqm.u1q <0.6, 0.0, 0.8, 0.0> %b1 {my.tag = 2} loc("f.py":4:1)
  %b3, %c1 = rqm.cx %b2, %c {my.tag = 3} loc("f.py":5:1)
  %a4, %c2 = rqm.cx %a3, %c1 loc("f.py":6:1)
  %a5, %c3 = rqm.cx %a4, %c2 loc("f.py":7:1)
  %c4, %outcome = rqm.measure %c3 -> 0 {my.tag = 4} loc("f.py":8:1)
  func.return %a5, %b3, %c4 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
