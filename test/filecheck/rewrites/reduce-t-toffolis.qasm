// RUN: rqm-opt %s -p 'rqm-reduce-t' --basis clifford-t --report - -o %t 2>&1 | filecheck %s

// Two Toffolis with a control in common need 11 T gates. Merging alone leaves 12.
// CHECK: T gates 14 11
OPENQASM 3.0;
include "stdgates.inc";
qubit[5] q;
ccx q[0], q[1], q[2];
ccx q[0], q[3], q[4];
