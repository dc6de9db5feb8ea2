// RUN: rqm-opt %s --print-debuginfo -O1 --device line:3 --check | filecheck %s

// A gate that routing only moves keeps its location and its attributes. The two CX that stand for
// a SWAP and the CX beside it have the location of a gate that they serve.

// CHECK-LABEL: @triangle(
// CHECK-NEXT: rqm.cx %q0, %q1 {my.tag = 1 : i64} loc("f.py":1:1)
// CHECK-NEXT: rqm.cx {{.*}} loc("f.py":{{[23]}}:1)
// CHECK-NEXT: rqm.cx {{.*}} loc("f.py":{{[23]}}:1)
// CHECK-NEXT: rqm.cx {{.*}} {my.tag = 3 : i64} loc("f.py":3:1)
// CHECK-NEXT: func.return
func.func @triangle(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cx %a, %b {my.tag = 1} loc("f.py":1:1)
  %b2, %c1 = rqm.cx %b1, %c {my.tag = 2} loc("f.py":2:1)
  %c2, %a2 = rqm.cx %c1, %a1 {my.tag = 3} loc("f.py":3:1)
  func.return %a2, %b2, %c2 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}
