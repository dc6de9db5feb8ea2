// RUN: rqm-opt %s | filecheck %s
// RUN: rqm-opt %s -O1 -t qasm2 | filecheck %s --check-prefix=TEXT
OPENQASM 2.0;
include "qelib1.inc";
qreg q[1];
creg c[2];
y q[0];
z q[0];
measure q[0] -> c[1];
if (c == 2) x q[0];

// CHECK:      rqm.qregs = {{..}}"q", 1 : i64]], rqm.cregs = {{..}}"c", 2 : i64]]
// CHECK:      rqm.measure %{{.*}} -> 1
// CHECK-NEXT: rqm.compare <[0, 1] eq 2>
// CHECK-NEXT: scf.if
// CHECK-NEXT:   rqm.gate x

// TEXT:      x q[0];
// TEXT-NEXT: measure q[0] -> c[1];
// TEXT-NEXT: if(c==2) x q[0];
// TEXT-NEXT: // global phase: -1.5707963267948966
