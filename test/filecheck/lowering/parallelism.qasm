// RUN: rqm-opt %s -t parallelism | filecheck %s
OPENQASM 2.0;
qreg q[4];
h q[0];
x q[3];
cx q[0], q[1];
t q[1];

// CHECK:      segments: 3
// CHECK-NEXT:   0: q[0] q[1]
// CHECK:      layers: 3
// CHECK-NEXT:   0: h q[0]; x q[3]
// CHECK:      critical path: 3
// CHECK-NEXT:   h q[0]
// CHECK-NEXT:   cx q[0],q[1]
// CHECK-NEXT:   t q[1]
